"""Sections 2.1 and 2.2, and Appendix A: the work, exactly and on the fluid scale."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from sympy import Expr, Ne, exp

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.correlated_sizes.claims.common import (
    ANY_S,
    ANY_X,
    CALM,
    EXAMPLE,
    FIGURE_2,
    at,
    each,
    size_blind,
)
from symbolic.correlated_sizes import fluid, limits, policies, roots, sizes, workload
from symbolic.correlated_sizes.fluid import F
from symbolic.correlated_sizes.notation import (
    CHI,
    ETA,
    EW,
    OVERLOAD,
    PHASES,
    STABLE,
    UNDERLOAD,
    XI,
    D,
    H,
    K,
    L,
    Phase,
    T,
    alpha,
    alpha_h,
    alpha_l,
    gamma_h,
    gamma_l,
    idle,
    lam,
    lst,
    mu_h,
    mu_l,
    p,
    policy,
    r_h,
    r_l,
    response,
    rho,
    s,
    slower,
    theta,
    x,
)
from symbolic.correlated_sizes.policies import POLICIES
from symbolic.correlated_sizes.sizes import mu
from symbolic.correlated_sizes.workload import OFF_THE_ROOT, WHOLE, mixture_weight
from symbolic.paths import Scales, Tends, eps

_K1, _K2 = mixture_weight("l", "chi"), mixture_weight("l", "eta")
_SMALL = eps * alpha
_ORDER = "The paper's $\\Theta$ is read as the order of a remainder's size, whatever its sign."
_THETA = alpha * mu_l * mu_h * (1 - rho) / ((mu_l - lam) * (lam - mu_h))


def _remainder(difference: Expr, power: int) -> Statement:
    return Statement(Scales(difference, slower, power), proof=limits.remainders, points=1)


def _chi(share: Expr) -> Tends:
    """The series with its constant term taken off, so that a wrong slope shows."""
    return Tends((CHI - (lam - mu_l)) / alpha, slower, -share * lam / (mu_l - lam), 1)


SECTION_2 = [
    Claim(
        "table-2",
        "Table 2, Definition 1",
        "A size of rate $\\mu$, truncated at $x$, has mean $(1 - e^{-\\mu x})/\\mu$. The rest of "
        "the table is notation.",
        [
            Statement(
                equal(sizes.truncated_mean, (1 - exp(-mu * x)) / mu), points=1, most_digits=200
            )
        ],
        over=ANY_X | {mu: between(0, 4)},
        proof=sizes.truncation,
        record="holds/proved",
    ),
    Claim(
        "thm-1",
        "Theorem 1, Remark 1",
        "Without overload, under any work-conserving policy that is blind to sizes, each class "
        "tends to the mean response time of its own M/M/1 queue.",
        [
            *(
                Statement(
                    Tends(T(name, c), limits.calm_path(name), 1 / (c.mu - lam)),
                    proof=partial(limits.underloaded, name),
                    points=1,
                )
                for name in POLICIES
                for c in PHASES
            ),
            *at(
                CALM | {"alpha": 1},
                Tends(T("las", H), slower, 1 / (mu_h - lam)),
                places=["1e-4", "1e-6"],
            ),
        ],
        given=UNDERLOAD,
        gap="It is proved for FCFS, LCFS, P-LCFS, OPT and PS and tried for LAS, not shown for "
        "every policy. The paper gives no proof.",
        record="holds/numeric",
    ),
    Claim(
        "rem-2",
        "Remark 2",
        "Without overload LAS should be nearly optimal at every $\\alpha$.",
        [
            part
            for rate in (10, 1, "1/100")
            for part in at(FIGURE_2 | {"alpha": rate}, 100 * T("las") < 101 * T("opt"))
        ],
        given=UNDERLOAD,
        reading="At the rates of Figure 2, which the remark points to, and $\\alpha$ = 10, 1 and "
        "0.01, LAS is within 1% of OPT.",
        gap="Other rates are not tried.",
        record="holds/numeric",
    ),
    Claim(
        "lem-1.a",
        "Lemma 1",
        "The fluid level is exponential of rate $\\gamma_H - \\gamma_L$ in state H. In state L it "
        "is that with probability $\\gamma_L/\\gamma_H$, and otherwise 0.",
        [
            equal(F("h", s), theta / (s + theta)),
            equal(F("l", s), (1 - gamma_l / gamma_h) + gamma_l / gamma_h * theta / (s + theta)),
        ],
        given=[*OVERLOAD, s > 0],
        over=ANY_S,
        proof=fluid.level,
        uses=["lem-1.b"],
        record="holds/proved",
    ),
    Claim(
        "lem-1.b",
        "Proof of Lemma 1",
        "The transforms of the fluid level satisfy two fixed-point equations.",
        [
            equal(F("h", s), F("l", s) * (alpha_h / r_h) / (alpha_h / r_h - s)),
            Statement(
                equal(F("l", s), (s * F("h", gamma_l) - gamma_l * F("h", s)) / (s - gamma_l)),
                given=[Ne(s, gamma_l)],
            ),
        ],
        given=[*OVERLOAD, s > 0],
        over=ANY_S,
        proof=fluid.level,
        record="holds/proved",
    ),
    Claim(
        "lem-2",
        "Lemma 2, Remark 3",
        "In each state the work is the fluid level plus $o(1/\\alpha)$, in law.",
        [Tends(lst[c] / F(c.name, s), limits.fluid_scale, 1) for c in PHASES],
        given=[*OVERLOAD, *OFF_THE_ROOT],
        over=ANY_S,
        proof=limits.fluid_limit,
        reading="For $s$ of order $\\alpha$, the ratio of the two transforms tends to 1.",
        uses=["thm-5.a", "lem-1.a"],
        record="holds/proved",
    ),
    Claim(
        "sec-2.2-xi",
        "Proof of Lemma 2",
        "The positive root is $\\lambda - \\mu_H + p \\alpha \\lambda/(\\lambda - \\mu_H)$ to "
        "first order.",
        [
            Tends(XI, slower, lam - mu_h + p * _SMALL * lam / (lam - mu_h), 2),
            _remainder(XI - (lam - mu_h) - p * alpha * lam / (lam - mu_h), 2),
        ],
        given=OVERLOAD,
        proof=roots.root_series,
        reading=_ORDER,
        record="holds/proved",
    ),
    Claim(
        "sec-2.2-idle",
        "Proof of Lemma 2",
        "In state L the system is empty with probability $(1 - \\rho)/p$, up to a term of order "
        "$\\alpha$.",
        [Tends(idle[L], slower, (1 - rho) / p, 1), _remainder(idle[L] - (1 - rho) / p, 1)],
        given=OVERLOAD,
        proof=limits.slow_work,
        reading=_ORDER,
        uses=["thm-5.a", "sec-2.2-xi"],
        record="holds/proved",
    ),
    Claim(
        "sec-2.2-chi",
        "Proof of Lemma 2",
        r"A second root is $\lambda - \mu_L - p \alpha \lambda/(\mu_L - \lambda)$ to first order.",
        [Statement(_chi(p), also=[EXAMPLE | {"alpha": 1}])],
        given=OVERLOAD,
        proof=roots.root_series,
        fault=Fault(
            "misprint",
            "This root belongs to state L, which ends at rate $(1 - p) \\alpha$. The printed term "
            "has the rate of state H, and is right only at $p = 1/2$.",
            "The term of first order has $1 - p$ in place of $p$, and the remainder is "
            "$O(\\alpha^2)$.",
            [_chi(1 - p)],
            "None: only the limit of the root is used.",
        ),
        record="fails/proved",
    ),
    Claim(
        "sec-2.2-eta",
        "Proof of Lemma 2",
        "The third root is $-(\\gamma_H - \\gamma_L)$ to first order.",
        [Tends(ETA, slower, -eps * _THETA, 2), _remainder(ETA + _THETA, 2), equal(theta, _THETA)],
        given=OVERLOAD,
        proof=roots.root_series,
        reading=_ORDER,
        record="holds/proved",
    ),
    Claim(
        "sec-2.2-mixture",
        "Proof of Lemma 2",
        "In state L the work is 0 or one of two exponentials, whose weights tend to those of an "
        "M/M/1 queue and of the fluid level.",
        [
            Statement(
                equal(lst[L], idle[L] + _K1 * -CHI / (s - CHI) + _K2 * -ETA / (s - ETA)),
                given=OFF_THE_ROOT,
                over=ANY_S,
                proof=workload.partial_fractions,
            ),
            Tends(_K1, slower, (1 - r_l) / r_l * (1 - rho) / p, 1),
            Tends(_K2, slower, 1 - (1 - rho) / (p * r_l), 1),
            Tends(_K2, slower, gamma_l / gamma_h, 1),
            _remainder(_K1 - (1 - r_l) / r_l * (1 - rho) / p, 1),
            _remainder(_K2 - gamma_l / gamma_h, 1),
        ],
        given=OVERLOAD,
        proof=limits.slow_work,
        reading=_ORDER,
        uses=["thm-5.a"],
        record="holds/proved",
    ),
    Claim(
        "sec-2.2-bounds",
        "Section 2.2",
        "Under any work-conserving policy that is blind to sizes, $\\mathrm{E}[T]$ lies between "
        "$\\mu_H \\mathrm{E}[W]/\\lambda$ and $\\mu_L \\mathrm{E}[W]/\\lambda$.",
        [response(policy, "all") >= mu_h * EW / lam, response(policy, "all") <= mu_l * EW / lam],
        given=STABLE,
        over={policy: size_blind},
        proof=policies.bounds,
        record="holds/proved",
    ),
    Claim(
        "lem-3.a",
        "Lemma 3",
        "Under overload the mean response time of each policy of Table 1 is "
        "$K/\\alpha + o(1/\\alpha)$.",
        [
            *each(
                POLICIES,
                limits.overloaded,
                lambda name: Tends(alpha * T(name), slower, K(name)),
                points=1,
            ),
            *at(
                EXAMPLE | {"alpha": 1},
                Tends(alpha * T("las"), slower, K("las")),
                places=["1e-2", "1e-4"],
                rate=Fraction(1, 2),
            ),
        ],
        given=OVERLOAD,
        gap="It is proved for FCFS, LCFS, P-LCFS, OPT and PS, and tried at one set of rates for "
        "LAS. No exact mean under ROS is within reach at small $\\alpha$.",
        uses=["sec-2.2-bounds", "lem-2"],
        record="holds/numeric",
    ),
    Claim(
        "lem-3.b",
        "Lemma 3",
        "The same holds for every work-conserving policy that is blind to sizes.",
        unchecked="It speaks of all policies at once, which no computation covers. The paper's "
        r"argument keeps $\alpha \mathrm{E}[T]$ between two constants, which is `sec-2.2-bounds`, "
        r"but does not show that it has a limit. A policy that may know $\alpha$ can use FCFS for "
        "some values and P-LCFS for others, and then by `cor-1` there is none.",
        uses=["sec-2.2-bounds"],
        record="unchecked/none",
    ),
]


def _printed_transform(c: Phase) -> Expr:
    return ((1 - rho) * alpha * L.m(s) * H.m(s) - s * c.m(s) * c.other.g(s) * idle[c]) / D(s)


def _printed_idle(c: Phase) -> Expr:
    return (1 - rho) * alpha * (c.other.mu + XI) / (XI * (c.other.mu - lam + XI))


_means = partial(workload.means, WHOLE)

THEOREM_5 = [
    Claim(
        "thm-5.a",
        "Theorem 5, equations (1) and (A.1)",
        "The transform of the work in each state is a polynomial over the cubic $D$, and the "
        "positive root $\\xi$ of $D$ fixes the idle probability in it.",
        [
            *(
                Statement(
                    equal(lst[c], _printed_transform(c)),
                    given=OFF_THE_ROOT,
                    over=ANY_S,
                    proof=workload.transforms,
                )
                for c in PHASES
            ),
            *(equal(idle[c], _printed_idle(c)) for c in PHASES),
        ],
        given=STABLE,
        proof=_means,
        uses=["thm-5.b", "thm-5.c"],
        record="holds/proved",
    ),
    Claim(
        "thm-5.b",
        "Proof of Theorem 5",
        "The cubic is positive at 0 and negative at $\\lambda - \\mu_L$, and has exactly one "
        "positive root.",
        [
            roots.cubic(0) > 0,
            roots.cubic(lam - mu_l) < 0,
            equal(roots.positive_roots, 1),
        ],
        given=STABLE,
        proof=roots.all_roots,
        record="holds/proved",
    ),
    Claim(
        "thm-5.c",
        "Proof of Theorem 5",
        "The work at the end of a state is that of an M/G/1 queue after an exponential time, and "
        "the idle probabilities average to $1 - \\rho$.",
        [
            *(
                Statement(
                    equal(
                        lst[c],
                        lst[c.other] + s / c.alpha * (lst[c] * (1 - lam / (c.mu + s)) - idle[c]),
                    ),
                    given=[s > 0],
                    over=ANY_S,
                    proof=workload.ends_of_states,
                )
                for c in PHASES
            ),
            equal(idle[L] / alpha_l + idle[H] / alpha_h, (1 - rho) * (1 / alpha_l + 1 / alpha_h)),
        ],
        given=STABLE,
        proof=_means,
        record="holds/proved",
    ),
]
