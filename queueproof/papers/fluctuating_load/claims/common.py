"""Ways of stating things that several sections need."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from sympy import Eq, Rational
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Statement
from queueproof.checking.draws import between, integers
from symbolic.fluctuating_load.notation import OVER, PARAMETERS, UNDER, H, alpha_h, alpha_l, n, z
from symbolic.proof import Derivation

ANY_Z = {z: between(0, 1)}
ANY_N = {n: integers(0, 60)}
_CASE = {UNDER: H < 1, OVER: H > 1}


def in_regime(
    regime: str, proof: Callable[[str], Derivation], *claimed: Boolean, **more: Any
) -> list[Statement]:
    """Statements about one side of H = 1, with a proof that takes the regime."""
    given, own = [_CASE[regime], *more.pop("given", ())], partial(proof, regime)
    return [Statement(that, given=given, proof=own, **more) for that in claimed]


def in_both(proof: Callable[[str], Derivation], *claimed: Boolean, **more: Any) -> list[Statement]:
    return [part for regime in _CASE for part in in_regime(regime, proof, *claimed, **more)]


def figure(**values: Any) -> list[Boolean]:
    """The rates of a figure, whose two switching rates are equal and otherwise free."""
    pinned = [Eq(x, Rational(values[x.name])) for x in PARAMETERS if x.name in values]
    return [*pinned, Eq(alpha_l, alpha_h)]


def point(*values: Any, **more: Any) -> dict[str, Any]:
    """Values for lam_l, lam_h, mu_l, mu_h, alpha_l and alpha_h, in that order."""
    return {x.name: value for x, value in zip(PARAMETERS, values, strict=False)} | more
