from fractions import Fraction

import pytest
from flint import acb
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.laplace import invert, invert_vector, talbot
from numeric_checks.methods.precision import to_mpf, working_digits


def assert_confirmed(estimate, truth, digits):
    assert estimate.digits >= digits
    with working_digits(mp.dps + 30):
        assert abs(estimate.value - truth()) <= estimate.error


@pytest.mark.parametrize("digits", [15, 40, 150])
@pytest.mark.parametrize("try_talbot", [False, True])
def test_a_branch_cut_is_inverted_to_the_precision_in_force(digits, try_talbot):
    with working_digits(digits):
        found = invert(lambda s: (-s.sqrt()).exp() / s, Fraction(3), try_talbot=try_talbot)
        assert_confirmed(found, lambda: mp.erfc(1 / mp.sqrt(12)), digits - 3)
        assert mp.dps == digits


@pytest.mark.parametrize("scale", [Fraction(1, 10**20), Fraction(10**20)])
def test_the_unit_of_time_does_not_matter(scale):
    with working_digits(30):
        found = invert(lambda s: 1 / (s + acb(scale.denominator) / scale.numerator), scale)
        assert_confirmed(found, lambda: mp.exp(-1), 27)


def test_each_entry_of_a_vector_has_its_own_digits_and_a_zero_is_exact():
    with working_digits(30):
        one, tiny, zero = invert_vector(lambda s: [1 / s, 1 / (s + 100), acb(0)], Fraction(3))
        assert_confirmed(one, lambda: 1, 27)
        assert_confirmed(tiny, lambda: mp.exp(-300), 27)
        assert (zero.value, zero.error) == (0, 0)


def test_samples_stay_to_the_right_of_the_abscissa():
    def growth(s):
        assert s.real > 50
        return 1 / (mp.mpc(s) - 50)

    with working_digits(25):
        found = invert(growth, Fraction(4), abscissa=Fraction(50))
        assert_confirmed(found, lambda: mp.exp(200), 22)


def test_high_poles_are_passed_when_declared():
    with working_digits(25):
        found = invert(lambda s: 1 / s + s / (s * s + 10**6), Fraction(1), height=1000)
        assert_confirmed(found, lambda: 1 + mp.cos(1000), 22)


def test_a_delay_ruins_talbot_but_not_the_confirmed_result():
    def late_step(s):
        return (1 + (-4 * s).exp()) / s

    with working_digits(25):
        assert abs(to_mpf(talbot(lambda s: [late_step(s)], Fraction(3), 48)[0]) - 1) > 1
        assert_confirmed(invert(late_step, Fraction(3), try_talbot=True), lambda: 1, 22)
        assert_confirmed(invert(late_step, Fraction(5), try_talbot=True), lambda: 2, 22)


def test_the_midpoint_of_a_jump_is_not_taken_for_the_value_beside_it():
    with working_digits(10), pytest.raises(OutOfReach):
        invert(lambda s: (-s).exp() / s, 1 + Fraction(1, 10**30))


def test_time_zero_is_refused():
    with pytest.raises(ValueError, match="t > 0"):
        invert(lambda s: 1 / s, mpf(0))
