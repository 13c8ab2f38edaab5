"""Markov chains on states (level, phase) whose rates stop depending on the level.

Everything here is exact: the rates, the drift, and which states are recurrent.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from flint import fmpq, fmpq_mat

Block = Sequence[Sequence[Fraction | int]] | fmpq_mat
State = TypeVar("State", bound=Hashable)


class LevelChain:
    """A continuous-time chain, given by blocks of rates between the phases of its levels.

    `boundary[n][k]` holds the rates from level n to level n + k, and `repeating[k]` those from
    every later level. Blocks left out are zero, and the diagonal of a block with k = 0 is
    ignored. Boundary levels may have any number of phases and jump any distance, but those that
    a repeating block can enter need the repeating number. Only states that can be reached from
    `start`, a level and a phase, count. For a finite chain, let the repeating levels, which
    nothing then enters, drain into the last one.

    >>> LevelChain([{1: [[2]]}], {1: [[2]], -1: [[3]]}).drift()
    Fraction(-1, 1)
    """

    def __init__(
        self,
        boundary: Sequence[Mapping[int, Block]],
        repeating: Mapping[int, Block],
        start: tuple[int, int] = (0, 0),
    ) -> None:
        self.boundary = [_exact_blocks(blocks) for blocks in boundary]
        self.repeating = _exact_blocks(repeating)
        self.start = start
        if not self.phases(len(boundary)):
            raise ValueError("the repeating levels need at least one block")
        for level, blocks in enumerate([*self.boundary, self.repeating]):
            for jump, block in blocks.items():
                self._check_shape(level, level + jump, block)
        for jump in range(min(self.repeating), 0):
            self._check_shape(len(boundary), len(boundary) + jump, self.repeating[min(repeating)])
        if not (0 <= start[0] < len(boundary) and 0 <= start[1] < self.phases(start[0])):
            raise ValueError(f"the start {start} is not a state of the boundary")

    def phases(self, level: int) -> int:
        """The number of phases at a level."""
        blocks = self.boundary[level] if level < len(self.boundary) else self.repeating
        return next((block.nrows() for block in blocks.values()), 0)

    def drift(self) -> Fraction:
        """The mean rate at which the level climbs far from the boundary; stable iff negative.

        This is Neuts's condition. If the phase can settle in several classes, the worst counts.
        """
        size = self.phases(len(self.boundary))
        rates = sum(self.repeating.values(), fmpq_mat(size, size)).tolist()
        climb = sum((k * block for k, block in self.repeating.items()), fmpq_mat(size, size))
        speeds = [sum(row) for row in climb.tolist()]
        moves = {i: [j for j in range(size) if rates[i][j]] for i in range(size)}
        worst = max(
            sum(p * speeds[i] for i, p in _exact_law(rates, sorted(phases)).items())
            for phases in closed_classes(moves)
        )
        return Fraction(int(worst.numerator), int(worst.denominator))

    def _check_shape(self, level: int, target: int, block: fmpq_mat) -> None:
        if target < 0:
            raise ValueError(f"level {level} jumps below level 0")
        if (block.nrows(), block.ncols()) != (self.phases(level), self.phases(target)):
            raise ValueError(
                f"the block from level {level} to level {target} is {block.nrows()} by "
                f"{block.ncols()}, not {self.phases(level)} by {self.phases(target)}"
            )


def reachable(moves: Mapping[State, Iterable[State]], start: State) -> list[State]:
    """The states that can be reached from `start`, nearest first."""
    found, seen = [start], {start}
    for state in found:
        for target in moves[state]:
            if target not in seen:
                seen.add(target)
                found.append(target)
    return found


def closed_classes(moves: Mapping[State, Iterable[State]]) -> list[set[State]]:
    """The communicating classes that cannot be left.

    >>> closed_classes({0: [1, 3], 1: [2], 2: [1], 3: []})
    [{3}, {1, 2}]
    """
    sources: dict[State, list[State]] = {state: [] for state in moves}
    for state, targets in moves.items():
        for target in targets:
            sources[target].append(state)
    classes = []
    undecided = list(moves)
    while undecided:
        escapes = undecided
        while escapes:
            ahead, behind = reachable(moves, escapes[-1]), set(reachable(sources, escapes[-1]))
            escapes = [state for state in ahead if state not in behind]
        classes.append(set(ahead))
        undecided = [state for state in undecided if state not in behind]
    return classes


def _exact_blocks(blocks: Mapping[int, Block]) -> dict[int, fmpq_mat]:
    exact = {}
    for jump, block in blocks.items():
        rows = block.tolist() if isinstance(block, fmpq_mat) else block
        if len({len(row) for row in rows}) > 1:
            raise ValueError(f"the rows of the block for a jump of {jump} differ in length")
        exact[jump] = fmpq_mat(len(rows), len(rows[0]) if rows else 0)
        for i, row in enumerate(rows):
            for j, rate in enumerate(row):
                if rate and (jump or i != j):
                    if rate < 0:
                        raise ValueError(f"the rate {rate} is negative")
                    exact[jump][i, j] = fmpq(rate.numerator, rate.denominator)
    return exact


def _exact_law(rates: list[list[fmpq]], states: list[int]) -> dict[int, fmpq]:
    """The stationary law of a closed class; total mass one replaces the first balance equation."""
    balance = [[rates[i][j] - (sum(rates[i]) if i == j else 0) for i in states] for j in states]
    balance[0] = [fmpq(1)] * len(states)
    law = fmpq_mat(balance).solve(fmpq_mat([[int(i == states[0])] for i in states]))
    return dict(zip(states, law.entries(), strict=True))
