"""Derivation pages, made from the same objects that `check` judges."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sympy import Basic

from queueproof.checking.claims import Claim, Statement
from queueproof.checking.model import Model
from queueproof.checking.results import ClaimResult, Counterexample
from queueproof.reports.markup import (
    Block,
    Bullets,
    Display,
    Heading,
    Paragraph,
    Table,
    Verbatim,
    code,
    literal,
    unmarked,
)
from queueproof.reports.verdicts import assignments, summary
from symbolic.paths import Path, Slope, eps
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Unknown, unfold
from symbolic.typeset import defining_statements, display, displays, how_checked, latex

_MEANINGS = {
    ("holds", "proved"): "Every step is machine-checked for all admissible parameters.",
    ("holds", "numeric"): "It agrees with the oracle at every point tried. It is not proved.",
    ("holds", "simulated"): "It lies inside the confidence interval of a seeded simulation.",
    ("fails", "proved"): "The counterexample is exact, or certified by ball arithmetic.",
    ("fails", "numeric"): "The counterexample is computed by the oracle.",
    ("fails", "simulated"): "It lies outside the confidence interval of a seeded simulation.",
    ("open", "none"): "It was tried and not decided.",
    ("unchecked", "none"): "",
}


def slug(title: str) -> str:
    """A file name for a title."""
    return "-".join(re.findall(r"[a-z0-9]+(?:\.[a-z0-9]+)*", title.lower()))[:80] or "untitled"


def proofs_of(claim: Claim) -> list[Derivation]:
    """The derivations of a claim and of its correction that pass their checks."""
    found = []
    for proof in dict.fromkeys(part.proof for part in (*claim.parts, *claim.corrected_parts)):
        try:
            found += [proof()] if proof else []
        except Rejected:
            continue
    return list(dict.fromkeys(found))


def _listed(conditions: Iterable[Basic]) -> str:
    return ", ".join(f"${latex(x)}$" for x in conditions)


def statements(parts: Sequence[Statement], common: Sequence[Basic]) -> Iterator[Block]:
    """Each statement, after those of its hypotheses that are not `common`."""
    before = ""
    for part in parts:
        own = [x for x in part.given if x not in common]
        places = "; ".join(code(assignments({k: str(v) for k, v in p.items()})) for p in part.at)
        leads = [f"If {_listed(own)}:"] * bool(own) + [f"At {places}:"] * bool(places)
        lead = " ".join(leads + ["At some point:"] * part.exists)
        if lead != before:
            yield Paragraph(lead or "In every case:")
        before = lead
        yield Display(display(part.that))


def _steps(derivation: Derivation, folder: str, common: Sequence[Basic] = ()) -> Iterator[Block]:
    if own := [x for x in derivation.given if x not in common]:
        yield Paragraph(f"{'Here also' if common else 'Given'} {_listed(own)}.")
    for i, step in enumerate(derivation.steps, 1):
        links = "; ".join(f"[{x.title}]({folder}{slug(x.title)}.md)" for x in step.lemmas)
        reason = f"{step.reason} Uses: {links}." if links else step.reason
        yield Paragraph(f"**{i}.** {reason.strip()} *({how_checked(step)})*")
        yield from map(Display, displays(step.yields))


def _notation(expressions: Sequence[Basic], model: Model) -> Iterator[Block]:
    terms = {t.name for x in expressions for t in unfold(x).atoms(Unknown)}
    meanings = [f"${latex(q.term)}$: {q.meaning}" for q in model.quantities if q.name in terms]
    paths = {p for x in expressions for p in x.atoms(Path)}
    for path in sorted(paths, key=lambda p: (p.name, str(p.moves))):
        moves = ", ".join(f"${latex(x)}$ by ${latex(to)}$" for x, to in path.moves.items())
        meanings.append(f"“${path.tex}$”: replace {moves}, and let ${latex(eps)}$ fall to 0")
    if any(x.has(Slope) for x in expressions):
        meanings.append(
            r"$\partial_{\varepsilon}$: the derivative along that path, at $\varepsilon = 1$"
        )
    defined = displays(defining_statements(expressions))
    if meanings or defined:
        yield Heading(2, "Notation")
        yield from [Bullets(meanings)] if meanings else []
        yield from map(Display, defined)


def _shown(derivations: Iterable[Derivation]) -> list[Basic]:
    return [x for d in derivations for x in (*d.given, *(y for s in d.steps for y in s.yields))]


def lemma_page(lemma: Derivation, model: Model) -> list[Block]:
    """A derivation that others use."""
    lead = Paragraph(f"A lemma for [{model.title}](../README.md).")
    return [Heading(1, lemma.title), lead, *_steps(lemma, ""), *_notation(_shown([lemma]), model)]


def _verdict(claim: Claim, result: ClaimResult) -> Iterator[Block]:
    evidence = "" if result.evidence == "none" else f", evidence **{result.evidence}**"
    meaning = _MEANINGS[result.verdict, result.evidence] or claim.unchecked
    yield Paragraph(f"Verdict: **{result.verdict}**{evidence}. {meaning}")
    if claim.gap:
        yield Paragraph(f"What the machine does not prove: {claim.gap}")
    if result.assumes:
        yield Paragraph(f"Cited without proof: {'; '.join(result.assumes)}.")


def told(example: Counterexample) -> str:
    """A counterexample in words."""
    where = f"At {code(assignments(example.at))} the" if example.at else "The"
    values = {"left": example.left, "right": example.right}
    sides = [f"Its {side} side is {value}." for side, value in values.items() if value]
    sides += [f"(The {example.sides}.)"] if example.sides else []
    false = f"{where} statement {code(example.statement)} is false."
    return f"{false} {literal(' '.join(sides))}".strip()


def _fault(claim: Claim, result: ClaimResult) -> Iterator[Block]:
    if example := result.counterexample:
        yield Heading(2, "Counterexample")
        yield Paragraph(told(example))
    if claim.fault and result.correction:
        kind = {
            "substantive": "Substantive",
            "misprint": "A misprint, perhaps of the transcription",
        }
        yield Paragraph(
            f"**{kind[claim.fault.kind]}.** {claim.fault.why} {claim.fault.consequences}"
        )
        yield Heading(2, "Correction")
        yield Paragraph(claim.fault.correction)
        yield from statements(claim.corrected_parts, claim.given)
        verdict, evidence = result.correction_verdict, result.correction_evidence
        yield Paragraph(f"Verdict on the correction: **{verdict}**, evidence **{evidence}**.")


def claim_page(claim: Claim, result: ClaimResult, model: Model) -> list[Block]:
    """Statement, assumptions, verdict, any correction, and the steps."""
    page: list[Block] = [
        Heading(1, f"{literal(claim.id)}: {claim.source}"),
        Paragraph(f"From [{model.title}](README.md)."),
        *_verdict(claim, result),
        Heading(2, "Statement"),
        Paragraph(claim.says),
    ]
    if claim.reconstructed:
        page.append(Paragraph("*The symbols were reconstructed from damaged text.*"))
    if claim.reading:
        page.append(Paragraph(f"The reading that is checked: {claim.reading}"))
    if claim.given:
        page.append(Paragraph(f"Assumptions: {_listed(claim.given)}."))
    page += [*statements(claim.parts, claim.given), *_fault(claim, result)]
    proofs = proofs_of(claim)
    for proof in proofs:
        page += [Heading(2, f"Derivation: {proof.title}"), *_steps(proof, "lemmas/", claim.given)]
    parts = (*claim.parts, *claim.corrected_parts)
    page += _notation([*(x for p in parts for x in (p.that, *p.given)), *_shown(proofs)], model)
    return [
        *page,
        Heading(2, "Reproduce"),
        Verbatim(shlex.join(["queueproof", "check", f"{model.name}/{claim.id}"])),
    ]


def index_page(
    model: Model,
    claims: Mapping[str, Claim],
    results: Sequence[ClaimResult],
    derived: Sequence[str] = (),
) -> list[Block]:
    """The model, and every claim with its verdict."""
    rows = [
        (
            f"[{literal(claim.id)}]({slug(claim.id)}.md)",
            claim.source,
            result.verdict,
            result.evidence,
        )
        for claim, result in zip(claims.values(), results, strict=True)
    ]
    links = [f"[{title}](lemmas/{slug(title)}.md)" for title in derived]
    lemmas: list[Block] = [Heading(2, "Derivations"), Bullets(links)]
    quantities = [(code(q.name), f"${latex(q.term)}$", q.meaning) for q in model.public.values()]
    return [
        Heading(1, model.title),
        Paragraph(model.citation),
        Paragraph(
            f"These pages are written by {code('queueproof derive')}. Their proofs are "
            "machine-checked."
        ),
        Heading(2, "Model"),
        *(Paragraph(" ".join(part.split())) for part in model.description.split("\n\n")),
        Table(("parameter", "meaning"), [(code(p.name), p.meaning) for p in model.parameters]),
        *([Table(("quantity", "symbol", "meaning"), quantities)] if quantities else []),
        *(lemmas if links else []),
        Heading(2, "Claims"),
        Paragraph(unmarked(summary(results)) if results else "There are none."),
        Table(("claim", "source", "verdict", "evidence"), rows),
    ]
