"""Results that are not in the paper."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sympy import Add, Eq, Expr, exp, sqrt

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.papers.correlated_sizes.claims.common import (
    ANY_X,
    BEST,
    CALM,
    EXAMPLE,
    FIGURE_1,
    FIGURE_2,
    FIGURE_3,
    about,
    at,
    descending,
    each,
)
from queueproof.papers.correlated_sizes.claims.policies import SLOW_CLASS_L
from symbolic.correlated_sizes import busy, limits, orderings, policies, truncation, workload
from symbolic.correlated_sizes.notation import (
    EW,
    OVERLOAD,
    PHASES,
    STABLE,
    XI,
    H,
    K,
    L,
    Phase,
    T,
    alpha,
    lam,
    mean_busy,
    mu_h,
    mu_l,
    p,
    r_h,
    r_l,
    rho,
    slower,
    x,
    zeta,
)
from symbolic.correlated_sizes.policies import POLICIES, by_chain, by_simulation, ps_by_simulation
from symbolic.correlated_sizes.sizes import EX, EX2
from symbolic.paths import Tends, eps
from symbolic.terms import Defined

_GAP = r_l - r_h
_REACHED = (1 - exp(-XI * x)) / XI
_MEMORY = lam * p * (1 - p) * _GAP / (1 - rho)
_WORK = lam * EX2 / (2 * (1 - rho)) + _MEMORY * (1 / (mu_h * H.g(XI)) - 1 / (mu_l * L.g(XI)))
_LITTLE_SHARE = p * (1 - mu_h / mu_l)

_BEST_K = (1 - p) * (lam - mu_h) * (1 / mu_h - 1 / mu_l) / (1 - rho)
_CONSTANTS = dict.fromkeys(BEST, _BEST_K) | {
    "fcfs": _BEST_K * lam / mu_h,
    "ps": _BEST_K * mu_l / (mu_l + mu_h - lam),
}

_POLE = mu_h / (lam * (lam - mu_h)) - (1 - p) * (mu_l + lam - mu_h) / (p * lam * (mu_l - mu_h))
_W0 = Defined(
    "w0",
    "w_{0}",
    lam * EX2 / (2 * (1 - rho)) + _MEMORY * (_POLE / mu_h - 1 / (mu_l * (mu_l - mu_h))),
)
_NEXT = {
    "fcfs": _W0 + EX,
    "ps": (1 + mu_l * mu_h * _W0 / lam) / (mu_l + mu_h - lam),
}

_OPT_L = (1 + lam * (1 - p) / L.g(zeta)) / (mu_l - p * lam)


def _named(letter: str, value: Callable[[Phase], Expr]) -> dict[Phase, Expr]:
    return {
        c: Defined(f"{letter}_{c.name}", f"{letter}_{{{c.name.upper()}}}", value(c)) for c in PHASES
    }


# LCFS. Class c is in service in the other state with probability q_c, and a class k job starts a
# busy period of mean (1/mu_k + h_c/m_k)/(1 - rho) in state c.
_h = _named("h", lambda c: c.other.share * (c.other.r - c.r) * c.m(XI) / c.g(XI))
_t = _named("t", lambda c: lam * XI * _h[c] / (_h[c] - _h[c.other]))
_a = _named("a", lambda c: c.mu + alpha + _t[c] / c.m(XI))
_b = _named("b", lambda c: lam * c.share / c.mu * (c.alpha + _t[c] / c.m(XI)))
_DETERMINANT = _a[L] * _a[H] - _t[L] * _t[H] / (L.m(XI) * H.m(XI))
_q = _named(
    "q", lambda c: (_b[c] * _a[c.other] + _t[c] * _b[c.other] / c.other.m(XI)) / _DETERMINANT
)
_LCFS = EX + Add(
    *(
        lam * c.share / c.mu * (1 / c.mu + _h[c] / c.m(XI))
        + _q[c] * (_h[c.other] - _h[c]) / c.m(XI)
        for c in PHASES
    )
) / (1 - rho)


def _two_terms(name: str) -> Tends:
    return Tends(T(name), slower, _CONSTANTS[name] / (eps * alpha) + _NEXT[name], 1)


def _conserved(name: str) -> Eq:
    return equal(T(name), mu_h * EW / lam + _LITTLE_SHARE * T(name, L))


def _class_l_limit(name: str) -> Tends:
    return Tends(T(name, L), slower, SLOW_CLASS_L[name])


CLAIMS = [
    Claim(
        "beyond-busy",
        "Beyond the paper",
        "At every $\\alpha$, with or without overload, the mean busy period is a line plus a "
        "multiple of $1 - e^{-\\xi x}$. Every case of Theorems 6 and 7 for "
        "exponential sizes is a limit of this.",
        [
            equal(
                mean_busy("l", x), (x - (1 - p) * _GAP * L.m(XI) / L.g(XI) * _REACHED) / (1 - rho)
            ),
            equal(mean_busy("h", x), (x + p * _GAP * H.m(XI) / H.g(XI) * _REACHED) / (1 - rho)),
        ],
        given=STABLE,
        over=ANY_X,
        proof=busy.exact_mean,
        record="holds/proved",
    ),
    Claim(
        "beyond-closed-forms",
        "Beyond the paper",
        "At every $\\alpha$ the mean work and the means under FCFS, LCFS and P-LCFS are rational "
        "in $\\xi$. OPT adds the root $\\zeta$ of a quadratic.",
        [
            Statement(equal(EW, _WORK), proof=partial(workload.means, workload.WHOLE)),
            *each(["fcfs"], policies.mean_response, lambda name: equal(T(name), _WORK + EX)),
            *each(
                ["plcfs"],
                policies.mean_response,
                lambda name: equal(T(name, L), (1 / mu_l - (1 - p) * _GAP / L.g(XI)) / (1 - rho)),
            ),
            *each(
                ["plcfs"],
                policies.mean_response,
                lambda name: equal(T(name, H), (1 / mu_h + p * _GAP / H.g(XI)) / (1 - rho)),
            ),
            *each(["opt"], policies.mean_response, lambda name: equal(T(name, L), _OPT_L)),
            *each(
                ["opt"],
                policies.mean_response,
                lambda name: equal(T(name), mu_h * _WORK / lam + _LITTLE_SHARE * _OPT_L),
            ),
            *each(["lcfs"], policies.mean_response, lambda name: equal(T(name), _LCFS)),
        ],
        given=STABLE,
        record="holds/proved",
    ),
    Claim(
        "beyond-ordering",
        "Beyond the paper",
        "For all parameters FCFS > LCFS > P-LCFS in mean response time, and PS > P-LCFS.",
        [*descending(T("fcfs"), T("lcfs"), T("plcfs")), T("ps") > T("plcfs")],
        given=STABLE,
        proof=orderings.ranking,
        record="holds/proved",
    ),
    Claim(
        "beyond-ps",
        "Beyond the paper",
        "Under PS the mean response time is linear in the mean work, at every $\\alpha$. So $K$ "
        "for PS is that of P-LCFS times $\\mu_L/(\\mu_L + \\mu_H - \\lambda)$.",
        [
            Statement(
                equal(T("ps"), (1 + mu_l * mu_h * _WORK / lam) / (mu_l + mu_h - lam)),
                proof=partial(policies.mean_response, "ps"),
            ),
            Statement(
                equal(K("ps"), K("plcfs") * mu_l / (mu_l + mu_h - lam)),
                given=OVERLOAD,
                proof=orderings.constants,
            ),
        ],
        given=STABLE,
        reading="The oracle balances the same drift, so the independent check is "
        "`beyond-ps-witnesses`.",
        record="holds/proved",
    ),
    Claim(
        "beyond-ps-witnesses",
        "Beyond the paper",
        "The formulas for PS agree with a chain on the two counts, and lie in the 99.9% interval "
        "from simulating the fluid equations. At the rates of Figure 3, $K = 45/13$.",
        [
            Statement(
                equal(by_chain("ps", "all"), (1 + mu_l * mu_h * _WORK / lam) / (mu_l + mu_h - lam)),
                at=[CALM | {"alpha": "3/7"}, FIGURE_2 | {"alpha": 1}],
                most_digits=7,
            ),
            Statement(
                equal(ps_by_simulation, _CONSTANTS["ps"]), at=[FIGURE_3, EXAMPLE], most_digits=7
            ),
            *at(FIGURE_3, equal(13 * ps_by_simulation, 45)),
        ],
        given=STABLE,
        record="holds/simulated",
    ),
    Claim(
        "beyond-next-term",
        "Beyond the paper",
        "Under overload each mean is $K/\\alpha$ plus a constant plus $o(1)$. The constant tells "
        "LCFS, P-LCFS and OPT apart: it is that of $\\mu_H \\mathrm{E}[W]/\\lambda$ plus "
        "$p (1 - \\mu_H/\\mu_L)$ times the limit of Lemma 4.",
        [
            *each(["fcfs", "ps"], limits.next_term, _two_terms, points=1),
            Statement(
                Tends(mu_h * EW / lam, slower, _BEST_K / (eps * alpha) + mu_h * _W0 / lam, 1),
                proof=partial(limits.next_term, "fcfs"),
            ),
            *each(BEST, policies.with_work, _conserved, points=1),
            *each(BEST, limits.overloaded, _class_l_limit, points=1),
        ],
        given=OVERLOAD,
        record="holds/proved",
    ),
    Claim(
        "beyond-boundary",
        "Beyond the paper",
        "At $\\mu_H = \\lambda$, which the paper skips, the mean under FCFS, LCFS, P-LCFS, OPT and "
        "PS is asymptotic to $(1 - p)/\\sqrt{p \\lambda \\alpha}$.",
        each(
            POLICIES,
            limits.on_the_boundary,
            lambda name: Tends(T(name) * sqrt(p * lam * alpha), limits.critical, 1 - p),
            points=1,
        ),
        given=[Eq(mu_h, lam), *STABLE],
        record="holds/proved",
    ),
    Claim(
        "beyond-las",
        "Beyond the paper",
        "$K$ for LAS is one integral over the sizes above the threshold of `rem-9.b`.",
        [
            Statement(
                equal(K("las"), truncation.slow_constant()), at=[EXAMPLE, FIGURE_3], most_digits=12
            )
        ],
        given=OVERLOAD,
        gap="The integrand is the fluid busy period of the fluid level, as Theorem 4 has it.",
        uses=["thm-4.a"],
        record="holds/numeric",
    ),
    Claim(
        "beyond-ros",
        "Beyond the paper",
        "$K$ for ROS, from the differential equation for a waiting job's delay in the fluid queue, "
        "lies between those of PS and FCFS. At the rates of Figure 3 it is 9.30789252091.",
        [
            *(
                Statement(that, at=[EXAMPLE, FIGURE_1, FIGURE_3], most_digits=8)
                for that in descending(K("fcfs"), K("ros"), K("ps"))
            ),
            *at(FIGURE_3, about(K("ros"), "9.30789252091", "1e-11"), most_digits=15),
        ],
        given=OVERLOAD,
        gap="The order is tried at three sets of rates.",
        record="holds/numeric",
    ),
    Claim(
        "beyond-simulation",
        "Beyond the paper",
        "Under each of the seven policies, the computed mean lies in the 99.999% interval from "
        "simulating the jobs themselves.",
        at(
            # Sizes as unlike as those of Figure 2 leave class L with intervals of 50%.
            {"lam": "6/5", "mu_l": 4, "mu_h": 1, "p": "7/10", "alpha": 1},
            *(
                equal(by_simulation(name, c), T(name).at(job_class=c))
                for name in (*POLICIES, "las", "ros")
                for c in ("l", "all")
            ),
        ),
        given=STABLE,
        record="holds/simulated",
    ),
]
