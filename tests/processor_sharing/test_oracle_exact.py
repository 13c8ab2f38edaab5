"""The exact sojourn time: reference values, one method against another, and simulation."""

from fractions import Fraction as F

import numpy as np
import pytest
from flint import acb
from mpmath import mp, mpf
from scipy.linalg import expm
from sympy import Piecewise, Rational, Symbol, cos, sin, sympify

from numeric_checks import processor_sharing as oracle
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Estimate, settle, spread, to_mpf, working_digits
from numeric_checks.processor_sharing import decaying, simulation, varying_rates
from numeric_checks.processor_sharing.constant_rates import Chain

t = Symbol("t")
ONE, ZERO = F(1), F(0)
WAVE = (4 + 3 * sin(3 * t)) / 5


@pytest.fixture(autouse=True)
def precision():
    with working_digits(25):
        yield


def close(a, b, digits):
    a, b = (to_mpf(x.value if isinstance(x, Estimate) else x) for x in (a, b))
    return abs(a / b - 1) < mpf(10) ** -digits


def overlap(a, b):
    return abs(a.value - b.value) <= a.error + b.error


def read(name, text):
    value = sympify(text, rational=True)
    return int(value) if name == "eta" else F(value.p, value.q) if value.is_Rational else value


def test_reference_values(reference_rows):
    for row in reference_rows("processor-sharing"):
        at = {name: read(name, text) for name, text in row["params"].items()}
        quantity = getattr(oracle, row["quantity"])
        if row["value"] is None:
            with pytest.raises(Undefined):
                quantity(**at)
            continue
        found = settle(lambda f=quantity, at=at: f(**at), row["digits"], extra=spread(at.values()))
        with working_digits(60):
            assert found.digits >= row["digits"], row
            assert close(found, mpf(row["value"]), row["digits"]), row


def test_only_the_tagged_job_slows_the_first_departure():
    at = {"lam": F(1, 2), "mu": 2 * t, "q0": ONE, "x": F(1, 2)}
    assert close(oracle.point_mass(**at), mp.exp(-1.5), 23)
    assert close(oracle.tagged_point_mass(**at), mp.exp(-1), 23)
    assert close(oracle.point_mass(**{**at, "q0": ZERO}), mp.exp(-0.25), 23)


def test_a_job_alone_for_ever_takes_its_size():
    at = {"lam": ZERO, "mu": ONE, "q0": ZERO, "x": F(3, 7)}
    assert (oracle.sojourn_mean(**at), oracle.sojourn_variance(**at)) == (F(3, 7), 0)


@pytest.mark.parametrize("tagged", [False, True])
def test_moments_match_the_exponential_of_a_truncated_generator(tagged):
    lam, mu, eta, n = 0.75, 1.4, 2, np.arange(60)
    down = mu * (n if tagged else eta + n)
    generator = np.diag(lam * (eta + n[:-1]), 1) + np.diag(down[1:], -1)
    generator -= np.diag(generator.sum(axis=1))
    blocks = np.kron(np.eye(3), generator) + np.kron(np.eye(3, k=1), np.diag(1 + n / eta))
    _, mean, half_square = expm(blocks)[3].reshape(3, -1).sum(axis=1)
    at = {"lam": F(3, 4), "mu": F(7, 5), "q0": F(3, 2), "x": ONE, "eta": eta}
    job = "tagged" if tagged else "sojourn"
    assert close(getattr(oracle, f"{job}_mean")(**at), mean, 12)
    assert close(getattr(oracle, f"{job}_variance")(**at), 2 * half_square - mean**2, 12)


def test_a_tiny_job_sees_at_most_one_jump():
    x = F(1, 10**30)
    variance = oracle.sojourn_variance(lam=F(2), mu=ONE, q0=ZERO, x=x)
    assert close(variance, 2 * x**3 / 3, 18)


def test_huge_rates_average_out():
    mean = oracle.sojourn_mean(lam=F(10**12), mu=F(3 * 10**12), q0=F(3), x=F(2))
    limit = 1 / mp.log(1.5)  # x / E[1/(1 + Q)] under the geometric law
    assert close(mean, limit, 11) and not close(mean, limit, 14)


@pytest.mark.parametrize(("lam", "start"), [(ONE, 3), (1 + F(1, 10**12), 3), (F(1, 2), 40)])
def test_series_and_recurrence_give_the_same_decaying_solution(lam, start):
    rates, s = Chain(lam, ONE, 0, 1).rates, acb(0.5, 0.25)
    solutions = [
        decaying._by_series(rates, s, 2, start, True),
        decaying._by_recurrence(rates, s, 2, start, decaying._top(rates, s, start)),
    ]
    invariants = [(f[2] / f[0], d[2] / f[2] - d[1] / f[1]) for f, d in solutions]
    assert all(abs(a / b - 1) < 1e-19 for a, b in zip(*invariants, strict=True))


@pytest.mark.slow
def test_huge_equal_rates_are_within_reach():
    """E N grows only by the push at the floor, where N spends 1/log(lam*x) of the service."""
    with working_digits(15):
        mean = oracle.sojourn_mean(lam=F(10**12), mu=F(10**12), q0=ZERO, x=ONE)
    assert 1e12 / 60 < mean.value < 1e12 / 50  # lam*x**2/(2*log(lam*x)), to first order


@pytest.mark.parametrize("tagged", [False, True])
def test_doubles_reach_ten_digits_with_an_honest_error(tagged):
    at = {"lam": F(7, 5), "mu": F(3, 4), "q0": ONE, "x": F(3), "eta": 2}
    job = "tagged" if tagged else "sojourn"
    found = varying_rates.moments(at["lam"], at["mu"], 2, at["x"], 2, tagged)
    for estimate, moment in zip(found, ("mean", "variance"), strict=True):
        exact = getattr(oracle, f"{job}_{moment}")(**at)
        assert estimate.digits >= 10
        assert abs(estimate.value - getattr(exact, "value", exact)) <= estimate.error


