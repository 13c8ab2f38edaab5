"""Sections 2.3 to 2.5: each policy under overload, as alpha falls to 0."""

from __future__ import annotations

from functools import partial

from sympy import Expr, exp, log

from queueproof.checking.claims import Claim, Fault, Statement
from queueproof.checking.draws import between
from queueproof.papers.correlated_sizes.claims.busy_periods import B_HL, B_LL
from queueproof.papers.correlated_sizes.claims.common import ANY_X, BEST, EXAMPLE, at, each
from symbolic.correlated_sizes import limits, moments, orderings
from symbolic.correlated_sizes.notation import (
    OVERLOAD,
    PHASES,
    H,
    L,
    Phase,
    T,
    alpha,
    alpha_h,
    faster,
    lam,
    las_response,
    mu_h,
    mu_l,
    p,
    rho,
    slower,
    x,
)
from symbolic.correlated_sizes.policies import second_moment
from symbolic.correlated_sizes.sizes import EX2
from symbolic.correlated_sizes.truncation import (
    class_constant,
    load,
    size,
    threshold,
    truncated_work,
)
from symbolic.paths import Scales, Tends
from symbolic.terms import Defined

_RHO_H = Defined("rho_H", r"\rho_{H}", (1 - p) * lam / mu_h)
_THETA_H = Defined(
    "theta_H", r"\theta_{H}", (1 - p) * (lam - mu_h) / ((1 - p) * lam + (p - rho) * mu_h)
)
#: The limits of Lemma 4.
SLOW_CLASS_L = {
    "opt": 1 / (mu_l - lam),
    "plcfs": (1 - _RHO_H) / (mu_l * (1 - rho)),
    "lcfs": _THETA_H * (1 - lam / mu_l) * B_HL + lam / mu_l * B_LL + 1 / mu_l,
}
_INDEPENDENT = {"plcfs": 1 / mu_l / (1 - rho), "lcfs": 1 / mu_l + lam * EX2 / (2 * (1 - rho))}
_BEST_DELAY = (
    mu_h / (lam * (1 - p)) * (1 - p) * lam / (1 - rho) * (1 / mu_h - 1 / mu_l) * (lam / mu_h - 1)
)
_LEVEL_L, _LEVEL_H = (truncated_work(c.name, x) for c in PHASES)
_LONG_WAIT = Scales(las_response("l", x), slower, -1)


def _delay(name: str, c: Phase) -> Expr:
    return T(name, c) - 1 / c.mu


def _schrage(c: Phase) -> Expr:
    """The mean response time at size x in an M/M/1 queue under LAS (Schrage, 1967)."""
    second = 2 * (1 - exp(-c.mu * x) * (1 + c.mu * x)) / c.mu**2
    return x / (1 - lam * size[c]) + lam * second / (2 * (1 - lam * size[c]) ** 2)


