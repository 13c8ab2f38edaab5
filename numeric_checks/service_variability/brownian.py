"""One state: Brownian motion with drift mu and deviation sigma > 0, both single numbers.

Densities come from the normal law and the reflection principle, and their integrals from
quadrature, so that no Laplace transform is taken in closed form. The level a is positive.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Estimate, Result, to_arb, to_mpf, working_digits
from numeric_checks.methods.quadrature import integrate


class _Motion:
    def __init__(self, mu: Fraction, sigma: Fraction) -> None:
        if sigma <= 0:
            raise Undefined("a Brownian density needs sigma > 0")
        self.mu, self.variance = to_mpf(mu), to_mpf(sigma**2)

    def free(self, x: mpf, w: mpf) -> mpf:
        twice = 2 * self.variance * w
        return mp.exp(-((x - self.mu * w) ** 2) / twice) / mp.sqrt(mp.pi * twice)

    def killed(self, x: mpf, a: mpf, w: mpf) -> mpf:
        """The free density times the chance that the bridge from 0 to x stays below a."""
        return -self.free(x, w) * mp.expm1(-2 * a * (a - x) / (self.variance * w))

    def passage(self, a: mpf, w: mpf) -> mpf:
        """The flux -sigma^2/2 d/dx of the killed density at x = a, where its factor vanishes."""
        slope_of_factor = -2 * a / (self.variance * w)
        return -self.variance / 2 * self.free(a, w) * slope_of_factor

    def landmarks(self, level: mpf, s: mpf) -> list[mpf]:
        """Break points around the work at which a path discounted at rate s is near `level`."""
        speed = mp.sqrt(self.mu**2 + 2 * s * self.variance)
        peak, blur = abs(level) / speed, self.variance / speed**2
        return [peak, peak + 8 * (mp.sqrt(peak * blur) + blur)]

    def laplace(self, f: Callable[[mpf], mpf], s: Fraction, *levels: Fraction) -> Estimate:
        rate = to_mpf(s)
        marks = sorted(w for level in levels for w in self.landmarks(to_mpf(level), rate))
        return integrate(lambda w: mp.exp(-rate * w) * f(w), [mpf(0), *marks, math.inf])


def normal_moment(*, mu: Fraction, sigma: Fraction, w: Fraction, k: int) -> Result:
    """E[N(mu w, sigma^2 w)^k], by quadrature."""
    mean, deviation = to_mpf(mu * w), to_mpf(sigma) * mp.sqrt(to_mpf(w))

    def both_sides(u: mpf) -> mpf:
        return ((mean + deviation * u) ** k + (mean - deviation * u) ** k) * mp.npdf(u)

    with mp.extradps(max(0, int(mp.log10(1 + deviation / mean)))):
        return integrate(both_sides, [0, 1 + mp.sqrt(k), 12 + mp.sqrt(k), math.inf])


def passage_density(*, mu: Fraction, sigma: Fraction, a: Fraction, w: Fraction) -> Result:
    """f(a, w), the density of the work at which X first reaches a, as the flux through a."""
    return _Motion(mu, sigma).passage(to_mpf(a), to_mpf(w))


def passage_probability(*, mu: Fraction, sigma: Fraction, a: Fraction, w: Fraction) -> Result:
    """F(a, w), the integral of the passage density up to w, by quadrature."""
    motion, level, end = _Motion(mu, sigma), to_mpf(a), to_mpf(w)
    marks = [u for u in motion.landmarks(level, mpf(0)) if u < end]
    return integrate(partial(motion.passage, level), [mpf(0), *marks, end])


def killed_density(
    *, mu: Fraction, sigma: Fraction, x: Fraction, a: Fraction, w: Fraction
) -> Result:
    """b(x, a, w), the density of X(w) on paths that stay below a, by the reflection principle."""
    if x >= a:
        return Fraction(0)
    return _Motion(mu, sigma).killed(to_mpf(x), to_mpf(a), to_mpf(w))


def killed_probability(
    *, mu: Fraction, sigma: Fraction, x: Fraction, a: Fraction, w: Fraction
) -> Result:
    """B(x, a, w) = P(X(w) < x, X(u) < a for all u < w), by the reflection principle."""
    deviation = mp.sqrt(_Motion(mu, sigma).variance * to_mpf(w))
    direct, image = (to_mpf(min(x, a) - origin - mu * w) / deviation for origin in (0, 2 * a))
    return mp.ncdf(direct) - mp.exp(to_mpf(2 * mu * a / sigma**2)) * mp.ncdf(image)


def crossed_density(
    *, mu: Fraction, sigma: Fraction, x: Fraction, a: Fraction, w: Fraction
) -> Result:
    """The density of X(w) on paths that reached a: the integral in (13), by quadrature."""
    motion, level, gap, end = _Motion(mu, sigma), to_mpf(a), to_mpf(x - a), to_mpf(w)
    # The variable is the work left after the passage, so that a singular end lies at 0.
    likeliest = end * abs(gap) / (level + abs(gap))
    return integrate(
        lambda rest: motion.passage(level, end - rest) * motion.free(gap, rest),
        [mpf(0), likeliest, end],
    )


def passage_transform(*, mu: Fraction, sigma: Fraction, a: Fraction, s: Fraction) -> Result:
    """f*(a, s), the transform in w of the passage density, by quadrature."""
    motion = _Motion(mu, sigma)
    return motion.laplace(partial(motion.passage, to_mpf(a)), s, a)


def gaussian_transform(*, mu: Fraction, sigma: Fraction, x: Fraction, s: Fraction) -> Result:
    """phi*(x, s), the transform in w of the density of N(mu w, sigma^2 w), by quadrature."""
    motion = _Motion(mu, sigma)
    return motion.laplace(partial(motion.free, to_mpf(x)), s, x)


def killed_transform(
    *, mu: Fraction, sigma: Fraction, x: Fraction, a: Fraction, s: Fraction
) -> Result:
    """b*(x, a, s), the transform in w of the killed density, by quadrature."""
    if x >= a:
        return Fraction(0)
    motion = _Motion(mu, sigma)
    return motion.laplace(partial(motion.killed, to_mpf(x), to_mpf(a)), s, x)


def negative_transform(*, mu: Fraction, sigma: Fraction, v: Fraction, s: Fraction) -> Result:
    """The integral of exp(-v x) phi*(x, s) over x < 0, which (10) calls phi^-; by quadrature."""
    return _half_transform(mu, sigma, v, s, side=-1)


def positive_transform(*, mu: Fraction, sigma: Fraction, v: Fraction, s: Fraction) -> Result:
    """The integral of exp(-v x) phi*(x, s) over x > 0, which (10) calls phi^+; by quadrature."""
    return _half_transform(mu, sigma, v, s, side=1)


def _half_transform(mu: Fraction, sigma: Fraction, v: Fraction, s: Fraction, side: int) -> Estimate:
    """exp(-v x) tilts the normal law into another, so the integral over x is a normal tail."""
    motion = _Motion(mu, sigma)
    decay, drift = s + mu * v - (sigma * v) ** 2 / 2, side * (mu - v * sigma**2)
    if drift >= 0 and decay <= 0:
        raise Undefined(f"divergent transform: the integral over x is infinite at v = {v}")
    slowest = to_mpf(decay if drift >= 0 else s + mu**2 / (2 * sigma**2))
    far = (mp.prec + 20) / slowest
    knee = min(2 * motion.variance / to_mpf(drift) ** 2, far) if drift else far

    def integrand(w: mpf) -> mpf:
        work = to_arb(w)
        tail = (-to_arb(drift / sigma) * (work / 2).sqrt()).erfc() / 2
        return to_mpf((-to_arb(decay) * work).exp() * tail)

    # For large v the two factors are huge and tiny, and their exponents cancel.
    with working_digits(mp.dps + max(0, int(mp.log10(1 + abs(to_mpf(decay)) / slowest)))):
        return integrate(integrand, [mpf(0), *sorted([knee, 1 / slowest]), far])
