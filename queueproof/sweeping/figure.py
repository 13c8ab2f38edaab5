"""The plot of a sweep: curves for one axis, and a heat map of each quantity for two."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from queueproof.reports.figures import new_figure, plain
from queueproof.sweeping.axes import Axis, written
from queueproof.sweeping.plan import Plan
from queueproof.sweeping.points import STATUSES, Row
from queueproof.sweeping.result import title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Array = NDArray[Any]

_LOG_BEYOND = 300  # the ratio of the largest value to the smallest
_MOST_DOTS = 60
_GREY = "0.82"


def draw_sweep(plan: Plan, rows: Iterable[Row]) -> Figure:
    """A value beyond the range of doubles is left out."""
    values = np.empty((plan.size, len(plan.columns)))
    statuses = np.empty(plan.size, np.int8)
    for position, row in enumerate(rows):
        values[position] = [_double(cell) for cell in row[len(plan.varied) : -2]]
        statuses[position] = STATUSES.index(row[-2])
    figure = (_curves if len(plan.axes) == 1 else _heat_maps)(plan, values, statuses)
    heading = textwrap.fill(textwrap.shorten(title(plan), 300), int(11 * figure.get_figwidth()))
    figure.suptitle(plain(heading), fontsize="medium")
    return figure


def _double(cell: str) -> float:
    value = float(cell or "nan")
    return value if cell == "0" or 1e-300 < abs(value) < 1e300 else np.nan


def _curves(plan: Plan, values: Array, statuses: Array) -> Figure:
    figure = new_figure(7, 4.5)
    panel = figure.subplots()
    x = _lay_out(plan, plan.axes[0], panel, "x")
    dots = "o" if len(x) <= _MOST_DOTS else ""
    labels = [plain(column.heading) for column in plan.columns]
    handles = [panel.plot(x, y, marker=dots, markersize=3.5)[0] for y in values.T]
    if len(labels) == 1:
        panel.set_ylabel(labels.pop())
        handles.clear()
    else:
        panel.set_ylabel("value")
    if (gaps := np.isnan(values).any(axis=1)).any():
        along_the_foot = panel.get_xaxis_transform()
        handles += panel.plot(x[gaps], x[gaps] * 0 + 0.025, "x", c="0.4", transform=along_the_foot)
        labels.append(_why_missing(statuses[gaps]))
    if _wide(values):
        panel.set_yscale("log")
    if handles:
        panel.legend(handles, labels)
    panel.grid(alpha=0.3)
    return figure


def _heat_maps(plan: Plan, values: Array, statuses: Array) -> Figure:
    from matplotlib.patches import Patch

    across = min(len(plan.columns), 3)
    down = -(-len(plan.columns) // across)
    figure = new_figure(0.5 + 5.5 * across, 0.8 + 4.2 * down)
    for number, column in enumerate(plan.columns):
        panel = figure.add_subplot(down, across, number + 1, facecolor=_GREY)
        x, y = (
            _edges(_lay_out(plan, axis, panel, side), axis.log)
            for axis, side in zip(plan.axes, "xy", strict=True)
        )
        own = values[:, number].reshape(len(x) - 1, len(y) - 1).T
        mesh = panel.pcolormesh(x, y, own, norm="log" if _wide(own) else None, rasterized=True)
        panel.set_title(plain(column.heading))
        if not np.isnan(own).all():
            figure.colorbar(mesh)
    if (gaps := np.isnan(values).any(axis=1)).any():
        why = _why_missing(statuses[gaps])
        figure.legend([Patch(color=_GREY)], [why], loc="outside lower center", frameon=False)
    return figure


def _lay_out(plan: Plan, axis: Axis, panel: Any, side: str) -> Array:
    """Label one side of a panel, and give the places of the axis's values along it."""
    names = [axis.name, *(name for name, leader in plan.tied.items() if leader == axis.name)]
    panel.set(**{f"{side}label": plain(" = ".join(names))})
    values, ruler = [axis[i] for i in range(axis.count)], getattr(panel, f"{side}axis")
    if all(isinstance(x, Fraction | int) for x in values):
        places = np.array([float(x) if abs(x) < 1e300 else np.nan for x in values])
        steps = np.diff(places)
        if ((steps > 0).all() or (steps < 0).all()) and not (axis.log and places.min() == 0):
            if axis.log:
                panel.set(**{f"{side}scale": "log"})
            elif all(x.denominator == 1 for x in values):
                ruler.get_major_locator().set_params(integer=True)
            return places
    # Words, vectors, and numbers that doubles cannot tell apart stand evenly, under their names.
    named = range(0, axis.count, -(-axis.count // 8))
    ruler.set_ticks(named, [plain(written(values[i])) for i in named])
    return np.arange(float(axis.count))


def _edges(centres: Array, log: bool) -> Array:
    """Cells meet halfway between their points, on the scale of the axis."""
    if log and centres.min() > 0:
        return np.exp(_edges(np.log(centres), False))
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    padded = np.r_[2 * centres[0] - centres[1], centres, 2 * centres[-1] - centres[-2]]
    return (padded[1:] + padded[:-1]) / 2


def _wide(values: Array) -> bool:
    known = values[~np.isnan(values)]
    return bool(known.size and known.min() > 0 and known.max() > _LOG_BEYOND * known.min())


def _why_missing(statuses: Array) -> str:
    names = [STATUSES[number] for number in np.unique(statuses)]
    return " or ".join("too large or small to draw" if x == "ok" else x for x in names)
