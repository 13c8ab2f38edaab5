"""Putting a point on a surface `expr == 0`, which no random draw would ever hit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any

from flint import arb, fmpq, fmpq_poly
from mpmath import mp
from sympy import Expr, Symbol

from numeric_checks.errors import Undefined
from queueproof.checking.model import Point
from queueproof.checking.witnesses import Witness, rational
from queueproof.verifying.values import Values, has_sign
from symbolic.algebra import Ring, cancel
from symbolic.enclosures import Number, Singular
from symbolic.terms import substitute, symbols_in

_LARGEST_DEGREE = 40
_SCAN = [
    Fraction(x)
    for x in ("1/100000000", "1/1000", "1/10", "1/3", "2/3", 1, "3/2", 3, 10, 1000, 10**8)
]
_HALVINGS, _MOST_STEPS = 12, 200


def is_small(expr: Expr) -> bool:
    """Whether it is safe to multiply out."""
    return all(
        abs(x.exp) <= _LARGEST_DEGREE for x in expr.find(lambda x: x.is_Pow and x.exp.is_Rational)
    )


@lru_cache(maxsize=4096)
def coefficients(expr: Expr, x: Symbol) -> list[Expr] | None:
    """Those of the numerator, if it is a polynomial in x."""
    if not is_small(expr):
        return None
    try:
        ring = Ring([expr, x])
        top = ring.fraction(expr)[0]
    except ArithmeticError:
        return None
    found = [ring.expression(c) for c in ring.collect(top, ring.keys.index(x))]
    return None if any(x in symbols_in(c) for c in found) else found


def eliminate(
    equations: Sequence[Expr], order: Sequence[Symbol]
) -> tuple[list[tuple[Symbol, Expr]], list[Expr]]:
    """Solve in turn each equation that is linear in some variable, and return the rest too.

    The solutions are in terms of the variables that remain.
    """
    for i, equation in enumerate(equations):
        for x in order:
            found = coefficients(equation, x) if x in symbols_in(equation) else None
            if found and len(found) == 2:
                value = cancel(-found[0] / found[1])
                rest = [substitute(e, {x: value}) for e in (*equations[:i], *equations[i + 1 :])]
                solved, others = eliminate(rest, [y for y in order if y != x])
                return [*solved, (x, substitute(value, dict(solved)))], others
    return [], list(equations)


def zeros(expr: Expr, x: Symbol, point: Point, witness: Witness) -> list[Any]:
    """Values of x at which the expression vanishes: rationals, or else narrow balls."""
    if found := coefficients(expr, x):
        numbers = list(map(Values(point, witness), found))
        if all(isinstance(c, fmpq) for c in numbers):
            return _real_roots(fmpq_poly(numbers))

    def f(value: Fraction) -> Number | None:
        try:
            result = Values(point | {x.name: value}, witness)(expr)
        except (Singular, Undefined):
            return None
        return result if isinstance(result, fmpq | arb) and arb(result).is_finite() else None

    here = rational(point[x.name])
    bracket = _bracket(f, Fraction(here if isinstance(here, Fraction | int) and here else 1))
    zero = bracket and _refined(f, *bracket)
    return [] if zero is None else [zero]


def _real_roots(polynomial: fmpq_poly) -> list[Any]:
    found: list[Any] = []
    for factor, _ in polynomial.factor()[1]:
        if factor.degree() == 1:
            found.append(rational(-factor[0] / factor[1]))
        else:
            roots: Any = factor.complex_roots()
            found += [z.real for z, _ in roots if z.imag == 0]
    return found


Function = Callable[[Fraction], Any]


def _bracket(f: Function, start: Fraction) -> tuple[Fraction, Fraction] | None:
    """Two places between which the sign changes. The last stretch before the function ceases to
    exist is searched too, since that is where a queue's quantities grow."""
    for (a, at_a), (b, at_b) in pairwise((start * k, f(start * k)) for k in _SCAN):
        if at_a is None:
            a, b, at_a, at_b = b, a, at_b, at_a
        for _ in range(_HALVINGS if at_a is not None else 0):
            if at_b is not None:
                if not at_a * at_b > 0:
                    return a, b
                break
            middle = (a + 3 * b) / 4
            if (value := f(middle)) is not None and value * at_a > 0:
                a, at_a = middle, value
            else:
                b, at_b = middle, value
    return None


def _refined(f: Function, a: Fraction, b: Fraction) -> Any:
    """The Illinois method, and then a change of sign across the ball that is returned."""
    tolerance = Fraction(1, 10 ** (mp.dps - 15))
    at_a, at_b = arb(f(a)), arb(f(b))
    start = abs(at_a).max(abs(at_b))
    if not has_sign(at_a):
        a, b, at_a, at_b = b, a, at_b, at_a
    for _ in range(_MOST_STEPS):
        if not has_sign(at_b) or abs(b - a) < tolerance * abs(b):
            break
        share = (at_b / (at_b - at_a)).mid()
        c = rational(arb(fmpq(*b.as_integer_ratio())) + share * fmpq(*(a - b).as_integer_ratio()))
        if (value := f(c)) is None:
            return None
        a, at_a = (b, at_b) if value * at_b < 0 else (a, at_a / 2)
        b, at_b = c, arb(value)
    if f(simple := b.limit_denominator(10**9)) == 0:
        return simple
    for radius in (abs(b) * tolerance, abs(b) / 10**20, abs(b) / 10**6):
        below, above = f(b - radius), f(b + radius)
        if None not in (below, above) and below * above < 0 and abs(below) < start:  # not a pole
            return arb(fmpq(*b.as_integer_ratio())) + arb(0, 1) * fmpq(*radius.as_integer_ratio())
    return None
