"""The papers, and the patterns that select their claims.

A paper is a package here with `model.MODEL` and `claims.CLAIMS`, named in `PAPERS`.
"""

from __future__ import annotations

from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from queueproof.errors import InputError
from queueproof.inputs.names import suggestion
from queueproof.inputs.numbers import quoted

if TYPE_CHECKING:
    from queueproof.checking.claims import Claim
    from queueproof.checking.model import Model

PAPERS = [
    "fluctuating-load",
]


def _package(paper: str) -> str:
    if paper not in PAPERS:
        raise InputError(f"unknown paper {quoted(paper)}; {suggestion(str(paper), PAPERS)}")
    return f"{__name__}.{paper.replace('-', '_')}"


@cache
def load_model(paper: str) -> Model:
    """A paper's parameters and quantities."""
    return import_module(f"{_package(paper)}.model").MODEL


@cache
def load_claims(paper: str) -> dict[str, Claim]:
    """A paper's claims by id, in the paper's order."""
    return {claim.id: claim for claim in import_module(f"{_package(paper)}.claims").CLAIMS}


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


def select(patterns: Iterable[str]) -> dict[str, list[Claim]]:
    """The claims that any pattern selects, by paper. No pattern selects all."""
    wanted = [match for pattern in [*patterns] or ["*"] for match in _matches(str(pattern))]
    return {
        paper: [claim for name, claim in load_claims(paper).items() if (paper, name) in wanted]
        for paper in dict.fromkeys(paper for paper, _ in wanted)
    }
