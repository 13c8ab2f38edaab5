"""The transforms of `varying_rates` for smooth periodic rates, by Fourier modes in clock time.

On the clock of attained service the pair (t, Q) has the generator L = r*(d/dt + the queue's own),
with r = 1 + Q/eta. The transforms solve (theta - L) u = (r - c)/theta and
(theta - L) w = 2*(r - c)*u, which are banded systems however many cycles the job lives through.
"""

from __future__ import annotations

import math

import numpy as np
from flint import arb
from numpy.typing import NDArray
from scipy.linalg.lapack import zgbtrf, zgbtrs

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import working_digits
from numeric_checks.processor_sharing.expressions import Rate, digits_in, is_smooth, value
from numeric_checks.processor_sharing.long_run import frequency
from numeric_checks.processor_sharing.rates import steps
from numeric_checks.processor_sharing.varying_rates import Job, Transform

_SAMPLES, _MOST_HARMONICS = 64, 12
_MOST_BAND_ENTRIES = 2e7
_BUDGET = 3e11  # floating-point operations


def periodic_transform(job: Job, damping: float) -> Transform | None:
    """The transform, or None if the rates are not of this kind or need too many modes."""
    if not (is_smooth(job.lam) and is_smooth(job.mu)):
        return None
    if (basic := frequency(job.lam, job.mu)) is None:
        return None
    with working_digits(30 + digits_in(job.lam, job.mu)):
        omega = value(basic, None)
        period = (2 * arb.pi() / omega).mid()
        if period > 4 * job.slowdown * job.x:  # the job sees too little of a cycle to gain by it
            return None
        try:
            if len(list(steps(job.lam, job.mu, period, period))) > 4 * _MOST_HARMONICS:
                return None
        except Undefined:  # perhaps only after the job has left
            return None
        lam, mu = (_harmonics(rate, period) for rate in (job.lam, job.mu))
    if lam is None or mu is None:
        return None
    try:
        return _Modes(job, float(omega), lam, mu, damping)
    except OutOfReach:
        return None


def _harmonics(rate: Rate, period: arb) -> dict[int, complex] | None:
    """Fourier coefficients, if they end soon. An irrational shift exposes any aliasing."""
    from flint import acb

    times = [period * k / _SAMPLES for k in range(_SAMPLES)]
    spectrum = [c / _SAMPLES for c in acb.dft([acb(value(rate, t)) for t in times])]
    found = {m: complex(spectrum[m]) for m in range(-_MOST_HARMONICS, _MOST_HARMONICS + 1)}
    mean, phase = found[0].real, math.sqrt(2)
    found = {m: c for m, c in found.items() if m == 0 or abs(c) > 1e-17 * mean}
    series = sum(spectrum[m] * acb(0, m * phase).exp() for m in found)
    exact = value(rate, period * phase / (2 * arb.pi()))
    return found if abs(series - exact) <= 1e-14 * mean else None


