"""`queueproof check`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from queueproof.cli import common

if TYPE_CHECKING:
    from queueproof.checking.results import Report

At = Annotated[
    list[str] | None,
    typer.Option(
        "--at", metavar="NAME=VALUE", help="Compare stated, derived and oracle values here."
    ),
]
Mutate = Annotated[bool, typer.Option("--mutate", help="Also try false variants, which must fail.")]


def run(
    patterns: common.Patterns = None,
    at: At = None,
    mutate: Mutate = False,
    digits: common.Digits = 30,
    seed: common.Seed = 0,
    jobs: common.Jobs = None,
    timeout: common.Timeout = None,
    scheduler: common.Scheduler = None,
    json: common.Json = False,
) -> None:
    """Prove and cross-check claims afresh."""
    from queueproof.checking.runner import check

    point = common.read_assignments(at)
    report = check(
        *patterns or (),
        digits=digits,
        at=point,
        mutate=mutate,
        seed=seed,
        jobs=jobs,
        timeout=timeout,
        scheduler=scheduler,
    )
    if json:
        common.print_json(report.to_json())
    else:
        print(report)
    finish(report)


def finish(report: Report) -> None:
    """Exit with the status that the verdicts call for."""
    if surprising := [claim.id for claim in report if claim.surprises]:
        common.note(f"not as expected: {', '.join(surprising)}")
        raise typer.Exit(common.DIFFERS)
    if undecided := [claim.id for claim in report if claim.undecided]:
        common.note(f"undecided: {', '.join(undecided)}")
        raise typer.Exit(common.UNDECIDED)
