"""The best way to share a given mean service capacity between the phases."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache
from typing import Unpack

from mpmath import mp, mpf

from numeric_checks.fluctuating_load.model import Parameters, Queue, solve
from numeric_checks.methods.precision import Estimate, working_digits

_DIGITS = 17
_GRID = 16


def best_mean_jobs(**model: Unpack[Parameters]) -> Estimate | int:
    """The least E[N] over all mu_l, mu_h >= 0 with the same mean mu_a, to about 15 digits.

    The best point of a grid is refined by halving. The error is a bound if E[N] is convex in the
    split, which is observed and not proved.
    """
    queue = Queue.of(**model)
    return _least_mean(queue) if queue.lam_a else 0


@lru_cache(maxsize=32)
def _least_mean(queue: Queue) -> Estimate:
    p_l, p_h = queue.shares

    @cache
    def mean(part: Fraction) -> mpf:
        """E[N] when phase H has this part of the capacity."""
        low = queue.low._replace(mu=(1 - part) * queue.mu_a / p_l)
        high = queue.high._replace(mu=part * queue.mu_a / p_h)
        return mp.fsum(solve((low, high)).factorial_moment(1))

    with working_digits(_DIGITS + 8):
        step = Fraction(1, _GRID)
        best = min((k * step for k in range(_GRID + 1)), key=mean)
        while True:
            step /= 2
            near = [best + k * step for k in range(-2, 3) if 0 <= best + k * step <= 1]
            best = min(near, key=mean)
            tolerance = mean(best) / 10**_DIGITS
            # Between evenly spaced points a convex function dips by less than it varies on them.
            if max(map(mean, near)) - mean(best) < tolerance:
                return Estimate(mean(best), 2 * tolerance)
