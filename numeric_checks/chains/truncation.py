"""Means for a chain whose rates depend on the level for ever, by controlled truncation.

`far_levels` first refuses an unstable chain or an infinite mean, and finds a level beyond which
the terms only fall. From there the cut is doubled until the mean stops changing and the states at
the cut carry no weight.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, ctx, fmpq
from mpmath import mp

from numeric_checks.chains.far_levels import FarLevels, Moves
from numeric_checks.chains.finite import FiniteLaw
from numeric_checks.chains.observable import Number, Observable, Phase, State
from numeric_checks.errors import OutOfReach
from numeric_checks.methods.level_chain import reachable
from numeric_checks.methods.precision import working_digits

MOST_STATES = 300_000
_GUARD_DIGITS = 10
_LOWEST_CUT = 16
_SAFETY = 4
_INFINITE = "the expectation is infinite, or too nearly so to tell: its terms do not die out"


@dataclass(frozen=True)
class _Truncation:
    law: FiniteLaw
    edge: list[State]  # the recurrent states that lost a move


class TruncatedLaw:
    """The law of the chain with `moves(state)[target]` as its rates.

    No threshold of the rates may lie above the level `settled`, nor any scale of the problem near
    `horizon`. With more than `most_states` needed, a mean comes back with fewer digits.

    >>> def infinitely_many_servers(state):
    ...     n = state[0]
    ...     return {(n + 1, ()): fmpq(3)} | ({(n - 1, ()): fmpq(n)} if n else {})
    >>> law = TruncatedLaw(infinitely_many_servers, (0, ()))
    >>> law.mean(Observable(lambda state: fmpq(state[0] ** 2))).str(12, radius=False)
    '12.0000000000'
    """

    def __init__(
        self,
        moves: Moves,
        start: State,
        settled: int = 0,
        horizon: int = 10**20,
        most_states: int = MOST_STATES,
    ) -> None:
        self._moves, self._start, self._most_states = moves, start, most_states
        self._digits, self._tolerance = mp.dps + _GUARD_DIGITS, arb(2) ** -ctx.prec
        self.exhausted = False  # whether the limit on states was met
        self._known: dict[State, dict[State, Number]] = {}
        self._solved: dict[int, _Truncation] = {}
        with working_digits(self._digits):
            self._lowest_cut, self._phases = self._survey(settled)
        self._far = FarLevels(moves, self._phases, settled, horizon) if self._phases else None

    def mean(self, f: Observable) -> Number:
        """The stationary mean."""
        with working_digits(self._digits):
            if self._far is None:
                return self._truncation(self._lowest_cut).law.mean(f)
            tail = self._far.tail(f.value, _INFINITE)
            cut = self._lowest_cut
            while cut < max(tail.level, self._far.of_law.level):
                cut *= 2
            if not self._affordable(2 * cut):
                raise OutOfReach(
                    f"the chain spreads over more than the limit of {self._most_states:,} states"
                )
            ends = [f.pieces(phase)[-1] for phase in self._phases]
            last_threshold = max(piece.first for piece in ends)
            while cut < last_threshold and self._affordable(8 * last_threshold):
                cut *= 2
            if cut >= last_threshold and all(piece.terms == () for piece in ends):
                masses = self._truncation(2 * cut).law.masses
                if all(f.value(state) == 0 for state in masses):
                    return fmpq(0)
            return self._converge(f, cut, min(tail.margin, self._far.of_law.margin))

    def _converge(self, f: Observable, cut: int, margin: float) -> arb:
        slowest = arb(2) ** -margin  # the error shrinks at least so much as the cut doubles
        value, _, edge = self._sums(f, cut)
        earlier_change: arb | None = None
        while True:
            cut *= 2
            earlier_value, earlier_edge = value, edge
            value, size, edge = self._sums(f, cut)
            change = abs(value - earlier_value).upper()
            error = change + edge
            if edge * cut**2 < earlier_edge and earlier_edge * cut**2 < size:
                # In a light tail the change is the error of the lower cut, and errors shrink
                # with the weight at the cut. The factor `cut` is a margin of safety.
                error = cut * (change * edge / earlier_edge + edge)
            if _SAFETY * error <= self._tolerance * size * (1 - slowest):
                return value + arb(0, self._tolerance * size)
            if not self._affordable(2 * cut):
                self.exhausted = True
                if earlier_change is not None and change > self._tolerance * size:
                    slowest = slowest.max(change / earlier_change)
                if not slowest < 1:
                    raise OutOfReach("the truncations do not converge within the limit on states")
                return value + arb(0, _SAFETY * error / (1 - slowest))
            earlier_change = change

    def _sums(self, f: Observable, cut: int) -> tuple[arb, arb, arb]:
        """The truncated means of f and of |f|, and the weight of the states at the cut."""
        truncation = self._truncation(cut)
        masses = truncation.law.masses
        terms = {state: arb(mass) * f.value(state) for state, mass in masses.items()}
        size = sum((abs(term) for term in terms.values()), arb(0))
        # Where f is zero at the cut it need not stay so, unless that is known.
        edge = arb(0)
        for state in truncation.edge:
            last = f.pieces(state[1])[-1]
            known = last.terms is not None and last.first <= state[0]
            edge += abs(terms[state]) + masses[state] * (size if known else 1 + size)
        return sum(terms.values(), arb(0)), size, edge

    def _survey(self, settled: int) -> tuple[int, list[Phase]]:
        """A cut well above every threshold, and the phases near it; none if the chain is finite."""
        first = cut = max(_LOWEST_CUT, 2 * settled)
        while True:
            states = self._explore(cut)
            moves = [(state[0], target) for state in states for target in self._known[state]]
            if all(n <= cut for _, (n, _) in moves):
                return cut, []
            phases = list(dict.fromkeys(phase for _, (n, phase) in moves if 2 * n > cut))
            # The phase may have to run through all its values before the level can fall.
            jump = max(n - source for source, (n, _) in moves if source <= first)
            if cut >= 2 * len(phases) * jump:
                return cut, phases
            cut *= 2

    def _affordable(self, cut: int) -> bool:
        return cut * len(self._phases) <= self._most_states

    def _explore(self, cut: int) -> list[State]:
        states, seen = [self._start], {self._start}
        for state in states:
            if state not in self._known:
                self._known[state] = dict(self._moves(state))
            for target in self._known[state]:
                if target[0] <= cut and target not in seen:
                    seen.add(target)
                    states.append(target)
            if len(states) > 2 * self._most_states:
                raise OutOfReach(f"the chain needs more than {self._most_states:,} states")
        return states

    def _truncation(self, cut: int) -> _Truncation:
        if cut not in self._solved:
            states = self._explore(cut)
            kept = self._able_to_return(states, cut) if self._phases else set(states)
            rates = {
                state: {x: rate for x, rate in self._known[state].items() if x in kept}
                for state in states
                if state in kept
            }
            law = FiniteLaw(rates, exact=False if self._phases else None)
            edge = [state for state in law.masses if len(rates[state]) < len(self._known[state])]
            self._solved[cut] = _Truncation(law, edge)
        return self._solved[cut]

    def _able_to_return(self, states: list[State], cut: int) -> set[State]:
        """Leave out the states that the cut would turn into traps."""
        sources: dict[State, list[State]] = {state: [] for state in states}
        for state in states:
            for target in self._known[state]:
                if target in sources:
                    sources[target].append(state)
        sources[self._start] += [state for state in states if 2 * state[0] <= cut]
        return set(reachable(sources, self._start))
