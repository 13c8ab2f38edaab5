"""The chain of speeds at control instants, with no maximum speed, reduced to a small system.

Its stationary law sigma has E[g(next speed)] = E[g(speed)] for every g. The speeds are cut into
blocks, each with some test functions g and as many nodes, and sigma is replaced by the weights on
the nodes that balance every test function. The weights are a quadrature rule for sigma: they
integrate any function that is smooth within each block. In a block that keeps every state they
are the probabilities themselves.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from flint import arb, arb_mat

from numeric_checks.methods.precision import to_arb, working_digits
from numeric_checks.poisson_control import exponential_sums
from numeric_checks.poisson_control.period import Period

Weights = dict[int, arb]


@dataclass(frozen=True)
class Chain:
    """Arrivals at rate lam, service at rate mu per unit of speed, control at rate nu."""

    lam: Fraction
    mu: Fraction
    nu: Fraction

    def period(self, speed: int) -> Period:
        """The control period that begins with the speed set to `speed`."""
        return Period(to_arb(self.lam), to_arb(speed * self.mu), to_arb(self.nu), speed)

    @property
    def guard_digits(self) -> int:
        """Digits lost in 1 - P(no change), which is small when the rates are far apart."""
        ratios = self.nu / self.mu, self.lam / self.mu
        return 20 + sum(math.ceil(abs(float_log(ratio)) / math.log(10)) for ratio in ratios)

    @property
    def home(self) -> int:
        """A speed that is visited often. Weights are found as visits between returns to it."""
        return 0 if self.nu < self.mu else math.floor(self.lam / self.mu)


def float_log(x: Fraction) -> float:
    """A float logarithm of a rational of any size, accurate near 1 too."""
    if Fraction(1, 2) < x < 2:
        return math.log1p(x - 1)
    return math.log(x.numerator) - math.log(x.denominator)


@dataclass(frozen=True)
class _Tests:
    """A block's nodes, and its test functions' values at a speed and after a period."""

    nodes: list[int]
    before: Callable[[int], list[arb]]
    after: Callable[[Period], list[arb]]


@dataclass(frozen=True)
class States:
    """The speeds first <= j < stop, each with its own balance equation."""

    first: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.first

    def tests(self) -> _Tests:
        nodes, indicator = list(range(self.first, self.stop)), (arb(0), arb(1))
        return _Tests(
            nodes,
            lambda j: [indicator[n == j] for n in nodes],
            lambda period: period.pmfs(self.first, self.stop),
        )


@dataclass(frozen=True)
class Stretch:
    """The speeds first <= j < stop, tested by sequences that decay away from either end."""

    first: int
    stop: int
    digits: int

    @property
    def size(self) -> int:
        return exponential_sums.interval_size(self.stop - self.first, self.digits)

    def tests(self) -> _Tests:
        rates, offsets = exponential_sums.interval_basis(self.stop - self.first, self.digits)
        return _geometric_tests(self.first, self.stop, rates, offsets, Fraction(1))


@dataclass(frozen=True)
class Tail:
    """The speeds j >= first, for functions like growth^j whose terms fall like exp(-decay*j)."""

    first: int
    decay: float
    growth: Fraction
    size: int

    def tests(self) -> _Tests:
        rates, offsets = exponential_sums.half_line_basis(self.decay, self.size)
        return _geometric_tests(self.first, None, rates, offsets, self.growth)


Blocks = tuple[States | Stretch | Tail, ...]


def _geometric_tests(
    first: int, stop: int | None, rates: list[float], offsets: list[int], growth: Fraction
) -> _Tests:
    ratios = [(to_arb(growth) * arb(-t).exp()).mid() for t in rates]
    origins = [first if stop is None or t > 0 else stop for t in rates]
    zeros = [arb(0)] * len(ratios)

    @cache
    def terms(n: int) -> list[arb]:
        return [z ** (n - origin) for z, origin in zip(ratios, origins, strict=True)]

    return _Tests(
        [first + offset for offset in offsets],
        lambda j: terms(j) if first <= j and (stop is None or j < stop) else zeros,
        lambda period: period.expectations(first, stop, ratios, terms),
    )


@lru_cache(maxsize=64)
def stationary_weights(chain: Chain, blocks: Blocks, digits: int) -> Weights:
    """The weights for blocks that start at speed 0 and keep `chain.home` as a state."""
    with working_digits(digits + chain.guard_digits):
        nodes, outflow = _net_outflow(chain, [block.tests() for block in blocks])
        _pin(outflow, nodes.index(chain.home))
        visits = _solve(nodes, outflow, [arb(j == chain.home) for j in nodes])
        cycle = sum(visits.values(), arb(0))
        return {j: (count / cycle).mid() for j, count in visits.items()}


def visits_before_zero(chain: Chain, blocks: Blocks, start: int, digits: int) -> Weights:
    """The weights that count the periods at each speed, from speed `start` until speed 0."""
    with working_digits(digits + chain.guard_digits):
        nodes, outflow = _net_outflow(chain, [block.tests() for block in blocks])
        _pin(outflow, 0)
        return _solve(nodes, outflow, [arb(j == start) for j in nodes])


def window_weights(chain: Chain, blocks: Blocks, below: Weights, digits: int) -> Weights:
    """The weights for blocks far out in the tail, fed by the jumps from the speeds below them."""
    with working_digits(digits + chain.guard_digits):
        tests = [block.tests() for block in blocks]
        nodes, outflow = _net_outflow(chain, tests)
        feeders = [j for j in below if j < nodes[0]]
        jumps = arb_mat([_after(tests, chain.period(j)) for j in feeders])
        return _solve(nodes, outflow, (arb_mat([[below[j] for j in feeders]]) * jumps).entries())


def _after(tests: list[_Tests], period: Period) -> list[arb]:
    return [value for block in tests for value in block.after(period)]


def _net_outflow(chain: Chain, tests: list[_Tests]) -> tuple[list[int], list[list[arb]]]:
    """The nodes j, and for each of them g(j) - E[g(next speed)] for every test function g."""
    nodes = [j for block in tests for j in block.nodes]
    rows = []
    for j in nodes:
        before = [value for block in tests for value in block.before(j)]
        rows.append([a - b for a, b in zip(before, _after(tests, chain.period(j)), strict=True)])
    return nodes, rows


def _pin(outflow: list[list[arb]], node: int) -> None:
    """Replace a state's balance equation by one that fixes its weight."""
    for k, row in enumerate(outflow):
        row[node] = arb(k == node)


def _solve(nodes: list[int], outflow: list[list[arb]], inflow: list[arb]) -> Weights:
    column = arb_mat(len(nodes), 1, inflow)
    weights = arb_mat(outflow).transpose().solve(column, algorithm="approx").entries()
    return {j: weight.mid() for j, weight in zip(nodes, weights, strict=True)}
