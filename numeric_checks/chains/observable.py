"""Functions of the state, with what is known of how they depend on the level."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

Number = fmpq | arb
Phase = Any  # anything hashable
State = tuple[int, Phase]
Rates = Mapping[State, Mapping[State, Number]]  # positive, and none from a state to itself


@dataclass(frozen=True)
class Term:
    """coefficient * n^power * base^n, where n is the level."""

    coefficient: Number
    power: int
    base: Number


@dataclass(frozen=True)
class Piece:
    """From level `first` to the next piece, a function is the sum of `terms`; None if it is not."""

    first: int
    terms: tuple[Term, ...] | None


def _nothing_known(phase: Phase) -> Sequence[Piece]:
    return [Piece(0, None)]


@dataclass(frozen=True)
class Observable:
    """A real function of the state. `pieces(phase)` begins at level 0 and ascends."""

    value: Callable[[State], Number]
    pieces: Callable[[Phase], Sequence[Piece]] = _nothing_known


def rising_levels(first: int, horizon: int) -> Iterator[int]:
    """Levels at which to look at a tail: close together up to a million, then ever sparser.

    >>> list(rising_levels(10, 40))
    [10, 15, 22, 31, 40]
    """
    level = first
    while level < horizon:
        yield level
        level = level * 7 // 5 + 1 if level < 2**20 else level << (level.bit_length() // 8)
    yield max(first, horizon)
