"""The commands and the Python interface, as scripts rely on them."""

import json
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy
from mpmath import mp, mpf

import queueproof as qp
from queueproof import papers

PAPER = "fluctuating-load"
RATES = {"lam_l": "0.1", "lam_h": "1.1", "mu_l": "1", "mu_h": "1", "alpha_l": "1", "alpha_h": "1"}
MEAN = "1.76924428465247298327990623035505634830283091503713661171841"


def words(**changes):
    return [f"{name}={value}" for name, value in (RATES | changes).items() if value is not None]


@pytest.mark.parametrize("route", [[], ["--oracle"]])
def test_eval_prints_the_number_alone(cli, route):
    assert cli("eval", PAPER, "mean_jobs", *words(), "--digits", 60, *route) == (0, f"{MEAN}\n", "")


def test_eval_json(cli):
    _, out, _ = cli("eval", PAPER, "mean_jobs", *words(), "--digits", 5, "--json")
    assert json.loads(out) == {"value": "1.7692", "digits": 5}


def test_ten_thousand_digits_agree_between_formula_and_oracle(cli):
    derived, computed = (
        cli("eval", PAPER, "mean_jobs", *words(), "--digits", 10_000, *route)[1]
        for route in ([], ["--oracle"])
    )
    assert derived == computed
    assert len(derived) == 10_002


