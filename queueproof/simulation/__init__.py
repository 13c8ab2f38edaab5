"""`simulate`: scheduling policies compared on a trace, or on the correlated-sizes model."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

from numeric_checks.errors import OutOfReach, Undefined
from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted, read_integer
from queueproof.reports.figures import figure_format, save_figure
from queueproof.reports.simulation import Simulation
from queueproof.simulation import of_model, of_trace
from queueproof.simulation.options import Options, Workers, read_policies, read_positive

_MOST_REPLICATIONS = 100_000


def simulate(
    trace: Any,
    sizes: Any = None,
    *,
    policy: str | Sequence[str] | None = None,
    load: Any = None,
    threshold: Any = None,
    poisson: bool = False,
    shuffle: bool = False,
    count: Any = None,
    replications: Any = None,
    columns: str | Sequence[str | int] | None = None,
    decimal: str | None = None,
    plot: str | os.PathLike[str] | bool | None = None,
    seed: int = 0,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    **by_name: Any,
) -> Simulation:
    """Response times at one server of unit speed, under each policy.

    `trace` is a file, arrival times followed by `sizes`, a table of the two, or "correlated-sizes"
    with that model's parameters given by name. The options are those of `queueproof simulate`:
    `count` limits the jobs served, while `jobs` is the number of worker processes. With `plot`, a
    file name or True, the result also has a `figure`.

    >>> result = simulate([0, 1, 2], [4, 2, 1], policy="lcfs,ps")
    >>> result.jobs, result.policies["ps"].mean_response
    (3, 5.0)
    """
    if isinstance(plot, str | os.PathLike):
        figure_format(plot)
    seconds = read_positive(timeout, "timeout", 9)
    options = Options(
        policies=read_policies(policy),
        load=read_positive(load, "load", 12),
        threshold=read_positive(threshold, "threshold", 60),
        poisson=bool(poisson),
        shuffle=bool(shuffle),
        count=_read_count(count, "count", 10**10),
        replications=_read_count(replications, "replications", _MOST_REPLICATIONS),
        plot=bool(plot),
        seed=read_integer(seed, "seed"),
        workers=Workers(
            _read_count(jobs, "jobs", None), float(seconds) if seconds else None, scheduler
        ),
    )
    named = {**(parameters or {}), **by_name}
    try:
        if isinstance(trace, str) and trace == of_model.NAME:
            if any(option is not None for option in (sizes, columns, decimal)):
                raise InputError("sizes, columns and decimal belong to a trace, not to the model")
            result = of_model.simulate_model(named, options)
        elif named:
            raise InputError(
                f"{quoted(next(iter(named)))} is not an option, and a trace has no parameters; "
                f"only {of_model.NAME} has"
            )
        else:
            read = of_trace.read_trace(trace, sizes, columns, decimal, options.count)
            result = of_trace.simulate_trace(*read, options)
    except (Undefined, OutOfReach) as error:
        raise InputError(str(error)) from None
    if isinstance(plot, str | os.PathLike):
        save_figure(result.figure, plot)
    return result


def _read_count(value: Any, name: str, most: int | None) -> int | None:
    return None if value is None else read_integer(value, name, 1, most)
