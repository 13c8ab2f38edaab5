"""What is shown to a reader equals what was proved."""

from random import Random

import pytest
from sympy import Rational, expand, symbols

from symbolic.grouping import grouped
from symbolic.terms import Defined, unknown

a, b, c = symbols("a b c")
LETTERS = [a, b, c, Defined("d", "d", a / b), unknown("P", "P", [a])]


@pytest.mark.parametrize("seed", range(20))
def test_grouping_keeps_the_value_and_never_lengthens(seed):
    rng = Random(seed)

    def linear():
        return sum(Rational(rng.randint(-4, 4), 3) * x for x in [1, *rng.sample(LETTERS, 2)])

    polynomial = expand(sum(linear() * linear() * linear() for _ in range(2)))
    assert expand(grouped(polynomial) - polynomial) == 0
    assert grouped(polynomial).count_ops() <= polynomial.count_ops()
