"""Stationary quantities of the controlled queue, for a finite or an infinite maximum speed."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from flint import arb
from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import (
    Estimate,
    Result,
    spread,
    to_arb,
    to_mpf,
    working_digits,
)
from numeric_checks.poisson_control import profiles, unbounded
from numeric_checks.poisson_control.collocation import Chain
from numeric_checks.poisson_control.conditional import (
    period_converges,
    period_mean,
    period_pmf,
)
from numeric_checks.poisson_control.model import linear_rates

Speed = int | float  # a positive integer, or math.inf
INF = math.inf


def _chain(lam: Fraction, mu: Fraction, nu: Fraction) -> Chain:
    return Chain(Fraction(lam), Fraction(mu), Fraction(nu))


def _speed_law(lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed) -> list[mpf]:
    return profiles.profile_speed_law(lam=lam, nu=nu, rates=linear_rates(mu, s_max))


def _level(lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed, n: int) -> list[mpf]:
    return profiles.profile_level(lam=lam, nu=nu, rates=linear_rates(mu, s_max), n=n)


def speed_expectation(
    *,
    lam: Fraction,
    mu: Fraction,
    nu: Fraction,
    s_max: Speed = INF,
    reward: Callable[[int], Fraction | int | mpf],
    kink: int = 0,
) -> Result:
    """E[reward(S)]. `reward` is called with the precision raised, and should use all of it.

    For s_max = inf it must grow at most like a polynomial, and be smooth in j (as rational
    functions, roots and logarithms are) on either side of the speed `kink`. A mean of zero has no
    relative accuracy and is out of reach: compare two means instead.
    """
    if s_max == INF:
        return unbounded.expectation(_chain(lam, mu, nu), lambda j: to_arb(reward(j)), kink)
    law = _speed_law(lam, mu, nu, s_max)
    with working_digits(mp.dps + 10):
        return mp.fsum(p * to_mpf(reward(j)) for j, p in enumerate(law))


def mean_speed(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF) -> Result:
    """E[S]."""
    return speed_expectation(lam=lam, mu=mu, nu=nu, s_max=s_max, reward=lambda j: j)


def speed_second_moment(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF) -> Result:
    """E[S^2]."""
    return speed_expectation(lam=lam, mu=mu, nu=nu, s_max=s_max, reward=lambda j: j * j)


def mean_jobs(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF) -> Result:
    """E[Q]. With no maximum speed the controller copies Q into S, so this is E[S]."""
    if s_max == INF:
        return mean_speed(lam=lam, mu=mu, nu=nu)
    return profiles.profile_mean_jobs(lam=lam, nu=nu, rates=linear_rates(mu, s_max))


def mean_sojourn(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF) -> Result:
    """E[Q]/lam, by Little's law."""
    if s_max == INF:
        return speed_expectation(lam=lam, mu=mu, nu=nu, reward=lambda j: Fraction(j) / lam)
    return mean_jobs(lam=lam, mu=mu, nu=nu, s_max=s_max) / to_mpf(lam)


def speed_pmf(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, j: int) -> Result:
    """P(S = j)."""
    if s_max == INF:
        return unbounded.speed_pmf(_chain(lam, mu, nu), j)
    return _speed_law(lam, mu, nu, s_max)[j] if j <= s_max else 0


def pmf(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, n: int) -> Result:
    """P(Q = n). For s_max = inf it is computed as P(S = n), so their equality checks nothing."""
    if s_max == INF:
        return speed_pmf(lam=lam, mu=mu, nu=nu, j=n)
    return mp.fsum(_level(lam, mu, nu, s_max, n))


def joint_pmf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, i: int, j: int
) -> Result:
    """P(Q = i, S = j)."""
    if s_max == INF:
        return unbounded.speed_pmf(
            _chain(lam, mu, nu), j, lambda: to_arb(period_pmf(lam=lam, mu=mu, nu=nu, j=j, n=i))
        )
    return _level(lam, mu, nu, s_max, i)[j] if j <= s_max else 0


def _require_speed(j: int, s_max: Speed) -> None:
    if j > s_max:
        raise Undefined(f"the speed is never {j} when s_max = {s_max}")


def conditional_pmf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, j: int, n: int
) -> mpf:
    """P(Q = n given S = j). For a finite s_max it comes from the joint law, not from one period."""
    _require_speed(j, s_max)
    if s_max == INF:
        return period_pmf(lam=lam, mu=mu, nu=nu, j=j, n=n)
    return _level(lam, mu, nu, s_max, n)[j] / _speed_law(lam, mu, nu, s_max)[j]


def conditional_mean(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, j: int
) -> mpf:
    """E[Q given S = j]. For a finite s_max it comes from the joint law, not from one period."""
    _require_speed(j, s_max)
    if s_max == INF:
        return period_mean(lam=lam, mu=mu, nu=nu, j=j)
    jobs = profiles.profile_jobs_by_speed(lam=lam, nu=nu, rates=linear_rates(mu, s_max))
    return jobs[j] / _speed_law(lam, mu, nu, s_max)[j]


