"""A model file that travels by content, since a worker may not see the file, or see another."""

from __future__ import annotations

import os


class Snapshot(str):
    """The path of a model file, with the text that it had. It goes wherever the path would."""

    text: str


def snapshot(source: str | os.PathLike[str]) -> str:
    """What to put in a task for a paper or a model file. Any other name is refused."""
    from queueproof.papers import PAPERS, load_model

    if isinstance(source, Snapshot) or (isinstance(source, str) and source in PAPERS):
        return source
    from queueproof.inputs.model_file import MOST_BYTES
    from queueproof.inputs.text import read_text

    load_model(source)
    taken = Snapshot(os.fspath(source))
    taken.text = read_text(source, most_bytes=MOST_BYTES)
    return taken
