"""The listed quantities: reference values, a finite maximum speed, and its limits."""

import math
from fractions import Fraction as F

import pytest
from mpmath import mp, mpf

from numeric_checks import poisson_control as oracle
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.matrix_analytic import StationaryLaw
from numeric_checks.methods.precision import Estimate, settle, spread, to_mpf, working_digits
from numeric_checks.poisson_control.cuts import CutLaw
from numeric_checks.poisson_control.model import level_chain, linear_rates

LAM, MU, NU = F(7, 5), F(3, 4), F(5, 3)
RATES = {"lam": LAM, "mu": MU, "nu": NU}


@pytest.fixture(autouse=True)
def forty_digits():
    with working_digits(40):
        yield


def number(result):
    return result.value if isinstance(result, Estimate) else to_mpf(result)


def agree(a, b, digits=32):
    return abs(number(a) - number(b)) <= abs(number(b)) / mpf(10) ** digits


def reproduces(row):
    inputs = {
        name: math.inf if text == "inf" else int(text) if name in ("s_max", *"ijn") else F(text)
        for name, text in row["params"].items()
    }
    quantity, digits = getattr(oracle, row["quantity"]), row["digits"]
    found = settle(lambda: quantity(**inputs), digits, extra=spread(inputs.values()))
    with working_digits(digits + 10):
        enough = isinstance(found, F) or found.digits >= digits
        return enough and agree(found, mpf(row["value"]), digits)


def is_costly(row):
    return row["params"].get("s_max") == "inf" and F(row["params"]["nu"]) < F(1, 10**4)


def test_reference_values_are_reproduced(reference_rows):
    rows = [row for row in reference_rows("poisson-control") if row["value"]]
    assert len(rows) > 20
    assert [row for row in rows if not is_costly(row) and not reproduces(row)] == []


@pytest.mark.slow
def test_reference_values_for_very_slow_control_are_reproduced(reference_rows):
    rows = [row for row in reference_rows("poisson-control") if row["value"] and is_costly(row)]
    assert rows
    assert all(map(reproduces, rows))


def test_two_speeds_have_the_known_rational_means():
    point = {"lam": F(1), "mu": F(1), "nu": F(1, 2), "s_max": 2}
    assert agree(oracle.mean_jobs(**point), F(7, 3))
    assert agree(oracle.mean_speed(**point), F(23, 18))


def test_an_unstable_queue_is_refused():
    with pytest.raises(Undefined, match="unstable"):
        oracle.mean_jobs(lam=F(3, 2), mu=MU, nu=NU, s_max=2)
    with pytest.raises(Undefined, match="unstable"):
        oracle.slow_speed_pmf(lam=F(3, 2), mu=MU, s_max=2, j=0)
    assert oracle.level_drift(lam=F(2), mu=MU, nu=NU, s_max=2) == F(1, 2)


def test_too_many_speeds_are_refused_at_once():
    with pytest.raises(OutOfReach, match="s_max"):
        oracle.mean_jobs(**RATES, s_max=10**9)


@pytest.mark.parametrize("s_max", [1, 3, 25])
@pytest.mark.parametrize("nu", [F(1, 10**12), NU, F(10**12)])
def test_the_joint_law_balances_the_generator(s_max, nu):
    point = {"lam": F(2, 3) * s_max * MU, "mu": MU, "nu": nu, "s_max": s_max}
    for level, j in (0, 0), (0, s_max), (1, 1), (s_max, s_max), (s_max + 7, s_max):
        flows = [
            oracle.joint_pmf(**point, i=level - jump, j=i) * to_mpf(rate)
            for jump in (-1, 0, 1)
            for i in range(s_max + 1)
            if level >= jump
            and (rate := oracle.generator_entry(**point, level=level - jump, jump=jump, i=i, j=j))
        ]
        assert abs(mp.fsum(flows)) < max(flows) / 10**35
    assert agree(oracle.busy_speed(**point), point["lam"] / MU, 25)


