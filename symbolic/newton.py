"""The one real root of a polynomial in an interval, certified without finding the others.

Descartes' rule of signs shows that the interval holds no second root. Newton's method, begun in
doubles, finds the root, and a last step in balls proves that it is there (Moore's interval
Newton test). Where either proof fails the result is not a number, which says nothing of the root.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from flint import arb, arb_poly, ctx

_ZERO, _ONE, _TWO = arb(0), arb(1), arb(2)
_X_PLUS_1 = arb_poly([1, 1])
_MOST_STEPS = 60


def only_root(low: arb, high: arb, *coefficients: arb) -> arb:
    """A ball around the only root with low < x < high. Coefficients run from the constant up.

    >>> print(only_root(arb(0), arb.pos_inf(), arb(-2), arb(0), arb(1)).str(10, radius=False))
    1.414213562
    >>> only_root(arb(-2), arb(2), arb(-2), arb(0), arb(1))
    nan
    """
    f = arb_poly(list(coefficients))
    if not (low.is_finite() and high.is_finite()):
        cauchy = (1 + sum(map(abs, coefficients)) / abs(coefficients[-1])).upper()
        low, high = low.max(-cauchy), high.min(cauchy)
    if not _changes_sign_once(f, low, high):
        return arb.nan()
    guess = _in_doubles([*map(float, reversed(coefficients))], float(low), float(high))
    root = _refined(f, arb(guess))
    return root if low < root < high else arb.nan()


def _changes_sign_once(f: arb_poly, low: arb, high: arb) -> bool:
    """Descartes' rule, after x = low + (high - low)/(1 + t) has mapped t > 0 onto the interval."""
    if not (low.is_zero() and high == _ONE):
        f = f(arb_poly([low, high - low]))
    signs = []
    for c in arb_poly(f.coeffs()[::-1])(_X_PLUS_1).coeffs():
        if c > _ZERO:
            signs.append(True)
        elif c < _ZERO:
            signs.append(False)
        elif not c.is_zero():
            return False
    return sum(map(bool.__ne__, signs, signs[1:])) == 1


def _in_doubles(descending: Sequence[float], low: float, high: float) -> float:
    """A guess by Newton's method, bisecting whenever a step would leave the bracket."""
    at_low = 0.0
    for c in descending:
        at_low = at_low * low + c
    x = (low + high) / 2
    for _ in range(_MOST_STEPS):
        value = slope = 0.0
        for c in descending:
            slope = slope * x + value
            value = value * x + c
        if (value < 0) == (at_low < 0):
            low = x
        else:
            high = x
        step = value / slope if slope else high - low
        if abs(step) < 1e-8 * abs(x):
            return x - step
        x = x - step if low < x - step < high else (low + high) / 2
    return x


@lru_cache(maxsize=8)
def _half_precision(bits: int) -> arb:
    return _TWO ** (-bits // 2)


def _refined(f: arb_poly, x: arb) -> arb:
    """If x - f(x)/f'(X) lies in a ball X around x, then it contains a root."""
    slope = f.derivative()
    # A step doubles the digits, so one this small is the last.
    small = abs(x) * _half_precision(ctx.prec)
    for _ in range(_MOST_STEPS):
        value = f(x)
        step = value / slope(x)
        if not abs(step) > small:
            around = arb(x, step.abs_upper() * _TWO)
            root = x - value / slope(around)
            return root if around.is_finite() and around.contains(root) else arb.nan()
        x = (x - step).mid()
    return arb.nan()
