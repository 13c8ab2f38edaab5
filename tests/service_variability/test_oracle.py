"""The listed quantities, held against known values and second routes."""

import math
from fractions import Fraction

import pytest
from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import to_mpf
from numeric_checks.methods.quadrature import integrate
from numeric_checks.service_variability import distribution

BASE = {
    "generator": "-1/1250,1/1250;1/800,-1/800",
    "mu": "2,4",
    "sigma": "0.4,1.5",
    "start": 1,
    "work": "det:100",
}
SMALL = {"generator": "-1,1;2,-2", "mu": "1,2", "sigma": "2,4", "start": 1, "work": "exp:1"}
THREE = {
    "generator": "-1,3/4,1/4;1/5,-7/10,1/2;2,1/3,-7/3",
    "mu": "1/2,3,7/4",
    "sigma": "3/5,5/4,1/3",
    "start": 3,
    "work": "det:2",
}
ONE = {"generator": "0", "mu": "5/3", "sigma": "7/4", "start": 1}
LAWS = ["det:3/2", "exp:3/2", "erlang:3:2", "hyperexp:1/3:5:2/3:1/2", "pareto:7/2:3/2"]


@pytest.fixture(autouse=True)
def _precise_comparisons():
    with mp.workdps(70):
        yield


def close(found, truth, digits=20):
    truth = to_mpf(truth) if isinstance(truth, Fraction) else mpf(truth)
    return found.digits >= digits and abs(found.value - truth) <= abs(truth) / 10**digits


def test_every_reference_row_agrees_to_all_its_digits(reference_rows, ask_oracle):
    rows = reference_rows("service-variability")
    assert rows
    for row in rows:
        if row["value"] is None:
            with pytest.raises(Undefined, match=row["why"].replace("mu not", "mu must be")):
                ask_oracle(row["quantity"], row["params"])
        else:
            found = ask_oracle(row["quantity"], row["params"], row["digits"])
            assert close(found, row["value"], row["digits"]), row


def test_the_base_set_has_its_known_values(ask_oracle):
    assert close(ask_oracle("service_mean", BASE), "212.99252020506037535119573")
    assert close(ask_oracle("service_cdf", BASE, x=250), "0.89969444701623984846069908")
    assert close(ask_oracle("service_mean", SMALL), Fraction(13, 11))


@pytest.mark.parametrize("work", LAWS)
def test_a_law_prints_as_it_is_typed(work, exact_inputs):
    law = exact_inputs({"work": work})["work"]
    assert str(law) == work
    assert {law} == {exact_inputs({"work": work})["work"]}


@pytest.mark.parametrize("work", LAWS)
def test_one_state_has_the_variance_of_a_normal_mixture(work, ask_oracle, exact_inputs):
    law = exact_inputs({"work": work})["work"]
    spread = law.moment(2) - law.moment(1) ** 2
    truth = Fraction(25, 9) * spread + Fraction(49, 16) * law.moment(1)
    assert close(ask_oracle("service_variance", ONE, work=work), truth)


@pytest.mark.parametrize("x", [-1, 4])
def test_the_pareto_distribution_is_the_integral_over_sizes(x, ask_oracle):
    with mp.workdps(30):
        mixed = integrate(
            lambda w: mp.ncdf((x - 5 * w / 3) / (1.75 * mp.sqrt(w))) * w**-1.5 / 2, [1, 9, 400]
        )
    assert close(ask_oracle("service_cdf", ONE, work="pareto:1/2:1", x=x), mixed.value)


def test_very_many_erlang_stages_give_the_exact_moment(ask_oracle):
    truth = Fraction(25, 9) * 4 * (1 + Fraction(1, 10**9)) + Fraction(49, 8)
    assert close(ask_oracle("service_moment", ONE, work=f"erlang:{10**9}:2", k=2), truth)


def test_end_states_add_up_to_one_and_split_the_distribution(ask_oracle):
    assert abs(sum(ask_oracle("end_state", THREE, j=j).value for j in (1, 2, 3)) - 1) < 1e-20
    parts = sum(ask_oracle("service_cdf", THREE, x=3, j=j).value for j in (1, 2, 3))
    assert close(ask_oracle("service_cdf", THREE, x=3), parts)


