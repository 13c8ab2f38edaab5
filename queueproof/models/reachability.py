"""Exactly which states of a level-independent chain can be reached, infinitely many as they are.

An excursion above a level is replaced by the set of states in which it can end: the support of
the matrix G. The reachable phases of a level then follow from those of the few levels below it,
so they repeat with some period.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping

from queueproof.inputs.model_file_parts import Phase, State

Steps = Mapping[Phase, Collection[tuple[int, Phase]]]  # jumps and new phases, from each phase


def search(
    starts: Iterable[State], onward: Callable[[State], Iterable[State]]
) -> dict[State, None]:
    """The states that can be reached, in the order found."""
    found = dict.fromkeys(starts)
    waiting = list(found)
    for state in waiting:
        for target in onward(state):
            if target not in found:
                found[target] = None
                waiting.append(target)
    return found


def first_descents(steps: Steps) -> dict[Phase, set[tuple[int, Phase]]]:
    """From each phase, the jumps and phases with which the chain can first be below its level.

    >>> first_descents({(): [(2, ()), (-2, ())]})
    {(): {(-2, ())}}
    """
    descents: dict[Phase, set[tuple[int, Phase]]] = {phase: set() for phase in steps}
    growing = True
    while growing:
        growing = False
        for phase in reversed(list(steps)):
            ends = {x for x in _from_level(0, [(0, phase)], steps, descents) if x[0] < 0}
            growing |= ends != descents[phase]
            descents[phase] = ends
    return descents


def _from_level(level: int, entries: Iterable[State], steps: Steps, descents: Steps) -> set[State]:
    """Where entries at or above a level lead: all at that level, and the first states below it."""

    def onward(state: State) -> list[State]:
        n, phase = state
        moves = () if n < level else steps[phase] if n == level else descents[phase]
        return [(n + jump, new) for jump, new in moves]

    return set(search(entries, onward))


def phases_by_level(
    first: int, entries: Iterable[State], steps: Steps, descents: Steps, most_levels: int
) -> tuple[list[frozenset[Phase]], int] | None:
    """The reachable phases of levels first, first + 1, ..., and the period with which they end.

    `entries` are the states from `first` up that a move from a lower level can enter. None means
    that no repetition was found within `most_levels`.
    """
    ahead = {(n - first, phase) for n, phase in entries}
    seen: dict[frozenset[State], int] = {}
    phases: list[frozenset[Phase]] = []
    while (key := frozenset(ahead)) not in seen:
        if len(phases) > most_levels:
            return None
        seen[key] = len(phases)
        here = frozenset(phase for n, phase in _from_level(0, ahead, steps, descents) if n == 0)
        phases.append(here)
        ahead.update(move for phase in here for move in steps[phase])
        ahead = {(n - 1, phase) for n, phase in ahead if n > 0}
    return phases, len(phases) - seen[key]
