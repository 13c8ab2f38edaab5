"""The fluid level, q' = lam - mu reflected at 0, cut into stretches of one regime each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeVar

from flint import arb, arb_poly
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import working_digits
from numeric_checks.processor_sharing.expressions import shown, time_at, tolerance
from numeric_checks.processor_sharing.polynomials import (
    LEFT,
    RIGHT,
    UNIT,
    accumulated,
    crossing,
    restricted,
    sign_runs,
    size,
)
from numeric_checks.processor_sharing.rates import Step

Regime = Literal["overloaded", "critical", "underloaded"]
_T = TypeVar("_T")
_ZERO = arb(0)


@dataclass(frozen=True)
class Stretch:
    """A time in which the fluid is positive, or stays at 0 with lam = mu, or with lam < mu."""

    regime: Regime
    start: arb
    end: arb
    first: arb  # the level at the start: exactly 0 after the fluid empties or touches 0
    last: arb
    activity: arb_poly  # lam + mu
    level: arb_poly | None  # None if the rates are constant, and the level then has this slope:
    slope: arb = _ZERO


class _Faded(OutOfReach):
    """The level sank into the rounding noise gradually, and may never have reached 0."""


def with_enough_digits(compute: Callable[[], _T]) -> _T:
    """Raise the precision until a level that dies away, like exp(-t), can be told from 0."""
    for factor in (1, 3):
        try:
            with working_digits(factor * mp.dps):
                return compute()
        except _Faded:
            continue
    with working_digits(9 * mp.dps):
        return compute()


def stretches(
    steps: Iterable[Step], q0: arb, *, noise: arb = _ZERO, strict: bool = True
) -> Iterator[Stretch]:
    """The path from a level q0 that is known to within `noise`.

    Unless `strict`, a level that fades away may be taken for 0.
    """
    level = q0.mid()
    for step in steps:
        if level == 0:
            noise = _ZERO
        noise = (noise + level * tolerance()).upper()
        constant = max(step.lam.degree(), step.mu.degree(), step.drift.poly.degree()) < 1
        for stretch in (_straight if constant else _curved)(step, level, noise):
            emptied = stretch.first > 0 and stretch.last == 0
            if strict and emptied and stretch.first * tolerance().sqrt() < noise:
                raise _Faded(f"the fluid cannot be told from 0 near t = {shown(stretch.end)}")
            yield stretch
            level = stretch.last
        noise += step.drift.noise * (step.end - step.start)


def _straight(step: Step, level: arb, noise: arb) -> Iterator[Stretch]:
    start, end, activity = step.start, step.end, step.lam + step.mu
    slope = step.drift.poly[0] if size(step.drift.poly) > step.drift.noise else _ZERO
    if level > 0 or slope > 0:
        last = level if slope == 0 else (level + slope * (end - start)).mid()
        noise += abs(slope) * start * tolerance()
        if slope >= 0 or last >= -noise:
            last = _ZERO if slope < 0 and last <= noise else last
            yield Stretch("overloaded", start, end, level, last, activity, None, slope)
            return
        empty = (start - level / slope).mid()
        yield Stretch("overloaded", start, empty, level, _ZERO, activity, None, slope)
        start = empty
    regime: Regime = "critical" if slope == 0 else "underloaded"
    yield Stretch(regime, start, end, _ZERO, _ZERO, activity, None)


def _curved(step: Step, level: arb, noise: arb) -> Iterator[Stretch]:
    """Between sign changes of the drift the level is monotone, so a touch of 0 ends a run."""
    length, activity = step.end - step.start, step.lam + step.mu
    noise += step.drift.noise * length
    free = accumulated(step.drift.poly, length, level)

    def part(regime: Regime, lo: arb, hi: arb, first: arb = _ZERO, last: arb = _ZERO) -> Stretch:
        start, end = (time_at(u, step.start, step.end) for u in (lo, hi))
        path = restricted(free, lo, hi) if regime == "overloaded" else arb_poly([])
        return Stretch(regime, start, end, first, last, restricted(activity, lo, hi), path)

    if free(UNIT) > noise or (level > noise and level - step.fall * length > noise):
        yield part("overloaded", LEFT, RIGHT, level, free(RIGHT).mid())
        return
    for lo, hi, sign in sign_runs(*step.drift):
        if level == 0 and sign <= 0:
            yield part("underloaded" if sign else "critical", lo, hi)
            continue
        free += (level - free(lo)).mid()
        last = free(hi).mid()
        if sign < 0 and last < -noise:
            empty = crossing(free, lo, hi)
            yield part("overloaded", lo, empty, level)
            yield part("underloaded", empty, hi)
            level = _ZERO
        else:
            last = _ZERO if sign < 0 and last <= noise else last
            yield part("overloaded", lo, hi, level, last)
            level = last
