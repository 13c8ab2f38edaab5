"""The area under Q1 when lam = mu varies with time and the queue starts empty.

Then Q1(t) is |W(A(t))| in law, so the moments of its area are integrals of Gaussian moments.
They have square-root singularities at the edges, which the tanh-sinh rule absorbs.
"""

from __future__ import annotations

import math

from flint import arb, arb_poly

from numeric_checks.processor_sharing.fluid_path import Stretch
from numeric_checks.processor_sharing.polynomials import RIGHT, accumulated
from numeric_checks.processor_sharing.service import Noise

_MOST_PAIRS = 1_000_000


def varying_area_moments(stretches: list[Stretch], after: Noise, bits: int) -> tuple[arb, arb, arb]:
    """Mean, variance and their relative error, for critical stretches and one overload `after`."""
    clocks, total = [], arb(0)
    for stretch in stretches:
        length = stretch.end - stretch.start
        clocks.append((accumulated(stretch.activity, length, total), length / 2))
        total = clocks[-1][0](RIGHT).mid()
    span = math.asinh(bits * math.log(2) / math.pi) + 0.2
    most = int(math.sqrt(_MOST_PAIRS / (len(clocks) * (len(clocks) + 1) / 2)) / 2)
    count = max(min(bits * 3 // 5, most * 4 // 5), 6)
    before = _moments(clocks, total, after, _rule(count, span))
    while True:
        count = max(count * 5 // 4, count + 2)
        mean, variance = _moments(clocks, total, after, _rule(count, span))
        error = max(abs(mean / before[0] - 1).upper(), abs(variance / before[1] - 1).upper())
        if error < arb(2) ** -bits or count * 5 // 4 > most:
            return mean, variance, 4 * error + arb(2) ** -bits
        before = mean, variance


def _rule(count: int, span: float) -> list[tuple[arb, arb]]:
    """Tanh-sinh nodes and weights on [-1, 1], `count` on each side."""
    h, rule = arb(span / count), []
    for k in range(-count, count + 1):
        angle = arb.pi() / 2 * (k * h).sinh()
        weight = h * arb.pi() / 2 * (k * h).cosh() / angle.cosh() ** 2
        rule.append((angle.tanh().mid(), weight.mid()))
    return rule


def _product(a: arb, b: arb) -> arb:
    """(pi/2) E|W(a) W(b)| for a <= b."""
    if not a > 0:
        return arb(0)
    root, gap = a.sqrt(), (b - a).nonnegative_part().mid().sqrt()
    return root * gap + a * arb.atan2(root, gap)


def _moments(
    clocks: list[tuple[arb_poly, arb]], total: arb, after: Noise, rule: list[tuple[arb, arb]]
) -> tuple[arb, arb]:
    earlier: list[tuple[arb, arb]] = []
    pairs = arb(0)
    for clock, half in clocks:
        here = [(abs(clock(u).mid()), w * half) for u, w in rule]
        for (u, _), (b, weight) in zip(rule, here, strict=True):
            part = ((u + 1) / 2).mid()
            own = sum(w * _product(clock(part * (v + 1) - 1).mid(), b) for v, w in rule)
            pairs += weight * (own * part * half + sum(w * _product(a, b) for a, w in earlier))
        earlier += here
    h = after.weight
    pairs += h * sum(w * _product(a, total) for a, w in earlier)
    mean = (2 / arb.pi()).sqrt() * (sum(w * a.sqrt() for a, w in earlier) + h * total.sqrt())
    square = 4 / arb.pi() * pairs + h * h * total + after.area_variance
    return mean.mid(), (square - mean * mean).mid()
