"""The pages that speak of all the papers at once: status, errata, and what goes past them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from queueproof.checking.claims import Claim
from queueproof.checking.model import Model
from queueproof.checking.results import ClaimResult
from queueproof.reports import graphs, pages
from queueproof.reports.markup import Block, Heading, Paragraph, Table, Verbatim, code, markdown
from symbolic.typeset import plain

_OUTCOMES = [
    *(f"{v}/{e}" for v in ("holds", "fails") for e in ("proved", "numeric", "simulated")),
    "open/none",
    "unchecked/none",
]
_WRITTEN_BY = f"This page is written by {code('queueproof derive')} from verdicts that it computes."


@dataclass(frozen=True)
class Judged:
    """A paper, with each claim and its verdict."""

    model: Model
    claims: Sequence[tuple[Claim, ClaimResult]]

    @property
    def uses(self) -> dict[str, Sequence[str]]:
        return {claim.id: claim.uses for claim, _ in self.claims}

    @property
    def verdicts(self) -> dict[str, str]:
        return {claim.id: result.verdict for claim, result in self.claims}

    def link(self, claim: str) -> str:
        return f"[{claim}]({self.model.name}/{pages.slug(claim)}.md)"


def _is_ours(claim: Claim) -> bool:
    return claim.id.startswith("beyond-")


def _totals(papers: Sequence[Judged]) -> Table:
    groups = {
        f"[{p.model.name}]({p.model.name}/README.md)": [r for c, r in p.claims if not _is_ours(c)]
        for p in papers
    }
    groups["[past the papers](BEYOND.md)"] = [r for p in papers for c, r in p.claims if _is_ours(c)]
    groups["**total**"] = [result for paper in papers for _, result in paper.claims]
    counts = {name: Counter(f"{r.verdict}/{r.evidence}" for r in rs) for name, rs in groups.items()}
    shown = [outcome for outcome in _OUTCOMES if counts["**total**"][outcome]]
    rows = [[name, *(str(c[x]) for x in shown), str(c.total())] for name, c in counts.items()]
    return Table(["", *(x.removesuffix("/none").replace("/", ", ") for x in shown), "all"], rows)


def _status(papers: Sequence[Judged]) -> Iterator[Block]:
    yield Heading(1, "Status of every claim")
    yield Paragraph(f"{_WRITTEN_BY} What is false is gathered in the [errata](ERRATA.md).")
    yield _totals(papers)
    for paper in papers:
        name = paper.model.name
        yield Heading(2, paper.model.title)
        yield Paragraph(paper.model.citation)
        rows = [(paper.link(c.id), c.source, r.verdict, r.evidence) for c, r in paper.claims]
        yield Table(("claim", "source", "verdict", "evidence"), rows)
        yield Heading(3, f"Cited facts in {name}")
        cited = Counter(fact for _, result in paper.claims for fact in result.assumes)
        rows_cited = [(fact, str(cited[fact])) for fact in sorted(cited, key=str.lower)]
        yield Table(("taken without proof", "claims that rest on it"), rows_cited)
        yield Heading(3, f"Dependencies in {name}")
        yield Paragraph(
            "Each claim is joined to those on its left from which the paper derives it. Green "
            "holds, red with a heavy border fails, and grey is unchecked. Our own proofs do not "
            "use a false claim."
        )
        yield Paragraph(f"![Dependencies between the claims of {name}]({name}/dependencies.svg)")


def _erratum(paper: Judged, claim: Claim, result: ClaimResult) -> Iterator[Block]:
    assert result.counterexample
    yield Heading(3, f"{paper.model.name}: {claim.source}")
    damaged = " *The symbols were reconstructed from damaged text.*" * claim.reconstructed
    yield Paragraph(f"**As printed** ({paper.link(claim.id)}). {claim.says}{damaged}")
    if claim.reading:
        yield Paragraph(f"The reading that is checked: {claim.reading}")
    false = [x for x in claim.parts if plain(x.that) == result.counterexample.statement]
    yield from pages.statements(false[:1], claim.given)
    yield Paragraph(f"**Counterexample** ({result.evidence}). {pages.told(result.counterexample)}")
    if claim.fault:
        checked = f"{result.correction_verdict}, {result.correction_evidence}"
        yield Paragraph(f"**Why.** {claim.fault.why}")
        yield Paragraph(f"**Correction** ({checked}). {claim.fault.correction}")
        yield from pages.statements(claim.corrected_parts, claim.given)
        later = [
            f"{paper.link(x)} ({paper.verdicts[x]})"
            for x in graphs.dependents(claim.id, paper.uses)
        ]
        used = f" The paper derives from it: {', '.join(later)}." if later else ""
        yield Paragraph(f"**What depends on it.** {claim.fault.consequences}{used}")
    yield Verbatim(f"queueproof check {result.id}")


def _errata(papers: Sequence[Judged]) -> Iterator[Block]:
    false = [(p, c, r) for p in papers for c, r in p.claims if r.verdict == "fails"]
    slips = [item for item in false if item[1].fault and item[1].fault.kind == "misprint"]
    groups = {"Substantive faults": [x for x in false if x not in slips], "Misprints": slips}
    yield Heading(1, "Errata")
    yield Paragraph(
        f"{len(false)} claims are false as printed: {len(false) - len(slips)} in substance, and "
        f"{len(slips)} by a misprint or a slip of wording. We worked from machine-read text, so a "
        "misprint may be the text's and not the authors'. The findings are machine-checked and "
        f"unreviewed. Each claim's own page has its assumptions and notation. {_WRITTEN_BY}"
    )
    for title, group in groups.items():
        yield Heading(2, title)
        rows = [
            (f"{p.model.name} {p.link(c.id)}", c.says, c.fault.correction if c.fault else "")
            for p, c, _ in group
        ]
        yield Table(("claim", "as printed", "what is true"), rows)
        for item in group:
            yield from _erratum(*item)


def _beyond(papers: Sequence[Judged]) -> Iterator[Block]:
    yield Heading(1, "Past the papers")
    yield Paragraph(
        "Results that the papers do not have, and the conjectures that they leave open. Only "
        f"those marked proved are machine-checked for all parameters. {_WRITTEN_BY}"
    )
    for paper in papers:
        rows = [
            (
                paper.link(c.id),
                c.says + f" *Not proved:* {c.gap}" * bool(c.gap),
                r.verdict,
                r.evidence,
            )
            for c, r in paper.claims
            if _is_ours(c) or c.id.startswith("conj-")
        ]
        yield Heading(2, paper.model.title)
        yield Table(("claim", "result", "verdict", "evidence"), rows)


def overview_files(papers: Sequence[Judged]) -> dict[str, str]:
    """The three pages, and a dependency graph for each paper."""
    written = {"README.md": _status, "ERRATA.md": _errata, "BEYOND.md": _beyond}
    files = {name: markdown(page(papers)) for name, page in written.items()}
    for paper in papers:
        files[f"{paper.model.name}/dependencies.svg"] = graphs.dependency_svg(
            paper.uses, paper.verdicts
        )
    return files
