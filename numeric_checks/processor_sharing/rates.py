"""The two rates as polynomials over successive steps of time.

A rate is examined only as far as the quantity asked for depends on it. Within that time it is
refused where it first goes negative.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_poly
from mpmath import mp

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import to_arb, working_digits
from numeric_checks.processor_sharing.expressions import (
    Branches,
    Fit,
    Rate,
    digits_in,
    longest_fit,
    shown,
    time_at,
    tolerance,
    value,
    varies,
)
from numeric_checks.processor_sharing.polynomials import LEFT, RIGHT, restricted, sign_runs

MOST_STEPS = 50_000


@dataclass(frozen=True)
class Step:
    """The rates over [start, end], as polynomials on [-1, 1]. Constant rates may never end."""

    start: arb
    end: arb
    lam: arb_poly
    mu: arb_poly
    drift: Fit  # lam - mu, cancelled as a formula so that a tiny difference keeps its digits
    fall: arb  # a ball that holds mu - lam throughout


def guarded(*inputs: Rate) -> AbstractContextManager[None]:
    """Raise the precision so that what counts as zero lies far below the digits in force."""
    return working_digits(mp.dps + 15 + 2 * digits_in(*inputs))


def require_nonnegative(**numbers: Rate) -> None:
    """Refuse a negative constant, by name."""
    for name, number in numbers.items():
        if isinstance(number, Fraction | int) and number < 0:
            when = " from t = 0" if name in ("lam", "mu") else ""
            raise Undefined(f"{name} = {number} is negative{when}")


def initial_jobs(q0: Fraction, eta: int) -> int:
    """The number of jobs with which the accelerated queue starts."""
    jobs = Fraction(q0) * eta
    if jobs.denominator != 1 or jobs < 0:
        raise Undefined(f"eta*q0 = {jobs} is not a whole number of jobs")
    return int(jobs)


def steps(
    lam: Rate, mu: Rate, scale: arb, until: arb | None = None, start: arb | None = None
) -> Iterator[Step]:
    """Steps from time 0 or `start`, up to `until` if given. The first is no longer than `scale`."""
    require_nonnegative(lam=lam, mu=mu)
    until = arb.pos_inf() if until is None else until
    start, length, hops = start or arb(0), scale.mid(), 0
    for _ in range(MOST_STEPS):
        if start >= until * (1 - tolerance()):
            return
        # Rounding can blur a singular point into a small region, so hops in a row grow.
        hop = (2**12 * 4**hops * tolerance() * (start if start > 0 else min(length, RIGHT))).mid()
        aim = min((start + max(length, hop)).mid(), until)
        branches = Branches(start, aim, hop)
        up, down = branches.pick(lam), branches.pick(mu)
        limit = min(branches.valid, aim if varies(up) or varies(down) else until)
        end, fits, hopped = longest_fit([up, down, up - down], start, limit, hop)
        hops = hops + 1 if hopped else 0
        if hops > 1 and not hop < start * tolerance().root(8):
            raise OutOfReach(f"the rates cannot be followed through t = {shown(start)}")
        if end < limit or hopped:
            length = ((end - start) * 5 / 4).mid()
        else:
            length = min((2 * length).mid(), (16 * (end - start) + length / 2).mid())
        span = start.union(end)
        u, name = min(
            (_first_negative(up, fits[0], span), "lam"),
            (_first_negative(down, fits[1], span), "mu"),
        )
        if u > LEFT:
            arrive, serve, drift = (restricted(found.poly, LEFT, u) for found in fits)
            stop, fall = time_at(u, start, end), -value(up - down, span)
            yield Step(start, stop, arrive, serve, Fit(drift, fits[2].noise), fall)
        if u < RIGHT:
            when = start if u == LEFT else time_at(u, start, end)
            raise Undefined(f"the rate {name} goes negative at t = {shown(when)}")
        start = end
    raise OutOfReach(f"the rates change too often to be followed beyond t = {shown(start)}")


def _first_negative(rate: Rate, found: Fit, span: arb) -> arb:
    if value(rate, span) > 0:
        return RIGHT
    return next((lo for lo, _, sign in sign_runs(*found) if sign < 0), RIGHT)


def steps_until(lam: Rate, mu: Rate, t: Fraction) -> Iterator[Step]:
    """Steps that cover [0, t] exactly."""
    require_nonnegative(t=t)
    return steps(lam, mu, to_arb(t), to_arb(t).mid())
