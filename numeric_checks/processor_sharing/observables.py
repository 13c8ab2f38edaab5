"""Further numbers that the claims are held against, each read off the model."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from random import Random
from typing import Any

from flint import arb
from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Estimate, to_mpf
from numeric_checks.processor_sharing import replay, simulation, transient
from numeric_checks.processor_sharing.constant_rates import Chain
from numeric_checks.processor_sharing.cycles import integrals
from numeric_checks.processor_sharing.expressions import Rate
from numeric_checks.processor_sharing.fluid import fluid_sojourn, number, overload_periods, regimes
from numeric_checks.processor_sharing.polynomials import RIGHT, accumulated, sign_runs
from numeric_checks.processor_sharing.rates import guarded, initial_jobs, steps_until
from numeric_checks.processor_sharing.table import Array

RUNS = 10_000
_samples = lru_cache(maxsize=32)(simulation.sample_sojourns)


def as_fraction(value: mpf | int) -> Fraction:
    """A time that an oracle found, as another takes it."""
    mantissa, exponent = mpf(value).man_exp
    return int(mantissa) * Fraction(2) ** int(exponent)


def lowest_net_input(*, lam: Rate, mu: Rate, t: Fraction) -> mpf | int:
    """The least of X(s) for s <= t, sought where lam - mu changes sign."""
    with guarded(lam, mu, t):
        total = least = arb(0)
        for step in steps_until(lam, mu, t):
            net = accumulated(step.drift.poly, step.end - step.start, total)
            least = min(least, *(net(hi).mid() for _, hi, _ in sign_runs(*step.drift)))
            total = net(RIGHT).mid()
    return number(least)


def _at_onset(lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> list[arb]:
    path = regimes(lam=lam, mu=mu, q0=q0, t=t)
    onset = as_fraction(path[-1][1]) if path and path[-1][0] == "overloaded" else t
    with guarded(lam, mu, t):
        return integrals(lam, mu, onset)


def net_input_at_onset(*, lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> mpf | int:
    """X at the start of the overload period that holds t, or at t if none does."""
    return number(_at_onset(lam, mu, q0, t)[2])


def activity_at_onset(*, lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> mpf | int:
    """The integral of lam + mu up to the same time."""
    arrivals, services, _, _ = _at_onset(lam, mu, q0, t)
    return number(arrivals + services)


def net_input_of_period(*, lam: Rate, mu: Rate, q0: Fraction, t: Fraction) -> Estimate:
    """The change of X over the last overload period that has ended before t."""
    ended = [p for kind, *p in regimes(lam=lam, mu=mu, q0=q0, t=t)[:-1] if kind == "overloaded"]
    if not ended:
        raise Undefined("no overload period has ended")
    with guarded(lam, mu, t):
        before, after = (integrals(lam, mu, as_fraction(time)) for time in ended[-1])
        change = after[2] - before[2]
    return Estimate(to_mpf(change), 1000 * mp.eps * to_mpf(after[0] + after[1]))


def periods_in_service(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction) -> list[Any]:
    """The overload periods, cut at T0(x)."""
    end = as_fraction(fluid_sojourn(lam=lam, mu=mu, q0=q0, x=x))
    return overload_periods(lam=lam, mu=mu, q0=q0, t=end)


def reflections(*, lam: Rate, mu: Rate, q0: Fraction, x: Fraction) -> int:
    """How often before T0(x) the noise is reflected and not wiped out by underload."""
    end = as_fraction(fluid_sojourn(lam=lam, mu=mu, q0=q0, x=x))
    kinds = [kind for kind, _, _ in regimes(lam=lam, mu=mu, q0=q0, t=end)]
    return kinds.count("critical") + sum(a == b == "overloaded" for a, b in pairwise(kinds))


def _floorless(lam: Rate, mu: Rate, q0: Fraction, x: Fraction, eta: int) -> list[mpf | int]:
    with guarded(lam, mu, q0, x, eta):
        moments = Chain(lam, mu, initial_jobs(q0, eta), eta).closed_moments(x, tagged=False)
    return list(map(number, moments))


def floorless_mean(**point: Any) -> mpf | int:
    """E T at constant rates, if service went on when the queue is empty."""
    return _floorless(**point)[0]


def floorless_variance(**point: Any) -> mpf | int:
    """Var T likewise."""
    return _floorless(**point)[1]


def first_correction(*, r: Fraction, pace: Fraction, n: int) -> Estimate:
    """The term in 1/eta of P(Q_eta(1) = n), if the load passes r at that pace and mu = 1.

    Two rounds of Richardson's extrapolation remove the limit and the term in 1/eta**2.
    """
    from sympy import S, Symbol

    lam = S(r) + S(pace) * (Symbol("t") - 1)
    one = Fraction(1)
    laws = [
        transient.transient_pmf(lam=lam, mu=one, q0=0 * one, t=one, n=n, eta=eta).value
        for eta in (500, 1000, 2000, 4000)
    ]
    slopes = [1000 * 2**k * (a - b) for k, (a, b) in enumerate(pairwise(laws))]
    rough, fine = (2 * b - a for a, b in pairwise(slopes))
    return Estimate(fine, abs(fine - rough) + mpf("1e-7"))


def simulated_mean(**point: Any) -> Estimate:
    """E T_eta(x)."""
    return simulation.estimate_mean(_samples(**point, runs=RUNS))


def simulated_variance(**point: Any) -> Estimate:
    """Var T_eta(x)."""
    return simulation.estimate_variance(_samples(**point, runs=RUNS))


def simulated_skewness(**point: Any) -> Estimate:
    """The skewness of T_eta(x)."""
    return simulation.estimate_skewness(_samples(**point, runs=RUNS))


def _in_atom(point: dict[str, Any]) -> tuple[Array, Array]:
    samples, time = _samples(**point, runs=10 * RUNS), float((1 + point["q0"]) * point["x"])
    return samples, abs(samples - time) < 1e-13 * time


def simulated_atom(**point: Any) -> Estimate:
    """The share of runs that take exactly (1 + q0)*x."""
    return simulation.estimate_mean(_in_atom(point)[1])


def other_atoms(**point: Any) -> Estimate:
    """The share of runs with the most frequent other sojourn time."""
    import numpy as np

    samples, inside = _in_atom(point)
    values, counts = np.unique(samples[~inside], return_counts=True)
    return simulation.estimate_mean(samples == values[counts.argmax()])


def distance_from_mixture(weight: float, centre: float, variance: float, **point: Any) -> Estimate:
    """The Kolmogorov distance of T from a normal law mixed with an atom at (1 + q0)*x."""
    from scipy.special import ndtr

    def cdf(times: Array) -> Array:
        jump = times >= float((1 + point["q0"]) * point["x"])
        return weight * jump + (1 - weight) * ndtr((times - centre) / math.sqrt(variance))

    return simulation.kolmogorov_distance(_samples(**point, runs=5 * RUNS), cdf)


def simulated_covariance(*, s: Fraction, t: Fraction, eta: int, **point: Any) -> Estimate:
    """Cov(Q_eta(s), Q_eta(t))/eta."""
    queues = simulation.sample_queues(**point, times=[s, t], eta=eta, runs=RUNS)
    return simulation.estimate_covariance(queues[:, 0] / eta, queues[:, 1])


def replayed_sojourn(
    *, q0: Fraction, size: Fraction, x: Fraction, tagged: bool = False
) -> Fraction:
    """T(x) among q0 jobs of one size, if nothing arrives."""
    return replay.replayed_sojourn([size] * initial_jobs(q0, 1), x, tagged=tagged)


def _moves(case: int, n: int) -> list[int]:
    rng = Random(case)
    return [rng.choice([-1, 1]) for _ in range(n)]


def path_queue(*, case: int, n: int, start: int = 0) -> int:
    """The queue after n events of the sample path numbered `case`."""
    return replay.queue_path(start, _moves(case, n))[-1]


def path_walk(*, case: int, n: int) -> int:
    """Arrivals less potential services on that path."""
    return sum(_moves(case, n))


def path_record(*, case: int, n: int) -> int:
    """The lowest that `path_walk` has been."""
    return min(accumulate(_moves(case, n), initial=0))


def _two_paths(case: int) -> list[tuple[Fraction, Fraction, Fraction]]:
    """Steps (length, Q0, Q_eta/eta) up to T_eta, for the job that these steps just finish."""
    rng = Random(case)
    draws = [Fraction(rng.randint(1, 40), 7) for _ in range(24)]
    return list(zip(draws[:8], draws[8:16], draws[16:], strict=True))


def path_lag(*, case: int) -> Fraction:
    """The integral of 1/(1 + Q0) from T0 to T_eta, on a pair of step functions."""
    steps = _two_paths(case)
    left, lag = sum((length / (1 + q) for length, _, q in steps), Fraction(0)), Fraction(0)
    for length, fluid, _ in steps:
        used = min(left, length / (1 + fluid))
        left, lag = left - used, lag + length / (1 + fluid) - used
    return lag - left


def path_excess(*, case: int) -> Fraction:
    """The integral of (2.20) on the same pair."""
    terms = (length * (q - f) / ((1 + f) * (1 + q)) for length, f, q in _two_paths(case))
    return sum(terms, Fraction(0))


def split_completion(*, case: int, n: int, eta: int, policy: str) -> Fraction:
    """When job n ends if every job is cut into eta parts. Case 0 has the sizes 2, 6 and 4."""
    rng = Random(case)
    sizes = [12 * rng.randint(1, 5) for _ in range(5)] if case else [2, 6, 4]
    finish = replay.sharing_completions if policy == "ps" else replay.round_robin_completions
    return max(finish([Fraction(size, eta) for size in sizes] * eta)[n :: len(sizes)])
