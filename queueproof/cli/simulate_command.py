"""`queueproof simulate`."""

from __future__ import annotations

from typing import Annotated

import typer

from queueproof.cli.common import (
    Jobs,
    Json,
    Scheduler,
    Seed,
    Timeout,
    note,
    print_json,
    read_assignments,
)


def _option(name: str, metavar: str, help_text: str) -> object:
    return typer.Option(name, metavar=metavar, help=help_text, show_default=False)


def run(
    trace: Annotated[
        str,
        typer.Argument(
            metavar="TRACE", help="An SWF, two-column or CSV file; or correlated-sizes, the model."
        ),
    ],
    parameters: Annotated[
        list[str] | None,
        typer.Argument(metavar="[name=value]...", help="The model's lam, mu_l, mu_h, p and alpha."),
    ] = None,
    policy: Annotated[
        list[str] | None,
        _option("--policy", "LIST", "Any of fcfs,lcfs,plcfs,ros,ps,las,srpt,prio; default: all."),
    ] = None,
    load: Annotated[
        str | None, _option("--load", "R", "Stretch the interarrival times to give this load.")
    ] = None,
    threshold: Annotated[
        str | None,
        _option("--threshold", "SIZE", "Jobs below it are small; default: the mean, or class L."),
    ] = None,
    poisson: Annotated[
        bool, typer.Option("--poisson", help="Poisson arrivals in place of the trace's.")
    ] = False,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="Shuffle the sizes, which removes their correlation.")
    ] = False,
    count: Annotated[
        str | None,
        _option("--count", "N", "Read only the first N records; of the model, draw N jobs."),
    ] = None,
    replications: Annotated[
        str | None, _option("--replications", "N", "Independent runs, for confidence intervals.")
    ] = None,
    columns: Annotated[
        str | None, _option("--columns", "A,S", "Names or numbers of the arrival and size columns.")
    ] = None,
    decimal: Annotated[
        str | None, _option("--decimal", "point|comma", "The decimal mark, if it is in doubt.")
    ] = None,
    plot: Annotated[
        str | None,
        _option("--plot", "FILE", "Draw sizes, and policies against load (png/svg/pdf)."),
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    timeout: Timeout = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Compare scheduling policies on a trace of jobs."""
    from queueproof.simulation import simulate

    result = simulate(
        trace,
        parameters=read_assignments(parameters),
        policy=",".join(policy) if policy else None,
        load=load,
        threshold=threshold,
        poisson=poisson,
        shuffle=shuffle,
        count=count,
        replications=replications,
        columns=columns,
        decimal=decimal,
        plot=plot,
        seed=seed,
        jobs=jobs,
        timeout=timeout,
        scheduler=scheduler,
    )
    for text in result.notes:
        note(f"note: {text}")
    if as_json:
        print_json(result)
    else:
        print(result)
