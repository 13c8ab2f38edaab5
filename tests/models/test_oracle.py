import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from mpmath import mp, mpf

from numeric_checks.chains import TruncatedLaw
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import to_mpf, working_digits
from queueproof.errors import InputError
from queueproof.inputs.formulas import read_formula
from queueproof.inputs.model_file import parse_model
from queueproof.models import evaluate, read_values, stationary_value
from queueproof.models.observables import observable
from queueproof.models.rules import Rules

EXAMPLES = Path(__file__).parents[2] / "examples"


def value(model, text, digits=30, **values):
    return evaluate(model, read_formula(text, model.vocabulary), values, digits)


def agree(one, other, digits=30):
    with working_digits(digits + 20):
        assert all(getattr(x, "digits", digits) >= digits for x in (one, other))
        x, y = (to_mpf(getattr(x, "value", x)) for x in (one, other))
        return abs(x - y) <= abs(y) * mpf(10) ** -digits


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.toml")))
def test_the_claims_of_each_example_hold(example, name):
    model, rng = example(name), random.Random(name)
    points = [dict(model.example)]
    while len(points) < 3:
        typed = {x.name: Fraction(rng.randint(1, 30), rng.randint(9, 20)) for x in model.parameters}
        try:
            points.append(read_values(model, typed))
        except InputError:
            continue
    for claim in model.claims:
        for at in points:
            if claim.where:  # equal loads in the fluctuating-load queue
                at = at | {"lam_l": at["mu_l"] * 2 / 3, "lam_h": at["mu_h"] * 2 / 3}
            assert agree(*(evaluate(model, side, at, 40) for side in claim.statement.args), 40)


def test_a_finite_chain_is_solved_exactly(example):
    assert value(example("erlang-b"), "P(n == 4)", lam=2, mu=1) == Fraction(2, 21)
    assert value(example("erlang-b"), "Var(n)", lam=2, mu=1) == Fraction(614, 441)


def test_a_long_finite_chain_keeps_the_digits_of_its_smallest_probability(chain):
    model = chain(("n < 2000", 1, "n + 1"), ("n > 0", 7, "n - 1"), n="0..2000")
    assert agree(value(model, "P(n == 2000)"), Fraction(6, 7**2001 - 1))


@pytest.mark.parametrize(
    ("quantity", "classical"),
    [
        ("E(n^3)", "13"),
        ("E(1.999^n)", "1000"),
        ("E(n*(-1)^n)", "-1/9"),
        ("E(exp(-n))", "1/(2 - exp(-1))"),
        ("E(1/(n + 1))", "log(2)"),
        ("E(cos(n))", "(2 - cos(1))/(5 - 4*cos(1))"),
        ("E(min(n, 10^9))", "1"),
        ("P(n > 3000)", "2^-3001"),
        ("P(sqrt(n) > 20)", "2^-401"),
        ("P(20 <= n < 1000)", "2^-20 - 2^-1000"),
        ("E(n | n > 5)", "7"),
        ("Var(n | n > 5)", "2"),
        ("Var(n + 10^40)", "2"),
    ],
)
def test_any_formula_of_the_state_of_a_geometric_law(example, birth_death, quantity, classical):
    exact = value(example("mm1"), classical, lam=1, mu=2)
    assert agree(value(example("mm1"), quantity, lam=1, mu=2), exact)
    if "1.999" not in quantity:  # the same law, from rates that never settle
        assert agree(value(birth_death("n + 1", "2*n"), quantity), exact)


@pytest.mark.parametrize("name", ["mm1", "infinite-servers"])
def test_an_impossible_event_has_probability_exactly_zero(example, name):
    assert value(example(name), "P(n < 0 or 2*n == 7)", lam=1, mu=2) == 0


@pytest.mark.parametrize("scale", [Fraction(1, 10**12), 1, 10**12])
@pytest.mark.parametrize("load", [Fraction(1, 10**200), 1 - Fraction(1, 10**40)])
def test_light_and_heavy_traffic_at_any_time_scale(example, load, scale):
    mean = value(example("setup"), "E(n)", 100, lam=load * scale, mu=scale, gamma=3 * scale)
    assert agree(mean, load / (1 - load) + load / 3, 100)


def test_truncation_gives_as_many_digits_as_are_asked(example):
    before = mp.prec
    assert agree(
        value(example("retrial"), "E(n)", 500, lam="1/3", mu=1, theta=2), Fraction(1, 4), 500
    )
    assert mp.prec == before


