"""A compiled formula gives what the general evaluator gives, or no digits at all."""

from fractions import Fraction
from random import Random

import pytest
import sympy as sp
from flint import arb, fmpq, fmpq_poly

import queueproof as qp
from numeric_checks.methods.precision import working_digits
from queueproof import evaluation
from queueproof.inputs.numbers import read_number
from queueproof.papers import PAPERS, load_model
from queueproof.reports.numbers import decimal
from symbolic.balls import Evaluator
from symbolic.newton import only_root
from symbolic.programs import compiled
from symbolic.terms import root

x, y, z = sp.symbols("x y z")


@pytest.mark.parametrize(
    "formula",
    [
        -x - y,
        x**-3 / y - 2 * x**5 / 7,
        x**y + sp.sqrt(x) - y ** sp.Rational(-1, 3),
        sp.exp(-x) * sp.log(y) + sp.pi * sp.E,
        sp.Min(x, y, 1) - sp.Max(x, y) * abs(x - y),
        sp.Piecewise((1 / (7 * x - 3), x > y), (x, x < 1), (y, True)),
        root("a", "a", z**3 - x * z - y, z, 0, sp.oo),
        root("a", "a", z**2 + x * z - y, z, -sp.oo, x - 1),
    ],
)
def test_a_program_agrees_with_the_evaluator(formula):
    point = {"x": Fraction(3, 7), "y": Fraction(5, 2)}
    with working_digits(60):
        ball = compiled(formula)(point)
        assert ball.overlaps(arb(Evaluator(point)(formula)))
        assert ball.rel_accuracy_bits() > 180


@pytest.mark.parametrize(
    "formula",
    [
        1 / (3 * x - 1),
        sp.sin(1 / y),
        (1 / y) ** y,
        y * sp.log(y),
        sp.sqrt(-x),
        sp.Min(1, 1 / y),
        sp.Piecewise((1, 3 * x >= 1), (2, True)),
        sp.Piecewise((1, x > 1)),
    ],
)
def test_a_pole_or_a_doubt_gives_no_value(formula):
    assert not compiled(formula)({"x": Fraction(1, 3), "y": 0}).is_finite()


def test_what_has_only_an_estimate_is_not_compiled():
    assert compiled(sp.Integral(sp.exp(-x * z**2), (z, 0, 1))) is None


def test_newton_vouches_only_for_a_root_that_is_alone_in_its_interval():
    rng, found = Random(1), 0
    with working_digits(50):
        for _ in range(600):
            roots = [fmpq(rng.randrange(-9, 9), 7) for _ in range(rng.randrange(1, 5))]
            roots.append(roots[0] + fmpq(rng.choice([0, 1]), 10 ** rng.choice([0, 9, 30, 70])))
            f = fmpq_poly([rng.choice([1, -(10**400), 3])])
            for r in roots:
                f *= fmpq_poly([-r, 1])
            low, high = sorted(fmpq(k, 7) / 2 for k in rng.sample(range(-20, 20), 2))
            ball = only_root(arb(low), arb(high), *map(arb, f.coeffs()))
            if ball.is_finite():
                [alone] = [r for r in roots if low < r < high]
                with working_digits(200):
                    assert ball.contains(alone)
                found += 1
    assert found > 30


@pytest.mark.parametrize("paper", PAPERS)
def test_the_quick_route_changes_no_digit_of_any_quantity(paper):
    model, rng, compared = load_model(paper), Random(0), 0
    for draw in model.regimes.values():
        drawn = model.example | draw(rng)
        for quantity in model.public.values():
            typed = {p.name: p.example for p in quantity.arguments} | drawn
            inputs = model.inputs(quantity)
            try:
                point = model.point_for(quantity, {k: typed[k] for k in typed if k in inputs})
            except qp.InputError:
                continue
            if (quick := evaluation._by_program(model, quantity, point, 40)) is not None:
                general = evaluation._enclosure(model, quantity, point, 60, False, 0)
                with working_digits(70):
                    assert abs(arb(quick) - general) <= abs(arb(general)) / 10**48, quantity.name
                compared += 1
    assert compared or paper != "fluctuating-load"


@pytest.mark.parametrize(
    ("lam_h", "alpha", "expected"),
    [
        (1.1, 1, "1.7692442846524729832799062303550563483028309150371"),
        (1.1, 1e-12, "62500000006.999999999389500000121549999969835420508"),
        (1.899998, 1, "1404997.9628020504240645324945796541682274874654627"),
    ],
)
def test_the_hard_cases_keep_fifty_digits(lam_h, alpha, expected):
    rates = {"lam_l": 0.1, "lam_h": lam_h, "mu_l": 1, "mu_h": 1, "alpha_l": alpha, "alpha_h": alpha}
    assert decimal(qp.evaluate("fluctuating-load", "mean_jobs", **rates, digits=50), 50) == expected


def test_exact_values_and_true_zeros_stay_exact():
    rates = {"mu_l": 0.6, "mu_h": 0.6, "alpha_l": 0.1, "alpha_h": 0.7}
    assert qp.evaluate("fluctuating-load", "mean_jobs", lam_l=0.3, lam_h=0.3, **rates) == 1
    assert qp.evaluate("fluctuating-load", "mean_jobs", lam_l=0, lam_h=0, **rates) == 0


@pytest.mark.parametrize("text", ["007", "1.50", "1.5/20", "3/007", "5e-324", "1e+22"])
def test_the_short_cuts_in_reading_a_number_change_nothing(text):
    assert read_number(text, "x") == read_number(f" {text}", "x")
    if "/" not in text:
        assert read_number(float(text), "x") == Fraction(text)
