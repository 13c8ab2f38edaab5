"""The panels of Figure 4 of Gupta, Burroughs and Harchol-Balter (2010), for any workload."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from numeric_checks.simulation.output_analysis import Summary, autocorrelation
from numeric_checks.simulation.policies import Array
from numeric_checks.simulation.scheduler import POLICIES
from queueproof.reports.figures import new_figure, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LOADS = tuple(Fraction(tenths, 10) for tenths in range(1, 10))
_LAGS = 100
# Okabe and Ito's colours, with markers for print.
_COLOURS = "#D55E00 #0072B2 #56B4E9 #E69F00 #009E73 #CC79A7 #000000 #777777"
_STYLES = dict(zip(POLICIES, zip(_COLOURS.split(), "os^vDP.x", strict=True), strict=True))

# At each of LOADS, the summaries by policy and by set of jobs.
Curves = Sequence[Mapping[str, Mapping[str, Summary | None]]]


def draw_simulation(
    title: str,
    sizes: Array,
    threshold: float | None,
    policies: Sequence[str],
    rows: Mapping[str, Curves],
) -> Figure:
    """The sizes on the left; then, for each of two experiments, all jobs and small jobs."""
    figure = new_figure(12, 7)
    figure.suptitle(plain(title))
    panels = figure.subplots(2, 3)
    _draw_autocorrelation(panels[0, 0], sizes)
    _draw_distribution(panels[1, 0], sizes, threshold)
    for row, (experiment, curves) in zip(panels, rows.items(), strict=True):
        for axes, jobs in zip(row[1:], ("all", "small"), strict=True):
            axes.set_title(f"{experiment}: {jobs} jobs")
            _draw_ratios(axes, curves, policies, jobs)
    if panels[0, 1].lines:
        figure.legend(handles=list(panels[0, 1].lines), loc="outside lower center", ncols=8)
    for axes in panels.flat:
        axes.grid(alpha=0.25)
    return figure


def _draw_autocorrelation(axes: Axes, sizes: Array) -> None:
    correlations = autocorrelation(sizes, _LAGS)
    axes.set(title="Autocorrelation of sizes", xlabel="lag (jobs)", ylabel="correlation")
    if not len(correlations):
        return _say(axes, "all sizes are equal")
    axes.bar(np.arange(1, len(correlations) + 1), correlations, width=1, color="#555555")
    axes.axhline(0, color="black", linewidth=0.8)


def _draw_distribution(axes: Axes, sizes: Array, threshold: float | None) -> None:
    ordered = np.sort(sizes)
    points = np.unique(ordered[np.linspace(0, len(sizes) - 1, 2000).astype(int)])
    shares = np.searchsorted(ordered, points, side="right") / len(sizes)
    axes.step([points[0], *points], [0, *shares], where="post", color="#555555")
    axes.set(title="Distribution of sizes", xlabel="size", ylabel="share of jobs up to this size")
    axes.set_ylim(0, 1.02)
    positive = ordered[ordered > 0]
    if len(positive) and positive[-1] > 200 * positive[len(positive) // 20]:
        axes.set_xscale("log")
        axes.set_xlim(left=positive[len(positive) // 1000])
    if threshold is not None and ordered[0] <= threshold <= ordered[-1]:
        axes.axvline(threshold, color="black", linestyle=":", label=f"small: below {threshold:.6g}")
        axes.legend(loc="best")


def _draw_ratios(axes: Axes, curves: Curves, policies: Sequence[str], jobs: str) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set(xlabel="load", ylabel="mean response, relative to SRPT", xlim=(0, 1))
    highest = 1.0
    for policy in policies:
        points = [
            (float(load), own.mean / srpt.mean)
            for load, run in zip(LOADS, curves, strict=False)
            if (own := run[policy][jobs]) and (srpt := run["srpt"][jobs]) and srpt.mean
        ]
        if not points:
            return _say(axes, "no such jobs of positive size" if curves else "the load cannot vary")
        colour, marker = _STYLES[policy]
        loads, ratios = zip(*points, strict=True)
        axes.plot(
            loads, ratios, color=colour, marker=marker, fillstyle="none", label=policy.upper()
        )
        highest = max(highest, *ratios)
    if highest > 6:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if highest < 300 else (1,)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda ratio, _: f"{ratio:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())


def _say(axes: Axes, reason: str) -> None:
    axes.text(0.5, 0.5, reason, ha="center", transform=axes.transAxes)
