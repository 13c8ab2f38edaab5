"""Higher moments, LAS, PS, ROS and the constants K, each by a second route."""

from fractions import Fraction as F

import pytest
from mpmath import mp, mpf

from numeric_checks import correlated_sizes as oracle
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import to_mpf, working_digits
from numeric_checks.simulation.correlated import simulate_correlated

OVERLOAD = {"lam": F(3, 2), "mu_l": F(5), "mu_h": F(1), "p": F(7, 10)}
FIGURE_2 = {"lam": F(1), "mu_l": F("50.73"), "mu_h": F("1.0055"), "p": F("0.5073")}
FIGURE_3 = {"lam": F(6), "mu_l": F(10), "mu_h": F(1), "p": F("0.95")}
CALM = {"lam": F(4, 5), "mu_l": F(7, 2), "mu_h": F(6, 5), "p": F(3, 10)}
TINY = F(1, 10**30)


@pytest.fixture(autouse=True)
def thirty_digits():
    with working_digits(30):
        yield


def close(a, b, digits=25):
    return abs(to_mpf(getattr(a, "value", a)) / to_mpf(b) - 1) < mpf(10) ** -digits


def covers(estimate, value):
    return abs(estimate.value - to_mpf(value)) <= estimate.error


def test_second_moments_become_those_of_m_g_1():
    lam, slack = F(3, 2), F(17, 50)
    m1, m2, m3 = (oracle.size_moment(mu_l=F(5), mu_h=F(1), p=F(7, 10), order=k) for k in (1, 2, 3))
    wait = lam * m2 / (2 * slack)
    expected = {
        "fcfs": 2 * wait**2 + lam * m3 / (3 * slack) + 2 * wait * m1 + m2,
        "lcfs": (2 * wait**2 + lam * m3 / (3 * slack)) / slack + 2 * wait * m1 + m2,
        "plcfs": m2 / slack**3,
    }
    for policy, value in expected.items():
        assert close(
            oracle.response_moment(**OVERLOAD, alpha=1 / TINY, policy=policy, order=2), value
        )


def test_the_second_moment_of_a_busy_period_is_the_curvature_of_its_transform():
    def transform(q):
        """Substitute the timed first-passage equation into itself."""
        rates, G = (3.5, mpf("1.2")), mp.zeros(2)
        for _ in range(150):
            A = mp.matrix([[-7, 7], [3, -3]]) / 10 - (q + mpf("0.8")) * mp.eye(2) + mpf("0.8") * G
            G = mp.matrix(
                [(mu * (mu * mp.eye(2) - A) ** -1).tolist()[c] for c, mu in enumerate(rates)]
            )
        return G[0, 0] + G[0, 1]

    step = mpf("1e-7")
    curvature = (transform(step) - 2 + transform(-step)) / step**2
    moment = oracle.response_moment(**CALM, alpha=F(1), policy="plcfs", job_class="l", order=2)
    assert close(moment, curvature, 10)


def test_little_jobs_keep_a_bounded_variance_only_under_priority():
    def square(policy, alpha):
        return oracle.response_moment(
            **OVERLOAD, alpha=alpha, policy=policy, job_class="l", order=2
        )

    assert close(square("opt", TINY), 2 / F(7, 2) ** 2)
    assert close(square("plcfs", TINY / 10), 10 * square("plcfs", TINY))


@pytest.mark.parametrize("x", [TINY, F(1, 2), F(40)])
def test_las_in_one_class_is_the_textbook_formula(x):
    with working_digits(120):
        size = to_mpf(x)
        slack = 1 - 2 * (1 - mp.exp(-3 * size)) / 3
        square = 2 * (1 - mp.exp(-3 * size) * (1 + 3 * size)) / 9
        expected = square / slack**2 + size / slack
    assert close(oracle.mm1_las_response(lam=F(2), mu=F(3), x=x), expected)


def test_las_leaps_at_the_size_that_overloads_the_server():
    threshold = oracle.las_threshold(lam=F(3, 2), mu_h=F(1))
    assert close(threshold, mp.log(3))
    with working_digits(60):
        x = F(mp.nstr(mp.log(3), 60))
    assert close(
        oracle.las_response(**OVERLOAD, alpha=TINY, job_class="h", x=x), 5 / (7 * TINY), 13
    )


@pytest.mark.parametrize("point", [{**OVERLOAD, "alpha": F(2, 5)}, {**FIGURE_2, "alpha": TINY}])
def test_las_conserves_work_within_its_error(point):
    means = {c: oracle.las_mean_response(**point, job_class=c, digits=15) for c in "lh"}
    shares = {"l": point["p"], "h": 1 - point["p"]}
    loads = {c: to_mpf(point["lam"] * shares[c] / point[f"mu_{c}"]) for c in "lh"}
    miss = sum(loads[c] * means[c].value for c in "lh") - oracle.mean_work(**point)
    assert abs(miss) <= sum(loads[c] * means[c].error for c in "lh") < 1e-13


def test_the_las_constant_is_the_limit_of_the_exact_means():
    constant = oracle.slow_constant(**FIGURE_3, policy="las")
    assert close(constant, mpf("1.756367804378903169372287127349"))
    mean = oracle.las_mean_response(**FIGURE_3, alpha=TINY, digits=12)
    assert close(mean.value * to_mpf(TINY), constant.value, 12)