def test_a_fast_cycle_keeps_its_oscillation(ask_oracle):
    # With sigma = 0 and mu = 1 the end state is that of the chain at time w.
    n, w = 12, 30
    rows = [[(j == (i + 1) % n) - (j == i) for j in range(n)] for i in range(n)]
    cycle = {
        "generator": ";".join(",".join(map(str, row)) for row in rows),
        "mu": ",".join("1" * n),
        "sigma": ",".join("0" * n),
    }
    truth = mp.exp(-w) * mp.fsum(mpf(w) ** m / math.factorial(m) for m in range(0, 300, n))
    assert close(ask_oracle("end_state", cycle, start=1, work=f"det:{w}", j=1), truth)


def test_staying_in_a_fleeting_state_is_rare_but_has_its_digits(ask_oracle):
    fleeting = BASE | {"generator": "-3000,3000;0,0", "sigma": "0,1"}
    assert close(ask_oracle("end_state", fleeting, j=1), mp.exp(-600000))
    assert ask_oracle("end_state", fleeting, start=2, j=1) == 0
    assert ask_oracle("end_state", fleeting, start=2, j=2) == 1


@pytest.mark.parametrize(("sigma", "x"), [("0.4", 0), ("0.4", -300), ("1e-6", 190)])
def test_a_far_tail_has_its_digits(sigma, x, ask_oracle):
    # The second state can all but never be reached, which leaves the normal tail.
    rare = BASE | {"generator": "-1e-40,1e-40;0,0", "sigma": f"{sigma},{sigma}"}
    assert close(ask_oracle("service_cdf", rare, x=x), mp.ncdf((x - 200) / (10 * mpf(sigma))))


@pytest.mark.parametrize("power", [-12, 12])
def test_the_unit_of_time_changes_no_probability(power, ask_oracle):
    scaled = {
        "generator": "-1eP,1eP;2eP,-2eP".replace("P", str(-power)),
        "mu": f"1e{power},2e{power}",
        "sigma": f"2e{power},4e{power}",
    }
    truth = ask_oracle("service_cdf", SMALL, work="det:1", x=2).value
    assert close(ask_oracle("service_cdf", SMALL | scaled, work="det:1", x=f"2e{power}"), truth)


def test_a_variance_that_cancels_keeps_its_digits(ask_oracle):
    assert close(ask_oracle("service_variance", ONE, sigma="1e-25", work="det:3"), "3e-50")
    assert ask_oracle("service_variance", ONE, sigma="0", work="det:3") == 0


def test_an_atom_counts_at_its_own_place_only(ask_oracle):
    reward = BASE | {"sigma": "0,0"}
    assert ask_oracle("service_cdf", reward, x="199.9999999999") == 0
    assert close(ask_oracle("service_cdf", reward, x=200), mp.exp(mpf("-0.16")))
    assert close(ask_oracle("service_atom", reward, start=2, x=400), mp.exp(-0.5))
    assert ask_oracle("service_atom", reward, start=2, x=200) == 0
    assert ask_oracle("service_cdf", reward, x=400) == 1


@pytest.mark.parametrize(
    ("model", "x"),
    [
        (THREE, 5),
        pytest.param(THREE, "7/2", marks=pytest.mark.slow),
        pytest.param(BASE, "200.001", marks=pytest.mark.slow),
    ],
)
def test_inversion_agrees_with_uniformisation_even_at_a_kink(model, x, ask_oracle, monkeypatch):
    reward = model | {"sigma": ",".join("0" for _ in model["mu"].split(","))}
    uniformised = ask_oracle("service_cdf", reward, 10, x=x)
    monkeypatch.setattr(distribution, "_MOST_UNIFORMISED_JUMPS", 0)
    assert close(ask_oracle("service_cdf", reward, 10, x=x), uniformised.value, 15)


