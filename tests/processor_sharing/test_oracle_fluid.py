"""The fluid and diffusion oracles, against quadrature and values worked out by hand."""

from fractions import Fraction as F

import pytest
from mpmath import mp, mpf
from sympy import Abs, Max, Min, Piecewise, Rational, Symbol, cos, exp, pi, sin, sqrt

from numeric_checks import processor_sharing as oracle
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Estimate, settle, spread, to_mpf, working_digits

t = Symbol("t")
ONE, ZERO = F(1), F(0)
TOUCH = Piecewise((2, t < 1), (0, t < 2), (2, True))


@pytest.fixture(autouse=True)
def precision():
    with working_digits(45):
        yield


def solve(quantity, digits=30, **at):
    result = settle(lambda: quantity(**at), digits, extra=spread(at.values()))
    if isinstance(result, Estimate):
        assert result.digits >= digits
        return result.value
    return result


def close(a, b, digits=30):
    return abs(to_mpf(a) / to_mpf(b) - 1) < mpf(10) ** -digits


@pytest.mark.parametrize(
    ("lam", "mu", "q0", "until", "level"),
    [
        (Piecewise((Rational(6, 5), t < 25), (Rational(1, 5), True)), ONE, 2, F(61, 2), "13/5"),
        (1 + sin(t), ONE, 0, F(7), 1 - cos(7)),
        (Abs(sin(t)), ZERO, 0, F(10), 7 + cos(10)),
        (Piecewise((2, sin(t) > 0), (0, True)), ONE, 0, F(10), 4 * pi - 10),
        (Max(2 - t, t), Min(t, 1), 1, F(3), 4),
        (sqrt(t), ONE, 1, F(4), "7/3"),
        (1 + t**5, ONE, 0, F(1, 10**20), Rational(1, 6 * 10**120)),
        (1 + exp(-(10**8) * (t - 5) ** 2), ONE, 1, F(9), 1 + sqrt(pi) / 10**4),
        (1 - exp(-t), ONE, 1, F(110), exp(-110)),
    ],
    ids=["step", "touch", "abs", "square", "min-max", "root", "tiny", "spike", "fading"],
)
def test_fluid_level_is_the_reflected_integral(lam, mu, q0, until, level):
    expected = mpf(str((level if hasattr(level, "evalf") else Rational(level)).evalf(30)))
    assert close(solve(oracle.fluid_queue, 12, lam=lam, mu=mu, q0=F(q0), t=until), expected, 12)


def test_empty_fluid_and_gaussian_mean_are_exact_zeros():
    assert solve(oracle.fluid_queue, lam=TOUCH, mu=ONE, q0=ZERO, t=F(2)) == 0
    assert solve(oracle.fluid_queue, lam=sin(t) ** 2 + cos(t) ** 2, mu=ONE, q0=ZERO, t=F(2)) == 0
    assert solve(oracle.diffusion_variance, lam=F(1, 2), mu=ONE, q0=ZERO, x=F(2)) == 0
    assert solve(oracle.diffusion_mean, lam=(4 + 3 * sin(t)) / 5, mu=ONE, q0=ZERO, x=F(12)) == 0


@pytest.mark.parametrize(
    ("lam", "when"),
    [
        (F(-1, 2), "t = 0"),
        (3 - t, "t = 3$"),
        (Piecewise((1, t < 2), (-1, t < 2 + Rational(1, 10**30)), (1, True)), "t = 2$"),
        (1 - Rational(1, 10**40) + sin(t), "t = 4.71238898038469"),
        (1 - 2 * exp(-(10**12) * (t - 5) ** 2), "t = 4.99999916744539"),
    ],
)
def test_a_negative_rate_is_refused_with_its_time(lam, when):
    with pytest.raises(Undefined, match=f"negative.*{when}"):
        oracle.fluid_queue(lam=lam, mu=ONE, q0=ONE, t=F(9))


def test_a_rate_may_go_negative_after_the_job_has_left():
    assert solve(oracle.fluid_sojourn, lam=(1 - t) / 2, mu=ONE, q0=ZERO, x=ONE) == 1


def test_a_pole_is_refused():
    with pytest.raises(Undefined, match="unbounded near t = 1"):
        oracle.fluid_queue(lam=1 / (1 - t), mu=ONE, q0=ONE, t=F(2))


def test_a_job_never_ends_in_a_fluid_that_grows_quadratically():
    with pytest.raises(Undefined, match=r"levels off at 1\.5707963"):
        oracle.fluid_sojourn(lam=1 + 2 * t, mu=ONE, q0=ZERO, x=F(2))


def test_fluid_sojourn_inverts_the_service_integral_under_fast_oscillation():
    end = solve(oracle.fluid_sojourn, 20, lam=1 + sin(20 * pi * t), mu=ONE, q0=ONE, x=ONE / 4)
    with working_digits(22):
        service = mp.quad(
            lambda s: 1 / (2 + (1 - mp.cospi(20 * s)) / (20 * mp.pi)), mp.linspace(0, end, 12)
        )
    assert close(service, F(1, 4), 19)


def test_precision_is_unlimited():
    with working_digits(320):
        end = solve(oracle.fluid_sojourn, 300, lam=1 + 2 * t, mu=ONE, q0=ZERO, x=ONE / 2)
        assert close(end, mp.tan(0.5), 300)


