"""The oracle keeps its digits where the root is all but lam - mu_h."""

from fractions import Fraction

import pytest

from numeric_checks import correlated_sizes as oracle
from numeric_checks.methods.precision import to_mpf, working_digits

FIGURE_3 = {"lam": Fraction(6), "mu_l": Fraction(10), "mu_h": Fraction(1), "p": Fraction(19, 20)}


@pytest.mark.parametrize("digits", [25, 35])
def test_the_mean_grows_like_one_over_alpha_at_every_scale(digits):
    for power in range(30, 130):
        alpha = Fraction(6, 10**power)
        with working_digits(digits):
            mean = oracle.mean_response(**FIGURE_3, alpha=alpha, policy="ps")
            assert abs(13 * to_mpf(alpha) * to_mpf(mean) - 45) < 1e-20, power
