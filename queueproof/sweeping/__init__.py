"""`sweep`: quantities of a model over a grid of its parameters."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

from queueproof.errors import InputError
from queueproof.executor import progress_bar, read_workers
from queueproof.inputs.numbers import read_digits, read_integer
from queueproof.papers import Source
from queueproof.reports.figures import figure_format, save_figure
from queueproof.sweeping.journal import Journal
from queueproof.sweeping.plan import Plan, read_plan
from queueproof.sweeping.points import UNDECIDED, Row, compute_rows
from queueproof.sweeping.result import Sweep

_Path = str | os.PathLike[str]


def sweep(
    model: Source,
    /,
    *quantities: str | Sequence[str],
    digits: int = 30,
    oracle: bool = False,
    csv: _Path | None = None,
    plot: _Path | bool | None = None,
    seed: int = 0,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    **values: Any,
) -> Sweep:
    """The quantities at each point of a grid. A point with no value is marked in its row.

    A parameter gets one value, a range "lo:hi:count[:log]", a list, or the name of another that it
    follows; one named like an option goes in `parameters`. Rows go to `csv` as they finish, and
    those already there are not computed again. With `plot`, a file name or True, the result also
    has a `figure`. `timeout` is for each point.

    >>> rates = dict(lam_h="lam_l", mu_l=2, mu_h=2, alpha_l=1, alpha_h=1)
    >>> sweep("fluctuating-load", "mean_jobs", lam_l="1:2:3", **rates, jobs=1)["mean_jobs"]
    [mpf('1.0'), mpf('3.0'), None]
    """
    if twice := values.keys() & (parameters or {}).keys():
        raise InputError(f"{min(twice)} is given twice")
    names = [x for item in quantities for x in (item if isinstance(item, list | tuple) else [item])]
    typed = {**(parameters or {}), **values}
    options = read_digits(digits), bool(oracle), read_integer(seed, "seed")
    plan = read_plan(model, names, typed, *options)
    return carry_out(plan, csv, plot, jobs=jobs, timeout=timeout, scheduler=scheduler)


def carry_out(
    plan: Plan,
    csv: _Path | None,
    plot: _Path | bool | None,
    show: Callable[[int, Row], None] = lambda position, row: None,
    **workers: Any,
) -> Sweep:
    """Run a sweep. `show` gets each row as soon as all before it are there too."""
    _require_drawable(plan, csv, plot)
    cores = read_workers(workers["jobs"], workers["timeout"])
    result = Sweep(plan)
    store, shown = result._store, 0

    def show_what_is_ready() -> None:
        nonlocal shown
        while row := store.get(shown):
            result.counts[row[-2]] += 1
            show(shown, row)
            shown += 1

    with ExitStack() as stack:
        journal = None if csv is None else stack.enter_context(closing(Journal(csv, plan)))
        for position, row in journal.earlier_rows() if journal else ():
            # What was undecided gets another try, perhaps with more time.
            if row[-2] != UNDECIDED and not store.get(position):
                store.put(position, row)
                result.resumed += 1
        advance = stack.enter_context(progress_bar("sweeping", plan.size))
        advance(result.resumed)
        if left := plan.size - result.resumed:
            if workers["scheduler"] is None:
                workers["jobs"] = min(cores, left)
            missing = (i for i in range(plan.size) if not (result.resumed and store.get(i)))
            for batch in stack.enter_context(closing(compute_rows(plan, missing, **workers))):
                if journal:
                    journal.append(batch)
                for position, row in batch:
                    store.put(position, row)
                advance(len(batch))
                show_what_is_ready()
        show_what_is_ready()
        if journal:
            journal.tidy(result.texts())
    if plot:
        from queueproof.sweeping.figure import draw_sweep

        result.figure = draw_sweep(plan, result.texts())
        if plot is not True:
            save_figure(result.figure, plot)
    return result


def _require_drawable(plan: Plan, csv: _Path | None, plot: _Path | bool | None) -> None:
    if plot and len(plan.axes) > 2:
        raise InputError(f"a plot has one axis or two, but this sweep has {len(plan.axes)}")
    if isinstance(plot, str | os.PathLike):
        figure_format(plot)
        if csv is not None and os.path.realpath(csv) == os.path.realpath(plot):
            raise InputError(f"{plot} cannot hold both the rows and the plot")
