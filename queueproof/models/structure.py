"""The reachable states of a model, and which of three kinds its chain is.

A state is `(level, phase)`; `ModelFile.values_in` turns it into values of the variables.
"""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from queueproof.inputs.model_file import ModelFile, read_model
from queueproof.inputs.model_file_parts import Phase, State
from queueproof.models.reachability import first_descents, phases_by_level, search
from queueproof.models.rules import DependsOnParameters, Rate, Rules, TooLarge

MOST_STATES = 100_000  # that are listed one by one
MOST_SYMBOLIC_STATES = 20_000
MOST_REPEATING_PHASES = 300
LONGEST_JUMP = 1000
_LEVELS_PAST_THRESHOLDS = 32


@dataclass(frozen=True)
class Finite:
    """Finitely many states are reachable, even if a variable is declared unbounded.

    `rates[state][target]` covers them all, the start first; some may be transient. There are no
    moves from a state to itself and no rates that are identically zero.

    `assumed_positive` holds the rates of transitions whose sign depends on the parameters, such as
    `lam*(1 - p)`. The structure is right where all of them are positive.
    """

    rates: dict[State, dict[State, Rate]]
    assumed_positive: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Repeating:
    """Infinitely many states, whose moves are the same at every level from `level` on.

    `boundary[state][target]` covers exactly the reachable states below `level`, the start first.
    Each reachable state from `level` on has a phase of `repeating`, and moves at the rates
    `repeating[phase][jump, new phase]`. With d the longest of those jumps down, the d levels below
    `level` exist and have no other phases either. `level` is the lowest, from 1 up, with all this.

    Every phase of `repeating` is reachable at infinitely many levels, but perhaps not at all: far
    up, the pattern has the given `period` (2 if all jumps are even). A state that is not reachable
    has probability zero, and only from such a state can a repeating move lead to a low state that
    is not in `boundary`. `assumed_positive` is as in `Finite`.
    """

    level: int
    boundary: dict[State, dict[State, Rate]]
    repeating: dict[Phase, dict[tuple[int, Phase], Rate]]
    period: int
    assumed_positive: tuple[sp.Expr, ...] = ()

    @property
    def phases(self) -> tuple[Phase, ...]:
        """The phases of the repeating levels, in the order of the blocks' rows and columns."""
        return tuple(self.repeating)

    def blocks(self) -> dict[int, sp.Matrix]:
        """The generator's block A_k for each jump k. A_0 has minus the outflow on its diagonal."""
        size, column = len(self.phases), self.phases.index
        jumps = {0, *(jump for moves in self.repeating.values() for jump, _ in moves)}
        blocks = {jump: sp.zeros(size) for jump in sorted(jumps)}
        for row, moves in enumerate(self.repeating.values()):
            for (jump, new), rate in moves.items():
                blocks[jump][row, column(new)] += rate
                blocks[0][row, row] -= rate
        return blocks


@dataclass(frozen=True)
class Other:
    """Not shown to be of either kind; `reason` says what is in the way.

    A chain whose thresholds depend on parameters is of this kind until they have values. No
    threshold that was found lies above the level `settled`.
    """

    reason: str
    settled: int = 0


def load_model(path: str | os.PathLike[str]) -> ModelFile:
    """Read a model file, and refuse it at once if a reachable state has an impossible move.

    In a very large chain, or one whose moves depend on parameters, that shows only once they have
    values.
    """
    model = read_model(path)
    if model.phase_count <= MOST_SYMBOLIC_STATES:
        classify(model)
    return model


@lru_cache(maxsize=32)
def classify(model: ModelFile) -> Finite | Repeating | Other:
    """The structure of a chain, with its rates as formulas in the parameters.

    The result is shared between callers, who must not change it. `InputError` names the
    transition and the state of a move out of range or a negative rate.
    """
    try:
        return structure(Rules(model), MOST_SYMBOLIC_STATES)
    except (DependsOnParameters, TooLarge) as obstacle:
        return Other(str(obstacle))


def structure(rules: Rules, most_states: int = MOST_STATES) -> Finite | Repeating | Other:
    """The structure of a chain whose parameters may have values; then its rates are numbers."""
    return _Exploration(rules, min(most_states, MOST_STATES)).run()


