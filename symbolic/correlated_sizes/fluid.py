"""The fluid queue: its level (Lemma 1), and the recurrences for its busy periods (Appendix B).

The paper guesses the form of each busy period. Here the recurrences become linear equations for
Laplace transforms in x, which are solved and inverted; the result is then substituted back.
"""

from __future__ import annotations

from functools import cache

from sympy import Eq, Expr, Integral, Ne, S, exp, oo

from symbolic.algebra import cancel, factor
from symbolic.correlated_sizes.notation import (
    OVERLOAD,
    PHASES,
    UNDERLOAD,
    H,
    L,
    Phase,
    alpha_h,
    alpha_l,
    gamma_h,
    gamma_l,
    lam,
    mu_l,
    p,
    phase,
    quantity,
    r_h,
    r_l,
    s,
    theta,
    x,
    y,
)
from symbolic.correlated_sizes.roots import factored, solved
from symbolic.proof import Derivation
from symbolic.terms import Defined, Named, substitute, unfold, unknown

F = quantity("fluid_work_lst", r"\widetilde{W}^{\ast}_{<phase>}(<s>)", phase, s)
fluid_busy = quantity("fluid_busy", r"\mathrm{E}[B^{\ast}_{<phase>}(<x>)]", phase, x)
k = Defined("k", "k", alpha_l / r_l + alpha_h / r_h)

_empty = quantity("fluid_empty", r"P(W^{\ast}_{L} = 0)")
_b = {c: quantity(f"busy_transform_{c.name}", f"b_{{{c.name.upper()}}}(<s>)", s) for c in PHASES}
_start = quantity("fluid_busy_start", r"\mathrm{E}[B^{\ast}_{H}(0+)]")
REGIMES = {"with overload": OVERLOAD, "without overload": UNDERLOAD}
OVER, UNDER = REGIMES


@cache
def level() -> Derivation:
    d = Derivation("The law of the fluid level", [*OVERLOAD, s > 0])
    d.sign(
        "The fluid drains in L, fills in H, and is stable.", mu_l > lam, r_l > 0, r_h < 0, theta > 0
    )
    low, high = F("l", s), F("h", s)
    flows = d.cite(
        "the stationary equations of a fluid queue",
        "The mean of $e^{-sW}$ in a state changes by drift and by switching, and these cancel. "
        "The level rests at 0 only in L, and drains as much as it fills.",
        Eq(s * r_l * (low - _empty), alpha_l * (low - high)),
        Eq(s * r_h * high, alpha_h * (high - low)),
        Eq(p * r_l * (1 - _empty) + (1 - p) * r_h, 0),
    )
    d.sign("The transforms have no pole to the right of 0.", s + theta > 0)
    d.solve("Solve.", flows, [low, high, _empty])
    d.identity("In H the level is exponential.", high, theta / (s + theta))
    d.identity("In L it is that or 0.", low, 1 - gamma_l / gamma_h * s / (s + theta))
    d.instance(
        "The paper's fixed-point equation needs this value.",
        Eq(high, theta / (s + theta)),
        {s: gamma_l},
    )
    return d


def _transformed(regime: str) -> list[Eq]:
    """The transform of r_c B_c' = 1 + alpha_c (B_o - B_c). Only a filling state has B(0+) > 0."""
    start = {L: S.Zero, H: _start if regime == OVER else S.Zero}
    return [
        Eq(c.r * (s * _b[c] - start[c]), 1 / s + c.alpha * (_b[c.other] - _b[c])) for c in PHASES
    ]


def _without_growth() -> Eq:
    """Under overload -k is positive, and a pole there would make B grow exponentially."""
    transform = solved(_transformed(OVER), list(_b.values()))[_b[L]]
    return Eq(factor(cancel(transform * unfold(s + k)).xreplace({s: unfold(-k)}) * unfold(k)), 0)


