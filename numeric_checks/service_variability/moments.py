"""Moments of the service time, and the state in which a job ends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import acb, arb

from numeric_checks.methods.precision import Result, spread, to_arb
from numeric_checks.service_variability.averaging import Profile, average
from numeric_checks.service_variability.balls import sharpen
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model, seen_from
from numeric_checks.service_variability.phase_type import Stopped
from numeric_checks.service_variability.saddle import tilted
from numeric_checks.service_variability.work import Work


def service_moment(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    work: Work,
    k: int,
    j: int | None = None,
) -> Result:
    """E[T^k], negative values of T included; with j, E[T^k; J(W) = j].

    >>> from mpmath import nstr
    >>> from numeric_checks.service_variability.work import Exponential
    >>> small = dict(generator=((-1, 1), (2, -2)), mu=(1, 2), sigma=(2, 4), start=1)
    >>> nstr(service_moment(**small, work=Exponential(Fraction(1)), k=1).value, 8)
    '1.1818182'
    """
    seen = seen_from(checked_model(generator, mu, sigma), start, j)
    if seen is None:
        return Fraction(0)
    model, ends = seen
    if _is_transient(model, ends):
        return _transient_moment(model, ends, work, k)
    size_moment = work.moment(k)  # which refuses an infinite moment
    ends_anywhere = len(ends) == len(model.q)
    if ends_anywhere and (k == 0 or _is_sure(model)):
        return model.mu[0] ** k * size_moment
    profile = Profile(lambda s: Stopped(model, s).moments(k, ends)[k][:1], model.singularities())
    return average(profile, work)[0]


def service_mean(*, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work) -> Result:
    """E[T]."""
    return service_moment(generator=generator, mu=mu, sigma=sigma, start=start, work=work, k=1)


def service_variance(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work
) -> Result:
    """E[T^2] - E[T]^2, with as many more working digits as the difference cancels."""
    model = checked_model(generator, mu, sigma).from_start(start)
    size_variance = work.moment(2) - work.moment(1) ** 2
    if _is_sure(model):
        return model.mu[0] ** 2 * size_variance

    def transform(s: acb) -> list[acb]:
        return [column[0] for column in Stopped(model, s).moments(2, model.states)[1:]]

    def variance() -> arb:
        first, second = map(to_arb, average(Profile(transform, model.singularities()), work))
        return second - first**2

    return sharpen(variance, most_extra=100 + 10 * spread([model.q, mu, sigma, work.moment(1)]))


def end_state(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work, j: int
) -> Result:
    """P(J(W) = j), for the state in force when the job ends."""
    return service_moment(generator=generator, mu=mu, sigma=sigma, start=start, work=work, k=0, j=j)


def positive_moment(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work, k: int
) -> Result:
    """E[T^k; T > 0], the integral of t^k f_T(t) over t > 0 only. For k = 0 it is P(T > 0)."""
    model = checked_model(generator, mu, sigma).from_start(start)
    work.moment(k)

    def transform(s: acb) -> list[acb]:
        law = Stopped(model, s)
        solve, column = law.resolvent(), law.positive(model.states)
        for _ in range(k):
            column = solve(column)
        return [math.factorial(k) * column[0]]

    return average(Profile(transform, model.singularities()), work)[0]


def _is_sure(model: Model) -> bool:
    return model.is_uniform and not model.sigma[0]


def _is_transient(model: Model, ends: Sequence[int]) -> bool:
    return any(sum(model.q[i]) for i in model.reachable[ends[0]])


def _transient_moment(model: Model, ends: Sequence[int], work: Work, k: int) -> Result:
    """It decays exponentially in the work, so it is finite for every law, and may be tiny."""

    def transform(s: acb) -> list[acb]:
        return Stopped(model, s).moments(k, ends)[k][:1]

    return average(Profile(transform, tilted(model, work, transform, lambda _: [0])), work)[0]
