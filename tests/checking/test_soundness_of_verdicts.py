"""Numbers and certificates that could be mistaken for more than they are."""

from fractions import Fraction

import pytest
from flint import arb
from sympy import Integral, Max, Rational, Sum, Symbol, oo, symbols

from queueproof.checking.claims import Statement
from queueproof.checking.model import Model, Parameter, Quantity, positive
from queueproof.checking.proofs import certify
from symbolic.balls import Evaluator
from symbolic.enclosures import Singular
from symbolic.paths import Path, Tends, eps
from symbolic.proof import Derivation
from symbolic.terms import coefficient, unknown

x, y, z = symbols("x y z")
k = Symbol("k", integer=True, nonnegative=True)
ONES = {"x": Fraction(1), "y": Fraction(1)}


def plane(*quantities):
    parameters = [Parameter(name, "", positive, "1") for name in "xy"]
    return Model("plane", "", "", "", parameters, quantities, {}, lambda point: None)


def test_one_draw_of_a_variable_proves_nothing_of_the_others(mm1):
    draws = {x: lambda rng: Fraction(1, 2)}
    result = mm1.verdict(Statement(mm1.wait * x < 1, over=draws, at=[{"lam": "1/3"}]))
    assert result.evidence == "numeric"


def test_a_coefficient_that_vanishes_at_the_point_refutes_no_series():
    that = Tends(x, Path("nothing", "", {z: eps}), y, 1)
    statement = Statement(that, proof=lambda: Derivation("None needed"))
    assert certify(statement, ONES, plane(), False) is None
    assert certify(statement, ONES | {"y": Fraction(2)}, plane(), False) == []


def test_quadrature_inside_a_definition_certifies_nothing():
    area = unknown("area", "A", [x, y])
    model = plane(Quantity(area, "", None, lambda point: Integral(z, (z, 0, x))))
    assert certify(Statement(area > 0), ONES, model, True) is None


def test_a_sum_that_starts_with_zeros_is_not_zero():
    value = Evaluator({})(Sum(Max(k - 20, 0) / 2**k, (k, 0, oo)))
    assert value.overlaps(arb(2) ** -19)


@pytest.mark.parametrize("term", [Sum(k, (k, 0, x)), coefficient(z, 1 - 2 * z, z, x)])
def test_a_fraction_is_not_taken_for_its_numerator(term):
    with pytest.raises(Singular):
        Evaluator({})(term.subs(x, Rational(5, 2)))
