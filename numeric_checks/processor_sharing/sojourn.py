"""The exact sojourn time of a virtual and of a tagged job: its atom, mean and variance.

Moments reach any precision at constant rates. At varying rates they are an `Estimate` of about
11 digits, and leave out paths of total probability under 1e-16 or so. That matters only if the
drift grows without bound: a job may then, however rarely, never end.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from flint import arb
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, Result, to_arb, to_mpf
from numeric_checks.processor_sharing import constant_rates
from numeric_checks.processor_sharing.cycles import integrals
from numeric_checks.processor_sharing.expressions import Branches, Rate, plain, tolerance, varies
from numeric_checks.processor_sharing.rates import (
    guarded,
    initial_jobs,
    require_nonnegative,
)


def _jumps(lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int, tagged: bool) -> arb:
    """The hazard of a first jump, over the time (1 + q0)*x that the job needs without any."""
    require_nonnegative(lam=lam, mu=mu, q0=q0, x=x)
    initial_jobs(q0, eta)
    share = Fraction(q0) / (1 + q0) if tagged else int(q0 > 0)
    with guarded(lam, mu, q0, x, eta):
        arrivals, services, _, _ = integrals(lam, mu, (1 + q0) * x)
        return eta * (arrivals + to_arb(share) * services)


def _no_jump(hazard: arb) -> mpf | int:
    if hazard == 0:
        return 1
    with mp.extraprec(max(mp.mag(to_mpf(hazard)), 0)):
        return mp.exp(-to_mpf(hazard))


def point_mass(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int = 1) -> mpf | int:
    """P(T = (1 + q0)*x) for a virtual job: the chance that the queue does not change till then."""
    return _no_jump(_jumps(lam, mu, q0, x, eta, False))


def tagged_point_mass(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int = 1) -> mpf | int:
    """The same for a tagged job, which leaves the others the share q0/(1 + q0) of the server."""
    return _no_jump(_jumps(lam, mu, q0, x, eta, True))


def sojourn_mean(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int = 1) -> Result:
    """E T_eta(x) for a virtual job."""
    return _moments(lam, mu, q0, x, eta, False, mp.prec)[0]


def sojourn_variance(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int = 1) -> Result:
    """Var T_eta(x) for a virtual job, not multiplied by eta."""
    return _if_reached(_moments(lam, mu, q0, x, eta, False, mp.prec)[1])


def tagged_mean(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int = 1) -> Result:
    """E T_eta(x) for a tagged job."""
    return _moments(lam, mu, q0, x, eta, True, mp.prec)[0]


def tagged_variance(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int = 1) -> Result:
    """Var T_eta(x) for a tagged job."""
    return _if_reached(_moments(lam, mu, q0, x, eta, True, mp.prec)[1])


def _if_reached(variance: Result) -> Result:
    if isinstance(variance, Estimate) and not variance.digits:
        raise OutOfReach("the variance is too small beside the squared mean")
    return variance


@lru_cache(maxsize=1024)
def _moments(
    lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int, tagged: bool, _prec: int
) -> tuple[Result, Result]:
    if _jumps(lam, mu, q0, x, eta, tagged) == 0:
        return (1 + q0) * x, 0
    jobs = initial_jobs(q0, eta)
    with guarded(lam, mu):
        lam, mu = _for_ever(lam), _for_ever(mu)
    if varies(lam) or varies(mu):
        return _varying(lam, mu, jobs, x, eta, tagged)
    solve = constant_rates.tagged_moments if tagged else constant_rates.virtual_moments
    return solve(lam, mu, jobs, x, eta)


def _for_ever(rate: Rate) -> Rate:
    """The branch that a formula such as Max(1, pi/3) takes at all times, or else the formula."""
    branches = Branches(arb(0), arb(1), tolerance())
    branch = branches.pick(rate)
    return plain(rate if branches.valid.is_finite() else branch)


@lru_cache(maxsize=1024)
def _varying(
    lam: Rate, mu: Rate, jobs: int, x: Fraction, eta: int, tagged: bool
) -> tuple[Result, Result]:
    from numeric_checks.processor_sharing import varying_rates  # loads NumPy and SciPy

    return varying_rates.moments(lam, mu, jobs, x, eta, tagged)
