"""A model file works wherever a paper does."""

import json
from pathlib import Path

import pytest
import sympy as sp
from mpmath import mp, mpf

import queueproof as qp
from queueproof.checking.verdicts import judge
from queueproof.models.file_model import FileModel
from queueproof.papers import load_claims, load_model

EXAMPLES = Path(__file__).parents[2] / "examples"
NUMERIC = {"disasters", "infinite-servers", "retrial"}
QUEUE = """
parameters = ["lam", "mu"]
state = { n = "0..inf" }
transition = [
  { rate = "lam", set = { n = "n + 1" } },
  { when = "n > 0", rate = "mu", set = { n = "n - 1" } },
]
"""


@pytest.fixture
def written(tmp_path):
    """Writes a model file with these claims, each a statement or a table."""

    def write(*claims, text=QUEUE):
        for claim in claims:
            entries = {"that": claim} if isinstance(claim, str) else claim
            text += "[[claim]]\n" + "".join(f"{k} = '{v}'\n" for k, v in entries.items())
        path = tmp_path / "queue.toml"
        path.write_text(text)
        return path

    return write


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_claims_of_the_examples_hold(path, monkeypatch):
    monkeypatch.setattr(FileModel, "hunt", lambda *_: None)  # it takes seconds for each claim
    for claim in load_claims(path).values():
        result = judge(claim, load_model(path))
        evidence = "numeric" if path.stem in NUMERIC else "proved"
        assert (result.verdict, result.evidence, result.agreement) == ("holds", evidence, 30)


def test_a_quantity_has_the_same_value_by_formula_and_by_oracle(cli):
    command = "eval", EXAMPLES / "setup.toml", "E(n)/λ", "lam=1", "mu=2", "gamma=3", "--digits=5"
    assert cli(*command)[:2] == cli(*command, "--oracle")[:2] == (0, "1.3333\n")


def test_the_formula_of_a_quantity_is_derived():
    lam, mu, gamma = sp.symbols("lam mu gamma")
    found = qp.formula(EXAMPLES / "setup.toml", "E(n)")
    assert sp.cancel(found - lam / (mu - lam) - lam / gamma) == 0


def test_the_formula_with_a_cubic_root_gives_the_value_of_the_paper():
    rates = {"lam_l": "2/7", "mu_l": "5/6", "alpha_l": "1/3"}
    rates |= {"lam_h": "13/10", "mu_h": "6/5", "alpha_h": "3/4"}
    found = qp.formula(EXAMPLES / "fluctuating-load.toml", "E(n)", **rates).evalf(40)
    with mp.workdps(40):
        paper = qp.evaluate("fluctuating-load", "mean_jobs", digits=40, **rates)
        assert abs(mpf(str(found)) / paper - 1) < 1e-38


def test_an_unstable_chain_has_no_value(written):
    for lam in (1, 2):
        with pytest.raises(qp.InputError, match=r"unstable.*lam < mu"):
            qp.evaluate(written(), "E(n)", lam=lam, mu=1)


def test_a_file_that_was_edited_is_read_again(written):
    assert qp.evaluate(written(), "E(n)", lam=1, mu=2) == 1
    faster = written(text=QUEUE.replace('rate = "mu"', 'rate = "mu + 1"'))
    assert qp.evaluate(faster, "E(n)", lam=1, mu=2) == 0.5


def test_a_false_claim_fails_with_an_exact_counterexample(cli, written):
    status, out, _ = cli("check", written("E(n) == lam/mu"), "--json", "--jobs=1")
    [claim] = json.loads(out)["claims"]
    assert (status, claim["verdict"], claim["evidence"]) == (1, "fails", "proved")
    lam, mu = (sp.Rational(claim["counterexample"]["at"][name]) for name in ("lam", "mu"))
    assert sp.Rational(claim["counterexample"]["left"]) == pytest.approx(lam / (mu - lam))


def test_a_claim_that_fails_only_in_a_corner_is_caught(written):
    [result] = qp.check(written("E(n) < 1e20"), jobs=1)
    assert result.verdict == "fails"


def test_a_formula_is_proved_where_it_has_a_value(written):
    finite = QUEUE.replace("0..inf", "0..3").replace(
        '{ rate = "lam"', '{ when = "n < 3", rate = "lam"'
    )
    [result] = qp.check(written("P(n == 0) == (1 - lam/mu)/(1 - (lam/mu)^4)", text=finite), jobs=1)
    assert (result.verdict, result.evidence) == ("holds", "proved")


def test_a_claim_about_the_parameters_alone_follows_from_stability(written):
    [result] = qp.check(written("lam/mu < 1"), jobs=1)
    assert (result.verdict, result.evidence) == ("holds", "proved")


def test_the_three_witnesses_agree_at_a_point_and_mutants_are_caught(written):
    path = written("E(n) == lam/(mu - lam)")
    [result] = qp.check(path, at={"lam": 3, "mu": 4}, mutate=True, jobs=1)
    [values] = result.values
    assert {sp.Rational(x) for x in (values.stated, values.derived, values.oracle)} == {3}
    assert result.caught == result.mutants > 0


@pytest.mark.parametrize(
    ("text", "where", "cause"),
    [
        (QUEUE, "lam > mu", "never stable"),
        (QUEUE, "lam < 1, lam > 2", "no positive parameters satisfy"),
        (QUEUE.replace('rate = "lam"', 'rate = "lam - mu"'), "lam < mu", "is negative"),
        (QUEUE.replace('rate = "lam"', 'rate = "(n + 1)*(lam + mu)"'), "True", "every point tried"),
    ],
)
def test_a_claim_about_no_chain_at_all_is_bad_input(cli, written, text, where, cause):
    path = written({"that": "E(n) > 0", "where": where}, text=text)
    status, _, error = cli("check", path, "--jobs=1")
    assert status == 2
    assert cause in error


def test_claims_are_listed_and_selected_by_name(cli):
    path = EXAMPLES / "mm1.toml"
    ids = [x["id"] for x in json.loads(cli("list", path, "--json")[1])["claims"]]
    assert ids[0] == f"{path}/mean number of jobs"
    assert "rho^10" in cli("show", ids[2])[1]
    assert cli("show", f"{path}/mean number of job")[0] == 2


def test_a_file_with_no_claims_is_still_derived(written):
    assert "queue/lemmas/the-generating-functions.md" in qp.derive(written(), jobs=1).files


def test_what_a_user_wrote_stays_text_on_the_pages(written):
    name = r"<b>$5</b> \input{x} [a](b)"
    claims = [{"name": x, "that": "P(n > 0) == lam/mu"} for x in (name, name.upper(), "README")]
    path = written(*claims, text=f"title = '{name}'" + QUEUE)
    pages = qp.derive(path, jobs=1).files
    assert sum("Verdict" in page for page in pages.values()) == 3
    prose = "".join(page.split("## Reproduce")[0] for page in pages.values())
    assert "<b>" not in prose
    assert "[a](b)" not in prose
    [document] = qp.derive(path, format="tex", jobs=1).files.values()
    assert not any(r"\input{x}" in x for x in document.splitlines() if "queueproof check" not in x)
