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

_MOST_TERMS = 200_000
_MOST_DIGITS = 50


def discretised_mean(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work, dx: Fraction
) -> Result:
    """E[T] under quanta dx, to at most 45 digits, for fixed, exponential or hyperexponential work.

    The cost grows like sigma^2/(mu^2 dx), the number of steps in which the drift beats the noise.
    """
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
    if isinstance(work, Erlang | Pareto):
        raise OutOfReach("the discretised mean is solved for det, exp and hyperexp work only")
    with working_digits(digits):
        if isinstance(work, Deterministic):
            return confirm(lambda digits: _fixed_mean(model, work.size, dx, digits))[0]
        branches = work.branches
        return sharpen(
            lambda: sum((to_arb(p) * _exponential_mean(model, m, dx) for p, m in branches), arb(0)),
            most_extra=200,
        )


def _fixed_mean(model: Model, w: Fraction, dx: Fraction, digits: int) -> list[arb]:
    steps = math.ceil(w / dx)
    with working_digits(3 * digits // 2 + 10):
        drifts = _drifts(model, dx, w, Fraction(digits, steps))

    def totals(u: acb) -> list[acb]:
        return [drifts(u) * (to_arb(dx) / (1 - u) - to_arb(steps * dx - w))]

    head = 2 * model.singularities().terms_to_pass(to_arb(w), digits)
    return coefficient(totals, steps - 1, digits, head)


def _exponential_mean(model: Model, mean: Fraction, dx: Fraction) -> arb:
    allowance = arb(1, to_arb(+mp.eps))  # for the cut series, which is 15 digits smaller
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
    exponent = theta * drift + theta * theta * variance / 2
    step = exponent.exp()
    if not sigma:
        return lambda u: 1 - u * step
    terms = math.ceil(ctx.prec * Fraction(7, 10) / (mu**2 * dx / (2 * sigma**2) + damping))
    if terms > _MOST_TERMS:
        raise OutOfReach(f"the discretised mean needs over {_MOST_TERMS} terms at this dx")
    pull = (drift + theta * variance) / (2 * variance).sqrt()
    side = 1 if pull.real < 0 else -1
    tails = (
        (m * exponent).exp() * (-side * pull * arb(m).sqrt()).erfc() / (2 * m)
        for m in range(1, terms + 1)
    )
    total = acb_poly([0, *tails])
    if side == 1:
        return lambda u: (-total(u)).exp()
    return lambda u: (1 - u * step) * total(u).exp()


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
