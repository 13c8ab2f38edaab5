"""The transforms of a job's delay when the rates end up constant or smoothly periodic.

On the clock of attained service the pair (t, Q) has the generator L = r*(d/dt + the queue's own),
with r = 1 + Q/eta. From a given state the transforms of E D and E D**2 solve
(theta - L) u = (r - c)/theta and (theta - L) w = 2*(r - c)*u. In Fourier modes of t these are
banded systems, however long the job lives. The time before the last breakpoint is marched.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from flint import acb, arb
from scipy.linalg.lapack import zgbtrf, zgbtrs

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import working_digits
from numeric_checks.processor_sharing.expressions import Rate, digits_in, value, varies
from numeric_checks.processor_sharing.long_run import frequency, last_branches
from numeric_checks.processor_sharing.marching import Marching
from numeric_checks.processor_sharing.rates import steps
from numeric_checks.processor_sharing.table import Array

_SAMPLES, _MOST_HARMONICS = 64, 12
_MOST_BAND_ENTRIES = 2e7
_BUDGET = 3e11  # floating-point operations
_Factors = tuple[Array, Array, int]


class TooManyModes(OutOfReach):
    """The banded system is too large, though marching may not be."""


@dataclass(frozen=True)
class Cycle:
    """The Fourier coefficients of the rates from time `start` on; constant rates have omega = 0."""

    start: arb
    omega: float
    lam: dict[int, complex]
    mu: dict[int, complex]


def final_cycle(lam: Rate, mu: Rate) -> Cycle | None:
    """The rates after their last breakpoint, if they are nonnegative with a few harmonics."""
    with working_digits(30 + digits_in(lam, mu)):
        try:
            if (last := last_branches(lam, mu)) is None:
                return None
            start, lam, mu = last
            basic = frequency(lam, mu)
            if basic is None and (varies(lam) or varies(mu)):
                return None
            omega = arb(0) if basic is None else value(basic, None)
            period = arb(1) if basic is None else (2 * arb.pi() / omega).mid()
            if len(list(steps(lam, mu, period, period))) > 4 * _MOST_HARMONICS:
                return None
        except Undefined:  # perhaps only after the job has left
            return None
        up, down = (_harmonics(rate, start, period) for rate in (lam, mu))
        return Cycle(start, float(omega), up, down) if up and down else None


def _harmonics(rate: Rate, start: arb, period: arb) -> dict[int, complex] | None:
    """Fourier coefficients, if they end soon. An irrational phase exposes any aliasing."""
    samples = [acb(value(rate, start + period * k / _SAMPLES)) for k in range(_SAMPLES)]
    spectrum = [c / _SAMPLES for c in acb.dft(samples)]
    found = {m: complex(spectrum[m]) for m in range(-_MOST_HARMONICS, _MOST_HARMONICS + 1)}
    mean, phase = found[0].real, math.sqrt(2)
    found = {m: c for m, c in found.items() if m == 0 or abs(c) > 1e-17 * mean}
    series = sum(spectrum[m] * acb(0, m * arb(phase)).exp() for m in found)
    exact = value(rate, start + period * phase / (2 * arb.pi()))
    return found if abs(series - exact) <= 1e-16 * mean else None


class Modes:
    """The whole transforms: `before` up to the start of the cycle, and Fourier modes after it."""

    def __init__(self, before: Marching, cycle: Cycle) -> None:
        self.job, self.before, self.cycle, self.work = before.job, before, cycle, 0.0
        job, up, down = self.job, cycle.lam[0].real, cycle.mu[0].real
        self.harmonics = max(*cycle.lam, *cycle.mu)
        self.modes = 3 * self.harmonics
        self.growth = 2 * max(up - down, 0)
        self.top = job.jobs + 16
        # The service spent in the top state by x is at most exp(theta*x) times its transform.
        starts = {tilt: before.lead_in(tilt / job.x) for tilt in (16.0, 32.0, 64.0, 128.0)}
        while (
            min(self._log_time_at_top(tilt / job.x, *starts[tilt][1:]) + tilt for tilt in starts)
            > -34
        ):
            self.top = self.top * 5 // 4

    def ripple(self, variance: float) -> float:
        """The highest frequency in x that the inversion must reach."""
        omega, up, down = self.cycle.omega, self.cycle.lam[0].real, self.cycle.mu[0].real
        each = (
            self.job.ripple(m * omega, up, down, variance)
            for m in [*self.cycle.lam, *self.cycle.mu]
            if m > 0
        )
        return max([self.before.ripple(variance), *each])

    @property
    def spent(self) -> bool:
        """Whether further points cost too much."""
        return self.work > _BUDGET or self.before.spent

    def at(self, theta: complex) -> Array:
        """The transforms of E D and E D**2."""
        so_far, moments, lowest = self.before.lead_in(theta)
        m0, m1, m2 = moments[:, : max(self.top + 1 - lowest, 0)]
        while (after := self._from_states(theta, lowest, np.abs(m0))) is None:
            self.modes += max(self.harmonics, self.modes // 4)
        u, w = after
        return so_far + np.array(
            [m0 @ u + m1.sum() / theta, m0 @ w + 2 * m1 @ u + m2.sum() / theta]
        )

    def _from_states(self, theta: complex, lowest: int, weights: Array) -> list[Array] | None:
        """u and w at the start of the cycle, or None if they need more modes."""
        factors, lag = self._factor(theta), self._rates()[0] - self.job.slowdown
        u, found, states = self._zeros(), [], slice(lowest, lowest + len(weights))
        u[:, self.modes] = 1 / theta
        for power in (1, 2):
            source = power * lag * u
            u = self._refined(theta, factors, source)
            found.append(u[states].sum(axis=1))
            if self.harmonics:
                # What the outermost modes would pass on is lost, and must not be felt at the start.
                lost, edge = self._zeros(), np.abs(np.roll(u, self.harmonics, axis=1))
                lost[:, self.modes] = edge[:, : 2 * self.harmonics].sum(axis=1)
                felt = np.abs(lost) + np.abs(theta * self._solve(factors, lost))
                if weights @ felt[states, self.modes] > 1e-14 * weights @ abs(u[states]).max(
                    axis=1
                ):
                    return None
        return found

    def _log_time_at_top(self, theta: float, moments: Array, lowest: int) -> float:
        source = self._zeros()
        source[-1, self.modes] = theta
        chance = np.abs(self._solve(self._factor(theta), source)).sum(axis=1)
        states = np.minimum(lowest + np.arange(moments.shape[1]), self.top)
        return math.log(
            np.abs(moments[0]) @ np.where(states < self.top, chance[states], 1) + 1e-300
        )

    def _zeros(self) -> Array:
        return np.zeros((self.top + 1, 2 * self.modes + 1), complex)

    def _rates(self) -> tuple[Array, Array, Array]:
        """For each state r, and the factors that turn lam and mu into its rates."""
        n, eta = np.arange(self.top + 1.0), self.job.eta
        up, down = eta + n, n.copy() if self.job.tagged else eta + n
        up[-1] = down[0] = 0
        return (1 + n / eta)[:, None], up[:, None], down[:, None]

    def _factor(self, theta: complex) -> _Factors:
        count = 2 * self.modes + 1
        half, size = count + self.harmonics, (self.top + 1) * count
        work = size * (16 * half**2 + 400)
        if size * 3 * half > _MOST_BAND_ENTRIES or work > _BUDGET / 100:
            raise TooManyModes("the queue ranges over too many states")
        self.work += work
        (slowness, up, down), m = self._rates(), np.arange(-self.modes, self.modes + 1)
        band = np.zeros((3 * half + 1, size), complex, order="F")
        band[2 * half] = (theta - 1j * self.cycle.omega * m * slowness).ravel()
        for harmonics, factor, move in ((self.cycle.lam, up, count), (self.cycle.mu, down, -count)):
            for j, c in harmonics.items():
                entries = (c * factor * (abs(m - j) <= self.modes)).ravel()
                band[2 * half + j] += np.roll(entries, -j)
                band[2 * half + j - move] -= np.roll(entries, move - j)
        lu, pivots, _ = zgbtrf(band, half, half, overwrite_ab=True)
        return lu, pivots, half

    def _solve(self, factors: _Factors, source: Array) -> Array:
        lu, pivots, half = factors
        return zgbtrs(lu, half, half, source.reshape(-1, 1), pivots)[0].reshape(source.shape)

    def _refined(self, theta: complex, factors: _Factors, source: Array) -> Array:
        """The factors lose as many digits as the rates exceed theta; residuals restore them."""
        u = self._solve(factors, source)
        for _ in range(12):
            correction = self._solve(factors, source - self._apply(theta, u))
            u += correction
            if abs(correction).max() <= 1e-12 * abs(u).max():
                return u
        raise OutOfReach("the rates are too large for doubles")

    def _apply(self, theta: complex, u: Array) -> Array:
        """(theta - L) u from differences between states, so that large rates do not cancel."""
        (slowness, up, down), m = self._rates(), np.arange(-self.modes, self.modes + 1)
        result = (theta - 1j * self.cycle.omega * m * slowness) * u
        for harmonics, factor, move in ((self.cycle.lam, up, -1), (self.cycle.mu, down, 1)):
            change = factor * (np.roll(u, move, axis=0) - u)
            for j, c in harmonics.items():
                result -= c * np.roll(change, j, axis=1) * (abs(m - j) <= self.modes)
        return result
