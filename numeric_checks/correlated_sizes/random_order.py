"""The limit of alpha E[T] under random order of service, to any precision.

In the fluid queue a waiting job is picked at rate 1/w when the level is w, whatever its class. At
alpha = 1 its mean delay V_c(w) therefore solves, with R = diag(r_l, r_h),

    -R V' + Q V - V/w + 1 = 0,    V(0) = 0.

The level found is exponential of some rate theta, so only the Laplace transform v(s) of V at
s = theta is needed. With u(s) the transform of V/w, so that v = -u',

    (Q - s R) v = u - 1/s.

The matrix is singular at s = theta. That v is analytic there gives one linear equation for
v(theta), and that it vanishes at infinity gives the other.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from flint import arb, fmpq_mat
from mpmath import mp, mpf

from numeric_checks.correlated_sizes.balls import Real, certain, rational, real, total
from numeric_checks.correlated_sizes.fluid import overloaded_model, stationary_level
from numeric_checks.correlated_sizes.model import STATES, H, L, Model, class_weights
from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, to_mpf

_MOST_TERMS = 40_000


def ros_constant(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, job_class: str = "all"
) -> Estimate:
    """lim alpha E[T] under random order of service, for class 'l', 'h' or 'all'.

    The series has about 1/(1 - rho) large terms, so a load above 0.9999 is out of reach.
    """
    return _constant(overloaded_model(lam, mu_l, mu_h, p), job_class, mp.prec)


@lru_cache(maxsize=256)
def _constant(model: Model, job_class: str, precision: int) -> Estimate:
    def accelerated(terms: int, order: int) -> mpf:
        return to_mpf(certain(lambda: _mean_delay(model, job_class, terms, order), terms))

    order = mp.dps + 5
    terms = 2 * order + int(rational(1 / model.slack()).ceil())
    if 2 * terms > _MOST_TERMS:
        raise OutOfReach("the series for random order is too long at this load and precision")
    value = accelerated(terms, order)
    while True:
        terms, order = terms + terms // 2, order + order // 2
        previous, value = value, accelerated(terms, order)
        error = abs(value - previous) + 2 * mp.eps * value
        if error < 100 * mp.eps * value or 2 * terms > _MOST_TERMS:
            return Estimate(value, error)


def _mean_delay(model: Model, job_class: str, terms: int, order: int) -> Real:
    level = stationary_level(model)
    theta = level.decay
    mass = [level.positive[c] * model.share(c) for c in STATES]
    (r_l, r_h), (alpha_l, alpha_h) = ([f(c) for c in STATES] for f in (model.drain, model.leaving))
    # Differentiate the equation at theta, and multiply by `mass`, the matrix's left null vector.
    conservation = [mass[c] * (1 - model.drain(c)) for c in STATES]
    # At theta the adjoint solution is a multiple of the matrix's first row, an eigenvector.
    row = [-alpha_l - theta * r_l, alpha_l]
    trace = row[L] - alpha_h - theta * r_h
    adjoint_h, integral = _adjoint(model, theta, terms, order)
    sides = total(mass) / theta**2, -integral * row[H] / (adjoint_h * trace * theta)

    inverse = fmpq_mat([[rational(x) for x in equation] for equation in (conservation, row)]).inv()
    return total(
        (sides[1] * inverse[c, 1] + sides[0] * inverse[c, 0]) * theta * level.positive[c] * real(w)
        for c, w in class_weights(job_class, model.p).items()
    )


def _adjoint(model: Model, theta: Real, terms: int, order: int) -> tuple[Real, Real]:
    """phi_h(theta), and theta times the integral of (phi_l + phi_h) / s^2 over s > theta.

    phi is the row that solves phi' (Q - s R) = phi and falls like s^(-1/r_l) at infinity. As
    (phi u)' = phi' 1/s, integrating by parts gives phi(theta) (u(theta) - 1/theta) = -that
    integral. This Frobenius series in theta/s has the larger exponent, so it holds no logarithm.
    """
    r_l, r_h = (model.drain(c) for c in STATES)
    alpha_l, alpha_h = (model.leaving(c) for c in STATES)
    power, flow = 1 / r_l, arb(alpha_l)  # the first coefficient is (1, 0)
    values, integrals = [arb(0)], [arb(1 / (power + 1))]
    for _ in range(terms):
        # Each coefficient is `flow` times an exact row, so that the balls do not widen.
        phi_l = -power / (theta * ((power + 1) * r_l - 1))
        phi_h = power / (theta * ((power + 1) * r_h - 1))
        power += 1
        values.append(values[-1] + flow * phi_h)
        integrals.append(integrals[-1] + flow * ((phi_l + phi_h) / (power + 1)))
        flow *= phi_l * alpha_l - phi_h * alpha_h
    # The exponents at 0, theta and infinity balance; this is that of phi at theta.
    decay = 1 / model.slack() - 1 / r_l - 1 / r_h
    weights = _richardson_weights(terms, order, arb(decay))
    return _weighted(weights, values), _weighted(weights, integrals)


def _richardson_weights(last: int, order: int, decay: arb) -> dict[int, arb]:
    """Weights on partial sums S_n that cancel `order` terms of n^-decay (c_0 + c_1/n + ...)."""
    weights, binomial = {}, arb(1)
    for k in range(order + 1):
        weights[last - k] = binomial * (arb(last - k) / last) ** (decay + order - 1)
        binomial *= arb(k - order) / (k + 1)
    return weights


def _weighted(weights: dict[int, arb], sums: list[arb]) -> Real:
    return total(weight * sums[n] for n, weight in weights.items()) / total(weights.values())
