"""The profiles in which speed j serves at rate mu*j^power; the paper's own has power 1."""

from __future__ import annotations

from fractions import Fraction

from mpmath import mpf

from numeric_checks.poisson_control import profiles
from numeric_checks.poisson_control.model import Rates


def _rates(mu: Fraction, s_max: int, power: int) -> Rates:
    return tuple(Fraction(mu) * j**power for j in range(s_max + 1))


def power_mean_jobs(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int, power: int) -> mpf:
    """E[Q]."""
    return profiles.profile_mean_jobs(lam=lam, nu=nu, rates=_rates(mu, s_max, power))


def power_continuous_mean_jobs(*, lam: Fraction, mu: Fraction, s_max: int, power: int) -> Fraction:
    """E[Q] when the speed follows the queue at once."""
    return profiles.continuous_control_mean_jobs(lam=lam, rates=_rates(mu, s_max, power))


def power_joint_pmf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int, power: int, i: int, j: int
) -> mpf:
    """P(Q = i, S = j)."""
    return profiles.profile_level(lam=lam, nu=nu, rates=_rates(mu, s_max, power), n=i)[j]


def power_pgf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int, power: int, x: Fraction, y: Fraction
) -> mpf | int:
    """E[x^Q*y^S]."""
    return profiles.profile_pgf(lam=lam, nu=nu, rates=_rates(mu, s_max, power), x=x, y=y)
