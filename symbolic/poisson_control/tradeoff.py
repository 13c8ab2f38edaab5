"""Figure 8: with maximum speed 2, more control lowers both the mean queue and the mean speed.

The kernel gives nu in terms of its zero b, which falls as nu grows. Both means are rational in the
load and b, and their derivatives in b have coefficients of one sign in suitable variables.
"""

from __future__ import annotations

from functools import cache

from sympy import Expr, Symbol

from symbolic.algebra import factor
from symbolic.paths import Slope, falls
from symbolic.poisson_control import boundary, conditional
from symbolic.poisson_control.notation import FAST, TWO, beta, j, lam, mu, nu, rho
from symbolic.proof import Derivation
from symbolic.terms import substitute

r, b = Symbol("r", positive=True), Symbol("b", positive=True)
_p, _t = Symbol("p"), Symbol("t")
_ROOT = substitute(beta, {j: 1})
MEANS = (TWO.EQ, TWO.ES)
_DOMAIN = (r < 2, b < 1, r * b < 1)


@cache
def in_root(mean: Expr) -> Expr:
    """A mean in terms of the load r and the kernel's zero b at speed 1."""
    formula = boundary.closed_form(2, mean).xreplace({_ROOT: b})
    return factor(formula.xreplace({lam: r * mu, nu: mu * (1 - b) * (1 - r * b) / b}))


def _growth(mean: Expr) -> Expr:
    return factor(in_root(mean).diff(b))


@cache
def _rises_with_root(light: bool) -> Derivation:
    if light:
        title, case, chart = "up to", r <= 1, {r: 1 / (1 + _p), b: _t / (1 + _t)}
    else:
        load = (1 + 2 * _p) / (1 + _p)
        title, case, chart = "above", r > 1, {r: load, b: _t / ((1 + _t) * load)}
    d = Derivation(f"Both means rise with the root at loads {title} 1", [*_DOMAIN, case])
    for mean in MEANS:
        d.certificate("The derivative in $b$ is positive.", _growth(mean) > 0, chart)
    return d


@cache
def _rises() -> Derivation:
    d = Derivation("Both means rise with the root", _DOMAIN)
    for mean in MEANS:
        d.cases("Join the two ranges.", _growth(mean) > 0, *map(_rises_with_root, (True, False)))
    return d


@cache
def both_fall() -> Derivation:
    d = Derivation("Both means fall as control gets faster", [rho < 2])
    d.use(boundary.stationary_law(2))
    d.use(conditional.roots(), {j: 1})
    at = {r: rho, b: _ROOT}
    for mean in MEANS:
        d.identity(r"Eliminate $\nu$ by the kernel.", mean, substitute(in_root(mean), at))
    d.use(_rises(), at, taking=[_growth(mean) > 0 for mean in MEANS])
    pace = nu * _ROOT**2 / (mu - lam * _ROOT**2)
    d.sign(r"This is $-\nu\, d\beta_1/d\nu$.", pace > 0)
    for mean in MEANS:
        growth = substitute(_growth(mean), at)
        d.sign("By the chain rule.", Slope(mean, FAST) > 0, form=growth * pace)
        d.sign("So the mean falls.", falls(mean, FAST))
    return d
