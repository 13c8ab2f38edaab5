"""Oracle functions in the shape that claims call them: every argument a number or a word."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from numeric_checks import correlated_sizes as oracle
from numeric_checks.methods.precision import Estimate, Result

_SIMULATED_JOBS = 200_000
_CONFIDENCE = 0.99999


def _law(stages: int, mean: Fraction) -> oracle.Law:
    return oracle.Erlang(stages, stages / mean) if stages else oracle.Deterministic(mean)


def with_laws(function: Callable[..., Result]) -> Callable[..., Result]:
    """For sizes and initial work that are Erlang with so many stages, or constant if with none."""

    def by_stages(
        *,
        mu_l: Fraction,
        mu_h: Fraction,
        x: Fraction,
        stages_l: int,
        stages_h: int,
        stages_w: int,
        **rest: Any,
    ) -> Result:
        sizes = {"size_l": _law(stages_l, 1 / mu_l), "size_h": _law(stages_h, 1 / mu_h)}
        return function(**sizes, work=_law(stages_w, x), **rest)

    return by_stages


def truncated_fluid_work(*, x: Fraction, **rest: Any) -> Result:
    return oracle.fluid_mean_work(cutoff=x, **rest)


def class_constant(*, policy: str, **rest: Any) -> Result:
    """lim alpha E[T] of one class, under LAS or ROS."""
    return {"las": oracle.las_constant, "ros": oracle.ros_constant}[policy](**rest)


def second_moment(**point: Any) -> Result:
    return oracle.response_moment(order=2, **point)


@lru_cache(maxsize=64)
def _simulation(policy: str, **point: Any) -> dict[str, Estimate]:
    from numeric_checks.simulation.correlated import simulate_correlated

    return simulate_correlated(policy, jobs=_SIMULATED_JOBS, confidence=_CONFIDENCE, **point)


def simulated_response(*, policy: str, job_class: str, **point: Any) -> Result:
    return _simulation(policy, **point)[job_class]
