"""Names as users type them: Greek letters, LaTeX, capital subscripts, near misses."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted


@lru_cache(maxsize=4096)
def spelled_out(name: str) -> str:
    r"""The plain spelling of a name.

    >>> [spelled_out(name) for name in ["λ", r"\lambda_{H}", "μ_H", "q₀"]]
    ['lam', 'lam_H', 'mu_H', 'q0']
    """
    letters = []
    for letter in unicodedata.normalize("NFKC", name.strip()):
        described = unicodedata.name(letter, "")
        if described.startswith("GREEK SMALL LETTER "):
            letters.append(described.split()[-1].lower())
        elif described.startswith("GREEK CAPITAL LETTER "):
            letters.append(described.split()[-1].capitalize())
        elif letter not in "\\{}":
            letters.append(letter)
    # Unicode spells the letter "lamda".
    plain = "".join(letters).replace("lamda", "lambda").replace("Lamda", "Lambda")
    return re.sub(r"(?<![A-Za-z])lambda(?![a-z])", "lam", plain)


def find_name(name: str, known: Collection[str]) -> str | None:
    """The known name that `name` spells, if any. Only subscripts may differ in case."""
    if name in known:
        return name
    plain = spelled_out(name)
    for fold in (str, _fold_subscript):
        matches = [other for other in known if fold(spelled_out(other)) == fold(plain)]
        if len(matches) == 1:
            return matches[0]
    return None


def _fold_subscript(name: str) -> str:
    stem, _, subscript = name.partition("_")
    return stem + subscript.lower().replace("_", "")


def suggestion(name: str, known: Collection[str]) -> str:
    """The end of a message about an unknown name."""
    lowered = {other.lower(): other for other in known}
    close = difflib.get_close_matches(spelled_out(name[:200]).lower(), lowered, n=1, cutoff=0.5)
    if close:
        return f"did you mean {lowered[close[0]]}?"
    return f"known are: {', '.join(known)}" if 0 < len(known) <= 30 else "nothing known is close"


def read_name(name: str, known: Collection[str], kind: str) -> str:
    """The known name that `name` spells, or an error that suggests the nearest."""
    found = find_name(str(name), known)
    if found is None:
        raise InputError(f"unknown {kind} {quoted(name)}; {suggestion(str(name), known)}")
    return found