class _Modes(Transform):
    def __init__(
        self,
        job: Job,
        omega: float,
        lam: dict[int, complex],
        mu: dict[int, complex],
        damping: float,
    ) -> None:
        self.job, self.omega, self.lam, self.mu, self.work = job, omega, lam, mu, 0.0
        self.harmonics = max(*lam, *mu, 1)
        self.modes = 3 * self.harmonics + 1
        up, d = lam[0].real, (lam[0] - mu[0]).real
        self.growth = 2 * max(d, 0)
        if d * job.x > 30:
            raise OutOfReach("the queue ranges over too many states")
        span = math.expm1(d * job.x) / d if d else job.x
        crowd = job.jobs + job.eta * span * (up if job.tagged else max(d, 0))
        crowd += job.jobs * max(d, 0) * span + math.sqrt(40 * job.eta * up * span)
        self.top = int((math.sqrt(crowd) + math.sqrt(36 * up * span)) ** 2) + 24
        # The service spent at the top state by x is at most exp(theta*x) times its transform.
        while min(self._time_at_top(tilt / job.x) + tilt for tilt in (16, 32, 64, 128)) > -34:
            self.top = self.top * 5 // 4
        self.at(complex(damping + self.growth))
        stay = 1 + job.jobs / job.eta
        jumps = job.eta * (up + (mu[0].real / 2 if job.jobs else 0)) * stay * job.x
        self.ripple = omega * stay * self.harmonics if jumps < 25 else 0.0

    def _time_at_top(self, theta: float) -> float:
        source = np.zeros((self.top + 1, 2 * self.modes + 1), complex)
        source[-1, self.modes] = theta
        solution = self._solve(self._factor(theta), source)
        return math.log(np.abs(solution[self.job.jobs]).sum() + 1e-300)

    def _rates(self) -> tuple[NDArray, NDArray, NDArray]:
        """For each state r, and the factors that turn lam and mu into its rates."""
        n, eta = np.arange(self.top + 1.0), self.job.eta
        up, down = eta + n, n.copy() if self.job.tagged else eta + n
        up[-1] = down[0] = 0
        return (1 + n / eta)[:, None], up[:, None], down[:, None]

    def _factor(self, theta: complex) -> tuple[NDArray, NDArray, int]:
        slowness, up, down = self._rates()
        count = 2 * self.modes + 1
        half, size = count + self.harmonics, (self.top + 1) * count
        if size * 3 * half > _MOST_BAND_ENTRIES or size * 16 * half**2 > _BUDGET / 100:
            raise OutOfReach("the queue ranges over too many states")
        self.work += size * 16 * half**2
        self.spent = self.work > _BUDGET
        m = np.arange(-self.modes, self.modes + 1)
        band = np.zeros((3 * half + 1, size), complex, order="F")
        band[2 * half] = (theta - 1j * self.omega * m * slowness).ravel()
        for harmonics, factor, move in ((self.lam, up, count), (self.mu, down, -count)):
            for j, c in harmonics.items():
                entries = (c * factor * (abs(m - j) <= self.modes)).ravel()
                band[2 * half + j] += np.roll(entries, -j)
                band[2 * half + j - move] -= np.roll(entries, move - j)
        lu, pivots, _ = zgbtrf(band, half, half, overwrite_ab=True)
        return lu, pivots, half

    def _solve(self, factors: tuple[NDArray, NDArray, int], source: NDArray) -> NDArray:
        lu, pivots, half = factors
        return zgbtrs(lu, half, half, source.reshape(-1, 1), pivots)[0].reshape(source.shape)

    def _apply(self, theta: complex, u: NDArray) -> NDArray:
        """(theta - L) u from differences between states, so that large rates do not cancel."""
        slowness, up, down = self._rates()
        m = np.arange(-self.modes, self.modes + 1)
        result = (theta - 1j * self.omega * m * slowness) * u
        for harmonics, factor, move in ((self.lam, up, -1), (self.mu, down, 1)):
            change = factor * (np.roll(u, move, axis=0) - u)
            for j, c in harmonics.items():
                result -= c * np.roll(change, j, axis=1) * (abs(m - j) <= self.modes)
        return result

    def at(self, theta: complex) -> NDArray:
        while True:
            factors, lag = self._factor(theta), self._rates()[0] - self.job.slowdown
            u, answers, resolved = np.zeros((self.top + 1, 2 * self.modes + 1), complex), [], True
            u[:, self.modes] = 1 / theta
            for power in (1, 2):
                source = power * lag * u
                u = self._solve(factors, source)
                u += self._solve(factors, source - self._apply(theta, u))
                answers.append(u[self.job.jobs].sum())
                # What the outermost modes would pass on is lost, and must not matter at the start.
                lost = np.zeros_like(u)
                lost[:, self.modes] = np.abs(u[:, : self.harmonics]).sum(axis=1)
                lost[:, self.modes] += np.abs(u[:, -self.harmonics :]).sum(axis=1)
                felt = abs(theta * self._solve(factors, lost)[self.job.jobs, self.modes])
                edge = max(felt, lost[self.job.jobs, self.modes].real)
                resolved &= bool(edge <= 1e-14 * np.abs(u[self.job.jobs]).max())
            if resolved:
                return np.array(answers)
            self.modes += max(self.harmonics, self.modes // 4)
