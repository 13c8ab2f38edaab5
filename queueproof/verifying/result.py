"""The verdict on a user's statement, for the terminal, for JSON and for a notebook."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from queueproof.checking.results import Counterexample, Evidence, Verdict
from queueproof.reports.markup import Block, Bullets, Display, Paragraph, code, literal, markdown

_WIDTH = 100


@dataclass(frozen=True)
class Verification:
    """The fields are the keys of the JSON. It is true if the verdict is `holds`."""

    verdict: Verdict
    evidence: Evidence
    read_as: str = ""
    counterexample: Counterexample | None = None
    #: The conditions, as they were read.
    where: list[str] = field(default_factory=list)
    #: What the model's abbreviations in the statement stand for.
    notation: list[str] = field(default_factory=list)
    #: The variables that the statement ranges over.
    covers: list[str] = field(default_factory=list)
    digits: int = 30
    #: For an equality, the fewest digits to which the sides agreed in any regime.
    agreement: int | None = None
    #: The points that bore the statement out.
    points: int = 0
    assumes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: The statement and then its conditions, in LaTeX.
    latex: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def _headline(self) -> str:
        parts = [self.verdict if self.evidence == "none" else f"{self.verdict} ({self.evidence})"]
        if self.verdict != "fails" and self.points:
            points = f"{self.points} point{'s' * (self.points != 1)}"
            if self.agreement is not None:
                parts.append(f"the sides agree to {self.agreement} digits at {points}")
            else:
                parts.append(f"true at {points}")
        return "; ".join(parts)

    def _scope(self) -> str:
        if not self.covers:
            return "that one point"
        return f"all {', '.join(self.covers)} at which the model is stable and its quantities exist"

    def _example(self) -> Iterator[tuple[str, str]]:
        if example := self.counterexample:
            yield "at", " ".join(f"{name}={value}" for name, value in example.at.items())
            yield from (("left", str(example.left)), ("right", str(example.right)))

    def __str__(self) -> str:
        def wrapped(text: str) -> str:
            lines = textwrap.wrap(text, _WIDTH - 9, break_long_words=False, break_on_hyphens=False)
            return f"\n{' ' * 9}".join(lines)

        rows = [
            ("read as", self.read_as),
            *(("where", x) for x in self.where),
            *(("with", x) for x in self.notation),
            ("for", wrapped(self._scope())),
            ("verdict", self._headline()),
            *self._example(),
            *([("assumes", wrapped("; ".join(self.assumes)))] if self.assumes else []),
            *(("note", wrapped(note)) for note in self.notes),
        ]
        return "\n".join(f"{label:9}{text}" for label, text in rows)

    def _repr_markdown_(self) -> str:
        statement, *conditions = self.latex or [""]
        scope = f"For {literal(self._scope())}"
        if conditions:
            scope += ", where " + " and ".join(f"${x}$" for x in conditions)
        items = [f"{label}: {code(text)}" for label, text in self._example()]
        items += [f"with {code(x)}" for x in self.notation]
        items += [f"assumes: {literal('; '.join(self.assumes))}"] if self.assumes else []
        items += map(literal, self.notes)
        verdict, semicolon, rest = self._headline().partition(";")
        blocks: list[Block] = [
            Display(statement),
            Paragraph(f"{scope}: **{verdict}**{semicolon}{rest}."),
        ]
        return markdown([*blocks, *([Bullets(items)] if items else [])], notebook=True)
