"""`queueproof sweep`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from queueproof.cli import common
from queueproof.cli.eval_command import Oracle
from queueproof.errors import InputError
from queueproof.inputs.numbers import read_digits, read_integer

if TYPE_CHECKING:
    from queueproof.sweeping.plan import Plan
    from queueproof.sweeping.result import Sweep

Words = Annotated[
    list[str],
    typer.Argument(
        metavar="QUANTITY... NAME=VALUE... NAME=LO:HI:COUNT[:log]...",
        help="Quantities, fixed values and ranges. NAME=OTHER makes a parameter follow another.",
    ),
]
Csv = Annotated[
    str | None,
    typer.Option(
        "--csv", metavar="FILE", help="Write rows here as they finish, or resume; - prints them."
    ),
]
Plot = Annotated[
    str | None,
    typer.Option("--plot", metavar="FILE", help="Draw curves or heat maps (png/svg/pdf)."),
]

# In a quantity such as P(n == 0), a bracket comes before any equals sign.
_ASSIGNMENT = re.compile(r"[^(]*=")


def run(
    model: str,
    words: Words,
    csv: Csv = None,
    plot: Plot = None,
    oracle: Oracle = False,
    digits: common.Digits = 30,
    seed: common.Seed = 0,
    jobs: common.Jobs = None,
    timeout: common.Timeout = None,
    scheduler: common.Scheduler = None,
    json: common.Json = False,
) -> None:
    """Evaluate quantities over a grid of parameters."""
    if json and csv == "-":
        raise InputError("--json and --csv - cannot both have the standard output")
    values = common.read_assignments(filter(_ASSIGNMENT.match, words))
    quantities = [word for word in words if not _ASSIGNMENT.match(word)]
    options = read_digits(digits), oracle, read_integer(seed, "seed")
    from queueproof.sweeping import carry_out
    from queueproof.sweeping.plan import read_plan

    plan = read_plan(model, quantities, values, *options)
    file = None if csv == "-" else csv
    show = (lambda position, row: None) if json or file else _printer(plan, as_csv=csv == "-")
    try:
        result = carry_out(plan, file, plot, show, jobs=jobs, timeout=timeout, scheduler=scheduler)
    except KeyboardInterrupt:
        if file:
            common.note(f"interrupted; the same command resumes from the rows in {file}")
        raise
    for line in result._json_lines() if json else ():
        print(line)
    _finish(result, file)


def _printer(plan: Plan, as_csv: bool) -> Callable[[int, list[str]], None]:
    from queueproof.sweeping.journal import header_line, row_line
    from queueproof.sweeping.result import table_line

    line = table_line(plan)

    def show(position: int, row: list[str]) -> None:
        if position == 0:
            print(header_line(plan)[:-1] if as_csv else line(plan.headings))
        print(row_line(plan, position, row)[:-1] if as_csv else line(row), flush=True)

    return show


def _finish(result: Sweep, file: str | None) -> None:
    from queueproof.sweeping.points import FEWER_DIGITS, OK, UNDECIDED

    if file:
        kept = f", of which {result.resumed:,} were there already" if result.resumed else ""
        common.note(f"{file} has all {len(result):,} rows{kept}")
    if marked := [f"{n:,} {status}" for status, n in result.counts.items() if status != OK]:
        common.note(f"of {len(result):,} points: {', '.join(marked)}")
    if result.counts[UNDECIDED] or result.counts[FEWER_DIGITS]:
        raise typer.Exit(common.UNDECIDED)
