"""A few points that satisfy the hypotheses, to spare the solver what is plainly false.

A probe can only make the prover give up. It has no part in showing anything.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from random import Random
from typing import Any

from flint import ctx
from sympy import Basic, Eq, Expr, Integral, Sum, Symbol
from sympy.logic.boolalg import Boolean

from symbolic.balls import Evaluator
from symbolic.terms import Defined, Unknown, symbols_in

_PROBES, _ATTEMPTS, _BITS = 6, 300, 200
_NO_VALUE = (ArithmeticError, AttributeError, KeyError, NotImplementedError, TypeError, ValueError)


@cache
def _draw(x: Symbol, attempt: int) -> Fraction | int:
    rng = Random(f"{x.name} {attempt}")
    if x.is_integer:
        return rng.randint(1, 6 + attempt // 10)
    if attempt % 4 == 3 and not x.is_nonzero and rng.random() < 0.3:
        return 0
    size = Fraction(rng.randint(1, 30), rng.randint(7, 31))
    return -size if x.is_nonpositive or (not x.is_nonnegative and rng.random() < 0.05) else size


def _truth(
    statement: Boolean, given: tuple[Boolean, ...], rules: dict[Expr, Expr], attempt: int
) -> tuple[bool | None, dict[str, Any]]:
    def resolve(term: Unknown, values: dict[str, Any]) -> Any:
        if values != {slot: at(x) for slot, x in term.values.items()}:
            raise KeyError(term)
        if rules[term].has(Integral, Sum):  # too slow, and its error is only estimated
            raise KeyError(term)
        return at(rules[term])

    symbols = frozenset().union(*map(symbols_in, (statement, *given)))
    at = Evaluator(
        {x.name: _draw(x, attempt) for x in symbols if not isinstance(x, Defined)}, resolve
    )
    try:
        for x in given:
            if isinstance(x, Eq) and x.lhs.is_Symbol and not isinstance(x.lhs, Defined):
                at = Evaluator(at.point | {x.lhs.name: at(x.rhs)}, resolve)
        return at.truth(statement), at.point
    except _NO_VALUE:
        return None, {}


@cache
def _admissible(given: tuple[Boolean, ...]) -> list[int]:
    rules = {x.lhs: x.rhs for x in given if isinstance(x, Eq) and not x.rhs.has(x.lhs)}
    found: list[int] = []
    for attempt in range(_ATTEMPTS):
        for hypothesis in reversed(given):
            holds = _truth(hypothesis, given, rules, attempt)[0]
            if not holds:
                break
        else:
            found.append(attempt)
        if len(found) == _PROBES or (attempt > 20 and not found and holds is None):
            break
    return found


def false_at(
    goal: Basic, given: tuple[Boolean, ...], rules: dict[Expr, Expr]
) -> dict[str, Any] | None:
    """An admissible point at which the goal is false, if a probe is one."""
    if any(x.has(Integral, Sum) for x in (goal, *given)):
        return None
    with ctx.workprec(_BITS):
        for attempt in _admissible(given):
            holds, point = _truth(goal, given, rules, attempt)
            if holds is False:
                return dict(sorted(point.items()))
    return None
