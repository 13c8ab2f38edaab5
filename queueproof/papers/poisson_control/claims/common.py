"""Ways of stating things that several sections need."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from sympy import Eq, floor
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Statement
from queueproof.checking.draws import between, integers
from symbolic.poisson_control.notation import i, j, n, rho, x, y, z
from symbolic.proof import Derivation

#: How every variable is drawn; a statement's hypotheses narrow the ranges.
DRAWS = dict.fromkeys([x, y, z], between(0, 1)) | {
    i: integers(0, 6),
    j: integers(0, 6),
    n: integers(0, 12),
}
#: With no maximum speed each point costs a solve, so one is drawn from each regime.
costly = partial(Statement, points=1)


def proved_by(
    proof: Callable[[], Derivation] | None, *claimed: Boolean, **more: Any
) -> list[Statement]:
    """Statements that share a proof and hypotheses."""
    return [Statement(that, proof=proof, **more) for that in claimed]


def slowly(that: Boolean, *given: Boolean) -> list[Statement]:
    """A limit as nu -> 0. A speed equal to the load makes the error of order sqrt(nu)."""
    places = ["1e-12", "1e-16"]
    return [
        Statement(that, given=[*given, floor(rho) < rho], places=places, points=1),
        Statement(that, given=[*given, Eq(floor(rho), rho)], places=places, rate=Fraction(1, 2)),
    ]
