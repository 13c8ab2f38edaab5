"""Roots of a continuous function inside a bracket, at any precision.

A root is accepted only between two points of opposite sign, never because the function is small,
so scaling the function or its argument changes nothing. Secant steps are safeguarded by bisection
as in Brent, Algorithms for Minimization without Derivatives, chapter 4.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, ctx

from numeric_checks.errors import OutOfReach


def enclose_root(f: Callable[[arb], arb], low: arb, high: arb) -> arb:
    """A ball that holds a root of `f`, a function in ball arithmetic.

    The ball is as narrow as the signs of `f` can be told at the precision in force. It is the
    indeterminate ball if they cannot be told at the two ends.
    """
    a, b = low.mid(), high.mid()
    fa, fb = f(a), f(b)
    if fa.is_zero() or fb.is_zero():
        return a if fa.is_zero() else b
    if fa * fb > 0:
        raise ValueError("the function has the same sign at both ends of the bracket")
    if not fa * fb < 0:
        return arb("nan")

    # b is the latest point, c the one before it, and the root lies between a and b.
    c, fc = a, fa
    steps = [abs(b - a), abs(b - a)]
    for _ in range(20 * ctx.prec + 1000):
        tolerance = abs(b) * arb(2) ** (3 - ctx.prec)
        if abs(b - a) <= 2 * tolerance:
            return a.union(b)
        x = _secant(b, fb, c, fc, toward=a, least=tolerance)
        if _spans_scales(a, b) or not ((x - a) * (x - b) < 0 and 2 * abs(x - b) < steps[-2]):
            x = _middle(a, b, first=(high - low).mid())
        fx = f(x)
        if fx.is_zero():
            return x
        if not (fx > 0 or fx < 0):
            return _nearest_sign(f, x, a, fa).union(_nearest_sign(f, x, b, fb))
        steps.append(abs(x - b))
        if (fx > 0) != (fb > 0):  # a product of wide balls may have no sign
            a, fa = b, fb
        c, fc, b, fb = b, fb, x, fx
    raise OutOfReach("the bracket around a root did not close")


def _secant(b: arb, fb: arb, c: arb, fc: arb, *, toward: arb, least: arb) -> arb:
    """The secant step from b, lengthened if too short so that it can cross the root."""
    step = (fb.mid() * (c - b).mid() / (fb.mid() - fc.mid())).mid()
    if abs(step) < least:
        step = least if toward > b else -least
    return (b + step).mid()


def _spans_scales(a: arb, b: arb) -> bool:
    return not (a * b > 0 and abs(a) < 4 * abs(b) and abs(b) < 4 * abs(a))


def _middle(a: arb, b: arb, *, first: arb) -> arb:
    """Bisect, on a log scale while the order of magnitude of the root is unknown."""
    if a * b < 0:
        return arb(0)
    if a.is_zero() or b.is_zero():
        # The distance from zero, as a share of the first bracket, is squared at each try.
        return ((a + b) * abs((a + b) / first) / 2).mid()
    if _spans_scales(a, b):
        return ((a * b).sqrt() * a.sgn()).mid()
    return ((a + b) / 2).mid()


def _nearest_sign(f: Callable[[arb], arb], x: arb, end: arb, at_end: arb) -> arb:
    """A point near x, on the side of `end`, where `f` certainly has the sign that it has there."""
    bits = 4
    while bits < ctx.prec:
        step = abs(end if x.is_zero() else x) * arb(2) ** (bits - ctx.prec)
        if not step < abs(end - x):
            break
        point = (x + step * (end - x).sgn()).mid()
        if f(point) * at_end > 0:
            return point
        bits += max(4, bits // 4)
    return end
