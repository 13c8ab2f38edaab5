"""Seeded sample paths of the controlled queue, event by event."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import fmean, stdev

from mpmath import mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate

_MOST_EVENTS = 5_000_000
_BATCHES = 20
_STUDENT_T = 3.8835  # two-sided 99.9%, with _BATCHES - 1 degrees of freedom


@dataclass
class SamplePath:
    """Step functions: from times[k] until the next time there are jobs[k] jobs at speeds[k]."""

    times: list[float] = field(default_factory=list)
    jobs: list[int] = field(default_factory=list)
    speeds: list[int] = field(default_factory=list)
    controls: list[float] = field(default_factory=list)  # also those that change nothing


def _states(
    lam: Fraction, mu: Fraction, nu: Fraction, s_max: int | float, horizon: float, seed: int
) -> Iterator[tuple[float, int, int, bool]]:
    """(time, jobs, speed, whether a control led here), from the empty queue at speed 0."""
    if (2 * lam + nu) * horizon > _MOST_EVENTS:
        raise OutOfReach(f"the path would have more than {_MOST_EVENTS} events")
    draws, arrival, service, control = random.Random(seed), float(lam), float(mu), float(nu)
    time, jobs, speed, controlled = 0.0, 0, 0, False
    while time < horizon:
        yield time, jobs, speed, controlled
        total = control + arrival + (speed * service if jobs else 0)
        time += draws.expovariate(total)
        pick = draws.random() * total
        controlled = pick < control
        if controlled:
            speed = int(min(jobs, s_max))
        else:
            jobs += 1 if pick < control + arrival or not jobs else -1


def sample_path(
    *,
    lam: Fraction,
    mu: Fraction,
    nu: Fraction,
    s_max: int | float = math.inf,
    horizon: float,
    seed: int,
) -> SamplePath:
    """A path from the empty queue at speed 0, with a last point at the horizon.

    To see the fluid cycles take a small nu and a horizon near 10/nu, and scale time and jobs (and
    for s_max = inf the speed) by nu.
    """
    path = SamplePath()
    for time, jobs, speed, controlled in _states(lam, mu, nu, s_max, horizon, seed):
        path.times.append(time)
        path.jobs.append(jobs)
        path.speeds.append(speed)
        if controlled:
            path.controls.append(time)
    path.times.append(float(horizon))
    path.jobs += path.jobs[-1:]
    path.speeds += path.speeds[-1:]
    return path


def simulated_mean_jobs(
    *,
    lam: Fraction,
    mu: Fraction,
    nu: Fraction,
    s_max: int | float = math.inf,
    horizon: float,
    seed: int,
) -> Estimate:
    """The time average of Q, with a 99.9% batch-means interval.

    One more batch warms up. Each of the 21 must be much longer than the queue's memory.
    """
    path = sample_path(lam=lam, mu=mu, nu=nu, s_max=s_max, horizon=horizon, seed=seed)
    width = float(horizon) / (_BATCHES + 1)
    means = [0.0] * (_BATCHES + 1)
    for start, end, jobs in zip(path.times, path.times[1:], path.jobs, strict=False):
        for batch in range(int(start / width), min(int(end / width), _BATCHES) + 1):
            overlap = min(end, (batch + 1) * width) - max(start, batch * width)
            means[batch] += jobs * overlap / width
    half_width = _STUDENT_T * stdev(means[1:]) / math.sqrt(_BATCHES)
    return Estimate(mpf(fmean(means[1:])), mpf(half_width))
