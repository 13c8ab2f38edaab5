"""The model-only functions for the steps to Theorem 1."""

from fractions import Fraction

import pytest
from mpmath import mp, mpf

from numeric_checks import service_variability as oracle
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import settle, to_mpf

SMALL = {"generator": "-1,1;2,-2", "mu": "1,2", "sigma": "2,4"}
JOB = SMALL | {"start": 1, "work": "exp:1"}
CYCLE = {"generator": "-1,1,0;0,-1,1;1,0,-1", "mu": "1,1,1", "sigma": "2,2,2", "s": 1}


@pytest.fixture(autouse=True)
def _precise_comparisons():
    with mp.workdps(40):
        yield


def same(a, b):
    return abs(a - to_mpf(b)) <= abs(a) * 1e-18


def one_state(quantity, **numbers):
    """At mu = 1 and sigma = 2, where s = 1 gives R = 3, z = 1/2 and a mean drop of 1."""
    numbers = {name: n if name == "k" else Fraction(n) for name, n in numbers.items()}
    function = getattr(oracle, quantity)
    return settle(lambda: function(mu=Fraction(1), sigma=Fraction(2), **numbers), 18).value


def test_the_fourth_normal_moment_has_its_factor_six():
    assert same(one_state("normal_moment", w=3, k=4), 81 + 6 * 9 * 12 + 3 * 144)


def test_a_path_has_either_passed_a_level_or_stayed_below():
    passed = one_state("passage_probability", a=2, w=3)
    assert same(passed + one_state("killed_probability", x=2, a=2, w=3), 1)
    crossed = one_state("crossed_density", x=1, a=2, w=3)
    assert same(crossed + one_state("killed_density", x=1, a=2, w=3), mp.npdf(1, 3, mp.sqrt(12)))


def test_the_passage_density_is_the_rate_at_which_paths_are_killed():
    step = Fraction(1, 10**12)
    before, after = (one_state("killed_probability", x=2, a=2, w=3 + h) for h in (-step, step))
    assert same(one_state("passage_density", a=2, w=3), (before - after) * 10**12 / 2)


def test_transforms_by_quadrature_have_their_known_values():
    assert same(one_state("passage_transform", a=2, s=1), mp.exp(-1))
    assert same(one_state("gaussian_transform", x=-2, s=1), mp.exp(-2) / 3)
    assert same(one_state("gaussian_transform", x=0, s=1), Fraction(1, 3))
    assert same(one_state("killed_transform", x=0, a=2, s=1), (1 - mp.exp(-3)) / 3)
    assert same(one_state("negative_transform", v=-40, s=1), Fraction(1, 123))
    assert same(one_state("positive_transform", v="-1/4", s=1), Fraction(4, 3))
    with pytest.raises(Undefined, match="divergent transform"):
        one_state("negative_transform", v=1, s=1)


@pytest.mark.parametrize("x", ["-1/2", "3/4"])
def test_the_density_solves_the_renewal_equation(x, ask_oracle):
    at = SMALL | {"i": 1, "x": x, "s": 2}
    terms = ask_oracle("renewal_stay", at).value + ask_oracle("renewal_switch", at, j=1).value
    assert same(ask_oracle("density_transform", at, j=1).value, terms)


def test_staying_and_switching_make_up_the_transform(ask_oracle):
    at = SMALL | {"i": 1, "v": "1/5", "s": 1}
    stay = ask_oracle("stay_transform", at).value
    assert same(stay, Fraction(1, 2) / Fraction(17, 10) / Fraction(4, 5))
    whole = ask_oracle("transform", at, j=1).value
    assert same(whole, stay + ask_oracle("switch_transform", at, j=1).value)


def test_moments_are_derivatives_of_the_transform(ask_oracle):
    at = SMALL | {"i": 1, "j": 2, "s": "2/3"}
    below, above = (ask_oracle("transform", at, 30, v=v).value for v in ("-1e-12", "1e-12"))
    assert same(ask_oracle("moment_transform", at, k=1).value, (below - above) * 10**12 / 2)


@pytest.mark.parametrize(("work", "x"), [("det:1", 2), ("erlang:2:1", -1)])
def test_the_density_by_end_state_is_the_slope_of_the_distribution(work, x, ask_oracle):
    at, step = JOB | {"work": work, "j": 2}, Fraction(1, 10**12)
    low, high = (ask_oracle("service_cdf", at, 30, x=x + h).value for h in (-step, step))
    assert same(ask_oracle("service_density", at, x=x).value, (high - low) * 10**12 / 2)


def test_the_environment_at_the_end_is_not_the_state_in_force(ask_oracle):
    assert same(ask_oracle("environment_at_end", JOB, j=2).value, Fraction(92, 539))
    in_force = ask_oracle("end_state", JOB, j=2).value
    assert same(in_force - ask_oracle("service_cdf", JOB, j=2, x=0).value, Fraction(17, 154))


def test_both_literal_events_add_up_to_the_distribution(ask_oracle):
    at_zero, at_one = (ask_oracle("service_cdf", JOB, x=x).value for x in (0, 1))
    for event, truth in (("at_level", at_one), ("at_end", at_one - at_zero)):
        parts = (ask_oracle(f"environment_{event}", JOB, j=j, x=1).value for j in (1, 2))
        assert same(sum(parts), truth)


def test_dropping_negative_times_inflates_the_mean(ask_oracle):
    one = JOB | {"generator": "0", "mu": "1", "sigma": "2"}
    assert same(ask_oracle("positive_moment", one, k=1).value, Fraction(4, 3))


def test_a_cycle_has_complex_eigenvalues_and_a_reversible_chain_has_none(ask_oracle):
    assert same(ask_oracle("largest_imaginary_part", CYCLE).value, mp.sqrt(3) / 2)
    assert same(ask_oracle("least_real_part", CYCLE).value, mpf(0.5))
    assert same(ask_oracle("strip_right_edge", CYCLE).value, 1)
    assert ask_oracle("largest_imaginary_part", SMALL, s=1) == 0
    assert ask_oracle("largest_imaginary_part", CYCLE, generator="-9,9,0;0,-1,1;1,0,-1") == 0
