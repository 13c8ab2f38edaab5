"""Busy periods for general laws, held to the backward equation, and their fluid limit."""

from fractions import Fraction as F

import pytest
from mpmath import mp, mpf

from numeric_checks import correlated_sizes as oracle
from numeric_checks.correlated_sizes import Deterministic, Erlang, Exponential, Truncated
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import to_mpf, working_digits

OVERLOAD = {"lam": F(3, 2), "mu_l": F(5), "mu_h": F(1), "p": F(7, 10)}
CALM = {"lam": F(4, 5), "mu_l": F(7, 2), "mu_h": F(6, 5), "p": F(3, 10)}
TINY = F(1, 10**30)
ARRIVALS = {"lam": F(3, 2), "p": F(7, 10)}
SLOW = {**ARRIVALS, "alpha": TINY, "size_l": Exponential(F(5)), "size_h": Exponential(F(1))}
# Each law with E[f(X)], written out apart from the oracle's transforms.
LAWS = {
    "deterministic": (Deterministic(F(5, 4)), lambda f: f(mpf(5) / 4)),
    "erlang": (
        Erlang(3, F(3)),
        lambda f: mp.quad(
            lambda u: f(u) * 27 * u**2 * mp.exp(-3 * u) / 2, [0, 4, 16], method="gauss-legendre"
        ),
    ),
    "truncated": (
        Truncated(F(1), F(2)),
        lambda f: (
            mp.quad(lambda u: f(u) * mp.exp(-u), [0, 2], method="gauss-legendre")
            + f(mpf(2)) * mp.exp(-2)
        ),
    ),
}


@pytest.fixture(autouse=True)
def forty_digits():
    with working_digits(40):
        yield


def close(a, b, digits=25):
    return abs(to_mpf(a) / to_mpf(b) - 1) < mpf(10) ** -digits


@pytest.mark.parametrize("name", LAWS)
def test_mean_busy_periods_solve_the_backward_equation(name):
    law, expect = LAWS[name]
    model = {**ARRIVALS, "alpha": F(2, 5), "size_l": Deterministic(F(1, 4)), "size_h": law}

    def busy(c, x):
        return oracle.general_busy(**model, phase=c, work=Deterministic(mpf(x)))

    with working_digits(18):
        x = mpf(3) / 4
        after = {"l": busy("l", 1), "h": expect(lambda u: busy("h", x + u))}
        for c, other, leaving in (("l", "h", mpf("0.12")), ("h", "l", mpf("0.28"))):
            slope = mp.diff(lambda y, c=c: busy(c, y), x)
            change = leaving * (busy(other, x) - busy(c, x)) + 1.5 * (after[c] - busy(c, x))
            assert close(slope - change, 1, 14)
        assert busy("h", 0) == 0


@pytest.mark.parametrize("name", LAWS)
def test_random_initial_work_averages_the_busy_period(name):
    law, expect = LAWS[name]
    point = {**OVERLOAD, "alpha": F(2, 5), "phase": "h"}
    with working_digits(18):
        average = expect(lambda u: oracle.mean_busy(**point, x=Deterministic(u)))
        assert close(oracle.mean_busy(**point, x=law), average, 14)


def test_general_sizes_that_fill_the_server_are_refused():
    full = {"size_l": Deterministic(F(2, 3)), "size_h": Erlang(2, F(3))}
    with pytest.raises(Undefined, match="unstable"):
        oracle.general_busy(**ARRIVALS, alpha=F(1), **full, phase="l", work=F(1))


def test_an_overloaded_busy_period_escapes_like_a_random_walk():
    assert close(oracle.switch_probability(**SLOW, phase="h", work=SLOW["size_h"]), F(1, 3))


def test_a_draining_busy_period_rarely_sees_a_switch():
    chance = oracle.switch_probability(**SLOW, phase="l", work=F(2))
    assert close(chance, F(3, 10) * TINY * 2 / F(7, 10))


def test_long_busy_periods_carry_the_mean_under_overload():
    part = oracle.busy_with_switch(**SLOW, phase="h", work=F(4, 3))
    assert close(part, mpf("1.7174e30"), 4)
    # Given that it ends, the overloaded walk has lam and mu_h exchanged, and drains at rate 1/3.
    with working_digits(80):
        rest = oracle.general_busy(**SLOW, phase="h", work=F(4, 3)) - oracle.busy_with_switch(
            **SLOW, phase="h", work=F(4, 3)
        )
        assert close(rest, 4 * mp.exp(-mpf(2) / 3))


def test_a_rare_switch_sees_the_work_of_a_busy_m_m_1_queue():
    start = {**SLOW, "phase": "l", "work": SLOW["size_l"]}
    assert close(oracle.work_at_switch_lst(**start, s=F(2)), F(7, 11))
    assert close(oracle.single_switch_probability(**start), F(7, 8))


def test_a_fast_switch_sees_the_initial_work():
    start = {**SLOW, "alpha": F(10**30), "phase": "h", "work": Erlang(2, F(3))}
    assert close(oracle.work_at_switch_lst(**start, s=F(2)), F(9, 25))


@pytest.mark.parametrize("rates", [OVERLOAD, CALM, {**OVERLOAD, "mu_h": F(3, 2)}])
@pytest.mark.parametrize("phase", "lh")
@pytest.mark.parametrize("x", [2 / TINY, Erlang(2, TINY)])
def test_long_busy_periods_follow_the_fluid_queue(rates, phase, x):
    point = {**rates, "alpha": TINY, "phase": phase, "x": x}
    assert close(oracle.fluid_busy(**point), oracle.mean_busy(**point), 13)


@pytest.mark.parametrize("phase", "lh")
def test_scaled_work_follows_the_fluid_queue(phase):
    point = {**OVERLOAD, "alpha": TINY}
    lst = getattr(oracle, f"work_lst_{phase}")
    assert close(oracle.fluid_work_lst(**point, phase=phase, s=TINY), lst(**point, s=TINY))
    mean = getattr(oracle, f"mean_work_{phase}")(**point)
    assert close(oracle.fluid_mean_work(**point, phase=phase), mean)
    assert close(oracle.fluid_decay_rate(**point), -oracle.eta(**point))


def test_the_fluid_queue_is_empty_without_overload():
    assert oracle.fluid_idle(**OVERLOAD, alpha=F(1), phase="l") == F(34, 49)
    assert oracle.fluid_idle(**OVERLOAD, alpha=F(1), phase="h") == 0
    assert oracle.fluid_idle(**CALM, alpha=F(1), phase="h") == 1
    assert oracle.fluid_mean_work(**OVERLOAD, alpha=F(1), phase="h", cutoff=F(1)) == 0


def test_the_fluid_left_at_a_switch_depends_on_the_rate_of_draining():
    point = {"r": F(1, 2), "a": F(1), "x": F(1), "s": F(1)}
    assert close(oracle.remainder_lst(**point, weight=F(1)).value, 3 / mp.e)
    assert close(oracle.remainder_lst(**point, weight=F(1, 2)).value, 2 / mp.e - mp.exp(-2))
