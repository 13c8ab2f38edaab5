"""The sequence of job sizes, from the chain of classes seen by successive arrivals."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import arb_mat, fmpq_mat
from mpmath import mp

from numeric_checks.correlated_sizes.balls import Real, certified, real, total
from numeric_checks.correlated_sizes.model import L
from numeric_checks.methods.precision import Estimate, to_mpf
from numeric_checks.methods.quadrature import integrate

_LONGEST_EXACT_LAG = 100  # the exact value has digits in proportion to the lag


def size_moment(*, mu_l: Fraction, mu_h: Fraction, p: Fraction, order: int) -> Fraction:
    """E[X^order] for the size X of a job of either class."""
    return math.factorial(order) * (Fraction(p) / mu_l**order + Fraction(1 - p) / mu_h**order)


def load(*, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction) -> Fraction:
    """The work that arrives per unit time, rho."""
    return lam * size_moment(mu_l=mu_l, mu_h=mu_h, p=p, order=1)


def scv(*, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction) -> Fraction:
    """The variance of a job size over its squared mean."""
    mean, square = (size_moment(mu_l=mu_l, mu_h=mu_h, p=p, order=k) for k in (1, 2))
    return square / mean**2 - 1


@certified
def acf(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction, n: int
) -> Real:
    """The correlation of the sizes of two jobs n >= 1 arrivals apart."""
    mean, square = (real(size_moment(mu_l=mu_l, mu_h=mu_h, p=p, order=k)) for k in (1, 2))
    shares = [real(p), real(1 - p)]
    means = [1 / real(mu_l), 1 / real(mu_h)]
    # Taking the stationary part out before the power avoids cancellation at long lags.
    step = _class_chain(lam, p, alpha) - fmpq_mat([shares, shares])
    memory = _power(step if n <= _LONGEST_EXACT_LAG else arb_mat(step), int(n))
    covariance = total(
        shares[i] * means[i] * memory[i, j] * means[j] for i in (0, 1) for j in (0, 1)
    )
    return covariance / (square - mean**2)


@certified
def repeat_probability(*, lam: Fraction, p: Fraction, alpha: Fraction) -> Real:
    """P(the next job has class L | this job has class L), exactly."""
    return _class_chain(lam, p, alpha)[L, L]


def truncated_mean(*, mu: Fraction, x: Fraction) -> Estimate:
    """E[min(X, x)] for X exponential of rate mu, by quadrature against its density."""
    limit = to_mpf(mu * x)
    reach = min(limit, 2 * mp.prec)  # what lies beyond is below the rounding error
    below = integrate(lambda u: u * mp.exp(-u), [0, min(1, reach), reach])
    total = (below.value + limit * mp.exp(-limit)) / to_mpf(mu)
    return Estimate(total, below.error / to_mpf(mu) + 4 * mp.eps * total)


def _class_chain(lam: Fraction, p: Fraction, alpha: Fraction) -> fmpq_mat:
    """lam (lam I - Q)^-1: the environment observed at the arrivals."""
    rate, alpha_l, alpha_h = real(lam), real((1 - p) * alpha), real(p * alpha)
    return fmpq_mat([[rate + alpha_l, -alpha_l], [-alpha_h, rate + alpha_h]]).inv() * rate


def _power(matrix: fmpq_mat | arb_mat, n: int) -> fmpq_mat | arb_mat:
    """By squaring, since flint's own power takes only exponents that fit a machine word."""
    result = matrix
    for bit in bin(n)[3:]:
        result = result * result * matrix if bit == "1" else result * result
    return result