CLAIMS = [
    Claim(
        "thm-2",
        "Theorem 2, Remark 4",
        "Under FCFS both classes are delayed by a time of order $1/\\alpha$, the mean fluid level "
        "in their state.",
        [
            Tends(
                alpha * _delay("fcfs", L), slower, (1 - p) / (p * (1 - rho)) * (lam / mu_h - 1) ** 2
            ),
            Tends(
                alpha * _delay("fcfs", H), slower, (1 - lam / mu_l) * (lam / mu_h - 1) / (1 - rho)
            ),
        ],
        given=OVERLOAD,
        proof=partial(limits.overloaded, "fcfs"),
        uses=["lem-1.a", "lem-2"],
        record="holds/proved",
    ),
    Claim(
        "thm-3",
        "Theorem 3, Remarks 5 and 6",
        "Under OPT, P-LCFS and LCFS the delay of class L stays of order 1, and class H holds all "
        "the work.",
        [
            *each(BEST, limits.overloaded, lambda name: Scales(_delay(name, L), slower, 0)),
            *each(
                BEST,
                limits.overloaded,
                lambda name: Tends(alpha * _delay(name, H), slower, _BEST_DELAY),
            ),
        ],
        given=OVERLOAD,
        uses=["thm-6.b", "lem-2"],
        record="holds/proved",
    ),
    Claim(
        "cor-1",
        "Corollary 1",
        "In the limit FCFS is worse than LCFS, P-LCFS and OPT by the factor $\\lambda/\\mu_H$.",
        each(
            BEST,
            orderings.ratio_of_means,
            lambda name: Tends(T("fcfs") / T(name), slower, lam / mu_h),
        ),
        given=OVERLOAD,
        uses=["thm-2", "thm-3"],
        record="holds/proved",
    ),
    Claim(
        "lem-4.a",
        "Lemma 4",
        "Under OPT class L tends to the mean response time of its own M/M/1 queue.",
        [Tends(T("opt", L), slower, 1 / (mu_l - lam))],
        given=OVERLOAD,
        proof=partial(limits.overloaded, "opt"),
        record="holds/proved",
    ),
    Claim(
        "lem-4.b",
        "Lemma 4",
        "Under P-LCFS class L tends to $\\mathrm{E}[B_L^L] = (1 - \\rho_H)/(\\mu_L (1 - \\rho))$.",
        [Tends(T("plcfs", L), slower, B_LL), Tends(T("plcfs", L), slower, SLOW_CLASS_L["plcfs"])],
        given=OVERLOAD,
        proof=partial(limits.overloaded, "plcfs"),
        reconstructed=True,
        reading="The text never defines $\\rho_H$. It is taken as the load of class H, "
        "$(1 - p) \\lambda/\\mu_H$.",
        uses=["cor-2.a"],
        record="holds/proved",
    ),
    Claim(
        "lem-4.c",
        "Lemma 4",
        "Under LCFS class L tends to its own size plus a mixture of the busy periods of Corollary "
        "2.",
        [Tends(T("lcfs", L), slower, SLOW_CLASS_L["lcfs"])],
        given=OVERLOAD,
        proof=partial(limits.overloaded, "lcfs"),
        uses=["cor-2.a"],
        record="holds/proved",
    ),
    Claim(
        "rem-7",
        "Remark 7",
        "Under P-LCFS and LCFS, class L does better with extreme correlation than with none.",
        [
            *each(
                _INDEPENDENT,
                orderings.little_jobs_gain,
                lambda name: Tends(T(name, L), faster, _INDEPENDENT[name]),
            ),
            *each(
                _INDEPENDENT,
                orderings.little_jobs_gain,
                lambda name: Tends(T(name, L), slower, SLOW_CLASS_L[name]),
                points=1,
            ),
            *each(
                _INDEPENDENT,
                orderings.little_jobs_gain,
                lambda name: SLOW_CLASS_L[name] < _INDEPENDENT[name],
            ),
        ],
        given=OVERLOAD,
        uses=["lem-4.b", "lem-4.c"],
        record="holds/proved",
    ),
    Claim(
        "rem-8",
        "Remark 8",
        "The second moment of the response time of class L is $\\Omega(1/\\alpha)$ under P-LCFS, "
        "and of order 1 under OPT.",
        [
            Statement(Scales(second_moment("plcfs", "l"), slower, -1)),
            Statement(Scales(second_moment("opt", "l"), slower, 0), proof=moments.under_opt),
        ],
        given=OVERLOAD,
        reading="Under P-LCFS it is of order $1/\\alpha$ exactly. OPT serves class L in order of "
        "arrival.",
        uses=["thm-6.b"],
        record="holds/numeric",
    ),
    Claim(
        "thm-4.a",
        "Theorem 4, first case",
        "Under LAS a job so large that the truncated queue is overloaded waits out a fluid busy "
        "period.",
        [
            Tends(las_response("l", x) / (_LEVEL_L / (1 - load)), slower, 1),
            Tends(
                las_response("h", x)
                / (1 / alpha_h + (_LEVEL_H + (lam * size[H] - 1) / alpha_h) / (1 - load)),
                slower,
                1,
            ),
        ],
        given=[*OVERLOAD, lam * size[H] > 1],
        over=ANY_X,
        uses=["thm-6.a", "lem-2"],
        record="holds/numeric",
    ),
    Claim(
        "thm-4.b",
        "Theorem 4, second case",
        "A smaller job tends to its mean response time in the M/M/1 queue of its own class under "
        "LAS.",
        [Tends(las_response(c.name, x), slower, _schrage(c)) for c in PHASES],
        given=[*OVERLOAD, lam * size[H] < 1],
        over={x: between(0, 1)},
        record="holds/numeric",
    ),
    Claim(
        "rem-9.a",
        "Remark 9, and Section 1",
        "The mean response time of class L is of order $1/\\alpha$ under LAS, but of order 1 under "
        "LCFS and P-LCFS.",
        [
            *each(_INDEPENDENT, limits.overloaded, lambda name: Scales(T(name, L), slower, 0)),
            *at(EXAMPLE | {"alpha": 1}, Scales(T("las", L), slower, -1), places=["1e-6", "1e-8"]),
            Statement(class_constant("las", "l") > 0, most_digits=5, points=1),
        ],
        given=OVERLOAD,
        uses=["thm-4.a", "thm-3"],
        record="holds/numeric",
    ),
    Claim(
        "rem-9.b",
        "Remark 9",
        "Under LAS every class L job larger than $\\log(\\mu_H/(\\lambda - \\mu_H))/\\mu_H$ has a "
        "mean response time of order $1/\\alpha$.",
        [
            Statement(
                _LONG_WAIT,
                given=[x > log(mu_h / (lam - mu_h)) / mu_h],
                also=[EXAMPLE | {"alpha": 1, "x": 1}],
            )
        ],
        given=OVERLOAD,
        over=ANY_X,
        fault=Fault(
            "misprint",
            r"Theorem 4 puts the threshold where $\lambda s_H(x) = 1$, and solving that gives "
            r"$\lambda$ in the numerator. The printed size is smaller, and even negative if "
            r"$\lambda > 2 \mu_H$. Jobs between the two have a bounded mean response time.",
            "The threshold is $\\log(\\lambda/(\\lambda - \\mu_H))/\\mu_H$.",
            [Statement(_LONG_WAIT, given=[x > threshold])],
            "None: a fixed fraction of class L is above either threshold.",
        ),
        uses=["thm-4.a"],
        record="fails/numeric",
    ),
]
