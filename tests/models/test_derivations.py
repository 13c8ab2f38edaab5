"""Chains are solved symbolically, and the solutions are proved and agree with the oracle."""

from fractions import Fraction
from random import Random

import pytest
import sympy as sp
from flint import arb

from numeric_checks.methods.precision import working_digits
from queueproof.checking.claims import Statement
from queueproof.checking.proofs import prove
from queueproof.checking.witnesses import Unavailable, Witness
from queueproof.inputs.formulas import read_condition, read_statement
from queueproof.models.file_model import FileModel
from symbolic.enclosures import Singular
from symbolic.proof import Rejected

ARRIVAL, SERVICE = (True, "lam", "n + 1"), ("n > 0", "mu", "n - 1")
CHAINS = {
    "M/M/1": ("lam mu", {}, [ARRIVAL, SERVICE]),
    "M/E3/1": (
        "lam mu",
        {"k": "0..2"},
        [
            ARRIVAL,
            ("n > 0 and k < 2", "3*mu", {"k": "k + 1"}),
            ("n > 0 and k == 2", "3*mu", {"n": "n - 1", "k": "0"}),
        ],
    ),
    "bulk of 3": ("lam mu", {}, [ARRIVAL, ("n > 0", "mu", "max(n - 3, 0)")]),
    "batches both ways": ("lam mu", {}, [(True, "lam", "n + 2"), ("n > 0", "mu", "max(n - 3, 0)")]),
    "pairs": ("lam mu", {"n": "1..inf"}, [(True, "lam", "n + 2"), ("n > 2", "mu", "n - 2")]),
    "one or two": (
        "lam mu p",
        {},
        [(True, "lam*(1 - p)", "n + 1"), (True, "lam*p", "n + 2"), SERVICE],
    ),
    "buffer": ("lam mu K", {}, [("n < K", "lam", "n + 1"), SERVICE]),
    "breakdowns": (
        "lam mu a b",
        {"down": "0..1"},
        [
            ARRIVAL,
            ("n > 0 and down == 0", "mu", "n - 1"),
            ("down == 0", "a", {"down": "1"}),
            ("down == 1", "b", {"down": "0"}),
        ],
    ),
    "working vacations": (
        "lam mu v t",
        {"on": "0..1"},
        [
            ARRIVAL,
            ("n > 0 and on == 0", "v", "n - 1"),
            ("n > 0 and on == 0", "t", {"on": "1"}),
            ("n > 1 and on == 1", "mu", "n - 1"),
            ("n == 1 and on == 1", "mu", {"n": "0", "on": "0"}),
        ],
    ),
}


@pytest.fixture
def model(chain):
    def make(name):
        parameters, ranges, transitions = CHAINS[name]
        return FileModel(chain(*transitions, parameters=parameters, **ranges))

    return make


def cited(model, text, *where):
    that = model.terms(read_statement(text, model.vocabulary))
    where = [read_condition(x, model.vocabulary) for x in where]
    given = model.case(where).hypotheses
    return prove(Statement(that, given=given, proof=model.proof_of(that, where)))


@pytest.mark.parametrize(
    ("name", "left", "right", "where"),
    [
        ("M/M/1", "E(n | n > 0)", "mu/(mu - lam)", []),
        ("M/M/1", "E(0.5^n)", "(mu - lam)/(mu - lam/2)", []),
        ("M/M/1", "E(n)", "1", ["lam/mu == 1/2"]),
        ("M/E3/1", "E(n)", "lam/mu + (2/3)*lam^2/(mu*(mu - lam))", []),
        ("bulk of 3", "E(n)", "P(n > 0)/P(n == 0)", []),
        ("batches both ways", "E(min(n, 3))", "2*lam/mu", []),
        ("pairs", "E(n)", "1 + 2*lam/(mu - lam)", []),
        ("one or two", "P(n > 0)", "lam*(1 + p)/mu", []),
        ("buffer", "P(n == K)", "lam^2/(lam^2 + lam*mu + mu^2)", ["K == 2"]),
        ("breakdowns", "E(n)", "lam*(1 + mu*a/(a + b)^2)/(mu*b/(a + b) - lam)", []),
        (
            "working vacations",
            "P(n == 1, on == 0)/P(n == 0)",
            "(lam + t + v - sqrt((lam + t + v)^2 - 4*lam*v))/(2*v)",
            [],
        ),
    ],
)
def test_a_classical_formula_is_proved(model, name, left, right, where):
    assert "global balance" in cited(model(name), f"{left} == {right}", *where)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("M/M/1", "E(n) == lam/(mu - lam) + 1e-40"),
        ("M/M/1", "E(n) < 1000000"),
        ("M/E3/1", "E(n) == lam/(mu - lam)"),
        ("pairs", "E(n) == 2*lam/(mu - lam)"),
    ],
)
def test_a_false_statement_is_not_proved(model, name, text):
    with pytest.raises(Rejected, match="could not show"):
        cited(model(name), text)


