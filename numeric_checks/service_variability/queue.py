"""The queue of section 5.1: Poisson arrivals at rate lam, served in order of arrival.

The environment links successive jobs, so service is semi-Markov and not that of M/G/1. A job
starts in the end state of the one before, and M runs on through idle periods. With
A(z) = E[exp(-lam (1 - z) T); J] and V = lam (lam I - Q)^-1, the queue left by a departure has
P(z) (z I - A(z)) = p0 (z V - I) A(z) (Neuts, Structured Stochastic Matrices of M/G/1 Type).
This is exact if every sigma is zero, and otherwise neglects that T can be negative.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from flint import acb, arb, arb_mat
from mpmath import mp

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import Result, spread, to_arb, working_digits
from numeric_checks.methods.roots import enclose_root
from numeric_checks.service_variability.averaging import Profile, average
from numeric_checks.service_variability.balls import sharpen
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model
from numeric_checks.service_variability.phase_type import Column, Stopped
from numeric_checks.service_variability.work import Work


def queue_load(
    *, generator: Matrix, mu: Vector, sigma: Vector, work: Work, lam: Fraction
) -> Result:
    """lam E[T] for a server that is never idle, with any number of states. Stable if below 1."""
    model = _recurrent_part(checked_model(generator, mu, sigma))
    if len(set(model.mu)) == 1:
        return lam * model.mu[0] * work.moment(1)
    return sharpen(lambda: _load(model, work, lam), most_extra=300)


def mean_response(
    *, generator: Matrix, mu: Vector, sigma: Vector, work: Work, lam: Fraction
) -> Result:
    """The mean time from arrival to departure, for one or two recurrent states as in the paper."""
    model = _recurrent_part(checked_model(generator, mu, sigma))
    work.moment(2)  # which refuses an infinite mean response time
    require_stable(model, work, lam)
    if model.is_uniform:
        model = Model(((Fraction(0),),), model.mu[:1], model.sigma[:1])
    if len(model.q) > 2:
        raise OutOfReach("the mean response time is solved for two states; simulate it for more")
    if any(lam * sd**2 > m for m, sd in zip(model.mu, model.sigma, strict=True)):
        raise OutOfReach("negative service times cannot be neglected when lam sigma^2 > mu")
    most_extra = 50 + 4 * spread([model.q, mu, sigma, lam, work.moment(1)])
    return sharpen(
        lambda: _mean_left_behind(model, work, lam, mp.prec) / to_arb(lam), most_extra=most_extra
    )


def require_stable(model: Model, work: Work, lam: Fraction) -> None:
    """Refuse a load that is not below 1."""
    model = _recurrent_part(model)
    if len(set(model.mu)) == 1:
        stable = lam * model.mu[0] * work.moment(1) < 1
    else:
        with working_digits(20 + 2 * spread([model.q, model.mu, lam, work.moment(1)])):
            stable = _load(model, work, lam) < 1
    if not stable:
        raise Undefined("unstable queue: the load lam E[T] is not below 1")


def _recurrent_part(model: Model) -> Model:
    closed = [i for i in model.states if all(i in model.reachable[j] for j in model.reachable[i])]
    if len(closed) != len(model.reachable[closed[0]]):
        raise Undefined("the environment has several closed classes, so no single steady state")
    return model.restricted(closed)


def _matrices(
    model: Model, work: Work, columns: Callable[[Stopped, int], list[Column]]
) -> list[arb_mat]:
    """Averages over the work of matrices by start and end state, given column j of each."""
    size = len(model.q)

    def transform(s: acb) -> list[acb]:
        law = Stopped(model, s)
        matrices = zip(*(columns(law, j) for j in model.states), strict=True)
        return [entry for matrix in matrices for column in matrix for entry in column]

    entries = [to_arb(e) for e in average(Profile(transform, model.singularities()), work)]
    return [
        arb_mat(size, size, entries[k : k + size**2]).transpose()
        for k in range(0, len(entries), size**2)
    ]


def _solve(rows: list[list[arb]]) -> list[arb]:
    """The solution of equations whose right sides are 0, but for the last, which is 1."""
    right = arb_mat([[0]] * (len(rows) - 1) + [[1]])
    return arb_mat(rows).solve(right, nonstop=True).entries()


def _load(model: Model, work: Work, lam: Fraction) -> arb:
    work.moment(1)
    ends, times = _matrices(model, work, lambda law, j: law.moments(1, [j]))
    balance = (ends**0 - ends).transpose().tolist()
    starts = arb_mat([_solve([*balance[1:], [arb(1)] * len(balance)])])
    return to_arb(lam) * sum((starts * times).entries())


@lru_cache(maxsize=32)
def _mean_left_behind(model: Model, work: Work, lam: Fraction, precision: int) -> arb:
    """P'(1) 1, from the first three orders in z - 1. The unknowns are p0, P(1) and P'(1)."""
    size, rate = len(model.q), to_arb(lam)
    a0, first, second = _matrices(model, work, lambda law, j: law.moments(2, [j]))
    a1, a2 = rate * first, rate**2 * second / 2
    one, zero, ones = a0**0, arb_mat(size, size), arb_mat([[1]] * size)
    v = rate * (rate * one - arb_mat([[to_arb(q) for q in row] for row in model.q])).inv()

    def equations(*blocks: arb_mat) -> list[list[arb]]:
        return arb_mat([row for block in blocks for row in block.tolist()]).transpose().tolist()

    rows = [
        # The equations of order 0 add up to 0 = 0, and those of order 2 are summed to drop P''(1).
        *equations((one - v) * a0, one - a0, zero)[1:],
        *equations((one - v) * a1 - v * a0, one - a1, one - a0),
        *equations(*(m * ones for m in ((one - v) * a2 - v * a1, -a2, one - a1))),
    ]
    if size == 2:
        z, null = _inner_root(model, work, lam)
        rows += equations((z * v - one) * null, zero * ones, zero * ones)
    rows += equations(zero * ones, ones, zero * ones)
    return sum(_solve(rows)[-size:], arb(0))


def _inner_root(model: Model, work: Work, lam: Fraction) -> tuple[arb, arb_mat]:
    """The z in (-1, 1) that is the lesser eigenvalue of A(z), and its right eigenvector."""

    def lesser(z: arb) -> tuple[arb, list[arb]]:
        (a,) = _matrices(model, work, lambda law, j: [law.discounted(to_arb(lam) * (1 - z), j)])
        half_gap = (a[0, 0] - a[1, 1]) / 2
        radius = (half_gap * half_gap + a[0, 1] * a[1, 0]).sqrt()
        # The two rows of A give the same direction, and their sum never cancels.
        vector = [a[0, 1] + radius - half_gap, -(a[1, 0] + radius + half_gap)]
        return a[1, 1] + half_gap - radius, [entry / radius for entry in vector]

    # The root is sought in z + 2: only its absolute error matters, and it may be nearly 0.
    z = enclose_root(lambda y: y - 2 - lesser((y - 2).mid())[0], arb(1), arb(3)) - 2
    if not z.is_finite():
        return z, arb_mat([[z], [z]])
    low, high = lesser(z.lower())[1], lesser(z.upper())[1]
    return z, arb_mat([[a.union(b)] for a, b in zip(low, high, strict=True)])
