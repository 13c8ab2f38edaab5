"""What every paper must satisfy."""

import re
from pathlib import Path

import pytest
from mpmath import mp, mpf

import queueproof as qp
from queueproof.papers import PAPERS, load_claims, load_model

ROOT = Path(__file__).resolve().parents[1]
pytestmark = pytest.mark.parametrize("paper", PAPERS)


def test_claims_are_declared_in_full(paper):
    claims = load_claims(paper)
    for claim in claims.values():
        assert bool(claim.statements) != bool(claim.unchecked), claim.id
        assert bool(claim.fault) == (claim.recorded_verdict == "fails"), claim.id
        assert not claim.fault or claim.fault.corrected, claim.id
        assert set(claim.uses) <= claims.keys(), claim.id


def test_every_listed_claim_and_quantity_is_there(paper, reference_text):
    page = reference_text(f"claims/{paper}.md")
    quantities, claims = (
        re.findall(r"^\| ([^|]+) \|", page.split(f"## {title}\n")[1].split("\n## ")[0], re.M)[1:]
        for title in ("Quantities", "Claims")
    )
    assert set(claims) <= load_claims(paper).keys()
    names = {name.strip(" `") for row in quantities for name in row.split(",")}
    assert names <= load_model(paper).public.keys()


@pytest.mark.parametrize("oracle", [False, True], ids=["formula", "oracle"])
def test_reference_values_agree_to_all_their_digits(paper, oracle, reference_rows):
    for row in reference_rows(paper):
        if row["value"] is None:
            with pytest.raises(qp.InputError):
                qp.evaluate(paper, row["quantity"], oracle=oracle, **row["params"])
            continue
        digits = row["digits"]
        value = qp.evaluate(paper, row["quantity"], digits=digits, oracle=oracle, **row["params"])
        with mp.workdps(digits + 10):
            assert abs(value - mpf(row["value"])) <= abs(value) * mpf(10) ** (1 - digits), row


def test_notebooks_walk_through_every_numbered_result(paper):
    prose = "".join(path.read_text() for path in (ROOT / "notebooks" / paper).glob("*.py"))
    for name in load_claims(paper):
        if re.match("thm|lem|cor|conj|prop|claim", name):
            assert f"`{name}`" in prose or f"`{paper}/{name}`" in prose, name


def test_committed_pages_show_the_verdicts_on_record(paper):
    index = (ROOT / "derivations" / paper / "README.md").read_text()
    rows = re.findall(r"^\| \[(.+?)\]\(.*\| (\w+) \| (\w+) \|$", index, re.M)
    on_pages = {name.replace("\\", ""): f"{verdict}/{evidence}" for name, verdict, evidence in rows}
    assert on_pages == {name: claim.record for name, claim in load_claims(paper).items()}


def test_no_formula_on_a_page_is_too_long_to_read(paper):
    pages = list((ROOT / "derivations" / paper).rglob("*.md"))
    assert pages
    for page in pages:
        formulas = re.findall(r"```math\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
        assert all(formula.count("\n") < 15 for formula in formulas), page.name
