"""Values of the paper's own expressions where they are no closed formula."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb
from mpmath import mpf
from sympy import Dummy, Expr, Integral, S

from numeric_checks import processor_sharing as oracle
from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate
from numeric_checks.processor_sharing import observables
from numeric_checks.processor_sharing.expressions import Rate
from queueproof.papers.processor_sharing.parameters import TIME, read_rate
from symbolic.balls import Evaluator
from symbolic.processor_sharing.notation import t


@lru_cache(maxsize=256)
def cumulative(rate: Rate) -> Expr:
    """The integral of a rate over (0, t), by SymPy and so apart from the oracle."""
    if isinstance(rate, Fraction):
        return S(rate) * t
    time = Dummy(nonnegative=True)
    return Integral(rate.xreplace({TIME: time}), (time, 0, t)).doit()


def _rate_at(rate: Rate, time: float) -> float:
    if isinstance(rate, Fraction):
        return float(rate)
    return float(arb(Evaluator({"t": Fraction(time)})(rate)))


@lru_cache(maxsize=256)
def period_sum(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction) -> Estimate | int:
    """The sum of double integrals in (4.5), by Runge-Kutta in doubles at two tolerances."""
    from scipy.integrate import solve_ivp

    def slopes(time: float, state: Any) -> list[float]:
        level, clock, inner, _ = state
        up, down, weight = _rate_at(lam, time), _rate_at(mu, time), (1 + level) ** -2
        return [up - down, up + down, clock * weight, 2 * inner * weight]

    def area(a: float, b: float, tolerance: float) -> float:
        first, options = [0 if a else float(q0), 0, 0, 0], {"max_step": (b - a) / 8}
        # A coarse run gives the size of each integral, which may be as small as 1e-40.
        sizes = abs(solve_ivp(slopes, (a, b), first, **options).y).max(axis=1)
        least = tolerance / 1000 * sizes.clip([1, 1e-100, 1e-100, 1e-100])
        run = solve_ivp(slopes, (a, b), first, "DOP853", rtol=tolerance, atol=least, **options)
        if not run.success:
            raise OutOfReach("the double integrals could not be followed in doubles")
        return run.y[3, -1]

    found = observables.periods_in_service(lam=lam, mu=mu, q0=q0, x=x)
    periods = [(float(a), float(b)) for a, b in found]
    if not periods:
        return 0
    rough, fine = (sum(area(a, b, tolerance) for a, b in periods) for tolerance in (1e-10, 1e-12))
    return Estimate(mpf(fine), mpf(abs(fine - rough) + 1e-9 * fine))


def mixture_distance(*, seed: int, **point: Any) -> Estimate:
    """The Kolmogorov distance of (5.2) from the simulated law of T(x), at constant rates."""
    lam, mu, q0, x = (point[name] for name in ("lam", "mu", "q0", "x"))
    weight = math.exp(-(lam * (q0 + 1) + mu * q0) * x)
    centre, variance = oracle.fluid_sojourn(**point), mpf(oracle.diffusion_variance(**point))
    return observables.distance_from_mixture(
        weight, float(centre), float(variance), seed=seed, **point
    )


def largest_error(rate: str, *, x: Fraction) -> Estimate:
    """The larger relative error of T0 at the sizes x/2 and x, in the setting of Figure 3."""
    errors = []
    for size in (x / 2, x):
        point: dict[str, Any] = {"lam": read_rate(rate, "lam"), "mu": Fraction(1), "x": size}
        mean = oracle.sojourn_mean(**point, q0=Fraction(10))
        assert isinstance(mean, Estimate)
        fluid = oracle.fluid_sojourn(**point, q0=Fraction(10))
        errors.append(Estimate(abs(fluid / mean.value - 1), 2 * mean.error / mean.value))
    return Estimate(max(e.value for e in errors), max(e.error for e in errors))
