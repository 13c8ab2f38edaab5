from fractions import Fraction

import pytest
from flint import arb
from mpmath import mp, mpf

from numeric_checks.methods.precision import to_arb, to_mpf, working_digits
from numeric_checks.methods.roots import enclose_root


def bracketed_root(f, low, high):
    with working_digits(mp.dps + 5):
        root = enclose_root(lambda x: to_arb(mpf(f(to_mpf(x)))), to_arb(low), to_arb(high))
    return to_mpf(root)


@pytest.mark.parametrize("digits", [15, 1000])
@pytest.mark.parametrize("exponent", [-300, 0, 300])
def test_a_root_has_every_digit_at_every_scale(digits, exponent):
    with working_digits(digits):
        scale = mpf(10) ** exponent
        root = bracketed_root(lambda x: (x / scale) ** 3 - 2, mpf(0), mpf(10) ** 301)
        assert abs(root / scale / mp.cbrt(2) - 1) < 8 * mp.eps


def test_a_point_where_the_function_is_merely_small_is_no_root():
    with working_digits(30):
        root = bracketed_root(lambda x: (x + 3) * mp.exp(-(x**2)), Fraction(-40), Fraction(50))
        assert abs(root + 3) < 1e-29


def test_a_root_of_high_order_is_found():
    with working_digits(30):
        assert abs(bracketed_root(lambda x: (3 * x - 1) ** 9, mpf(0), mpf(1)) * 3 - 1) < 1e-29


def test_a_bracket_without_a_change_of_sign_is_refused():
    with pytest.raises(ValueError, match="same sign"):
        bracketed_root(lambda x: x**2 + 1, mpf(-1), mpf(1))


def test_the_ball_widens_to_hold_a_root_that_cancellation_blurs():
    with working_digits(40):
        root = enclose_root(lambda x: (x * x + arb(10) ** 20) - 10**20 - 2, arb(1), arb(2))
        assert root.contains(arb(2).sqrt())
        assert 1e-25 < root.rad() < 1e-15
