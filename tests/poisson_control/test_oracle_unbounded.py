"""No maximum speed: the collocation against other routes, from slow control to fast."""

from fractions import Fraction as F

import pytest
from mpmath import mp, mpf

from numeric_checks import poisson_control as oracle
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import Estimate, to_mpf, working_digits
from numeric_checks.poisson_control import unbounded

LAM, MU, NU = F(7, 5), F(3, 4), F(5, 3)
RATES = {"lam": LAM, "mu": MU, "nu": NU}
RADIUS = 1 + NU / LAM


@pytest.fixture(autouse=True)
def thirty_digits():
    with working_digits(30):
        yield


def number(result):
    return result.value if isinstance(result, Estimate) else to_mpf(result)


def agree(a, b, digits=22):
    return abs(number(a) - number(b)) <= abs(number(b)) / mpf(10) ** digits


def covers(estimate, truth):
    """The reported error is honest, and small."""
    enough = estimate.digits >= mp.dps - 7
    return enough and abs(estimate.value - number(truth)) <= estimate.error + 4 * mp.eps * abs(
        truth
    )


def test_the_mean_has_its_recorded_value():
    with working_digits(50):
        truth = mpf("2.044737336194657948264291374849324969163767404496267")
        assert covers(oracle.mean_jobs(**RATES), truth)


def test_a_maximum_speed_that_is_never_reached_changes_nothing():
    point = {"lam": F(2), "mu": F(1), "nu": F(1000)}
    assert agree(oracle.mean_jobs(**point), oracle.mean_jobs(**point, s_max=20), 12)
    for quantity, at in [
        (oracle.mean_sojourn, {}),
        (oracle.speed_second_moment, {}),
        (oracle.pmf, {"n": 60}),
        (oracle.joint_pmf, {"i": 40, "j": 3}),
        (oracle.speed_at_level, {"n": 20}),
        *((oracle.pgf_dy, {"x": x, "y": y}) for x in (F(-1), F(0), F(1)) for y in (F(-1), F(0))),
        *((oracle.pgf, {"x": x, "y": y}) for x in (F(-6, 5), F(6, 5)) for y in (F(-9, 8), F(9, 8))),
    ]:
        assert covers(quantity(**RATES, **at), quantity(**RATES, s_max=170, **at))


@pytest.mark.slow
def test_far_speeds_keep_their_relative_accuracy():
    assert covers(oracle.speed_pmf(**RATES, j=140), oracle.speed_pmf(**RATES, s_max=240, j=140))
    far, farther = (oracle.speed_pmf(**RATES, j=10**15 + k) for k in (0, 1))
    assert agree(number(far) / number(farther), RADIUS)


@pytest.mark.parametrize(
    ("lam", "nu"),
    [(F(1, 10**12), NU), (F(3, 2), F(1, 1000)), (LAM, F(10**12)), (F(300), F(1)), (F(300), F(999))],
)
def test_the_work_done_is_the_work_offered(lam, nu):
    assert covers(oracle.busy_speed(lam=lam, mu=MU, nu=nu), to_mpf(lam / MU))


@pytest.mark.slow
def test_a_heavy_load_agrees_with_keeping_every_speed():
    point = {"lam": F(150), "mu": F(1), "nu": F(300)}
    with working_digits(18):
        for j in 0, 90, 160:
            assert covers(oracle.speed_pmf(**point, j=j), oracle.speed_pmf(**point, s_max=300, j=j))


@pytest.mark.parametrize(("x", "y"), [(F(1, 3), F(-4, 5)), (F(-2), F(1)), (F(2), F(13, 12))])
def test_the_generating_function_is_stationary(x, y):
    """The generator, applied to x^Q*y^S, has mean zero."""

    def at(quantity, x, y):
        return number(quantity(**RATES, x=x, y=y))

    served = at(oracle.pgf_dy, x, y) - at(oracle.pgf_dy, F(0), y)
    leaving = to_mpf(NU + LAM * (1 - x)) * at(oracle.pgf, x, y)
    leaving += to_mpf(MU * y * (1 - 1 / x)) * served
    assert agree(leaving, to_mpf(NU) * at(oracle.pgf, x * y, F(1)), 20)


