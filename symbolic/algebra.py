"""Exact algebra of rational functions, done by flint because SymPy's own is slow.

Whatever is not a sum, a product or a whole power is a generator: a symbol, an unknown, a root,
a radical, exp(x), x^n. Arguments are brought to a normal form, so that equal generators are
recognised. Nothing here asks whether a denominator can vanish; the proof steps do.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Basic, Eq, Expr, Function, Mul, Pow, Rational, S, Tuple, exp, log
from sympy import default_sort_key as _sort_key
from sympy.core.mul import _keep_coeff

from symbolic.terms import Coefficient, Root, Unknown

Fraction = tuple[fmpq_mpoly, fmpq_mpoly]
sort_key = cache(_sort_key)


class Radicand(Expr):
    """Marks a base that occurs under a fractional power."""

    is_commutative = True


@cache
def _powers(term: Expr) -> tuple[tuple[Expr, Rational], ...]:
    """A term that is not rational in its arguments, as a product of powers of simpler ones."""
    if term is S.Exp1 or isinstance(term, exp):
        return tuple((exp(t, evaluate=False), c) for c, t in _terms(term.as_base_exp()[1]))
    if term.is_Pow:
        base, exponent = term.args
        if exponent.is_Rational:
            return ((Radicand(cancel(base)), exponent),)
        # (a*b)^n = a^n*b^n needs a whole n, or positive a and b.
        bases = _all_factors(base) if exponent.is_integer else [(cancel(base), 1)]
        return tuple(
            (Radicand(b), k * c)
            if t == 1
            else (Pow(b, t * Rational(1, c.q), evaluate=False), S(k * c.p))
            for b, k in bases
            for c, t in _terms(exponent)
        )
    if isinstance(term, Unknown | Root | Coefficient | Function) and not term.is_Piecewise:
        term = term.func(*map(_normal_argument, term.args))
    return ((term, S.One),)


def _normal_argument(argument: Basic) -> Basic:
    if isinstance(argument, Tuple):
        return Tuple(*map(_normal_argument, argument))
    return cancel(argument) if isinstance(argument, Expr) and argument.args else argument


def _terms(exponent: Expr) -> list[tuple[Rational, Expr]]:
    top, bottom = cancel(exponent).as_numer_denom()
    content, bottom = bottom.as_content_primitive()
    whole = exponent if exponent.is_Add else None
    if whole is not None and bottom != 1:
        return [pair for part in whole.args for pair in _terms(part)]
    split = (part.as_coeff_Mul(rational=True) for part in Add.make_args(top))
    return [(c / content, t / bottom) for c, t in split]


def _all_factors(expr: Expr) -> list[tuple[Expr, int]]:
    constant, found = factors(expr)
    return found if constant == 1 else [(constant, 1), *found]


def _leaves(expr: Expr, found: dict[Expr, int], seen: set[Expr]) -> None:
    """Collect each generator, with the least common denominator of its exponents."""
    if expr in seen or expr.is_Rational:
        return
    seen.add(expr)
    if expr.is_Float or expr in (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
        raise ArithmeticError(f"{expr} is not an exact, finite number")
    if expr is S.ImaginaryUnit:
        raise ArithmeticError("an expression is not a real number")
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        for part in expr.args:
            _leaves(part, found, seen)
        return
    for key, exponent in _powers(expr):
        if _is_rational_form(key):
            _leaves(key, found, seen)
            continue
        if isinstance(key, Radicand):
            _leaves(key.args[0], found, seen)
            if exponent.is_Integer:
                continue
        found[key] = math.lcm(found.get(key, 1), exponent.q)
        for part in _related(key):
            _leaves(part, found, seen)


def _is_rational_form(key: Expr) -> bool:
    """Whether normalising a function's argument made SymPy evaluate the function."""
    return bool(key.is_Rational or key.is_Add or key.is_Mul or (key.is_Pow and key.exp.is_Integer))


def _related(key: Expr) -> Iterable[Expr]:
    """The expressions that the known properties of a generator speak of."""
    if isinstance(key, Root):
        return [*key.coefficients, *(end for end in key.interval if not end.is_infinite)]
    return key.args if isinstance(key, exp | log | Pow) else ()


