"""Section 2.5: least attained service, through the queue whose sizes are truncated at x."""

from __future__ import annotations

from functools import cache

from sympy import Expr, Integral, Symbol, exp, log, oo

from symbolic.algebra import factor
from symbolic.correlated_sizes import fluid
from symbolic.correlated_sizes.notation import (
    PHASES,
    RATES,
    H,
    L,
    Phase,
    alpha,
    job_class,
    lam,
    mu_h,
    p,
    phase,
    policy,
    quantity,
    s,
    x,
)
from symbolic.terms import Defined, unfold, unknown

truncated_work = quantity("truncated_fluid_work", r"\mathrm{E}[W^{\ast}_{<phase>}(<x>)]", phase, x)
class_constant = unknown("class_constant", "K^{<policy>}_{<job_class>}", RATES, policy, job_class)

#: The mean of a class's size when it is truncated at x.
size = {
    c: Defined(f"s_{c.name}", f"s_{{{c.name.upper()}}}(x)", (1 - exp(-c.mu * x)) / c.mu)
    for c in PHASES
}
load = Defined("rho_x", r"\rho(x)", lam * (p * size[L] + (1 - p) * size[H]))
threshold = Defined("x_star", r"x^{\ast}", log(lam / (lam - mu_h)) / mu_h)


@cache
def slow_response(c: Phase) -> Expr:
    """lim alpha E[T_c(x)] above the threshold: the fluid busy period of the fluid level found.

    The fluid queue knows sizes by their means alone, so truncation changes just those.
    """
    mean_level = -unfold(fluid.level().formula(fluid.F(c.name, s))).diff(s).subs(s, 0)
    period = unfold(fluid.busy_period(fluid.OVER, c)).subs(x, mean_level)
    means = {k: Symbol(f"mean_{k.name}") for k in PHASES}
    scaled = factor((alpha * period).subs({k.mu: 1 / means[k] for k in PHASES}))
    return scaled.xreplace({means[k]: size[k] for k in PHASES})


def slow_constant() -> Expr:
    """K for LAS. Smaller jobs than the threshold add nothing of order 1/alpha."""
    density = sum(c.share * c.mu * exp(-c.mu * x) * slow_response(c) for c in PHASES)
    return Integral(unfold(density), (x, threshold, oo))
