"""Long polynomials written shorter, for readers. No proof depends on this."""

from __future__ import annotations

from functools import cache
from typing import Any

from flint import fmpq_mpoly
from sympy import Add, Basic, Expr, Mul, Rational, Symbol
from sympy.core.mul import _keep_coeff

from symbolic.algebra import Ring
from symbolic.terms import Root, Unknown, rebuilt

#: Sums with fewer terms are short enough, and those with more take too long to group.
_FEWEST_TERMS, _MOST_TERMS = 8, 400


@cache
def grouped(expr: Basic) -> Any:
    """The expression with each long polynomial in it collected by powers, and factored.

    >>> from sympy.abc import a, b, x
    >>> grouped(((a + b) ** 3 * x + (a - b) ** 4).expand())
    x*(a + b)**3 + (a - b)**4
    """
    if expr.is_Add and _FEWEST_TERMS <= len(expr.args) <= _MOST_TERMS and _is_expanded(expr):
        ring = Ring([expr])
        return min(expr, _shortest(ring.fraction(expr)[0], ring), key=Expr.count_ops)
    if expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Relational:
        return rebuilt(expr, [grouped(part) for part in expr.args])
    return expr


def _is_expanded(expr: Basic) -> bool:
    powers = (x.as_base_exp() for term in expr.args for x in Mul.make_args(term))
    return all(
        (base.is_Rational and power.is_Integer)
        or (isinstance(base, Symbol | Root | Unknown) and power.is_Integer and power > 0)
        for base, power in powers
    )


def _shortest(polynomial: fmpq_mpoly, ring: Ring) -> Expr:
    constant, factors = polynomial.factor()
    parts = (_collected(f, ring) ** int(k) for f, k in factors)
    return _keep_coeff(Rational(int(constant.p), int(constant.q)), Mul(*parts))


def _collected(f: fmpq_mpoly, ring: Ring) -> Expr:
    """By powers of the variable whose coefficients have the fewest terms once they are factored."""
    if len(f) < 5:
        return ring.expression(f)

    def terms(i: int) -> int:
        return sum(len(g) for c in ring.collect(f, i) for g, _ in c.factor()[1] if len(g) > 1)

    i = min((i for i, degree in enumerate(f.degrees()) if degree > 0), key=terms)
    powers = enumerate(ring.collect(f, i))
    return Add(*(_shortest(c, ring) * ring.generator(i) ** k for k, c in powers if len(c)))
