"""A finite sequence of jobs, counted in whole ticks so that simultaneous events stay so.

Whether a job ends just before or just after an arrival can change its response time by a whole
busy period, and in doubles 0.1 + 0.2 ends after 0.3. So gaps and sizes are whole numbers, each with
an exact unit, and a change of load changes only a unit. A short workload keeps Python's integers,
and is done before numba would have loaded. A long one keeps doubles, exact below 2^53.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from numeric_checks.errors import Undefined
from numeric_checks.simulation.output_analysis import Summary, summarise
from numeric_checks.simulation.policies import Array
from numeric_checks.simulation.scheduler import random_stream, response_times

SHORT = 50_000
_EXACT_IN_DOUBLES = 2**51  # with room for sums of two


@dataclass(frozen=True, eq=False)
class Workload:
    """n sizes and the n - 1 gaps between their arrivals. `whole`: both are whole numbers."""

    gaps: Array
    gap_unit: Fraction
    sizes: Array
    size_unit: Fraction
    whole: bool

    @classmethod
    def of(cls, arrivals: Array, sizes: Array) -> Workload:
        """From arrival times in any order; jobs that arrive together keep theirs.

        Entries may be integers, decimals, fractions, or floats that mean their shortest decimal.
        """
        (arrivals, gap_unit), (sizes, size_unit) = _in_ticks(arrivals), _in_ticks(sizes)
        if (arrivals[1:] < arrivals[:-1]).any():
            order = np.argsort(arrivals, kind="stable")
            arrivals, sizes = arrivals[order], sizes[order]
        whole = gap_unit is not None and size_unit is not None
        jobs = cls(
            np.diff(arrivals), Fraction(gap_unit or 1), sizes, Fraction(size_unit or 1), whole
        )
        return jobs if len(sizes) <= SHORT else jobs.in_doubles()

    def in_doubles(self) -> Workload:
        """The same jobs, ready for the compiled policies."""
        return replace(self, gaps=np.asarray(self.gaps, float), sizes=np.asarray(self.sizes, float))

    def first(self, count: int) -> Workload:
        return replace(self, gaps=self.gaps[: count - 1], sizes=self.sizes[:count])

    @property
    def work(self) -> Fraction:
        return Fraction(self.sizes.sum()) * self.size_unit

    @property
    def load(self) -> Fraction | None:
        """Total size over the time from the first arrival to the last, if that is not zero."""
        span = Fraction(self.gaps.sum()) * self.gap_unit
        return self.work / span if span else None

    def at_load(self, load: Fraction) -> Workload:
        """The same jobs with every gap stretched by one factor."""
        present = self.load
        if present is None:
            raise Undefined("all jobs arrive at one instant, so there are no gaps to stretch")
        if not present:
            raise Undefined("all jobs have size 0, so the load is 0 however time is stretched")
        return replace(self, gap_unit=self.gap_unit * present / load)

    def with_poisson_arrivals(self, load: Fraction, rng: np.random.Generator) -> Workload:
        """The same sizes in the same order, at the points of a Poisson process of given span."""
        ticks = np.ceil(rng.standard_exponential(len(self.gaps)) * 2**24)
        gaps = ticks.astype(np.int64).astype(self.sizes.dtype)
        return replace(self, gaps=gaps).at_load(load)

    def shuffled(self, rng: np.random.Generator) -> Workload:
        """The same arrival times and sizes, paired at random."""
        return replace(self, sizes=rng.permutation(self.sizes))

    def smaller_than(self, threshold: Fraction) -> Array:
        """Which jobs have a size strictly below the threshold."""
        ticks = threshold / self.size_unit
        if self.sizes.dtype == object:
            return self.sizes < math.ceil(ticks)
        ticks = min(ticks, Fraction(10**300))
        return self.sizes < float(math.ceil(ticks) if self.whole else ticks)

    def on_one_clock(self) -> tuple[Array, Array, Fraction, bool]:
        """Gaps and sizes as the policies take them, their unit, and whether no sum is rounded."""
        ratio = self.gap_unit / self.size_unit
        up, down = ratio.as_integer_ratio()
        if self.sizes.dtype == object:
            sizes = self.sizes * down
            gaps = np.append(self.gaps * up, np.array([sizes.sum()], object))
            return gaps, sizes, self.size_unit / down, True
        if not self.whole or max(up, down) >= _EXACT_IN_DOUBLES:
            return np.append(self.gaps * float(ratio), math.inf), self.sizes, self.size_unit, False
        gaps, sizes = np.append(self.gaps * float(up), math.inf), self.sizes * float(down)
        # The longest that the clock runs is the longest response time under preemptive LCFS.
        exact = sizes.sum() < _EXACT_IN_DOUBLES or (
            response_times("plcfs", gaps, sizes).max() < _EXACT_IN_DOUBLES
        )
        return gaps, sizes, self.size_unit / down, bool(exact)


def _in_ticks(values: Array) -> tuple[Array, Fraction | None]:
    """Whole numbers and their unit; or, for many long decimals, the values and None."""
    if values.dtype == object or len(values) <= SHORT:
        exact = map(Decimal, map(str, values)) if values.dtype.kind == "f" else values.tolist()
        ratios = [value.as_integer_ratio() for value in exact]
        per_unit = math.lcm(*{bottom for _, bottom in ratios})
        if per_unit > 10**200:
            raise Undefined("these fractions have no usable common denominator; give decimals")
        ticks = np.array([top * (per_unit // bottom) for top, bottom in ratios], object)
        return ticks, Fraction(1, per_unit)
    if values.dtype.kind in "iu":
        return values.astype(values.dtype.kind + "8", copy=False), Fraction(1)
    largest = float(max(values.max(), -values.min()))
    for places in range(23):  # a double holds these powers of ten exactly
        scale = 10.0**places
        if largest * scale >= _EXACT_IN_DOUBLES:
            break
        for part in (values[:100], values):
            ticks = np.rint(part.astype(float) * scale)
            if not np.array_equal((ticks / scale).astype(values.dtype, copy=False), part):
                break
        else:
            return ticks, Fraction(1, 10**places)
    return values.astype(float, copy=False), None


@dataclass(frozen=True, eq=False)
class Replay:
    """One pass through a workload, a task that any process can do."""

    workload: Workload
    policies: Sequence[str]
    threshold: Fraction
    seed: int
    index: int = 0
    load: Fraction | None = None
    poisson: bool = False
    shuffle: bool = False

    def jobs(self) -> Workload:
        """The workload after the changes asked for."""
        jobs, load = self.workload, self.load or self.workload.load
        if self.shuffle:
            jobs = jobs.shuffled(random_stream(self.seed, self.index, "sizes"))
        if not self.poisson:
            return jobs.at_load(self.load) if self.load else jobs
        if load is None:
            raise Undefined("all jobs arrive at one instant, so Poisson arrivals need a load")
        return jobs.with_poisson_arrivals(load, random_stream(self.seed, self.index, "arrivals"))

    def run(self) -> tuple[bool, dict[str, dict[str, Summary | None]]]:
        """Whether no event time was rounded, and each policy's summaries of "all" and "small"."""
        jobs = self.jobs()
        small = jobs.smaller_than(self.threshold)
        gaps, sizes, unit, exact = jobs.on_one_clock()
        del jobs
        order = random_stream(self.seed, self.index, "order")
        summaries = {}
        for policy in self.policies:
            response = response_times(policy, gaps, sizes, small, order)
            if response.dtype == object:
                response = (response * unit.numerator / unit.denominator).astype(float)
            else:
                response *= unit.numerator
                response /= unit.denominator
            summaries[policy] = {"small": summarise(response[small]), "all": summarise(response)}
            del response
        return exact, summaries
