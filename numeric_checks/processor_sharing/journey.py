"""The parts of the fluid path that a virtual job lives through, with cycles taken together.

A path that repeats is followed once and counted. Over cycles in which the fluid stays positive,
what one cycle gives is analytic in the level at its start. So it is interpolated by a polynomial
in the number of the cycle, and polynomials are summed exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import reduce

from flint import arb, arb_poly, ctx, fmpq
from mpmath import mp

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import to_arb, working_digits
from numeric_checks.processor_sharing.cycles import Cycle, cycle_of, whole_part
from numeric_checks.processor_sharing.expressions import Rate, shown, tolerance
from numeric_checks.processor_sharing.fluid_path import Stretch, stretches
from numeric_checks.processor_sharing.rates import MOST_STEPS, steps
from numeric_checks.processor_sharing.service import QUIET, Noise, Served, gather, serve, up_to

#: A block of cycles at most doubles or halves the level, so the cost grows with its logarithm.
_MOST_DOUBLINGS = 150


def journey(
    lam: Rate, mu: Rate, q0: Fraction, x: Fraction, *, strict: bool, noisy: bool = False
) -> Iterator[Served]:
    """The parts for a job of size x > 0. Only if `noisy` can `gather` carry noise through them."""
    cycle, size = cycle_of(lam, mu), to_arb(x).mid()
    until = (cycle.start + cycle.length).mid() if cycle else None
    path = stretches(steps(lam, mu, to_arb(x * (1 + q0)), until), to_arb(q0), strict=strict)
    given = arb(0)
    for part in up_to(serve(path), size):
        yield part
        given, stretch = (given + part.service).mid(), part.stretch
        if given >= size * (1 - tolerance()):
            return
        if not cycle and part.speed is not None and stretch.end < stretch.last * size * tolerance():
            raise Undefined(
                "the job never ends: the fluid grows so fast that the service attained levels "
                f"off at {shown(given)}"
            )
    assert cycle
    yield from later_cycles(cycle, stretch.last, size, given, strict=strict, noisy=noisy)


def later_cycles(
    cycle: Cycle, level: arb, size: arb, given: arb, *, strict: bool = True, noisy: bool = False
) -> Iterator[Served]:
    """The parts from the second cycle on, which starts at `level`, until `size` is given."""
    _require_few_doublings(cycle, level, size - given)
    done, peak = 1, level
    for _ in range(MOST_STEPS // len(cycle.whole)):
        left, noise = (size - given).mid(), (peak * tolerance() + cycle.noise).upper()
        if block := _block(cycle, level, left, noisy):
            count, parts = block
        else:
            path = stretches(cycle.whole, level, noise=noise, strict=strict)
            count, parts = 1, list(up_to(serve(path), left))
            if left.is_finite() and abs(parts[-1].stretch.last - level) <= noise:
                count, parts = _repeated(cycle, parts, left, noisy)
        yield from (_shifted(part, cycle, done) for part in parts)
        given = (given + sum(part.times * part.service for part in parts)).mid()
        if size.is_finite() and given >= size * (1 - tolerance()):
            return
        done, level = done + count, parts[-1].stretch.last
        peak = max(peak, level)
    raise OutOfReach(f"the fluid cannot be followed beyond its first {done} cycles")


def _require_few_doublings(cycle: Cycle, level: arb, service: arb) -> None:
    """On the clock of attained service, log(1 + q) has the slope lam - mu."""
    growth = abs(cycle.gain) / cycle.length * service
    if cycle.gain < 0:
        growth = min(growth.mid(), level.log1p().mid()) if service.is_finite() else level.log1p()
    if growth > _MOST_DOUBLINGS * math.log(2):
        raise OutOfReach(f"the fluid level changes by a factor of over 2^{_MOST_DOUBLINGS}")


def _shifted(part: Served, cycle: Cycle, cycles: int) -> Served:
    """The part so many cycles later, with its length kept to the full precision."""
    with working_digits(mp.dps + len(str(cycles))):
        start, end = (
            (t + cycles * cycle.length).mid() for t in (part.stretch.start, part.stretch.end)
        )
    return replace(part, stretch=replace(part.stretch, start=start, end=end))


def _repeated(
    cycle: Cycle, parts: list[Served], left: arb, noisy: bool
) -> tuple[int, list[Served]]:
    """As many copies as fit of a cycle that ends at the level at which it began.

    The copies are cut where an underload begins, so that no noise passes from one to the next.
    """
    count = whole_part(left / sum(part.service for part in parts))
    cut = next((i for i, part in enumerate(parts) if part.stretch.regime == "underloaded"), None)
    if count < 2 or (noisy and cut is None):
        return 1, parts
    head, tail = parts[: cut or 0], parts[cut or 0 :]
    copied = [*tail, *(_shifted(part, cycle, 1) for part in head)]
    return count, [
        *head,
        *(replace(part, times=count - 1) for part in copied),
        *(_shifted(part, cycle, count - 1) for part in tail),
    ]


def _block(cycle: Cycle, level: arb, left: arb, noisy: bool) -> tuple[int, list[Served]] | None:
    """Many cycles of positive fluid as one part, if that is less work than following them."""
    gain, room = cycle.gain, (level - cycle.dip - cycle.noise - level * tolerance()).mid()
    if not room > 0:
        return None
    # A cycle's integrals are singular only where 1 + q reaches 0: at least `gap` below the block.
    gap = (1 + room) / (2 if gain < 0 else 1)
    limits = [2 * left * (1 + level) / cycle.length] if left.is_finite() else []
    if gain != 0:
        limits.append((gap.min(room + gain) if gain < 0 else gap) / abs(gain))
    most = min(map(whole_part, limits))
    if most < 8:
        return None
    bits = (
        float((1 + 2 * gap / (most * abs(gain))).acosh()) / math.log(2) if gain != 0 else math.inf
    )
    nodes = math.ceil(ctx.prec / bits) + 1
    if most < 2 * nodes:
        return None
    places = [
        (most * (1 + (arb(2 * i + 1) / (2 * nodes)).cos_pi()) / 2).mid() for i in range(nodes)
    ]
    columns = zip(*(_one_cycle(cycle, level + k * gain, noisy) for k in places), strict=True)
    with working_digits(4 * mp.dps):  # powers of k cancel each other
        service, *noises = (arb_poly.interpolate(places, list(x), "newton") for x in columns)
        served = _summed(service)
        count = _most_within(served, left, most)
        noise = Noise(*(p(arb(count)).mid() for p in _gathered(*noises))) if noisy else None
        given, end = served(arb(count)).mid(), (cycle.start + count * cycle.length).mid()
    activity = arb_poly([(cycle.totals[0] + cycle.totals[1]) / cycle.length])
    last, slope = (level + count * gain).mid(), (gain / cycle.length).mid()
    stretch = Stretch("overloaded", cycle.start, end, level, last, activity, None, slope)
    return (count, [Served(stretch, given, None, noise)]) if count else None


def _one_cycle(cycle: Cycle, level: arb, noisy: bool) -> list[arb]:
    """The service in one cycle from this level, and the noise that it gathers from none."""
    parts = list(serve(stretches(cycle.whole, level)))
    noise = vars(reduce(gather, parts, QUIET)).values() if noisy else ()
    return [sum((part.service for part in parts), arb(0)).mid(), *noise]


def _gathered(h: arb_poly, v: arb_poly, c: arb_poly, area: arb_poly) -> list[arb_poly]:
    """The noise after k cycles from that of the k-th alone, by the rule of `Noise.followed_by`."""
    variance = _summed(v)
    covariance = _summed(c + variance * h)
    return [_summed(h), variance, covariance, _summed(area + (2 * covariance + variance * h) * h)]


def _summed(p: arb_poly) -> arb_poly:
    """k -> p(0) + ... + p(k - 1). The Euler-Maclaurin formula ends, and so is exact."""
    term = total = p.integral()
    for m in range(1, p.length() + 1):
        term = term.derivative() * arb(fmpq(1, m))
        total += term * arb(fmpq.bernoulli(m))
    return total - total[0]


def _most_within(rising: arb_poly, bound: arb, most: int) -> int:
    """The largest k up to `most` at which the polynomial is within the bound."""
    low, high = 0, most + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if rising(arb(middle)).mid() > bound else (middle, high)
    return low
