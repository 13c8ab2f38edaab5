"""Transforms in the work (variable s > 0) and in time (variable v), and where they converge."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from flint import acb, arb
from mpmath import mp

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Result, spread, to_arb, working_digits
from numeric_checks.service_variability.balls import sharpen
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model, seen_from
from numeric_checks.service_variability.phase_type import Stopped


def transform(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, j: int, v: Fraction, s: Fraction
) -> Result:
    """g**_ij(v, s), the integral of exp(-s w) E[exp(-v X(w)); J(w) = j] over w, from state i.

    Only the states on paths from i to j decide whether it is finite.
    """
    seen = _pair(generator, mu, sigma, i, j, s)
    return Fraction(0) if seen is None else _discounted(*seen, v, s)


def stay_transform(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, v: Fraction, s: Fraction
) -> Result:
    """The part of g**_ii(v, s) from jobs during which the state never changes.

    This is the transform of the first term of (15), which Theorem 1 calls a_i.
    """
    _pair(generator, mu, sigma, i, i, s)
    return _discounted(checked_model(generator, mu, sigma).restricted([i - 1]), 0, v, s)


def switch_transform(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, j: int, v: Fraction, s: Fraction
) -> Result:
    """The rest of g**_ij(v, s), from jobs that see a change: the second term of (15), or (21)."""
    whole = transform(generator=generator, mu=mu, sigma=sigma, i=i, j=j, v=v, s=s)
    seen = _pair(generator, mu, sigma, i, j, s)
    if i != j or seen is None:
        return whole
    model, _ = seen
    if len(model.q) == 1:
        return Fraction(0)

    def stay_or_return(part: Model) -> arb:
        return _stopped(part, s).discounted(to_arb(v), 0)[0].real

    return sharpen(lambda: stay_or_return(model) - stay_or_return(model.restricted([0])))


def moment_transform(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, j: int, k: int, s: Fraction
) -> Result:
    """The transform in w of E[X(w)^k; J(w) = j]: (-1)^k times the k-th v-derivative of g** at 0."""
    return _entry(_pair(generator, mu, sigma, i, j, s), s, lambda law, j: law.moments(k, [j])[k])


def density_transform(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, j: int, x: Fraction, s: Fraction
) -> Result:
    """g*_ij(x, s), the transform in w alone of the density by end state, for any real x."""
    seen = _pair(generator, mu, sigma, i, j, s)
    if not sigma[j - 1] and (x < 0 or (x == 0 and i != j)):
        return Fraction(0)
    return _entry(seen, s, lambda law, j: law.density(to_arb(x), [j]))


def _pair(
    generator: Matrix, mu: Vector, sigma: Vector, i: int, j: int, s: Fraction
) -> tuple[Model, int] | None:
    model = checked_model(generator, mu, sigma)
    model.index(i, "i")
    if s <= 0:
        raise Undefined("the transform in the work needs s > 0")
    seen = seen_from(model, i, j)
    return None if seen is None else (seen[0], seen[1][0])


def _stopped(model: Model, s: Fraction) -> Stopped:
    return Stopped(model, acb(to_arb(s)))


def _entry(
    seen: tuple[Model, int] | None, s: Fraction, column: Callable[[Stopped, int], list[acb]]
) -> Result:
    if seen is None:
        return Fraction(0)
    return sharpen(lambda: column(_stopped(seen[0], s), seen[1])[0].real)


def _discounted(model: Model, j: int, v: Fraction, s: Fraction) -> Result:
    require_convergent(model, j, v, s)
    return _entry((model, j), s, lambda law, j: law.discounted(to_arb(v), j))


def require_convergent(model: Model, j: int, v: Fraction, s: Fraction) -> None:
    """Refuse a v at which the transform is infinite, for a model cut down by `seen_from`."""
    # E exp(v D) is finite if v d_j < 1, which with the root squared away is an exact test.
    drift, variance = model.mu[j], model.sigma[j] ** 2
    if v > 0 and variance * v**2 / 2 - drift * v >= s:
        raise Undefined(f"divergent transform: v = {v} is too large for the times below zero")
    if v < 0 and not _rise_converges(model, v, s):
        raise Undefined(f"divergent transform: v = {v} is too negative for the long times")


def _rise_converges(model: Model, v: Fraction, s: Fraction) -> bool:
    """Whether E exp(-v S) is finite. A pivot that no precision tells from zero is on the edge."""
    most = 1000 + 20 * len(model.q) * spread([model.q, model.mu, model.sigma, v, s])
    for digits in (mp.dps, 4 * mp.dps, mp.dps + most):
        with working_digits(digits):
            pivots = _stopped(model, s).resolvent(to_arb(v)).pivots
        doubtful = next((pivot.real for pivot in pivots if not pivot.real > 0), None)
        if doubtful is None or doubtful <= 0:
            return doubtful is None
    return False