@pytest.mark.parametrize("x", ["1", pytest.param("0.999999999", marks=pytest.mark.slow)])
def test_a_sure_state_beside_a_noisy_one_matches_conditioning_on_the_jump(x, ask_oracle):
    mixed = {"generator": "-1,1;0,0", "mu": "1,2", "sigma": "0,3", "start": 1, "work": "det:1"}
    gap = to_mpf(Fraction(x) - 1)

    def after_jump(left):
        return mp.exp(left - 1) * mp.ncdf((gap - left) / (3 * mp.sqrt(left)))

    with mp.workdps(30):
        truth = integrate(after_jump, [0, mpf("1e-18"), mpf("1e-9"), 1]).value
    truth += mp.exp(-1) * (gap >= 0)
    assert close(ask_oracle("service_cdf", mixed, 10, x=x), truth, 15)


@pytest.mark.slow
def test_pareto_work_just_past_a_kink_is_the_integral_over_sizes(ask_oracle):
    # One jump at time a, from mu = 1 to mu = 2, gives T = 2 w - a if a < w.
    model = {"generator": "-1,1;0,0", "mu": "1,2", "sigma": "0,0", "start": 1}
    x = mpf("1.01")
    truth = mp.quad(lambda w: mp.exp(x - 2 * w) * 2 / w**3, [1, x])
    assert close(ask_oracle("service_cdf", model, 10, work="pareto:2:1", x="1.01"), truth, 15)


def test_a_law_that_is_all_atom_needs_no_continuous_part(ask_oracle):
    model = {"generator": "-1,1;0,0", "mu": "1,2", "sigma": "0,3", "start": 1, "work": "det:1"}
    assert close(ask_oracle("service_cdf", model, 10, j=1, x=1), mp.exp(-1), 15)
    sure = ask_oracle("service_cdf", ONE, mu=2, sigma=0, work="pareto:2:1", x="2.02")
    assert close(sure, 1 - Fraction(100, 101) ** 2)


def test_fast_switching_without_noise_is_nearly_normal(ask_oracle):
    # A symmetric chain on the clock of the work, whose reward has mean 3/2 and variance 1/(4e8).
    fast = {"generator": "-1e8,1e8;5e7,-5e7", "mu": "1,2", "sigma": "0,0", "start": 1}
    found = ask_oracle("service_cdf", fast, work="det:1", x="1.50005")
    assert found.digits >= 20
    assert abs(found.value - mp.ncdf(1)) < 1e-4


def test_the_transform_is_refused_exactly_outside_its_strip(ask_oracle):
    # One state has the transform 1/(s + mu v - sigma^2 v^2/2), with poles at -1/2 and 1.
    one = {"generator": "0", "mu": "1", "sigma": "2", "i": 1, "j": 1, "s": 1}
    for v in (Fraction(-1, 2) + Fraction(1, 10**60), 1 - Fraction(1, 10**60)):
        assert close(ask_oracle("transform", one, v=v), 1 / (1 + v - 2 * v**2))
    for v in ("-1/2", "1", "-7", "7"):
        with pytest.raises(Undefined, match="divergent transform"):
            ask_oracle("transform", one, v=v)


def test_only_states_on_the_way_can_make_the_transform_diverge(ask_oracle):
    model = {"generator": "-5,5;0,0", "mu": "1,1", "sigma": "0,0", "s": 1, "v": -2}
    assert close(ask_oracle("transform", model, i=1, j=1), Fraction(1, 4))
    assert ask_oracle("transform", model, i=2, j=1) == 0
    with pytest.raises(Undefined, match="divergent transform"):
        ask_oracle("transform", model, i=1, j=2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"generator": "-1,2;1,-1"}, "not a generator"),
        ({"generator": "1,-1;1,-1"}, "not a generator"),
        ({"generator": "-1,1"}, "not a generator"),
        ({"mu": "1"}, "mismatched sizes"),
        ({"mu": "1,0"}, "mu must be positive"),
        ({"sigma": "1,-1"}, "sigma must not be negative"),
        ({"start": 3}, "start = 3 is out of range"),
        ({"work": "pareto:1:5"}, "infinite moment"),
        ({"work": "det:0"}, "invalid work law"),
        ({"work": "erlang:0:1"}, "invalid work law"),
        ({"work": "hyperexp:1/2:1:1/3:2"}, "invalid work law"),
    ],
)
def test_bad_input_is_refused_by_name(change, cause, ask_oracle):
    with pytest.raises(Undefined, match=cause):
        ask_oracle("service_mean", SMALL | change)
