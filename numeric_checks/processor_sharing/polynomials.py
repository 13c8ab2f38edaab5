"""Polynomials on [-1, 1] that stand in for smooth functions, and where they change sign."""

from __future__ import annotations

from itertools import pairwise

from flint import arb, arb_poly, ctx

LEFT, RIGHT = arb(-1), arb(1)
UNIT = arb(0, 1)


def size(p: arb_poly) -> arb:
    """A bound on |p| over [-1, 1]."""
    return p(UNIT).abs_upper()


def trimmed(p: arb_poly, negligible: arb) -> arb_poly:
    """The polynomial without the last coefficients that are too small to matter."""
    length = p.length()
    while length > 1 and p[length - 1].abs_upper() <= negligible:
        length -= 1
    return p.truncate(length)


def restricted(p: arb_poly, lo: arb, hi: arb) -> arb_poly:
    """The part of p over [lo, hi], stretched to [-1, 1]."""
    if p.degree() < 1 or (lo == LEFT and hi == RIGHT):
        return p
    return p(arb_poly([((lo + hi) / 2).mid(), ((hi - lo) / 2).mid()]))


def accumulated(p: arb_poly, length: arb, start: arb | int = 0) -> arb_poly:
    """`start` plus the running integral of p, when [-1, 1] stands for an interval this long."""
    integral = p.integral() * (length / 2).mid()
    return integral + (start - integral(LEFT)).mid()


def crossing(p: arb_poly, lo: arb, hi: arb) -> arb:
    """The zero of p between two points of opposite sign, by Newton's method in a bracket."""
    slope, rising = p.derivative(), p(hi).mid() > 0
    u, close = ((lo + hi) / 2).mid(), arb(2) ** (8 - ctx.prec)
    for _ in range(2 * ctx.prec):
        value = p(u).mid()
        if value == 0:
            break
        lo, hi = (lo, u) if (value > 0) == rising else (u, hi)
        newton = (u - value / slope(u).mid()).mid()
        if abs(newton - u) < close or hi - lo < close:
            break
        u = newton if lo < newton < hi else ((lo + hi) / 2).mid()
    return u


def sign_runs(p: arb_poly, noise: arb) -> list[tuple[arb, arb, int]]:
    """Cut [-1, 1] at the zeros of p, double ones too, into runs (lo, hi, sign).

    Values within `noise` count as zero, and the sign is 0 only if p vanishes throughout.

    >>> [sign for _, _, sign in sign_runs(arb_poly([0, 0, 1, -2]), arb("1e-12"))]
    [1, 1, -1]
    """
    runs: list[tuple[arb, arb, int]] = []
    for lo, hi in pairwise([LEFT, *_zeros(p, noise), RIGHT]):
        value = max((p(u).mid() for u in (lo, ((lo + hi) / 2).mid(), hi)), key=abs)
        if abs(value) > noise:
            runs.append((runs[-1][1] if runs else LEFT, hi, 1 if value > 0 else -1))
    if not runs:
        return [(LEFT, RIGHT, 0)]
    return [*runs[:-1], (runs[-1][0], RIGHT, runs[-1][2])]


def _zeros(p: arb_poly, noise: arb, depth: int = 2) -> list[arb]:
    """Zeros inside (-1, 1), found between those of the derivative (Rolle's theorem).

    A multiple zero is then a simple zero of some derivative, and so loses no digits.
    """
    if size(p) <= noise:
        return []
    derivatives = [p]
    while not derivatives[-1](UNIT).abs_lower() > noise and derivatives[-1].degree() > 0:
        if len(derivatives) > depth:
            left = _zeros(restricted(p, LEFT, arb(0)), noise, depth + 1)
            right = _zeros(restricted(p, arb(0), RIGHT), noise, depth + 1)
            middle = [arb(0)] if abs(p[0].mid()) <= noise else []
            return [*(((u - 1) / 2).mid() for u in left), *middle] + [
                ((u + 1) / 2).mid() for u in right
            ]
        derivatives.append(derivatives[-1].derivative())
    zeros: list[arb] = []
    for q in reversed(derivatives[:-1]):
        knots, zeros = [(u, q(u).mid()) for u in (LEFT, *zeros, RIGHT)], []
        for (lo, before), (hi, after) in pairwise(knots):
            if abs(after) <= noise:
                zeros += [hi] if hi < RIGHT else []
            elif abs(before) > noise and (before > 0) != (after > 0):
                zeros.append(crossing(q, lo, hi))
    return zeros
