"""Appendix B: the steps inside the proofs of Theorems 6 and 7."""

from __future__ import annotations

from functools import partial
from typing import Any

from sympy import Expr, Ne, exp

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.correlated_sizes.claims.common import ANY_S, ANY_X, CALM, EXAMPLE
from symbolic.correlated_sizes import busy, fluid, periods
from symbolic.correlated_sizes.busy import PLAIN
from symbolic.correlated_sizes.fluid import OVER, UNDER, a, fluid_busy, k, r, remainder
from symbolic.correlated_sizes.notation import (
    OVERLOAD,
    PHASES,
    UNDERLOAD,
    H,
    L,
    Phase,
    alpha_h,
    alpha_l,
    gamma_l,
    r_h,
    r_l,
    rho,
    s,
    slower,
    x,
)
from symbolic.paths import Scales, Tends
from symbolic.terms import Defined

_b = Defined("b", "b", 1 / (1 - rho))
_a_h = Defined("a_H", "a_{H}", (1 - rho - r_h) / (alpha_h * (1 - rho)))
_G = (r_l - r_h) / (alpha_l * alpha_h * (r_l / alpha_l + r_h / alpha_h) ** 2)
_c = {
    L: Defined("c_L", "c_{L}", _G * r_h / alpha_h),
    H: Defined("c_H", "c_{H}", -_G * r_l / alpha_l),
}
_SWITCHED = 1 - exp(-gamma_l * x)
_WITH_SWITCH = busy.busy_with_switch("h", x, *PLAIN)
_SWITCH = busy.switch("l", x, *PLAIN)


def _recurrence(c: Phase) -> Expr:
    """The right side of the recurrence in the proof of Theorem 7, once the guess is put in."""
    rate, o = c.alpha / c.r, c.other
    switched = 1 - exp(-rate * x)
    decaying = (k * exp(-rate * x) - rate * exp(-k * x)) / (o.alpha / o.r)
    return switched / c.alpha - _c[o] + _b * (x - switched / rate) + _c[o] * decaying


def _transform(scaled: bool, **more: Any) -> Statement:
    weight = r if scaled else 1
    printed = (s * exp(-a / r * x) - a / r * exp(-s * x)) / (s - a / r)
    return Statement(
        equal(remainder(r, a, x, s, weight), printed),
        given=[Ne(s * weight, a)],
        proof=partial(fluid.remaining_fluid, scaled),
        points=1,
        most_digits=200,
        **more,
    )


CLAIMS = [
    Claim(
        "app-b-fluid",
        "Proof of Theorem 6, Case 1",
        "Under overload the fluid busy periods are linear in the work, and solve the recurrences.",
        [
            equal(fluid_busy("l", x), _b * x),
            equal(fluid_busy("h", x), _a_h + _b * x),
            equal(fluid_busy("h", x), 1 / alpha_h + _b * x - _b * r_h / alpha_h),
            equal(
                fluid_busy("l", x),
                _SWITCHED / alpha_l + _a_h * _SWITCHED + _b * x - _b * r_l * _SWITCHED / alpha_l,
            ),
        ],
        given=OVERLOAD,
        over=ANY_X,
        proof=partial(fluid.busy_periods, OVER),
        record="holds/proved",
    ),
    Claim(
        "app-b-order",
        "Proof of Theorem 6, Case 2",
        "Busy periods that start in H with fixed work, and outlast that state, add "
        "$\\Theta(\\alpha)$ to the mean.",
        [Statement(Scales(_WITH_SWITCH, slower, 1), also=[EXAMPLE | {"alpha": 1, "x": "4/3"}])],
        given=OVERLOAD,
        over=ANY_X,
        proof=partial(periods.rare_switch, OVER),
        fault=Fault(
            "misprint",
            "They have a probability of order 1 and last a time of order $1/\\alpha$, as the same "
            "paragraph says.",
            "They add $\\Theta(1/\\alpha)$. This is shown for exponential sizes.",
            [Scales(_WITH_SWITCH, slower, -1)],
            "None: Theorem 6 has the right order.",
        ),
        record="fails/proved",
    ),
    Claim(
        "app-b-lst",
        "Proof of Theorem 7, Case 2",
        "For $\\tau$ exponential of rate $a$, the transform of $x - \\min(x/r, \\tau)$ is a "
        "mixture of $e^{-ax/r}$ and $e^{-sx}$.",
        [_transform(False, also=[{"r": "1/2", "a": 1, "x": 1, "s": 3}])],
        given=[s > 0, Ne(s * r, a)],
        over=ANY_S | ANY_X | {r: between(0, 1), a: between(0, 3)},
        fault=Fault(
            "misprint",
            "The fluid drains at rate $r$, and the exponent has lost that factor. The words before "
            "the formula have it.",
            "It is the transform of $x - r \\min(x/r, \\tau)$.",
            [_transform(True)],
            "None: the next step uses the right form.",
        ),
        record="fails/proved",
    ),
    Claim(
        "eq-b.1",
        "Equations (B.1) and (B.2)",
        "Without overload the fluid busy period is a line plus one exponential, and an average of "
        "the cases $\\alpha \\to 0$ and $\\alpha \\to \\infty$.",
        [
            equal(fluid_busy(c.name, x), printed)
            for c in PHASES
            for printed in (
                x / (1 - rho) - (x / (1 - rho) - x / c.r) * (1 - exp(-k * x)) / (k * x),
                -_c[c] + _b * x + _c[c] * exp(-k * x),
                _recurrence(c),
            )
        ]
        + [equal(_b, 1 / ((r_l / alpha_l + r_h / alpha_h) / (1 / alpha_l + 1 / alpha_h)))],
        given=UNDERLOAD,
        over=ANY_X,
        proof=partial(fluid.busy_periods, UNDER),
        uses=["app-b-lst"],
        record="holds/proved",
    ),
    Claim(
        "app-b-switch",
        "Proof of Theorem 7, Case 3",
        "From little work, the state switches before the busy period ends with probability "
        "$1 - o(1)$.",
        [Statement(Tends(_SWITCH, slower, 1), also=[CALM | {"alpha": 1, "x": 2}])],
        given=UNDERLOAD,
        over=ANY_X,
        proof=partial(periods.rare_switch, UNDER),
        fault=Fault(
            "misprint",
            "The two events are exchanged. Two sentences later the switch has probability $o(1)$.",
            "It is the probability of no switch that tends to 1. This is shown for exponential "
            "sizes.",
            [Tends(1 - _SWITCH, slower, 1)],
            "None: the argument goes on with the right event.",
        ),
        record="fails/proved",
    ),
]
