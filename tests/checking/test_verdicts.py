from fractions import Fraction

import pytest
from sympy import Eq, Piecewise, Rational, oo

from queueproof.checking.claims import Fault, Statement, equal
from symbolic.paths import Path, Scales, Tends, eps, falls, rises
from symbolic.proof import Derivation


def outcome(result):
    return f"{result.verdict}/{result.evidence}"


def test_a_true_formula_is_proved_and_agrees_with_the_oracle(mm1):
    result = mm1.verdict(equal(mm1.wait, mm1.true), settings={"digits": 200})
    assert (outcome(result), result.agreement, result.assumes) == ("holds/proved", 200, ["PASTA"])


def test_without_a_proof_it_is_only_numeric(mm1):
    assert outcome(mm1.verdict(equal(mm1.wait, mm1.true), proof=None)) == "holds/numeric"


def test_the_verdict_on_record_plays_no_part(mm1):
    result = mm1.verdict(equal(mm1.wait, mm1.true), record="fails/proved")
    assert result.verdict == "holds"
    assert result.surprises


def test_wait_confused_with_sojourn_has_a_small_exact_counterexample(mm1):
    result = mm1.verdict(equal(mm1.wait, 1 / (mm1.mu - mm1.lam)))
    at = {name: Fraction(value) for name, value in result.counterexample.at.items()}
    assert outcome(result) == "fails/proved"
    assert 0 < at["lam"] < at["mu"]
    assert all(x.numerator + x.denominator <= 5 for x in at.values())


def test_an_error_in_the_last_digits_is_found_and_shown(mm1):
    result = mm1.verdict(equal(mm1.wait, mm1.true * (1 + Rational(1, 10**29))))
    assert result.verdict == "fails"
    assert result.counterexample.left != result.counterexample.right


def test_an_error_beyond_the_digits_asked_is_not_proved(mm1):
    result = mm1.verdict(equal(mm1.wait, mm1.true * (1 + Rational(1, 10**200))))
    assert outcome(result) != "holds/proved"


def test_a_fault_in_one_regime_is_found(mm1):
    heavy = Piecewise((1, mm1.lam > mm1.mu * Rational(9, 10)), (0, True))
    assert mm1.verdict(equal(mm1.wait, mm1.true + heavy)).verdict == "fails"


def test_a_correction_is_checked_too(mm1):
    for corrected, verdict in ((mm1.true, "holds"), (2 * mm1.true, "fails")):
        fault = Fault("misprint", "", "", [equal(mm1.wait, corrected)], "")
        result = mm1.verdict(equal(mm1.wait, -mm1.true), fault=fault, record="fails/proved")
        assert result.correction_verdict == verdict
        assert result.surprises == (verdict == "fails")


def test_a_proof_of_a_special_case_proves_nothing(mm1):
    def narrow():
        d = Derivation("Light traffic only", [mm1.lam > 0, 2 * mm1.lam < mm1.mu])
        d.solve("", [d.cite("PASTA", "", Eq(mm1.wait / mm1.true, 1))], [mm1.wait])
        return d

    assert outcome(mm1.verdict(equal(mm1.wait, mm1.true), proof=narrow)) == "holds/numeric"


def test_citing_the_claim_is_no_proof(mm1):
    def circular():
        d = Derivation("Circular", [mm1.lam > 0, mm1.lam < mm1.mu])
        d.cite("the claim", "", equal(mm1.wait, mm1.true))
        return d

    assert outcome(mm1.verdict(equal(mm1.wait, mm1.true), proof=circular)) == "holds/numeric"


def test_a_gap_rules_out_proved(mm1):
    assert outcome(mm1.verdict(mm1.wait > 0, gap="the rest")) == "holds/numeric"


def test_an_empty_sample_confirms_nothing(mm1):
    statement = Statement(mm1.wait > 0, given=[mm1.mu > 100])
    assert outcome(mm1.verdict(statement)) == "open/none"


def test_a_formula_at_odds_with_the_oracle_leaves_the_claim_open(mm1):
    result = mm1.verdict(equal(mm1.wait, mm1.true), formula=mm1.lam)
    assert result.verdict == "open"
    assert "disagree" in result.notes[0]


def test_a_strict_bound_that_is_an_equality_fails(mm1):
    assert mm1.verdict(mm1.wait <= mm1.true).verdict == "holds"
    assert mm1.verdict(mm1.wait < mm1.true).verdict == "fails"


def test_a_witness_must_be_one(mm1):
    def exists(that):
        return outcome(mm1.verdict(Statement(that, exists=True, also=[{"lam": 9, "mu": 10}])))

    assert (exists(mm1.wait > Rational(1, 2)), exists(mm1.wait < 0)) == (
        "holds/proved",
        "open/none",
    )


def along_light_traffic(mm1):
    path = Path("lam -> 0", "", {mm1.lam: eps * mm1.lam})
    first = mm1.lam / mm1.mu**2
    return [
        (
            Tends(mm1.wait / mm1.lam, path, 1 / mm1.mu**2),
            Tends(mm1.wait / mm1.lam, path, 1 / mm1.mu),
        ),
        (Tends(mm1.wait, path, eps * first, 2), Tends(mm1.wait, path, eps * first, 3)),
        (Tends(1 / mm1.wait, path, oo), Tends(1 / mm1.wait, path, -oo)),
        (Scales(mm1.wait, path, 1), Scales(mm1.wait, path, 2)),
        (falls(mm1.wait, path), rises(mm1.wait, path, strictly=False)),
    ]


@pytest.mark.parametrize("kind", range(5))
def test_statements_along_a_path(mm1, kind):
    true, false = along_light_traffic(mm1)[kind]
    result = mm1.verdict(true, settings={"mutate": True})
    assert outcome(result) == "holds/proved"
    assert result.mutants == result.caught > 0
    assert outcome(mm1.verdict(false)) == "fails/proved"


def test_mutants_of_a_formula_are_caught(mm1):
    result = mm1.verdict(equal(mm1.wait, mm1.true), settings={"mutate": True})
    assert result.mutants == result.caught == 4


def test_a_check_that_cannot_fail_lets_a_mutant_survive(mm1):
    path = Path("lam -> 0", "", {mm1.lam: eps * mm1.lam})
    blunt = Statement(Tends(mm1.wait, path, 0), rate=-1)
    result = mm1.verdict(blunt, settings={"mutate": True})
    assert result.caught < result.mutants
    assert result.surprises
