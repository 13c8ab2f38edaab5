"""Inversion at or near a kink of w -> P(X(w) <= x).

A state with sigma = 0 puts the delay exp(-s x/mu) into the transform, and a kink at w = x/mu; a
tiny sigma all but does. Near that w the delayed part of the Fourier series no longer alternates,
and no filter can sum it. For large s the eigenvalues of U = Q - Z cluster around each -z_i, so a
spectral projector splits that part off. Its tail is smooth, and is summed as an integral.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import acb, acb_mat, arb, ctx
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods import laplace
from numeric_checks.methods.precision import to_arb, to_mpf, working_digits
from numeric_checks.methods.quadrature import integrate
from numeric_checks.service_variability.model import Model
from numeric_checks.service_variability.phase_type import Stopped

_NEAR = Fraction(1, 25)
_SHARP = Fraction(1, 10**5)  # of sigma^2/(mu^2 w), the squared relative width of a kink
_MOST_TERMS = 8000


@dataclass(frozen=True)
class Kink:
    """The part of a scalar transform delayed by `at`. It is analytic above Im s = height."""

    at: Fraction
    height: Fraction
    part: Callable[[acb], acb]

    def times(self, factor: Callable[[acb], acb]) -> Kink:
        return replace(self, part=lambda s: factor(s) * self.part(s))


def atom_weight(model: Model, x: Fraction, ends: Sequence[int]) -> arb:
    """The chance that up to time x service is sure and as in state 0, and then J is in `ends`."""
    return arb(0) if model.sigma[0] or x <= 0 else _stay(model, x, tuple(ends), ctx.prec)


@lru_cache(maxsize=8)
def _stay(model: Model, x: Fraction, ends: tuple[int, ...], precision: int) -> arb:
    alike = _alike(model, 0)
    rates = acb_mat([[to_arb(model.q[i][j] * x) for j in alike] for i in alike])
    stay = rates.exp()
    return sum((stay[0, k].real for k, j in enumerate(alike) if j in ends), arb(0))


def kinks_near(model: Model, x: Fraction, ends: Sequence[int], w: Fraction) -> list[Kink]:
    """The kinks near w of the distribution function at x, once its atom is taken out."""
    kinks = []
    for i in model.states:
        if _alike(model, i)[0] == i and _obstructs(model, i, x, w):
            height, needed = 1 / w, 16 * to_arb(model.fastest_rate)
            while not _gap(Stopped(model, acb(0, to_arb(height))), i) > needed:
                height *= 2
            if height * w < math.pi * _MOST_TERMS:
                kinks.append(Kink(x / model.mu[i], height, _delayed_part(model, x, ends, i)))
    return kinks


def _obstructs(model: Model, i: int, x: Fraction, w: Fraction) -> bool:
    """Whether the kink of state i is near, sharp, and made by paths that are not too rare."""
    mu, sigma = model.mu[i], model.sigma[i]
    if abs(x / mu - w) >= _NEAR * w or sigma**2 >= _SHARP * mu**2 * w:
        return False
    alike = model.restricted(_alike(model, i))
    return x * min(-sum(row) for row in alike.q) < 10 * mp.dps


def _alike(model: Model, i: int) -> list[int]:
    service = list(zip(model.mu, model.sigma, strict=True))
    return [j for j in model.states if service[j] == service[i]]


def _gap(law: Stopped, i: int) -> arb:
    """The distance from z_i to the nearest other z, or any large number if there is none."""
    alike = _alike(law.model, i)
    gaps = [abs(z - law.z[i]).mid() for j, z in enumerate(law.z) if j not in alike]
    return min(gaps, default=32 * to_arb(law.model.fastest_rate) + 1)


def _delayed_part(model: Model, x: Fraction, ends: Sequence[int], i: int) -> Callable[[acb], acb]:
    def part(s: acb) -> acb:
        law, level = Stopped(model, s), to_arb(x)
        centred = law.subgenerator()
        for j in model.states:
            centred[j, j] += law.z[i]
        if not _gap(law, i) > 6 * to_arb(model.fastest_rate):
            raise OutOfReach("two states differ too little to tell their kinks apart")
        projector = _projector(centred / (_gap(law, i) / 2))
        above = projector * acb_mat([[p] for p in law.positive(ends)])
        delayed = -((centred * projector * level).exp() * above)[0, 0]
        if i == 0:
            delayed += atom_weight(model, x, ends) / s
        return (-law.z[i] * level).exp() * delayed

    return part


def _projector(matrix: acb_mat) -> acb_mat:
    """Onto the eigenvalues inside the unit circle, by Newton's iteration for the matrix sign."""
    one, settled = matrix**0, arb(2) ** (-ctx.prec // 2)
    sign = (matrix - one).solve(matrix + one, algorithm="approx").mid()
    # No eigenvalue is near the circle, so the correct bits double from the first step on.
    for _ in range(ctx.prec.bit_length() + 3):
        change = (sign.solve(one, algorithm="approx") - sign) / 2
        sign = (sign + change).mid()
        if all(abs(entry) < settled for entry in change.entries()):
            break
    return (one - sign) / 2


def line_past_kinks(
    transform: Callable[[acb], list[acb]],
    t: Fraction,
    digits: int,
    where: laplace.Singularities,
    kinks: Sequence[Kink],
) -> list[arb]:
    """`laplace.vertical_line`, with the tail of each kink's part summed on its own."""
    if not kinks:
        return laplace.vertical_line(transform, t, digits, where)
    with working_digits(3 * digits + 30):
        time = to_arb(t)
        gamma, step = laplace.line_abscissa(time, digits, where), arb.pi() / time
        first = max(6 * digits, *(math.ceil(kink.height * t / 3) for kink in kinks))

        def term(k: int) -> list[acb]:
            s = acb(gamma, k * step)
            (f,) = transform(s)
            if k >= first:
                f -= sum(kink.part(s) for kink in kinks)
            return [f * ((-1) ** k if k else 0.5)]

        head = max(first, where.terms_to_pass(time, digits))
        total = (gamma * time).exp() * laplace.filtered_sum(term, 3 * digits // 2, head)[0].real
        for kink in kinks:
            total += _tail(kink, t, acb(gamma, first * step), digits)
        return [total / time]


def _tail(kink: Kink, t: Fraction, s0: acb, digits: int) -> arb:
    """Re of the sum of exp(s t) part(s) over s = s0, s0 + i pi/t, ..., by Gregory's formula."""
    time = to_arb(t)
    step, negligible = acb(0, arb.pi() / time), time / 10 ** (digits + 3)

    def term(k: acb | int) -> acb:
        s = s0 + k * step
        return (s * time).exp() * kink.part(s)

    differences = [term(k).real for k in range(3 * digits)]
    total = arb(0)
    for coefficient in _gregory(len(differences)):
        total += (last := coefficient * differences[0])
        differences = [b - a for a, b in pairwise(differences)]

    # The ray leans to the side on which exp(s (t - at)) decays.
    lean = (acb((t > kink.at) - (t < kink.at)) / 6).exp_pi_i()
    unit = (s0 / step).real.mid()

    def along_ray(u: mpf) -> acb:
        with working_digits(3 * digits + 30):
            stretch = to_arb(u).exp()
            return term(lean * unit * (stretch - 1)) * lean * unit * stretch

    end = mpf(1) / 16
    while abs(along_ray(end)) > negligible:
        end += min(end, 1)
    with working_digits(digits + 6):
        points = [mpf(0), max(end - 6, 0), end]
        integral = integrate(lambda u: to_mpf(along_ray(u).real), points, most_nodes=80 * mp.dps)
    return total + to_arb(integral) + arb(0, abs(last).upper() + 10 * negligible)


def _gregory(size: int) -> list[arb]:
    """The coefficients of 1/log(1 + y) - 1/y."""
    series = [arb(1)]
    for n in range(1, size + 1):
        terms = ((-1) ** (k + 1) * series[n - k] / (k + 1) for k in range(1, n + 1))
        series.append(sum(terms, arb(0)))
    return series[1:]
