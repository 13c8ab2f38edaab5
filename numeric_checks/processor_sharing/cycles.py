"""Rates that repeat, and what one cycle of them says about any later time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_poly
from mpmath import mp

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import spread, to_arb, working_digits
from numeric_checks.processor_sharing.expressions import (
    Expression,
    Rate,
    is_smooth,
    oscillates,
    tolerance,
    value,
)
from numeric_checks.processor_sharing.fluid_path import stretches
from numeric_checks.processor_sharing.long_run import frequency, last_branches
from numeric_checks.processor_sharing.polynomials import RIGHT, accumulated, size
from numeric_checks.processor_sharing.rates import Step, steps, steps_until

_ZERO = arb(0)


@dataclass(frozen=True)
class Cycle:
    """From `start` on, the rates repeat with this angular frequency."""

    lam: Rate
    mu: Rate
    start: arb
    omega: Expression

    def _length(self) -> arb:
        return (2 * arb.pi() / value(self.omega, None)).mid()

    @cached_property
    def length(self) -> arb:
        return self._length()

    def before(self) -> Iterator[Step]:
        """The steps up to the first cycle."""
        return steps(self.lam, self.mu, self.length, self.start)

    def first(self, time: arb) -> Iterator[Step]:
        """The steps over the beginning of the first cycle."""
        return steps(self.lam, self.mu, self.length, (self.start + time).mid(), self.start)

    @cached_property
    def whole(self) -> list[Step]:
        return list(self.first(self.length))

    @cached_property
    def totals(self) -> list[arb]:
        """As `integrals` gives them. A net input within the noise is 0."""
        arrivals, services, gain, noise = _totals(self.whole)
        # Breakpoints are rounded, and so are the ends of the cycle.
        steepest = max(size(step.drift.poly) for step in self.whole)
        noise = (noise + steepest * (self.start + self.length) * tolerance()).upper()
        return [arrivals, services, gain if abs(gain) > noise else _ZERO, noise]

    @property
    def gain(self) -> arb:
        return self.totals[2]

    @property
    def noise(self) -> arb:
        return self.totals[3]

    @cached_property
    def from_empty(self) -> arb:
        """The level after a cycle that began with no fluid."""
        return _level_after(self.whole, _ZERO)

    @property
    def dip(self) -> arb:
        """How far the net input falls below 0 within a cycle."""
        return (self.from_empty - self.gain).mid()

    def fold(self, t: Fraction) -> tuple[int, arb]:
        """The whole cycles up to time t, and the time that is left."""
        with working_digits(mp.dps + spread([t])):
            time, length = to_arb(t) - self.start, self._length()
            count = whole_part(time / length * (1 + tolerance()))
            rest = time - count * length
            return count, rest.mid() if rest > time * tolerance() else _ZERO


def whole_part(x: arb) -> int:
    """The floor of a ball's midpoint, to the working precision."""
    mantissa, exponent = map(int, x.mid().man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def cycle_of(lam: Rate, mu: Rate) -> Cycle | None:
    """The cycle of rates that are periodic from 0, or from their last breakpoint."""
    if not (oscillates(lam) or oscillates(mu)):
        return None
    if (omega := frequency(lam, mu)) is not None:
        return Cycle(lam, mu, _ZERO, omega)
    with suppress(Undefined, OutOfReach):  # perhaps at a time that will not matter
        last = None if is_smooth(lam) and is_smooth(mu) else last_branches(lam, mu)
        if last and (omega := frequency(*last[1:])) is not None:
            return Cycle(lam, mu, last[0], omega)
    return None


def _folded(lam: Rate, mu: Rate, t: Fraction) -> tuple[Cycle, int, arb] | None:
    if cycle := cycle_of(lam, mu):
        count, rest = cycle.fold(t)
        if count > 2:
            return cycle, count, rest
    return None


def _totals(over: Iterable[Step]) -> list[arb]:
    totals = [_ZERO] * 4
    for step in over:
        for i, p in enumerate([step.lam, step.mu, step.drift.poly, arb_poly([step.drift.noise])]):
            totals[i] += accumulated(p, step.end - step.start)(RIGHT)
    return [total.mid() for total in totals]


def integrals(lam: Rate, mu: Rate, t: Fraction) -> list[arb]:
    """The integrals over (0, t) of lam, mu and lam - mu, and the noise in the last."""
    if (folded := _folded(lam, mu, t)) is None:
        return _totals(steps_until(lam, mu, t))
    cycle, count, rest = folded
    parts = zip(_totals(cycle.before()), cycle.totals, _totals(cycle.first(rest)), strict=True)
    return [(before + count * each + after).mid() for before, each, after in parts]


def _level_after(over: Iterable[Step], level: arb, noise: arb = _ZERO) -> arb:
    last = deque(stretches(over, level, noise=noise), maxlen=1)
    return last[0].last if last else level


def level_at(lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> arb:
    """The fluid level. A cycle takes q to max(q + gain, from_empty), which is easily iterated."""
    if (folded := _folded(lam, mu, t)) is None:
        return _level_after(steps_until(lam, mu, t), to_arb(q0))
    cycle, count, rest = folded
    level = _level_after(cycle.before(), to_arb(q0))
    kept = level + count * cycle.gain
    fresh = cycle.from_empty + (count - 1) * cycle.gain.max(0)
    noise = (level * tolerance() + count * cycle.noise).upper()
    level = kept if kept - fresh > noise else fresh
    return _level_after(cycle.first(rest), level.mid(), noise)
