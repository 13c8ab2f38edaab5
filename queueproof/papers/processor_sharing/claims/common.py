"""Points and kinds of statement that several sections share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from sympy import Expr
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Statement
from queueproof.checking.draws import between, integers
from queueproof.papers.processor_sharing.parameters import TOUCH
from symbolic.paths import Tends
from symbolic.processor_sharing.notation import REGIMES, accelerated, eta, t, x
from symbolic.proof import Derivation

Typed = dict[str, Any]
OVER = {x: between(0, 3), t: between(0, 6), eta: integers(1, 6)}
HALF = Fraction(1, 2)
WAVE = "4/5 + 3*sin(t)/5"
STEPS = "Piecewise((7/4, t < 1), (1/4, t < 3), (3/2, True))"


def at(lam: Any, mu: Any, q0: Any, **more: Any) -> Typed:
    return {"lam": lam, "mu": mu, "q0": q0, **more}


#: Times inside and outside overload periods, from an empty start.
EMPTY_STARTS = [
    at(WAVE, 1, 0, t="17/2"),
    at(WAVE, 1, 0, t=6),
    at(STEPS, "9/10", 0, t=4),
    at(TOUCH, 1, 0, t="7/2"),
    at("6/5", "1 + cos(2*t)/2", 0, t="10/3"),
]
LOADED_STARTS = [at(WAVE, 1, "1/3", t=9), at(STEPS, "9/10", 2, t="5/2")]
#: Jobs that live through overload periods with underload between them.
ALTERNATING = [at(WAVE, 1, 0, x=12), at(STEPS, "9/10", 0, x=4), at(WAVE, "9/10", "1/2", x=8)]


def in_regimes(
    proof: Callable[[str], Derivation], that: Boolean, names: Iterable[str] = REGIMES, **more: Any
) -> list[Statement]:
    """One statement in each of some regimes of constant rates."""
    more.setdefault("points", 1)
    return [Statement(that, given=REGIMES[r], proof=partial(proof, r), **more) for r in names]


def as_eta_grows(
    expr: Expr,
    value: Any,
    points: Sequence[Typed],
    rate: Fraction | int = 1,
    etas: Sequence[int] = (64, 256),
    **more: Any,
) -> Statement:
    """A limit of exact moments, with the power of 1/eta at which it is approached."""
    places = [f"1/{size}" for size in etas]
    that = Tends(expr, accelerated, value)
    return Statement(that, at=points, rate=rate, places=places, most_digits=6, **more)