class Ring:
    """Polynomials over the rationals in the generators of some expressions."""

    def __init__(self, expressions: Iterable[Expr]) -> None:
        found: dict[Expr, int] = {}
        seen: set[Expr] = set()
        for expr in expressions:
            _leaves(expr, found, seen)
        #: Variable i is keys[i]^(1/degrees[i]).
        self.keys = sorted(found, key=sort_key)
        self.degrees = [found[key] for key in self.keys]
        self.context = fmpq_mpoly_ctx.get(("x", max(1, len(found))), "lex")
        self.one = self.context.constant(1)
        self._known: dict[Expr, Fraction] = {}

    def generator(self, i: int) -> Expr:
        """What variable i stands for."""
        key, power = self.keys[i], Rational(1, self.degrees[i])
        if isinstance(key, exp):
            return exp(key.args[0] * power)
        return key.args[0] ** power if isinstance(key, Radicand) else key

    def fraction(self, expr: Expr) -> Fraction:
        """Numerator and denominator in lowest terms."""
        if expr not in self._known:
            top, bottom = self._fraction(expr)
            if bottom.is_zero():
                raise ZeroDivisionError(f"{expr} divides by zero")
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
            lead = bottom.leading_coefficient()
            self._known[expr] = top / lead, bottom / lead
        return self._known[expr]

    def _fraction(self, expr: Expr) -> Fraction:
        if expr.is_Rational:
            return self.one * fmpq(expr.p, expr.q), self.one
        if expr.is_Add:
            top, bottom = self.one * 0, self.one
            for a, b in map(self.fraction, expr.args):
                common = bottom.gcd(b)
                top, bottom = top * (b / common) + a * (bottom / common), bottom * (b / common)
            return top, bottom
        if expr.is_Mul:
            return self._product((self.fraction(part), 1) for part in expr.args)
        if expr.is_Pow and expr.exp.is_Integer:
            return self._product([(self.fraction(expr.base), int(expr.exp))])
        return self._product(self._power(key, exponent) for key, exponent in _powers(expr))

    def _power(self, key: Expr, exponent: Rational) -> tuple[Fraction, int]:
        if _is_rational_form(key):
            return self.fraction(key), int(exponent)
        if isinstance(key, Radicand) and exponent.is_Integer:
            return self.fraction(key.args[0]), int(exponent)
        i = self.keys.index(key)
        return (self.context.gen(i), self.one), int(exponent * self.degrees[i])

    def _product(self, powers: Iterable[tuple[Fraction, int]]) -> Fraction:
        top, bottom = self.one, self.one
        for (a, b), k in powers:
            top, bottom = (top * a**k, bottom * b**k) if k >= 0 else (top * b**-k, bottom * a**-k)
        return top, bottom

    def expression(self, polynomial: fmpq_mpoly) -> Expr:
        """Back to SymPy."""
        generators = [self.generator(i) for i in range(len(self.keys))]
        return Add(
            *(
                Mul(_rational(c), *(g ** int(k) for g, k in zip(generators, ks, strict=False) if k))
                for ks, c in polynomial.terms()
            )
        )

    def collect(self, polynomial: fmpq_mpoly, i: int) -> list[fmpq_mpoly]:
        """The coefficients of the powers of variable i, from the constant term up."""
        parts: list[dict[Any, fmpq]] = [{} for _ in range(max(0, polynomial.degrees()[i]) + 1)]
        for ks, c in polynomial.terms():
            parts[ks[i]][(*ks[:i], 0, *ks[i + 1 :])] = c
        return [self.context.from_dict(part) for part in parts]


def _rational(c: fmpq) -> Rational:
    return Rational(int(c.p), int(c.q))


@cache
def cancel(expr: Expr) -> Expr:
    """One expanded polynomial over another, in lowest terms.

    >>> from sympy.abc import x, n
    >>> cancel((x ** (n + 1) - x**n) / (x - 1))
    x**n
    """
    ring = Ring([expr])
    top, bottom = ring.fraction(expr)
    return ring.expression(top) / ring.expression(bottom)


@cache
def factors(expr: Expr) -> tuple[Rational, list[tuple[Expr, int]]]:
    """A constant, and irreducible factors with their powers (negative in the denominator)."""
    ring = Ring([expr])
    (above, tops), (below, bottoms) = (side.factor() for side in ring.fraction(expr))
    found = [(ring.expression(f), int(k)) for f, k in tops]
    found += [(ring.expression(f), -int(k)) for f, k in bottoms]
    return _rational(above / below), found


def factor(expr: Expr) -> Expr:
    """Factored as a person would: 1 - x rather than x - 1.

    >>> from sympy.abc import x
    >>> factor(x / (x - x**3))
    1/((1 - x)*(x + 1))
    """
    constant, found = factors(expr)
    parts = []
    for f, k in found:
        if f.as_coeff_Add()[0] < 0:
            f, constant = -f, constant * (-1) ** (k % 2)
        parts.append(f**k)
    return _keep_coeff(constant, Mul(*parts))


def collect(expr: Expr, x: Expr) -> list[Expr]:
    """The coefficients of an expression that is a polynomial in the generator x."""
    ring = Ring([expr, x])
    i = ring.keys.index(_powers(x)[0][0])
    top, bottom = ring.fraction(expr)
    if bottom.degrees()[i] > 0 or ring.fraction(x) != (ring.context.gen(i), ring.one):
        raise ArithmeticError(f"{expr} is not a polynomial in {x}")
    return [ring.expression(c) / ring.expression(bottom) for c in ring.collect(top, i)]


def solve_linear(equations: Sequence[Eq], unknowns: Sequence[Expr]) -> tuple[list[Expr], Expr]:
    """The solution of a square linear system, and its determinant."""
    if len(equations) != len(unknowns):
        raise ArithmeticError("a linear system needs as many equations as unknowns")
    rows = []
    for equation in equations:
        if not isinstance(equation, Eq):
            raise ArithmeticError(f"{equation} is not an equation")
        rest, row = equation.lhs - equation.rhs, []
        for x in unknowns:
            rest, slope, *higher = [*collect(rest, x), S.Zero]
            if any(c != 0 for c in higher) or slope.has(*unknowns):
                raise ArithmeticError(f"{equation} is not linear in {x}")
            row.append(slope)
        if rest.has(*unknowns):
            raise ArithmeticError(f"{equation} is not linear in its unknowns")
        rows.append([*row, -rest])
    determinant = S.One
    for i in range(len(rows)):
        j = next((j for j in range(i, len(rows)) if rows[j][i] != 0), None)
        if j is None:
            raise ZeroDivisionError("the equations do not determine the unknowns")
        rows[i], rows[j] = rows[j], rows[i]
        determinant *= rows[i][i] if i == j else -rows[i][i]
        pivot = [cancel(c / rows[i][i]) for c in rows[i]]
        rows = [[cancel(c - row[i] * p) for c, p in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [factor(row[-1]) for row in rows], factor(determinant)
