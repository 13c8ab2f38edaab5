"""The queue given the speed, by elimination in the equations of one control period.

Given speed j below the maximum, the queue is an M/M/1 queue with service rate j*mu, started at j
and stopped after an Exp(nu) time. None of this depends on the maximum.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache

from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import spread, to_arb, to_mpf, working_digits
from numeric_checks.poisson_control.cuts import certified
from numeric_checks.poisson_control.period import Period

_MOST_ELIMINATED = 2000  # for higher speeds the Green function takes over


def period_converges(lam: Fraction, rate: Fraction, nu: Fraction, x: Fraction) -> bool:
    """Whether E|x|^Q is finite after a period: |x|^Q must grow at a rate below nu. Exact."""
    return abs(x) <= 1 or lam * (abs(x) - 1) + rate * (1 / abs(Fraction(x)) - 1) < nu


def stopped_law(
    lam: mpf, death: Callable[[int], mpf], nu: mpf, start: Sequence[mpf], top_loss: mpf
) -> list[mpf]:
    """The law of a birth-death chain after an Exp(nu) time, on the levels that `start` covers.

    `top_loss` is the rate at which the last of them is left upwards and not regained in time.
    Tracking such losses, rather than the pivots, keeps the elimination free of subtractions.
    """
    loss, inflow = nu + top_loss, mp.zero
    pivots, inflows = [], []
    for n in reversed(range(len(start))):
        down = death(n) if n else mp.zero
        inflow += nu * start[n]
        pivots.append(loss + down)
        inflows.append(inflow)
        loss, inflow = nu + lam * loss / pivots[-1], inflow * down / pivots[-1]
    law = [mp.zero]
    for pivot, inflow in zip(reversed(pivots), reversed(inflows), strict=True):
        law.append((inflow + lam * law[-1]) / pivot)
    return law[1:]


def _interruption(lam: mpf, rate: mpf, nu: mpf) -> mpf:
    """The chance c that an Exp(nu) time ends before a busy period.

    By the first step, (lam + rate + nu)*c = nu + lam*(2*c - c^2). Newton's method falls to the
    root from 1.
    """
    c = mp.one
    while True:
        following = (lam * c * c + nu) / (2 * lam * c + rate - lam + nu)
        if not following < c:
            return c
        c = following


def _guarded(*inputs: Fraction | int) -> int:
    return mp.dps + 10 + 2 * spread(inputs)


def beta(
    *, lam: Fraction, mu: Fraction, nu: Fraction, j: int, s_max: int | float = float("inf")
) -> mpf | int:
    """P(a busy period at speed j ends before an Exp(nu) time), from its first-step equation."""
    if j > s_max:
        raise Undefined(f"there is no speed {j} when s_max = {s_max}")
    if j == 0:
        return 0
    with working_digits(_guarded(lam, mu, nu, j)):
        arrival, rate, control = to_mpf(lam), to_mpf(j * mu), to_mpf(nu)
        return rate / (rate + control + arrival * _interruption(arrival, rate, control))


@lru_cache(maxsize=256)
def _solve(lam: Fraction, mu: Fraction, nu: Fraction, j: int, _: int) -> tuple[list[mpf], mpf]:
    """The probabilities of 0, ..., j jobs, and the ratio by which they fall from there."""
    arrival, rate, control = to_mpf(lam), to_mpf(j * mu), to_mpf(nu)
    loss = arrival * _interruption(arrival, rate, control)
    head = stopped_law(arrival, lambda _: rate, control, [mp.zero] * j + [mp.one], loss)
    return head, arrival / (rate + control + loss)


def _period(lam: Fraction, mu: Fraction, nu: Fraction, j: int) -> Period:
    return Period(to_arb(lam), to_arb(j * mu), to_arb(nu), j)


def period_pmf(*, lam: Fraction, mu: Fraction, nu: Fraction, j: int, n: int) -> mpf:
    """P(n jobs after an Exp(nu) time in an M/M/1 queue with rates lam, j*mu, started at j)."""
    if j > _MOST_ELIMINATED:
        return certified(lambda: [_period(lam, mu, nu, j).pmf(n)], 1)[0]
    with working_digits(_guarded(lam, mu, nu, j, n)):
        head, ratio = _solve(lam, mu, nu, j, mp.prec)
        return head[n] if n <= j else head[j] * ratio ** (n - j)


def period_mean(*, lam: Fraction, mu: Fraction, nu: Fraction, j: int) -> mpf:
    """The mean of that law: j, plus the mean arrivals in a period, less the mean departures."""
    with working_digits(_guarded(lam, mu, nu, j)):
        busy = 1 - period_pmf(lam=lam, mu=mu, nu=nu, j=j, n=0)
        return j + (to_mpf(lam) - to_mpf(j * mu) * busy) / to_mpf(nu)


def period_pgf(*, lam: Fraction, mu: Fraction, nu: Fraction, j: int, z: Fraction) -> mpf:
    """The generating function of that law, refused where its series diverges."""
    if not period_converges(lam, j * mu, nu, z):
        raise Undefined(f"the generating function at speed {j} diverges at z = {z}")
    if j > _MOST_ELIMINATED:
        return certified(lambda: [_period(lam, mu, nu, j).pgf(to_arb(z))], 1)[0]
    with working_digits(_guarded(lam, mu, nu, j, z)):
        (*head, last), ratio = _solve(lam, mu, nu, j, mp.prec)
        return mp.polyval([last / (1 - ratio * to_mpf(z)), *reversed(head)], to_mpf(z))
