"""The fluid limit and its regimes, at any precision."""

from __future__ import annotations

from collections import deque
from fractions import Fraction
from functools import lru_cache

from flint import arb
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import to_arb, to_mpf
from numeric_checks.processor_sharing.cycles import cycle_of, level_at
from numeric_checks.processor_sharing.expressions import Rate, floor, shown, varies
from numeric_checks.processor_sharing.fluid_path import (
    Regime,
    Stretch,
    stretches,
    with_enough_digits,
)
from numeric_checks.processor_sharing.journey import journey, later_cycles
from numeric_checks.processor_sharing.long_run import NeverEmpty
from numeric_checks.processor_sharing.rates import (
    guarded,
    require_nonnegative,
    steps,
    steps_until,
)
from numeric_checks.processor_sharing.service import Served, serve

_MOST_STRETCHES_TO_DRAIN = 20_000
_LATEST_DRAIN = 10**100


def number(x: arb) -> mpf | int:
    """A ball's midpoint, with a true zero kept exact."""
    return 0 if x == 0 else to_mpf(x)


def path_until(lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> list[Stretch]:
    """The stretches of the fluid path over [0, t]."""
    require_nonnegative(lam=lam, mu=mu, q0=q0)
    with guarded(lam, mu, q0, t):
        return with_enough_digits(lambda: list(stretches(steps_until(lam, mu, t), to_arb(q0))))


def fluid_queue(*, lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> mpf | Fraction | int:
    """Q0(t), the solution of q' = lam - mu from q0, reflected at 0."""
    require_nonnegative(lam=lam, mu=mu, q0=q0, t=t)
    if not t:
        return q0
    with guarded(lam, mu, q0, t):
        level = with_enough_digits(lambda: level_at(lam, mu, q0, t))
        if 0 < level < floor() * 2**mp.prec and (varies(lam) or varies(mu)):
            raise OutOfReach("the fluid level is positive, but too small to be followed")
    return number(level)


def regimes(
    *, lam: Rate, mu: Rate, q0: Fraction, t: Fraction
) -> list[tuple[Regime, mpf | int, mpf | int]]:
    """The fluid path up to t as (regime, start, end), in order.

    "overloaded" means Q0 > 0; "underloaded" and "critical" mean Q0 = 0 with lam < mu (but for
    isolated times) and with lam = mu. Two overloaded periods in a row meet at a touch of 0.
    """
    periods: list[tuple[Regime, mpf | int, mpf | int]] = []
    for stretch in path_until(lam, mu, q0, t):
        start = number(stretch.start)
        touch = stretch.regime == "overloaded" and stretch.first == 0
        if periods and periods[-1][0] == stretch.regime and not touch:
            start = periods.pop()[1]
        periods.append((stretch.regime, start, number(stretch.end)))
    return periods


def overload_periods(
    *, lam: Rate, mu: Rate, q0: Fraction, t: Fraction
) -> list[tuple[mpf | int, mpf | int]]:
    """The periods (sigma_n, tau_n) in which Q0 > 0, the last one cut at t."""
    return [(a, b) for kind, a, b in regimes(lam=lam, mu=mu, q0=q0, t=t) if kind == "overloaded"]


@lru_cache(maxsize=256)
def _last_stretch(lam: Rate, mu: Rate, q0: Fraction, x: Fraction, _prec: int) -> Stretch:
    with guarded(lam, mu, q0, x):
        return deque(journey(lam, mu, q0, x, strict=False), maxlen=1)[0].stretch


def fluid_sojourn(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction) -> mpf | int:
    """T0(x), the time at which the integral of 1/(1 + Q0) reaches x."""
    require_nonnegative(lam=lam, mu=mu, q0=q0, x=x)
    return number(_last_stretch(lam, mu, q0, x, mp.prec).end) if x else 0


def fluid_queue_at_departure(
    *, lam: Rate, mu: Rate, q0: Fraction, x: Fraction
) -> mpf | Fraction | int:
    """Q0(T0(x)), which is also T0'(x) - 1."""
    require_nonnegative(lam=lam, mu=mu, q0=q0, x=x)
    if not x:
        return q0
    with guarded(lam, mu, q0, x):
        last = with_enough_digits(lambda: deque(journey(lam, mu, q0, x, strict=True), maxlen=1))
    return number(last[0].stretch.last)


def _until_empty(lam: Rate, mu: Rate, q0: Fraction) -> tuple[list[Stretch], list[Served]]:
    """The path up to the end of the first cycle if there is one, and the parts after that."""
    path: list[Stretch] = []
    cycle, never_empty = cycle_of(lam, mu), NeverEmpty(lam, mu)
    until = (cycle.start + cycle.length).mid() if cycle else None
    for stretch in stretches(steps(lam, mu, arb(1), until), to_arb(q0)):
        if stretch.regime != "overloaded":
            return path, []
        path.append(stretch)
        if stretch.last == 0:
            return path, []
        if not stretch.end.is_finite() or never_empty.follows_from(path):
            raise Undefined("the fluid never empties")
        if len(path) > _MOST_STRETCHES_TO_DRAIN or stretch.end > _LATEST_DRAIN:
            raise OutOfReach(
                f"the fluid has not emptied by t = {shown(stretch.end)}, if it ever does"
            )
    if not (cycle and cycle.gain < 0):
        raise Undefined("the fluid never empties")
    later = []
    for part in later_cycles(cycle, path[-1].last, arb.pos_inf(), arb(0)):
        later.append(part)
        if part.stretch.last == 0:
            break
    return path, later


def drain_time(*, lam: Rate, mu: Rate, q0: Fraction) -> mpf | int:
    """t_star = inf{t > 0: Q0(t) = 0}. A touch of 0 counts."""
    require_nonnegative(q0=q0)
    with guarded(lam, mu, q0):
        path, later = with_enough_digits(lambda: _until_empty(lam, mu, q0))
    return number((later[-1].stretch if later else path[-1]).end) if path else 0


def drain_size(*, lam: Rate, mu: Rate, q0: Fraction) -> mpf | int:
    """x_star, the service that a virtual job has attained at `drain_time`."""
    require_nonnegative(q0=q0)
    with guarded(lam, mu, q0):
        path, later = with_enough_digits(lambda: _until_empty(lam, mu, q0))
        size = sum((part.service for part in (*serve(path), *later)), arb(0))
    return number(size)