@pytest.mark.parametrize("rates", [OVERLOAD, FIGURE_3])
def test_constants_are_exact_limits(rates):
    least = F(6, 17) if rates is OVERLOAD else F(45, 26)
    lam, mu_l, mu_h = rates["lam"], rates["mu_l"], rates["mu_h"]
    factors = {
        "lcfs": 1,
        "plcfs": 1,
        "opt": 1,
        "fcfs": lam / mu_h,
        "ps": mu_l / (mu_l + mu_h - lam),
    }
    for policy, factor in factors.items():
        assert close(oracle.slow_constant(**rates, policy=policy), least * factor, 29)


@pytest.mark.parametrize("policy", ["fcfs", "las", "ros"])
def test_there_is_no_constant_at_the_edge_of_overload(policy):
    with pytest.raises(Undefined, match="overload"):
        oracle.slow_constant(**{**OVERLOAD, "mu_h": F(3, 2)}, policy=policy)


def test_the_constant_for_random_order_has_its_known_digits():
    assert close(oracle.ros_constant(**FIGURE_3), mpf("9.30789252091347125322297"), 23)
    assert close(oracle.ros_constant(**OVERLOAD), mpf("0.471581168965842162353760"), 23)


@pytest.mark.parametrize(
    "rates",
    [
        {**OVERLOAD, "mu_h": F(3, 2) - F(1, 10**10)},
        {**OVERLOAD, "lam": F(227, 100)},
        {"lam": F(1000), "mu_l": F(10**4), "mu_h": F(1), "p": 1 - F(1, 10**4)},
        {"lam": F(1), "mu_l": F(101, 100), "mu_h": F(99, 100), "p": F(9, 10)},
    ],
)
def test_random_order_lies_between_sharing_and_fcfs_within_its_error(rates):
    constant = oracle.ros_constant(**rates)
    with working_digits(70):
        assert covers(constant, oracle.ros_constant(**rates).value) and constant.digits >= 25
        ps, fcfs = (oracle.slow_constant(**rates, policy=policy) for policy in ("ps", "fcfs"))
        assert ps < constant.value < fcfs


@pytest.mark.parametrize("alpha", [TINY, F(1), F(10**12)])
@pytest.mark.parametrize("job_class", ["l", "h", "all"])
def test_the_chain_for_sharing_covers_the_exact_mean(alpha, job_class):
    point = {**CALM, "alpha": alpha, "policy": "ps", "job_class": job_class}
    mean = oracle.truncated_response(**point)
    assert covers(mean, oracle.mean_response(**point)) and mean.digits >= 7


def test_a_cramped_chain_owns_up_to_its_error():
    point = {**OVERLOAD, "alpha": F(2, 5), "policy": "ros"}
    mean = oracle.truncated_response(**point, most_states=8000)
    assert covers(mean, mpf("3.351175368")) and mean.digits < 5
    with pytest.raises(OutOfReach, match="1/alpha"):
        oracle.truncated_response(**{**point, "alpha": TINY}, most_states=8000)


def test_random_order_of_independent_sizes_has_the_mean_of_fcfs():
    point = {**CALM, "alpha": F(10**12)}
    fcfs = oracle.mean_response(**point, policy="fcfs")
    assert close(oracle.mean_response(**point, policy="ros"), fcfs, 8)


def test_seven_policies_at_the_parameters_of_figure_2():
    means = {"opt": 1.34279, "las": 1.34280, "plcfs": 1.34305, "ps": 1.35236}
    means |= {"lcfs": 1.62209, "ros": 1.74793, "fcfs": 1.82551}
    with working_digits(15):
        for policy, value in means.items():
            mean = oracle.mean_response(**FIGURE_2, alpha=F(1), policy=policy)
            assert abs(getattr(mean, "value", mean) - value) < 5e-6


@pytest.mark.slow
@pytest.mark.parametrize("rates", [OVERLOAD, FIGURE_3, {**OVERLOAD, "mu_l": F(5, 2), "p": F(4, 5)}])
def test_the_simulated_fluid_has_the_exact_constant_for_sharing(rates):
    constant = oracle.ps_constant(**rates, seed=1)
    assert covers(constant, oracle.slow_constant(**rates, policy="ps")) and constant.digits >= 6
    little = oracle.mean_response(**rates, alpha=TINY, policy="ps", job_class="l") * to_mpf(TINY)
    assert covers(oracle.ps_constant(**rates, job_class="l", seed=1), little)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["fcfs", "lcfs", "plcfs", "opt", "las", "ps", "ros"])
def test_each_policy_agrees_with_the_event_simulator(policy):
    point = {"lam": F(3, 2), "mu_l": F(8), "mu_h": F(5, 4), "p": F(7, 10), "alpha": F(1, 2)}
    simulated = simulate_correlated(policy, **point, seed=1, jobs=4_000_000, confidence=0.999)
    with working_digits(15):
        for job_class, interval in simulated.items():
            mean = oracle.mean_response(**point, policy=policy, job_class=job_class)
            assert covers(interval, getattr(mean, "value", mean))
            assert interval.error < 0.03 * interval.value
