"""The environment and the speed of service in each of its states, as exact numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from numeric_checks.errors import Undefined
from numeric_checks.methods.laplace import Singularities

Vector = tuple[Fraction, ...]
Matrix = tuple[Vector, ...]


@dataclass(frozen=True)
class Model:
    """States count from 0 here. Rows of `q` add up to less than 0 if states were cut away."""

    q: Matrix
    mu: Vector
    sigma: Vector

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Fractions hash slowly, and the model keys a cache at every sample of a transform.
        return hash((self.q, self.mu, self.sigma))

    @property
    def states(self) -> range:
        return range(len(self.q))

    @property
    def is_uniform(self) -> bool:
        """Whether service is the same in every state, so that X is a plain Brownian motion."""
        return len(set(zip(self.mu, self.sigma, strict=True))) == 1

    @cached_property
    def fastest_rate(self) -> Fraction:
        return max(-self.q[i][i] for i in self.states)

    def index(self, state: int, name: str) -> int:
        """The position of a state that the user counts from 1."""
        if not 1 <= state <= len(self.q):
            raise Undefined(f"{name} = {state} is out of range: the states are 1 to {len(self.q)}")
        return int(state) - 1

    @cached_property
    def reachable(self) -> list[list[int]]:
        """For each state, those it can reach, itself first."""
        lists = [[i] for i in self.states]
        for found in lists:
            for i in found:
                found.extend(j for j in self.states if self.q[i][j] > 0 and j not in found)
        return lists

    def between(self, i: int, j: int) -> list[int]:
        """The states on paths from i to j, with i first."""
        return [k for k in self.reachable[i] if j in self.reachable[k]]

    def from_start(self, start: int) -> Model:
        """The model on the states that `start`, counted from 1, can reach. It becomes state 0."""
        return self.restricted(self.reachable[self.index(start, "start")])

    def restricted(self, states: Sequence[int]) -> Model:
        """The model on these states, in this order. A jump to any other kills the path."""
        return Model(
            tuple(tuple(self.q[i][j] for j in states) for i in states),
            tuple(self.mu[i] for i in states),
            tuple(self.sigma[i] for i in states),
        )

    @cached_property
    def longest_cycle(self) -> int:
        """The size of the largest communicating class that is not reversible, or 0."""
        classes = (self.between(i, i) for i in self.states)
        return max((len(c) for c in classes if not self._is_reversible(c)), default=0)

    def _is_reversible(self, states: list[int]) -> bool:
        weight, order = {states[0]: Fraction(1)}, states[:1]
        for i in order:
            for j in states:
                if j not in weight and self.q[i][j] and self.q[j][i]:
                    weight[j] = weight[i] * self.q[i][j] / self.q[j][i]
                    order.append(j)
        return len(order) == len(states) and all(
            weight[i] * self.q[i][j] == weight[j] * self.q[j][i] for i in states for j in states
        )

    def singularities(self, abscissa: Fraction = Fraction(0)) -> Singularities:
        """Where transforms in the work can be singular, given that none is right of `abscissa`.

        A reversible Q gives real poles only. For n states the numerical range of Q lies in the
        sector |Im| <= cot(pi/n) |Re| (Dmitriev and Dynkin); at a pole so does some z_i(s), and
        then s itself. Gershgorin's discs give |z_i| <= 2 |q_ii|, which is better for slow chains.
        """
        if not self.longest_cycle:
            return Singularities(abscissa)
        slope = 1 / math.tan(math.pi / self.longest_cycle)
        z = 2 * self.fastest_rate
        disc = float(min(max(self.mu) * z + (max(self.sigma) * z) ** 2 / 2, Fraction(10**300)))
        if disc < -slope * abscissa:
            return Singularities(abscissa, height=disc)
        return Singularities(abscissa, height=-slope * float(abscissa), slope=slope)


def checked_model(generator: Matrix, mu: Vector, sigma: Vector) -> Model:
    """The model, or `Undefined` naming what is wrong with it."""
    size = len(generator)
    if not size or any(len(row) != size for row in generator):
        raise Undefined("not a generator: the matrix must be square")
    for i, row in enumerate(generator):
        if any(rate < 0 for j, rate in enumerate(row) if j != i):
            raise Undefined(f"not a generator: row {i + 1} has a negative rate off the diagonal")
        if sum(row):
            raise Undefined(f"not a generator: row {i + 1} adds up to {sum(row)}, not 0")
    if len(mu) != size or len(sigma) != size:
        raise Undefined(f"mismatched sizes: mu and sigma need one entry a state, here {size}")
    if min(mu) <= 0:
        raise Undefined("mu must be positive in every state")
    if min(sigma) < 0:
        raise Undefined("sigma must not be negative in any state")
    rows = tuple(tuple(map(Fraction, row)) for row in generator)
    return Model(rows, tuple(map(Fraction, mu)), tuple(map(Fraction, sigma)))


def seen_from(model: Model, start: int, j: int | None) -> tuple[Model, list[int]] | None:
    """The states that matter to a job from `start` that ends in j (anywhere if None).

    Both count from 1. Returns their model, in which the job starts in state 0, and the states in
    which it may end; or None if j cannot be reached.
    """
    first = model.index(start, "start")
    if j is None:
        states = model.reachable[first]
        return model.restricted(states), list(range(len(states)))
    last = model.index(j, "j")
    states = model.between(first, last)
    return (model.restricted(states), [states.index(last)]) if states else None
