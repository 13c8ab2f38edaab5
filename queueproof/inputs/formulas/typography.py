"""From LaTeX and typeset characters to one small alphabet, keeping each character's position.

The alphabet is ASCII, the Greek letters, and `√` and `⁄` for `\\sqrt` and `\\frac`.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from queueproof.inputs.formulas.refusal import Refusal
from queueproof.inputs.names import spelled_out

GREEK = "αβγδεζηθικλμνξοπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"

_SPELLINGS = {
    "-": "− – ‐ ‑ ‒ —",
    "*": r"· ⋅ × ∗ ∙ • ⋆ \cdot \times \ast \star",
    "/": r"÷ ∕ ⁄ \div",
    "^": "ˆ",
    "<": r"\lt",
    ">": r"\gt",
    "<=": r"≤ ⩽ ≦ \le \leq \leqslant",
    ">=": r"≥ ⩾ ≧ \ge \geq \geqslant",
    "!=": r"≠ \ne \neq",
    " and ": r"∧ \land \wedge",
    " or ": r"∨ \lor \vee",
    " not ": r"¬ \lnot \neg",
    " inf ": r"∞ \infty",
    "|": r"∣ \vert \lvert \rvert \mid",
    "⟨": r"\{ \lbrace",
    "⟩": r"\} \rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "_": r"\_",
    "√": r"√ \sqrt",
    "⁄": r"\frac \dfrac \tfrac \cfrac",
    "P": r"\Pr",
    "λ": r"\lambda \lam",
    " ": r"$ \, \; \: \quad \qquad \[ \] \( \) \displaystyle \textstyle \nonumber",
    "": r"\! \left \right \middle \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr"
    r" \Biggl \Biggr \rm " + "\u200b \u2060 \ufeff \u2061 \u2062",
}
_PLAIN = {
    **{f"\\{prefix}{spelled_out(x)}": x for x in GREEK for prefix in ("", "var")},
    **{f"\\{name}": name for name in ("exp", "log", "ln", "sin", "cos", "min", "max", "Var")},
    **{typed: plain for plain, group in _SPELLINGS.items() for typed in group.split(" ")},
    "\\ ": " ",
}
_FONT = r"\\(?:math(?:rm|it|bf|sf|tt|bb|cal)|text(?:rm|it|bf|tt)?|operatorname|mbox)"
_PIECE = re.compile(
    rf"{_FONT}(?:\s*\{{(?P<braced>[^{{}}]*)\}}|\s+(?=\w))"
    r"|(?P<wrapper>\\(?:begin|end)\{(?:equation|displaymath|math)\*?\}|\\(?:label|tag)\{[^{}]*\})"
    r"|\\[A-Za-z]+|\\.|.",
    re.DOTALL,
)
_CASES = {
    re.compile(r"\\begin\{d?cases\}"): " Piecewise((",
    re.compile(r",? ?& ?(?:\\(?:text|mbox)\{ ?(?:if|for|when) ?\})?"): ",",
    re.compile(r"\\(?:text|mbox)\{ ?(?:otherwise|else)[ .,]?\}"): " True",
    re.compile(r"[,.;]?\s?(?:\\\\\s*)?\\end\{d?cases\}"): "))",
    re.compile(r"[,;]?\s?\\\\"): "),(",
}
_SCRIPTS = {"<super>": ("^{", "}"), "<sub>": ("_{", "}")}
_HINTS = {
    "‘’“”„«»": "is a curly quote, which has no place in a formula",
    "≈∼≃≅": "is not exact; state an equality or a bound",
    "±∓": "has two values; choose one sign",
}


@dataclass(frozen=True)
class Source:
    """The rewritten text. `origin[i]` is where its i-th character, or its end, was typed."""

    text: str
    origin: list[int]
    latex: bool
    typeset: bool  # LaTeX or pasted: letters side by side may be a product


def rewrite(typed: str) -> Source:
    r"""The typed text in the small alphabet.

    >>> rewrite(r"\lambda² − \mathrm{idle}").text
    ' λ^{2} -  idle'
    """
    pieces: list[tuple[str, int]] = []
    closing, script = "", ""
    for plain, kind, position in _pieces(typed, 0):
        if kind != script:
            opening, next_closing = _SCRIPTS.get(kind, ("", ""))
            pieces += [(closing, position - 1), (opening, position)]
            closing, script = next_closing, kind
        pieces.append((plain, position))
    pieces.append((closing, len(typed) - 1))
    latex = "\\" in typed or "$" in typed
    return Source(
        text="".join(plain for plain, _ in pieces),
        origin=[position for plain, position in pieces for _ in plain] + [len(typed)],
        latex=latex,
        typeset=latex or not typed.isascii(),
    )


def _pieces(typed: str, offset: int) -> list[tuple[str, str, int]]:
    """Each command or character: its plain form, whether it is raised or lowered, its place."""
    pieces, at = [], 0
    cases = _CASES if "cases}" in typed else {}
    while match := _PIECE.match(typed, at):
        piece, position = match[0], offset + at
        if markup := next(filter(None, (pattern.match(typed, at) for pattern in cases)), None):
            pieces.append((cases[markup.re], "", position))
            at = markup.end()
            continue
        at = match.end()
        if match["wrapper"]:
            continue
        plain = _PLAIN.get(piece)
        starts_word = match["braced"] is not None or (piece[0] == "\\" and (plain or "").isalpha())
        if starts_word and not typed.endswith(("_", "^"), 0, match.start()):
            pieces.append((" ", "", position))
        if match["braced"] is not None:
            pieces += _pieces(match["braced"], offset + match.start("braced"))
        elif plain is not None:
            pieces.append((plain, "", position))
        elif piece[0] != "\\":
            pieces.append((*_character(piece, position), position))
        elif not re.fullmatch(rf"{_FONT}\s+", piece):
            raise Refusal(f"the LaTeX command {piece[:30]!s} is not known here", position)
    return pieces


def _character(typed: str, position: int) -> tuple[str, str]:
    if typed.isspace():
        return ("\n" if typed in "\n\r\u2028\u2029" else " "), ""
    kind = unicodedata.decomposition(typed).partition(" ")[0]
    plain = unicodedata.normalize("NFKC", typed)
    if kind == "<fraction>":
        top, _, bottom = plain.partition("⁄")
        return f"⁄{{{top}}}{{{bottom}}}", ""
    plain = _PLAIN.get(plain, plain)
    if all(x in GREEK or (x.isascii() and x.isprintable()) for x in plain):
        return plain, kind if kind in _SCRIPTS else ""
    hint = next((hint for group, hint in _HINTS.items() if typed in group), None)
    name = unicodedata.name(typed, f"U+{ord(typed):04X}").lower()
    raise Refusal(f"{typed!r} {hint or f'({name}) has no meaning in a formula'}", position)
