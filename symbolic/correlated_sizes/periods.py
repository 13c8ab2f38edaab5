"""Theorems 6 and 7: each case is a limit of the exact mean busy period.

The paper argues from the fluid queue, with corrections where that fails. The exact formula needs
no such cases. Sizes are exponential here, and the initial work is x.
"""

from __future__ import annotations

from functools import cache

from sympy import Expr, exp

from symbolic.correlated_sizes import busy, fluid
from symbolic.correlated_sizes.busy import PLAIN, switch_rate
from symbolic.correlated_sizes.notation import (
    OVERLOAD,
    PHASES,
    UNDERLOAD,
    H,
    L,
    Phase,
    alpha,
    alpha_h,
    lam,
    mean_busy,
    mu_h,
    r_h,
    rho,
    slower,
    x,
    xi,
)
from symbolic.correlated_sizes.roots import at_slow_end, small_root
from symbolic.paths import Path, eps
from symbolic.proof import Derivation


def _with_work(name: str, tex: str, work: Expr) -> Path:
    """Alpha falls like eps^2, so that work can also grow more slowly than 1/alpha."""
    return Path(
        f"alpha -> 0 with {name}", rf"\alpha \to 0, {tex}", {alpha: eps**2 * alpha, x: work}
    )


moderate = _with_work("1 << x << 1/alpha", r"1 \ll x \ll 1/\alpha", x / eps)
comparable = _with_work("x of order 1/alpha", r"x = \Theta(1/\alpha)", x / (alpha * eps**2))
vast = _with_work("x >> 1/alpha", r"x \gg 1/\alpha", x / (alpha * eps**3))
GROWING = (moderate, comparable, vast)
REGIMES = fluid.REGIMES


def B(c: Phase) -> Expr:
    return mean_busy(c.name, x)


@cache
def overload_and_much_work() -> Derivation:
    d = Derivation("Busy periods under overload, from much work", OVERLOAD)
    d.use(busy.exact_mean())
    d.use(fluid.busy_periods(fluid.OVER))
    d.sign("The fluid busy periods are positive.", 1 - rho - r_h > 0)
    for path in GROWING:
        for c in PHASES:
            d.limit(
                "As $\\xi$ stays away from 0, $e^{-\\xi x}$ vanishes and the fluid value is left.",
                B(c) / fluid.fluid_busy(c.name, x),
                path,
                1,
            )
    return d


@cache
def overload_and_fixed_work() -> Derivation:
    d = Derivation("Busy periods under overload, from fixed work", OVERLOAD)
    d.use(busy.exact_mean())
    slope, height = busy.coefficients()
    survives = 1 - exp(-(lam - mu_h) * x)
    from_l = slope * x + at_slow_end(height[L]) * survives
    from_h = at_slow_end(alpha_h * height[H]) * survives
    d.limit("Now $e^{-\\xi x}$ remains: it tends to $P_f$.", B(L), slower, from_l)
    d.series("From H its height is of order $1/\\alpha$.", alpha_h * B(H), slower, 1, from_h)
    return d


@cache
def without_overload() -> Derivation:
    d = Derivation("Busy periods without overload", UNDERLOAD)
    d.use(busy.exact_mean())
    d.use(small_root())
    for path in GROWING:
        d.root_series("The root is $k$ to first order.", xi, path, path.move(fluid.k), 4)
    early = alpha * (1 - exp(-fluid.k * x / alpha)) / (fluid.k * x)
    for c in PHASES:
        d.limit("If $\\xi x$ grows, the average load decides.", B(c) / x, vast, 1 / (1 - rho))
        both = (1 - early) / (1 - rho) + early / c.r
        d.limit("If it has a limit, so has $e^{-\\xi x}$.", B(c) / x, comparable, both)
        for path in (moderate, slower):
            d.limit("If it vanishes, the first state decides.", B(c) / x, path, 1 / c.r)
    return d


@cache
def rare_switch(regime: str) -> Derivation:
    d = Derivation(f"A switch within a busy period {regime}", fluid.REGIMES[regime])
    d.use(busy.switches())
    d.root_series("From L the rate is small.", switch_rate[L], slower, eps * L.alpha / L.r, 2)
    d.limit("So a switch is rare.", busy.switch("l", x, *PLAIN) / L.alpha, slower, x / L.r)
    if regime == fluid.OVER:
        d.limit("From H it is not.", busy.switch("h", x, *PLAIN), slower)
        d.limit(
            "Those busy periods are long.", alpha * busy.busy_with_switch("h", x, *PLAIN), slower
        )
    return d
