"""The transforms of a job's delay, by marching the forward equations in clock time.

With a fixed slowdown c, the delay D(x) = T(x) - c*x has the variance of T without its large mean.
The Laplace transform in x of E D**j is the mean integral of exp(-theta*S) * (t - c*S)**j against
the attained service S.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from numeric_checks.processor_sharing.expressions import Rate
from numeric_checks.processor_sharing.table import Array, tabulate

_BUDGET = 2e10  # in the units of `Run.work`: a minute or so
_BLURRED = 25  # a ripple damped by exp(-25) is lost in the rounding


@dataclass(frozen=True)
class Job:
    """A job of size x that meets `jobs` others, in the queue accelerated by eta."""

    lam: Rate
    mu: Rate
    jobs: int
    x: float
    eta: int
    tagged: bool
    slowdown: float
    crowd: float  # the clock time that a unit of service takes, where that is largest

    def ripple(self, omega: float, lam: float, mu: float, variance: float) -> float:
        """The frequency in x at which rates of frequency omega and these means show in the moments.

        They do not show if the phase at which the job ends is blurred, which takes both many
        jumps and a variance of several cycles.
        """
        jumps = (self.eta + self.jobs) * (lam + (mu / 2 if self.jobs else 0)) * self.x
        spread = omega**2 * abs(variance) / 2
        return omega * self.crowd if jumps * spread <= _BLURRED * (jumps + spread) else 0.0


class Marching:
    """The part of the transforms that is gathered up to a given time."""

    growth = 0.0  # the part is bounded in x

    def __init__(self, job: Job, until: Fraction) -> None:
        self.job, self.work = job, 0.0
        self.table = table = tabulate(job.lam, job.mu, until, job.eta)
        lengths = np.diff(table.edges)
        # If jumps are rare, the states that one of them reaches carry the whole variance.
        jumps = lengths @ (table.lam[:, 0] + (table.mu[:, 0] if job.jobs else 0))
        self.negligible = 1e-18 * min(1.0, max(float(jumps), 1e-80))
        # A row of the table spans about half a cycle, of a smooth wave or of a square one.
        span = float(until) or 1.0
        self._omega = math.pi * max(int((lengths > span * 1e-6).sum()) - 2, 0) / span
        self._means = [float(lengths @ rate[:, 0]) / job.eta / span for rate in table[1:]]

    def ripple(self, variance: float) -> float:
        """The highest frequency in x that the inversion must reach."""
        return self.job.ripple(self._omega, self._means[0], self._means[1], variance)

    @property
    def spent(self) -> bool:
        """Whether further points cost too much."""
        return self.work > _BUDGET / 2

    def surely_done(self) -> bool:
        """Whether the job has all but surely left in this time, by Chernoff's bound on S."""
        return any(self._run(tilt / self.job.x, 1)[3] for tilt in (48.0, 128.0, 400.0))

    def at(self, theta: complex) -> Array:
        """The transforms of E D and E D**2, if the job is `surely_done`."""
        return self.lead_in(theta)[0]

    def lead_in(self, theta: complex) -> tuple[Array, Array, int]:
        """The two transforms so far, the m_j of `forward` at the end, and their lowest state."""
        if len(self.table.edges) == 1:
            return np.zeros(2), np.array([[1.0], [0.0], [0.0]]), self.job.jobs
        integrals, moments, lowest, _ = self._run(theta, 3)
        return integrals[1:], moments, lowest

    def _run(self, theta: complex, powers: int) -> tuple[Array, Array, int, bool]:
        from numeric_checks.processor_sharing.forward import forward

        job = self.job
        run = forward(
            self.table,
            job.jobs,
            job.eta,
            tagged=job.tagged,
            theta=theta,
            slowdown=job.slowdown,
            powers=powers,
            negligible=self.negligible,
            extinct=self.negligible * math.exp(-theta.real * job.x),
            budget=_BUDGET / 20 if powers > 1 else _BUDGET / 100,
        )
        self.work += run.work
        return run.integrals, run.moments, run.lowest, run.extinct
