"""Simulating a trace."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from numeric_checks.simulation.output_analysis import average
from numeric_checks.simulation.workload import Replay
from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted
from queueproof.inputs.traces.arrays import read_trace_arrays
from queueproof.inputs.traces.columns import read_columns
from queueproof.inputs.traces.fields import COMMA, POINT
from queueproof.inputs.traces.files import read_trace_file
from queueproof.inputs.traces.trace import Trace
from queueproof.reports.simulation import Simulation, policy_records
from queueproof.reports.simulation_figure import LOADS, Curves, draw_simulation
from queueproof.simulation.options import CONFIDENCE, Options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKS = {"point": POINT, "comma": COMMA, POINT: POINT, COMMA: COMMA, None: None}
# A figure takes 18 passes. They are compiled unless the trace is tiny, and cut short if it is huge.
_FEWEST_COMPILED, _MOST_DRAWN = 2000, 1_000_000


def read_trace(
    trace: Any,
    sizes: Any,
    columns: str | Sequence[str | int] | None,
    decimal: str | None,
    count: int | None,
) -> tuple[str, Trace]:
    """A name for the trace, and its jobs."""
    chosen = None if columns is None else read_columns(columns)
    if decimal not in tuple(_MARKS):
        raise InputError(f"decimal must be point or comma, not {quoted(decimal)}")
    if not isinstance(trace, str | os.PathLike):
        table = trace if sizes is None else (trace, sizes)
        return "trace", read_trace_arrays(table, columns=chosen, first=count)
    if sizes is not None:
        raise InputError("a file has its own sizes; give options by name, as in policy='fcfs'")
    read = read_trace_file(trace, columns=chosen, mark=_MARKS[decimal], first=count)
    return os.path.basename(trace), read


def simulate_trace(name: str, trace: Trace, options: Options) -> Simulation:
    """Replay the trace: once, or several times with fresh random choices."""
    workload, notes = trace.workload, list(trace.notes)
    jobs = len(workload.sizes)
    mean_size = workload.work / jobs
    threshold = options.threshold or mean_size
    load = options.load or workload.load
    if options.load is None and load is not None and load >= 1:
        notes.append(f"the load is {float(load):.4g}, so one server falls behind; see --load")
    replications = options.replications or 1
    if replications > 1 and not (options.poisson or options.shuffle or "ros" in options.policies):
        notes.append("nothing here is random, so one replication was run")
        replications = 1
    replay = Replay(
        workload,
        options.with_srpt,
        threshold,
        options.seed,
        load=options.load,
        poisson=options.poisson,
        shuffle=options.shuffle,
    )
    tasks = [replace(replay, index=index) for index in range(replications)]
    steps = jobs * replications * len(options.with_srpt)
    exact, runs = zip(*options.workers.run(tasks, steps), strict=True)
    summaries = {
        policy: {
            which: average([run[policy][which] for run in runs], CONFIDENCE)
            for which in ("all", "small")
        }
        for policy in options.with_srpt
    }
    result = Simulation(
        source=name,
        jobs=jobs,
        skipped=trace.skipped,
        load=None if load is None else float(load),
        mean_size=float(mean_size),
        threshold=float(threshold),
        small_jobs=int(workload.smaller_than(threshold).sum()),
        poisson=options.poisson,
        shuffle=options.shuffle,
        seed=options.seed,
        replications=replications,
        confidence=CONFIDENCE,
        exact=all(exact),
        policies=policy_records(options.policies, summaries),
        notes=notes,
    )
    if options.plot:
        result.figure = _draw(name, replay, options)
    return result


def _draw(name: str, replay: Replay, options: Options) -> Figure:
    workload = replace(replay, load=None, poisson=False).jobs()
    title = f"{name}: {len(workload.sizes):,} jobs{', sizes shuffled' if options.shuffle else ''}"
    sizes = workload.in_doubles().sizes * float(workload.size_unit)
    if len(sizes) > _MOST_DRAWN:
        title += f" (policies on the first {_MOST_DRAWN:,})"
        workload = workload.first(_MOST_DRAWN)
    if len(sizes) > _FEWEST_COMPILED:
        workload = workload.in_doubles()
    replay = replace(replay, workload=workload, shuffle=False)

    def curves(loads: Sequence[Fraction], poisson: bool) -> Curves:
        tasks = [replace(replay, load=load, poisson=poisson) for load in loads]
        steps = len(tasks) * len(workload.sizes) * len(replay.policies)
        return [summaries for _, summaries in options.workers.run(tasks, steps)]

    rows = {
        "Trace arrivals": curves(LOADS if workload.load else (), poisson=False),
        "Poisson arrivals": curves(LOADS if workload.work and len(sizes) > 1 else (), poisson=True),
    }
    return draw_simulation(title, sizes, float(replay.threshold), options.policies, rows)
