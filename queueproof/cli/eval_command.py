"""`queueproof eval`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from queueproof.cli import common
from queueproof.errors import PrecisionError
from queueproof.inputs.numbers import read_digits, read_integer

Values = Annotated[list[str] | None, typer.Argument(metavar="[NAME=VALUE]...")]
Oracle = Annotated[bool, typer.Option("--oracle", help="Use the oracle, not the derived formula.")]


def run(
    model: str,
    quantity: str,
    values: Values = None,
    oracle: Oracle = False,
    digits: common.Digits = 30,
    seed: common.Seed = 0,
    timeout: common.Timeout = None,
    json: common.Json = False,
) -> None:
    """Print the value of a quantity. Every digit is right."""
    options = read_digits(digits), oracle, read_integer(seed, "seed")
    task = model, quantity, common.read_assignments(values), *options
    from queueproof.evaluation import shortfall
    from queueproof.executor import Unfinished, run_tasks
    from queueproof.reports.numbers import decimal

    [(_, outcome)] = run_tasks(_measure, [task], jobs=1, timeout=timeout)
    if isinstance(outcome, Unfinished):
        raise PrecisionError(f"no value for {quantity}: {outcome.why}")
    value, reached = outcome
    if json:
        common.print_json({"value": decimal(value, reached), "digits": reached})
    else:
        print(decimal(value, reached))
    if reached < digits:
        common.note(shortfall(reached, digits))
        raise typer.Exit(common.UNDECIDED)


def _measure(task: tuple[Any, ...]) -> tuple[Any, int]:
    from queueproof.evaluation import measure

    return measure(*task)
