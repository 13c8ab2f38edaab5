"""`queueproof verify`."""

from __future__ import annotations

from typing import Annotated

import typer

from queueproof.cli import common

Model = Annotated[str, typer.Argument(metavar="MODEL", help="A paper or a model file.")]
Statement = Annotated[
    str, typer.Argument(metavar="STATEMENT", help="Two formulas compared by ==, <, <=, > or >=.")
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="CONDITION", help="Restrict or fix parameters."),
]
Let = Annotated[
    list[str] | None, typer.Option("--let", metavar="NAME=FORMULA", help="Define an abbreviation.")
]

_STATUS = {"holds": common.DONE, "fails": common.DIFFERS}


def run(
    model: Model,
    statement: Statement,
    where: Where = None,
    let: Let = None,
    digits: common.Digits = 30,
    seed: common.Seed = 0,
    jobs: common.Jobs = None,
    timeout: common.Timeout = None,
    scheduler: common.Scheduler = None,
    json: common.Json = False,
) -> None:
    """Prove a statement of your own, or find a counterexample."""
    from queueproof.verifying import verify

    result = verify(
        model,
        statement,
        where=where,
        let=let,
        digits=digits,
        seed=seed,
        jobs=jobs,
        timeout=timeout,
        scheduler=scheduler,
    )
    if json:
        common.print_json(result.to_json())
    else:
        print(result)
    raise typer.Exit(_STATUS.get(result.verdict, common.UNDECIDED))
