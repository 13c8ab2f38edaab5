"""The queue with fluctuating load as a Markov chain on (number of jobs, phase)."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, NotRequired, TypeAlias, TypedDict, Unpack

from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.matrix_analytic import LevelChain, StationaryLaw

Exact = Fraction | int
Value: TypeAlias = Fraction | int | mpf
Blocks = dict[int, list[list[Fraction]]]

LOW, HIGH = 0, 1


class Parameters(TypedDict):
    """The keyword arguments that every quantity of the model takes."""

    lam_l: Exact
    lam_h: Exact
    mu_l: Exact
    mu_h: Exact
    alpha_l: Exact
    alpha_h: Exact
    batch_l: NotRequired[Sequence[Exact]]
    batch_h: NotRequired[Sequence[Exact]]


class Phase(NamedTuple):
    """Batches arrive at rate lam, jobs leave at rate mu, and the phase ends at rate alpha."""

    lam: Fraction
    mu: Fraction
    alpha: Fraction
    batch: tuple[Exact, ...] = (1,)

    @property
    def jumps(self) -> dict[int, Fraction]:
        """The rate of each change in the number of jobs, while there are any."""
        return {-1: self.mu} | {k: self.lam * p for k, p in enumerate(self.batch, 1) if p}

    @property
    def job_rate(self) -> Fraction:
        return self.lam * sum(k * p for k, p in enumerate(self.batch, 1))


class Queue(NamedTuple):
    low: Phase
    high: Phase

    @classmethod
    def of(cls, **model: Unpack[Parameters]) -> Queue:
        low = map(Fraction, (model["lam_l"], model["mu_l"], model["alpha_l"]))
        high = map(Fraction, (model["lam_h"], model["mu_h"], model["alpha_h"]))
        return cls(
            Phase._make([*low, tuple(model.get("batch_l", (1,)))]),
            Phase._make([*high, tuple(model.get("batch_h", (1,)))]),
        )

    @property
    def shares(self) -> tuple[Fraction, Fraction]:
        """The fractions of time spent in L and in H."""
        both = self.low.alpha + self.high.alpha
        return self.high.alpha / both, self.low.alpha / both

    @property
    def lam_a(self) -> Fraction:
        return self.shares[LOW] * self.low.job_rate + self.shares[HIGH] * self.high.job_rate

    @property
    def mu_a(self) -> Fraction:
        return self.shares[LOW] * self.low.mu + self.shares[HIGH] * self.high.mu

    def need_single_arrivals(self, quantity: str) -> None:
        if any(phase.job_rate != phase.lam for phase in self):
            raise Undefined(f"{quantity} is defined for single arrivals, not for batches")

    def need_service(self, quantity: str) -> None:
        if not (self.low.mu and self.high.mu):
            raise Undefined(f"{quantity} needs mu_l > 0 and mu_h > 0")

    def need_arrivals(self, quantity: str) -> None:
        if not self.lam_a:
            raise Undefined(f"{quantity} needs lam_l > 0 or lam_h > 0, or no job ever arrives")


def busy_blocks(phases: Sequence[Phase]) -> Blocks:
    """The rates while there are jobs, by change in their number; phases follow in a cycle."""
    size = len(phases)
    jumps = {-1, 0, 1}.union(*(phase.jumps for phase in phases))
    blocks = {k: [[Fraction(0)] * size for _ in phases] for k in jumps}
    for i, phase in enumerate(phases):
        blocks[0][i][(i + 1) % size] = phase.alpha
        for k, rate in phase.jumps.items():
            blocks[k][i][i] = rate
    return blocks


def solve(phases: tuple[Phase, ...]) -> StationaryLaw:
    """The stationary law at the precision in force."""
    return _solve(phases, mp.prec)


@lru_cache(maxsize=128)
def _solve(phases: tuple[Phase, ...], _precision: int) -> StationaryLaw:
    busy = busy_blocks(phases)
    empty = {k: block for k, block in busy.items() if k >= 0}
    return StationaryLaw(LevelChain([empty], busy))


def exact_if_zero(x: mpf) -> Value:
    """The solver subtracts nothing, so a zero that comes from it is a true one."""
    return x or 0
