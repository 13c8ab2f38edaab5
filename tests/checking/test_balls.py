"""Known ways for a formula's value to be silently wrong."""

from fractions import Fraction

import pytest
from flint import arb, fmpq
from sympy import Derivative, Integral, Rational, Sum, Symbol, exp, oo, sqrt, symbols

from numeric_checks.methods.precision import working_digits
from symbolic.balls import Evaluator
from symbolic.enclosures import Singular
from symbolic.terms import coefficient, root

x, z = symbols("x z")
k = Symbol("k", integer=True)


def value(expr, digits=60, **point):
    with working_digits(digits):
        return Evaluator(point)(expr)


def close(ball, expected, digits=40):
    with working_digits(digits + 40):
        return abs(arb(ball) - expected) < abs(arb(expected)) * arb(10) ** -digits


def test_rationals_stay_exact():
    assert value(sqrt(x) + x**-2, x=Fraction(4, 9)) == fmpq(2, 3) + fmpq(81, 16)


def test_a_pole_has_no_value():
    with pytest.raises(Singular):
        value(1 / (x - Rational(1, 10)), x=Fraction(1, 10))


def test_a_hidden_pole_has_no_digits():
    assert not value(1 / (sqrt(x) ** 3 / sqrt(2) ** 3 - 1), x=2).is_finite()


def test_nearly_equal_roots_are_told_apart():
    gap = Rational(1, 10**40)
    upper = root("t", "t", (z - 5) * ((z - 1) ** 2 - 2 * gap**2), z, 1, 2)
    assert close(value((upper - 1) ** 2, 150), fmpq(2, 10**80))


def test_a_far_coefficient_survives_a_cancelled_pole():
    small = root("t", "t", 50 * z**2 - 1, z, 0, 1)
    term = coefficient(z - small, (z - small) * (1 - z / 3), z, 1000, small)
    assert close(value(term), fmpq(1, 3) ** 1000)


def test_calculus_inside_a_formula():
    assert close(value(Integral(exp(-x * z), (z, 0, oo)), x=3), fmpq(1, 3))
    assert close(value(Sum(k / x**k, (k, 1, oo)), x=3), fmpq(3, 4))
    assert value(Derivative(x**3, x, 2), x=5) == 30


def test_a_heavy_tailed_sum_claims_no_digits():
    assert not value(Sum(1 / k**2, (k, 1, oo))).is_finite()


def test_a_root_works_with_sympy():
    golden = root("phi", "phi", z**2 - z - x, z, 1, oo)
    assert abs(golden.subs(x, 1).evalf(50) - (1 + sqrt(5)) / 2).evalf(10) < 1e-48
    assert abs(golden.diff(x).subs(x, 1).evalf(30) - 1 / sqrt(5)).evalf(10) < 1e-28