# With lam = 2 and rates 0, 3/2, 3, 9/2, R[i,i] = R[3,3] at nu = (3 - i)*5/6.
@pytest.mark.parametrize(
    "nu", [F(1, 10**12), F(5, 6), F(5, 3), F(5, 3) + F(1, 10**30), F(5, 2), F(10**12)]
)
@pytest.mark.parametrize(
    "rates", [linear_rates(F(3, 2), 3), linear_rates(F(1), 4), (F(1, 2), F(1), F(4), F(9))]
)
def test_cuts_and_the_matrix_analytic_solver_agree(nu, rates):
    general, cuts = StationaryLaw(level_chain(F(2), nu, rates)), CutLaw(F(2), nu, rates)
    for method, argument in [
        *(("level", n) for n in (0, 2, 9, 10**6)),
        *(("factorial_moment", order) for order in (0, 1)),
        *(("pgf", x) for x in (F(0), F(1, 2), F(-4, 5))),
    ]:
        both = getattr(general, method)(argument), getattr(cuts, method)(argument)
        assert all(agree(a, b, 25) for a, b in zip(*both, strict=True))


def test_probabilities_ignore_the_unit_of_time():
    for scale in F(10**12), F(1, 10**12):
        scaled = {name: scale * rate for name, rate in RATES.items()}
        for s_max in 3, math.inf:
            at = {"s_max": s_max, "i": 5, "j": 2}
            assert agree(oracle.joint_pmf(**scaled, **at), oracle.joint_pmf(**RATES, **at))


def test_a_speed_above_the_maximum_never_occurs():
    assert oracle.speed_pmf(**RATES, s_max=3, j=4) == 0
    assert oracle.joint_pmf(**RATES, s_max=3, i=9, j=4) == 0
    with pytest.raises(Undefined, match="never"):
        oracle.conditional_mean(**RATES, s_max=3, j=4)


@pytest.mark.parametrize(("nu", "radius"), [(F(1, 2), F(19, 14)), (NU, F(45, 28))])
def test_the_radius_in_x_is_set_by_the_heavier_tail_and_y_is_free(nu, radius):
    point = {"lam": LAM, "mu": MU, "nu": nu, "s_max": 3}
    assert oracle.pgf(**point, x=radius - F(1, 10**20), y=F(50)) > 10**18
    for x in radius, -radius, 2 * radius:
        with pytest.raises(Undefined, match="diverges"):
            oracle.pgf(**point, x=x, y=F(1, 2))


def test_at_y_zero_only_the_idle_speed_limits_x():
    series = mp.fsum(
        oracle.joint_pmf(**RATES, s_max=3, i=i, j=0) * mpf(1.75) ** i for i in range(20)
    )
    found = oracle.pgf(**RATES, s_max=3, x=F(7, 4), y=F(0))
    assert agree(found * (1 - to_mpf(F(7, 4) * LAM / (LAM + NU)) ** 20), series)
    with pytest.raises(Undefined, match="diverges"):
        oracle.pgf(**RATES, s_max=3, x=1 + NU / LAM, y=F(0))


def test_a_zero_of_the_generating_function_is_exact():
    for x, y in (F(0), F(-2)), (F(1, 2), F(-9, 8)):
        point = {"lam": F(1), "mu": F(2), "nu": F(2), "s_max": 1, "x": x}
        assert oracle.pgf(**point, y=y) == 0
        assert 0 < oracle.pgf(**point, y=y + F(1, 10**20)) < 1e-19


