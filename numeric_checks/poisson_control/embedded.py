"""The chain that the paper embeds in the limit nu -> 0, solved exactly from its definition.

Its states are the speeds, and s_max + 1 for the maximum speed on the fluid scale. This is the
paper's construction, (49) to (54); `limits` reaches the same limit without it.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from flint import fmpq, fmpq_mat

from numeric_checks.errors import OutOfReach, Undefined

_MOST_SPEEDS = 60


def embedded_entry(*, lam: Fraction, mu: Fraction, s_max: int, i: int, j: int) -> Fraction:
    """The transition probability M[i, j] of (50) and (51)."""
    if i > s_max:
        return Fraction(j == s_max)
    if i * mu <= lam:
        return Fraction(j == s_max + 1)
    load = Fraction(lam) / (i * mu)
    return load**j * (1 - load if j < s_max else j == s_max)


def unstable_speeds(*, lam: Fraction, mu: Fraction, s_max: int) -> int:
    """The number of speeds that do not drain the queue, and so of entries in theta*V0."""
    if s_max > _MOST_SPEEDS:
        raise OutOfReach(f"the embedded chain is solved for s_max up to {_MOST_SPEEDS}")
    if lam >= s_max * mu:
        raise Undefined(f"the queue is unstable: lam = {lam} is not below s_max*mu")
    return sum(j * mu <= lam for j in range(s_max + 1))


def _solve(rows: list[list[Fraction]]) -> list[Fraction]:
    """The solution of rows*v = (0, ..., 0, 1)."""
    system = fmpq_mat([[fmpq(c.numerator, c.denominator) for c in row] for row in rows])
    last = fmpq_mat(len(rows), 1, [0] * (len(rows) - 1) + [1])
    return [Fraction(int(v.p), int(v.q)) for v in system.solve(last).entries()]


def _net_outflow(lam: Fraction, mu: Fraction, s_max: int, states: range) -> list[list[Fraction]]:
    """The transpose of I - M on some states."""
    return [
        [(i == j) - embedded_entry(lam=lam, mu=mu, s_max=s_max, i=i, j=j) for i in states]
        for j in states
    ]


@lru_cache(maxsize=32)
def _stationary(lam: Fraction, mu: Fraction, s_max: int) -> list[Fraction]:
    unstable_speeds(lam=lam, mu=mu, s_max=s_max)
    balances = _net_outflow(lam, mu, s_max, range(s_max + 2))
    return _solve([*balances[1:], [Fraction(1)] * (s_max + 2)])


@lru_cache(maxsize=32)
def _visits(lam: Fraction, mu: Fraction, s_max: int) -> dict[int, Fraction]:
    stable = range(unstable_speeds(lam=lam, mu=mu, s_max=s_max), s_max + 1)
    return dict(zip(stable, _solve(_net_outflow(lam, mu, s_max, stable)), strict=True))


def embedded_pmf(*, lam: Fraction, mu: Fraction, s_max: int, j: int) -> Fraction:
    """psi[j], from psi*M = psi."""
    return _stationary(lam, mu, s_max)[j] if j <= s_max + 1 else Fraction(0)


def stable_visits(*, lam: Fraction, mu: Fraction, s_max: int, j: int) -> Fraction:
    """theta[j]: the mean visits to the stable speed j, from s_max until an unstable speed."""
    return _visits(lam, mu, s_max).get(j, Fraction(0))


def all_stable_visits(*, lam: Fraction, mu: Fraction, s_max: int) -> Fraction:
    """kappa, the sum of theta."""
    return sum(_visits(lam, mu, s_max).values(), Fraction(0))


def entry_pmf(*, lam: Fraction, mu: Fraction, s_max: int, j: int) -> Fraction:
    """(theta*V0)[j]: the chance that the first unstable speed is j."""
    visits = _visits(lam, mu, s_max).items()
    steps = (v * embedded_entry(lam=lam, mu=mu, s_max=s_max, i=i, j=j) for i, v in visits)
    return sum(steps, Fraction(0))


def entry_speed(*, lam: Fraction, mu: Fraction, s_max: int) -> Fraction:
    """The mean of the first unstable speed."""
    speeds = range(unstable_speeds(lam=lam, mu=mu, s_max=s_max))
    return sum((j * entry_pmf(lam=lam, mu=mu, s_max=s_max, j=j) for j in speeds), Fraction(0))


def drain_time(*, lam: Fraction, mu: Fraction, s_max: int) -> Fraction:
    """The mean time in the fluid state, as (53) and (54) define it."""
    masses = _stationary(lam, mu, s_max)[: unstable_speeds(lam=lam, mu=mu, s_max=s_max)]
    fluid = sum((mass * (lam - j * mu) for j, mass in enumerate(masses)), Fraction(0))
    return fluid / (s_max * mu - lam) / sum(masses)
