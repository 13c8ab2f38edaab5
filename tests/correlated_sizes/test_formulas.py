"""The derived formulas, against the oracle and against values known exactly."""

from fractions import Fraction
from random import Random

import pytest
from mpmath import mp, mpf
from sympy import Rational

import queueproof as qp
from queueproof.papers import load_model
from symbolic.correlated_sizes import notation, roots
from symbolic.paths import eps
from symbolic.terms import substitute

PAPER = "correlated-sizes"
RATES = {"lam": "3/2", "mu_l": 5, "mu_h": 1, "p": "7/10"}
CALLS = [
    *((name, {}) for name in ["xi", "idle_l", "idle_h", "mean_work", "mean_work_l", "mean_work_h"]),
    ("acf", {"n": 7}),
    ("work_lst_l", {"s": "5/4"}),
    ("work_lst_h", {"s": 0}),
    *(("mean_busy", {"phase": phase, "x": "4/3"}) for phase in "lh"),
    *(
        ("mean_response", {"policy": policy, "job_class": job_class})
        for policy in ["fcfs", "lcfs", "plcfs", "opt", "ps"]
        for job_class in ["l", "h", "all"]
    ),
]


def agree(first, second, digits=40):
    with mp.workdps(digits + 10):
        if isinstance(second, Fraction):
            second = mpf(second.numerator) / second.denominator
        return abs(first - second) <= abs(second) * mpf(10) ** (1 - digits)


def value(quantity, **point):
    return qp.evaluate(PAPER, quantity, digits=40, **point)


@pytest.mark.parametrize("regime", load_model(PAPER).regimes)
def test_formulas_agree_with_the_oracle(regime):
    point = load_model(PAPER).regimes[regime](Random(regime))
    for quantity, arguments in CALLS:
        both = (value(quantity, oracle=oracle, **point, **arguments) for oracle in (False, True))
        assert agree(*both), (quantity, arguments)


@pytest.mark.parametrize("alpha", ["1e-30", "1e12"])
@pytest.mark.parametrize("mu_h", [1, "3/2", 2])
def test_no_digits_are_lost_at_extreme_switching_rates(alpha, mu_h):
    point = RATES | {"mu_h": mu_h, "alpha": alpha, "policy": "lcfs", "job_class": "l"}
    assert agree(value("mean_response", **point), value("mean_response", oracle=True, **point))


def test_a_rational_root_gives_rational_means():
    point = RATES | {"alpha": "5/16"}
    assert value("xi", **point) == 1
    for job_class, mean in [("l", Fraction(449, 476)), ("h", Fraction(7759, 1020))]:
        assert agree(value("mean_response", policy="lcfs", job_class=job_class, **point), mean)


@pytest.mark.parametrize("s", [1, 1 + Fraction(1, 10**30)])
def test_the_transform_has_no_pole_at_the_root(s):
    point = RATES | {"alpha": "5/16", "s": s}
    assert agree(value("work_lst_l", **point), value("work_lst_l", oracle=True, **point))


@pytest.mark.parametrize(
    ("policy", "constant"), [("fcfs", "135/13"), ("opt", "45/26"), ("ps", "45/13")]
)
def test_constants_of_figure_3(policy, constant):
    found = value("slow_constant", lam=6, mu_l=10, mu_h=1, p="0.95", policy=policy)
    assert agree(found, Fraction(constant))


def test_the_least_root_moves_at_the_rate_of_leaving_state_l():
    series = roots.root_series().steps[2].yields[0]
    numbers = dict(zip(notation.PARAMETERS, map(Rational, [*RATES.values(), 1]), strict=True))
    assert series.expr == notation.chi
    assert substitute(series.value, numbers) == Rational(-7, 2) - Rational(9, 70) * eps


def test_under_las_only_jobs_above_the_corrected_threshold_wait_long():
    point = RATES | {"alpha": "1e-12", "job_class": "l"}  # log 2 < 1 < log 3 < 6/5
    assert value("las_response", x=1, **point) < 2
    assert value("las_response", x="6/5", **point) > 10**8


def test_the_span_of_figure_2():
    point = {"lam": 1, "mu_l": "50.73", "mu_h": "1.0055", "p": "0.5073", "alpha": "0.01"}
    ends = [mp.nstr(value("mean_response", policy=x, **point), 6) for x in ("opt", "fcfs")]
    assert ends == ["7.12375", "7.57484"]


@pytest.mark.parametrize(
    ("quantity", "change", "cause"),
    [
        ("mean_work", {"p": "5/12"}, "unstable"),
        ("mean_work", {"p": 1}, "between 0 and 1"),
        ("mean_work", {"alpha": 0}, "positive"),
        ("load", {"mu_h": 5}, "mu_l must exceed mu_h"),
        ("acf", {"n": 0}, "n"),
        ("work_lst_l", {"s": -1}, "negative"),
        ("mean_busy", {"phase": "l", "x": 0}, "positive"),
        ("slow_constant", {"mu_h": "3/2", "policy": "fcfs"}, "overload"),
        ("mean_response", {"policy": "srpt"}, "policy"),
    ],
)
def test_what_does_not_exist_is_refused(quantity, change, cause):
    with pytest.raises(qp.InputError, match=cause):
        value(quantity, **RATES | {"alpha": 1} | change)


def test_an_unstable_queue_still_has_a_load():
    assert value("load", **RATES | {"lam": 25, "p": "3/4"}) == 10
