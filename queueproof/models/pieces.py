"""A formula of the level, cut into stretches on which it has no cases left.

A comparison between rational functions of the level can change only at their real roots, which
are isolated exactly. So a threshold is found however far away it lies. A comparison that cannot
be decided in this way is left standing in the result, and never guessed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_poly

from numeric_checks.chains import Number
from queueproof.inputs.formulas.limits import check_power
from queueproof.models.arithmetic import sign

LEVEL = sp.Dummy("level", integer=True, nonnegative=True)
Valuation = Callable[[sp.Expr], Number | None]  # of a formula in the parameters; None if unknown

_HIGHEST_DEGREE = 60
_SIGNS = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


def pieces(
    formula: sp.Basic, state: Mapping[sp.Symbol, sp.Expr], value_of: Valuation
) -> list[tuple[int, Any]]:
    """Each first level, from 0 up, with what the formula is from there to the next.

    `state` gives the variables in terms of `LEVEL`. Where the formula has no value it is nan.

    >>> n = sp.Symbol("n")
    >>> exact = lambda x: fmpq(x.p, x.q)
    >>> pieces(sp.Min(n**2, 10**6 + 1), {n: LEVEL}, exact)
    [(0, _level**2), (1001, 1000001)]
    """
    found: list[tuple[int, Any]] = []
    level: int | None = 0
    while level is not None:
        stretch = _Stretch(level, state, value_of)
        resolved = stretch.resolve(formula)
        if not found or found[-1][1] != resolved:
            found.append((level, resolved))
        level = stretch.end
    return found


class _Stretch:
    """Decides cases as they are at level `first`, and notes where one of them may next change."""

    def __init__(self, first: int, state: Mapping[sp.Symbol, sp.Expr], value_of: Valuation) -> None:
        self.first, self.state, self.value_of = first, state, value_of
        self.end: int | None = None

    def resolve(self, formula: Any) -> Any:
        if not formula.args:
            return self.state.get(formula, formula)
        if isinstance(formula, sp.Piecewise):
            return self._piecewise(formula)
        parts = [self.resolve(part) for part in formula.args]
        if formula.func in (sp.And, sp.Or):
            decisive = sp.true if formula.func is sp.Or else sp.false
            if decisive in parts:
                return decisive
        if sp.nan in parts:
            return sp.nan
        if formula.is_Relational:
            return self._comparison(formula, *parts)
        if formula.func in (sp.Min, sp.Max):
            return self._extreme(formula.func, parts)
        if formula.func is sp.Abs:
            side = self._sign(parts[0])
            return sp.Abs(*parts, evaluate=False) if side is None else (side or 1) * parts[0]
        if formula.is_Pow:
            return self._power(*parts)
        if formula.func is sp.log and self._sign(parts[0]) in (0, -1):
            return sp.nan
        if formula.func is sp.exp and not parts[0].free_symbols:
            check_power(sp.E, parts[0])
        return formula.func(*parts)

    def _piecewise(self, formula: sp.Piecewise) -> sp.Expr:
        open_cases = []
        for value, condition in formula.args:
            holds = self.resolve(condition)
            if holds is sp.nan:
                return sp.nan
            if holds is not sp.false:
                open_cases.append((self.resolve(value), holds))
            if holds is sp.true:
                break
        if not open_cases:
            return sp.nan
        value, holds = open_cases[0]
        return value if holds is sp.true else sp.Piecewise(*open_cases, evaluate=False)

    def _comparison(self, relation: Any, left: sp.Expr, right: sp.Expr) -> sp.Basic:
        side = 0 if left == right else self._sign(left - right)
        if side is None:
            return relation.func(left, right, evaluate=False)
        return sp.true if side in _SIGNS[relation.rel_op] else sp.false

    def _extreme(self, function: Any, parts: list[sp.Expr]) -> sp.Expr:
        best, undecided = parts[0], []
        for part in parts[1:]:
            side = self._sign(part - best)
            if side is None:
                undecided.append(part)
            elif side == (1 if function is sp.Max else -1):
                best = part
        return function(best, *undecided, evaluate=False) if undecided else best

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if not (exponent.is_integer and exponent.is_nonnegative):
            side = self._sign(base)
            if (side == 0 and exponent.is_negative) or (side == -1 and not exponent.is_integer):
                return sp.nan
        if exponent.is_number:
            check_power(base, exponent)
        return base**exponent

    def _sign(self, formula: sp.Expr) -> int | None:
        """The sign at the first level, which it keeps until `end`; None if that is not certain."""
        if formula.is_infinite:
            return 1 if formula.has(sp.oo) else -1
        if not formula.has(LEVEL):
            value = self.value_of(formula)
            return _known_sign(formula) if value is None else sign(value)
        signs = [self._sign_of_polynomial(x) for x in _as_quotient(formula)]
        if signs and None not in signs:
            return math.prod(signs)  # type: ignore[arg-type]
        if self.first == 0:  # many a formula is zero at level 0 and positive after it
            self.end = 1
            return self._sign(self._at_level_zero(formula))
        return _known_sign(formula.xreplace({LEVEL: LEVEL + min(self.first, 2)}))

    def _at_level_zero(self, formula: sp.Expr) -> sp.Expr:
        return _Stretch(0, {LEVEL: sp.S.Zero}, self.value_of).resolve(formula)

    def _sign_of_polynomial(self, coefficients: tuple[sp.Expr, ...]) -> int | None:
        values, scale = [self.value_of(x) for x in coefficients], 1
        if any(x is None for x in values):  # a common factor is harmless, as in mu*n - 3*mu
            values = [self.value_of(sp.cancel(x / coefficients[-1])) for x in coefficients]
            scale = _known_sign(coefficients[-1]) or 0
        numbers = [x for x in values if x is not None]
        if not scale or len(numbers) < len(values):
            return None
        for level in _levels_near_roots(numbers):
            if level > self.first and (self.end is None or level < self.end):
                self.end = level
        value = sum((x * self.first**k for k, x in enumerate(numbers)), fmpq(0))
        return scale * sign(value) if value == 0 or sign(value) else None


def _known_sign(formula: sp.Expr) -> int | None:
    if formula.is_zero:
        return 0
    return 1 if formula.is_positive else -1 if formula.is_negative else None


@lru_cache(maxsize=10_000)
def _as_quotient(formula: sp.Expr) -> tuple[tuple[sp.Expr, ...], ...]:
    """The coefficients of numerator and denominator, lowest first; () if it is not rational."""
    high_power = any(
        abs(x.exp) > _HIGHEST_DEGREE for x in formula.atoms(sp.Pow) if x.exp.is_Integer
    )
    if high_power or not is_rational_in_level(formula):
        return ()
    parts = [sp.Poly(x, LEVEL).all_coeffs()[::-1] for x in formula.as_numer_denom()]
    return () if max(map(len, parts)) > _HIGHEST_DEGREE + 1 else tuple(map(tuple, parts))


def is_rational_in_level(formula: sp.Basic) -> bool:
    if formula.is_Add or formula.is_Mul or (formula.is_Pow and formula.exp.is_Integer):
        return all(map(is_rational_in_level, formula.args))
    return formula == LEVEL or not formula.has(LEVEL)


def _levels_near_roots(coefficients: list[Number]) -> list[int]:
    """Levels among which is each one where a polynomial's sign differs from the level before."""
    exact = [x if isinstance(x, fmpq) else _midpoint(x) for x in coefficients]
    polynomial = fmpq_poly(exact)
    if polynomial.degree() < 1:
        return []
    if polynomial.degree() == 1:
        floors = [(-polynomial[0] / polynomial[1]).floor()]
    else:
        with ctx.workprec(64 + 2 * polynomial.numer().height_bits()):
            roots: Any = polynomial.complex_roots()
            floors = [_midpoint(root.real).floor() for root, _ in roots if abs(root.imag) < 1]
    return [int(floor) + step for floor in floors for step in (-1, 0, 1, 2)]


def _midpoint(x: arb) -> fmpq:
    mantissa, exponent = x.mid().man_exp()
    return mantissa * fmpq(2) ** max(-(10**5), min(int(exponent), 10**5))
