"""What `list` and `show` tell of the claims on record. Nothing is checked here."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sympy import Basic

from queueproof.checking.claims import Claim, Statement
from queueproof.checking.model import Model, Parameter
from queueproof.papers import load_claims, load_model, select
from queueproof.reports.markup import unmarked
from queueproof.reports.verdicts import assignments
from symbolic.typeset import defining_statements, plain

Entry = dict[str, Any]


def _heading(claim: Claim, model: Model) -> Entry:
    verdict, _, evidence = claim.record.partition("/")
    name, source = f"{model.name}/{claim.id}", unmarked(claim.source)
    return {"id": name, "verdict": verdict, "evidence": evidence or "none", "source": source}


def _parameter(p: Parameter) -> Entry:
    return {
        "name": p.name,
        "meaning": unmarked(p.meaning),
        "example": p.example,
        "default": p.default,
    }


def _model(model: Model) -> Entry:
    quantities = [
        {
            "name": q.name,
            "meaning": unmarked(q.meaning),
            "arguments": list(map(_parameter, q.arguments)),
        }
        for q in model.public.values()
    ]
    about = {
        "name": model.name,
        "title": unmarked(model.title),
        "citation": unmarked(model.citation),
    }
    return about | {"parameters": list(map(_parameter, model.parameters)), "quantities": quantities}


def listing(patterns: Iterable[str]) -> Entry:
    """The claims selected, and the model of each paper that is selected whole."""
    selected = select(patterns)
    whole = [paper for paper, claims in selected.items() if len(claims) == len(load_claims(paper))]
    claims = [_heading(c, load_model(paper)) for paper, claims in selected.items() for c in claims]
    return {"models": [_model(load_model(paper)) for paper in whole], "claims": claims}


def _columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield (
            "  " + "  ".join(x.ljust(width) for x, width in zip(row, widths, strict=True)).rstrip()
        )


def listing_text(found: Entry) -> str:
    lines: list[str] = []
    for model in found["models"]:
        parameters = [
            (
                p["name"],
                f"default {p['default']}" if p["default"] else f"e.g. {p['example']}",
                p["meaning"],
            )
            for p in model["parameters"]
        ]
        quantities = [
            (q["name"], " ".join(f"{a['name']}=" for a in q["arguments"]), q["meaning"])
            for q in model["quantities"]
        ]
        lines += [f"{model['name']}: {model['title']}", "parameters", *_columns(parameters)]
        lines += ["quantities", *_columns(quantities), ""]
    rows = [list(claim.values()) for claim in found["claims"]]
    return "\n".join([*lines, "claims, with the verdicts on record", *_columns(rows)])


def _statement(part: Statement, common: Sequence[Basic]) -> str:
    text = plain(part.that)
    if own := [plain(x) for x in part.given if x not in common]:
        text += f", if {' and '.join(own)}"
    if part.at:
        text += f", at {'; '.join(assignments(point) for point in part.at)}"
    return f"{text}, at some point" if part.exists else text


def descriptions(pattern: str) -> list[Entry]:
    """All that is on record of the claims selected."""
    return [
        _description(c, load_model(paper))
        for paper, claims in select([pattern]).items()
        for c in claims
    ]


def _description(claim: Claim, model: Model) -> Entry:
    fault, parts = claim.fault, (*claim.parts, *claim.corrected_parts)
    return _heading(claim, model) | {
        "says": unmarked(claim.says),
        "reconstructed": claim.reconstructed,
        "reading": unmarked(claim.reading) or None,
        "statements": [_statement(part, claim.given) for part in claim.parts],
        "assumptions": list(map(plain, claim.given)),
        "notation": list(
            map(plain, defining_statements(x for p in parts for x in (p.that, *p.given)))
        ),
        "uses": list(claim.uses),
        "gap": unmarked(claim.gap) or None,
        "unchecked": unmarked(claim.unchecked) or None,
        "fault": unmarked(f"{fault.kind}. {fault.why} {fault.consequences}") if fault else None,
        "correction": unmarked(fault.correction) if fault else None,
        "corrected": [_statement(part, claim.given) for part in claim.corrected_parts],
    }


def description_text(entry: Entry) -> str:
    lines = [f"{entry['id']}: {entry['source']}"]
    shown = {"on record": f"{entry['verdict']}, {entry['evidence']}"} | dict([*entry.items()][4:])
    shown["reconstructed"] = entry["reconstructed"] and "the symbols were rebuilt from damaged text"
    shown["assumptions"] = ", ".join(entry["assumptions"])
    for label, value in shown.items():
        for i, text in enumerate(value if isinstance(value, list) else [value] if value else []):
            start = f"  {'' if i else label:14}"
            lines += textwrap.wrap(text, 100, initial_indent=start, subsequent_indent=" " * 18)
    return "\n".join(lines)
