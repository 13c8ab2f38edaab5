"""E f(W) for each law of the work, from the Laplace transform F of a vector of functions f."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import count

from flint import acb, acb_mat, arb
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.methods import laplace
from numeric_checks.methods.laplace import Singularities
from numeric_checks.methods.precision import Estimate, to_arb, working_digits
from numeric_checks.service_variability.balls import sharpen
from numeric_checks.service_variability.kinks import Kink, line_past_kinks
from numeric_checks.service_variability.work import Deterministic, Erlang, Pareto, Work

# The cost for Pareto work grows faster than the cube of the digits.
_MOST_PARETO_DIGITS = 320
_MOST_PARETO_RATES = 40000


@dataclass(frozen=True)
class Profile:
    """Functions of a fixed amount of work, by their transform and what the model says of it."""

    transform: Callable[[acb], list[acb]]
    where: Singularities
    has_delays: bool = False
    kinks: Sequence[Kink] = ()


def average(profile: Profile, work: Work) -> list[Estimate]:
    """The mean of each function over the work, each to a relative error."""
    if isinstance(work, Deterministic):
        return _at_size(profile, work.size)
    if isinstance(work, Pareto):
        with working_digits(min(mp.dps, _MOST_PARETO_DIGITS)):
            return laplace.confirm(partial(_over_pareto, profile, work))
    if isinstance(work, Erlang) and work.stages > 1:
        return laplace.confirm(partial(_over_erlang, profile, work))
    branches = ((Fraction(1), work.mean),) if isinstance(work, Erlang) else work.branches

    def mixture(entry: int) -> arb:
        terms = (to_arb(p / m) * profile.transform(acb(1 / to_arb(m)))[entry] for p, m in branches)
        return sum(terms, acb(0)).real

    return [sharpen(partial(mixture, entry)) for entry in range(len(profile.transform(acb(1))))]


def _at_size(profile: Profile, size: Fraction) -> list[Estimate]:
    where = profile.where
    if profile.kinks:
        return laplace.confirm(
            lambda digits: line_past_kinks(profile.transform, size, digits, where, profile.kinks)
        )
    return laplace.invert_vector(
        profile.transform,
        size,
        abscissa=where.abscissa,
        height=where.height,
        slope=where.slope,
        try_talbot=not (profile.has_delays or where.slope or where.height),
    )


def _over_erlang(profile: Profile, work: Erlang, digits: int) -> list[arb]:
    """With n + 1 stages, the mean is the coefficient of y^n in rate F(rate (1 - y))."""

    def series(y: acb) -> list[acb]:
        rate = work.stages / to_arb(work.mean)
        return [rate * f for f in profile.transform(rate * (1 - y))]

    head = 2 * profile.where.terms_to_pass(to_arb(work.mean), digits)
    return coefficient(series, work.stages - 1, digits, head)


def coefficient(series: Callable[[acb], list[acb]], n: int, digits: int, head: int) -> list[arb]:
    """Of y^n, n >= 1, in real power series, by Cauchy's formula on a circle inside |y| = 1.

    It adds 10^-digits times the coefficient of y^3n. For large n the sum is filtered like a
    Fourier series, past its first `head` terms, so the cost does not grow with n.
    """
    with working_digits(3 * digits // 2 + 20 + len(str(n))):
        radius = arb(10) ** (arb(-digits) / (2 * n))

        def term(k: int) -> list[acb]:
            weight = (-1) ** k * (1 if 0 < k < n else 0.5 if k <= n else 0)
            return [weight * f for f in series(radius * (acb(k) / n).exp_pi_i())]

        if n <= head + 10 * digits:
            sums = [sum(column, acb(0)) for column in zip(*map(term, range(n + 1)), strict=True)]
        else:
            sums = laplace.filtered_sum(term, 3 * digits // 2, head)
        return [total.real / (n * radius**n) for total in sums]


def _over_pareto(profile: Profile, work: Pareto, digits: int) -> list[arb]:
    """W - scale is exponential with a gamma-distributed rate u, and the mean of f(b + Exp(u)) has
    the transform u (F(u) - F(s))/(s - u) in b. So one inversion takes in the whole heavy tail.
    """
    with working_digits(3 * digits // 2 + 20):
        rates, rows = _mixing_rule(profile, work, digits)
        weights = acb_mat(rows)

    def mixed(s: acb) -> list[acb]:
        return (acb_mat([[1 / (s - u) for u in rates]]) * weights).entries()

    def transform(s: acb) -> list[acb]:
        plain, *weighted = mixed(s)
        return [w - plain * f for w, f in zip(weighted, profile.transform(s), strict=True)]

    kinks = [kink.times(lambda s: -mixed(s)[0]) for kink in profile.kinks]
    return line_past_kinks(transform, work.scale, digits, profile.where, kinks)


def _mixing_rule(profile: Profile, work: Pareto, digits: int) -> tuple[list[arb], list[list[arb]]]:
    """Rates u and rows weight * u * (1, F(u)), refined until the mean of u F(u) settles."""
    decay = digits * math.log(10)
    step = min(6 / decay, 2 / math.sqrt(work.shape * decay))
    coarse = _gamma_rule(profile, work, digits, step)
    while len(coarse[0]) < _MOST_PARETO_RATES:
        step *= 0.7
        fine = _gamma_rule(profile, work, digits, step)
        old, new = (map(sum, zip(*rows, strict=True)) for _, rows in (coarse, fine))
        if not any(abs(a - b) > abs(b) / 10**digits for a, b in zip(old, new, strict=True)):
            return coarse
        coarse = fine
    raise OutOfReach("the average over Pareto work does not settle")


def _gamma_rule(
    profile: Profile, work: Pareto, digits: int, step: float
) -> tuple[list[arb], list[list[arb]]]:
    """The trapezoid rule in tau, where log u = tau - exp(-tau) + const, outwards from the mode."""
    shape, scale = to_arb(work.shape), to_arb(work.scale)
    rates, rows = [], []
    totals = [arb(0)] * len(profile.transform(acb(1)))
    for indices in (count(), count(-1, -1)):
        for index in indices:
            tau = arb(0.5671432904097838) + index * arb(step)  # where tau = exp(-tau)
            log_y = shape.max(1).log() + tau - (-tau).exp()
            y = log_y.exp()
            weight = (shape * log_y - y - shape.lgamma()).exp() * (1 + (-tau).exp()) * step
            u = y / scale
            terms = [weight * u * f.real for f in profile.transform(acb(u))]
            rates.append(u)
            rows.append([weight * u, *terms])
            totals = [total + abs(term) for total, term in zip(totals, terms, strict=True)]
            pairs = [(weight, 1), *zip(terms, totals, strict=True)]
            if not any(abs(term) * 10 ** (digits + 3) > total for term, total in pairs):
                break
    return rates, rows
