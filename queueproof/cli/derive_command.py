"""`queueproof derive`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from queueproof.cli import common
from queueproof.cli.check_command import finish

Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the pages here.")]
Format = Annotated[str, typer.Option("--format", metavar="md|tex", help="Markdown or LaTeX.")]


def run(
    patterns: common.Patterns = None,
    out: Out = None,
    format: Format = "md",
    jobs: common.Jobs = None,
    timeout: common.Timeout = None,
    scheduler: common.Scheduler = None,
    json: common.Json = False,
) -> None:
    """Derive claims, and print or write their pages."""
    from queueproof.deriving import derive

    derivations = derive(
        *patterns or (), out=out, format=format, jobs=jobs, timeout=timeout, scheduler=scheduler
    )
    if json:
        common.print_json({"files": derivations.files} | derivations.report.to_json())
    elif out is None:
        print(derivations, end="")
    if out is not None and derivations.report.ok:
        common.note(f"wrote {len(derivations.files)} files under {out}")
    finish(derivations.report)
