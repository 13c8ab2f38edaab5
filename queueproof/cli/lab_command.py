"""`queueproof lab`."""

from __future__ import annotations

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from queueproof.cli import common
from queueproof.errors import InputError
from queueproof.installation import notebooks_folder
from queueproof.reports.files import write_atomically

Folder = Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the notebooks go.")]
CopyOnly = Annotated[bool, typer.Option("--copy-only", help="Do not open JupyterLab.")]


def run(folder: Folder = Path("queueproof-notebooks"), copy_only: CopyOnly = False) -> None:
    """Copy the notebooks to a folder, overwriting nothing, and open JupyterLab."""
    if not copy_only and find_spec("jupyterlab") is None:
        raise InputError(
            "JupyterLab is not installed; install the extra with pip install 'queueproof[lab]', "
            "or pass --copy-only"
        )
    source = notebooks_folder()
    names = [
        x.relative_to(source)
        for x in source.rglob("*.ipynb")
        if ".ipynb_checkpoints" not in x.parts
    ]
    new = [name for name in sorted(names) if not os.path.lexists(folder / name)]
    for name in new:
        write_atomically(folder / name, (source / name).read_bytes())
    common.note(
        f"copied {len(new)} notebooks to {folder}; {len(names) - len(new)} were there already"
    )
    if not copy_only:
        lab = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}"]
        raise typer.Exit(subprocess.call(lab))
