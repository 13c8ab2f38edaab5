"""Cycles taken together give what following them one by one gives, and reach much further."""

from fractions import Fraction

import pytest
from mpmath import mp

import queueproof as qp
from numeric_checks.processor_sharing import cycles, diffusion, fluid, journey

FAST = "6/5 + sin(20*pi*t)/5"
WAVE = "4/5 + 3*sin(t)/5"
BALANCED = "Piecewise((2, sin(3*t + 1) > 1/2), (1, cos(3*t + 1) < 0), (0, True))"


def value(quantity, digits=20, **at):
    diffusion._solved.cache_clear()
    fluid._last_stretch.cache_clear()
    return qp.evaluate("processor-sharing", quantity, digits=digits, **{"mu": 1} | at)


@pytest.mark.parametrize(
    ("quantity", "at"),
    [
        ("diffusion_variance", {"lam": "101/100 + sin(9*t)/5", "q0": 10, "x": 5}),
        ("diffusion_variance", {"lam": "97/100 + cos(9*t)/5", "q0": 3, "x": 55}),
        ("diffusion_variance", {"lam": "4/5 + 3*cos(t)/5", "q0": 0, "x": 40}),
        ("diffusion_variance", {"lam": "1 + sin(3*t)/2", "q0": "1/3", "x": 20}),
        ("diffusion_mean", {"lam": "Min(1, 1 + sin(t)/2)", "q0": 0, "x": 30}),
        ("fluid_sojourn", {"lam": "1 + sin(t)", "q0": 0, "x": 30}),
        ("fluid_sojourn", {"lam": f"Piecewise((2, t < 3/2), ({WAVE}, True))", "q0": 1, "x": 40}),
        ("fluid_queue", {"lam": WAVE, "q0": 5, "t": 52}),
        ("fluid_queue", {"lam": "3*abs(sin(t))", "q0": 0, "t": 20}),
        ("drain_size", {"lam": "99/100 + sin(9*t)/5", "q0": 2}),
        ("drain_time", {"lam": WAVE, "q0": 9}),
        ("point_mass", {"lam": WAVE, "mu": "1 + cos(2*t)/3", "q0": 3, "x": 8}),
    ],
)
def test_cycles_taken_together_or_one_by_one(quantity, at, monkeypatch):
    together = value(quantity, **at)
    for module in (cycles, fluid, journey):
        monkeypatch.setattr(module, "cycle_of", lambda lam, mu: None)
    assert abs(together / value(quantity, **at) - 1) < 1e-15


def test_the_fast_sinusoid_of_figure_3_with_a_large_job():
    found = value("diffusion_variance", 30, lam=FAST, q0=10, x=10)
    assert mp.nstr(found, 30) == "72745.4216681628358266471879073"  # by following 3500 cycles


def test_a_fluid_that_touches_zero_for_ever():
    # The level is 1 - cos(t), so the mean speed is 1/sqrt(3).
    assert abs(value("fluid_sojourn", lam="1 + sin(t)", q0=0, x="1e14") / 1e14 - 3**0.5) < 1e-13
    assert value("fluid_queue", lam="1 + sin(2*pi*t)", q0=0, t=10**30) == 0
    level = value("fluid_queue", lam="1 + sin(2*pi*t)", q0=0, t=10**30 + Fraction(1, 2))
    assert abs(level * mp.pi - 1) < 1e-15


def test_a_rounded_breakpoint_does_not_drain_a_balanced_fluid():
    with pytest.raises(qp.InputError, match="never empties"):
        value("drain_time", lam=BALANCED, q0=1)


def test_growth_beyond_reach_is_refused():
    with pytest.raises(qp.PrecisionError, match="changes by a factor"):
        value("fluid_sojourn", lam=FAST, q0=10, x=1000)
