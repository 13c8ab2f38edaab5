"""The two models in which S only records the queue at the last of the Poisson instants.

Summing the balance equations against y^S leaves one birth-death system in the number of jobs:
that of the queue stopped after an Exp(nu) time, started from P(Q = n)*y^n.
"""

from __future__ import annotations

from fractions import Fraction

from flint import arb
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import spread, to_arb, to_mpf, working_digits
from numeric_checks.poisson_control.conditional import period_converges, stopped_law
from numeric_checks.poisson_control.cuts import certified
from numeric_checks.poisson_control.limits import poisson_reach
from numeric_checks.poisson_control.period import Period

_MOST_LEVELS = 300_000


def _mm1_load(lam: Fraction, mu: Fraction) -> Fraction:
    if lam >= mu:
        raise Undefined(f"the observed M/M/1 queue is unstable: lam = {lam} is not below mu = {mu}")
    return Fraction(lam) / mu


def observer_mm1_pmf(*, lam: Fraction, mu: Fraction, nu: Fraction, i: int, j: int) -> mpf:
    """P(Q = i, S = j) for the observed M/M/1 queue."""
    load = _mm1_load(lam, mu)

    def mass() -> list[arb]:
        given = Period(to_arb(lam), to_arb(mu), to_arb(nu), j).pmf(i)
        return [to_arb(1 - load) * to_arb(load) ** j * given]

    return certified(mass, 1)[0]


def observer_mm1_pgf(*, lam: Fraction, mu: Fraction, nu: Fraction, x: Fraction, y: Fraction) -> mpf:
    """E[x^Q*y^S] for the observed M/M/1 queue, refused unless it converges absolutely.

    That needs |x*y| < mu/lam, and lam*(z - 1) + mu*(1/z - 1) < nu for whichever of z = |x| and
    z = |y| exceed 1; the queue is reversible, so x and y play the same part.
    """
    load = _mm1_load(lam, mu)
    if load * abs(x * y) >= 1:
        raise Undefined(f"the generating function diverges: |x*y| is not below mu/lam = {1 / load}")
    for name, value in ("x", x), ("y", y):
        if not period_converges(lam, mu, nu, value):
            raise Undefined(f"the generating function diverges at {name} = {value}")

    def total() -> list[arb]:
        # The Green function's three parts are geometric in both indices.
        period = Period(to_arb(lam), to_arb(mu), to_arb(nu), 0)
        rise = period.up * to_arb(x)
        diagonal = 1 / to_arb(1 - load * x * y)
        falls, rises = 1 / (1 - period.down * to_arb(load * y)), 1 / (1 - rise)
        parts = diagonal * (falls + rise * rises) + period.image * falls * rises
        return [to_arb(1 - load) * period.peak * parts]

    return certified(total, 1)[0]


def _poisson_terms(rho: Fraction, y: Fraction, levels: int) -> list[mpf]:
    terms, mean = [mp.exp(-to_mpf(rho))], to_mpf(rho * y)
    for n in range(1, levels):
        terms.append(terms[-1] * mean / n)
    return terms


def _tilted_mean(rho: Fraction, x: Fraction, y: Fraction) -> Fraction:
    """A bound on the level at which the terms of the generating function peak."""
    return rho * max(Fraction(1), abs(x)) * max(Fraction(1), abs(y))


def _mminf_levels(mean: Fraction, beyond: int = 0) -> int:
    levels = beyond + poisson_reach(mean, mp.dps)
    if levels > _MOST_LEVELS:
        raise OutOfReach(f"the observed M/M/inf queue needs more than {_MOST_LEVELS} levels here")
    return levels


def _mminf_stopped(lam: Fraction, mu: Fraction, nu: Fraction, start: list[mpf]) -> list[mpf]:
    service = to_mpf(mu)
    return stopped_law(to_mpf(lam), lambda n: n * service, to_mpf(nu), start, mp.zero)


def observer_mminf_pmf(*, lam: Fraction, mu: Fraction, nu: Fraction, i: int, j: int) -> mpf:
    """P(Q = i, S = j) for the observed M/M/inf queue."""
    rho = Fraction(lam) / mu
    with working_digits(mp.dps + 10):
        start = [mp.zero] * _mminf_levels(rho, max(i, j))
        start[j] = _poisson_terms(rho, Fraction(1), j + 1)[j]
        return _mminf_stopped(lam, mu, nu, start)[i]


def _mminf_series(lam: Fraction, mu: Fraction, nu: Fraction, x: Fraction, y: Fraction) -> list[mpf]:
    """E[y^S; Q = n] for as many n as matter at x, highest first."""
    rho = Fraction(lam) / mu
    levels = _mminf_levels(_tilted_mean(rho, x, y))
    return _mminf_stopped(lam, mu, nu, _poisson_terms(rho, y, levels))[::-1]


def _mminf_digits(lam: Fraction, mu: Fraction, nu: Fraction, x: Fraction, y: Fraction) -> int:
    """A precision that covers the cancellation, at most exp(2*rho*|x*y|)-fold, at negative x, y."""
    swing = _tilted_mean(lam / mu, x, y) if min(x, y) < 0 else 0
    if swing > 10_000:
        raise OutOfReach("the series of the observed M/M/inf queue cancels too deeply here")
    return mp.dps + 10 + spread([lam, mu, nu]) + int(swing)


def observer_mminf_pgf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, x: Fraction, y: Fraction
) -> mpf:
    """E[x^Q*y^S] for the observed M/M/inf queue; it converges for all x and y."""
    with working_digits(_mminf_digits(lam, mu, nu, x, y)):
        return mp.polyval(_mminf_series(lam, mu, nu, x, y), to_mpf(x))


def observer_mminf_pgf_dx(
    *, lam: Fraction, mu: Fraction, nu: Fraction, x: Fraction, y: Fraction
) -> mpf:
    """The derivative of `observer_mminf_pgf` in x, term by term."""
    with working_digits(_mminf_digits(lam, mu, nu, x, y)):
        return mp.polyval(_mminf_series(lam, mu, nu, x, y), to_mpf(x), derivative=True)[1]
