"""The mean that the paper's discretised simulator converges to, and its bias, without sampling.

In state i the steps form a Gaussian walk. The state changes only when the walk sets a new record,
and by exp(Q H) if the record rises by H. The Spitzer-Baxter identity (Feller, volume II, chapter
XVIII) gives the law of the number of steps tau to a record together with H:

    1 - E[u^tau exp(theta H)] = exp(-sum_m u^m/m E[exp(theta S_m); S_m > 0]).

Each eigenvalue theta of Q is put in, and the records are then a Markov renewal process.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpq_mat
from mpmath import mp

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.laplace import confirm
from numeric_checks.methods.precision import Estimate, Result, to_arb, working_digits
from numeric_checks.service_variability.averaging import coefficient
from numeric_checks.service_variability.balls import sharpen, to_estimate
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model
from numeric_checks.service_variability.moments import service_mean
from numeric_checks.service_variability.work import Deterministic, Erlang, Pareto, Work

_MOST_TERMS = 2_000
_MOST_DIGITS = 50


def discretised_mean(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work, dx: Fraction
) -> Result:
    """E[T] under quanta dx, to at most 45 digits, for every law of the work but Pareto's."""
    model = _from_start(generator, mu, sigma, start, dx)
    if len(set(model.mu)) == 1 or (isinstance(work, Deterministic) and work.size <= dx):
        return model.mu[0] * work.moment(1)
    return _mean(model, work, dx, min(mp.dps, _MOST_DIGITS))


def discretisation_bias(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work, dx: Fraction
) -> Result:
    """`discretised_mean` less the true mean."""
    if len(set(_from_start(generator, mu, sigma, start, dx).mu)) == 1:
        return Fraction(0)
    with working_digits(min(mp.dps, _MOST_DIGITS)):
        true = service_mean(generator=generator, mu=mu, sigma=sigma, start=start, work=work)
        found = discretised_mean(
            generator=generator, mu=mu, sigma=sigma, start=start, work=work, dx=dx
        )
        return to_estimate(to_arb(found) - to_arb(true))


def _from_start(generator: Matrix, mu: Vector, sigma: Vector, start: int, dx: Fraction) -> Model:
    if dx <= 0:
        raise Undefined("the quantum dx must be positive")
    return checked_model(generator, mu, sigma).from_start(start)


@lru_cache(maxsize=32)
def _mean(model: Model, work: Work, dx: Fraction, digits: int) -> Estimate:
    """Each step adds the mean drift of its state times the mean length of its quantum."""
    if isinstance(work, Pareto):
        raise OutOfReach("the discretised mean is not solved for Pareto work")
    with working_digits(digits):
        if isinstance(work, Deterministic):
            return confirm(lambda digits: _fixed_mean(model, work.size, dx, digits))[0]
        if isinstance(work, Erlang) and work.stages > 1:
            return confirm(lambda digits: _erlang_mean(model, work, dx, digits))[0]
        branches = ((Fraction(1), work.mean),) if isinstance(work, Erlang) else work.branches
        return sharpen(
            lambda: sum((to_arb(p) * _exponential_mean(model, m, dx) for p, m in branches), arb(0)),
            most_extra=200,
        )


