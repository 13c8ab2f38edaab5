"""The derived formulas against the oracle, where either could go wrong."""

from fractions import Fraction

import pytest
from mpmath import mp, mpf

import queueproof as qp
from queueproof.papers import load_model

PAPER = "fluctuating-load"
NAMES = ("lam_l", "lam_h", "mu_l", "mu_h", "alpha_l", "alpha_h", "batch_l", "batch_h")
REGIMES = {
    "overload": ("3/10", "11/4", "7/5", "3/2", "2/9", "5/8"),
    "load 1": ("1/4", "3/2", "4/5", "3/2", "1/6", "2/5"),
    "load 1e-30 above 1": ("1/4", 1 + Fraction(1, 10**30), "4/5", 1, "1/6", "2/5"),
    "load 1, slow": ("1/4", "3/2", "4/5", "3/2", "1e-30", "3e-30"),
    "slow": ("1/5", "4/5", "3/2", 1, "1e-30", "3e-30"),
    "slow overload": ("1/10", "11/10", 1, 1, "1e-30", "1e-30"),
    "fast": ("1/10", "11/10", 1, 1, "1e12", "2e12"),
    "heavy traffic": ("1/10", "1.899999999998", 1, 1, 1, 1),
    "light traffic": ("1e-40", "3e-30", 1, 2, 1, 3),
    "equal loads": ("2/5", "6/5", "2/3", 2, "1/7", "3/4"),
    "loads reversed": (2, "1/3", 1, 2, 3, "1/2"),
    "on and off": (0, "7/3", "6/5", "3/2", "1/2", "3/5"),
    "no arrivals": (0, 0, 1, 2, 3, 4),
    "breakdowns": ("1/3", "1/2", "7/4", 0, "1/5", "4/3"),
    "breakdowns in the low phase": ("1/3", "1/2", 0, "7/4", "4/3", "1/5"),
    "a frozen phase": ("1/3", 0, "7/4", 0, "1/5", "4/3"),
    "arrivals and service apart": (0, "1/2", 1, 0, 1, 1),
    "batches": ("1/5", "3/4", "6/5", "3/2", "1/4", "2/3", "2/3,1/3", "1/2,1/5,0,3/10"),
    "batches and breakdowns": ("1/9", "1/7", 2, 0, "1/4", "2/3", "0,1", "0,0,1"),
    "batches, slow": ("1/9", "3/4", 2, 1, "1e-30", "1e-29", "0,1", "0,0,1"),
}


def model(*values):
    return dict(zip(NAMES, values, strict=False))


def agree(a, b, digits=40):
    with mp.workdps(digits + 20):
        return abs(a - b) <= abs(b) * mpf(10) ** -digits


@pytest.mark.parametrize("regime", REGIMES)
def test_formula_and_oracle_agree(regime, monkeypatch):
    compared = 0
    for name, quantity in load_model(PAPER).public.items():
        for level in [{"n": n} for n in (0, 1, 7, 10**6)] if quantity.arguments else [{}]:
            values = model(*REGIMES[regime]) | level
            try:
                computed = qp.evaluate(PAPER, name, digits=40, oracle=True, **values)
            except qp.InputError:
                continue
            with monkeypatch.context() as patch:  # so that the formula cannot fall back on it
                patch.setitem(vars(quantity), "oracle", None)
                assert agree(qp.evaluate(PAPER, name, digits=40, **values), computed), values | {
                    0: name
                }
            compared += 1
    assert compared >= 27


@pytest.mark.parametrize("scale", [10**12, Fraction(1, 10**12)])
def test_the_unit_of_time_changes_no_probability(scale):
    rates = model(*REGIMES["overload"])
    scaled = {name: Fraction(value) * scale for name, value in rates.items()}
    assert agree(*(qp.evaluate(PAPER, "pmf", n=5, digits=40, **x) for x in (rates, scaled)))


def test_slow_overload_keeps_its_small_terms():
    value = qp.evaluate(
        PAPER, "mean_jobs", digits=50, **model("0.1", "1.1", 1, 1, "1e-12", "1e-12")
    )
    assert mp.nstr(value, 50) == "62500000006.999999999389500000121549999969835420508"


def test_under_overload_the_low_phase_is_idle_more_often_as_switching_slows():
    fast, slow = (qp.evaluate(PAPER, "idle_l", **model(0, "3/2", 1, 1, a, a)) for a in (1, "1/2"))
    with mp.workdps(40):
        assert agree(fast, (7 - mp.sqrt(33)) / 4, 28)
        assert agree(slow, (5 - mp.sqrt(13)) / 4, 28)


@pytest.mark.parametrize(
    ("claim", "verdict"), [("thm-3.5", "holds"), ("conj-7.4", "holds"), ("thm-4.4.c", "fails")]
)
def test_a_sample_of_verdicts(claim, verdict):
    [result] = qp.check(f"{PAPER}/{claim}", mutate=True, seed=7)
    assert (result.verdict, result.evidence, result.surprises) == (verdict, "proved", False)
