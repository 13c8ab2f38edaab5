import math

import pytest
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import working_digits
from numeric_checks.methods.quadrature import integrate

INTEGRALS = {
    "singular end": (lambda x: x ** mpf(-0.875), [0, 1], lambda: 8),
    "heavy tail": (lambda x: x ** mpf(-1.125), [1, math.inf], lambda: 8),
    "tiny value": (lambda x: mp.exp(-x), [700, 701, math.inf], lambda: mp.exp(-700)),
    "two scales": (
        lambda x: mp.exp(-x) + 10**9 * mp.exp(-(10**9) * x),
        [0, 1e-9, 1, math.inf],
        lambda: 2,
    ),
}


@pytest.mark.parametrize("name", INTEGRALS)
@pytest.mark.parametrize("digits", [20, 50])
def test_an_integral_reaches_its_digits_within_its_error(name, digits):
    f, points, exact = INTEGRALS[name]
    with working_digits(digits):
        area = integrate(f, points)
        assert abs(area.value - exact()) <= area.error
        assert area.digits >= digits - 7


@pytest.mark.parametrize(
    ("f", "exact"), [(lambda x: 1 / mp.sqrt(1 - x), 2), (lambda x: mpf(x > 0.3), 0.7)]
)
def test_the_error_owns_up_to_lost_digits(f, exact):
    with working_digits(30):
        area = integrate(f, [0, 1], most_nodes=1000)
        assert abs(area.value - exact) <= area.error < 0.1
        assert area.digits < 20


def test_a_divergent_integral_is_refused():
    with pytest.raises(OutOfReach, match="diverges"):
        integrate(lambda x: 1 / x, [0, 1])
