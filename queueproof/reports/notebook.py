"""What the notebooks share: typeset formulas, small tables, and a claim's verdict."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from mpmath import mp, mpf
from sympy import Basic, Eq

from queueproof.reports import markup
from symbolic.typeset import displays, latex


@dataclass(frozen=True, repr=False)
class Shown:
    """Something that Jupyter typesets."""

    blocks: Sequence[markup.Block]

    def _repr_markdown_(self) -> str:
        return markup.markdown(self.blocks, notebook=True)

    def __repr__(self) -> str:
        return self._repr_markdown_()


def show(*formulas: Basic | tuple[Any, Any]) -> Shown:
    """Formulas in the paper's notation. A pair is shown as an equation."""
    statements = (Eq(*x, evaluate=False) if isinstance(x, tuple) else x for x in formulas)
    return Shown([markup.Display(text) for text in displays(statements)])


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 12) -> Shown:
    """A table of Markdown text, formulas, and numbers to `digits` significant digits."""

    def cell(x: Any) -> str:
        if isinstance(x, mpf | float) or getattr(x, "is_Float", False):
            return mp.nstr(mp.convert(x), digits)
        return f"${latex(x)}$" if isinstance(x, Basic) else str(x)

    return Shown([markup.Table(headings, [list(map(cell, row)) for row in rows])])


def verdicts(*patterns: str, digits: int = 30) -> Shown:
    """Check claims in this process, so that what the notebook has proved is not proved again."""
    from queueproof.checking.verdicts import Settings, judge
    from queueproof.papers import load_model, select
    from queueproof.reports.verdicts import as_blocks

    chosen = ((paper, claim) for paper, claims in select(patterns).items() for claim in claims)
    return Shown(as_blocks([judge(c, load_model(paper), Settings(digits)) for paper, c in chosen]))
