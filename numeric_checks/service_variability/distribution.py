"""The distribution function of the service time, its atom and its density."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from flint import acb, arb

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Estimate, Result, to_arb
from numeric_checks.service_variability.averaging import Profile, average
from numeric_checks.service_variability.balls import sharpen
from numeric_checks.service_variability.kinks import atom_weight, kinks_near
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model, seen_from
from numeric_checks.service_variability.moments import service_moment
from numeric_checks.service_variability.phase_type import Stopped
from numeric_checks.service_variability.reward import mean_jumps, reward_cdf
from numeric_checks.service_variability.saddle import drop_rates, steep_cdf, tilted
from numeric_checks.service_variability.work import Deterministic, Pareto, Work, least_size

_MOST_UNIFORMISED_JUMPS = 150


def service_cdf(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    work: Work,
    x: Fraction,
    j: int | None = None,
) -> Result:
    """P(T <= x), an atom at x included; with j, P(T <= x, J(W) = j)."""
    seen = seen_from(checked_model(generator, mu, sigma), start, j)
    if seen is None:
        return Fraction(0)
    model, ends = seen
    x, least = Fraction(x), least_size(work)
    if x <= 0 and not any(model.sigma[i] for i in ends):
        return Fraction(0)
    if not any(model.sigma):
        if isinstance(work, Deterministic) and x >= max(model.mu) * least:
            return service_moment(
                generator=generator, mu=mu, sigma=sigma, start=start, work=work, k=0, j=j
            )
        if x <= min(model.mu) * least:
            return _atom(model, ends, work, x)
        if isinstance(work, Pareto) and model.is_uniform and j is None:
            return sharpen(lambda: _chance_up_to(x / model.mu[0], work))
    if isinstance(work, Deterministic):
        if model.is_uniform and j is None:
            return sharpen(lambda: _normal_cdf(model.mu[0], model.sigma[0], least, x))
        if not any(model.sigma) and mean_jumps(model, least) <= _MOST_UNIFORMISED_JUMPS:
            return sharpen(lambda: reward_cdf(model, least, x, ends))
        if j is None and x > 0 and _is_nearly_sure(model, least):
            return steep_cdf(model, least, x) or _cdf_by_inversion(model, ends, work, x)
    return _cdf_by_inversion(model, ends, work, x)


def service_atom(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work, x: Fraction
) -> Result:
    """P(T = x). There is an atom only for fixed work and a start with sigma = 0, at x = mu w."""
    model = checked_model(generator, mu, sigma).from_start(start)
    return _atom(model, model.states, work, x)


def service_density(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    work: Work,
    x: Fraction,
    j: int | None = None,
) -> Result:
    """The density f_T(x); with j, jointly with J(W) = j, which for fixed work is g_ij(x, w).

    At x = 0 it is the limit from the right. An atom elsewhere is left out.
    """
    seen = seen_from(checked_model(generator, mu, sigma), start, j)
    if seen is None:
        return Fraction(0)
    model, ends = seen
    least = least_size(work)
    if (x < 0 and not any(model.sigma[i] for i in ends)) or _outside_range(model, work, x):
        return Fraction(0)
    if least and any(x == m * least for m, sd in zip(model.mu, model.sigma, strict=True) if not sd):
        raise Undefined(f"the law has an atom or a kink at x = {x}, and so no density there")

    def transform(s: acb) -> list[acb]:
        return Stopped(model, s).density(to_arb(x), ends)[:1]

    where = tilted(model, work, transform, partial(drop_rates, ends))
    return average(Profile(transform, where, has_delays=True), work)[0]


def _outside_range(model: Model, work: Work, x: Fraction) -> bool:
    too_late = isinstance(work, Deterministic) and x > max(model.mu) * work.size
    return not any(model.sigma) and (too_late or x < min(model.mu) * least_size(work))


def _atom(model: Model, ends: Sequence[int], work: Work, x: Fraction) -> Result:
    if model.sigma[0] or not isinstance(work, Deterministic) or x != model.mu[0] * work.size:
        return Fraction(0)
    if model.is_uniform and len(ends) == len(model.q) and not any(map(sum, model.q)):
        return Fraction(1)
    if atom_weight(model, x, ends).is_zero():
        return Fraction(0)
    return sharpen(lambda: atom_weight(model, x, ends))


def _normal_cdf(mu: Fraction, sigma: Fraction, w: Fraction, x: Fraction) -> arb:
    return (to_arb((mu * w - x) / sigma) / to_arb(2 * w).sqrt()).erfc() / 2


def _is_nearly_sure(model: Model, w: Fraction) -> bool:
    """Whether in some state the service time varies by under a hundredth of its mean."""
    return any((100 * sd) ** 2 < m**2 * w for m, sd in zip(model.mu, model.sigma, strict=True))


def _cdf_by_inversion(model: Model, ends: Sequence[int], work: Work, x: Fraction) -> Estimate:
    def transform(s: acb) -> list[acb]:
        return Stopped(model, s).cdf(to_arb(x), ends)[:1]

    least = least_size(work)
    kinks = kinks_near(model, x, ends, least) if least else []
    if not kinks:
        where = tilted(model, work, transform, partial(drop_rates, ends))
        return average(Profile(transform, where, has_delays=True), work)[0]

    # As a function of w the atom is a step down at x/mu, which is replaced by its mean.
    step = x / model.mu[0]

    def levelled(s: acb) -> list[acb]:
        change = _chance_up_to(step, work) + (-s * to_arb(step)).expm1()
        return [transform(s)[0] + atom_weight(model, x, ends) * change / s]

    return average(Profile(levelled, model.singularities(), has_delays=True, kinks=kinks), work)[0]


def _chance_up_to(size: Fraction, work: Work) -> arb:
    """P(W <= size), for fixed or Pareto work."""
    if isinstance(work, Pareto) and work.scale <= size:
        return -(to_arb(work.shape) * to_arb(work.scale / size - 1).log1p()).expm1()
    return arb(int(least_size(work) <= size))
