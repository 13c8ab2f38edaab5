"""The listed quantities: reference values, exact cases, and balance laws in every regime."""

from fractions import Fraction as F

import pytest
from flint import ctx
from mpmath import mp, mpf

from numeric_checks import correlated_sizes as oracle
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import settle, to_mpf, working_digits

OVERLOAD = {"lam": F(3, 2), "mu_l": F(5), "mu_h": F(1), "p": F(7, 10)}
REGIMES = {
    "overload": OVERLOAD,
    "calm": {"lam": F(4, 5), "mu_l": F(7, 2), "mu_h": F(6, 5), "p": F(3, 10)},
    "boundary": {**OVERLOAD, "mu_h": F(3, 2)},
    "just overloaded": {**OVERLOAD, "mu_h": F(3, 2) - F(1, 10**30)},
    "heavy": {**OVERLOAD, "lam": F(25, 11) - F(1, 10**40)},
    "light": {**OVERLOAD, "lam": F(1, 10**40)},
}
XI_IS_ONE = {**OVERLOAD, "alpha": F(5, 16)}
POLICIES = ["fcfs", "lcfs", "plcfs", "opt", "ps"]
everywhere = pytest.mark.parametrize(
    "point",
    [
        pytest.param({**rates, "alpha": F(10) ** power}, id=f"{name} 1e{power}")
        for name, rates in REGIMES.items()
        for power in (-30, 0, 12)
    ],
)


@pytest.fixture(autouse=True)
def forty_digits():
    with working_digits(40):
        yield


def close(a, b, digits=37):
    return abs(to_mpf(a) / to_mpf(b) - 1) < mpf(10) ** -digits


def test_reference_values_agree_to_all_their_digits(reference_rows):
    rows = [row for row in reference_rows("correlated-sizes") if row["value"]]
    assert len(rows) >= 27
    for row in rows:
        inputs = {k: v if v.isalpha() else F(v) for k, v in row["params"].items()}
        quantity = getattr(oracle, row["quantity"])
        result = settle(lambda: quantity(**inputs), row["digits"])  # noqa: B023
        with working_digits(70):
            assert close(getattr(result, "value", result), mpf(row["value"]), row["digits"]), row


def test_an_unstable_queue_is_refused():
    with pytest.raises(Undefined, match="unstable"):
        oracle.mean_work(lam=F(2), mu_l=F(4), mu_h=F(1), p=F(2, 3), alpha=F(1))


@pytest.mark.parametrize("digits", [5, 1000])
def test_a_rational_root_gives_rational_means(digits):
    with working_digits(digits):
        lcfs = [oracle.mean_response(**XI_IS_ONE, policy="lcfs", job_class=c) for c in "lh"]
        assert close(oracle.xi(**XI_IS_ONE), 1, digits)
        assert close(lcfs[0], F(449, 476), digits) and close(lcfs[1], F(7759, 1020), digits)


@pytest.mark.parametrize("gap", [0, F(1, 10**39), F(-1, 10**60)])
def test_the_workload_transform_is_smooth_through_xi(gap):
    assert close(oracle.work_lst_l(**XI_IS_ONE, s=1 + gap), F(102, 167))


def test_the_workload_transform_is_exactly_one_at_zero():
    assert oracle.work_lst_h(**XI_IS_ONE, s=F(0)) == 1


@everywhere
def test_the_server_idles_a_fraction_one_minus_rho(point):
    p, rates = point["p"], {k: v for k, v in point.items() if k != "alpha"}
    idle = to_mpf(p) * oracle.idle_l(**point) + to_mpf(1 - p) * oracle.idle_h(**point)
    assert close(idle, 1 - oracle.load(**rates))


@everywhere
def test_the_three_roots_are_sign_changes_of_the_exact_cubic(point):
    roots = [root(**point) for root in (oracle.chi, oracle.eta, oracle.xi)]
    assert roots[0] < roots[1] < 0 < roots[2]
    assert oracle.positive_root_count(**point) == 1
    for root in roots:
        s, margin = F(mp.nstr(root, 45)), F(1, 10**39)
        below, above = (oracle.characteristic(**point, s=s * (1 + k * margin)) for k in (-1, 1))
        assert below * above < 0