def _fixed_mean(model: Model, w: Fraction, dx: Fraction, digits: int) -> list[arb]:
    steps = math.ceil(w / dx)
    with working_digits(3 * digits // 2 + 10 + len(str(steps))):
        drifts = _drifts(model, dx, w, Fraction(digits, steps))

    def totals(u: acb) -> list[acb]:
        return [drifts(u) * (to_arb(dx) / (1 - u) - to_arb(steps * dx - w))]

    head = 2 * model.singularities().terms_to_pass(to_arb(w), digits)
    return coefficient(totals, steps - 1, digits, head)


def _erlang_mean(model: Model, work: Erlang, dx: Fraction, digits: int) -> list[arb]:
    """With n + 1 stages, the coefficient of y^n in the mean for the rate s (1 - y), over 1 - y."""
    rate, n = work.stages / work.mean, work.stages - 1
    more = len(str(1 // (rate * dx)))  # the digits that 1 - u loses
    with working_digits(3 * digits // 2 + 10 + more):
        drifts = _drifts(model, dx, work.mean, rate * dx * Fraction(min(digits, n), 2 * n))

    def means(y: acb) -> list[acb]:
        with working_digits(mp.dps + more):
            s = to_arb(rate) * (1 - y.mid())
            u = (-s * to_arb(dx)).exp()
            return [(1 - u) / s * drifts(u) / (1 - y)]

    head = 2 * model.singularities().terms_to_pass(to_arb(work.mean), digits)
    return coefficient(means, n, digits, head)


def _exponential_mean(model: Model, mean: Fraction, dx: Fraction) -> arb:
    allowance = arb(1, to_arb(+mp.eps))  # for the truncation, which is 15 digits smaller
    with working_digits(mp.dps + 15 + len(str(mean // dx))):
        u = acb(-to_arb(dx / mean)).exp()
        return (to_arb(mean) * (1 - u) * _drifts(model, dx, mean, dx / mean)(u)).real * allowance


def _drifts(model: Model, dx: Fraction, w: Fraction, damping: Fraction) -> Callable[[acb], acb]:
    """u -> sum_m u^m E[mu in force after m steps], from state 0, for |u| <= exp(-damping)."""
    q, digits = _exact(model), mp.dps
    wanted = digits
    if _has_equal_eigenvalues(q):
        # Killing at negligible rates parts them, at the price of ill-conditioned eigenvectors.
        for i in model.states:
            q[i, i] -= fmpq(i + 1, 10**digits * math.ceil(max(model.mu) * w))
        digits *= 2 * len(model.q)
    with working_digits(digits + 10):
        thetas, right, left = _diagonalise(q, wanted)
        factors = [
            [_no_record(mu, sigma, dx, theta, damping) for theta in thetas]
            for mu, sigma in zip(model.mu, model.sigma, strict=True)
        ]

    def at(u: acb) -> acb:
        u = u.mid()  # its radius would be blown up by eigenvectors that cancel exactly
        with working_digits(digits + 10):
            modes = [[right[i, e] * f(u) for e, f in enumerate(factors[i])] for i in model.states]
            renewal = acb_mat(modes) * left
            rows = zip(renewal.tolist(), model.mu, strict=True)
            rewards = acb_mat([[sum(row) * to_arb(mu)] for row, mu in rows])
            return renewal.solve(rewards, nonstop=True)[0, 0] / (1 - u)

    return at


def _no_record(
    mu: Fraction, sigma: Fraction, dx: Fraction, theta: acb, damping: Fraction
) -> Callable[[acb], acb]:
    """u -> 1 - E[u^tau exp(theta H)], summed on the side of 0 where the terms die out."""
    drift, variance = to_arb(mu * dx), to_arb(sigma**2 * dx)
    step = (theta * drift + theta * theta * variance / 2).exp()
    if not sigma:
        return lambda u: 1 - u * step
    pull = (drift + theta * variance) / (2 * variance).sqrt()
    side = 1 if pull.real < 0 else -1
    decay = mu**2 * dx / (2 * sigma**2)
    terms = math.ceil(ctx.prec * Fraction(7, 10) / (decay + damping))
    if terms <= _MOST_TERMS:
        total = _spitzer_series(-side * pull, decay, terms)
    else:
        total = _spitzer_integral(-side * pull, decay, damping)
    if side == 1:
        return lambda u: (-total(u)).exp()
    return lambda u: (1 - u * step) * total(u).exp()


def _spitzer_series(p: acb, decay: Fraction, terms: int) -> Callable[[acb], acb]:
    """u -> sum_m u^m/(2m) exp(m (p^2 - decay)) erfc(p sqrt(m)), for Re p >= 0."""
    exponent = p * p - to_arb(decay)
    tails = ((m * exponent).exp() * (p * arb(m).sqrt()).erfc() / (2 * m) for m in range(1, terms))
    return acb_poly([0, *tails])


def _spitzer_integral(p: acb, decay: Fraction, damping: Fraction) -> Callable[[acb], acb]:
    """The same sum as -(p/pi) times the integral of log(1 - u exp(-decay - t^2))/(t^2 + p^2).

    The trapezoid rule in x, with t = scale sinh(x), takes in every scale of t > 0. Its step suits
    an integrand that is analytic within the angle pi/4 of the real axis, as the logarithm is. Poles
    within that angle are cancelled by a multiple of exp(-t^2), whose integral is known.
    """
    p = p.mid() + arb(2) ** -ctx.prec
    scale = abs(p).min(to_arb(decay + damping).sqrt()).min(1).mid()
    step, damped = 4.5 / ctx.prec, (-to_arb(decay)).exp()
    rule: list[tuple[arb | acb, acb]] = []
    for k in range(math.ceil(float((arb(ctx.prec).sqrt() / scale).asinh()) / step)):
        x = k * arb(step)
        t, width = scale * x.sinh(), scale * x.cosh() * step / (1 if k else 2)
        rule.append(((-t * t).exp(), width * p / (t * t + p * p) / arb.pi()))
    if (p * p).real < 0:
        at_pole = (p * p).exp()
        rule.append((at_pole, p.erfc() / 2 - sum(g * weight for g, weight in rule) / at_pole))
    return lambda u: -sum((weight * (-u * damped * g).log1p() for g, weight in rule), acb(0))


def _exact(model: Model) -> fmpq_mat:
    return fmpq_mat([[fmpq(q.numerator, q.denominator) for q in row] for row in model.q])


def _has_equal_eigenvalues(q: fmpq_mat) -> bool:
    polynomial = q.charpoly()
    return polynomial.gcd(polynomial.derivative()).degree() > 0


def _diagonalise(q: fmpq_mat, digits: int) -> tuple[list[acb], acb_mat, acb_mat]:
    """theta, R and R^-1, such that R diag(theta) R^-1 is Q to `digits` digits."""
    thetas, right = acb_mat(q).eig(right=True, algorithm="approx")
    left, size = right.inv(nonstop=True), range(len(thetas))
    residual = acb_mat([[right[i, e] * thetas[e] for e in size] for i in size]) * left - acb_mat(q)
    allowed = arb(max(map(abs, q.entries()))) / 10**digits
    if not all(abs(entry) < allowed for entry in residual.entries()):
        raise OutOfReach("the eigenvalues of the generator are too close to part")
    return thetas, right, left
