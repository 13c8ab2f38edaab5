"""Seeded simulation of jobs and of the queue of section 5.1.

With dx = 0 it is exact: each sojourn's passage work is drawn whole, and so is the last piece. With
dx > 0 it is the paper's: the work is cut into quanta dx (the last may be shorter), and the state
changes after the step that crosses a jump time, once for every jump time crossed.

Estimates carry the half-width of a 99.9% confidence interval.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from mpmath import mpf

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import Estimate
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model
from numeric_checks.service_variability.queue import require_stable
from numeric_checks.service_variability.work import Deterministic, Erlang, Pareto, Work
from numeric_checks.simulation.compiled import compiled

if TYPE_CHECKING:
    from numpy import int64
    from numpy.random import Generator
    from numpy.typing import NDArray

    from numeric_checks.service_variability.sampling import Arrays, Floats

CONFIDENCE = 0.999
_NORMAL_QUANTILE = 3.2905267314919
_BATCHES, _STUDENT_QUANTILE = 30, 3.6594050194663
_MOST_STEPS = 10**10
_EXACT = Fraction(0)


def simulate_service(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    work: Work,
    jobs: int,
    seed: int,
    dx: Fraction = _EXACT,
) -> tuple[Floats, NDArray[int64]]:
    """The service times of independent jobs, and their end states counted from 1."""
    model = checked_model(generator, mu, sigma)
    times, ends = _run(model, model.index(start, "start"), work, None, jobs, seed, dx)
    return times.copy(), ends + 1


def simulated_moment(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    work: Work,
    k: int,
    seed: int,
    jobs: int = 100_000,
    dx: Fraction = _EXACT,
) -> Estimate:
    """E[T^k]. A confidence interval needs E[T^2k] to be finite."""
    work.moment(2 * k)
    model = checked_model(generator, mu, sigma)
    powers = _run(model, model.index(start, "start"), work, None, jobs, seed, dx)[0] ** k
    return _interval(powers, _NORMAL_QUANTILE)


def simulated_probability(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    work: Work,
    seed: int,
    x: Fraction | float = math.inf,
    j: int | None = None,
    jobs: int = 100_000,
    dx: Fraction = _EXACT,
) -> Estimate:
    """P(T <= x); with j, P(T <= x, J(W) = j). The interval covers Wilson's."""
    model = checked_model(generator, mu, sigma)
    times, ends = _run(model, model.index(start, "start"), work, None, jobs, seed, dx)
    hits = times <= float(x) + abs(float(x)) * 1e-12  # rounding must not lose an atom at x
    if j is not None:
        hits &= ends == model.index(j, "j")
    share, slack = float(hits.mean()), _NORMAL_QUANTILE**2 / jobs
    return Estimate(mpf(share), mpf(math.sqrt(slack * share * (1 - share)) + slack))


def simulate_queue(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    work: Work,
    lam: Fraction,
    jobs: int,
    seed: int,
    dx: Fraction = _EXACT,
) -> Floats:
    """Response times of successive jobs in a FCFS queue that starts empty, in state 1."""
    return _run(checked_model(generator, mu, sigma), 0, work, lam, jobs, seed, dx)[0].copy()


def simulated_response(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    work: Work,
    lam: Fraction,
    seed: int,
    jobs: int = 1_000_000,
    dx: Fraction = _EXACT,
) -> Estimate:
    """The mean response time, from 30 batch means after one batch of warm-up.

    The interval holds if a batch far outlasts the busy periods and the environment's sojourns.
    """
    model = checked_model(generator, mu, sigma)
    work.moment(4)  # the variance of the mean response time needs it
    require_stable(model, work, lam)
    size = jobs // (_BATCHES + 1)
    if not size:
        raise Undefined(f"batch means need more than {_BATCHES} jobs")
    times = _run(model, 0, work, lam, jobs, seed, dx)[0][-size * _BATCHES :]
    return _interval(times.reshape(_BATCHES, size).mean(axis=1), _STUDENT_QUANTILE)


def sample_path(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    w: Fraction,
    seed: int,
    steps: int = 2000,
) -> Floats:
    """Rows (work done, time X, state in force counted from 1) of one job of size w, on a grid."""
    from numpy.random import default_rng

    from numeric_checks.service_variability.sampling import path

    model = checked_model(generator, mu, sigma)
    first = model.index(start, "start")
    rows = path(default_rng(seed), _arrays(model), first, steps, float(w / steps))
    rows[:, 2] += 1
    return rows


def _interval(values: Floats, quantile: float) -> Estimate:
    mean, error = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mpf(mean), mpf(quantile * error + 1e-12 * abs(mean)))


@lru_cache(maxsize=4)
def _run(
    model: Model, first: int, work: Work, lam: Fraction | None, jobs: int, seed: int, dx: Fraction
) -> tuple[Floats, NDArray[int64]]:
    import numpy as np

    from numeric_checks.service_variability.sampling import serve

    if jobs < 2 or dx < 0:
        raise Undefined("a simulation needs at least two jobs, and dx >= 0")
    rng = np.random.default_rng(seed)
    sizes = _sizes(rng, work, jobs)
    gaps = np.empty(0) if lam is None else rng.exponential(float(1 / lam), jobs)
    steps = sizes.sum() * float(max(model.mu) * model.fastest_rate + (1 / dx if dx else 0))
    if steps + gaps.sum() * float(model.fastest_rate) > _MOST_STEPS:
        raise OutOfReach(f"the simulation would take over {_MOST_STEPS:.0e} steps")
    return compiled(serve)(rng, _arrays(model), first, sizes, float(dx), gaps)


def _arrays(model: Model) -> Arrays:
    import numpy as np

    rates = [-model.q[i][i] for i in model.states]
    chances = [
        [sum(q for q in row[: j + 1] if q > 0) / rate if rate else 1 for j in model.states]
        for row, rate in zip(model.q, rates, strict=True)
    ]
    mu, sigma = np.array(model.mu, float), np.array(model.sigma, float)
    return np.array(rates, float), np.array(chances, float), mu, sigma


def _sizes(rng: Generator, work: Work, jobs: int) -> Floats:
    import numpy as np

    if isinstance(work, Deterministic):
        return np.full(jobs, float(work.size))
    if isinstance(work, Erlang):
        return rng.gamma(work.stages, float(work.mean / work.stages), jobs)
    if isinstance(work, Pareto):
        return float(work.scale) * (1 + rng.pareto(float(work.shape), jobs))
    chances, means = np.array(work.branches, float).T
    return rng.exponential(rng.choice(means, jobs, p=chances))