def test_names_may_be_typed_as_in_the_paper(cli):
    typed = ["λ_L=0.1", r"\lambda_h=11/10", "μ_L=1", "mu_H=1e0", "α_l=1", "alpha_h=1"]
    assert cli("eval", PAPER, "mean_jobs", *typed, "--digits", 60)[1].strip() == MEAN


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["eval", PAPER, "mean_jobs", *words(lam_h=2)], "unstable"),
        (["eval", PAPER, "mean_jobs", *words(mu_h=None)], "needs a value for mu_h"),
        (["eval", PAPER, "mean_jobs", *words(mu_h=None, nu_h=1)], "did you mean mu_h"),
        (["eval", PAPER, "mean_jobs", *words(lam_l=-1)], "lam_l must not be negative"),
        (["eval", PAPER, "mean_jobs", *words(lam_l="0,5")], "decimal comma"),
        (["eval", PAPER, "mean_jobs", *words(), "λ_l=1"], "given twice"),
        (["eval", PAPER, "mean_jobs", *words(), "--digits", 10**9], "digits must be between"),
        (["eval", PAPER, "mean_job", *words()], "did you mean mean_jobs"),
        (["eval", PAPER, "pmf", *words(n="1/2")], "n must be an integer"),
        (["eval", PAPER, "r", *words(lam_h=1)], "other than 1"),
        (["eval", "fluctuating-lod", "idle"], "did you mean fluctuating-load"),
        (["check", f"{PAPER}/thm-4.88"], "unknown claim"),
        (["check", f"{PAPER}/thm-4.8", "--digits", 0], "digits must be between"),
        (["check", f"{PAPER}/thm-4.8", "--at", "lam_h=100"], "unstable"),
        (["check", f"{PAPER}/thm-4.8", "--jobs", 0], "jobs must be"),
        (["check", f"{PAPER}/thm-4.8", "--timeout", -1], "timeout must be"),
        (["derive", f"{PAPER}/thm-4.8", "--format", "pdf"], "unknown format"),
        (["show", "thm-4.8.a"], f"did you mean {PAPER}/thm-4.8.a"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(cli, arguments, cause):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert cause in err


def test_a_stem_selects_its_parts_and_no_others(cli):
    claims = json.loads(cli("list", f"{PAPER}/thm-4.8", f"{PAPER}/thm-4.1*", "--json")[1])["claims"]
    assert [claim["id"].split("/")[1] for claim in claims] == ["thm-4.8.a", "thm-4.8.b", "thm-4.10"]


def test_list_of_a_paper_has_its_parameters_and_quantities(cli):
    out = cli("list", PAPER)[1]
    assert all(word in out for word in ("alpha_h", "mean_jobs_star", "conj-7.4"))


def test_show_gives_the_record_and_the_correction(cli):
    out = cli("show", f"{PAPER}/thm-4.4.b")[1]
    assert "fails, proved" in out
    assert "rises as switching slows" in out


def test_formula_and_oracle_agree_to_1000_digits(cli):
    status, out, _ = cli("check", f"{PAPER}/thm-4.8", "--digits", 1000, "--json", "--jobs", 1)
    found = [(c["verdict"], c["evidence"], c["agreement"]) for c in json.loads(out)["claims"]]
    assert (status, found) == (0, [("holds", "proved", 1000)] * 2)


def test_a_known_erratum_is_no_failure_but_a_changed_verdict_is(cli, monkeypatch):
    assert cli("check", f"{PAPER}/def-4.2")[0] == 0
    claims = papers.load_claims(PAPER)
    monkeypatch.setitem(claims, "def-4.2", replace(claims["def-4.2"], record="holds/proved"))
    assert cli("check", f"{PAPER}/def-4.2")[0] == 1


def test_a_time_out_is_undecided(cli):
    status, out, _ = cli("check", f"{PAPER}/thm-7.2", "--digits", 10_000, "--timeout", 0.01)
    assert status == 3
    assert "timed out" in out


def test_three_witnesses_at_a_point():
    [result] = qp.check(f"{PAPER}/eq-4.36", at=RATES, digits=20)
    for values in result.values:
        assert values.stated == values.derived == values.oracle is not None


def test_results_do_not_depend_on_the_number_of_workers():
    one, two = (qp.check(f"{PAPER}/eq-3.*", f"{PAPER}/def-4.2", jobs=jobs) for jobs in (1, 2))
    assert [replace(x, seconds=0) for x in one] == [replace(x, seconds=0) for x in two]


def test_a_float_means_its_decimal_and_the_callers_precision_is_kept():
    with mp.workdps(7):
        value = qp.evaluate(PAPER, "mean_jobs", digits=58, **RATES | {"lam_l": 0.1, "lam_h": 1.1})
        assert mp.dps == 7
    with mp.workdps(70):
        assert abs(value - mpf(MEAN)) < 1e-57


def test_threads_do_not_share_a_precision():
    values = []

    def work(digits):
        found = [
            qp.evaluate(PAPER, "mean_jobs", digits=digits, oracle=True, **RATES) for _ in range(20)
        ]
        values.extend(found if digits > 50 else [])

    threads = [threading.Thread(target=work, args=[digits]) for digits in (2, 60, 3, 70)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert {mp.nstr(value, 60) for value in values} == {MEAN}


def test_a_formula_carries_its_root():
    formula = qp.formula(PAPER, "mean_jobs")
    assert {str(x) for x in formula.free_symbols} == RATES.keys()
    exact = {name: sympy.Rational(Fraction(value)) for name, value in RATES.items()}
    assert str(formula.subs(exact).evalf(60)) == MEAN


def test_derive_writes_the_committed_pages_and_nothing_else(cli, tmp_path, request):
    assert cli("derive", f"{PAPER}/thm-3.5", "--out", tmp_path)[0] == 0
    written = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert tmp_path / PAPER / "thm-3.5.md" in written
    for path in written:
        committed = request.config.rootpath / "derivations" / path.relative_to(tmp_path)
        assert path.read_bytes() == committed.read_bytes()


def test_notation_comes_in_one_order_whatever_the_hashes():
    program = """
from sympy import And, Equivalent, Max, Or, Symbol
from symbolic.terms import Defined
from symbolic.typeset import defining_statements
x = [Defined(name, name, Symbol("y") + i) for i, name in enumerate("abcdefgh")]
print(defining_statements([Equivalent(x[0] > 0, And(x[1] > 0, x[2] > 0), x[3] > 0)]))
print(defining_statements([Or(x[4] > 0, x[5] > 0), Max(x[6], x[7])]))
"""
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "1234"
    }
    assert len(printed) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    qp.derive(f"{PAPER}/thm-3.*", f"{PAPER}/def-4.2", out=tmp_path, format="tex")
    compile_it = ["pdflatex", "-halt-on-error", f"{PAPER}.tex"]
    assert subprocess.run(compile_it, cwd=tmp_path / PAPER, capture_output=True).returncode == 0


def test_lab_overwrites_nothing(cli, tmp_path):
    assert cli("lab", tmp_path, "--copy-only")[0] == 0
    edited, removed, *_ = sorted(tmp_path.rglob("*.ipynb"))
    edited.write_text("mine")
    removed.unlink()
    cli("lab", tmp_path, "--copy-only")
    assert (edited.read_text(), removed.exists()) == ("mine", True)
