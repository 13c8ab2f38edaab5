"""The paper's two special cases: breakdowns, and arrivals in the high phase alone."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Rational, floor, log, oo

from symbolic.fluctuating_load.notation import (
    EN,
    ORDERED,
    PHASES,
    STABLE,
    A,
    D,
    EN_h,
    EN_l,
    H,
    L,
    N_fast,
    b_h,
    b_l,
    faster,
    lam_h,
    mu_h,
    mu_l,
    n,
    p_h,
    p_l,
    pi0_l,
    s_h,
    s_l,
    slower,
    tail_l,
    to_one,
    z,
)
from symbolic.fluctuating_load.orderings import BASE, CONSTANT, k, laws, small_powers, x, y
from symbolic.fluctuating_load.transforms import (
    DENOMINATOR,
    one_idle_probability_left,
    single_jobs,
    transforms,
)
from symbolic.paths import Tends
from symbolic.proof import Derivation
from symbolic.terms import Defined

#: The high phase has arrivals but no service, so its load is infinite.
BREAKDOWNS = (Eq(mu_h, 0), Eq(b_l, 1), Eq(b_h, 1), *STABLE, mu_l > 0, lam_h > 0)


@cache
def _breakdowns_at_z() -> Derivation:
    d = Derivation("Differentiating at 1, with breakdowns", [*BREAKDOWNS, z > 0, z < 1])
    single_jobs(d)
    d.use(one_idle_probability_left())
    d.sign("The denominator's root has moved to 0.", DENOMINATOR > 0)
    d.use(transforms())
    for phase in PHASES:
        quotient = (1 - phase.Pi) / (1 - z)
        slope = Tends(quotient, to_one, phase.EN)
        d.cite("Abel's theorem", f"The {phase.name} phase's mean is the slope at 1.", slope)
        found = d.limit("Expand its generating function.", quotient, to_one)
        d.identity("The two limits are equal.", phase.EN, found.value)
    return d


@cache
def breakdowns() -> Derivation:
    d = Derivation("The two extremes with breakdowns", BREAKDOWNS)
    d.use(_breakdowns_at_z(), at={z: Rational(1, 2)}, reason="The conclusions do not involve $z$.")
    d.cite("total probability", "Condition on the phase.", Eq(EN, p_l * EN_l + p_h * EN_h))
    d.sign("The high phase has no slack.", s_l > s_h)
    d.limit("Fast switching gives one M/M/1 queue at the mean load.", EN, faster, N_fast)
    d.limit("Under slow switching the mean grows without bound.", EN, slower, oo)
    return d


#: What the constant and the threshold of Theorem 7.3 become when the root b is infinite.
c0 = Defined("c0", "c_{0}", (1 - pi0_l) / x)
THRESHOLD = floor(log(c0) / log(A / x)) + 1
ON_OFF = (*ORDERED, Eq(L, 0))


@cache
def _one_geometric_term() -> Derivation:
    d = Derivation("The low phase without arrivals", ON_OFF)
    d.use(laws())
    d.sign("The smallest root is now 0.", Eq(y, 0), using=[y >= 0, y <= L])
    d.identity("Vieta's formula gives the product of the other two.", x * k, H + D * A)
    d.sign("So the low phase is sometimes busy.", c0 > 0, form=D * A / (x * (k - H)))
    return d


@cache
def off_phase_is_not_dominated() -> Derivation:
    given = [*ON_OFF, n >= 1, n >= THRESHOLD]
    d = Derivation("The average queue does not dominate a phase without arrivals", given)
    d.use(_one_geometric_term())
    d.use(small_powers(), at={CONSTANT: c0, BASE: A / x})
    d.sign("Past the threshold the power is below $c_0$.", (A / x) ** n < c0)
    first = d.sign(
        "So the geometric term exceeds the average queue's tail.",
        c0 * x**n > A**n,
        form=(c0 - (A / x) ** n) * x**n,
    )
    tail = d.identity("That term is the whole tail.", tail_l, c0 * x**n)
    d.sign("So the tail exceeds it.", tail_l > A**n, using=[first, tail])
    return d
