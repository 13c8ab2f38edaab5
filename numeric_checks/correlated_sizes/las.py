"""Least attained service.

A job of size x leaves when the queue with all sizes truncated at x next empties. Its response time
is the busy period, in that queue, of the work that it finds and its own x.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from flint import arb, fmpq
from mpmath import mp, mpf

from numeric_checks.correlated_sizes.balls import Real, certain, certified, real, total
from numeric_checks.correlated_sizes.fluid import (
    overloaded_model,
    require_overload,
    stationary_level,
)
from numeric_checks.correlated_sizes.laws import Truncated
from numeric_checks.correlated_sizes.model import (
    H,
    L,
    Model,
    class_weights,
    exponential_model,
    index,
)
from numeric_checks.correlated_sizes.passage import first_passage, mean_clearing_time
from numeric_checks.methods.precision import Estimate, spread, to_arb, to_mpf, working_digits
from numeric_checks.methods.quadrature import integrate
from numeric_checks.methods.roots import enclose_root


@certified
def las_response(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    job_class: str,
    x: Fraction,
) -> Real:
    """The mean response time under LAS of a job of class 'l' or 'h' and size exactly x."""
    return _response(exponential_model(lam, mu_l, mu_h, p, alpha, x), index(job_class), x)


@certified
def mm1_las_response(*, lam: Fraction, mu: Fraction, x: Fraction) -> Real:
    """The same in an M/M/1 queue, taken as the model whose two classes are alike.

    Only the load of the sizes truncated at x has to be below 1.
    """
    return _response(exponential_model(lam, mu, mu, Fraction(1, 2), lam, x), L, x)


@certified
def las_threshold(*, lam: Fraction, mu_h: Fraction) -> Real:
    """The cutoff x above which truncated class H jobs overload the server. Needs mu_h < lam."""
    require_overload(lam, mu_h)

    def excess(x: arb) -> arb:
        return Truncated(mu_h, to_mpf(x)).tail(arb(0)) * real(lam) - 1

    return enclose_root(excess, arb(1 / real(2 * lam)), arb(2 / real(lam - mu_h)))


def las_mean_response(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    job_class: str = "all",
    digits: int = 100,
) -> Estimate:
    """The mean response time under LAS over all sizes, by quadrature, to at most `digits` digits.

    Each of some hundreds of nodes solves a first-passage equation, so a sweep should ask for few.
    The nodes are limited to a few thousand, which can cost digits when alpha is tiny.
    """
    exponential_model(lam, mu_l, mu_h, p, alpha)
    return _mean_response(lam, mu_l, mu_h, p, alpha, job_class, min(mp.dps, digits + 5))


def las_constant(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, job_class: str = "all"
) -> Estimate:
    """lim alpha E[T] under LAS, by quadrature over the sizes whose truncated fluid queue fills."""
    overloaded_model(lam, mu_l, mu_h, p)
    return _constant(lam, mu_l, mu_h, p, job_class, mp.dps)


def _response(model: Model, c: int, x: Fraction | mpf) -> Real:
    passage = first_passage(model)
    remembered = passage.work_lst(c, passage.xi) * (-passage.xi * real(x)).exp()
    moved = passage.kappa[1 - c] * (1 - remembered)
    return mean_clearing_time(model, c, passage.work_moment(c) + real(x), moved)


@lru_cache(maxsize=256)
def _mean_response(
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    job_class: str,
    digits: int,
) -> Estimate:
    def response(c: int, x: mpf) -> Real:
        return _response(exponential_model(lam, mu_l, mu_h, p, alpha, x), c, x)

    with working_digits(digits):
        # For small alpha the response time leaps from order 1 to order 1/alpha at the threshold.
        starts = [mpf(0)]
        if mu_h < lam:
            starts.append(to_mpf(las_threshold(lam=lam, mu_h=mu_h)))
        weights, extra = class_weights(job_class, p), 15 + 2 * spread([alpha])
        return _over_sizes(response, (mu_l, mu_h), weights, starts, extra=extra, most_nodes=2000)


@lru_cache(maxsize=256)
def _constant(
    lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, job_class: str, digits: int
) -> Estimate:
    def response(c: int, x: mpf) -> Real:
        model = exponential_model(lam, mu_l, mu_h, p, Fraction(1), x)
        return mean_clearing_time(model, c, stationary_level(model).mean(c), fmpq(int(c == H)))

    with working_digits(digits):
        threshold = to_mpf(las_threshold(lam=lam, mu_h=mu_h))
        return _over_sizes(response, (mu_l, mu_h), class_weights(job_class, p), [threshold])


def _over_sizes(
    response: Callable[[int, mpf], Real],
    rates: tuple[Fraction, Fraction],
    weights: dict[int, Fraction],
    starts: list[mpf],
    *,
    extra: int = 15,
    most_nodes: int = 50_000,
) -> Estimate:
    """Average response(class, x) over sizes above starts[0]. It may turn sharply at each start."""

    def density(x: mpf) -> Real:
        return total(
            response(c, x) * real(weight * rates[c]) * (-to_arb(x) * real(rates[c])).exp()
            for c, weight in weights.items()
        )

    points = list(starts)
    if rates[L] > 100 * rates[H]:
        points = sorted(points + [x + 4 / to_mpf(rates[L]) for x in starts])
    first, last, slowest = points[0], points[-1], to_mpf(rates[max(weights)])

    def integrand(v: mpf) -> mpf:
        # The rule converges faster on a finite range, so -1 < v < 0 stands for the sizes past the
        # last break point, with -v = exp(-mu (x - last)).
        x, stretch = (first + v, 1) if v > 0 else (last - mp.log(-v) / slowest, -1 / (slowest * v))
        return to_mpf(certain(lambda: density(x), extra)) * stretch

    mean = integrate(integrand, [mpf(-1), *(x - first for x in points)], most_nodes=most_nodes)
    # Rounding a node x moves exp(-mu x) by mu x times as much.
    return Estimate(mean.value, mean.error + 4 * mp.eps * (1 + slowest * first) * mean.value)
