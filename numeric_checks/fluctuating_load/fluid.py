"""The fluid queue whose level Y moves at the net inflow of the phase, and stays above zero.

The row T(y) of P(Y > y, phase) solves T'(y) diag(inflow) = T(y) Q, with Q the generator of the
phase (Anick, Mitra and Sondhi, Stochastic theory of a data-handling system with multiple sources).
"""

from __future__ import annotations

from fractions import Fraction
from typing import Unpack

from mpmath import mp

from numeric_checks.errors import Undefined
from numeric_checks.fluctuating_load.model import HIGH, LOW, Exact, Parameters, Queue, Value
from numeric_checks.methods.precision import spread, to_mpf, working_digits


def fluid_mean(**model: Unpack[Parameters]) -> Fraction:
    """E[Y], the integral of the tail."""
    at_zero, exponent = _decaying_solution(Queue.of(**model))
    return sum(at_zero) / -exponent


def fluid_tail_l(*, y: Exact, **model: Unpack[Parameters]) -> Value:
    """P(Y > y | phase L)."""
    return _tail(LOW, y, Queue.of(**model))


def fluid_tail_h(*, y: Exact, **model: Unpack[Parameters]) -> Value:
    """P(Y > y | phase H)."""
    return _tail(HIGH, y, Queue.of(**model))


def _tail(phase: int, y: Exact, queue: Queue) -> Value:
    at_zero, exponent = _decaying_solution(queue)
    positive = at_zero[phase] / queue.shares[phase]
    if y <= 0:
        return positive if y == 0 else 1
    with working_digits(mp.dps + spread([int(exponent * y)])):  # exp magnifies its argument's error
        return to_mpf(positive) * mp.exp(to_mpf(exponent * y))


def _decaying_solution(queue: Queue) -> tuple[list[Fraction], Fraction]:
    """T(0) and s such that T(y) = T(0) exp(s y)."""
    low, high = queue
    inflow = [phase.job_rate - phase.mu for phase in queue]
    if inflow[HIGH] <= 0:
        raise Undefined("the fluid level needs an overloaded H phase, lam_h > mu_h")
    generator = [[-low.alpha, low.alpha], [high.alpha, -high.alpha]]
    M = [[rate / speed for rate, speed in zip(row, inflow, strict=True)] for row in generator]
    # T' = T M, and M has rank one: its rows are eigenvectors for its trace, and the other solution
    # is constant. Fluid rises in H, so there it has no mass at zero, which fixes the scale.
    mode = M[HIGH]
    return [x * queue.shares[HIGH] / mode[HIGH] for x in mode], M[LOW][LOW] + M[HIGH][HIGH]
