"""A virtual job served along the fluid path, and the Gaussian noise that it gathers.

With w = (1 + q)**-2 the equations are s' = 1/(1 + q) for the attained service, and
h' = w, v' = lam + mu, c' = v*w, V' = 2*c*w. Here v is the variance of the queue's free noise,
V that of its integral against w, and c their covariance.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from flint import arb, arb_mat, arb_poly, arb_series, ctx

from numeric_checks.processor_sharing.expressions import series_terms, time_at, tolerance
from numeric_checks.processor_sharing.fluid_path import Stretch
from numeric_checks.processor_sharing.polynomials import (
    LEFT,
    RIGHT,
    accumulated,
    crossing,
    restricted,
    size,
    trimmed,
)


@dataclass(frozen=True)
class Noise:
    """The state (h, v, c, V) of the equations above."""

    weight: arb
    variance: arb
    covariance: arb
    area_variance: arb

    def followed_by(self, later: Noise) -> Noise:
        """The state after a further time, which gives `later` from no noise."""
        h, v, c = later.weight, self.variance, self.covariance
        area = self.area_variance + later.area_variance + (2 * c + v * h) * h
        state = self.weight + h, v + later.variance, c + later.covariance + v * h, area
        return Noise(*(x.mid() for x in state))


QUIET = Noise(arb(0), arb(0), arb(0), arb(0))


@dataclass(frozen=True)
class Served:
    """A stretch with the service given in it, and the speed 1/(1 + q) if the rates vary."""

    stretch: Stretch
    service: arb
    speed: arb_poly | None
    #: For a stretch of many cycles, the noise that they gather from none.
    noise: Noise | None = None
    #: In how many cycles the same part comes.
    times: int = 1


def serve(path: Iterable[Stretch]) -> Iterator[Served]:
    """The path in parts, each with the service that a virtual job gets in it."""
    usual = arb.pos_inf()
    for stretch in path:
        for part in _parts(stretch, usual):
            if part.speed is not None:  # aim at series that use most of their terms
                room = min(ctx.prec / 2.2 / part.speed.length(), 4)
                usual = ((part.stretch.end - part.stretch.start) * room**2).mid()
            yield part


def up_to(parts: Iterable[Served], x: arb) -> Iterator[Served]:
    """The parts up to the moment when a job of size x is done."""
    given = arb(0)
    for part in parts:
        if given + part.service > x * (1 + tolerance()):
            part = _cut(part, (x - given).mid())
        yield part
        given = (given + part.service).mid()
        if given >= x * (1 - tolerance()):
            return


def _parts(stretch: Stretch, usual: arb) -> Iterator[Served]:
    """Cut the stretch into parts of the usual length, halved until the speed's series converges."""
    length = (stretch.end - stretch.start).mid()
    if stretch.level is None:
        service = length
        if length.is_finite():
            service = length / (1 + stretch.first)
            if stretch.slope != 0:
                service = (stretch.slope * service).log1p() / stretch.slope
        yield Served(stretch, service.mid(), None)
        return
    count = math.ceil(min(float(length / usual), 8)) or 1
    cuts = [(arb(2 * k) / count - 1).mid() for k in range(count + 1)]
    pending = list(pairwise(cuts))[::-1]
    while pending:
        lo, hi = pending.pop()
        part = _between(stretch, lo, hi)
        assert part.level is not None
        if (speed := _reciprocal(part.level + 1)) is None:
            middle = ((lo + hi) / 2).mid()
            pending += [(middle, hi), (lo, middle)]
        else:
            yield Served(part, accumulated(speed, part.end - part.start)(RIGHT).mid(), speed)


def _between(stretch: Stretch, lo: arb, hi: arb) -> Stretch:
    level = stretch.level
    assert level is not None
    return Stretch(
        stretch.regime,
        time_at(lo, stretch.start, stretch.end),
        time_at(hi, stretch.start, stretch.end),
        stretch.first if lo == LEFT else level(lo).mid(),
        stretch.last if hi == RIGHT else level(hi).mid(),
        _tidy(restricted(stretch.activity, lo, hi)),
        _tidy(restricted(level, lo, hi)),
    )


def _tidy(p: arb_poly) -> arb_poly:
    return trimmed(p, size(p) * arb(2) ** -ctx.prec)


def _reciprocal(p: arb_poly) -> arb_poly | None:
    """1/p to the working precision on [-1, 1], as its residual shows, or else None."""
    if not size(p - p[0]) < p[0] / 2:
        return None
    with series_terms(ctx.prec // 2):
        inverse = arb_poly(arb_series([c.mid() for c in p.coeffs()]).inv().coeffs())
    residual = (p * inverse).right_shift(ctx.prec // 2)
    accuracy = tolerance() / 2**12
    return trimmed(inverse, inverse[0] * accuracy) if size(residual) < accuracy else None


def _cut(part: Served, service: arb) -> Served:
    """The beginning of a part, in which this much service is given."""
    stretch = part.stretch
    if part.speed is None:
        # On the clock of attained service, 1 + q grows at the relative rate lam - mu.
        slope, crowd = stretch.slope, 1 + stretch.first
        length = crowd * (service if slope == 0 else (slope * service).expm1() / slope)
        end, last = stretch.start + length, stretch.first + slope * length
        return Served(replace(stretch, end=end.mid(), last=last.mid()), service, None)
    u = crossing(accumulated(part.speed, stretch.end - stretch.start, -service), LEFT, RIGHT)
    return Served(_between(stretch, LEFT, u), service, restricted(part.speed, LEFT, u))


def gather(noise: Noise, part: Served) -> Noise:
    """Carry the noise through one more part."""
    if part.noise:
        return noise.followed_by(part.noise)
    if part.speed is None:
        return _gather_at_constant_rates(noise, part)
    length = part.stretch.end - part.stretch.start
    terms = ctx.prec // 2 + 8
    w = (part.speed * part.speed).truncate(terms)
    h = accumulated(w, length, noise.weight)
    v = accumulated(part.stretch.activity, length, noise.variance)
    c = accumulated((v * w).truncate(terms), length, noise.covariance)
    area = accumulated(2 * c * w, length, noise.area_variance)
    return Noise(*(p(RIGHT).mid() for p in (h, v, c, area)))


def _gather_at_constant_rates(noise: Noise, part: Served) -> Noise:
    """On the clock of attained service, n = 1 + q, v, c*n and V*n**2 obey a linear system."""
    stretch = part.stretch
    d, a, n, end = stretch.slope, stretch.activity[0], 1 + stretch.first, 1 + stretch.last
    system = arb_mat([[d, 0, 0, 0], [a, 0, 0, 0], [0, 1, d, 0], [0, 0, 2, 2 * d]])
    state = arb_mat(4, 1, [n, noise.variance, noise.covariance * n, noise.area_variance * n**2])
    _, v, c, area = ((system * part.service).exp() * state).entries()
    if a == 0 and noise.variance == 0:
        v = c = area = arb(0)
    h = noise.weight + (stretch.end - stretch.start) / (n * end)
    return Noise(h.mid(), v.mid(), (c / end).mid(), (area / end**2).mid())
