"""Verdicts for the terminal and for a notebook."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from queueproof.checking.results import ClaimResult, Comparison, Report
from queueproof.reports.markup import Block, Table, code, literal, markdown, unmarked

_HEADINGS = ("claim", "verdict", "evidence", "checked against the oracle")


def assignments(point: Mapping[str, str]) -> str:
    return " ".join(f"{name}={value}" for name, value in point.items())


def support(result: ClaimResult) -> str:
    """What the numbers showed, in a few words."""
    parts = [f"{result.trials} trial{'s' * (result.trials != 1)}"] if result.trials else []
    if result.agreement is not None and result.evidence != "simulated":
        parts.append(f"agrees to {result.agreement} digits")
    if result.rate is not None:
        parts.append(f"rate {result.rate:g}")
    if result.mutants:
        parts.append(f"{result.caught}/{result.mutants} mutants caught")
    return ", ".join(parts)


def _short(value: str | None) -> str:
    return "no value" if value is None else value


def details(result: ClaimResult) -> Iterator[tuple[str, str]]:
    """Labelled lines to go under a verdict."""
    if result.verdict not in (result.recorded, "open") or result.undecided:
        yield "on record", str(result.recorded)
    if example := result.counterexample:
        yield "false", example.statement
        if example.at:
            yield "at", assignments(example.at)
        yield from (
            (side, x) for side, x in (("left", example.left), ("right", example.right)) if x
        )
        if example.sides:
            yield "where", example.sides
    if result.correction:
        checked = f"{result.correction_verdict}, {result.correction_evidence}"
        yield "correction", f"{unmarked(result.correction)} ({checked})"
    yield from (("note", note) for note in result.notes)
    for comparison in result.values or ():
        yield from _compared(comparison)


def _compared(comparison: Comparison) -> Iterator[tuple[str, str]]:
    yield "statement", comparison.statement
    yield "at", assignments(comparison.at)
    if comparison.note:
        yield "note", comparison.note
        return
    yield from (
        (name, _short(getattr(comparison, name))) for name in ("stated", "derived", "oracle")
    )
    yield "here it", {True: "holds", False: "fails", None: "is undecided"}[comparison.holds]


def summary(results: Sequence[ClaimResult]) -> str:
    """Counts that add up to the total."""
    parts = []
    for verdict, word in {
        "holds": "hold",
        "fails": "fail",
        "open": "open",
        "unchecked": "unchecked",
    }.items():
        evidence = Counter(r.evidence for r in results if r.verdict == verdict)
        kinds = [f"{evidence[e]} {e}" for e in ("proved", "numeric", "simulated") if evidence[e]]
        if evidence:
            parts.append(f"{evidence.total()} {word}" + (f" ({', '.join(kinds)})" if kinds else ""))
    text = f"{len(results)} claim{'s' * (len(results) != 1)}: {', '.join(parts)}."
    if any(r.mutants is not None for r in results):
        caught, made = (sum(getattr(r, key) or 0 for r in results) for key in ("caught", "mutants"))
        text += f" {caught} of {made} mutants caught."
    return text


def as_text(report: Report) -> str:
    width = max(len(result.id) for result in report) if len(report) else 0
    lines = []
    for result in report:
        line = f"{result.id:{width}}  {result.verdict:9}  {result.evidence:9}  {support(result)}"
        lines += [line.rstrip(), *(f"    {label:10}  {text}" for label, text in details(result))]
    return "\n".join([*lines, "", summary(report.claims)])


def as_blocks(results: Sequence[ClaimResult]) -> list[Block]:
    rows = [(code(r.id), r.verdict, r.evidence, support(r)) for r in results]
    blocks: list[Block] = [Table(_HEADINGS, rows)]
    for result in results:
        if lines := [(label, literal(text)) for label, text in details(result)]:
            blocks.append(Table((code(result.id), ""), lines))
    return blocks


def as_markdown(results: Sequence[ClaimResult]) -> str:
    return markdown(as_blocks(results), notebook=True)
