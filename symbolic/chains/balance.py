"""Balance equations of a chain on (level, phase), summed against z^level."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from sympy import Add, Eq, Expr, Symbol


@dataclass(frozen=True)
class Move:
    """A transition that is possible at every level from `lowest` up, or up to `highest`.

    `jump` is E[z^(change of level)]: z for an arrival, 1/z for a departure, a batch's generating
    function, or 1 if only the phase changes.
    """

    source: Hashable
    target: Hashable
    rate: Expr
    jump: Expr
    lowest: int = 0
    highest: int | None = None


def balance(
    moves: Sequence[Move],
    phase: Hashable,
    z: Symbol,
    transform: Callable[[Hashable], Expr],
    mass: Callable[[int, Hashable], Expr],
) -> Eq:
    """Flow out of a phase equals flow into it, with each level weighted by z^level.

    `transform(phase)` stands for the sum of P(level, phase) z^level, and `mass(level, phase)` for
    one of its terms near the boundary.

    >>> from sympy import symbols
    >>> z, lam, mu, G, idle = symbols("z lam mu G idle")
    >>> moves = [Move(0, 0, lam, z), Move(0, 0, mu, 1 / z, lowest=1)]
    >>> balance(moves, 0, z, lambda phase: G, lambda level, phase: idle)
    Eq(G*lam + mu*(G - idle), G*lam*z + mu*(G - idle)/z)
    """

    def levels(move: Move, first: int, stop: int) -> Expr:
        return Add(*(mass(level, move.source) * z**level for level in range(first, stop)))

    def flow(move: Move) -> Expr:
        if move.highest is not None:
            return move.rate * levels(move, move.lowest, move.highest + 1)
        return move.rate * (transform(move.source) - levels(move, 0, move.lowest))

    leaving = Add(*(flow(move) for move in moves if move.source == phase))
    entering = Add(*(flow(move) * move.jump for move in moves if move.target == phase))
    return Eq(leaving, entering, evaluate=False)