def test_abandonment_at_the_service_rate_gives_a_poisson_law(birth_death):
    model = birth_death("lam", "mu + theta*(n - 1)", parameters="lam mu theta")
    at = {"lam": 300, "mu": 1, "theta": 1}
    assert agree(value(model, "P(n == 0)", **at), value(model, "exp(-300)", **at))


def test_irrational_rates(birth_death):
    assert agree(value(birth_death("3", "sqrt(n)"), "E(sqrt(n))"), Fraction(3))
    model = birth_death("sqrt(2)", "sqrt(2 + 1e-50)")
    assert agree(value(model, "P(n == 0)"), value(model, "1 - 1/sqrt(1 + 1e-50/2)", 100))


def test_mass_beyond_a_far_threshold_is_not_missed(birth_death):
    births = "Piecewise((2, 300 <= n < 700), (1/2, True))"
    repeating = value(birth_death(births, "1"), "E(n)")
    assert agree(repeating, Fraction(700), 25)
    assert agree(value(birth_death(births, "1 + 1e-40/n"), "E(n)"), repeating)


def test_a_second_hump_with_no_threshold_is_not_missed(birth_death):
    model = birth_death("(1 + (n/30)^2/4)/(10 + (n/300)^4)", "1")
    assert value(model, "E(n)", 10).value > 700


@pytest.mark.parametrize(
    ("up", "down"),
    [
        ("2", "1"),
        ("1", "1"),
        ("1", "0"),
        ("sqrt(8)", "sqrt(3 + 2*sqrt(2)) + sqrt(2) - 1"),
        ("n + 1", "n"),
        ("n + 1", "n + 1"),
        ("1", "1 + 1/n^2"),
        ("1 + n^2/10^30", "n"),
        ("Piecewise((2, n > 1000), (1/100, True))", "1"),
        ("Piecewise((2, sqrt(n) > 1000), (1/100, True))", "1"),
    ],
)
def test_a_transient_or_null_recurrent_chain_is_refused(birth_death, up, down):
    with pytest.raises(InputError, match="unstable"):
        value(birth_death(up, down), "P(n == 0)")


@pytest.mark.parametrize("lam", [1, 1 + Fraction(1, 10**40)])
def test_a_retrial_queue_at_or_just_over_capacity_is_refused(example, lam):
    with pytest.raises(InputError, match="unstable"):
        value(replace(example("retrial"), assumptions=()), "E(busy)", lam=lam, mu=1, theta=5)


@pytest.mark.parametrize(
    ("up", "down", "quantity", "cause"),
    [
        ("1", "2", "E(2^n)", "infinite"),
        ("1", "2", "E(2^n/(n + 1))", "infinite"),
        ("1", "2", "Var(1.5^n)", "infinite"),
        ("1", "2", "E(1/(n - 1000))", "n=1000.*divides by zero"),
        ("1", "2", "E(n | n < 0)", "divides by zero"),
        ("1", "n", "E(exp(n^2/10^6))", "infinite"),
        ("1", "n", "E(1/(n - 1000))", "n=1000.*divides by zero"),
        ("n + 1", "n + 3", "E(n^2)", "infinite"),
    ],
)
def test_a_quantity_that_does_not_exist_is_refused(birth_death, up, down, quantity, cause):
    with pytest.raises(InputError, match=cause):
        value(birth_death(up, down), quantity)


def test_a_slowly_converging_mean_is_not_called_infinite(birth_death):
    with pytest.raises(OutOfReach):
        value(birth_death("1", "2"), "E(2^n/(n + 1)^2)")


@pytest.mark.parametrize("service", ["2", "n"])
def test_a_chain_with_two_fates_is_refused(chain, service):
    choices = [("k == 0", 1, {"k": fate}) for fate in "12"]
    model = chain(*choices, (True, 1, "n + 1"), ("n > 0", service, "n - 1"), k="0..2")
    with pytest.raises(InputError, match="2 separate classes"):
        value(model, "E(n)")


@pytest.mark.parametrize(
    ("up", "down", "exact"),
    [
        ("n + 1", "n + 4", Fraction(1, 2)),
        ("n + 1", "n + 6", Fraction(1, 4)),
        ("99*(n + 1)", "100*n", 99),
    ],
)
def test_a_truncation_that_falls_short_says_so_honestly(birth_death, up, down, exact):
    model = birth_death(up, down)
    with working_digits(30):
        mean = stationary_value(model, read_formula("E(n)", model.vocabulary), {}, most_states=6000)
        assert 1 <= mean.digits < 30
        assert abs(mean.value - to_mpf(exact)) < mean.error


