"""Derivatives, integrals and infinite sums inside a formula, with an estimated error.

These serve a formula that is smooth and has one scale. A harder one belongs in an oracle.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from flint import arb, ctx, fmpq
from mpmath import mp, mpc, mpf

from symbolic.enclosures import Number

#: A sum is taken to be 0 only once a block this long has added nothing to it.
_LEADING_ZEROS = 512


def _widened(value: Number, error: Number) -> arb:
    return arb(value) + arb(0, abs(arb(error)).upper())


def derivative(f: Callable[[Any], Number], x: Number, order: int) -> arb:
    """Central differences at two steps, chosen to suit the accuracy with which f is known."""
    bits = min(ctx.prec, max(12, arb(f(x)).rel_accuracy_bits()))
    step = (abs(x) if x != 0 else fmpq(1)) / 2 ** (bits // (order + 2))

    def difference(h: Number) -> Number:
        terms = (
            (-1) ** k * math.comb(order, k) * f(x + (order - 2 * k) * h) for k in range(order + 1)
        )
        return sum(terms, start=fmpq(0)) / (2 * h) ** order

    fine = difference(step)
    return _widened(fine, fine - difference(2 * step))


def geometric_sum(term: Callable[[int], Number], start: int, most_terms: int) -> arb:
    """Sum in blocks of doubling length until one is negligible; a heavy tail gives a wide ball."""
    total, size, end = arb(0), 16, start
    while end - start < most_terms:
        terms = [arb(term(k)) for k in range(end, end + size)]
        total, weight = total + sum(terms), sum(map(abs, terms), start=arb(0))
        begun = not total.is_zero() or size >= _LEADING_ZEROS
        negligible = max(abs(total).upper() * arb(2) ** (20 - ctx.prec), total.rad())
        if begun and weight.upper() <= negligible:
            return _widened(total, weight)
        end += size
        size = end - start
    return arb.nan()


def integral(f: Callable[[Any], Number], low: Number | float, high: Number | float) -> arb:
    """Tanh-sinh quadrature, twice with different break points; their gap is the error."""

    def integrand(x: mpf) -> mpc:
        """The imaginary part carries the integrand's own error along."""
        mantissa, exponent = x.man_exp
        value = arb(f(int(mp.sign(x)) * abs(int(mantissa)) * fmpq(2) ** int(exponent)))
        return mpc(mpf(value.mid()), mpf(value.rad())) if value.is_finite() else mpc(0, mp.inf)

    with mp.workprec(ctx.prec):
        a, b = (mpf(x if isinstance(x, float) else arb(x).mid()) for x in (low, high))
        finite = [x for x in (a, b) if mp.isfinite(x)]
        if a == b:
            return arb(0)
        if len(finite) == 2:
            middle = (2 * a + b) / 3
        else:
            middle = sum(finite) + (-1 if mp.isfinite(b) else 1)
        whole, split = (mp.quad(integrand, cuts) for cuts in ([a, b], [a, middle, b]))
        error = abs(whole - split) + abs(split.imag) + abs(split) * mp.eps * 2**10
        return _widened(arb(split.real), arb(error)) if mp.isfinite(error) else arb.nan()