@pytest.mark.slow
@pytest.mark.parametrize("lam", [WAVE, Piecewise((2, t < Rational(1, 3)), (WAVE, True))])
def test_marching_agrees_with_fourier_modes(lam, monkeypatch):
    job = lam, 1 + sin(6 * t) / 4, 2, F(3, 4), 1, False
    by_modes = varying_rates.moments(*job)
    monkeypatch.setattr(varying_rates, "final_cycle", lambda *_: None)
    for a, b in zip(by_modes, varying_rates.moments(*job), strict=True):
        assert min(a.digits, b.digits) >= 10 and overlap(a, b)


@pytest.mark.slow
def test_a_job_that_can_end_at_a_breakpoint_keeps_ten_digits():
    lam = Piecewise((2, t < 1), (Rational(1, 2), True))
    assert oracle.sojourn_variance(lam=lam, mu=ONE, q0=ZERO, x=ONE).digits >= 10


@pytest.mark.slow
def test_a_fast_ripple_shows_in_a_job_that_sees_at_most_one_arrival():
    """An arrival at time s doubles what is left, and so delays the job by 1 - s."""
    lam = (1 + sin(150 * t)) / 10**14
    expected = (mpf(1) / 3 + mpf(1) / 150 + 2 * (mp.cos(150) - 1) / 150**3) / 10**14
    assert close(oracle.sojourn_variance(lam=lam, mu=ZERO, q0=ZERO, x=ONE), expected, 10)


def test_without_service_the_queue_is_poisson():
    at = {"lam": 2 * t, "mu": ZERO, "q0": ONE, "t": F(2), "eta": 3}
    assert close(oracle.transient_mean(**at), 15, 12)
    assert close(oracle.transient_variance(**at), 12, 12)
    assert close(oracle.transient_pmf(n=13, **at), mp.exp(-12) * 12**10 / mp.factorial(10), 12)


def test_a_stable_queue_settles_to_the_geometric_law():
    found = oracle.transient_pmf(lam=F(1, 3), mu=ONE, q0=F(2), t=F(300), n=2)
    assert abs(found.value - mpf(2) / 27) <= found.error < 1e-12


@pytest.mark.parametrize("job", ["sojourn", "tagged"])
def test_simulated_jobs_have_the_exact_moments_and_atom(job):
    at = {"lam": WAVE, "mu": ONE, "q0": F(1, 2), "x": F(1, 2), "eta": 2}
    times = oracle.sample_sojourns(**at, tagged=job == "tagged", runs=100_000, seed=1)
    atom = (oracle.tagged_point_mass if job == "tagged" else oracle.point_mass)(**at)
    assert overlap(oracle.estimate_mean(times), getattr(oracle, f"{job}_mean")(**at))
    assert overlap(oracle.estimate_variance(times), getattr(oracle, f"{job}_variance")(**at))
    assert overlap(oracle.estimate_mean(times == 0.75), Estimate(atom, mpf(0)))


def test_simulated_queues_follow_the_forward_equations_and_the_seed():
    at = {"lam": WAVE, "mu": 1 + t / 4, "q0": ONE, "eta": 5}
    queues = oracle.sample_queues(**at, times=[F(2), ZERO, ONE], runs=20_000, seed=2)
    assert (queues[:, 1] == 5).all()
    assert overlap(oracle.estimate_mean(queues[:, 0]), oracle.transient_mean(**at, t=F(2)))
    assert overlap(oracle.estimate_variance(queues[:, 2]), oracle.transient_variance(**at, t=ONE))
    again = oracle.sample_queues(**at, times=[F(2), ZERO, ONE], runs=20_000, seed=2)
    assert (again == queues).all()


@pytest.mark.slow
def test_touches_and_a_critical_stretch_give_the_simulated_diffusion_limit():
    lam = Piecewise((2, t < 1), (0, t < 2), (2, t < 3), (0, t < 4), (1, t < 5), (2, True))
    at, eta = {"lam": lam, "mu": ONE, "q0": ZERO, "x": F(9, 2)}, 2500
    times = oracle.sample_sojourns(**at, eta=eta, runs=4000, seed=3)
    scaled = (times - float(oracle.fluid_sojourn(**at))) * eta**0.5
    with working_digits(8):
        limits = oracle.diffusion_mean(**at), oracle.diffusion_variance(**at)
    found = oracle.estimate_mean(scaled), oracle.estimate_variance(scaled)
    for estimate, limit in zip(found, limits, strict=True):
        assert abs(estimate.value - limit) < estimate.error + 0.05 * limit  # bias at finite eta


def test_kolmogorov_distance_respects_an_atom():
    samples = np.array([1.0, 1.0, 1.0, 2.0])
    assert (
        oracle.kolmogorov_distance(samples, lambda y: 0.75 * (y >= 1) + 0.25 * (y >= 2)).value == 0
    )
    assert oracle.kolmogorov_distance(samples, lambda y: 1.0 * (y >= 1)).value == 0.25


@pytest.mark.slow
def test_marching_takes_over_when_the_modes_grow_too_many():
    at = {"lam": (13 + 4 * sin(5 * t / 2)) / 10, "mu": 1 + cos(t) / 2, "q0": F(5), "x": ONE}
    found = oracle.tagged_variance(**at, eta=2)
    assert found.digits >= 11 and close(found, mpf("3.22078831355"), 10)
    samples = simulation.sample_sojourns(**at, eta=2, tagged=True, runs=100_000)
    assert overlap(found, simulation.estimate_variance(samples))
