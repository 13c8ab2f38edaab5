"""Short bases of geometric sequences for smooth functions of an integer.

In the norm weighted by exp(-decay*n), the distance from z^n to the span of the z_m^n is a
Blaschke product. Zolotarev's points make that product uniformly small for 0 <= z <= 1, so the
span holds every mixture of such sequences (powers, logarithms, rational functions) with a number
of terms that grows only like digits * log(1/decay).

Floats suffice here: they choose a basis, and any basis near this one is as good.
"""

from __future__ import annotations

import math

from mpmath import mp

# Points per digit and per factor e of range, from the asymptotics of Zolotarev's numbers.
_DENSITY = 2 * math.log(10) / math.pi**2


def half_line_size(decay: float, digits: int) -> int:
    """How many sequences bring the Blaschke product down to 10^-digits."""
    return math.ceil(_DENSITY * digits * math.log(4 / math.tanh(decay / 4)))


def half_line_basis(decay: float, size: int) -> tuple[list[float], list[int]]:
    """Rates t of the sequences exp(-t*n), and as many n >= 0 at which to interpolate by them."""
    points = _zolotarev_points(math.tanh(decay / 4), size)
    return [2 * math.atanh(s) - decay / 2 for s in points], _sign_changes(points)


def interval_size(length: int, digits: int) -> int:
    """How many sequences serve for 0 <= n < length; at most `length`, which is then exact."""
    density = _DENSITY * digits
    if length < 10 * density:
        return length
    return 2 * math.ceil(density * (1 + math.log(length / density)))


def interval_basis(length: int, digits: int) -> tuple[list[float], list[int]]:
    """Rates of both signs, and nodes that crowd geometrically towards both ends."""
    density, half = _DENSITY * digits, interval_size(length, digits) // 2
    least = density / length
    points = [math.sqrt(s * s - least * least) for s in _zolotarev_points(least, half)]
    rates = [2 * math.atanh(s) for s in points]
    nodes = [-1]
    for k in range(half):
        place = length / (1 + math.exp((half - k - 0.5) / density)) if k > density else 0
        nodes.append(max(nodes[-1] + 1, int(place)))
    return rates + [-t for t in rates], nodes[1:] + [length - 1 - n for n in nodes[:0:-1]]


def _zolotarev_points(least: float, size: int) -> list[float]:
    """Jacobi's dn at equal steps, from 1 down to `least`, summed as a train of sech pulses."""
    quarter = math.pi / 2 / float(mp.agm(1, least))
    scale = float(mp.agm(1, math.sqrt(1 - least**2)))

    def dn(u: float) -> float:
        shifts = (abs(scale * (u - 2 * m * quarter)) for m in range(-20, 21))
        return scale * sum(1 / math.cosh(shift) for shift in shifts if shift < 700)

    return [dn((m + 0.5) * quarter / size) for m in range(size)]


def _sign_changes(points: list[float]) -> list[int]:
    """Where the first sequence orthogonal to the basis changes sign, by stationary phase.

    That sequence is the impulse response of the Blaschke product: frequency w arrives at the
    group delay, and the phase accumulated by then counts the sign changes.
    """
    import numpy as np

    s = np.array(points)[:, None]
    tangent = np.geomspace(1000, min(points) / 100, 2000)  # tan(w/2)
    delay = (s * (1 + tangent**2) / (s**2 + tangent**2)).sum(axis=0)
    phase = 2 * np.arctan(tangent / s).sum(axis=0)
    count = len(points) - (phase - 2 * np.arctan(tangent) * delay) / np.pi
    nodes = [-1]
    for place in np.interp(np.arange(len(points)) + 0.5, count, delay, left=0):
        nodes.append(max(nodes[-1] + 1, int(place)))
    return nodes[1:]
