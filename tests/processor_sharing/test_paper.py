"""The processor-sharing paper as users meet it."""

from fractions import Fraction

import pytest
from mpmath import mp, mpf

import queueproof as qp
from queueproof.papers.processor_sharing import printed
from queueproof.papers.processor_sharing.parameters import TOUCH, read_rate

PAPER = "processor-sharing"
WITH_FORMULAS = [
    "fluid_sojourn",
    "diffusion_mean",
    "diffusion_variance",
    "point_mass",
    "tagged_point_mass",
    "tagged_mean",
    "tagged_variance",
]


@pytest.mark.parametrize(
    ("lam", "mu", "q0", "x"),
    [
        ("7/5", "3/4", 3, "3/2"),
        ("3/4", "7/5", 3, "3/2"),
        ("3/4", "7/5", 3, 5),
        ("5/7", "5/7", 2, "4/3"),
        ("3/4", "3/4", 0, "3/2"),
        ("1.000000000001", 1, 2, "4/3"),
        ("0.999999999999", 1, 0, "4/3"),
        ("7/5", "3/4", 3, "1e-20"),
        ("7e12", "9e12", 3, "1e-12"),
        ("3e12", "9e12", 3, 1),
        (0, 0, 2, 1),
        (0, 1, 0, 1),
        (2, 1, 1, 0),
    ],
)
def test_formulas_agree_with_the_oracle(lam, mu, q0, x):
    point = {"lam": lam, "mu": mu, "q0": q0, "x": x, "digits": 40}
    for name in WITH_FORMULAS:
        derived, true = (qp.evaluate(PAPER, name, oracle=flag, **point) for flag in (False, True))
        with mp.workdps(50):
            assert abs(derived - true) <= abs(true) * mpf("1e-39"), name


@pytest.mark.parametrize(
    ("quantity", "point", "right"),
    [
        ("point_mass", {"lam": "1/2", "q0": 1, "x": "1/2"}, 0.22313016),
        ("tagged_point_mass", {"lam": "1/2", "mu": "2*t", "q0": 1, "x": "1/2"}, 0.36787944),
        ("diffusion_mean", {"lam": TOUCH, "q0": 0, "x": 3}, 3.2086004),
        ("diffusion_variance", {"lam": TOUCH, "q0": 0, "x": 3}, 134.947),
        ("diffusion_mean", {"lam": "3/4", "mu": "3/4", "q0": 0, "x": "3/2"}, 1.19683),
        ("fluid_queue", {"lam": "1/2", "q0": 1, "t": 1}, 0.5),
    ],
)
def test_errata_have_their_right_values(quantity, point, right):
    assert float(qp.evaluate(PAPER, quantity, **{"mu": 1, **point})) == pytest.approx(right, 1e-5)


@pytest.mark.parametrize(
    ("quantity", "point", "cause"),
    [
        ("fluid_queue", {"lam": "1 - t/2", "t": 3}, "negative at t = 2"),
        ("fluid_queue", {"lam": "1 - 2", "t": 3}, "negative"),
        ("fluid_queue", {"lam": "0,5", "t": 3}, "decimal comma"),
        ("fluid_queue", {"lam": "1 + sin(x)", "t": 3}, "the rate lam"),
        ("fluid_queue", {"lam": "__import__('os')", "t": 3}, "the rate lam"),
        ("fluid_queue", {"lam": 1, "t": -3}, "negative"),
        ("drain_time", {"lam": 1}, "never empties"),
        ("tagged_mean", {"lam": 2, "q0": "1/3", "x": 1, "eta": 2}, "integer"),
    ],
)
def test_bad_input_is_refused_with_its_cause(quantity, point, cause):
    with pytest.raises(qp.InputError, match=cause):
        qp.evaluate(PAPER, quantity, **{"mu": 1, "q0": 1, **point})


@pytest.mark.parametrize(
    "typed",
    [
        TOUCH,
        "1.2 + 0.2*sin(0.4*pi*t)",
        "max(1, t)^2 + abs(t - 1) + exp(-t)",
        "Piecewise((2, t > 1 and t < 2), (1, True))",
        "exp(1) + sqrt(t)",
    ],
)
def test_a_rate_in_a_counterexample_reads_back(typed):
    rate = read_rate(typed, "lam")
    assert read_rate(str(rate), "lam") == rate


def test_a_varying_rate_says_that_it_has_fewer_digits():
    with pytest.warns(qp.PrecisionWarning):
        mean = qp.evaluate(PAPER, "sojourn_mean", lam="6/5 + sin(2*pi*t/5)/5", mu=1, q0=10, x=0.5)
    assert float(mean) == pytest.approx(5.8648095780, 1e-10)


@pytest.mark.parametrize("speed", [1, 10**12])
def test_the_printed_double_integral_keeps_its_digits_on_any_time_scale(speed):
    point = {"lam": Fraction(speed), "mu": Fraction(2 * speed), "q0": Fraction(3)}
    point["x"] = Fraction(6, 5) / speed
    found = printed.period_sum(**point)
    slope = 4 * mp.exp(-1.2)  # 1 + Q0 when the job leaves
    exact = qp.evaluate(PAPER, "diffusion_variance", **point) / slope**2
    assert found.digits >= 7 and abs(found.value - exact) <= found.error
