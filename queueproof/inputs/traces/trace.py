"""What every reader of traces returns, and the checks that they share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from numeric_checks.simulation.policies import Array
from numeric_checks.simulation.workload import Workload
from queueproof.errors import InputError

MOST_JOBS = 200_000_000
# Squares and ratios of such numbers still fit in a double.
LARGEST, SMALLEST = 1e60, 1e-60
MISSING = -1


@dataclass(frozen=True)
class Trace:
    """The jobs, the number of records skipped, and what the user should know of the reading."""

    workload: Workload
    skipped: int
    notes: tuple[str, ...]


def out_of_range(values: Array) -> Array:
    """Which of these doubles are not numbers, or are too large or too small to be times."""
    magnitude = np.abs(values)
    return ~(magnitude <= LARGEST) | ((magnitude < SMALLEST) & (magnitude != 0))


def make_trace(
    source: str, arrivals: Array, sizes: Array, notes: list[str], stretch: Fraction = Fraction(1)
) -> Trace:
    """Skip the jobs whose size is `MISSING`, and sort the rest.

    One unit of arrival time is `stretch` units of size.
    """
    known = sizes != MISSING
    skipped = len(sizes) - int(known.sum())
    if skipped == len(sizes):
        raise InputError(f"{source} has no jobs" + (": every size is missing" if skipped else ""))
    if skipped:
        arrivals, sizes = arrivals[known], sizes[known]
        notes.append(f"skipped {counted(skipped, 'job')} of missing size")
    if early := int((arrivals[1:] < arrivals[:-1]).sum()):
        notes.append(f"sorted by arrival time: the order was broken in {counted(early, 'place')}")
    workload = Workload.of(arrivals, sizes)
    return Trace(replace(workload, gap_unit=workload.gap_unit * stretch), skipped, tuple(notes))


def counted(count: int, noun: str) -> str:
    """A number with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
