"""The public quantities, their refusals, and the right value of each erratum."""

from fractions import Fraction

import pytest
import sympy as sp
from mpmath import mp, mpf

import queueproof as qp
from queueproof.checking.verdicts import judge
from queueproof.papers import load_claims, load_model
from symbolic.proof import Derivation, Rejected
from symbolic.service_variability import notation, theorem

PAPER = "service-variability"
BASE = {"generator": "-1/1250,1/1250;1/800,-1/800", "mu": "2,4", "sigma": "0.4,1.5"}
SMALL = {"generator": "-1,1;2,-2", "mu": "1,2", "sigma": "2,4"}
ALONE = {"generator": 0, "mu": 1, "sigma": 1, "start": 1}
CHAINS = {
    "one state": {"generator": "0", "mu": "3/2", "sigma": "2/3"},
    "two states": SMALL,
    "cyclic": {"generator": "-2,2,0;0,-1,1;3,0,-3", "mu": "1,2,3/2", "sigma": "2,0,1/2"},
    "absorbing": {"generator": "-2,1,1;0,-1,1;0,0,0", "mu": "1,2,3/2", "sigma": "1/3,1,2"},
    "stiff": {"generator": "-1e12,1e12;1e-9,-1e-9", "mu": "1,3", "sigma": "1e-20,2"},
    "no noise": SMALL | {"sigma": "0,0"},
}
JOB = {"start": 1, "work": "hyperexp:1/3:2:2/3:1/5"}


def agree(a, b, digits):
    with mp.workdps(digits + 10):
        return abs(a - b) <= abs(b) * mpf(10) ** (1 - digits)


@pytest.mark.parametrize("chain", CHAINS.values(), ids=CHAINS)
@pytest.mark.parametrize(
    ("quantity", "arguments"),
    [
        ("service_moment", JOB | {"k": 4}),
        ("service_variance", JOB),
        ("service_cdf", JOB | {"x": "-1/3"}),
        ("end_state", JOB | {"j": 1}),
        ("transform", {"i": 1, "j": 1, "v": "-1/50", "s": "2/3"}),
    ],
)
def test_theorem_1_agrees_with_the_oracle(chain, quantity, arguments):
    model = load_model(PAPER)
    wanted = model.quantity(quantity)
    assert wanted.formula(model.point_for(wanted, chain | arguments)) is not None
    derived, measured = (
        qp.evaluate(PAPER, quantity, digits=40, oracle=oracle, **chain, **arguments)
        for oracle in (False, True)
    )
    assert agree(derived, measured, 40)


@pytest.mark.parametrize("name", ["one state", "two states", "stiff", "no noise"])
@pytest.mark.parametrize("x", ["1e-40", "5/2", "400"])
def test_residues_give_the_distribution(name, x):
    derived, measured = (
        qp.evaluate(PAPER, "service_cdf", oracle=oracle, x=x, **CHAINS[name], **JOB)
        for oracle in (False, True)
    )
    assert agree(derived, measured, 30)


@pytest.mark.parametrize("work", ["det:3", "exp:2", "erlang:3:2", "pareto:11/2:2"])
def test_equation_3_holds_for_every_law(work):
    derived, measured = (
        qp.evaluate(PAPER, "service_moment", digits=15, oracle=oracle, work=work, k=5, **ALONE)
        for oracle in (False, True)
    )
    assert agree(derived, measured, 15)


def test_the_formula_of_the_transform_is_a_function_of_v_and_s():
    formula = qp.formula(PAPER, "transform", i=1, j=1, **SMALL)
    assert formula.subs({sp.Symbol("v"): 0, sp.Symbol("s"): 1}) == sp.Rational(9, 11)


def test_an_unreachable_state_cannot_make_the_transform_diverge():
    chain = {"generator": "0,0;0,0", "mu": "1,100", "sigma": "0,0"}
    assert qp.evaluate(PAPER, "transform", i=1, j=1, v="-1/2", s=1, **chain) == 2


@pytest.mark.parametrize(
    ("quantity", "changes", "cause"),
    [
        ("service_mean", {"generator": "-1,2;2,-2"}, "not a generator"),
        ("service_mean", {"generator": "1,-1;2,-2"}, "not a generator"),
        ("service_mean", {"generator": "-1,1"}, "square"),
        ("service_mean", {"mu": "1,2,3"}, "mismatched sizes"),
        ("service_mean", {"mu": "0,2"}, "mu must be positive"),
        ("service_mean", {"sigma": "-1,2"}, "sigma must not be negative"),
        ("service_mean", {"start": 3}, "out of range"),
        ("end_state", {"j": 3}, "out of range"),
        ("service_mean", {"work": "gamma:2:1"}, "invalid work law"),
        ("service_mean", {"work": "exp"}, "invalid work law"),
        ("service_mean", {"work": "det:-1"}, "invalid work law"),
        ("service_mean", {"work": "hyperexp:1/2:1:1/3:2"}, "add up to 1"),
        ("service_mean", {"work": "erlang:2.5:1"}, "integer"),
        ("service_variance", {"work": "pareto:2:1"}, "infinite moment"),
        ("service_moment", {"work": "pareto:5/2:1", "k": 3}, "infinite moment"),
        ("transform", {"i": 1, "j": 2, "v": "1/2", "s": 1}, "divergent transform"),
        ("transform", {"i": 1, "j": 2, "v": -1, "s": 1}, "divergent transform"),
        ("mean_response", {"lam": 1}, "unstable"),
    ],
)
def test_bad_input_is_refused_by_name(quantity, changes, cause):
    with pytest.raises(qp.InputError, match=cause):
        qp.evaluate(PAPER, quantity, **SMALL | {"start": 1, "work": "exp:1"} | changes)


def test_the_fourth_normal_moment_has_a_factor_6():
    assert qp.evaluate(PAPER, "service_moment", work="det:1", k=4, **ALONE) == 1 + 6 + 3


def test_the_mean_sums_over_end_states():
    mean = qp.evaluate(PAPER, "service_mean", start=1, work="exp:1", **SMALL)
    with mp.workdps(40):
        assert agree(mean, mpf(13) / 11, 30)


def test_the_second_moment_of_table_1_is_not_4_818e4():
    value = qp.evaluate(PAPER, "service_moment", start=1, work="det:100", k=2, **BASE)
    assert mp.nstr(value, 8) == "46843.386"


@pytest.mark.parametrize(
    ("claim", "left", "right"),
    [
        ("eq-3.a", Fraction(1), Fraction(4, 3)),
        ("eq-22", Fraction(27, 22), Fraction(-5, 22)),
        ("eq-23", Fraction(13, 11), Fraction(127, 121)),
        ("sec-5.2-mean", Fraction(4, 79), Fraction(3, 100)),
    ],
)
def test_errata_come_with_their_exact_counterexamples(claim, left, right):
    result = judge(load_claims(PAPER)[claim], load_model(PAPER))
    assert (result.verdict, result.evidence) == ("fails", "proved")
    for shown, value in ((result.counterexample.left, left), (result.counterexample.right, right)):
        assert abs(Fraction(shown) - value) < Fraction(1, 10**25)


def test_theorem_1_is_not_granted_outside_its_strip():
    with pytest.raises(Rejected, match="hypothesis"):
        Derivation("Any v", notation.ENTRY).use(theorem.all_rows())
