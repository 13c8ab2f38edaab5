"""Statements whose truth is known, as a referee would type them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import queueproof as qp

MM1 = Path(__file__).resolve().parents[2] / "examples" / "mm1.toml"
LOAD = "fluctuating-load"
SINGLE = ["batch_l == 1", "batch_h == 1"]


def point_of(result):
    return {name: Fraction(value) for name, value in result.counterexample.at.items()}


def test_a_counterexample_is_small_and_can_be_checked_by_eval(judge):
    result = judge(LOAD, "mean_jobs == A/(1 - A)")
    assert (result.verdict, result.evidence) == ("fails", "proved")
    assert all(x.numerator + x.denominator <= 6 for x in point_of(result).values())
    value = qp.evaluate(LOAD, "mean_jobs", **result.counterexample.at)
    assert float(value) == pytest.approx(float(Fraction(result.counterexample.left)))


@pytest.mark.parametrize("error", ["1e-25", "1e-40", "exp(-1000)", "(lam/mu)^5000"])
def test_a_tiny_error_is_caught_whatever_the_digits_asked(judge, error):
    result = judge(MM1, f"E(n) == lam/(mu - lam) + {error}", digits=5)
    assert (result.verdict, result.evidence) == ("fails", "proved")
    assert result.counterexample.left != result.counterexample.right


def test_a_formula_wrong_only_in_overload_fails_there(judge):
    at = point_of(judge(LOAD, "mean_jobs <= p_l*L/(1 - L) + p_h*H/(1 - H)", *SINGLE, "L < H"))
    assert at["lam_h"] > at["mu_h"]


def test_a_bound_that_fails_only_in_heavy_traffic_fails_there(judge):
    at = point_of(judge(MM1, "E(n) <= 1e9"))
    assert 10**9 < at["lam"] / (at["mu"] - at["lam"]) < 10**13


def test_a_bound_that_fails_only_at_equality_fails_there(judge):
    at = point_of(judge(MM1, "(E(n) - 37/101)^2 > 0"))
    assert at["lam"] / at["mu"] == Fraction(37, 138)


def test_a_narrow_bump_is_found(judge):
    result = judge(MM1, "E(n) >= 2*exp(-1e8*(lam - 3.7)^2 - 1e8*(mu - 11.3)^2)")
    assert result.counterexample.at == {"lam": "37/10", "mu": "113/10"}


def test_a_shallow_dip_is_found_by_descent(judge):
    # x - 7 log x is least at x = 7, where it is -6.62137104338...
    at = point_of(judge(MM1, "E(n) + 6.621371 >= 7*log(E(n))"))
    assert at["lam"] / at["mu"] == pytest.approx(7 / 8, abs=1e-4)


def test_a_free_argument_is_tried_at_zero_and_far_out(judge):
    assert judge(LOAD, "tail_l < 1", *SINGLE).counterexample.at["n"] == "0"
    fixed = ["lam_l == 99/100", "lam_h == 99/100", "mu_l == 1", "mu_h == 1", *SINGLE]
    assert int(judge(LOAD, "tail_l > 1e-12", *fixed).counterexample.at["n"]) >= 2750


def test_a_thin_region_is_entered(judge):
    at = point_of(judge(MM1, "E(n) < 2", "1 < lam < 1 + 1e-30", "abs(mu - 3/2) < 1e-40"))
    assert 1 < at["lam"] < 1 + Fraction(1, 10**30)
    at = point_of(judge(MM1, "E(n) < 2", "abs(exp(lam) - 7) < 1e-12"))
    assert at["lam"] == pytest.approx(1.9459101490553133, abs=1e-12)


def test_equalities_are_solved_even_if_irrational_or_about_a_quantity(judge):
    at = point_of(judge(MM1, "E(n) < 1/2", "lam + mu == 3", "mu - lam == 1"))
    assert at == {"lam": 1, "mu": 2}
    at = point_of(judge(MM1, "E(n) < 3", "E(n) == 3"))
    assert at["lam"] / at["mu"] == Fraction(3, 4)
    result = judge(MM1, "E(n) < 2", "lam == 1", "mu^2 == 2")
    assert result.counterexample.at["mu"].startswith("1.41421356237309504880")


@pytest.mark.parametrize(
    ("model", "statement", "where"),
    [
        (MM1, "E(n) > 0", ["lam > mu"]),
        (MM1, "E(n) > 0", ["lam == 1", "lam == 2"]),
        (MM1, "E(n)/(mu - 2*lam) > 0", ["mu == 2*lam"]),
        (LOAD, "chi < 1", ["mu_h == 0"]),
        (LOAD, "idle < 1", ["lam_l > mu_l", "lam_h > mu_h"]),
    ],
)
def test_conditions_that_nothing_satisfies_are_an_error(judge, model, statement, where):
    with pytest.raises(qp.InputError, match="nothing satisfies"):
        judge(model, statement, *where)


def test_a_pole_is_left_out_but_a_complex_value_is_a_counterexample(judge):
    result = judge(MM1, "E(n)*(mu - 2*lam)/(mu^2 - 2*lam*mu) == lam/(mu*(mu - lam))")
    assert result.evidence == "proved" and result and "division by zero" in result.notes[0]
    assert judge(MM1, "E(n) >= sqrt(1 - 2*lam/mu)*lam/mu").counterexample.right == "undefined"


def test_the_high_phase_is_proved_to_hold_more_jobs(judge):
    result = judge(LOAD, "mean_jobs_h >= mean_jobs_l", *SINGLE, "L < H")
    assert (result.verdict, result.evidence) == ("holds", "proved")
    assert "global balance" in result.assumes


def test_a_parameter_with_a_default_is_varied_and_the_output_says_so(judge):
    result = judge(LOAD, "mean_jobs == A/(1 - A)", "lam_l == lam_h", "mu_l == mu_h")
    assert {"batch_l", "batch_h"} & result.counterexample.at.keys()
    assert '--where "batch_l == 1"' in result.notes[0] and "batch_l" in result.covers


def test_plain_pasted_and_latex_read_alike():
    texts = ["E(n) == lam/(mu - lam)", "E(n) = λ/(μ − λ)", r"E[n] = \frac{\lambda}{\mu - \lambda}"]
    assert {qp.verify(MM1, text, jobs=1).read_as for text in texts} == {texts[0]}


def test_a_definition_hides_an_abbreviation_but_not_a_parameter():
    assert qp.verify(LOAD, "idle >= A", let={"A": 2}, jobs=1).read_as == "idle >= 2"
    with pytest.raises(qp.InputError, match="lam is a parameter"):
        qp.verify(MM1, "E(n) > 0", let="lam=1")


def test_the_command_has_the_promised_keys_and_statuses(cli):
    status, out, _ = cli("verify", MM1, "E(n) == rho", "--let", "rho=lam/mu", "--json")
    assert status == 1
    found = json.loads(out)
    assert (found["verdict"], found["evidence"]) == ("fails", "proved")
    assert found["read_as"] == "E(n) == lam/mu"
    assert found["counterexample"]["at"] == {"lam": "1", "mu": "2"}
    assert (found["counterexample"]["left"], found["counterexample"]["right"]) == ("1", "1/2")
    status, out, _ = cli("verify", MM1, "E(n) >= lam/mu")
    assert status == 0 and "holds (proved)" in out
    status, out, err = cli("verify", MM1, "E(n) >= lamm/mu")
    assert (status, out) == (2, "") and "did you mean lam?" in err
    status, out, _ = cli("verify", LOAD, "var_jobs >= 0", "--timeout", "0.01", "--json")
    assert (status, json.loads(out)["verdict"]) == (3, "open")


def test_the_number_of_workers_changes_nothing():
    first, second = (qp.verify(MM1, "E(n) <= 1e3*lam/mu", seed=5, jobs=k) for k in (1, 3))
    assert first == second and not first
    assert r"\frac{1000 \lambda}{\mu}" in first._repr_markdown_()


def test_the_numbers_in_a_job_law_are_varied(judge):
    where = ["generator == -1,1;2,-2", "mu == 2,4"]
    result = judge("service-variability", "service_mean <= 4000", *where)
    assert Fraction(result.counterexample.left) > 4000


def test_a_rate_that_is_not_used_as_a_number_may_vary_in_time(judge):
    linear = "fluid_queue(t=2*t) - fluid_queue == fluid_queue - q0"
    where = ["fluid_queue(t=2*t) > 0", "fluid_queue > 0"]
    at = judge("processor-sharing", linear, *where).counterexample.at
    assert "t" in at["lam"] + at["mu"]
    assert judge("processor-sharing", "fluid_sojourn >= x", "lam > mu").evidence == "proved"
