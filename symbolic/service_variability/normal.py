"""Section 2: the moments of the service time in one state."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Expr, Integral, Rational, Sum, binomial, erf, exp, expand, oo, pi, sqrt

from symbolic.proof import Derivation
from symbolic.service_variability.integrals import put_in
from symbolic.service_variability.notation import (
    R,
    gaussian_transform,
    j,
    k,
    m,
    normal_moment,
    plain_mean,
    plain_moment,
    positive_mean,
    s,
    sd,
    size_moment,
    standard_moment,
    u,
    w,
    x,
)
from symbolic.service_variability.transforms import gaussian, spatial_rates
from symbolic.terms import Named, unknown

n = Named("n", "n", integer=True, nonnegative=True)
_bell = exp(-(x**2) / 2) / sqrt(2 * pi)


def weight(order: Expr, power: Expr) -> Expr:
    """The coefficient that (1) calls u."""
    return binomial(order, power) * standard_moment(order - power)


@cache
def standard_moments() -> Derivation:
    d = Derivation("Moments of the standard normal law")
    mass, mean = (Integral(x**order * _bell, (x, -oo, oo)) for order in (0, 1))
    definitions = d.cite(
        "the normal density",
        "Moments are integrals against the density.",
        Eq(standard_moment(0), mass),
        Eq(standard_moment(1), mean),
    )
    d.integral("The mass is 1.", mass, via=erf(x / sqrt(2)) / 2)
    d.integral("The mean is 0.", mean, via=-_bell)
    for definition in definitions:
        put_in(d, definition)
    by_parts = d.cite(
        "integration by parts",
        "The density's derivative is $-x$ times the density, so each moment gives a later one.",
        Eq(standard_moment(k + 2), (k + 1) * standard_moment(k)),
    )
    for order in range(3):
        d.instance(f"This is the moment of order {order + 2}.", by_parts, {k: order})
    d.instance("An odd moment gives the next odd one.", by_parts, {k: 2 * n + 1})
    d.induction("So all odd moments vanish.", Eq(standard_moment(2 * n + 1), 0), n)
    return d


@cache
def normal_moments() -> Derivation:
    d = Derivation("Moments of the time that a fixed amount of work takes")
    d.use(standard_moments())
    centre, width = Named("centre", "c", real=True), Named("width", "h", real=True)
    shifted = unknown("shifted", "E[(<centre> + <width> N(0, 1))^{<k>}]", [], centre, width, k)
    d.cite(
        "scaling of the normal law",
        r"$X(w)$ is normal with mean $\mu w$ and variance $\sigma^2 w$.",
        Eq(normal_moment, shifted(w * m, sqrt(w) * sd, k)),
    )
    expansion = d.cite(
        "the binomial theorem",
        "Expand the power, and take expectations term by term.",
        Eq(shifted, Sum(weight(k, j) * centre**j * width ** (k - j), (j, 0, k))),
    )
    place = {centre: w * m, width: sqrt(w) * sd}
    general = d.instance("Put in the mean and the deviation.", expansion, place, label="1")
    whole = d.identity("This is the moment of any order.", normal_moment, general.rhs)
    for order in range(1, 5):
        case = d.instance(f"Take $k = {order}$.", whole, {k: order})
        value = expand(d.formula(_written_out(case.rhs)))
        d.cite("finite sums", "Write the sum out.", Eq(case.rhs, _written_out(case.rhs)))
        d.identity("Put in the standard moments.", case.lhs, value)
    return d


def _written_out(total: Sum) -> Expr:
    index, low, high = total.limits[0]
    return sum(total.function.xreplace({index: Rational(at)}) for at in range(low, high + 1))


def mixed_moment(order: Expr) -> Sum:
    """The right side of (3)."""
    term = weight(order, j) * m**j * sd ** (order - j) * size_moment((order + j) / 2)
    return Sum(term, (j, 0, order))


@cache
def random_size() -> Derivation:
    d = Derivation("Moments for a job of random size, in one state", [sd > 0])
    d.use(normal_moments())
    term = d.identity(
        r"Each term of (1) is a multiple of a power of $u = \sqrt{w}$.",
        (u**2 * m) ** j * (u * sd) ** (k - j),
        m**j * sd ** (k - j) * u ** (k + j),
    )
    whole = d.cite(
        "linearity of expectation",
        "Average (1) over the size, which is independent of the motion.",
        Eq(plain_moment, mixed_moment(k)),
        since=[term],
        label="3",
    )
    for order in (1, 2):
        case = d.instance(f"Take $k = {order}$.", whole, {k: order})
        d.cite("finite sums", "Write the sum out.", Eq(case.rhs, _written_out(case.rhs)))
        d.identity("Put in the standard moments.", case.lhs, expand(d.formula(case.lhs)))
    return d


@cache
def both_half_lines() -> Derivation:
    d = Derivation("The mean from each half line, for exponential work", [sd > 0])
    d.use(gaussian())
    d.use(spatial_rates())
    below, above = (
        Integral(x * s * gaussian_transform, (x, *ends)) for ends in ((-oo, 0), (0, oo))
    )
    positive, whole = d.cite(
        "the law of total probability",
        r"For exponential work of rate $s$ the density (2) is $s \phi^*$.",
        Eq(positive_mean, above),
        Eq(plain_mean, below + above),
    )
    for side, term, root in (("Negative", below, R), ("Positive", above, -R)):
        c = (m + root) / sd**2
        d.integral(f"{side} times give this.", term, via=s / R * (x / c - 1 / c**2) * exp(c * x))
    put_in(d, positive)
    put_in(d, whole, m / s)
    return d
