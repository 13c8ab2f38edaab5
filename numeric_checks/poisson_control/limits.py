"""Slow and fast control, each solved from the balance equations in its limit.

The slow limit takes nu to 0 in the equations of `cuts`: a speed j <= rho then ends its period on
the fluid scale, and a higher one in its M/M/1 equilibrium. No embedded chain or mean phase length
is used.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import spread, to_arb, to_mpf, working_digits
from numeric_checks.poisson_control.cuts import balance_speeds, certified
from numeric_checks.poisson_control.model import Rates, linear_rates

_MOST_EXACT_SPEEDS = 30
_MOST_LEVELS = 20_000


def _exact(x: Fraction) -> fmpq:
    return fmpq(x.numerator, x.denominator)


def _slow_masses(lam: Any, rates: list[Any], stable: list[bool]) -> list[Any]:
    """The law of the speed, the normal and fluid parts of its last entry, and the mean of nu*Q."""
    s, top = len(rates) - 1, rates[-1]
    rows = [
        [(1 - lam / rates[j]) * (lam / rates[j]) ** n if stable[j] else 0 for n in range(s)]
        for j in range(s)
    ]
    sigma, column = balance_speeds(lam, 0, rates, rows)
    normal = column[0] / (1 - lam / top)
    # A period at an unstable speed ends with mean fluid lam - rate; E[Q^2] balances at speed s.
    rises = [(sigma[j], lam - rates[j]) for j in range(s) if not stable[j]]
    fluid = sum(mass * rise * (1 + rise / (top - lam)) for mass, rise in rises)
    return [*sigma, normal, sigma[s] - normal, fluid]


@lru_cache(maxsize=32)
def _solve_slow(lam: Fraction, rates: Rates, precision: int) -> list[Fraction] | list[mpf]:
    def masses(number: Callable[[Fraction], Any]) -> list[Any]:
        return _slow_masses(number(lam), [number(r) for r in rates], [lam < r for r in rates])

    if len(rates) - 1 > _MOST_EXACT_SPEEDS:
        return certified(lambda: masses(to_arb), len(rates))
    return [Fraction(int(p.numerator), int(p.denominator)) for p in masses(_exact)]


def _slow(lam: Fraction, mu: Fraction, s_max: int | float) -> list[Fraction] | list[mpf]:
    if s_max == math.inf:
        raise Undefined("the slow limit of the speed's law needs a finite s_max")
    if lam >= s_max * mu:
        raise Undefined(f"the queue is unstable: lam = {lam} is not below s_max*mu")
    return _solve_slow(lam, linear_rates(mu, s_max), mp.prec)


def slow_speed_pmf(
    *, lam: Fraction, mu: Fraction, s_max: int | float = math.inf, j: int
) -> Fraction | mpf:
    """The limit of P(S = j) as nu -> 0; at j = s_max, the normal and fluid masses together.

    >>> slow_speed_pmf(lam=Fraction(1), mu=Fraction(3), s_max=1, j=0)
    Fraction(1, 3)
    """
    masses = _slow(lam, mu, s_max)
    return masses[j] if j <= s_max else Fraction(0)


def slow_normal_mass(*, lam: Fraction, mu: Fraction, s_max: int) -> Fraction | mpf:
    """The limit as nu -> 0 of P(S = s_max and the queue is of order 1)."""
    return _slow(lam, mu, s_max)[-3]


def slow_fluid_mass(*, lam: Fraction, mu: Fraction, s_max: int) -> Fraction | mpf:
    """The limit as nu -> 0 of P(S = s_max and the queue is of order 1/nu)."""
    return _slow(lam, mu, s_max)[-2]


def slow_scaled_mean(*, lam: Fraction, mu: Fraction, s_max: int) -> Fraction | mpf:
    """The limit of nu*E[Q] as nu -> 0."""
    return _slow(lam, mu, s_max)[-1]


Law = dict[tuple[int, int], mpf]


@lru_cache(maxsize=16)
def _fast_term(lam: Fraction, mu: Fraction, order: int, levels: int, precision: int) -> Law:
    """The coefficient of nu^-order in the joint law with no maximum speed, below `levels` jobs.

    With A the generator without control, pi = diag(P(Q = .)) + pi*A/nu. The cuts between levels
    then give the coefficient of P(Q = .), up to the Poisson multiple that fixes the total mass.
    """
    arrival, service = to_mpf(lam), to_mpf(mu)
    term: Law = defaultdict(mpf)
    earlier = _fast_term(lam, mu, order - 1, levels, precision) if order else {}
    for (i, j), mass in earlier.items():
        for target, rate in (i + 1, arrival), (i - 1, j * service):
            if 0 <= target < levels:
                term[target, j] += rate * mass
                term[i, j] -= rate * mass
    served: dict[int, mpf] = defaultdict(mpf)
    for (i, j), mass in term.items():
        served[i] += j * service * mass
    poisson, particular = [mp.one], [mp.zero]
    for n in range(1, levels):
        poisson.append(arrival * poisson[-1] / (n * service))
        particular.append((arrival * particular[-1] - served[n]) / (n * service))
    scale = ((order == 0) - mp.fsum(particular)) / mp.fsum(poisson)
    for n in range(levels):
        term[n, n] += particular[n] + scale * poisson[n]
    return dict(term)


def _fast(lam: Fraction, mu: Fraction, order: int, reach: int) -> Law:
    levels = 32 * ((reach + 2 * order) // 32 + 1) + poisson_reach(lam / mu, mp.dps + 3 * order)
    if levels * (order + 1) > _MOST_LEVELS:
        raise OutOfReach("the expansion in 1/nu needs too many levels here")
    return _fast_term(lam, mu, order, levels, mp.prec)


def poisson_reach(mean: Fraction, digits: int) -> int:
    """A level that a Poisson variable exceeds with probability below 10^-digits (Bernstein)."""
    logs = math.ceil(digits * math.log(10))
    return math.ceil(mean) + logs + math.isqrt(2 * math.ceil(mean) * logs) + 1


def fast_joint_coefficient(*, lam: Fraction, mu: Fraction, order: int, i: int, j: int) -> mpf | int:
    """The coefficient of nu^-order in P(Q = i, S = j) as nu -> inf, with no maximum speed."""
    with working_digits(mp.dps + 10 + spread([lam, mu])):
        return _fast(lam, mu, order, max(i, j)).get((i, j), 0) or 0


def fast_pmf_coefficient(*, lam: Fraction, mu: Fraction, order: int, n: int) -> mpf:
    """The coefficient of nu^-order in P(S = n) as nu -> inf, with no maximum speed."""
    with working_digits(mp.dps + 10 + spread([lam, mu])):
        return mp.fsum(mass for (_, j), mass in _fast(lam, mu, order, n).items() if j == n)


def fast_mean_coefficient(*, lam: Fraction, mu: Fraction, order: int) -> mpf:
    """The coefficient of nu^-order in E[Q] as nu -> inf, with no maximum speed.

    >>> mp.nstr(fast_mean_coefficient(lam=Fraction(1), mu=Fraction(1), order=1), 5)
    '0.36788'
    """
    with working_digits(mp.dps + 10 + spread([lam, mu])):
        return mp.fsum(i * mass for (i, _), mass in _fast(lam, mu, order, 0).items())
