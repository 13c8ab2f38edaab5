import threading
from fractions import Fraction as F

import pytest
from flint import arb, ctx, fmpq
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import (
    Estimate,
    settle,
    spread,
    to_arb,
    to_mpf,
    working_digits,
)


def test_both_precisions_are_set_together_and_put_back_after_an_error():
    before = mp.prec, ctx.prec
    with pytest.raises(KeyError), working_digits(200):
        assert (mp.dps, ctx.prec) == (200, mp.prec)
        raise KeyError
    assert (mp.prec, ctx.prec) == before


def test_threads_do_not_change_each_others_precision():
    seen = []

    def other():
        with working_digits(20):
            seen.append(mp.dps)

    thread = threading.Thread(target=other)
    with working_digits(300):
        thread.start()
        thread.join(0.05)
        assert (seen, mp.dps) == ([], 300)
    thread.join()
    assert seen == [20]


@pytest.mark.parametrize("x", [F(1, 10), F(-22, 7), F(3, 10**400), F(10**400, 7)])
def test_conversions_never_pass_through_a_double(x):
    with working_digits(80):
        for route in [x, fmpq(x.numerator, x.denominator), to_arb(x), to_arb(to_mpf(x))]:
            assert abs(to_mpf(route) * x.denominator / x.numerator - 1) < 1e-79


def test_an_estimate_becomes_a_ball_of_its_error():
    ball = to_arb(Estimate(mpf(-3), mpf(2) ** -20))
    assert ball.contains(-3 + arb(2) ** -20)
    assert not ball.contains(-3 + arb(2) ** -19)


@pytest.mark.parametrize("value", ["1", "9.99", "-1e-300", "5e300"])
@pytest.mark.parametrize("right", [0, 1, 12, 200])
def test_digits_are_relative_and_never_overstated(value, right):
    estimate = Estimate(mpf(value), abs(mpf(value)) / 10**right)
    assert right - 2 <= estimate.digits <= right


def test_spread_sees_a_load_close_to_one_inside_a_tuple():
    assert spread(["fcfs", (1 - F(1, 10**50),)]) >= 50


@pytest.mark.parametrize("lost", [5, 80, 900])
def test_cancellation_is_outrun(lost):
    result = settle(lambda: mp.exp(mpf(10) ** -lost) - 1, 30)
    with working_digits(4000):
        assert abs(result.value - mp.expm1(mpf(10) ** -lost)) <= result.error
    assert result.digits >= 30


def test_a_pivot_that_cancels_is_tried_again():
    result = settle(lambda: 1 / ((1 + mpf(10) ** -60) - 1), 20)
    assert mp.nstr(result.value, 20) == "1.0e+60"


def test_exact_results_and_estimates_are_computed_once():
    for result in [F(1, 3), 0, Estimate(mpf(1), mpf("1e-5"))]:
        assert settle(iter([result]).__next__, 50) == result


def test_a_floating_zero_has_no_digits():
    assert settle(lambda: mpf(0), 10).digits == 0


def test_a_value_that_never_settles_reports_the_digits_it_has():
    assert settle(lambda: 1 + mpf(mp.dps) / 10**16, 30).digits in range(10, 14)


def test_a_pole_is_out_of_reach():
    with pytest.raises(OutOfReach, match="singular"):
        settle(lambda: 1 / mpf(0), 10)
