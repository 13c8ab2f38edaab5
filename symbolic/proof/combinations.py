"""Showing an equation by adding up multiples of earlier ones."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from sympy import Eq, Expr, S, Tuple

from symbolic.algebra import cancel, collect
from symbolic.proof.domains import require_defined
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.terms import Unknown


def require_combination(goal: Eq, equations: Sequence[Eq], facts: Facts) -> None:
    """Find multipliers by elimination, and check that they are defined and that they work."""
    if not all(isinstance(x, Eq) for x in equations):
        raise Rejected("only equations can be added up")
    failure = Rejected(f"could not show that {goal} follows from those equations")
    for depth in (1, 2):
        target, *sides = (
            facts.decide(facts.view(x.lhs - x.rhs, depth)) for x in (goal, *equations)
        )
        multipliers = _multipliers(target, sides, facts)
        if facts.is_zero(
            target - sum(m * side for m, side in zip(multipliers, sides, strict=True))
        ):
            try:
                require_defined(Tuple(*multipliers), facts)
                return
            except Rejected as error:
                failure = error
    raise failure


def _multipliers(target: Expr, sides: list[Expr], facts: Facts) -> list[Expr]:
    """Each equation removes one unknown from the target and from the equations after it."""
    # A row is an expression, then the multiples of the equations that were added to make it.
    rows = [[side, *(S(int(i == j)) for j in range(len(sides)))] for i, side in enumerate(sides)]
    rows.append([target, *[S.Zero] * len(sides)])
    for i in range(len(sides)):
        if value := _solved(rows[i][0], rows[-1][0], facts):
            for row in rows[i + 1 :]:
                quotient = cancel((row[0] - row[0].xreplace(value)) / rows[i][0])
                row[:] = [cancel(a - quotient * b) for a, b in zip(row, rows[i], strict=True)]
    return [-m for m in rows[-1][1:]]


def _solved(side: Expr, target: Expr, facts: Facts) -> dict[Expr, Expr]:
    """One unknown in terms of the rest: if possible one in the target, and with many arguments."""
    for x in sorted(side.atoms(Unknown), key=lambda x: (not target.has(x), -len(x.args), str(x))):
        with suppress(ArithmeticError):
            parts = collect(side, x)
            if len(parts) == 2 and not Tuple(*parts).has(x) and not facts.is_zero(parts[1]):
                return {x: -parts[0] / parts[1]}
    return {}
