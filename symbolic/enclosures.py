"""Certified values of the two terms that have no formula: roots and series coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly

Number = fmpq | arb


class Singular(ArithmeticError):
    """The formula has no value at this point, though the quantity may have one."""


def _real_roots(coefficients: Sequence[Any]) -> list[Number] | None:
    if all(isinstance(c, fmpq) for c in coefficients):
        found: list[Number] = []
        for f, _ in fmpq_poly(list(coefficients)).factor()[1]:
            if f.degree() == 1:
                found.append(-f[0] / f[1])
            else:
                isolated: list[Any] = f.complex_roots()
                found += [x.real for x, _ in isolated if x.imag == 0]
        return found
    try:
        roots = acb_poly(list(coefficients)).roots(tol=arb(2) ** (-3 * ctx.prec // 4))
    except ValueError:
        return None
    return [x.real for x in roots if x.imag.contains(0)]


def root_between(
    coefficients: Sequence[Number], low: Number | float, high: Number | float
) -> Number:
    """The one root in an open interval; not a number if the precision does not isolate it."""
    roots = _real_roots(coefficients)
    if roots is None:
        return arb.nan()
    low, high = (arb(end) if isinstance(end, float) else end for end in (low, high))
    possible = [x for x in roots if not (x <= low or x >= high)]
    if not all(low < x < high for x in possible):
        return arb.nan()
    if len(possible) != 1:
        raise Singular(f"the polynomial has {len(possible)} roots in its interval")
    return possible[0]


def _without_zero(coefficients: list[Number], zero: Number) -> list[Number]:
    """Divide by z - zero, from the top down, which is stable for a zero in the unit disc."""
    quotient = coefficients[-1:]
    for c in coefficients[-2:0:-1]:
        quotient.append(c + zero * quotient[-1])
    return quotient[::-1]


def series_coefficient(top: list[Any], bottom: list[Any], n: int, zeros: list[Number]) -> Number:
    """[z^n] top/bottom in log n steps, after dividing both by their common zeros.

    The method is Bostan and Mori's: multiply through by bottom(-z), and keep every other term.
    """
    for zero in zeros:
        top, bottom = _without_zero(top, zero), _without_zero(bottom, zero)
    if bottom[0] == 0:
        raise Singular("the series has a pole at 0")
    rational = all(isinstance(c, fmpq) for c in top + bottom)
    if rational and (fmpq_poly(top) % fmpq_poly(bottom)).is_zero():
        quotient = fmpq_poly(top) // fmpq_poly(bottom)
        return quotient[n] if n <= quotient.degree() else fmpq(0)
    kind: Any = fmpq_poly if rational and n < 200 else arb_poly
    top, bottom = [c / bottom[0] for c in top], [c / bottom[0] for c in bottom]
    while n:
        mirrored = kind([-c if k % 2 else c for k, c in enumerate(bottom)])
        top = (kind(top) * mirrored).coeffs()[n % 2 :: 2]
        bottom = (kind(bottom) * mirrored).coeffs()[::2]
        n //= 2
    return top[0] / bottom[0] if top else fmpq(0)
