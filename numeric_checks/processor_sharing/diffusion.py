"""The diffusion limit T1(x) = (1 + Q0(T0)) * (integral of Q1/(1 + Q0)**2 up to T0).

Underload wipes out the noise Q1, so the path falls into independent spells between underloads.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, reduce

from flint import arb
from mpmath import mp, mpf

from numeric_checks.methods.precision import Estimate, to_mpf
from numeric_checks.processor_sharing.critical import varying_area_moments
from numeric_checks.processor_sharing.expressions import Rate
from numeric_checks.processor_sharing.fluid import number, path_until
from numeric_checks.processor_sharing.fluid_path import with_enough_digits
from numeric_checks.processor_sharing.journey import journey
from numeric_checks.processor_sharing.polynomials import RIGHT, accumulated
from numeric_checks.processor_sharing.rates import guarded, require_nonnegative
from numeric_checks.processor_sharing.reflection import Leg, area_moments, reachable_bits
from numeric_checks.processor_sharing.service import QUIET, Noise, Served, gather

_Period = list[Served]  # one overload period, or one critical stretch
_Moments = tuple[arb, arb, arb]  # mean, variance, and relative error if digits were given up


def diffusion_mean(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction) -> mpf | int | Estimate:
    """E T1(x), which is 0 unless the fluid touches 0 or is critical for a time."""
    return _solved(lam, mu, q0, x, mp.prec)[0]


def diffusion_variance(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction) -> mpf | int | Estimate:
    """Var T1(x), in every regime.

    The result is an `Estimate`, perhaps of fewer digits, if lam = mu varies over a critical
    stretch, or if the fluid touches 0 so often that the digits in force cost too much. Only some
    four digits are reached if such a stretch follows an overload at once, or two follow it.
    """
    return _solved(lam, mu, q0, x, mp.prec)[1]


@lru_cache(maxsize=256)
def _solved(
    lam: Rate, mu: Rate, q0: Fraction, x: Fraction, prec: int
) -> tuple[mpf | int | Estimate, ...]:
    require_nonnegative(lam=lam, mu=mu, q0=q0, x=x)
    if not x:
        return 0, 0
    with guarded(lam, mu, q0, x):
        parts = with_enough_digits(lambda: list(journey(lam, mu, q0, x, strict=True, noisy=True)))
        spells = [(spell[0][0].times, _spell_moments(spell, prec)) for spell in _spells(parts)]
        crowd = 1 + parts[-1].stretch.last
        totals = [crowd ** (i + 1) * sum(k * spell[i] for k, spell in spells) for i in (0, 1)]
    return _results(totals, max((spell[2] for _, spell in spells), default=arb(0)))


def queue_diffusion_mean(*, lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> mpf | int | Estimate:
    """E Q1(t). Where the fluid has just reached 0, Q1 is the positive part of its left limit."""
    return _queue_moments(lam, mu, q0, t, mp.prec)[0]


def queue_diffusion_variance(
    *, lam: Rate, mu: Rate, q0: Fraction, t: Fraction
) -> mpf | int | Estimate:
    """Var Q1(t), the limit of Var Q_eta(t)/eta."""
    return _queue_moments(lam, mu, q0, t, mp.prec)[1]


@lru_cache(maxsize=256)
def _queue_moments(
    lam: Rate, mu: Rate, q0: Fraction, t: Fraction, prec: int
) -> tuple[mpf | int | Estimate, ...]:
    path = path_until(lam, mu, q0, t)
    if not path or path[-1].regime == "underloaded":
        return 0, 0
    with guarded(lam, mu, q0, t):
        *_, spell = _spells([Served(stretch, arb(0), None) for stretch in path])
        legs = []
        for period in spell:
            variance = sum((_variance(part, arb(0), path[-1].end) for part in period), arb(0))
            legs.append(Leg(_regime(period) == "critical", replace(QUIET, variance=variance.mid())))
        # Q1(t) is the area of a last leg that puts unit weight on its own end.
        free = arb(0) if path[-1].last == 0 else legs.pop().noise.variance
        mean, variance, error = _carried([*legs, Leg(False, Noise(arb(1), free, free, free))], prec)
    return _results([mean, variance], error)


def _results(totals: list[arb], error: arb) -> tuple[mpf | int | Estimate, ...]:
    values, share = [number(total) for total in totals], to_mpf(error) + mp.eps
    return tuple(Estimate(v, v * share) if v and error > 0 else v for v in values)


def _spells(parts: list[Served]) -> Iterator[list[_Period]]:
    spell: list[_Period] = []
    for part in parts:
        regime = part.stretch.regime
        if regime == "underloaded":
            if spell:
                yield spell
            spell = []
        elif spell and (part.stretch.first > 0 or regime == "critical" == _regime(spell[-1])):
            spell[-1].append(part)
        else:
            spell.append([part])
    if spell:
        yield spell


def _regime(period: _Period) -> str:
    return period[0].stretch.regime


def _spell_moments(spell: list[_Period], bits: int) -> _Moments:
    critical = [period for period in spell if _regime(period) == "critical"]
    if all(part.stretch.activity.degree() < 1 for period in critical for part in period):
        return _carried(_legs(spell, 1), bits)
    if critical == spell[:1] and len(spell) <= 2:
        after = reduce(gather, spell[1] if spell[1:] else [], QUIET)
        return varying_area_moments([part.stretch for part in spell[0]], after, bits - 16)
    # Noise is carried into or beyond a critical stretch whose rates vary. Hold the rates constant
    # over ever shorter slices, and extrapolate: the error is quadratic in their length.
    rough, coarse, fine = (_carried(_legs(spell, slices), 24) for slices in (4, 8, 16))
    best = [(4 * fine[i] - coarse[i]) / 3 for i in (0, 1)]
    gaps = [abs((4 * coarse[i] - rough[i]) / 3 / best[i] - 1) for i in (0, 1)]
    gaps += [abs(coarse[i] / fine[i] - 1) / 16 for i in (0, 1)]
    return best[0], best[1], (2 * max(gap.upper() for gap in gaps) + fine[2] + 1e-6).upper()


def _carried(legs: list[Leg], bits: int) -> _Moments:
    reached = reachable_bits(legs, bits)
    return *area_moments(legs, reached), arb(2) ** (4 - reached) if reached < bits else arb(0)


def _legs(spell: list[_Period], slices: int) -> list[Leg]:
    legs: list[Leg] = []
    for period in spell:
        if _regime(period) == "overloaded":
            legs.append(Leg(False, reduce(gather, period, QUIET)))
            continue
        rates = [part.stretch.activity for part in period]
        if all(rate.degree() < 1 for rate in rates):
            changes = [
                i for i in range(1, len(rates)) if rates[i][0].mid() != rates[i - 1][0].mid()
            ]
            cuts = [period[i].stretch.start for i in [0, *changes]]
        else:
            start, end = period[0].stretch.start, period[-1].stretch.end
            cuts = [(start + (end - start) * k / slices).mid() for k in range(slices)]
        for lo, hi in zip(cuts, [*cuts[1:], period[-1].stretch.end], strict=True):
            variance = sum((_variance(part, lo, hi) for part in period), arb(0))
            legs.append(Leg(True, Noise((hi - lo).mid(), variance.mid(), arb(0), arb(0))))
    return legs


def _variance(part: Served, lo: arb, hi: arb) -> arb:
    """The integral of lam + mu over what a part has in common with (lo, hi)."""
    start, end = part.stretch.start, part.stretch.end
    if hi <= start or lo >= end:
        return arb(0)
    clock = accumulated(part.stretch.activity, end - start)
    u, v = (2 * (t - start) / (end - start) - RIGHT for t in (max(lo, start), min(hi, end)))
    return clock(v) - clock(u)
