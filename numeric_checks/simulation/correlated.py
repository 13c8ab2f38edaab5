"""Simulating the model of Gupta, Burroughs and Harchol-Balter (2010) in its steady state.

Jobs arrive at rate lam. At rate alpha the environment is drawn afresh, and is L with probability
p. A job arriving in state c has class c and an exponential size of rate mu_c.

When a class L job finds the system empty the past is forgotten, under every policy at once. A
replication warms up until such an arrival and ends just before another. By Wald's identity its
expected total response time over its expected number of jobs is the stationary mean, however slow
the environment: no bias remains from the empty start, nor from jobs cut off at the end.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.simulation.compiled import compiled
from numeric_checks.simulation.output_analysis import (
    Summary,
    half_width,
    histogram_percentiles,
    tally,
)
from numeric_checks.simulation.policies import Array
from numeric_checks.simulation.scheduler import random_stream, response_times

if TYPE_CHECKING:
    from numeric_checks.methods.precision import Estimate

REPLICATIONS = 20
LONGEST_MEMORY = 3_000_000
_LONGEST_REPLICATION = 500_000
_CLASSES = {"all": [0, 1], "l": [1], "h": [0]}


@dataclass(frozen=True)
class CorrelatedModel:
    """The parameters. With alpha = inf the sizes are independent."""

    lam: Fraction
    mu_l: Fraction
    mu_h: Fraction
    p: Fraction
    alpha: Fraction | float

    @property
    def mean_size(self) -> Fraction:
        return self.p / self.mu_l + (1 - self.p) / self.mu_h

    @property
    def load(self) -> Fraction:
        return self.lam * self.mean_size

    def at_load(self, load: Fraction) -> CorrelatedModel:
        """With every gap stretched by one factor, which leaves the sequence of sizes as it is."""
        factor = load / self.load
        return replace(self, lam=self.lam * factor, alpha=self.alpha * factor)

    @property
    def memory(self) -> int:
        """About how many consecutive jobs are worth one independent observation.

        The first term is the relaxation time of the Brownian approximation of the workload (Whitt,
        Planning queueing simulations, 1989). The second is a cycle through both classes.
        """
        lam, p = self.lam, self.p
        if self.load >= 1:
            raise Undefined("the queue is unstable: its load is not below 1")
        run = 0 if self.alpha == math.inf else lam / Fraction(self.alpha)
        second_moment = 2 * (p / self.mu_l**2 + (1 - p) / self.mu_h**2)
        variance = second_moment + 2 * run * p * (1 - p) * (1 / self.mu_h - 1 / self.mu_l) ** 2
        return math.ceil(2 * lam**2 * variance / (1 - self.load) ** 2 + 2 * (1 + run) / p / (1 - p))

    @property
    def fewest_jobs(self) -> int:
        """The shortest run whose confidence intervals can be trusted."""
        return 200 * self.memory

    @property
    def usual_jobs(self) -> int:
        """A run of a few seconds, long enough for intervals unless the memory is extreme."""
        return min(max(2 * self.fewest_jobs, 4_000_000), 50_000_000)


def sample(
    model: CorrelatedModel, jobs: int, warm_up: int, seed: int, replication: int
) -> tuple[Array, Array, Array]:
    """Gaps, sizes and marks of class L for whole cycles with at least `jobs` jobs in all.

    The unit of time is the mean size.
    """
    rates = model.lam, model.mu_l, model.mu_h, model.alpha
    means = [0.0 if rate == math.inf else float(1 / (rate * model.mean_size)) for rate in rates]
    room = jobs + 4 * model.memory
    while True:  # on the rare overflow the same random numbers are drawn again, with more room
        gaps, sizes, is_l = np.empty(room), np.empty(room), np.empty(room, bool)
        rng = random_stream(seed, replication, "jobs")
        count = compiled(_fill)(gaps, sizes, is_l, rng, *means, float(model.p), warm_up, jobs)
        if count:
            gaps[count - 1] = math.inf
            return gaps[:count], sizes[:count], is_l[:count]
        room *= 2


def _fill(
    gaps: Array,
    sizes: Array,
    is_l: Array,
    rng: np.random.Generator,
    mean_gap: float,
    mean_l: float,
    mean_h: float,
    mean_stay: float,
    p: float,
    warm_up: int,
    jobs: int,
) -> int:
    """Draw jobs into the arrays, and return how many, or 0 if they did not fit."""
    in_l, stay, work = True, 0.0, 0.0
    count, warm = 0, False
    while count < len(sizes):
        if stay <= 0:  # of several draws of the environment in one gap only the last matters
            in_l = rng.random() < p
            stay = mean_stay * rng.standard_exponential() if mean_stay else 0.0
        # The first test is the one that a processor can predict.
        if (count >= jobs or not warm) and in_l and work == 0:
            if count >= jobs:
                return count
            warm = warm_up <= 0
        size = (mean_l if in_l else mean_h) * rng.standard_exponential()
        gap = mean_gap * rng.standard_exponential()
        if warm:
            gaps[count], sizes[count], is_l[count] = gap, size, in_l
            count += 1
        warm_up -= 1
        stay -= gap
        work = max(work + size - gap, 0.0)
    return 0


@dataclass(frozen=True)
class Replication:
    """One independent run, a task that any process can do. All policies serve the same jobs.

    The small jobs are those of class L, or those below `threshold` if there is one.
    """

    model: CorrelatedModel
    policies: tuple[str, ...]
    jobs: int
    warm_up: int
    seed: int
    index: int
    threshold: Fraction | None = None

    def run(self) -> dict[str, tuple[Array, Array]]:
        """The `tally` of each policy."""
        gaps, sizes, small = sample(self.model, self.jobs, self.warm_up, self.seed, self.index)
        if self.threshold is not None:
            small = sizes < float(self.threshold / self.model.mean_size)
        order = random_stream(self.seed, self.index, "order")
        return {
            policy: tally(response_times(policy, gaps, sizes, small, order), small)
            for policy in self.policies
        }


def plan(
    model: CorrelatedModel,
    policies: Sequence[str],
    jobs: int,
    seed: int,
    *,
    replications: int | None = None,
    threshold: Fraction | None = None,
) -> list[Replication]:
    """Share the jobs among replications, by default so that memory does not grow with the run."""
    if model.memory > LONGEST_MEMORY:
        raise OutOfReach(
            f"this queue takes over {LONGEST_MEMORY:,} jobs to forget its past, too long to "
            "simulate; raise alpha, lower the load, or move p away from 0 and 1"
        )
    count = replications or min(max(REPLICATIONS, -(-jobs // _LONGEST_REPLICATION)), jobs)
    each = -(-jobs // count)
    warm_up = min(model.memory, each // 10)
    return [
        Replication(model, tuple(policies), each, warm_up, seed, index, threshold)
        for index in range(count)
    ]


@dataclass
class _Pool:
    """The tallies of one policy: totals and counts by replication, and one joint histogram."""

    totals: list[Array] = field(default_factory=list)
    counts: list[Array] = field(default_factory=list)
    histograms: Array = field(default_factory=lambda: np.zeros((2, 1), np.int64))

    def summary(self, rows: list[int], unit: float, confidence: float | None) -> Summary | None:
        totals, counts = ([x[rows].sum() for x in side] for side in (self.totals, self.counts))
        if not sum(counts):
            return None
        error = None
        if confidence is not None and len(counts) > 1 and all(counts):
            error = float(unit * half_width(totals, counts, confidence))
        percentiles = unit * histogram_percentiles(self.histograms[rows].sum(axis=0))
        return Summary(float(unit * sum(totals) / sum(counts)), error, tuple(percentiles.tolist()))


def pool(
    model: CorrelatedModel, runs: Iterable[dict[str, tuple[Array, Array]]], confidence: float
) -> tuple[int, int, dict[str, dict[str, Summary | None]]]:
    """The numbers of jobs and of small jobs, and each policy's summaries for "all", "l" and "h".

    A run shorter than `model.fewest_jobs` gets no intervals: they would be too narrow too often.
    """
    pools: dict[str, _Pool] = {}
    for run in runs:
        for policy, (totals, histograms) in run.items():
            tallies = pools.setdefault(policy, _Pool())
            tallies.totals.append(totals)
            tallies.counts.append(histograms.sum(axis=1))
            tallies.histograms = tallies.histograms + histograms
    large, small = tallies.histograms.sum(axis=1).tolist()
    level = confidence if large + small >= model.fewest_jobs else None
    unit = float(model.mean_size)
    summaries = {
        policy: {name: tallies.summary(rows, unit, level) for name, rows in _CLASSES.items()}
        for policy, tallies in pools.items()
    }
    return large + small, small, summaries


def simulate_correlated(
    policy: str,
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction | float,
    seed: int,
    jobs: int | None = None,
    confidence: float = 0.95,
) -> dict[str, Estimate]:
    """Mean response times of "all" jobs and of classes "l" and "h", as Estimate(mean, half-width).

    The policy is one of `scheduler.POLICIES`, or "opt": preemptive priority for class L. One seed
    gives every policy the same jobs. The relative standard error is near sqrt(memory / jobs).
    """
    from mpmath import mpf

    from numeric_checks.methods.precision import Estimate

    model = CorrelatedModel(Fraction(lam), Fraction(mu_l), Fraction(mu_h), Fraction(p), alpha)
    policy = "prio" if policy == "opt" else policy
    jobs = jobs or model.usual_jobs
    if jobs < model.fewest_jobs:
        raise OutOfReach(f"a confidence interval needs at least {model.fewest_jobs:,} jobs here")
    runs = (replication.run() for replication in plan(model, [policy], jobs, seed))
    estimates = {}
    for job_class, summary in pool(model, runs, confidence)[2][policy].items():
        if summary is None or summary.half_width is None:
            raise OutOfReach(f"too few jobs of class {job_class.upper()} arrived")
        estimates[job_class] = Estimate(mpf(summary.mean), mpf(summary.half_width))
    return estimates
