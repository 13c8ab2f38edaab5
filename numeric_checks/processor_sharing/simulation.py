"""Seeded samples of the sojourn time and of the queue, by thinning.

Every interval has the confidence `CONFIDENCE`, by the normal approximation or, for a distribution
function, by the Dvoretzky-Kiefer-Wolfowitz inequality.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from statistics import NormalDist

from mpmath import mpf

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import Estimate, working_digits
from numeric_checks.processor_sharing.expressions import Rate
from numeric_checks.processor_sharing.fluid import fluid_sojourn
from numeric_checks.processor_sharing.rates import initial_jobs, require_nonnegative
from numeric_checks.processor_sharing.table import Array, Table, tabulate

CONFIDENCE = 0.9999
_MOST_EVENTS = 2e10


def sample_sojourns(
    *,
    lam: Rate,
    mu: Rate,
    q0: Fraction,
    x: Fraction,
    eta: int = 1,
    tagged: bool = False,
    runs: int = 10_000,
    seed: int = 0,
) -> Array:
    """Independent values of T_eta(x). Those in the atom are all one and the same double."""
    import numpy as np

    jobs = initial_jobs(q0, eta)
    with working_digits(15):
        horizon = 1.5 * float(fluid_sojourn(lam=lam, mu=mu, q0=q0, x=x))
    while horizon:
        if not horizon < 1e100:
            raise OutOfReach("the sojourn time is too long to simulate")
        table = tabulate(lam, mu, Fraction(horizon), eta)
        # All runs start afresh if one outlasts the table; redoing that one alone would bias it.
        sojourns, _ = _paths(table, jobs, eta, tagged, float(x), [], runs, seed)
        if not np.isnan(sojourns).any():
            return sojourns
        horizon *= 2
    return np.zeros(runs)


def sample_queues(
    *,
    lam: Rate,
    mu: Rate,
    q0: Fraction,
    times: Sequence[Fraction],
    eta: int = 1,
    runs: int = 10_000,
    seed: int = 0,
) -> Array:
    """Q_eta at the given times, not divided by eta: a row for each path, a column for each time."""
    import numpy as np

    require_nonnegative(t=min(times))
    table = tabulate(lam, mu, max(times), eta)
    distinct, column = np.unique([float(t) for t in times], return_inverse=True)
    jobs = initial_jobs(q0, eta)
    return _paths(table, jobs, eta, False, math.inf, distinct.tolist(), runs, seed)[1][:, column]


def _paths(
    table: Table,
    jobs: int,
    eta: int,
    tagged: bool,
    x: float,
    times: list[float],
    runs: int,
    seed: int,
) -> tuple[Array, Array]:
    import numpy as np

    from numeric_checks.processor_sharing.thinning import paths

    if runs < 1:
        raise Undefined("a simulation needs at least one run")
    if runs * np.diff(table.edges) @ (table.lam[:, 0] + table.mu[:, 0]) > _MOST_EVENTS:
        raise OutOfReach("the simulation would take too many events")
    rng = np.random.default_rng(seed)
    bounds = abs(table.lam).sum(axis=1) + abs(table.mu).sum(axis=1)
    return paths(*table, bounds, jobs, float(eta), tagged, x, np.array(times, float), runs, rng)


def estimate_mean(samples: Array) -> Estimate:
    """The mean of independent samples; of booleans, a probability."""
    quantile = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    half_width = quantile * float(samples.std(ddof=1)) / math.sqrt(len(samples))
    if samples.dtype == bool:  # an event never seen may still have this much probability
        half_width += -math.log(1 - CONFIDENCE) / len(samples)
    return Estimate(mpf(float(samples.mean())), mpf(half_width))


def estimate_covariance(first: Array, second: Array) -> Estimate:
    """The covariance of paired samples."""
    correction = len(first) / (len(first) - 1)
    return estimate_mean((first - first.mean()) * (second - second.mean()) * correction)


def estimate_variance(samples: Array) -> Estimate:
    """The variance of independent samples."""
    return estimate_covariance(samples, samples)


def estimate_skewness(samples: Array) -> Estimate:
    """The skewness, with its interval from the influence function."""
    z = (samples - samples.mean()) / samples.std()
    return estimate_mean(z**3 - 3 * z - 1.5 * (z**3).mean() * (z**2 - 1))


def kolmogorov_distance(samples: Array, cdf: Callable[[Array], Array]) -> Estimate:
    """The largest gap between the sampled law and `cdf`, which takes arrays and may have jumps.

    A jump within a relative 1e-12 of a sample counts as lying on it.
    """
    import numpy as np

    values, counts = np.unique(samples, return_counts=True)
    upto, nudge = counts.cumsum() / len(samples), 1e-12 * np.abs(values) + 1e-300
    gaps = [upto - cdf(values + nudge), upto - counts / len(samples) - cdf(values - nudge)]
    half_width = math.sqrt(math.log(2 / (1 - CONFIDENCE)) / (2 * len(samples)))
    return Estimate(mpf(float(np.abs(gaps).max())), mpf(half_width))
