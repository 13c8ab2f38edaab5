"""The stationary number of jobs N, overall and given the phase."""

from __future__ import annotations

from typing import Unpack

from mpmath import mp, mpf

from numeric_checks.fluctuating_load.model import (
    HIGH,
    LOW,
    Exact,
    Parameters,
    Queue,
    Value,
    exact_if_zero,
    solve,
)
from numeric_checks.methods.matrix_analytic import StationaryLaw
from numeric_checks.methods.precision import to_mpf


def mean_jobs(**model: Unpack[Parameters]) -> Value:
    """E[N]."""
    return _overall(_law(model).factorial_moment(1))


def mean_jobs_l(**model: Unpack[Parameters]) -> Value:
    """E[N | phase L]."""
    return _given(LOW, _law(model).factorial_moment(1), model)


def mean_jobs_h(**model: Unpack[Parameters]) -> Value:
    """E[N | phase H]."""
    return _given(HIGH, _law(model).factorial_moment(1), model)


def idle(**model: Unpack[Parameters]) -> Value:
    """P(N = 0)."""
    return _overall(_law(model).level(0))


def idle_l(**model: Unpack[Parameters]) -> Value:
    """P(N = 0 | phase L)."""
    return _given(LOW, _law(model).level(0), model)


def idle_h(**model: Unpack[Parameters]) -> Value:
    """P(N = 0 | phase H)."""
    return _given(HIGH, _law(model).level(0), model)


def pmf(*, n: int, **model: Unpack[Parameters]) -> Value:
    """P(N = n)."""
    return _overall(_law(model).level(n))


def pmf_l(*, n: int, **model: Unpack[Parameters]) -> Value:
    """P(N = n | phase L)."""
    return _given(LOW, _law(model).level(n), model)


def pmf_h(*, n: int, **model: Unpack[Parameters]) -> Value:
    """P(N = n | phase H)."""
    return _given(HIGH, _law(model).level(n), model)


def tail(*, n: int, **model: Unpack[Parameters]) -> Value:
    """P(N >= n)."""
    return _overall(_law(model).tail(n))


def tail_l(*, n: int, **model: Unpack[Parameters]) -> Value:
    """P(N >= n | phase L)."""
    return _given(LOW, _law(model).tail(n), model)


def tail_h(*, n: int, **model: Unpack[Parameters]) -> Value:
    """P(N >= n | phase H)."""
    return _given(HIGH, _law(model).tail(n), model)


def pgf(*, z: Exact, **model: Unpack[Parameters]) -> Value:
    """E[z^N]."""
    return _overall(_law(model).pgf(z))


def pgf_l(*, z: Exact, **model: Unpack[Parameters]) -> Value:
    """E[z^N | phase L]."""
    return _given(LOW, _law(model).pgf(z), model)


def pgf_h(*, z: Exact, **model: Unpack[Parameters]) -> Value:
    """E[z^N | phase H]."""
    return _given(HIGH, _law(model).pgf(z), model)


def var_jobs(**model: Unpack[Parameters]) -> Value:
    """Var N."""
    mean, pairs = (mp.fsum(_law(model).factorial_moment(k)) for k in (1, 2))
    return pairs + mean - mean**2 if mean else 0


def mean_response(**model: Unpack[Parameters]) -> Value:
    """The mean time that a job spends in the system, by Little's law."""
    queue = Queue.of(**model)
    queue.need_arrivals("mean_response")
    return mean_jobs(**model) / to_mpf(queue.lam_a)


def departure_share_h(**model: Unpack[Parameters]) -> Value:
    """The fraction of departures that are made in phase H."""
    queue = Queue.of(**model)
    queue.need_arrivals("departure_share_h")
    flows = [
        to_mpf(phase.mu) * busy for phase, busy in zip(queue, solve(queue).tail(1), strict=True)
    ]
    return exact_if_zero(flows[HIGH] / mp.fsum(flows))


def _law(model: Parameters) -> StationaryLaw:
    return solve(Queue.of(**model))


def _overall(by_phase: list[mpf]) -> Value:
    return exact_if_zero(mp.fsum(by_phase))


def _given(phase: int, by_phase: list[mpf], model: Parameters) -> Value:
    return exact_if_zero(by_phase[phase] / to_mpf(Queue.of(**model).shares[phase]))
