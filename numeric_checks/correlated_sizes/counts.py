"""PS and ROS at finite alpha, from a sparse chain on the numbers of jobs of each class.

A busy period that leaves a box of counts is abandoned there. Since the rates at which busy periods
start are known exactly, the chain underestimates the probability of every state. The work that it
misses, against the exact mean work, then bounds the jobs that it misses.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from mpmath import mpf
from numpy.typing import NDArray
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from numeric_checks.correlated_sizes.balls import Real, certain, real
from numeric_checks.correlated_sizes.model import STATES, H, L, Model, class_weights
from numeric_checks.correlated_sizes.passage import first_passage
from numeric_checks.correlated_sizes.workload import overall_work
from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, to_mpf, working_digits

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]
_Move = tuple[_Integers, _Floats]  # from each state: the target, or -1 for none, and the rate
_EPS = float(np.finfo(float).eps)


@dataclass(frozen=True)
class _Solution:
    """The means over a box, by class. The unit of time is 1/lam."""

    jobs: _Floats
    escapes: _Floats  # the rate at which an arrival of the class leaves the box
    loads: _Floats
    missing_work: float
    rounding: float  # relative to the mean work


def chain_response(
    model: Model, policy: str, job_class: str, tolerance: Fraction, most_states: int
) -> Estimate:
    """Grow the box until the mean response time is known to the relative tolerance."""
    classes = list(class_weights(job_class, model.p))
    most_cells = most_states // (2 if policy == "ps" else 4)
    box = np.array([12, 12])
    while True:
        solution = _solve(model, policy, (int(box[L]), int(box[H])))
        jobs, error, settled = _bracket(solution, classes)
        leaky = solution.escapes > solution.escapes.max() / 10
        room = (most_cells / (box + 1).prod()) ** (1 / max(1, leaky.sum()))
        if error <= tolerance * jobs or settled or room < 1.2:
            break
        box = np.where(leaky, box * min(1.7, room), box).astype(int)
    if not error < jobs / 10:
        raise OutOfReach(
            f"{policy.upper()} is not pinned down by {most_states} states in floating point: "
            "the chain needs of the order of 1/alpha jobs under overload"
        )
    arrivals = to_mpf(real(model.lam) * sum(model.share(c) for c in classes))
    return Estimate(mpf(jobs) / arrivals, mpf(error) / arrivals)


def _bracket(solution: _Solution, classes: list[int]) -> tuple[float, float, bool]:
    """The mean number of jobs of these classes, its error, and whether rounding dominates that.

    The missing work is made of jobs of the two classes in unknown shares.
    """
    per_work = [1 / solution.loads[c] if c in classes else 0.0 for c in STATES]
    missing = [max(solution.missing_work, 0) * count for count in per_work]
    work = solution.jobs @ solution.loads
    truncation = (max(missing) - min(missing)) / 2
    rounding = (solution.rounding * work - min(solution.missing_work, 0)) * max(per_work)
    jobs = solution.jobs[classes].sum() + sum(missing) / 2
    return float(jobs), float(truncation + rounding), bool(truncation < rounding < jobs * 1e-6)


@lru_cache(maxsize=256)
def _solve(model: Model, policy: str, box: tuple[int, int]) -> _Solution:
    lam = real(model.lam)
    with working_digits(20):
        work = float(certain(lambda: overall_work(model) * lam))
        empty = [float(certain(partial(_empty, model, c))) for c in STATES]
        loads = np.array([float(to_mpf(S.mean() * lam)) for S in model.sizes])
        leaving = np.array([float(to_mpf(model.leaving(c) / lam)) for c in STATES])
    if not all(1e-100 < x < 1e100 for x in (work, *loads, max(*leaving, 1))):
        raise OutOfReach("the rates differ by more than a chain in floating point can hold")
    states = _States(policy, box)
    starts = np.zeros(states.size)
    for c in STATES:
        starts[states.number[int(c == L), int(c == H), c if policy == "ros" else 0, c]] = empty[c]
    switch, arrival = states.switch(leaving), states.arrival()
    law, correction = _occupation(starts, [switch, arrival, *states.departures(1 / loads)])
    jobs = states.counts @ law
    escapes = np.array([law[(arrival[0] < 0) & (states.phase == c)].sum() for c in STATES])
    # Rounding the rates acts over the excursions across the box, of up to its side squared steps.
    rounding = 4 * (loads @ states.counts @ abs(correction)) / work + 4 * _EPS * max(box) ** 2
    return _Solution(jobs, escapes, loads, work - jobs @ loads, rounding)


def _empty(model: Model, c: int) -> Real:
    return first_passage(model).empty(c)


def _occupation(starts: _Floats, moves: list[_Move]) -> tuple[_Floats, _Floats]:
    """The mean time spent in each state, and the last correction of iterative refinement."""
    size = len(starts)
    balance = diags_array(sum(rates for _, rates in moves))
    for targets, rates in moves:
        (kept,) = np.nonzero((targets >= 0) & (rates > 0))
        balance = balance - coo_array((rates[kept], (targets[kept], kept)), shape=(size, size))
    try:
        factors = splu(balance.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    except RuntimeError as singular:
        raise OutOfReach("the environment is too fast for a chain in floating point") from singular
    law, last = factors.solve(starts), math.inf
    while True:
        # Each kind of move is netted by itself, so that fast switching cancels without rounding.
        residual = starts + sum(
            np.bincount(targets + 1, law * rates, size + 1)[1:] - law * rates
            for targets, rates in moves
        )
        correction = factors.solve(residual)
        law = law + correction
        change = abs(correction).sum()
        if not change < 1e-3 * abs(law).sum() and not change < last / 2:
            raise OutOfReach("the environment is too fast for a chain in floating point")
        if not change < last / 2 or change < 16 * _EPS * law.sum():
            return law, correction
        last = change


class _States:
    """The busy states in a box: jobs of each class, the class in service if ROS, and the phase."""

    def __init__(self, policy: str, box: tuple[int, int]) -> None:
        self.policy = policy
        grid = np.indices((box[L] + 2, box[H] + 2, 1 if policy == "ps" else 2, 2))
        n_l, n_h, serving, _ = grid
        present = n_l + n_h if policy == "ps" else np.where(serving == L, n_l, n_h)
        inside = (present > 0) & (n_l <= box[L]) & (n_h <= box[H])
        self.size = int(inside.sum())
        self.number = np.full(inside.shape, -1)
        self.number[inside] = np.arange(self.size)
        self.counts, (self.serving, self.phase) = grid[:2, inside], grid[2:, inside]

    def switch(self, leaving: _Floats) -> _Move:
        return self.number[*self.counts, self.serving, 1 - self.phase], leaving[self.phase]

    def arrival(self) -> _Move:
        after = self.counts + _one_of(self.phase)
        return self.number[*after, self.serving, self.phase], np.ones(self.size)

    def departures(self, mu: _Floats) -> list[_Move]:
        if self.policy == "ps":
            share = self.counts / self.counts.sum(axis=0)
            fewer = [self.counts - _one_of(np.full(self.size, c)) for c in STATES]
            return [(self.number[*fewer[c], 0, self.phase], mu[c] * share[c]) for c in STATES]
        left = self.counts - _one_of(self.serving)
        waiting = left.sum(axis=0)
        picked = np.where(waiting > 0, left / np.maximum(waiting, 1), 0.5)
        return [(self.number[*left, c, self.phase], mu[self.serving] * picked[c]) for c in STATES]


def _one_of(classes: _Integers) -> _Integers:
    return np.array([classes == L, classes == H], dtype=np.int64)
