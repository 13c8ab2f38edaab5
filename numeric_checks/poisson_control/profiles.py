"""A finite maximum speed, with any service rates 0 <= rates[0] < ... < rates[s], lam < rates[s].

The controller sets S = min(Q, s), and the queue falls at rate rates[S]. The paper's model has
rates[j] = j*mu.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.matrix_analytic import StationaryLaw
from numeric_checks.methods.precision import to_arb, to_mpf
from numeric_checks.poisson_control.conditional import period_converges
from numeric_checks.poisson_control.cuts import CutLaw, certified
from numeric_checks.poisson_control.model import Rates, level_chain
from numeric_checks.poisson_control.period import Period

# Up to here the general solver, which knows nothing of this model's structure, is quick.
_MOST_MATRIX_ANALYTIC_SPEEDS = 20


@lru_cache(maxsize=32)
def _matrix_analytic(lam: Fraction, nu: Fraction, rates: Rates, precision: int) -> StationaryLaw:
    return StationaryLaw(level_chain(lam, nu, rates))


def _require_stable(lam: Fraction, rates: Rates) -> None:
    if lam >= rates[-1]:
        raise Undefined(f"the queue is unstable: lam = {lam} is not below the top rate {rates[-1]}")


def _law(lam: Fraction, nu: Fraction, rates: Rates) -> StationaryLaw | CutLaw:
    _require_stable(lam, rates)
    if len(rates) - 1 > _MOST_MATRIX_ANALYTIC_SPEEDS:
        return CutLaw(lam, nu, rates)
    return _matrix_analytic(lam, nu, rates, mp.prec)


def profile_mean_jobs(*, lam: Fraction, nu: Fraction, rates: Rates) -> mpf:
    """E[Q]."""
    return mp.fsum(profile_jobs_by_speed(lam=lam, nu=nu, rates=rates))


def profile_jobs_by_speed(*, lam: Fraction, nu: Fraction, rates: Rates) -> list[mpf]:
    """E[Q; S = j] for j = 0, ..., s."""
    return _law(lam, nu, rates).factorial_moment(1)


def profile_speed_law(*, lam: Fraction, nu: Fraction, rates: Rates) -> list[mpf]:
    """P(S = j) for j = 0, ..., s."""
    return _law(lam, nu, rates).factorial_moment(0)


def profile_level(*, lam: Fraction, nu: Fraction, rates: Rates, n: int) -> list[mpf]:
    """P(Q = n, S = j) for j = 0, ..., s."""
    return _law(lam, nu, rates).level(n)


def profile_pgf_by_speed(*, lam: Fraction, nu: Fraction, rates: Rates, x: Fraction) -> list[mpf]:
    """E[x^Q; S = j] for j = 0, ..., s and |x| <= 1."""
    return _law(lam, nu, rates).pgf(x)


def profile_pgf(
    *, lam: Fraction, nu: Fraction, rates: Rates, x: Fraction, y: Fraction, order: int = 0
) -> mpf | int:
    """E[x^Q*y^S], or its derivative of that order in y.

    The queue's tail is heaviest at the lowest speed or at the highest, so these two set the
    radius in x. At y = 0 only one speed counts.
    """
    _require_stable(lam, rates)
    s = len(rates) - 1
    if order > s:
        return 0
    alone = y == 0 and order < s
    converges = period_converges(lam, rates[order if alone else 0], nu, x)
    if not converges or (not alone and lam * abs(x) >= rates[-1]):
        raise Undefined(f"the generating function diverges at x = {x}, outside its radius")
    if alone:
        (given,) = certified(
            lambda: [Period(to_arb(lam), to_arb(rates[order]), to_arb(nu), order).pgf(to_arb(x))], 1
        )
        return math.factorial(order) * _law(lam, nu, rates).factorial_moment(0)[order] * given
    if s == 1 and order == rates[0] == 0 and _vanishes_with_one_speed(lam, nu, rates[1], x, y):
        return 0
    parts = _law(lam, nu, rates).pgf(x)
    return mp.fsum(
        math.perm(j, order) * to_mpf(y) ** (j - order) * parts[j] for j in range(order, s + 1)
    )


def _vanishes_with_one_speed(
    lam: Fraction, nu: Fraction, rate: Fraction, x: Fraction, y: Fraction
) -> bool:
    """With rates 0 and `rate` the cuts are rational, so a zero, which floats miss, can be seen."""
    idle = (lam + nu) * nu / (lam * (nu + lam * (1 - x)))  # in units of P(Q = 0, S = 1)
    return idle * (rate - lam * x) + y * (rate + lam * x * idle) == 0


def continuous_control_mean_jobs(*, lam: Fraction, rates: Rates) -> Fraction:
    """E[Q] when the speed follows the queue at once: a birth-death chain, solved exactly.

    >>> continuous_control_mean_jobs(lam=Fraction(1), rates=(Fraction(0), Fraction(3)))
    Fraction(1, 2)
    """
    _require_stable(lam, rates)
    masses = [Fraction(1)]
    for rate in rates[1:]:
        masses.append(masses[-1] * lam / rate)
    beyond = Fraction(lam) / (rates[-1] - lam)
    jobs = sum(n * mass for n, mass in enumerate(masses))
    jobs += masses[-1] * beyond * (len(rates) + beyond)
    return jobs / (sum(masses) + masses[-1] * beyond)


def profile_rate_matrix(*, lam: Fraction, nu: Fraction, rates: Rates) -> list[list[mpf]]:
    """The minimal solution R of the QBD's matrix equation, by logarithmic reduction."""
    _require_stable(lam, rates)
    return _matrix_analytic(lam, nu, rates, mp.prec).R[0].tolist()
