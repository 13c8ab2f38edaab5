import random
from fractions import Fraction

import pytest
import sympy as sp

from queueproof.errors import InputError
from queueproof.models import Finite, Other, Repeating, TooLarge, classify
from queueproof.models.reachability import search
from queueproof.models.rules import Rules
from queueproof.models.structure import structure


def test_the_setup_queue_repeats_from_level_two(example):
    model = example("setup")
    (lam, mu, gamma), found = model.parameters, classify(model)
    assert (found.level, found.phases, found.period) == (2, ((0,), (1,)), 1)
    assert list(found.boundary) == [(0, (0,)), (1, (0,)), (1, (1,))]
    assert found.boundary[1, (1,)] == {(2, (1,)): lam, (0, (0,)): mu}
    assert found.blocks() == {
        -1: sp.diag(0, mu),
        0: sp.Matrix([[-lam - gamma, gamma], [0, -lam - mu]]),
        1: sp.diag(lam, lam),
    }


@pytest.mark.parametrize(
    ("service", "level"),
    [
        ("mu", 1),
        ("mu*min(n, 7)", 7),
        ("min(mu*n, 3*mu)", 3),
        ("Piecewise((2*mu, n > 1000), (mu, True))", 1001),
        ("Piecewise((2*mu, n == 500), (mu, True))", 501),
        ("Piecewise((2*mu, n^2 - 201*n + 10100 <= 0), (mu, True))", 102),
        ("Piecewise((2*mu, n < 100*pi), (mu, True))", 315),
        ("Piecewise((2*mu, n > 0 and 1/n > 1/40), (mu, True))", 40),
        ("Piecewise((mu, n > 300), (mu, True))", 1),
        ("mu*(abs(n - 20) - n + 21)", 20),
        ("mu*n/(n + 1) + mu/(n + 1)", 1),
        ("max(mu, lam)", 1),
    ],
)
def test_the_level_from_which_rates_repeat_is_exact(birth_death, service, level):
    found = classify(birth_death("lam", service, parameters="lam mu"))
    assert isinstance(found, Repeating)
    assert found.level == level


@pytest.mark.parametrize(
    "service",
    ["mu*n", "mu + 1/n^9", "mu + max(n - 1000, 0)", "2 + sin(n)", "min(n, mu)", "min(sqrt(n), 99)"],
)
def test_rates_not_shown_to_repeat_are_not_taken_to(birth_death, service):
    found = classify(birth_death("1", service, parameters="mu"))
    assert isinstance(found, Other)
    assert "transition 2" in found.reason


def test_a_threshold_that_is_a_parameter_is_found_once_it_has_a_value(chain):
    model = chain(("n < K", 1, "n + 1"), (True, "min(n, c)", "n - 1"), parameters="K c")
    assert "depends on the parameters" in classify(model).reason
    assert len(structure(Rules(model, {"K": Fraction(15, 2), "c": Fraction(2)})).rates) == 9
    model = chain((True, 1, "n + 1"), (True, "min(n, c)", "n - 1"), parameters="c")
    assert structure(Rules(model, {"c": Fraction(2000)})).level == 2000


def test_a_chain_that_stays_low_is_finite_whatever_its_range(birth_death, chain):
    assert len(classify(birth_death("max(600 - n, 0)", "n")).rates) == 601
    assert len(classify(birth_death("5 - n", "n")).rates) == 6
    one_visit = chain(("n == 0", 1, "50"), ("n > 0", 1, "n - 1"))
    assert len(classify(one_visit).rates) == 51


def test_a_bad_move_from_a_state_that_cannot_be_reached_is_no_error(chain):
    pairs = classify(chain((True, 1, "n + 2"), ("n > 0", 3, "n - 2")))
    assert (pairs.period, list(pairs.boundary)) == (2, [(0, ())])
    with pytest.raises(InputError, match="transition 2: in the state n=1 it sets n to -1"):
        classify(chain((True, 1, "n + 3"), ("n > 0", 3, "n - 2")))


def test_a_state_reached_only_by_a_long_excursion_is_found(chain):
    climb = ("k < 40", 1, {"n": "n + 1", "k": "k + 1"})
    model = chain(climb, ("k == 40", 1, "n + 1"), ("k == 40", 2, "n - 1"), k="0..40")
    with pytest.raises(InputError, match="transition 3: in the state n=0, k=40"):
        classify(model)


def test_rates_that_the_structure_relies_on_are_listed(example):
    model = example("batch-arrivals")
    lam, _, p = model.parameters
    assert classify(model).assumed_positive == (lam * (1 - p),)


def test_too_many_states_are_refused(birth_death):
    with pytest.raises(TooLarge, match="limit of 500 reachable states"):
        structure(Rules(birth_death("1", "min(n, 10^9)"), {}), most_states=500)


def test_random_chains_have_the_states_and_moves_that_brute_force_finds(chain):
    rng, kinds = random.Random(8), []
    for _ in range(120):
        transitions = []
        for rate in range(1, rng.randint(3, 7)):
            jump = rng.choice([-3, -2, -1, -1, 0, 1, 1, 2, 2])
            when = f"n >= {max(-jump, rng.randrange(4) * rng.randrange(2))}" + rng.choice(
                ["", "", f" and k == {rng.randrange(3)}", f" and n {rng.choice('<>')} 5"]
            )
            transitions.append((when, rate, {"n": f"n + {jump}", "k": rng.choice("012k")}))
        model = chain(*transitions, k="0..2")
        found, moves = classify(model), Rules(model).moves
        states = search([model.start], lambda x, moves=moves: moves(x) if x[0] < 60 else ())
        kinds.append(type(found))
        if isinstance(found, Finite):
            assert found.rates == {state: moves(state) for state in states}
            continue
        assert found.boundary == {x: moves(x) for x in states if x[0] < found.level}
        assert set(found.phases) == {phase for n, phase in states if 30 <= n < 45}
        deepest = -min(found.blocks())
        assert all(phase in found.phases for n, phase in states if n >= found.level - deepest)
        for n, phase in states:
            if n >= found.level:
                shifted = {(n + k, new): x for (k, new), x in found.repeating[phase].items()}
                assert moves((n, phase)) == shifted
    assert min(kinds.count(Finite), kinds.count(Repeating)) > 20
