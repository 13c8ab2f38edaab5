"""Making and saving figures, with no window and none of pyplot's global state."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

from queueproof.errors import InputError
from queueproof.reports.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each format with the metadata to leave out, so that one figure always gives the same bytes.
_FORMATS: dict[str, dict[str, None] | None] = {
    "png": None,
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
    "jpg": None,
    "jpeg": None,
}


def new_figure(width: float, height: float) -> Figure:
    """An empty figure, measured in inches, that lays itself out and shows itself in Jupyter."""
    from matplotlib.figure import Figure

    figure = Figure((width, height), layout="constrained")
    # A notebook knows how to show figures only once pyplot has been used.
    figure._repr_png_ = lambda: _drawn(figure, "png")  # type: ignore[attr-defined]
    return figure


def plain(text: str) -> str:
    """A user's text as a label: matplotlib would read what stands between dollars as TeX."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def figure_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for. Call it before the work, to refuse a bad name early."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"cannot save a figure as {path}: end the name with .png, .svg or .pdf")
    if os.path.isdir(path):
        raise InputError(f"cannot save a figure as {path}: it is a folder")
    return kind


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the figure atomically, in the format of the name's suffix."""
    write_atomically(Path(path), _drawn(figure, figure_format(path)))


def _drawn(figure: Figure, kind: str) -> bytes:
    from matplotlib import rc_context

    drawing = io.BytesIO()
    with rc_context({"svg.hashsalt": "queueproof"}):
        figure.savefig(drawing, format=kind, dpi=120, metadata=_FORMATS[kind])
    return drawing.getvalue()