def test_a_law_too_wide_to_truncate_is_out_of_reach(example):
    with pytest.raises(OutOfReach, match="limit"):
        value(example("infinite-servers"), "E(n)", lam="1e9", mu=1)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"lam": 1}, "needs a value for mu"),
        ({"lam": 0, "mu": 1}, "lam must be positive"),
        ({"lam": 1, "mu": 1}, "assumes lam < mu"),
        ({"lam": 1, "λ": 1, "mu": 2}, "twice"),
        ({"lam": 1, "mue": 2}, "did you mean mu"),
    ],
)
def test_bad_values_are_refused(example, values, cause):
    with pytest.raises(InputError, match=cause):
        value(example("mm1"), "E(n)", **values)


def test_a_rate_that_is_negative_at_the_given_values_is_refused(birth_death):
    with pytest.raises(InputError, match=r"transition 1: in the state n=6 .* negative rate -1/2"):
        value(birth_death("K - n", "1", parameters="K"), "E(n)", K=5.5)


def test_random_chains_agree_between_matrix_methods_and_truncation(chain):
    rng, solved = random.Random(8), 0
    for _ in range(25):
        transitions = [(True, 1, {"n": f"n + {rng.randint(1, 3)}", "k": rng.choice("012k")})]
        for _ in range(4):
            jump, k = rng.choice([-3, -2, -1, -1, 0]), rng.choice(["k", "k", "2 - k", *"012"])
            when = f"n >= {rng.randint(-jump, 4)} and k != {rng.randrange(5)}"
            transitions.append((when, rng.randint(1, 9), {"n": f"n + {jump}", "k": k}))
        model = chain(*transitions, k="0..2")
        formula, rules = read_formula("E(n^2 + k*min(n, 3))", model.vocabulary), Rules(model, {})
        with working_digits(20):
            try:
                expected = stationary_value(model, formula, {})
            except Undefined:
                with pytest.raises(Undefined):
                    TruncatedLaw(rules.moves, model.start, 4).mean(
                        observable(formula.args[0], rules)
                    )
                continue
            mean = TruncatedLaw(rules.moves, model.start, 4).mean(
                observable(formula.args[0], rules)
            )
            assert agree(to_mpf(mean), expected, 18)
        solved += 1
    assert solved > 15


def test_the_fluctuating_load_example_gives_the_reference_values(example, reference_rows):
    quantities = {
        "mean_jobs": "E(n)",
        "var_jobs": "Var(n)",
        "mean_jobs_h": "E(n | high == 1)",
        "idle_l": "P(n == 0 | high == 0)",
        "pmf": "P(n == {n})",
        "tail_h": "P(n >= {n} | high == 1)",
    }
    model, compared = example("fluctuating-load"), 0
    for row in reference_rows("fluctuating-load"):
        at = dict(row["params"])
        text = quantities.get(row["quantity"], "").format(n=at.pop("n", None))
        if text and row["value"] and len(at) == 6 and "0" not in at.values():
            with working_digits(60):
                assert agree(value(model, text, 45, **at), mpf(row["value"]), 45), row
            compared += 1
    assert compared > 5


def test_the_poisson_control_example_gives_the_reference_values(reference_rows):
    quantities = {"mean_jobs": "E(q)", "mean_speed": "E(s)", "joint_pmf": "P(q == {i}, s == {j})"}
    text, compared = (EXAMPLES / "poisson-control.toml").read_text("utf-8"), 0
    for row in reference_rows("poisson-control"):
        at = row["params"]
        top = at.get("s_max", "inf")
        if row["quantity"] in quantities and row["value"] and top != "inf" and int(top) <= 12:
            model = parse_model(text.replace("2", str(top)))
            rates = {name: at[name] for name in ("lam", "mu", "nu")}
            found = value(model, quantities[row["quantity"]].format(**at), 45, **rates)
            with working_digits(60):
                assert agree(found, mpf(row["value"]), 45), row
            compared += 1
    assert compared > 5


def test_the_fluctuating_load_example_has_the_papers_mean(example):
    model = example("fluctuating-load")
    mean = value(model, "E(n)", 50, **dict(model.example))
    assert agree(mean, Fraction("1.039646054920995807402400743132597900055439281613118430"), 50)
