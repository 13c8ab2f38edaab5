"""The public quantities: formulas against the oracle, known values, and refusals."""

from fractions import Fraction

import pytest
import sympy as sp
from mpmath import mp, mpf

import queueproof as qp
from numeric_checks import poisson_control as oracle

PAPER = "poisson-control"
ARGUMENTS = {
    "mean_jobs": {},
    "mean_speed": {},
    "mean_sojourn": {},
    "speed_second_moment": {},
    "joint_pmf": {"i": 5, "j": 1},
    "speed_pmf": {"j": 1},
    "pmf": {"n": 0},
    "pgf": {"x": "-2/7", "y": "3/5"},
    "beta": {"j": 1},
    "conditional_pmf": {"j": 0, "n": 4},
    "conditional_mean": {"j": 1},
}
POINTS = {
    "one speed": ("2/5", "3/4", "5/3", 1),
    "two speeds": ("7/5", "3/4", "5/3", 2),
    "equal eigenvalues, one speed": ("1/2", "3/4", "1/4", 1),
    "equal eigenvalues, two speeds": ("1", "3/4", "1/4", 2),
    "a whole load": ("3/4", "3/4", "1e-12", 2),
    "fast control": ("7/5", "3/4", "1e12", 2),
    "heavy traffic": ("1.499999999", "3/4", "1/3", 2),
}


def close(a, b, digits=29):
    with mp.workdps(digits + 10):
        b = mpf(b.numerator) / b.denominator if isinstance(b, Fraction) else b
        return abs(a - b) <= abs(b) * mpf(10) ** -digits


@pytest.mark.parametrize("point", POINTS.values(), ids=POINTS)
def test_formulas_agree_with_the_oracle(point):
    rates = dict(zip(["lam", "mu", "nu", "s_max"], point, strict=True))
    for name, arguments in [*ARGUMENTS.items(), ("pmf", {"n": 6})]:
        values = (qp.evaluate(PAPER, name, oracle=o, **rates, **arguments) for o in (False, True))
        assert close(*values), name


@pytest.mark.parametrize("n", [0, 2, 3, 9])
def test_queue_given_the_speed_does_not_depend_on_the_maximum(n):
    point = {"lam": "7/5", "mu": "3/4", "nu": "5/3", "j": 3, "n": n}
    joint = qp.evaluate(PAPER, "conditional_pmf", s_max=5, oracle=True, **point)
    assert close(qp.evaluate(PAPER, "conditional_pmf", **point), joint)


@pytest.mark.parametrize(
    ("name", "point", "value"),
    [
        ("mean_jobs", {"lam": 1, "mu": 1, "nu": "1/2", "s_max": 2}, "7/3"),
        ("mean_speed", {"lam": 1, "mu": 1, "nu": "1/2", "s_max": 2}, "23/18"),
        ("observer_mm1_pgf", {"lam": 2, "mu": 3, "nu": 2, "x": "1/3", "y": "1/4"}, "105/374"),
        ("conditional_pmf", {"lam": 2, "mu": 3, "nu": 2, "j": 1, "n": 0}, "1/3"),
        ("slow_speed_pmf", {"lam": 2, "mu": 3, "s_max": 1, "j": 0}, "1/6"),
    ],
)
def test_known_values(name, point, value):
    assert close(qp.evaluate(PAPER, name, **point), Fraction(value))


def test_formula_of_the_mean_speed_is_equation_42():
    lam, mu, nu = sp.symbols("lam mu nu")
    printed = lam * (lam + mu + nu) / (mu * (2 * lam + nu))
    assert sp.cancel(qp.formula(PAPER, "mean_speed", s_max=1) - printed) == 0


def test_embedded_chain_has_one_entry_for_each_unstable_speed():
    model = {"lam": Fraction(3), "mu": Fraction(2), "s_max": 2}
    assert [oracle.entry_pmf(**model, j=j) for j in (0, 1)] == [Fraction(4, 7), Fraction(3, 7)]
    assert oracle.drain_time(**model) == Fraction(15, 7)


@pytest.mark.parametrize(
    ("name", "point", "cause"),
    [
        ("mean_jobs", {"lam": 2, "s_max": 2}, "unstable"),
        ("mean_jobs", {"s_max": 0}, "s_max"),
        ("mean_jobs", {"s_max": "3/2"}, "integer"),
        ("mean_jobs", {"nu": 0}, "positive"),
        ("pgf", {"s_max": 1, "x": 2, "y": 1}, "diverges"),
        ("pgf", {"x": 2, "y": 2}, "diverges"),
        ("conditional_mean", {"s_max": 2, "j": 3}, "never"),
        ("slow_speed_pmf", {"j": 0}, "finite"),
        ("observer_mm1_pgf", {"lam": 1, "x": 0, "y": 0}, "unstable"),
        ("observer_mm1_pgf", {"x": 2, "y": 1}, "diverges"),
    ],
)
def test_what_does_not_exist_is_refused(name, point, cause):
    with pytest.raises(qp.InputError, match=cause):
        qp.evaluate(PAPER, name, **{"lam": "1/2", "mu": 1, "nu": 1} | point)