def test_a_touch_drains_the_fluid():
    for lam in (1 + sin(t), 1 + sin(t) ** 3):
        assert close(solve(oracle.drain_time, lam=lam, mu=ONE, q0=ZERO), 2 * mp.pi)
    size = solve(oracle.drain_size, lam=1 + sin(t), mu=ONE, q0=ZERO)
    assert close(size, 2 * mp.pi / mp.sqrt(3))


@pytest.mark.parametrize("lam", [ONE, 1 + sin(t), 1 + sin(t) ** 3, 1 - exp(-t) / 2, 1 + t])
def test_a_fluid_that_never_empties_has_no_drain_time(lam):
    with pytest.raises(Undefined, match="never empties"):
        oracle.drain_time(lam=lam, mu=ONE, q0=F(1, 2) + F(1, 10**6))


def test_a_touch_separates_two_overload_periods():
    assert oracle.overload_periods(lam=TOUCH, mu=ONE, q0=ZERO, t=F(3)) == [(0, 2), (2, 3)]
    lam = Piecewise((0, t < 2), (1, t < 3), (2, True))
    assert oracle.regimes(lam=lam, mu=ONE, q0=ONE, t=F(4)) == [
        ("overloaded", 0, 1),
        ("underloaded", 1, 2),
        ("critical", 2, 3),
        ("overloaded", 3, 4),
    ]


def test_rho_star_remembers_an_overload():
    assert close(solve(oracle.rho_star, lam=TOUCH, mu=ONE, t=F(3, 2)), F(4, 3))
    assert close(solve(oracle.rho_star, lam=t / 4, mu=ONE, t=F(2)), F(1, 2))
    s = mp.findroot(lambda s: (mp.cos(s) - mp.cos(3)) / (3 - s) - mp.sin(s), 0.9)
    assert close(solve(oracle.rho_star, lam=1 + sin(t), mu=F(2), t=F(3)), (1 + mp.sin(s)) / 2)


def test_variance_is_continuous_as_lam_nears_mu_and_scales_with_the_rates():
    at = {"q0": F(2), "x": F(4, 3)}
    critical = 3 * 2 * F(4, 3) ** 3 / 3
    near = solve(oracle.diffusion_variance, lam=1 + F(1, 10**12), mu=ONE, **at)
    assert close(near, critical, 11) and not close(near, critical, 13)
    slow = solve(oracle.diffusion_variance, lam=F(3, 4), mu=F(7, 5), **at)
    big = 10**12
    fast = {"lam": F(3, 4) * big, "mu": F(7, 5) * big, "q0": F(2), "x": at["x"] / big}
    assert close(solve(oracle.diffusion_variance, **fast) * big**2, slow)


def test_one_touch_carries_the_positive_part_of_the_noise():
    at = {"lam": TOUCH, "mu": ONE, "q0": ZERO, "x": F(3)}
    assert close(solve(oracle.diffusion_mean, **at), mpf("3.2086003908089665998127914124765966"))
    assert close(solve(oracle.diffusion_variance, **at), mpf("134.947"), 5)


def test_repeated_touches_obey_spitzers_identity():
    """After n touches Q1 is the maximum of a Gaussian walk, whose steps have variance 4*pi."""
    mean = solve(oracle.queue_diffusion_mean, 20, lam=1 + sin(t), mu=ONE, q0=ZERO, t=F(26))
    assert close(mean, sum(mp.sqrt(mpf(2) / k) for k in (1, 2, 3, 4)), 20)


def test_a_critical_queue_is_reflected_brownian_motion_however_it_is_cut():
    whole = 2 * (mpf(3) / 8 - 8 / (9 * mp.pi)) * 27
    assert close(solve(oracle.diffusion_variance, lam=ONE, mu=ONE, q0=ZERO, x=F(3)), whole)
    # Rates that differ by 1e-14 force three legs, and so the kernels between them.
    nudged = Piecewise((1, t < 1), (1 + Rational(1, 10**14), t < 2), (1, True))
    with working_digits(14):
        cut = oracle.diffusion_variance(lam=nudged, mu=nudged, q0=ZERO, x=F(3))
    assert close(cut, whole, 12)


@pytest.mark.slow
def test_noise_carried_into_a_varying_critical_stretch_has_an_honest_error():
    def variance(level):
        lam, mu = Piecewise((0, t < 1), (level, True)), Piecewise((1, t < 1), (level, True))
        return oracle.diffusion_variance(lam=lam, mu=mu, q0=ONE, x=F(2))

    sliced = variance(1 + t / 10**12)
    assert abs(sliced.value - variance(1)) <= sliced.error < 1e-4


def test_a_varying_critical_stretch_agrees_with_a_constant_one_in_the_limit():
    def variance(level):
        lam = Piecewise((level, t < 1), (2, True))
        mu = Piecewise((level, t < 1), (1, True))
        return solve(oracle.diffusion_variance, 15, lam=lam, mu=mu, q0=ZERO, x=F(2))

    assert close(variance(1 + t / 10**15), variance(1), 14)
    mean = solve(oracle.diffusion_mean, 15, lam=t, mu=t, q0=ZERO, x=F(3))
    assert close(mean, 4.5 * mp.sqrt(2 / mp.pi), 15)
