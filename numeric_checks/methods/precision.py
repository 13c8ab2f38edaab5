"""Precision control: from a computation at some working precision to digits that are right.

An oracle takes exact inputs and works at the precision in force, tying any truncation to it.
It returns an exact rational, an `mpf`, or an `Estimate` if it controls its own error.
`settle` chooses the precision.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from flint import arb, ctx, fmpq
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach

GUARD_DIGITS = 10
_MOST_EXTRA_DIGITS = 5000

# mpmath and flint each keep one precision for the whole process, so threads must take turns.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def working_digits(digits: int) -> Iterator[None]:
    """Set the precision of mpmath and flint together, and put both back afterwards."""
    with _PRECISION_LOCK:
        before = mp.prec, ctx.prec
        mp.dps = digits
        ctx.prec = mp.prec
        try:
            yield
        finally:
            mp.prec, ctx.prec = before


def with_ball_bits(bits: int, compute: Callable[..., arb], *arguments: object) -> arb:
    """A computation in balls alone, too brief to pay for setting mpmath's precision as well."""
    with _PRECISION_LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            return compute(*arguments)
        finally:
            ctx.prec = before


@dataclass(frozen=True)
class Estimate:
    """A value with a bound on its absolute error, or the half-width of a confidence interval."""

    value: mpf
    error: mpf

    @property
    def digits(self) -> int:
        """How many leading digits the error leaves in no doubt.

        >>> Estimate(mpf(3), mpf("1e-12")).digits
        11
        """
        if not (mp.isfinite(self.value) and mp.isfinite(self.error)):
            return 0
        if not self.error:
            return 10**9
        if not self.value:
            return 0
        return max(0, int((mp.mag(self.value) - mp.mag(self.error) - 2) * math.log10(2)))


Result: TypeAlias = Fraction | int | mpf | Estimate


def to_mpf(x: Fraction | int | mpf | arb | fmpq) -> mpf:
    """An exact number, or the midpoint of a ball, at the working precision."""
    if isinstance(x, arb):
        mantissa, exponent = x.mid().man_exp()
        return mpf((int(mantissa), int(exponent)))
    if isinstance(x, Fraction | fmpq):
        return mpf(int(x.numerator)) / int(x.denominator)
    return mpf(x)


def to_arb(x: Result) -> arb:
    """A number as a ball at the working precision."""
    if isinstance(x, Estimate):
        return to_arb(x.value) + arb(0, 1) * to_arb(x.error)
    if isinstance(x, Fraction | int):
        return arb(fmpq(x.numerator, x.denominator))
    if not mp.isfinite(x):
        return arb.nan()
    sign, mantissa, exponent, _ = mp.convert(x)._mpf_
    return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))


def spread(numbers: Iterable[object]) -> int:
    """Digits needed to tell these inputs from each other, from 0 and from 1.

    Below this precision two runs can agree merely because both lose the same small term.

    >>> spread([Fraction(1, 10**40), (Fraction(3), 2)])
    40
    """
    exact = list(_rationals(numbers))
    largest = max((x.numerator.bit_length() - x.denominator.bit_length() for x in exact), default=0)
    finest = max((x.denominator.bit_length() for x in exact), default=0)
    return int((max(0, largest) + finest) * math.log10(2))


def _rationals(numbers: Iterable[object]) -> Iterator[Fraction | int]:
    for x in numbers:
        if isinstance(x, tuple):
            yield from _rationals(x)
        elif isinstance(x, Fraction | int):
            yield x


def settle(compute: Callable[[], Result], digits: int, *, extra: int = 0) -> Fraction | Estimate:
    """Run `compute` at rising precision until two runs share `digits` digits and a few more.

    The first run has `extra` more digits than the guard alone would give. A floating zero never
    counts as agreement, since that is what total cancellation looks like. If the digits are out
    of reach, the error of the result says how many were reached.

    >>> tiny = settle(lambda: (1 + mpf(10) ** -80) - 1, 20)
    >>> mp.nstr(tiny.value, 20), tiny.digits >= 20
    ('1.0e-80', True)
    """
    extra += GUARD_DIGITS
    step = GUARD_DIGITS
    previous: mpf | None = None
    best: Estimate | None = None
    while True:
        with working_digits(digits + extra):
            try:
                result = compute()
            except ZeroDivisionError:  # a pivot that cancelled at this precision
                result = mp.nan
            if isinstance(result, Fraction | int):
                return Fraction(result)
            if isinstance(result, Estimate):
                return result
            if isinstance(result, float):
                raise TypeError("a float has no more digits to give; return an Estimate")
            if previous is not None and mp.isfinite(result) and mp.isfinite(previous):
                rounding = mp.eps * 10**step * (abs(result) or 1)
                best = Estimate(result, abs(result - previous) + rounding)
                if best.digits >= digits + 2:
                    return best
        if extra > _MOST_EXTRA_DIGITS:
            if best is None:
                raise OutOfReach("the computation is singular at every precision tried")
            return best
        step = GUARD_DIGITS if previous is None else 2 * extra
        previous = result
        extra += step
