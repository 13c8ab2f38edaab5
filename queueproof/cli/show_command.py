"""`queueproof show`."""

from __future__ import annotations

from typing import Annotated

import typer

from queueproof.cli import common


def run(claim: Annotated[str, typer.Argument(metavar="ID")], json: common.Json = False) -> None:
    """Show a claim: its statement, assumptions, verdict on record and any correction."""
    from queueproof.reports.catalogue import description_text, descriptions

    found = descriptions(claim)
    if json:
        common.print_json({"claims": found})
    else:
        print("\n\n".join(map(description_text, found)))