def test_r_solves_its_quadratic_and_is_lam_times_the_sojourn_matrix():
    point, speeds = dict(**RATES, s_max=3), range(4)

    def table(entry, **at):
        return mp.matrix([[to_mpf(entry(**point, **at, i=i, j=j)) for j in speeds] for i in speeds])

    a0, a1, a2 = (table(oracle.generator_entry, level=3, jump=jump) for jump in (1, 0, -1))
    r = table(oracle.rate_entry)
    assert mp.norm(a0 + r * a1 + table(oracle.rate_entry, n=2) * a2) < 1e-36
    assert mp.norm(r - to_mpf(LAM) * table(oracle.sojourn_entry)) < 1e-36
    assert (
        mp.norm(table(oracle.resolvent_entry, x=F(1, 2)) * (mp.eye(4) - r / 2) - mp.eye(4)) < 1e-36
    )
    assert agree(oracle.spectral_radius(**point), LAM / (3 * MU))
    for entry in oracle.rate_entry, oracle.sojourn_entry:
        assert [type(entry(**point, i=i, j=j)) for i, j in ((0, 1), (3, 0))] == [int, int]


def test_with_a_convex_profile_a_finite_control_rate_beats_continuous_control():
    point = {"lam": F(2), "rates": (F(0), F(1), F(4), F(9))}
    means = [mp.nstr(oracle.profile_mean_jobs(**point, nu=F(nu)), 6) for nu in (10, 30, 100)]
    assert means == ["1.1637", "1.14507", "1.14846"]
    continuous = oracle.continuous_control_mean_jobs(**point)
    assert continuous == F(121, 105)
    assert agree(oracle.profile_mean_jobs(**point, nu=F(10**20)), continuous, 18)


@pytest.mark.parametrize(
    ("lam", "s_max", "digits"), [(F(1, 2), 1, 28), (LAM, 4, 27), (F(3, 2), 4, 13), (F(20), 35, 25)]
)
def test_the_slow_limit_is_approached(lam, s_max, digits):
    """The rate is nu, but sqrt(nu) when rho is an integer."""
    limit, nu = {"lam": lam, "mu": MU, "s_max": s_max}, F(1, 10**30)
    for j in 0, s_max // 2, s_max:
        assert agree(
            oracle.speed_pmf(**limit, nu=nu, j=j), oracle.slow_speed_pmf(**limit, j=j), digits
        )
    scaled = to_mpf(nu) * oracle.mean_jobs(**limit, nu=nu)
    assert agree(scaled, oracle.slow_scaled_mean(**limit), digits)
    empty = oracle.joint_pmf(**limit, nu=nu, i=0, j=s_max)
    assert agree(empty / to_mpf(1 - lam / (s_max * MU)), oracle.slow_normal_mass(**limit), digits)


def test_one_slow_speed_spends_half_its_time_on_the_fluid_scale():
    limit = {"lam": F(1), "mu": F(3), "s_max": 1}
    assert (oracle.slow_normal_mass(**limit), oracle.slow_fluid_mass(**limit)) == (F(1, 2), F(1, 6))
    found = oracle.fluid_pgf(**limit, nu=F(1, 10**20), x=F(1, 2), y=F(1))
    assert agree(found, (1 + 1 / (1 + mp.log(2))) / 2, 18)


def test_a_sample_path_follows_the_rules_and_its_seed():
    point = {"lam": LAM, "mu": MU, "nu": F(1, 50), "s_max": 3, "horizon": 500}
    path = oracle.sample_path(**point, seed=1)
    assert path == oracle.sample_path(**point, seed=1) != oracle.sample_path(**point, seed=2)
    assert (path.times[-1], max(path.speeds), min(path.jobs)) == (500, 3, 0)
    for k in range(1, len(path.times) - 1):
        if path.times[k] in path.controls:
            assert path.speeds[k] == min(path.jobs[k - 1], 3)
        else:
            assert (path.speeds[k], abs(path.jobs[k] - path.jobs[k - 1])) == (path.speeds[k - 1], 1)


@pytest.mark.parametrize("s_max", [4, math.inf])
def test_simulation_confirms_the_mean(s_max):
    simulated = oracle.simulated_mean_jobs(**RATES, s_max=s_max, horizon=50_000, seed=3)
    exact = number(oracle.mean_jobs(**RATES, s_max=s_max))
    assert abs(simulated.value - exact) < simulated.error < 0.15