def conditional_pgf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, j: int, z: Fraction
) -> mpf:
    """E[z^Q given S = j] for |z| <= 1, from the joint law and not from one period.

    Every maximum speed above j gives the same law, so a stable one stands in for inf.
    """
    _require_speed(j, s_max)
    if abs(z) > 1:
        raise Undefined("the conditional generating function is offered for |z| <= 1 only")
    rates = linear_rates(mu, max(j, lam // mu) + 1 if s_max == INF else s_max)
    parts = profiles.profile_pgf_by_speed(lam=lam, nu=nu, rates=rates, x=z)
    return parts[j] / profiles.profile_speed_law(lam=lam, nu=nu, rates=rates)[j]


def speed_at_level(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, n: int
) -> Result:
    """E[S; Q = n], the sum over j of j*P(Q = n, S = j)."""
    if s_max == INF:
        chain = _chain(lam, mu, nu)
        return unbounded.expectation(chain, lambda j: j * chain.period(j).pmf(n), kink=n)
    return mp.fsum(j * p for j, p in enumerate(_level(lam, mu, nu, s_max, n)))


def busy_speed(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF) -> Result:
    """E[S; Q > 0], summed over the speeds."""
    if s_max == INF:
        chain = _chain(lam, mu, nu)
        return unbounded.expectation(chain, lambda j: j * (1 - chain.period(j).pmf(0)))
    speeds, empty = _speed_law(lam, mu, nu, s_max), _level(lam, mu, nu, s_max, 0)
    return mp.fsum(j * (speeds[j] - empty[j]) for j in range(len(speeds)))


def pgf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, x: Fraction, y: Fraction
) -> Result:
    """E[x^Q*y^S], refused unless the double series converges absolutely.

    With no maximum speed that needs |x|, |y| and |x*y| below 1 + nu/lam. With a finite one y is
    free, and |x| must be below 1 + nu/lam and, unless y = 0, below s_max*mu/lam.
    """
    return pgf_dy(lam=lam, mu=mu, nu=nu, s_max=s_max, x=x, y=y, order=0)


def pgf_dy(
    *,
    lam: Fraction,
    mu: Fraction,
    nu: Fraction,
    s_max: Speed = INF,
    x: Fraction,
    y: Fraction,
    order: int = 1,
) -> Result:
    """The derivative of `pgf` in y, term by term: E[S*x^Q*y^(S-1)] for order 1."""
    x, y = Fraction(x), Fraction(y)
    if s_max != INF:
        rates = linear_rates(mu, s_max)
        return profiles.profile_pgf(lam=lam, nu=nu, rates=rates, x=x, y=y, order=order)
    if x == y == 1 and not order:
        return 1
    chain, slowest = _chain(lam, mu, nu), order * mu if y == 0 else Fraction(0)
    for name, value in ("x", x), ("y", y), ("x*y", x * y):
        if not period_converges(lam, slowest, nu, value):
            radius = "its radius" if slowest else f"1 + nu/lam = {1 + chain.nu / lam}"
            raise Undefined(
                f"the generating function diverges: |{name}| = {abs(value)} is not below {radius}"
            )
    if y != 0:
        return unbounded.pgf(chain, x, y, order)

    def given() -> arb:
        with working_digits(mp.dps + 2 * spread([x])):
            return math.factorial(order) * chain.period(order).pgf(to_arb(x))

    return unbounded.speed_pmf(chain, order, given)


def _power(x: Fraction, nu: Fraction) -> Fraction:
    """x^nu as a rational, with x^nu - 1 right to more than the precision in force."""
    if x <= 0:
        raise Undefined(f"the scaled generating function needs a positive argument, not {x}")
    with working_digits(mp.dps + 10 + spread([x, nu])):
        mantissa, exponent = (to_mpf(x) ** to_mpf(nu)).man_exp
    return int(mantissa) * Fraction(2) ** exponent


def scaled_pgf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, x: Fraction, y: Fraction
) -> Result:
    """P(x^nu, y^nu) for x, y > 0: queue and speed both on the fluid scale."""
    return pgf(lam=lam, mu=mu, nu=nu, s_max=s_max, x=_power(x, nu), y=_power(y, nu))


def fluid_pgf(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: Speed = INF, x: Fraction, y: Fraction
) -> Result:
    """P(x^nu, y) for x > 0: the queue alone on the fluid scale."""
    return pgf(lam=lam, mu=mu, nu=nu, s_max=s_max, x=_power(x, nu), y=y)


def instants_to_zero(*, lam: Fraction, mu: Fraction, nu: Fraction, j: int) -> Estimate | int:
    """With no maximum speed, the mean number of control instants from speed j until speed 0."""
    return unbounded.instants_to_zero(_chain(lam, mu, nu), j) if j else 0
