"""Simulating the correlated-sizes model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from numeric_checks.simulation.correlated import (
    LONGEST_MEMORY,
    CorrelatedModel,
    plan,
    pool,
    sample,
)
from queueproof.errors import InputError
from queueproof.inputs.names import read_name
from queueproof.inputs.numbers import is_infinity
from queueproof.reports.simulation import Simulation, policy_records
from queueproof.reports.simulation_figure import LOADS, Curves, draw_simulation
from queueproof.simulation.options import CONFIDENCE, Options, read_positive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NAME = "correlated-sizes"
# Those of the paper's Figure 3, which varies alpha.
_DEFAULTS = {"lam": 6, "mu_l": 10, "mu_h": 1, "p": "0.95", "alpha": 1}
_LONGEST_REPLICATION = 10_000_000
_JOBS_FOR_A_POINT = 1_000_000


def simulate_model(given: Mapping[str, Any], options: Options) -> Simulation:
    """Estimate the steady state from independent replications."""
    model = _read_model(given, options)
    wanted = options.count or model.usual_jobs
    if options.replications and wanted > options.replications * _LONGEST_REPLICATION:
        raise InputError(f"a replication has at most {_LONGEST_REPLICATION:,} jobs; ask for more")
    tasks = plan(
        model,
        options.with_srpt,
        wanted,
        options.seed,
        replications=options.replications,
        threshold=options.threshold,
    )
    runs = options.workers.run(tasks, wanted * len(options.with_srpt))
    jobs, small_jobs, summaries = pool(model, runs, CONFIDENCE)
    notes = ["the model's arrivals are Poisson already"] if options.poisson else []
    if wanted < model.fewest_jobs:
        notes.append(
            "no confidence intervals, and the means may be far too low: this queue forgets so "
            f"slowly that it needs --count {model.fewest_jobs} or more"
        )
    elif len(tasks) == 1:
        notes.append("no confidence intervals: they need at least two replications")
    result = Simulation(
        source=NAME,
        parameters={name: str(getattr(model, name)) for name in _DEFAULTS},
        jobs=jobs,
        skipped=0,
        load=float(model.load),
        mean_size=float(model.mean_size),
        threshold=None if options.threshold is None else float(options.threshold),
        small_jobs=small_jobs,
        poisson=True,
        shuffle=options.shuffle,
        seed=options.seed,
        replications=len(tasks),
        warm_up=tasks[0].warm_up,
        confidence=CONFIDENCE,
        exact=False,
        policies=policy_records(options.policies, _by_size(summaries)),
        notes=notes,
    )
    if options.plot:
        result.figure = _draw(result.title, model, options)
    return result


def _read_model(given: Mapping[str, Any], options: Options) -> CorrelatedModel:
    typed = {read_name(name, _DEFAULTS, "parameter"): value for name, value in given.items()}
    if len(typed) < len(given):
        raise InputError("a parameter is given twice, in two spellings")
    values: dict[str, Any] = {}
    for name, value in (_DEFAULTS | typed).items():
        if value is None:
            raise InputError(f"{name} must be a number, not None")
        endless = name == "alpha" and is_infinity(value)
        values[name] = math.inf if endless else read_positive(value, name, 60)
    model = CorrelatedModel(**values)
    if model.p >= 1:
        raise InputError(f"p must be below 1, not {model.p}")
    if model.mu_l <= model.mu_h:
        raise InputError("mu_l must exceed mu_h: class L is that of the small jobs")
    if options.shuffle:
        model = replace(model, alpha=math.inf)
    if options.load:
        model = model.at_load(options.load)
    if model.load >= 1:
        raise InputError(f"the queue is unstable: its load is {float(model.load):.6g}, not below 1")
    return model


def _by_size(summaries: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    return {policy: {"all": own["all"], "small": own["l"]} for policy, own in summaries.items()}


def _draw(title: str, model: CorrelatedModel, options: Options) -> Figure:
    count = min(options.count or _JOBS_FOR_A_POINT, _JOBS_FOR_A_POINT)

    def curves(base: CorrelatedModel) -> Curves:
        # Memory grows with the load, so only the last points can be out of reach.
        models = [m for m in map(base.at_load, LOADS) if m.memory <= LONGEST_MEMORY]
        tasks = [
            task
            for m in models
            for task in plan(
                m,
                options.with_srpt,
                count,
                options.seed,
                replications=2,
                threshold=options.threshold,
            )
        ]
        runs = list(options.workers.run(tasks, len(models) * count * len(options.with_srpt)))
        pairs = zip(models, runs[::2], runs[1::2], strict=True)
        return [_by_size(pool(m, pair, CONFIDENCE)[2]) for m, *pair in pairs]

    sizes = sample(model, count, 0, options.seed, 0)[1] * float(model.mean_size)
    rows = {
        "The model": curves(model),
        "Independent sizes": curves(replace(model, alpha=math.inf)),
    }
    threshold = None if options.threshold is None else float(options.threshold)
    return draw_simulation(title, sizes, threshold, options.policies, rows)
