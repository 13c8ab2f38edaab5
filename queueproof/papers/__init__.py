"""The papers, and the patterns that select their claims or those of a model file.

A paper is a package here with `model.MODEL` and `claims.CLAIMS`, named in `PAPERS`.
"""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from queueproof.errors import InputError
from queueproof.inputs.names import suggestion
from queueproof.inputs.numbers import quoted
from queueproof.inputs.snapshot import Snapshot

if TYPE_CHECKING:
    from queueproof.checking.claims import Claim
    from queueproof.checking.model import Model
    from queueproof.models.file_model import FileModel

#: The name of a paper, or the path of a model file.
Source = str | os.PathLike[str]

PAPERS = [
    "fluctuating-load",
    "poisson-control",
    "correlated-sizes",
    "processor-sharing",
    "service-variability",
]


def _package(paper: Source) -> str:
    if paper not in PAPERS:
        raise InputError(f"unknown paper {quoted(paper)}; {suggestion(str(paper), PAPERS)}")
    return f"{__name__}.{str(paper).replace('-', '_')}"


def _is_file(source: Source) -> bool:
    if isinstance(source, Snapshot):
        return True
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    return source not in PAPERS and (source.lower().endswith(".toml") or os.path.isfile(source))


def _open(path: Source) -> FileModel:
    from queueproof.models.file_model import open_model

    return open_model(path)


def load_model(source: Source) -> Model:
    """The parameters and quantities of a paper, or of a model file as it is now."""
    return _open(source) if _is_file(source) else _paper_model(str(source))


@cache
def _paper_model(paper: str) -> Model:
    return import_module(f"{_package(paper)}.model").MODEL


def load_claims(source: Source) -> dict[str, Claim]:
    """The claims of a paper or a model file by id, in its own order."""
    return _open(source).claims if _is_file(source) else _paper_claims(str(source))


@cache
def _paper_claims(paper: str) -> dict[str, Claim]:
    return {claim.id: claim for claim in import_module(f"{_package(paper)}.claims").CLAIMS}


def _file_matches(pattern: Source) -> list[tuple[str, str | None]]:
    """What a pattern selects if it begins with a model file. None stands for the file itself."""
    text = os.fspath(pattern) if isinstance(pattern, os.PathLike) else str(pattern)
    for path in (text[:i] for i, character in enumerate(text) if character == "/"):
        if _is_file(path) and not os.path.isdir(path):
            wanted, names = text[len(path) + 1 :], list(load_claims(path))
            found = [wanted] if wanted in names else [x for x in names if _selects(wanted, x)]
            if not found:
                raise InputError(
                    f"{path} has no claim {quoted(wanted)}; {suggestion(wanted, names)}"
                )
            return [(path, name) for name in found]
    if not _is_file(pattern):
        return []
    paths = [text] if os.path.exists(text) else sorted(glob.glob(text)) or [text]
    return [(path, name) for path in paths for name in (None, *load_claims(path))]


def _matches(pattern: str) -> list[tuple[str, str]]:
    start, _, rest = pattern.partition("/")
    papers = [paper for paper in PAPERS if fnmatchcase(paper, start)]
    if papers:
        found = [(p, c) for p in papers for c in load_claims(p) if _selects(rest or "*", c)]
    elif any(wildcard in pattern for wildcard in "*?["):
        found = [(p, c) for p in PAPERS for c in load_claims(p) if fnmatchcase(f"{p}/{c}", pattern)]
    elif rest or not any(character.isdigit() for character in start):
        _package(start)
    else:
        found = []
    if not found:
        known = [f"{paper}/{claim}" for paper in papers or PAPERS for claim in load_claims(paper)]
        whole = [name for name in known if _selects(pattern, name.partition("/")[2])]
        hint = f"did you mean {whole[0]}?" if whole else suggestion(pattern, known)
        raise InputError(f"unknown claim {quoted(pattern)}; {hint}")
    return found


def _selects(pattern: str, claim: str) -> bool:
    return fnmatchcase(claim, pattern) or claim.startswith(f"{pattern}.")


def select(patterns: Iterable[Source]) -> dict[str, list[Claim]]:
    """The claims that any pattern selects, by paper or file. No pattern selects all the papers."""
    wanted: list[tuple[str, str | None]] = []
    for pattern in [*patterns] or ["*"]:
        wanted += _file_matches(pattern) or _matches(str(pattern))
    return {
        paper: [claim for name, claim in load_claims(paper).items() if (paper, name) in wanted]
        for paper in dict.fromkeys(paper for paper, _ in wanted)
    }
