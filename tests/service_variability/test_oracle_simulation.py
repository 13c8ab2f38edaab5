"""The simulators, the bias of the discretised one, and the queue of section 5.1."""

from fractions import Fraction

import pytest
from mpmath import mp

from numeric_checks import service_variability as oracle
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import to_mpf
from numeric_checks.service_variability import discretised

BASE = {
    "generator": "-1/1250,1/1250;1/800,-1/800",
    "mu": "2,4",
    "sigma": "0.4,1.5",
    "work": "det:100",
}
QUEUE = BASE | {"lam": "1/350"}
THREE = {
    "generator": "-1,3/4,1/4;1/5,-7/10,1/2;2,1/3,-7/3",
    "mu": "1/2,3,7/4",
    "sigma": "3/5,5/4,0",
    "start": 1,
    "work": "det:2",
}
LAWS = ["det:2", "exp:3/2", "erlang:3:2", "hyperexp:1/3:5:2/3:1/2", "pareto:9/2:3/2"]


def covers(interval, exact):
    return abs(interval.value - exact.value) <= interval.error < abs(exact.value) / 15


@pytest.mark.parametrize("work", LAWS)
def test_exact_simulation_covers_the_mean_and_the_joint_law(work, ask_oracle):
    model = THREE | {"work": work}
    mean = ask_oracle("service_mean", model, 3)
    assert covers(ask_oracle("simulated_moment", model, k=1, seed=1), mean)
    joint = ask_oracle("service_cdf", model, 3, x=1, j=1)
    assert covers(ask_oracle("simulated_probability", model, x=1, j=1, seed=1), joint)


def test_a_seed_fixes_the_sample(exact_inputs):
    inputs = exact_inputs(THREE)
    first, other = (oracle.simulate_service(**inputs, jobs=9, seed=s)[0] for s in (1, 2))
    for seed in range(3, 8):
        oracle.simulate_service(**inputs, jobs=9, seed=seed)
    assert (oracle.simulate_service(**inputs, jobs=9, seed=1)[0] == first).all()
    assert (first != other).all()


def test_the_state_of_a_path_changes_only_at_a_record(exact_inputs):
    inputs = exact_inputs({name: THREE[name] for name in ("generator", "mu", "sigma", "start")})
    work, time, state = oracle.sample_path(**inputs, w=Fraction(10), seed=1).T
    changes = (state[1:] != state[:-1]).nonzero()[0] + 1
    assert (work[-1], time[0], state[0]) == (10, 0, 1)
    assert len(changes) > 2
    assert all(time[k] > time[:k].max() for k in changes)


@pytest.mark.parametrize("change", [{"start": 2}, {"generator": "-1,1,0;0,-1,1;0,0,0"}])
@pytest.mark.parametrize("work", ["det:2", "exp:2", "erlang:3:2"])
def test_the_discretised_simulator_has_the_computed_bias(change, work, ask_oracle):
    model = THREE | change | {"work": work}
    simulated = ask_oracle("simulated_moment", model, dx="0.9", k=1, seed=1, jobs=300_000)
    assert covers(simulated, ask_oracle("discretised_mean", model, 5, dx="0.9"))
    assert not covers(simulated, ask_oracle("service_mean", model, 5))


@pytest.mark.parametrize(("dx", "bias"), [("5", 2.0412989436), ("0.05", 0.0508701648)])
def test_the_bias_of_the_base_set_shrinks_with_the_quantum(dx, bias, ask_oracle):
    assert abs(ask_oracle("discretisation_bias", BASE, 8, start=2, dx=dx).value - bias) < 1e-9


@pytest.mark.parametrize("work", ["det:2", "exp:2", "erlang:3:2"])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"generator": "-5,5,0;0,-5,5;5,0,-5"},
        # The eigenvalues have the real part -mu/sigma^2, which puts a pole on the path.
        {"generator": "-1,1,0;0,-1,1;1,0,-1", "mu": "3/2,2,1", "sigma": "1,1,1"},
    ],
)
def test_spitzers_series_and_integral_agree(change, work, ask_oracle, monkeypatch):
    values = []
    for most_terms in (0, 10**6):
        monkeypatch.setattr(discretised, "_MOST_TERMS", most_terms)
        discretised._mean.cache_clear()
        found = ask_oracle("discretised_mean", THREE | change, 12, work=work, dx="0.3")
        values.append(found.value)
    assert abs(values[0] - values[1]) < 1e-11


def test_without_an_environment_the_queue_is_mg1(ask_oracle):
    # The states differ by too little to show, but the two-state solution is used.
    found = ask_oracle("mean_response", QUEUE, mu="2,2.000000000000000000001", sigma="1,1")
    with mp.workdps(30):
        assert abs(found.value - to_mpf(200 + Fraction(40100, 300))) < 1e-17


@pytest.mark.parametrize(
    ("work", "mean"), [("det:100", 672.925686462739), ("exp:100", 981.774764728981)]
)
def test_simulation_covers_the_mean_response_time(work, mean, ask_oracle):
    exact = ask_oracle("mean_response", QUEUE, 12, work=work)
    assert abs(exact.value - mean) < 1e-10
    assert covers(ask_oracle("simulated_response", QUEUE, work=work, seed=1, jobs=2 * 10**6), exact)


def test_the_load_is_that_of_the_mean_speed_when_service_is_sure(ask_oracle):
    with mp.workdps(30):
        load = ask_oracle("queue_load", QUEUE, sigma="0,0").value
        assert abs(load - to_mpf(Fraction(82, 33) * 100 / 350)) < 1e-20


@pytest.mark.parametrize("quantity", ["mean_response", "simulated_response"])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lam": "1/200"}, "unstable"),
        ({"lam": "33/8200", "sigma": "0,0"}, "unstable"),
        ({"work": "pareto:5/4:20"}, "infinite moment"),
        ({"generator": "0,0;0,0"}, "several closed classes"),
    ],
)
def test_a_queue_without_a_mean_is_refused(quantity, change, cause, ask_oracle):
    seed = {"seed": 1} if quantity == "simulated_response" else {}
    with pytest.raises(Undefined, match=cause):
        ask_oracle(quantity, QUEUE | change | seed)
