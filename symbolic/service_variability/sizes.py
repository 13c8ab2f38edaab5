"""The means of the job-size laws that section 5.1 gives by their densities."""

from __future__ import annotations

from functools import cache

from sympy import Expr, Integral, Rational, exp, oo, sqrt

from symbolic.proof import Derivation
from symbolic.service_variability.notation import u, w

_RATES = [1 / (100 * (1 + sign * sqrt(Rational(3, 5)))) for sign in (1, -1)]


def pareto_density(size: Expr) -> Expr:
    return Rational(5, 4) * 20 ** Rational(5, 4) / size ** Rational(9, 4)


_size = 20 * exp(u)
MEANS = [
    Integral(w * sum(rate * exp(-rate * w) / 2 for rate in _RATES), (w, 0, oo)),
    Integral(_size**2 * pareto_density(_size), (u, 0, oo)),
]


@cache
def means() -> Derivation:
    d = Derivation("The means of two job-size laws")
    mixture = -sum((w + 1 / rate) * exp(-rate * w) / 2 for rate in _RATES)
    d.integral("Integrate each branch by parts.", MEANS[0], 100, via=mixture)
    d.integral("In the logarithm of the size, the Pareto tail is exponential.", MEANS[1], 100)
    return d