def test_the_stability_condition_comes_from_the_drift(model):
    lam, mu, a, b = sp.symbols("lam mu a b", positive=True)
    assert model("bulk of 3").hypotheses == (lam < 3 * mu,)
    assert model("breakdowns").hypotheses == (a * lam + b * lam < b * mu,)


def test_the_drift_is_not_assumed_negative_where_the_queue_may_never_grow(chain):
    first = ("n == 0", "lam*(1 - p)", "1")
    found = FileModel(chain(first, ("n > 0", "lam", "n + 1"), SERVICE, parameters="lam mu p"))
    stuck = {x: {"lam": 3, "mu": 1, "p": 1}[x.name] for x in found.file.parameters}
    assert all(x.subs(stuck).doit() for x in found.hypotheses)


def test_zeros_that_cannot_be_named_leave_the_conditions_on_the_page(model):
    found = model("batches both ways")
    *_, conditions = derivations = found.derivations()
    assert conditions.title == "The conditions on the boundary probabilities"
    assert any("it has 2 zeros" in step.reason for d in derivations for step in d.steps)
    assert found.quantity("E(n)").formula(found.example) is None


def test_a_large_chain_is_left_to_the_oracle(chain):
    moves = [
        ("n < 5", "lam", "n + 1"),
        ("n > 0 and k < 5", "mu", {"n": "n - 1", "k": "k + 1"}),
        ("k > 0", "nu", {"k": "k - 1"}),
    ]
    found = FileModel(chain(*moves, parameters="lam mu nu", n="0..5", k="0..5"))
    with pytest.raises(Rejected, match="grow past"):
        cited(found, "E(n) > 0")
    assert [d.title for d in found.derivations()] == ["The balance equations"]


def test_a_threshold_far_up_is_solved_by_the_oracle(chain):
    found = FileModel(chain(ARRIVAL, SERVICE, ("n > 3000", "mu", "n - 1"), parameters="lam mu"))
    quantity, point = found.quantity("P(n == 0)"), {"lam": Fraction(1), "mu": Fraction(1)}
    assert quantity.formula(point) is None
    with working_digits(40):  # levels 0 to 3000 are equally likely, and the rest add one more
        assert abs(Witness(found, "oracle").by_oracle(quantity, point) * 3002 - 1) < 1e-30


def random_chain(chain, rng):
    """One or two phases, jumps of up to two levels, an odd boundary, and perhaps a top level."""
    phases, top = rng.choice([1, 2, 2]), rng.choice([None, None, 3])
    moves = []

    def add(when, jump, rate, phase, new):
        level = f"max(n + {jump}, 0)" if jump < 0 else f"min(n + {jump}, {top or 'n + 9'})"
        moves.append((f"k == {phase} and {when}", rate, {"n": level, "k": new}))

    for k in range(phases):
        add("n >= 0", rng.choice([1, 1, 2]), f"{rng.randint(1, 3)}*a", k, rng.randrange(phases))
        add("n > 0", rng.choice([-1, -1, -2]), rng.choice(["b", "2*b", "b + a"]), k, k)
        add(rng.choice(["n >= 0", "n > 0"]), rng.choice([0, 0, -1]), "c", k, (k + 1) % phases)
        if rng.random() < 0.5:
            add(f"n == {rng.randrange(2)}", rng.randrange(3), "c", k, rng.randrange(phases))
    return FileModel(chain(*moves, parameters="a b c", k=f"0..{phases - 1}"))


def compared(found):
    """How many quantities have a formula. Each must agree with the oracle at two points."""
    count = 0
    for text in ("E(n)", "Var(n + k)", "P(n == 0)", "P(n >= 3 or k == 1)", "E(max(n - 2, k))"):
        quantity = found.quantity(text)
        for point in found.general.samples[:2]:
            with working_digits(80):
                try:
                    derived = Witness(found, "formula").by_formula(quantity, point)
                except (Unavailable, Singular):
                    break
                oracle = Witness(found, "oracle").by_oracle(quantity, point)
                assert abs(arb(derived - oracle)) <= abs(arb(oracle)) / 10**30, (text, point)
        else:
            count += 1
    return count


def test_random_small_chains_agree_between_derivation_and_oracle(chain):
    counts = [compared(random_chain(chain, Random(seed))) for seed in range(10)]
    assert sum(counts) >= 30


def test_regimes_reach_light_and_heavy_traffic_and_many_magnitudes(model):
    found, rng = model("bulk of 3"), Random(1)
    points = [draw(rng) for draw in found.regimes.values() for _ in range(4)]
    loads = [x["lam"] / (3 * x["mu"]) for x in points]
    assert min(loads) < Fraction(1, 10**8)
    assert 1 - Fraction(1, 10**8) < max(loads) < 1
