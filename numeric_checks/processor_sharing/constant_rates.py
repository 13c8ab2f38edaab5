"""Exact moments of the sojourn time at constant rates, at any precision.

On the clock of attained service N = eta + Q jumps up at rate lam*N, and eta*T(x) is the integral
of N over (0, x). For a virtual job N jumps down at rate mu*N, except at N = eta; for a tagged job
at rate mu*(N - eta). Below, G is the generator of N.
"""

from __future__ import annotations

import math
from fractions import Fraction

from flint import acb, arb, arb_mat
from mpmath import mp, mpf

from numeric_checks.methods.laplace import invert_vector
from numeric_checks.methods.precision import Estimate, to_arb, to_mpf, working_digits
from numeric_checks.processor_sharing.decaying import decaying
from numeric_checks.processor_sharing.expressions import Rate, digits_in, value
from numeric_checks.processor_sharing.rates import guarded


class Chain:
    """The parameters of N, which starts at eta + jobs. Rates are read at the precision in force."""

    def __init__(self, lam: Rate, mu: Rate, jobs: int, eta: int) -> None:
        self._rates, self.eta, self.start = (lam, mu, lam - mu), eta, eta + jobs

    def rates(self) -> tuple[arb, arb, arb]:
        """lam, mu and lam - mu."""
        lam, mu, drift = (value(rate, None).mid() for rate in self._rates)
        return lam, mu, drift

    def closed_moments(self, x: Fraction, *, tagged: bool) -> tuple[arb, arb]:
        """Mean and variance of T for a tagged job, or for a virtual one if N ignores its floor.

        The rates are then affine in N, so the equations close for 1, E N, Var N, E I, Cov(I, N)
        and Var I, where I is the integral of N.
        """
        lam, mu, d = self.rates()
        b = mu * self.eta if tagged else 0
        system = arb_mat(
            [
                [0, 0, 0, 0, 0, 0],
                [b, d, 0, 0, 0, 0],
                [-b, lam + mu, 2 * d, 0, 0, 0],
                [0, 1, 0, 0, 0, 0],
                [0, 0, 1, 0, d, 0],
                [0, 0, 0, 0, 2, 0],
            ]
        )
        state = (system * to_arb(x)).exp() * arb_mat(6, 1, [1, self.start, 0, 0, 0, 0])
        return state[3, 0] / self.eta, state[5, 0] / self.eta**2

    def chance_of_floor(self, x: Fraction) -> arb:
        """A bound on the chance that the queue is ever empty before service x.

        If f(y) = E[z**N(x) | N(y) = 1] without the floor, f(y)**N(y) is a martingale.
        """
        lam, _, d = self.rates()
        growth = (d * to_arb(x)).exp()
        span = to_arb(x) if d == 0 else (d * to_arb(x)).expm1() / d
        best = arb(1)
        for k in range(-60, 61):
            z = 1 / (1 + arb(2) ** (arb(k) / 2 if abs(k) < 40 else k * abs(k) // 80))
            f = 1 - growth * (1 - z) / (1 + lam * span * (1 - z))
            bound = (f**self.start / z.min(f) ** self.eta).upper()
            best = bound if bound < best else best
        return best

    def transforms(self, s: acb) -> list[acb]:
        """The transforms in x of E T and E T**2: (s - G) u = N/s and (s - G) w = 2*N*u.

        Each is a polynomial in N plus the multiple of the decaying solution that makes it equal
        at eta and eta - 1, which is what the floor amounts to.
        """
        lam, mu, d = self.rates()
        n, eta = self.start, self.eta
        (below, at, there), (d_below, d_at, d_there) = decaying(self.rates, s, eta, n)
        linear = 1 / (s * (s - d))
        first = linear / (below - at)
        square = 2 * linear / (s - 2 * d)
        cross = (lam + mu) * square / (s - d)
        second = (square * (2 * eta - 1) + cross + 2 * first * (d_below - d_at)) / (below - at)
        return [
            (linear * n + first * there) / eta,
            (square * n * n + cross * n - 2 * first * d_there + second * there) / eta**2,
        ]


def tagged_moments(lam: Rate, mu: Rate, jobs: int, x: Fraction, eta: int) -> tuple[mpf, mpf]:
    """The mean and variance of a tagged job's sojourn time."""
    with guarded(lam, mu, jobs, x, eta):
        mean, variance = Chain(lam, mu, jobs, eta).closed_moments(x, tagged=True)
    return to_mpf(mean), to_mpf(variance)


def virtual_moments(
    lam: Rate, mu: Rate, jobs: int, x: Fraction, eta: int
) -> tuple[mpf | Estimate, mpf | Estimate]:
    """The mean and variance of a virtual job's sojourn time."""
    chain, wanted = Chain(lam, mu, jobs, eta), mp.dps - 5
    with guarded(lam, mu, jobs, x, eta):
        if mu == 0 or chain.chance_of_floor(x) < arb(10) ** -mp.dps:
            mean, variance = chain.closed_moments(x, tagged=False)
            return to_mpf(mean), to_mpf(variance)
        up, down, d = chain.rates()
        growth = max(d, arb(0)).upper()
        # E T**2 - (E T)**2 cancels if few jumps occur, or so many that they average out.
        jumps = (up + (down if jobs else 0)) * to_arb(x)
        lost = int(abs(float(jumps.log())) / math.log(10) + math.log10(chain.start)) + 1
    for _ in range(3):
        with working_digits(wanted + 3 + lost):
            moments = _inverted(chain, x, growth)
        short = wanted - moments[1].digits
        if short <= 0 or moments[0].digits < wanted:
            break
        lost += short + 2 if moments[1].digits else wanted + lost
    return moments


def _inverted(chain: Chain, x: Fraction, growth: arb) -> tuple[Estimate, Estimate]:
    # E T and E T**2 grow at the rates d and 2*d, and only a slow growth lets them share a contour.
    shifts = [2 * growth] * 2 if growth * to_arb(x) < 8 else [growth, 2 * growth]
    damping = [shift.mid() for shift in shifts]

    def damped(s: acb) -> list[acb]:
        if damping[0] == damping[1]:
            return chain.transforms(s + damping[0])
        return [chain.transforms(s + shift)[i] for i, shift in enumerate(damping)]

    found = invert_vector(damped, x)
    with working_digits(mp.dps + digits_in(x) + int(float((1 + growth).log()))):
        mean, square = (
            to_arb(moment) * (shift * to_arb(x)).exp()
            for moment, shift in zip(found, damping, strict=True)
        )
        variance = square - mean * mean
    return _estimate(mean), _estimate(variance)


def _estimate(ball: arb) -> Estimate:
    return Estimate(to_mpf(ball), to_mpf(ball.rad()) + mp.eps * abs(to_mpf(ball)))
