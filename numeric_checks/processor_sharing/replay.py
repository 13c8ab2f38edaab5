"""Exact replays of given jobs and events, for statements about single sample paths."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from fractions import Fraction


def sharing_completions(sizes: Sequence[Fraction]) -> list[Fraction]:
    """When each job ends under processor sharing, if all are present at 0 and none arrives.

    >>> [int(t) for t in sharing_completions([2, 6, 4])]
    [6, 12, 10]
    """
    now, attained, ends = Fraction(0), Fraction(0), {}
    for done, size in enumerate(sorted(sizes)):
        now += (size - attained) * (len(sizes) - done)
        attained, ends[size] = size, now
    return [ends[size] for size in sizes]


def round_robin_completions(
    sizes: Sequence[Fraction], quantum: Fraction = Fraction(1)
) -> list[Fraction]:
    """When each job ends under round robin in the order given, if all are present at 0.

    >>> [int(t) for t in round_robin_completions([2, 6, 4])]
    [4, 12, 10]
    """
    now, ends, waiting = Fraction(0), [Fraction(0)] * len(sizes), deque(enumerate(sizes))
    while waiting:
        job, left = waiting.popleft()
        now = ends[job] = now + min(left, quantum)
        if left > quantum:
            waiting.append((job, left - quantum))
    return ends


def replayed_sojourn(sizes: Sequence[Fraction], x: Fraction, *, tagged: bool = False) -> Fraction:
    """T(x) among initial jobs of the given sizes, if nothing arrives.

    >>> replayed_sojourn([Fraction(3, 2)], Fraction(1))
    Fraction(7, 4)
    """
    if tagged:
        return sharing_completions([x, *sizes])[0]
    now, left = Fraction(0), Fraction(x)
    for done, end in enumerate(sorted(sharing_completions(sizes))):
        crowd = 1 + len(sizes) - done
        if now + left * crowd <= end:
            return now + left * crowd
        now, left = end, left - (end - now) / crowd
    return now + left


def queue_path(start: int, moves: Sequence[int]) -> list[int]:
    """The queue at the start and after each arrival (+1) or potential service (-1).

    >>> queue_path(1, [-1, -1, 1])
    [1, 0, 0, 1]
    """
    path = [start]
    for move in moves:
        path.append(path[-1] + move if move > 0 or path[-1] else 0)
    return path
