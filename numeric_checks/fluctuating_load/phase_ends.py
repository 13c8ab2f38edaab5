"""The number of jobs at the moment when a phase ends."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import Unpack

from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.fluctuating_load.model import (
    Blocks,
    Exact,
    Parameters,
    Phase,
    Queue,
    Value,
    exact_if_zero,
    solve,
)
from numeric_checks.methods.matrix_analytic import LevelChain, StationaryLaw

_HIGHEST_START = 5000


def end_pgf_l(*, z: Exact, **model: Unpack[Parameters]) -> Value:
    """E[z^N] at the ends of L phases.

    The queue is frozen after every phase for a time that does not depend on N. This leaves the
    chain of phase ends as it was, and the time average over a pause is the law at the end of
    the phase before. Nothing is assumed about the time average over the phase itself.
    """
    return _pgf_given(1, solve(_with_pauses(Queue.of(**model))), z)


def end_pgf_h(*, z: Exact, **model: Unpack[Parameters]) -> Value:
    """E[z^N] at the ends of H phases, found as in `end_pgf_l`."""
    return _pgf_given(3, solve(_with_pauses(Queue.of(**model))), z)


def one_phase_pgf(*, z: Exact, start: int, **model: Unpack[Parameters]) -> Value:
    """E[z^N] at the end of one L phase that begins with `start` jobs, at any load.

    That law is a row of the resolvent alpha (alpha - Q)^-1: alpha times the mean time spent at
    each level during the phase. So it is the time average over many such phases, with the queue
    led back to `start` in between.
    """
    return _pgf_given(0, _restarted(Queue.of(**model).low, start, mp.prec), z)


def one_phase_idle(*, start: int, **model: Unpack[Parameters]) -> Value:
    """P(N = 0) at the end of one L phase that begins with `start` jobs."""
    return one_phase_pgf(z=0, start=start, **model)


def _pgf_given(phase: int, law: StationaryLaw, z: Exact) -> Value:
    return exact_if_zero(law.pgf(z)[phase] / law.tail(0)[phase])


def _with_pauses(queue: Queue) -> tuple[Phase, ...]:
    pause = Phase(Fraction(0), Fraction(0), queue.low.alpha + queue.high.alpha)
    return queue.low, pause, queue.high, pause


@lru_cache(maxsize=32)
def _restarted(phase: Phase, start: int, _precision: int) -> StationaryLaw:
    """Phase 0 is the given one; phase 1 walks to level `start`, and there begins it again."""
    if start > _HIGHEST_START:
        raise OutOfReach(f"a phase can be started from at most {_HIGHEST_START} jobs")
    zero, pace = Fraction(0), phase.lam + phase.mu + phase.alpha

    def blocks(level: int) -> Blocks:
        rates = {k: [[rate, zero], [zero, zero]] for k, rate in ({1: zero} | phase.jumps).items()}
        rates[0] = [[zero, phase.alpha], [pace if level == start else zero, zero]]
        if level != start:
            rates[1 if level < start else -1][1][1] = pace
        return {k: block for k, block in rates.items() if level + k >= 0}

    boundary = [blocks(level) for level in range(start + 1)]
    return StationaryLaw(LevelChain(boundary, blocks(start + 1), start=(start, 0)))
