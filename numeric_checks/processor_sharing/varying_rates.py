"""Exact moments of the sojourn time when the rates vary, in doubles.

With a fixed slowdown c, the delay D(x) = T(x) - c*x has the variance of T without its large mean.
The Laplace transforms in x of E D and E D**2 come from the forward equations in clock time, or
from Fourier modes if the rates are smooth and periodic. They are inverted by a Fourier series of
period 3*x, whose mild damping leaves doubles about 12 digits.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING

from mpmath import mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, to_mpf, working_digits
from numeric_checks.processor_sharing.expressions import Rate
from numeric_checks.processor_sharing.fluid import fluid_sojourn
from numeric_checks.processor_sharing.table import Table, tabulate

if TYPE_CHECKING:
    from numpy.typing import NDArray

_PERIOD = 3
_DAMPING = 12.0  # times 1/x; the value one period on is then weighted by exp(-36)
_FEWEST_TERMS, _MOST_TERMS = 64, 6000
_ROUNDING = 2e-15
_AIM = 3e-12
_BUDGET = 1.5e10  # updates of one Taylor coefficient of one state: a minute or so


class Job:
    """A job of size x that meets `jobs` others, in the queue accelerated by eta."""

    def __init__(self, lam: Rate, mu: Rate, jobs: int, x: Fraction, eta: int, tagged: bool) -> None:
        self.lam, self.mu, self.jobs, self.eta, self.tagged = lam, mu, jobs, eta, tagged
        with working_digits(15):
            fluid = fluid_sojourn(lam=lam, mu=mu, q0=Fraction(jobs, eta), x=x)
        if not (fluid < 1e100 and x > 1e-60):
            raise OutOfReach("the sojourn time is beyond the range of doubles")
        self.x, self.slowdown = float(x), float(fluid) / float(x)


def moments(job: Job) -> tuple[Estimate, Estimate]:
    """The mean and variance of the job's sojourn time."""
    from numeric_checks.processor_sharing.periodic import periodic_transform

    transform = periodic_transform(job, _DAMPING / job.x) or _Marching(job)
    (delay, square), (delay_error, square_error) = _invert(transform, job)
    mean = mpf(job.slowdown) * job.x + delay
    variance = mpf(square) - mpf(delay) ** 2
    found = (
        Estimate(mean, delay_error + _ROUNDING * mean),
        Estimate(variance, to_mpf(square_error + 2 * abs(delay) * delay_error)),
    )
    if not found[0].digits:
        raise OutOfReach("the transform of the sojourn time cannot be inverted")
    return found


class Transform(ABC):
    """Both transforms at one point, with what the inversion must know about the originals."""

    growth = 0.0  # an exponential rate in x that E D**2 does not exceed
    ripple = 0.0  # the highest angular frequency in x that they show
    spent = False  # whether further points cost too much

    @abstractmethod
    def at(self, theta: complex) -> NDArray:
        """The transforms of E D and E D**2."""


def _invert(transform: Transform, job: Job) -> tuple[NDArray, NDArray]:
    """Sum the series under a smooth filter, and lengthen it until shorter filters agree."""
    import numpy as np
    from scipy.special import erfc

    x = job.x
    abscissa, spacing = _DAMPING / x + transform.growth, 2 * math.pi / (_PERIOD * x)
    samples: list[NDArray] = []
    needed = 2 * transform.ripple / spacing
    if needed > _MOST_TERMS:
        raise OutOfReach("the rates oscillate too fast for the length of this job")
    count = max(_FEWEST_TERMS * 5 // 4, int(needed))
    while True:
        samples += [
            transform.at(complex(abscissa, k * spacing)) for k in range(len(samples), count)
        ]
        k = np.arange(count)
        weights = np.exp(2j * np.pi * (k % _PERIOD) / _PERIOD) * np.where(k, 2, 1)
        terms = weights[:, None] * np.array(samples) * (math.exp(abscissa * x) / (_PERIOD * x))
        lengths = [count, count * 0.9, count * 0.8, max(count * 0.6, _FEWEST_TERMS)]
        best, *others = (erfc(11.6 * k / n - 5.8) / 2 @ terms.real for n in lengths)
        rounding = _ROUNDING * np.abs(terms).sum(axis=0)
        gap = np.abs(np.array(others) - best).max(axis=0)
        scale = np.array([job.slowdown * x + best[0], best[1] - best[0] ** 2])
        settled = (gap <= np.maximum(_AIM * scale, rounding)).all()
        if settled or transform.spent or count * 3 // 2 > _MOST_TERMS:
            return best, 2 * gap + rounding
        count = count * 3 // 2


class _Marching(Transform):
    """The transform of E D**j is the integral of exp(-theta*S) * D**j against the service S."""

    def __init__(self, job: Job) -> None:
        self.job, self.work = job, 0.0
        horizon = 1.25 * job.slowdown * job.x
        while not self._is_done_by(horizon):
            horizon *= 1.3
        self.ripple = _ripple(self.table, job)

    def _is_done_by(self, horizon: float) -> bool:
        """Tabulate the rates this far, and tell by Chernoff's bound if the job is surely done."""
        job = self.job
        self.table = tabulate(job.lam, job.mu, Fraction(horizon), job.eta)
        # A state that is reached by one rare jump carries the whole variance.
        rates = self.table.lam[:, 0] + (self.table.mu[:, 0] if job.jobs else 0)
        jumps = rates @ (self.table.edges[1:] - self.table.edges[:-1])
        self.negligible = 1e-19 * min(1.0, max(jumps, 1e-80))
        for tilt in (64.0, 256.0):
            extinct = self.negligible * math.exp(-tilt)
            if self._run(tilt / job.x, 1, extinct)[1] < horizon * (1 - 1e-9):
                return True
        return False

    def _run(self, theta: complex, powers: int, extinct: float) -> tuple[NDArray, float]:
        from numeric_checks.processor_sharing._kernels import forward

        job, most = self.job, _BUDGET / _FEWEST_TERMS
        totals, _, _, t, work = forward(
            *self.table,
            job.jobs,
            float(job.eta),
            job.tagged,
            complex(theta),
            job.slowdown,
            powers,
            self.negligible,
            extinct,
            most,
        )
        if work > most:
            raise OutOfReach("too many arrivals and departures fall within the sojourn time")
        self.work += work
        self.spent = self.work > _BUDGET / 2
        return totals, t

    def at(self, theta: complex) -> NDArray:
        return self._run(theta, 3, self.negligible * math.exp(-_DAMPING))[0][1:]


def _ripple(table: Table, job: Job) -> float:
    """The frequency in x at which oscillating rates show through a job that sees few jumps."""
    import numpy as np

    rates, half = np.abs(np.stack([table.lam, table.mu])), np.diff(table.edges) / 2
    slow, fast = rates[..., 1] + 2 * rates[..., 2], 6 * rates[..., 3] + 24 * rates[..., 4]
    omega = np.sqrt(fast / np.where(slow > 0, slow, np.inf)).max(axis=0) / half
    stay = (1 + job.jobs / job.eta) * job.x
    jumps = np.cumsum(2 * half * (table.lam[:, 0] + (table.mu[:, 0] if job.jobs else 0) / 2))
    if np.interp(stay, table.edges[1:], jumps) > 25:
        return 0.0
    return float(np.average(omega, weights=half)) * stay / job.x
