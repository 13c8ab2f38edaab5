"""The law of the accelerated queue Q_eta(t), from the forward equations in doubles."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from mpmath import mpf

from numeric_checks.methods.precision import Estimate
from numeric_checks.processor_sharing.expressions import Rate
from numeric_checks.processor_sharing.rates import initial_jobs
from numeric_checks.processor_sharing.table import Array, tabulate

_NEGLIGIBLE = 1e-40
_BUDGET = 1e10


@lru_cache(maxsize=64)
def _law(lam: Rate, mu: Rate, q0: Fraction, t: Fraction, eta: int) -> tuple[Array, Array, float]:
    """States, their probabilities, and a relative error that grows with the number of steps."""
    import numpy as np

    from numeric_checks.processor_sharing.forward import forward

    table, jobs = tabulate(lam, mu, t, eta), initial_jobs(q0, eta)
    run = forward(table, jobs, eta, negligible=_NEGLIGIBLE, budget=_BUDGET)
    law = run.moments[0].real
    events = np.diff(table.edges) @ (table.lam[:, 0] + table.mu[:, 0])
    return run.lowest + np.arange(len(law)), law / law.sum(), 2e-14 + 4e-16 * events


def transient_pmf(
    *, lam: Rate, mu: Rate, q0: Fraction, t: Fraction, n: int, eta: int = 1
) -> Estimate:
    """P(Q_eta(t) = n), with Q_eta(0) = eta*q0. The error is about 1e-13, and absolute."""
    states, law, error = _law(lam, mu, q0, t, eta)
    return Estimate(mpf(float(law[states == n].sum())), mpf(error * float(law.max())))


def transient_mean(*, lam: Rate, mu: Rate, q0: Fraction, t: Fraction, eta: int = 1) -> Estimate:
    """E Q_eta(t), not divided by eta, to about 12 digits."""
    states, law, error = _law(lam, mu, q0, t, eta)
    mean = mpf(float(states @ law))
    return Estimate(mean, error * mean + _NEGLIGIBLE)


def transient_variance(*, lam: Rate, mu: Rate, q0: Fraction, t: Fraction, eta: int = 1) -> Estimate:
    """Var Q_eta(t), not divided by eta, to about 12 digits."""
    states, law, error = _law(lam, mu, q0, t, eta)
    variance = mpf(float((states - states @ law) ** 2 @ law))
    return Estimate(variance, 4 * error * variance + _NEGLIGIBLE)