@pytest.mark.parametrize(
    ("x", "y"),
    [(RADIUS, 0), (-RADIUS, F(1, 9)), (0, RADIUS), (F(1, 2), -RADIUS), (2, RADIUS / 2), (-2, 2)],
)
def test_a_divergent_generating_function_is_refused(x, y):
    with pytest.raises(Undefined, match="diverges"):
        oracle.pgf(**RATES, x=F(x), y=F(y))


def test_the_generating_function_has_a_pole_at_its_radius():
    """Long periods at speed 0 feed the far speeds: sigma_j tends to sigma_0*(1-q)*q^j."""
    with working_digits(12):
        gap = F(1, 10**6)
        near = oracle.pgf(**RATES, x=F(1), y=RADIUS * (1 - gap))
        residue = number(oracle.speed_pmf(**RATES, j=0)) * to_mpf(1 - 1 / RADIUS)
        assert agree(number(near) * to_mpf(gap), residue, 3)


def test_the_generating_function_is_regular_where_x_is_a_root():
    point = {"lam": F(2), "mu": F(3), "nu": F(2), "y": F(1, 5)}  # beta(1) = 1/2
    at, beside = (oracle.pgf(**point, x=F(1, 2) + gap) for gap in (0, F(1, 10**30)))
    assert agree(at, beside)
    assert covers(at, oracle.pgf(**point, s_max=110, x=F(1, 2)))


def test_the_mean_cycle_is_one_over_the_chance_of_speed_zero():
    point = {"lam": F(1, 100), "mu": MU, "nu": NU}
    cycle = 1 + mp.fsum(
        oracle.period_pmf(**point, j=0, n=n) * number(oracle.instants_to_zero(**point, j=n))
        for n in range(1, 13)
    )
    assert agree(1 / cycle, oracle.speed_pmf(**point, j=0))


def test_fast_control_follows_its_series():
    rates, nu = {"lam": LAM, "mu": MU}, 10**12
    for quantity, coefficient, at in [
        (oracle.mean_jobs, oracle.fast_mean_coefficient, {}),
        (oracle.pmf, oracle.fast_pmf_coefficient, {"n": 4}),
        (oracle.joint_pmf, oracle.fast_joint_coefficient, {"i": 1, "j": 3}),
    ]:
        series = mp.fsum(coefficient(**rates, order=m, **at) / mpf(nu) ** m for m in range(5))
        assert agree(quantity(**rates, nu=F(nu), **at), series)
    assert oracle.fast_joint_coefficient(**rates, order=1, i=1, j=3) == 0


def test_fewer_digits_are_reported_when_work_runs_out(monkeypatch):
    monkeypatch.setattr(unbounded, "_MOST_WORK", 1e6)
    with working_digits(1000):
        found = oracle.mean_jobs(**RATES)
        assert 10 < found.digits < 45
        assert (
            abs(found.value - mpf("2.0447373361946579482642913748493249691637674044963"))
            < found.error
        )
        with pytest.raises(OutOfReach):
            oracle.mean_jobs(lam=F(10**9), mu=MU, nu=F(1, 10**12))


@pytest.mark.slow
def test_very_slow_control_splits_the_time_between_the_two_axes():
    point = {"lam": LAM, "mu": MU, "nu": F(1, 10**12)}
    with working_digits(24):
        assert covers(oracle.busy_speed(**point), to_mpf(LAM / MU))
        limit = sum(1 / (2 - 2 * to_mpf(LAM) * mp.log(z)) for z in (mpf(2) / 7, mpf(3) / 5))
        error = number(oracle.scaled_pgf(**point, x=F(2, 7), y=F(3, 5))) - limit
        assert mp.nstr(abs(error), 4) == "6.755e-12"
        assert agree(oracle.speed_pmf(**point, j=10**12), mp.exp(-1 / 1.4) / 2.8e12, 9)


@pytest.mark.slow
def test_a_load_of_a_million_does_its_work():
    with working_digits(20):
        assert covers(oracle.busy_speed(lam=F(10**6), mu=F(1), nu=F(2)), mpf(10**6))
