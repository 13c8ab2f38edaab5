"""Evaluate a formula in ball arithmetic until the precision in force is certain.

Means of order 1 arise here as differences of terms of order 1/alpha or larger. Balls measure that
cancellation, so no formula of the oracle has to guess how many digits it loses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import wraps
from typing import ParamSpec, overload

from flint import arb, fmpq
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import to_arb, to_mpf, working_digits

Real = fmpq | arb
_Arguments = ParamSpec("_Arguments")


@overload
def real(x: Fraction | int) -> fmpq: ...
@overload
def real(x: mpf) -> Real: ...
def real(x: Fraction | int | mpf) -> Real:
    """A number that mixes with balls, and stays exact if it is rational."""
    return to_arb(x) if isinstance(x, mpf) else fmpq(x.numerator, x.denominator)


def rational(x: Real) -> fmpq:
    """A number known to be exact, such as a rate of a model with exponential sizes."""
    if not isinstance(x, fmpq):
        raise TypeError("this needs size laws whose means are rational")
    return x


def total(terms: Iterable[Real]) -> Real:
    """The sum, exact if every term is."""
    result: Real = fmpq(0)
    for term in terms:
        result += term
    return result


def certain(compute: Callable[[], Real], extra: int = 15) -> Fraction | mpf:
    """The result of `compute`: a `Fraction` if it is exact, else an `mpf` right to its last bit.

    The first try has `extra` more digits than the precision in force.
    """
    digits, bits = mp.dps, mp.prec
    most = 20_000 + 16 * (digits + extra)
    while extra < most:
        with working_digits(digits + extra):
            try:
                value = compute()
            except ZeroDivisionError:  # a pivot that cancelled at this precision
                value = arb("nan")
        if isinstance(value, fmpq):
            return Fraction(int(value.p), int(value.q))
        if value.is_zero():
            return Fraction(0)
        if value.is_finite() and value.rel_accuracy_bits() > bits:
            return to_mpf(value)
        extra *= 4
    raise OutOfReach("the value cannot be told from zero or infinity at any precision tried")


def certified(formula: Callable[_Arguments, Real]) -> Callable[_Arguments, Fraction | mpf]:
    """Make an oracle function of a formula in balls."""

    @wraps(formula)
    def oracle(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Fraction | mpf:
        return certain(lambda: formula(*args, **kwargs))

    return oracle
