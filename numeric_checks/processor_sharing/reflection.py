"""The area under a Brownian noise that is reflected at given times and over given stretches.

Between two underloads the diffusion limit Q1 moves freely while the fluid is positive, is
replaced by its positive part where the fluid touches 0, and is reflected Brownian motion while
the load is critical. Its law, and the mean area gathered on the way to each value, are carried
from leg to leg on Gauss-Legendre nodes (Nystrom's method), with an atom at 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from flint import arb, arb_mat, ctx

from numeric_checks.errors import OutOfReach
from numeric_checks.processor_sharing.service import Noise

_MOST_KERNEL_ENTRIES = 3_000_000
_MOST_NODES = 20_000


@dataclass(frozen=True)
class Leg:
    """An overload period, or a critical stretch at constant rates, with its free noise."""

    critical: bool
    noise: Noise


def reachable_bits(legs: list[Leg], wanted: int) -> int:
    """The accuracy, up to that wanted, that `area_moments` can afford."""
    crossed = legs[1:-1]
    kernels = {
        (leg.critical, round(float(leg.noise.variance.log()), 9))
        for leg in crossed
        if leg.noise.variance > 0
    }
    cost = sum(8 if critical else 1 for critical, _ in kernels) + len(crossed) / 20
    bits = wanted
    while bits >= 16:
        nodes = sum(count for _, _, count in _panels(legs, bits))
        if nodes <= _MOST_NODES and cost * nodes**2 <= _MOST_KERNEL_ENTRIES:
            return bits
        bits = bits * 7 // 8
    raise OutOfReach("the fluid touches 0 too often, or at too unequal intervals")


def _panels(legs: list[Leg], bits: int) -> list[tuple[arb, arb, int]]:
    """Intervals and numbers of nodes that resolve the narrowest kernel out to the widest tail."""
    variances = [leg.noise.variance for leg in legs[:-1] if leg.noise.variance > 0]
    if not variances:
        return []
    reach = math.sqrt(2 * math.log(2) * (bits + 10))
    top, narrowest = (reach * sum(variances, arb(0)).sqrt()).mid(), min(variances).sqrt()
    layer = (reach * legs[-1].noise.variance.sqrt()).mid()
    edges = [arb(0), top]
    if legs[-1].critical and 0 < layer < reach * narrowest:
        edges.insert(1, layer)
    widths = [min(float((hi - lo) / narrowest), 1e9) for lo, hi in pairwise(edges)]
    return [
        (lo, hi, int(reach * (0.37 * max(width, reach) + 0.12 * reach)) + 8)
        for (lo, hi), width in zip(pairwise(edges), widths, strict=True)
    ]


@lru_cache(maxsize=16)
def _gauss(count: int, _prec: int) -> list[tuple[arb, arb]]:
    half = [arb.legendre_p_root(count, k, weight=True) for k in range((count + 1) // 2)]
    return half + [(-u, w) for u, w in half[: count // 2]]


def area_moments(legs: list[Leg], bits: int) -> tuple[arb, arb]:
    """The mean and variance of the weighted area over successive legs, starting from Q1 = 0."""
    grid = [
        ((lo + (hi - lo) * (1 + u) / 2).mid(), ((hi - lo) * w / 2).mid())
        for lo, hi, count in _panels(legs, bits)
        for u, w in _gauss(count, ctx.prec)
    ]
    states, mass, area = [arb(0)], [arb(1)], [arb(0)]  # area[i] = E[area so far; Q1 = states[i]]
    mean = square = arb(0)
    kernels: dict[tuple[bool, int, str], tuple[arb_mat, arb_mat | None]] = {}
    for index, leg in enumerate(legs):
        gains = [_gain(leg, z) for z in states]
        for p, m, (first, second) in zip(mass, area, gains, strict=True):
            mean += p * first
            square += 2 * m * first + p * second
        if index == len(legs) - 1:
            break
        if leg.noise.variance == 0:
            area = [m + p * first for p, m, (first, _) in zip(mass, area, gains, strict=True)]
            continue
        key = leg.critical, len(states), leg.noise.variance.str(bits * 3 // 10 + 2, radius=False)
        if key not in kernels:
            kernels = {**dict(list(kernels.items())[-2:]), key: _kernels(leg, states, grid)}
        mass, area = _cross(leg, kernels[key], states, mass, area, grid)
        states = [arb(0), *(y for y, _ in grid)]
        mass.insert(0, 1 - sum(mass, arb(0)))
        area.insert(0, mean - sum(area, arb(0)))
    return mean.mid(), (square - mean * mean).mid()


def _tails(r: arb, v: arb, count: int) -> list[arb]:
    """The Normal(0, v) density at r, and its repeated integrals from r to infinity."""
    tails = [(-r * r / (2 * v)).exp() / (2 * arb.pi() * v).sqrt(), (r / (2 * v).sqrt()).erfc() / 2]
    for n in range(1, count):
        tails.append((v * tails[n - 1] - r * tails[n]) / n)
    return tails


def _gain(leg: Leg, z: arb) -> tuple[arb, arb]:
    """The first two moments of the area of one leg that starts at z.

    In a critical leg they solve u_v = u_zz/2 + z and u_v = u_zz/2 + 2*z*(the first), with
    u_z = 0 at z = 0, on the clock v of the noise's variance.
    """
    h, v = leg.noise.weight, leg.noise.variance
    if not leg.critical or v == 0:
        return h * z, h * z * h * z + leg.noise.area_variance
    j = _tails(z, v, 7)
    second = z * z * v * v + v**3 / 3 + 4 * (z * z * j[5] + z * j[6] + j[7])
    return h / v * (z * v + 4 * j[4]), (h / v) ** 2 * second


def _kernels(
    leg: Leg, states: list[arb], grid: list[tuple[arb, arb]]
) -> tuple[arb_mat, arb_mat | None]:
    """The density of going from z to y, and in a critical leg the mean area on such paths."""
    v = leg.noise.variance
    decay, peak = (-1 / (2 * v)).mid(), (2 * arb.pi() * v).rsqrt()
    free = [((y - z) * (y - z) * decay).exp() * peak for y, _ in grid for z in states]
    if not leg.critical:
        return arb_mat(len(grid), len(states), free), None
    density, area = [], []
    pairs = ((y, z) for y, _ in grid for z in states)
    for direct, (y, z) in zip(free, pairs, strict=True):
        j = _tails(y + z, v, 3)
        density.append(direct + j[0])
        area.append(((y + z) * (v * direct + j[2]) + (y * y + z * z) * j[1]) / 2 + j[3])
    return arb_mat(len(grid), len(states), density), arb_mat(len(grid), len(states), area)


def _cross(
    leg: Leg,
    kernels: tuple[arb_mat, arb_mat | None],
    states: list[arb],
    mass: list[arb],
    area: list[arb],
    grid: list[tuple[arb, arb]],
) -> tuple[list[arb], list[arb]]:
    """The mass and mean area at each node after the leg."""
    density, gathered = kernels
    noise, p = leg.noise, arb_mat(len(mass), 1, mass)
    arrived = (density * p).entries()
    if gathered is None:
        # Given the free move y - z, the area has the mean h*z + (c/v)*(y - z).
        slope = noise.covariance / noise.variance
        rows = zip(states, mass, area, strict=True)
        area = [m + (noise.weight - slope) * z * share for z, share, m in rows]
        extra = [slope * y * share for (y, _), share in zip(grid, arrived, strict=True)]
    else:
        extra = (gathered * p * (noise.weight / noise.variance)).entries()
    carried = (density * arb_mat(len(area), 1, area)).entries()
    return (
        [(w * share).mid() for (_, w), share in zip(grid, arrived, strict=True)],
        [(w * (a + b)).mid() for (_, w), a, b in zip(grid, carried, extra, strict=True)],
    )
