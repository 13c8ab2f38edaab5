"""The paper's rate diagrams and fluid paths, for the notebooks."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from numeric_checks.poisson_control import sample_path

_LEVELS = 5
_ARRIVAL, _DEPARTURE, _CONTROL = "C0", "C1", "0.45"
State = tuple[int, int]


def _arrow(axis: Axes, source: State, target: State, colour: str, bend: float) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "connectionstyle": f"arc3,rad={bend}"}
    axis.annotate("", target, source, arrowprops=style | {"shrinkA": 6, "shrinkB": 6})


def rate_diagram(
    servers: Callable[[int, int], int], speeds: int, capped: bool = False, axis: Axes | None = None
) -> Axes:
    """The first states (Q, S), where a job leaves at the rate mu*servers(Q, S).

    If `capped`, the top row is the maximum speed; otherwise the diagram goes on upwards.
    """
    axis = axis or plt.subplots(figsize=(7, 1.2 + 0.8 * speeds), layout="constrained")[1]
    for jobs, speed in product(range(_LEVELS), range(speeds)):
        here, chosen = (jobs, speed), min(jobs, speeds - 1) if capped else jobs
        axis.plot(*here, "o", color="black", fillstyle="full" if speed == chosen else "none")
        if jobs + 1 < _LEVELS:
            _arrow(axis, here, (jobs + 1, speed), _ARRIVAL, -0.2)
        if jobs and (count := servers(jobs, speed)):
            _arrow(axis, here, (jobs - 1, speed), _DEPARTURE, -0.2)
            rate = rf"${count if count > 1 else ''}\mu$"
            axis.text(jobs - 0.5, speed - 0.36, rate, color=_DEPARTURE, ha="center")
        if speed != chosen < speeds:
            _arrow(axis, here, (jobs, chosen), _CONTROL, 0.3 * (abs(speed - chosen) > 1))
    kinds = {r"arrival, $\lambda$": _ARRIVAL, "departure": _DEPARTURE, r"control, $\nu$": _CONTROL}
    lines = [Line2D([], [], color=colour) for colour in kinds.values()]
    axis.legend(lines, list(kinds), loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axis.set(xlabel="jobs $Q$", xticks=range(_LEVELS), xlim=(-0.4, _LEVELS - 0.6))
    axis.set(ylabel="$S$", yticks=range(speeds), ylim=(-0.55, speeds - 0.6))
    return axis


def fluid_path(*, nu: Fraction, periods: int, s_max: float = math.inf, **more: Any) -> list[Axes]:
    """A simulated path over about so many control periods, with time and jobs scaled by nu."""
    path = sample_path(nu=nu, s_max=s_max, horizon=float(periods / nu), **more)
    scale = float(nu)
    times = scale * np.array(path.times)
    _, (queue, speed) = plt.subplots(2, 1, figsize=(7, 4), sharex=True, layout="constrained")
    queue.plot(times, scale * np.array(path.jobs), linewidth=1)
    unbounded = s_max == math.inf
    speed.step(times, np.array(path.speeds) * (scale if unbounded else 1), "C1", where="post")
    for axis, instant in product((queue, speed), path.controls):
        axis.axvline(scale * instant, color=_CONTROL, linestyle=":", linewidth=1)
    queue.set(ylabel=r"scaled jobs $\nu Q$")
    speed.set(ylabel=r"scaled speed $\nu S$" if unbounded else "speed $S$")
    speed.set(xlabel=r"scaled time $\nu t$; dotted lines are control instants")
    return [queue, speed]
