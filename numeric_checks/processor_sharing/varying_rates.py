"""Exact moments of the sojourn time when the rates vary, in doubles.

The Laplace transforms in x come from `marching` or `periodic`. They are inverted by a Fourier
series of period 4*x or more, whose mild damping leaves doubles about 12 digits where Euler's
method would leave 10 (Abate and Whitt, "The Fourier-series method for inverting transforms of
probability distributions").
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from mpmath import mpf
from scipy.special import erfc

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, working_digits
from numeric_checks.processor_sharing.expressions import Rate
from numeric_checks.processor_sharing.fluid import fluid_sojourn
from numeric_checks.processor_sharing.marching import Job, Marching
from numeric_checks.processor_sharing.periodic import Cycle, Modes, TooManyModes, final_cycle
from numeric_checks.processor_sharing.table import Array

_ALIASING = 42.0  # the damping weights the value one period on by exp(-42)
_LOWEST_CUTOFF = 125.0  # times 1/x: a filter that ends here is blind to the corner at size 0
_MOST_TERMS = 8000
_ROUNDING = 2e-15
_AIM = 2e-12
_WANTED_DIGITS = 12  # of which ten are left after the margins of printing


def moments(
    lam: Rate, mu: Rate, jobs: int, x: Fraction, eta: int, tagged: bool
) -> tuple[Estimate, Estimate]:
    """The mean and variance of the sojourn time."""
    with working_digits(15):
        # The damping weights small jobs most, so it is their delay that should be small.
        early, before, fluid = (
            fluid_sojourn(lam=lam, mu=mu, q0=Fraction(jobs, eta), x=x * share)
            for share in (Fraction(1, 4), Fraction(3, 4), 1)
        )
    if not (fluid < 1e60 and x > 1e-60):
        raise OutOfReach("the sojourn time is beyond the range of doubles")
    crowd = max(1 + jobs / eta, float(fluid - before) / float(x / 4))
    job = Job(lam, mu, jobs, float(x), eta, tagged, float(early) / float(x / 4), crowd)
    try:
        return _centred(job, float(fluid), final_cycle(lam, mu))
    except TooManyModes:  # each point of the transform may need more than the one before
        return _centred(job, float(fluid), None)


def _centred(job: Job, typical: float, cycle: Cycle | None) -> tuple[Estimate, Estimate]:
    transform = _transform(job, typical, cycle)
    # Growth in x takes up damping, and leaves less for the period.
    found = _inverted(transform, 4 + 2 * min(math.ceil(transform.growth * job.x / 4 - 0.3), 4))
    if found[1].digits < _WANTED_DIGITS and not transform.spent:
        # The variance was lost beside the squared delay, so centre the delay on the mean.
        with suppress(OutOfReach):
            centred = replace(job, slowdown=float(found[0].value) / job.x)
            turns = 14 if found[1].digits < _WANTED_DIGITS - 2 else 8
            again = _inverted(_transform(centred, typical, cycle), turns)
            found = min(found, again, key=lambda pair: pair[1].error)
    return found


def _inverted(transform: Marching | Modes, turns: int) -> tuple[Estimate, Estimate]:
    (delay, square), (delay_error, square_error) = _fourier_sum(transform, turns)
    mean = transform.job.slowdown * transform.job.x + delay
    return (
        Estimate(mpf(mean), mpf(delay_error + _ROUNDING * (abs(mean) + abs(delay)))),
        Estimate(mpf(square - delay**2), mpf(square_error + 2 * abs(delay) * delay_error)),
    )


def _transform(job: Job, typical: float, cycle: Cycle | None) -> Marching | Modes:
    """March until the job is surely done, or until the rates have settled into a cycle."""
    horizon = 1.25 * typical
    while True:
        # Modes gain nothing if the job sees only a small part of one cycle.
        if cycle and cycle.start <= horizon and not 0 < cycle.omega * horizon < 2:
            with suppress(OutOfReach):
                mantissa, exponent = (int(part) for part in cycle.start.man_exp())
                modes = Modes(Marching(job, mantissa * Fraction(2) ** exponent), cycle)
                modes.at(_ALIASING / 4 / job.x + modes.growth)
                return modes
            cycle = None
        marching = Marching(job, Fraction(horizon))
        if marching.surely_done():
            return marching
        horizon *= 1.3


def _fourier_sum(transform: Marching | Modes, turns: int) -> tuple[Array, Array]:
    """Sum the series of period turns*x under a filter, lengthened until shorter filters agree."""
    job, x = transform.job, transform.job.x
    period = turns * x
    abscissa, spacing = _ALIASING / period + transform.growth, 2 * math.pi / period
    fewest = _LOWEST_CUTOFF / x / spacing
    count = int(1.25 * fewest)
    samples: list[Array] = []
    while True:
        k = np.arange(count)
        samples += [transform.at(complex(abscissa, j * spacing)) for j in k[len(samples) :]]
        weights = np.exp(2j * np.pi * (k % turns) / turns) * np.where(k, 2, 1)
        terms = weights[:, None] * np.array(samples) * (math.exp(abscissa * x) / period)
        rounding = _ROUNDING * np.abs(terms).sum(axis=0)
        lengths = [count, count * 0.9, count * 0.8, max(count * 0.6, fewest)]
        outcomes = []
        for filter_ in [_smooth] if count < 3 * fewest else [_smooth, _extrapolating]:
            best, *others = (filter_(k / length) @ terms.real for length in lengths)
            outcomes.append((best, np.abs(np.array(others) - best).max(axis=0)))
        best, gap = min(outcomes, key=lambda outcome: outcome[1][1])
        scale = np.array([job.slowdown * x + best[0], best[1] - best[0] ** 2])
        # A ripple is an isolated peak of the transform, of which the terms so far give no sign.
        if count < (needed := int(2 * transform.ripple(scale[1]) / spacing)):
            if needed > _MOST_TERMS:
                raise OutOfReach("the rates oscillate too fast for the length of this job")
            count = needed
            continue
        settled = (gap <= np.maximum(_AIM * scale, rounding)).all()
        if settled or transform.spent or count * 3 // 2 > _MOST_TERMS:
            return best, 2 * gap + rounding
        count = count * 3 // 2


def _smooth(u: Array) -> Array:
    """A filter that falls from 1 at u = 0 to 0 at u = 1, flat at both ends in doubles."""
    return erfc(11.6 * u - 5.8) / 2


def _extrapolating(u: Array) -> Array:
    """Richardson's combination of filters, for a job that can end just at a breakpoint.

    The moments then have a kink at x itself, which leaves errors in odd powers of the cutoff.
    """
    stretches = np.array([1, 1.2, 1.44, 1.728])
    shares = np.linalg.solve([stretches**power for power in (0, 3, 5, 7)], [1, 0, 0, 0])
    return shares @ _smooth(np.outer(stretches, u))
