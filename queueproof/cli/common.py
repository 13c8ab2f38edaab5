"""Options, exit statuses and output streams that the subcommands share."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted

DONE, DIFFERS, BAD_INPUT, UNDECIDED = 0, 1, 2, 3

Digits = Annotated[int, typer.Option("--digits", metavar="N", help="Significant digits.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seed of all random choices.")]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Worker processes; by default one a core.")
]
Timeout = Annotated[
    float | None, typer.Option("--timeout", metavar="SECONDS", help="Time allowed for each task.")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]
Patterns = Annotated[
    list[str] | None,
    typer.Argument(metavar="[PATTERN]...", help="A paper, claim id, stem or glob; default: all."),
]


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    print(message, file=sys.stderr)


def print_json(document: object) -> None:
    """Print a result as JSON."""
    print(json.dumps(document, indent=2, allow_nan=False))


def read_assignments(words: Iterable[str] | None) -> dict[str, str]:
    """Split `name=value` words, leaving both sides as typed."""
    assigned: dict[str, str] = {}
    for word in words or ():
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals and value):
            raise InputError(f"expected name=value, with no blanks around =, not {quoted(word)}")
        if name in assigned:
            raise InputError(f"{name} is given twice")
        assigned[name] = value
    return assigned