@everywhere
def test_work_is_an_atom_and_two_exponentials(point):
    with working_digits(120):
        rates = {"chi": -oracle.chi(**point), "eta": -oracle.eta(**point)}
        for c in "lh":
            parts = [(oracle.mixture_weight(**point, phase=c, root=r), rates[r]) for r in rates]
            idle = getattr(oracle, f"idle_{c}")(**point)
            lst = idle + sum(weight * rate / (rate + 3) for weight, rate in parts)
            assert close(lst, getattr(oracle, f"work_lst_{c}")(**point, s=F(3)))
            mean = sum(weight / rate for weight, rate in parts)
            assert close(mean, getattr(oracle, f"mean_work_{c}")(**point))


@everywhere
@pytest.mark.parametrize("policy", ["fcfs", "lcfs", "plcfs"])
def test_every_policy_conserves_work(point, policy):
    lam, p = point["lam"], point["p"]
    work = sum(
        to_mpf(lam * share / point[f"mu_{c}"])
        * oracle.mean_response(**point, policy=policy, job_class=c)
        for c, share in (("l", p), ("h", 1 - p))
    )
    assert close(work, oracle.mean_work(**point))


@everywhere
def test_a_preempting_job_waits_out_its_own_busy_period(point):
    for c in "lh":
        response = oracle.mean_response(**point, policy="plcfs", job_class=c)
        assert close(response, oracle.job_busy(**point, job_class=c, phase=c))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("scale", [F(10**12), F(1, 10**12)])
def test_the_unit_of_time_does_not_matter(policy, scale):
    scaled = {k: v if k == "p" else v * scale for k, v in XI_IS_ONE.items()}
    mean = oracle.mean_response(**scaled, policy=policy) * to_mpf(scale)
    assert close(mean, oracle.mean_response(**XI_IS_ONE, policy=policy))


def test_a_fast_environment_gives_the_m_g_1_means():
    point = {**OVERLOAD, "alpha": F(10**50)}
    mean, square, slack = F(11, 25), F(82, 125), F(17, 50)
    fcfs = mean + F(3, 4) * square / slack
    for policy, value in {
        "fcfs": fcfs,
        "lcfs": fcfs,
        "plcfs": mean / slack,
        "ps": mean / slack,
    }.items():
        assert close(oracle.mean_response(**point, policy=policy), value)


@pytest.mark.parametrize("policy", POLICIES)
def test_at_the_edge_of_overload_response_grows_like_a_square_root(policy):
    mean = oracle.mean_response(**REGIMES["boundary"], alpha=F(1, 10**30), policy=policy)
    assert close(mean, 3 * 10**14 / mp.sqrt(mpf(21) / 20), 13)


def test_correlation_of_sizes_decays_geometrically_at_any_lag():
    first = oracle.acf(**XI_IS_ONE, n=1)
    assert oracle.acf(**XI_IS_ONE, n=3) == first * F(24, 29) ** 2
    far = oracle.acf(**XI_IS_ONE, n=10**20 + 1)
    with working_digits(80):
        assert close(far, to_mpf(first) * (mpf(24) / 29) ** 10**20)
    assert oracle.repeat_probability(lam=F(3, 2), p=F(7, 10), alpha=F(5, 16)) == F(55, 58)


@pytest.mark.parametrize("x", [F(1, 10**30), F(2, 3), F(10**30)])
def test_the_truncated_mean_is_the_integral_of_the_tail(x):
    mean = oracle.truncated_mean(mu=F(3), x=x)
    assert close(mean.value, -mp.expm1(-3 * to_mpf(x)) / 3, 35) and mean.digits >= 34


def test_the_precision_in_force_is_left_alone():
    before = mp.prec, ctx.prec
    oracle.mean_response(**OVERLOAD, alpha=F(1, 10**30), policy="lcfs")
    assert (mp.prec, ctx.prec) == before
