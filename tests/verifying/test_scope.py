"""A toy model with every kind of parameter, whose proofs and oracles are deliberately partial."""

import math
from fractions import Fraction
from functools import cache

import pytest
from mpmath import mpf
from sympy import Eq, Symbol

import queueproof as qp
from numeric_checks.methods.precision import Estimate, to_mpf
from queueproof.checking.claims import Statement
from queueproof.checking.draws import between
from queueproof.checking.model import Model, Parameter, Quantity, one_of, positive
from queueproof.inputs.numbers import is_infinity, read_integer
from queueproof.verifying import decide, hunt
from queueproof.verifying.clock import TooCostly, within
from symbolic.proof import Derivation
from symbolic.terms import unknown

x, policy = Symbol("x", positive=True), Symbol("policy")
cap = Symbol("cap", integer=True, positive=True)
KINKED, ROUGH, MISTAKEN = (unknown(name, name, [x]) for name in ("kinked", "rough", "mistaken"))
CAPPED, WAIT = unknown("capped", "c", [x, cap]), unknown("wait", "w", [x], policy)


@cache
def lemma(fact, *given):
    def derivation():
        d = Derivation("A case", given)
        d.cite("the toy", "By definition.", fact)
        return d

    return derivation


def read_cap(value, name):
    return math.inf if is_infinity(value) else read_integer(value, name, 1)


TOY = Model(
    "toy",
    "",
    "",
    "",
    [Parameter("x", "", positive, "2/7"), Parameter("cap", "", read_cap, "3", "3")],
    [
        Quantity(
            KINKED,
            "",
            lambda x: min(x, 1),
            proofs=[lemma(Eq(KINKED, x), x < 1), lemma(Eq(KINKED, 1), x > 1)],
        ),
        Quantity(ROUGH, "", lambda x: Estimate(to_mpf(x), to_mpf(x) * mpf("1e-11"))),
        Quantity(MISTAKEN, "", lambda x: x, lambda _: 2 * x),
        Quantity(
            CAPPED,
            "",
            lambda x, cap: 0 if cap == math.inf else x,
            proofs=[lemma(Eq(CAPPED, x))],
        ),
        Quantity(
            WAIT,
            "",
            lambda x, policy: x if policy == "fcfs" else 2 * x,
            arguments=[Parameter("policy", "", one_of("fcfs", "lcfs"), "fcfs")],
            proofs=[lemma(Eq(WAIT.at(policy="fcfs"), x))],
        ),
    ],
    regimes={"any": lambda rng: {"x": between(0, 3)(rng)}},
)


def test_cases_that_leave_a_gap_are_no_proof(judge):
    result = judge(TOY, "kinked <= 1")
    assert (result.verdict, result.evidence) == ("holds", "numeric")
    assert result.notes[0] == "It is proved where x < 1; and where x > 1."
    assert judge(TOY, "kinked <= 1", "x != 1").evidence == "proved"


def test_a_proof_over_the_integers_does_not_cover_inf(judge):
    assert judge(TOY, "capped == x").counterexample.at["cap"] == "inf"
    assert judge(TOY, "capped <= x").evidence == "numeric"
    assert judge(TOY, "capped == x", "cap < inf").evidence == "proved"


def test_a_choice_left_out_ranges_over_all_its_values(judge):
    result = judge(TOY, "wait == x")
    assert (result.counterexample.at["policy"], result.evidence) == ("lcfs", "numeric")
    assert judge(TOY, "wait >= x").evidence == "numeric"
    assert judge(TOY, "wait(policy=fcfs) == x").evidence == "proved"
    assert judge(TOY, "wait == x", "policy == fcfs").evidence == "proved"
    with pytest.raises(qp.InputError, match="policy is not a number"):
        judge(TOY, "wait > policy")


def test_an_oracle_of_ten_digits_confirms_no_more(judge):
    result = judge(TOY, "rough == x")
    assert (result.verdict, result.agreement) == ("open", 10)
    assert judge(TOY, "rough == x", digits=10).verdict == "holds"
    assert judge(TOY, "rough == x*(1 + 1e-25)", digits=10).verdict == "open"
    assert judge(TOY, "rough == x*(1 + 1e-6)").verdict == "fails"


@pytest.mark.parametrize("statement", ["mistaken == x", "mistaken == 2*x"])
def test_a_formula_that_its_oracle_contradicts_gives_no_verdict(judge, statement):
    result = judge(TOY, statement)
    assert result.verdict == "open" and "disagree" in result.notes[0]


def test_a_gap_too_small_to_see_is_no_counterexample(judge):
    assert judge(TOY, "1 - exp(-1/kinked) < 1").verdict == "holds"


def test_claims_can_use_the_hunt():
    assert hunt(Statement(KINKED < 1), TOY)["x"] == Fraction(1)
    assert decide(Statement(KINKED < 1, given=[x < 1]), TOY).evidence == "proved"


def test_a_computation_without_end_is_stopped():
    with pytest.raises(TooCostly), within(0.05):
        while True:
            pass
