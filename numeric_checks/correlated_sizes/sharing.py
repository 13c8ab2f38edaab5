"""The limit of alpha E[T] under processor sharing, by Monte Carlo on the fluid equations.

At alpha = 1 the scaled numbers of jobs follow n_c' = lam 1{state c} - mu_c n_c / (n_l + n_h). On
the clock du = dt / (n_l + n_h) this is linear, so each period of the environment is solved exactly
and only the lengths of the periods are random. The mean work is known, which leaves one number to
estimate: the share of it that belongs to class L.

That share turns out to be the same in every busy period, so the interval is as narrow as rounding
allows. `policies` says why; nothing here relies on it.
"""

from __future__ import annotations

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from mpmath import mpf
from numba.extending import register_jitable
from numpy.typing import NDArray

from numeric_checks.correlated_sizes.fluid import stationary_level
from numeric_checks.correlated_sizes.model import STATES, H, Model, class_weights
from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, to_mpf
from numeric_checks.simulation.compiled import compiled

_CONFIDENCE = 0.999
_BATCHES = 1000
_ROUNDING = 1e-9  # an allowance for the bias of floating point, which batches do not show
_Pair = tuple[float, float]


def simulated_constant(model: Model, job_class: str, seed: int, periods: int) -> Estimate:
    """Turn the share of class L into mean jobs, and those into response time by Little's law."""
    share_l, half_width = map(mpf, _share_of_class_l(model, seed, periods))
    level, classes = stationary_level(model), class_weights(job_class, model.p)
    work = sum(model.share(c) * level.mean(c) for c in STATES)
    arrivals = to_mpf(model.lam) * to_mpf(sum(model.share(c) for c in classes))
    per_l, per_h = (
        to_mpf(work / model.sizes[c].mean()) / arrivals if c in classes else 0 for c in STATES
    )
    value = share_l * per_l + (1 - share_l) * per_h
    return Estimate(value, half_width * abs(per_l - per_h) + _ROUNDING * (per_l * share_l + per_h))


@lru_cache(maxsize=256)
def _share_of_class_l(model: Model, seed: int, periods: int) -> _Pair:
    """The ratio estimate over independent batches of whole busy periods, and its half-width."""
    loads, drains, leaving = (
        tuple(float(to_mpf(f(c))) for c in STATES)
        for f in (lambda c: 1 - model.drain(c), model.drain, model.leaving)
    )
    if not all(1e-12 < abs(x) < 1e12 for x in (*loads, *drains, *leaving)):
        raise OutOfReach("the rates differ by more than a simulation in floating point can hold")
    random = np.random.default_rng(seed)
    own, total = compiled(_batches)(loads, drains, leaving, periods, random).T
    # The normal interval needs many busy periods of comparable weight.
    if not total.max() < total.sum() / 20:
        raise OutOfReach(f"{periods} periods hold too few long busy periods at this load")
    share = own.sum() / total.sum()
    deviation = np.std(own - share * total, ddof=1) / (total.mean() * math.sqrt(_BATCHES))
    return float(share), float(NormalDist().inv_cdf((1 + _CONFIDENCE) / 2) * deviation)


def _batches(
    loads: _Pair, drains: _Pair, leaving: _Pair, periods: int, random: np.random.Generator
) -> NDArray[np.float64]:
    """For each batch the integrals of class L's work and of all work. Jobs are counted in lam."""
    areas = np.zeros((_BATCHES, 2))
    spent = 0
    for batch in range(_BATCHES):
        c, arriving, other, count = H, 0.0, 0.0, 0
        while count * _BATCHES < periods or arriving + other > 0:
            length = random.exponential(1 / leaving[c])
            arriving, other, area_other, area = _period(
                arriving, other, length, loads[c], loads[1 - c], drains[c]
            )
            areas[batch, 0] += area_other if c == H else area - area_other
            areas[batch, 1] += area
            c, arriving, other = 1 - c, other, arriving
            count, spent = count + 1, spent + 1
            if spent > 20 * max(periods, _BATCHES):
                return areas * np.nan
    return areas


@register_jitable
def _period(
    a: float, b: float, length: float, load_a: float, load_b: float, drain: float
) -> tuple[float, float, float, float]:
    """Carry a jobs of the arriving class and b of the other through one period.

    Returns both counts at the end, and the integrals of the other class's work and of all work.
    On the changed clock b' = -b / load_b and a' = growth a + b.
    """
    growth, start = -drain / load_a, a * load_a + b * load_b
    end = start - drain * length
    if end <= 0:
        end, length, a_end, b_end = 0.0, start / drain, 0.0, 0.0
    elif b == 0:
        a_end, b_end = end / load_a, 0.0
    else:
        a_end, b_end = _counts_at_work(a, b, end, load_a, load_b, drain)
    # The integral of b dt is that of b^2 + a b on the changed clock, where both have linear rates.
    squares = (b * b - b_end * b_end) * load_b / 2
    products = (squares + a * b - a_end * b_end) / (1 / load_b - growth)
    return a_end, b_end, (squares + products) * load_b, (start + end) * length / 2


@register_jitable
def _counts_at_work(
    a: float, b: float, work: float, load_a: float, load_b: float, drain: float
) -> _Pair:
    """The counts when the total work reaches a given value: Newton's method inside a bracket."""
    growth, decay = -drain / load_a, 1 / load_b
    gap = abs(growth + decay)
    low, high, u = 0.0, math.inf, 0.0
    a_now, b_now = a, b
    for _ in range(200):
        now = a_now * load_a + b_now * load_b
        miss = math.log(now / work) if now > 0 else -math.inf
        if abs(miss) < 1e-13:
            break
        low, high = (u, high) if miss * drain > 0 else (low, u)
        u = u + miss * now / (drain * (a_now + b_now)) if 0 < now < math.inf else high
        if not low < u < high:
            u = (low + high) / 2
        fed = -math.expm1(-gap * u) / gap if gap > 0 else u
        a_now = a * math.exp(growth * u) + b * fed * math.exp(max(growth, -decay) * u)
        b_now = b * math.exp(-decay * u)
    return a_now, b_now
