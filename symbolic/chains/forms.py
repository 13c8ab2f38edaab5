"""Formulas kept small and readable.

The budget counts terms and not seconds, so what is out of reach is the same on every machine.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction

from flint import ctx, fmpq, fmpq_mpoly
from sympy import Add, Expr, Mul, S

from symbolic.algebra import Ring, collect, factor
from symbolic.balls import Evaluator
from symbolic.proof import Rejected
from symbolic.terms import Root, Unknown

MOST_TERMS = 400  # of one polynomial
MOST_DEGREE = 24  # of a rate, or of a function of the state
_BITS = 200

#: Admissible values of the parameters. They guide choices, and never count in a proof.
Sample = Mapping[str, Fraction]


class TooHard(Rejected):
    """A closed form is out of reach. The message says what is in the way."""


def within_budget(p: fmpq_mpoly, slack: int = 1) -> fmpq_mpoly:
    if len(p) > slack * MOST_TERMS:
        raise TooHard(f"the formulas grow past {MOST_TERMS} terms")
    return p


def require_modest(formulas: Iterable[Expr], slack: int = 1) -> None:
    """Refuse formulas that could be huge when multiplied out."""

    def bounds(x: Expr) -> tuple[int, int]:  # on the degree and on the number of terms
        parts = [] if isinstance(x, Unknown) else [bounds(y) for y in x.args if isinstance(y, Expr)]
        degrees, sizes = zip((int(not (x.is_Rational or parts)), 1), *parts, strict=True)
        if x.is_Pow and x.exp.is_Rational:
            power = abs(x.exp.p)
            degree = max(1, degrees[1]) * power
            terms = math.comb(min(power, 10**4) + sizes[1] - 1, sizes[1] - 1)
        elif x.is_Mul:
            degree, terms = sum(degrees), math.prod(sizes)
        else:
            degree, terms = max(degrees), sum(sizes[1:]) if x.is_Add else 1
        if degree > slack * MOST_DEGREE or terms > slack**2 * MOST_TERMS:
            raise TooHard("a formula is too long to multiply out")
        return degree, terms

    for formula in formulas:
        bounds(formula)


def near_value(expr: Expr, sample: Sample) -> fmpq:
    """The value at a sample, or a rational very close to it."""
    with ctx.workprec(_BITS):
        value = Evaluator(sample)(expr)
    if isinstance(value, fmpq):
        return value
    if not value.is_finite():
        raise TooHard("a formula has no value at a sample point")
    mantissa, exponent = value.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def linear_form(expr: Expr) -> dict[Expr, Expr]:
    """The coefficient of each unknown, and of 1, in an expression that is linear in them."""
    if isinstance(expr, Unknown):
        return {expr: S.One}
    if not expr.has(Unknown):
        return {S.One: expr}
    if expr.is_Mul:
        scale, inner = expr.as_independent(Unknown, as_Add=False)
        return {x: scale * c for x, c in linear_form(inner).items()}
    form: dict[Expr, Expr] = {}
    for x, c in (item for part in expr.args for item in linear_form(part).items()):
        form[x] = form.get(x, S.Zero) + c
    return form


def tidied(expr: Expr, sample: Sample | None = None) -> Expr:
    """The expression by powers of its unknowns with factored coefficients, if it is in budget."""
    ring = Ring([expr])
    top, bottom = (within_budget(side, 2) for side in ring.fraction(expr))
    for i, x in enumerate(ring.keys):
        if isinstance(x, Unknown) and top.degrees()[i] > 0 == bottom.degrees()[i]:
            return Add(*(tidied(c, sample) * x**k for k, c in enumerate(collect(expr, x))))
    return factored(expr, sample, next((x for x in ring.keys if isinstance(x, Root)), None))


def factored(expr: Expr, sample: Sample | None, x: Expr | None = None) -> Expr:
    """Factors that are positive at the sample, as mu - lam is, and long ones by powers of x.

    >>> from sympy.abc import a, b
    >>> factored(-a / (a - b), {"a": Fraction(1), "b": Fraction(2)})
    a/(-a + b)
    """
    sign, parts = 1, []
    for f, power in (part.as_base_exp() for part in Mul.make_args(factor(expr))):
        if f.is_Add and power.is_Integer:
            with suppress(KeyError, ArithmeticError, TooHard):
                if sample and near_value(f, sample) < 0:
                    f, sign = -f, sign * (-1) ** (power % 2)
            if x is not None and f.has(x) and len(f.args) > 3:
                f = Add(*(factored(c, sample) * x**k for k, c in enumerate(collect(f, x))))
        parts.append(f**power)
    return Mul(sign, *parts)
