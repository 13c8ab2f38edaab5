"""The `queueproof` command. Each subcommand is a module, which imports the mathematics late."""

from __future__ import annotations

import atexit
import gc
import sys
from importlib import import_module

import typer

from queueproof.cli.common import BAD_INPUT, UNDECIDED, note
from queueproof.errors import InputError, PrecisionError
from queueproof.installation import require_own_packages

_COMMANDS = [
    "list",
    "show",
    "check",
    "derive",
    "eval",
    "verify",
    "sweep",
    "lab",
    "simulate",
]

_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    help="Re-derive and check published formulas for queues whose load or speed varies.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _group() -> None:
    pass


for _name in _COMMANDS:
    app.command(_name)(import_module(f"queueproof.cli.{_name}_command").run)


def main(arguments: list[str] | None = None) -> None:
    """Run a command, turning bad input into one message and exit status 2."""
    if arguments is None:  # the process is ours alone
        # Importing SymPy makes many objects and little garbage, and at exit none needs finding.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    try:
        require_own_packages()
        app(arguments, prog_name="queueproof")
    except (InputError, PrecisionError) as error:
        note(f"error: {error}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else UNDECIDED)
