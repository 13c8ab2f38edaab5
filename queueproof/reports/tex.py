"""Blocks as one LaTeX document, which needs only pdflatex and its standard packages."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from queueproof.reports.markup import (
    TOKEN,
    Block,
    Bullets,
    Display,
    Heading,
    Paragraph,
    Table,
    Verbatim,
)

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,array,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
% A display that is too wide is scaled down to the line.
\newcommand{\fitted}[1]{\sbox0{$\displaystyle #1$}%
\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi}
\raggedright
\begin{document}
"""
_SPECIAL = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "’": "'",
    "′": "$'$",
    "→": r"$\to$",
    "∞": r"$\infty$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}
_GREEK = set("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ")


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.capitalize() if character.isupper() else name.lower()}$"
    known = " " <= character <= "~" or "À" <= character <= "ÿ"
    return character if known else " " if character.isspace() else f"(U+{ord(character):04X})"


def _escaped(text: str) -> str:
    return "".join(map(_character, text))


def _code(text: str) -> str:
    """Typewriter text, in which a line may end after a separator."""
    letters = (_character(x) + r"\allowbreak{}" * (x in "_,;/*") for x in text)
    return rf"\texttt{{{''.join(letters)}}}"


def _inline(text: str) -> str:
    parts, position = [], 0
    for match in TOKEN.finditer(text):
        parts.append(_escaped(text[position : match.start()]))
        position = match.end()
        if match["math"]:
            parts.append(match[0])
        elif match["code"]:
            parts.append(_code(match["code"]))
        elif match["bold"]:
            parts.append(rf"\textbf{{{_inline(match['bold'])}}}")
        elif match["escaped"]:
            parts.append(_escaped(match["escaped"]))
        else:
            parts.append(rf"\emph{{{_inline(match['emphasis'] or match['link'])}}}")
    return "".join(parts) + _escaped(text[position:])


def _table(table: Table) -> str:
    rows = [[f"**{heading}**" if heading else "" for heading in table.headings], *table.rows]
    sizes = [min(60, max(14, *(len(row[i]) for row in rows))) for i in range(len(table.headings))]
    widths = (0.88 * size / sum(sizes) for size in sizes)
    columns = "".join(rf">{{\raggedright\arraybackslash}}p{{{x:.2f}\linewidth}}" for x in widths)
    lines = (" & ".join(map(_inline, row)) + r" \\" for row in rows)
    return "\n".join([rf"\begin{{longtable}}{{{columns}}}", *lines, r"\end{longtable}"])


def _written(block: Block) -> str:
    match block:
        case Heading(level, text):
            return rf"\{'sub' * min(2, level - 1)}section*{{{_inline(text)}}}"
        case Paragraph(text):
            return _inline(text)
        case Display(latex):
            return f"\\[\\fitted{{\n{latex}\n}}\\]"
        case Bullets(items):
            return "\n".join(
                [r"\begin{itemize}", *(rf"\item {_inline(x)}" for x in items), r"\end{itemize}"]
            )
        case Verbatim(text, _):
            return "\n\n".join(map(_code, text.splitlines()))
        case Table():
            return _table(block)


def document(blocks: Iterable[Block]) -> str:
    return _PREAMBLE + "\n\n".join(map(_written, blocks)) + "\n\\end{document}\n"
