"""Execute the notebooks' text sources, and write each executed notebook beside its source.

    python scripts/run_notebooks.py [--check] [--jobs N] [SOURCE.py ...]

With --check nothing is written; a notebook fails if it does not run or its cells are stale.
"""

from __future__ import annotations

import argparse
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from queueproof.reports.files import write_atomically

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"
# Fixed metadata and cell ids make a rerun give the same bytes.
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def is_for_readers(output: Any) -> bool:
    """Not a slider, which needs its kernel, nor what the last call on a figure returned."""
    data = output.get("data", {})
    returned = re.match(r"\[?(<matplotlib\.|Text\(|<Axes)", data.get("text/plain", ""))
    return WIDGET not in data and not returned


def executed(source: Path) -> Any:
    notebook = jupytext.read(source, fmt="py:percent")
    with TemporaryDirectory() as empty:  # as for a reader who has only the installed package
        NotebookClient(
            notebook,
            kernel_name="python3",
            timeout=900,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": empty}},
        ).execute()
    notebook.metadata = nbformat.from_dict(METADATA)
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        cell.metadata.pop("lines_to_next_cell", None)
        if "outputs" in cell:
            cell.outputs = list(filter(is_for_readers, cell.outputs))
        for data in (
            x.data for x in cell.get("outputs", ()) if "text/markdown" in x.get("data", ())
        ):
            data["text/plain"] = "<typeset>"  # in place of an address in memory, or a time
    return notebook


def problem_with(source: Path, check: bool) -> str | None:
    started, target = time.perf_counter(), source.with_suffix(".ipynb")
    try:
        notebook = executed(source)
    except CellExecutionError as error:
        return f"{source}: {error}"
    print(f"{source.name}: {time.perf_counter() - started:.0f} s", flush=True)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    if noise := [output.text for output in outputs if output.get("name") == "stderr"]:
        return f"{source} writes to standard error: {noise[0]}"
    if not check:
        write_atomically(target, nbformat.writes(notebook) + "\n")
        return None
    committed = nbformat.read(target, as_version=4).cells if target.exists() else []
    if [cell.source for cell in committed] != [cell.source for cell in notebook.cells]:
        return f"{target} is stale; run make notebooks"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    sources = options.sources or sorted(NOTEBOOKS.rglob("*.py"))
    with ThreadPoolExecutor(options.jobs) as pool:
        problems = list(filter(None, pool.map(partial(problem_with, check=options.check), sources)))
    sys.exit("\n".join(problems) or None)


if __name__ == "__main__":
    main()