@cache
def busy_period(regime: str, c: Phase) -> Expr:
    """Invert the transform by its residues at the double pole 0 and the simple pole -k."""
    transform = solved(_transformed(regime), list(_b.values()))[_b[c]]
    if regime == OVER:
        transform = transform.xreplace(solved([_without_growth()], [_start]))
    at_zero = cancel(transform * s**2)
    slope, constant = (factored(f.xreplace({s: S.Zero})) for f in (at_zero, at_zero.diff(s)))
    decaying = factored(cancel(transform * unfold(s + k)).xreplace({s: unfold(-k)}))
    return slope * x + constant + decaying * exp(-k * x)


def _drains(d: Derivation, regime: str) -> None:
    signs = (r_h < 0, k < 0) if regime == OVER else (r_h > 0, k > 0)
    d.sign("The rates have these signs.", mu_l > lam, r_l > 0, *signs)


@cache
def _solution(regime: str) -> Derivation:
    d = Derivation(f"Solving the recurrences {regime}", [*REGIMES[regime], s > 0, s + k > 0])
    _drains(d, regime)
    equations = d.cite(
        "the backward equations of a fluid queue",
        r"Differentiating the recurrences gives $r_c B_c' = 1 + \alpha_c (B_o - B_c)$, where $o$ "
        "is the other state. Take Laplace transforms in $x$.",
        *_transformed(regime),
    )
    d.solve("Solve for the transforms.", equations, list(_b.values()))
    if regime == OVER:
        regular = d.cite(
            "a stable queue empties in linear time",
            "So the residue at $s = -k > 0$ is 0.",
            _without_growth(),
        )
        d.solve("That fixes the busy period of a drop of fluid in H.", [regular], [_start])
    for c in PHASES:
        found = busy_period(regime, c)
        value = d.integral(
            "The residues suggest this function. Transform it.",
            Integral(found * exp(-s * x), (x, 0, oo)),
        )
        d.cite(
            "uniqueness of Laplace transforms",
            "So it is the mean busy period.",
            Eq(fluid_busy(c.name, x), found),
            since=[d.identity("It matches.", _b[c], value)],
        )
    return d


@cache
def busy_periods(regime: str) -> Derivation:
    d = Derivation(f"The fluid busy periods {regime}", REGIMES[regime])
    _drains(d, regime)
    found = {c: busy_period(regime, c) for c in PHASES}
    d.use(
        _solution(regime),
        {s: -2 * k if regime == OVER else k},
        "The result does not depend on $s$.",
        taking=[Eq(fluid_busy(c.name, x), found[c]) for c in PHASES],
    )
    for c in PHASES:
        fills = regime == OVER and c is H
        after = substitute(found[c.other], {x: x - c.r * y})
        stay = (1 if fills else 1 - exp(-c.alpha * x / c.r)) / c.alpha
        d.integral(
            "To confirm it, average what remains over the time $y$ of the switch. As the "
            "recurrence says, this is the whole busy period less the mean time before the switch.",
            Integral(c.alpha * exp(-c.alpha * y) * after, (y, 0, oo if fills else x / c.r)),
            fluid_busy(c.name, x) - stay,
        )
    return d


r, a, weight = (
    Named(name, tex, positive=True) for name, tex in [("r", "r"), ("a", "a"), ("weight", "w")]
)
remainder = unknown(
    "remainder_lst",
    r"\mathrm{E}[e^{-<s> (<x> - <weight> \min(<x>/<r>, \tau))}]",
    [],
    r,
    a,
    x,
    s,
    weight,
)


@cache
def remaining_fluid(scaled: bool) -> Derivation:
    """The transform of x - w min(x/r, tau), for w = r if `scaled` and for w = 1 as printed."""
    w = r if scaled else S.One
    title = "The fluid left at a switch" if scaled else "The transform as printed"
    d = Derivation(title, [s > 0, Ne(s * w, a)])
    early = Integral(a * exp(-a * y) * exp(-s * (x - w * y)), (y, 0, x / r))
    late = exp(-a * x / r) * exp(-s * (x - w * x / r))
    d.cite("total probability", "Condition on $\\tau$.", Eq(remainder(r, a, x, s, w), early + late))
    d.integral("Integrate.", early, via=early.function / (s * w - a))
    return d