class _Exploration:
    def __init__(self, rules: Rules, most_states: int) -> None:
        self.rules, self.model = rules, rules.model
        self.most_states = most_states
        self.known: dict[State, dict[State, Rate]] = {}
        self.steps: dict[Phase, dict[tuple[int, Phase], Rate]] = {}
        self.top = 1  # no phase met so far has a threshold above this level
        self.obstacle: str | None = None

    def run(self) -> Finite | Repeating | Other:
        descents: dict[Phase, set[tuple[int, Phase]]] = {}

        def onward(state: State) -> list[State]:
            n, phase = state
            if n < self.top:
                return list(self.moves(state))
            return [(n + jump, new) for jump, new in descents.get(phase, ())]

        # States met at high levels bring new phases, whose thresholds may lie higher still.
        while not self.obstacle:
            states = search([self.model.start], onward)
            high = [phase for n, phase in states if n >= self.top]
            if not high:
                return self.finite()
            if not self.learn(high):
                return self.repeating([x for x in states if x[0] < self.top], descents)
            if not self.obstacle:
                descents = first_descents(self.steps)
        return self.finite_or_other()

    def moves(self, state: State) -> dict[State, Rate]:
        if state not in self.known:
            if len(self.known) == self.most_states:
                raise self.too_large()
            self.known[state] = self.rules.moves(state)
        return self.known[state]

    def too_large(self) -> TooLarge:
        return TooLarge(
            f"{self.model.path}: the chain has more than the limit of {self.most_states:,} "
            "reachable states" + " below its last threshold" * bool(self.model.unbounded)
        )

    def learn(self, phases: list[Phase]) -> bool:
        """Find what these phases, and those they lead to, do at high levels. Was any new?"""
        before = len(self.steps)
        for phase in phases:
            if phase not in self.steps:
                if len(self.steps) == MOST_REPEATING_PHASES:
                    self.obstacle = f"{self.model.path}: high levels have too many phases"
                    break
                high = self.rules.high_levels(phase)
                self.steps[phase] = high.moves
                self.top = max(self.top, high.level)
                self.obstacle = self.obstacle or high.obstacle
                if any(abs(jump) > LONGEST_JUMP for jump, _ in high.moves):
                    raise TooLarge(
                        f"{self.model.path}: a jump may span {LONGEST_JUMP} levels at most"
                    )
                phases += [new for _, new in high.moves]
        return len(self.steps) > before

    def assumed_positive(self) -> tuple[sp.Expr, ...]:
        unsure = (rate for rate in self.rules.formula_rates if not rate.is_positive)
        return tuple(sorted(unsure, key=sp.default_sort_key))

    def finite(self) -> Finite:
        rates = {state: self.moves(state) for state in search([self.model.start], self.moves)}
        return Finite(rates, self.assumed_positive())

    def finite_or_other(self) -> Finite | Other:
        """Rates that never settle do not matter if the chain stays below some level."""
        while True:
            ceiling = self.top + _LEVELS_PAST_THRESHOLDS
            states = search(
                [self.model.start],
                lambda state, ceiling=ceiling: self.moves(state) if state[0] < ceiling else (),  # type: ignore[misc]
            )
            if all(n < ceiling for n, _ in states):
                return self.finite()
            if not self.learn([phase for n, phase in states if n >= self.top]):
                return Other(str(self.obstacle), self.top)

    def repeating(
        self, low: list[State], descents: dict[Phase, set[tuple[int, Phase]]]
    ) -> Finite | Repeating:
        entries = [x for state in low for x in self.moves(state) if x[0] >= self.top]
        found = phases_by_level(self.top, entries, self.steps, descents, self.most_states)
        if found is None:
            raise self.too_large()
        by_level, period = found
        phases = frozenset().union(*by_level[-period:])
        if not phases:
            return self.finite()
        repeating = {phase: self.steps[phase] for phase in sorted(phases)}
        deepest = max([0, *(-jump for moves in repeating.values() for jump, _ in moves)])
        while len(by_level) < len(found[0]) + deepest:
            by_level = [*by_level, by_level[-period]]
        states = low + [(n, x) for n, here in enumerate(by_level, self.top) for x in sorted(here)]

        # The lowest level that lies above every exception, and far enough above each odd phase.
        level = max(1, deepest)
        for n, phase in states:
            if phase not in repeating:
                level = max(level, n + deepest + 1)
            elif n < self.top:
                moves = {(m - n, new): rate for (m, new), rate in self.moves((n, phase)).items()}
                if not _same(moves, repeating[phase]):
                    level = max(level, n + 1)
        boundary = {state: self.moves(state) for state in states if state[0] < level}
        shortest = min(p for p in range(1, period + 1) if _has_period(found[0][-period:], p))
        return Repeating(level, boundary, repeating, shortest, self.assumed_positive())


def _same(moves: dict[tuple[int, Phase], Rate], others: dict[tuple[int, Phase], Rate]) -> bool:
    return moves.keys() == others.keys() and all(moves[key] == others[key] for key in moves)


def _has_period(cycle: list[frozenset[Phase]], period: int) -> bool:
    return len(cycle) % period == 0 and cycle[period:] == cycle[:-period]
