"""A page as a list of blocks, and its Markdown.

Text in a block is a small part of Markdown: $mathematics$, `code`, **bold**, *emphasis*,
[links](target) and backslash escapes. Text that a user wrote goes through `literal` first.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

TOKEN = re.compile(
    r"\\(?P<escaped>[^\w\s]|_)|\$(?P<math>[^$]+)\$|`(?P<code>[^`]+)`|\*\*(?P<bold>.+?)\*\*"
    r"|\*(?P<emphasis>[^*]+)\*|\[(?P<link>(?:\\.|[^\]\\])+)\]\((?P<target>[^)\s]+)\)"
)


@dataclass(frozen=True)
class Heading:
    level: int
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Display:
    latex: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Verbatim:
    text: str
    language: str = "sh"


Block = Heading | Paragraph | Display | Bullets | Table | Verbatim


def literal(text: str) -> str:
    r"""Text that stays text.

    >>> print(literal("<b>costs $5</b>"))
    \<b\>costs \$5\</b\>
    """
    return re.sub(r"([\\`*_\[\]<>$|#&~!{}])", r"\\\1", " ".join(text.split()))


def code(text: str) -> str:
    return f"`{' '.join(text.replace('`', '′').split())}`"


_SIGNS = {"le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "ne": "!=", "to": "->", "infty": "∞"}
_SIGNS |= {"cdot": "*", "times": "×", "approx": "≈", "sim": "~", "mid": "|", "ell": "l", "ast": "*"}
_SIGNS |= dict.fromkeys(
    ["left", "right", "big", "mathrm", "mathbb", "mathbf", "text", "tilde", "hat", "bar", "quad"],
    "",
)


def _plain_math(latex: str) -> str:
    def word(match: re.Match[str]) -> str:
        name = match[1].removeprefix("var").replace("ambda", "amda")
        case = "CAPITAL" if name[:1].isupper() else "SMALL"
        try:
            return unicodedata.lookup(f"GREEK {case} LETTER {name.upper()}")
        except KeyError:
            return _SIGNS.get(name, name)

    braced = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
    for _ in range(3):
        latex = re.sub(rf"\\t?frac{braced}{braced}", r"(\1)/(\2)", latex)
    latex = re.sub(r"\\[,;! ]", " ", re.sub(r"\\([a-zA-Z]+)", word, latex))
    latex = re.sub(r"\{(\w*)\}", r"\1", latex).replace("{", "(").replace("}", ")")
    return " ".join(latex.split())


def unmarked(text: str) -> str:
    r"""Text for a terminal.

    >>> unmarked(r"If $\rho^H \le 1$, **see** `x`.")
    'If ρ^H <= 1, see x.'
    """

    def plain(match: re.Match[str]) -> str:
        if match["math"]:
            return _plain_math(match["math"])
        return (
            match["escaped"]
            or match["code"]
            or unmarked(match["bold"] or match["emphasis"] or match["link"])
        )

    return TOKEN.sub(plain, text)


def markdown(blocks: Iterable[Block], *, notebook: bool = False) -> str:
    """For GitHub, whose Markdown eats backslashes unless mathematics is fenced, or for Jupyter."""

    def inline(text: str) -> str:
        return (
            text
            if notebook
            else TOKEN.sub(lambda m: f"$`{m['math']}`$" if m["math"] else m[0], text)
        )

    def cell(text: str) -> str:
        text = TOKEN.sub(lambda m: m[0].replace("|", r"\vert ") if m["math"] else m[0], text)
        return re.sub(r"(?<!\\)\|", r"\\|", inline(text))

    def written(block: Block) -> str:
        match block:
            case Heading(level, text):
                return f"{'#' * level} {inline(text)}"
            case Paragraph(text):
                return inline(text)
            case Display(latex):
                return f"$$\n{latex}\n$$" if notebook else f"```math\n{latex}\n```"
            case Bullets(items):
                return "\n".join(f"- {inline(item)}" for item in items)
            case Verbatim(text, language):
                return f"```{language}\n{text.replace('```', '′′′')}\n```"
            case Table(headings, rows):
                lines = [
                    map(cell, headings),
                    ["---"] * len(headings),
                    *(map(cell, row) for row in rows),
                ]
                return "\n".join(f"| {' | '.join(line)} |" for line in lines)

    return "\n\n".join(map(written, blocks)) + "\n"
