"""Section 6.1 and the appendix: how strongly the mean responds to the speed of switching."""

from __future__ import annotations

from functools import cache

from sympy import Abs, Derivative, Eq, Max, Rational, Symbol, symbols

from symbolic.fluctuating_load import approximations
from symbolic.fluctuating_load.idle import mean_response, ordered_loads, w
from symbolic.fluctuating_load.limits import kappa
from symbolic.fluctuating_load.monotonicity import (
    R_OF_CHI,
    P,
    Q,
    monotone_means,
    monotone_overload,
    ratio,
)
from symbolic.fluctuating_load.notation import (
    EN,
    ET,
    ORDERED,
    OVER,
    OVERLOAD,
    REGIMES,
    UNDER,
    A,
    D,
    H,
    L,
    N_fast,
    N_slow,
    alpha_h,
    alpha_l,
    c1,
    chi,
    ell,
    ell1,
    lam_a,
    lam_h,
    lam_l,
    mu_h,
    mu_l,
    r,
    s_h,
    s_l,
    slower,
    u,
    v,
)
from symbolic.paths import Slope, falls, rises
from symbolic.proof import Derivation
from symbolic.terms import Defined, Named, substitute

HALVED = {alpha_l: alpha_l / 2, alpha_h: alpha_h / 2}
DOUBLED = {rate: 2 * rate for rate in (lam_l, lam_h, mu_l, mu_h)}
EN_B = Defined("EN_B", r"\mathrm{E}[N_{B}]", substitute(EN, HALVED))
ET_B = Defined("ET_B", r"\mathrm{E}[T_{B}]", substitute(ET, HALVED))
EN_C = Defined("EN_C", r"\mathrm{E}[N_{C}]", substitute(EN, DOUBLED))
ET_C = Defined("ET_C", r"\mathrm{E}[T_{C}]", substitute(ET, DOUBLED))

b1 = Defined("b1", "b_{1}", (N_slow - N_fast) * ell1 * (1 - L) * (1 - H) / A)
k1 = Defined("k1", "k_{1}", (N_slow - N_fast) * (1 - ell) * (1 - L) * (1 - H) / A)

x = Symbol("x")
f, g = Named("f", "f", positive=True), Named("g", "g", positive=True)
df, dg = Named("df", "f'"), Named("dg", "g'")


@cache
def elasticity_of_r(regime: str) -> Derivation:
    d = Derivation(f"The elasticity of r, {regime}", REGIMES[regime])
    d.use(ratio(regime))
    d.sign(
        "With the switching rate eliminated, this is a matter of signs.", P * (1 - R_OF_CHI) >= Q
    )
    d.sign(
        "It bounds the slope.",
        Slope(r, slower) >= -r * (1 - r),
        form=r * (P * (1 - R_OF_CHI) - Q) / P,
    )
    known = [Slope(r, slower) >= -r * (1 - r), Slope(r, slower) < 0, r > 0, r < 1]
    d.sign(
        "Turn it over.",
        r / Slope(r, slower) <= -1 / (1 - r),
        r / Slope(r, slower) <= -1,
        using=known,
    )
    return d


@cache
def log_of_a_sum() -> Derivation:
    d = Derivation("The logarithmic derivative of a sum")
    d.identity(
        "It is a convex combination.",
        (df + dg) / (f + g),
        f / (f + g) * (df / f) + g / (f + g) * (dg / g),
    )
    d.sign("So it is at most the larger.", (df + dg) / (f + g) <= Max(df / f, dg / g))
    d.sign(
        "The same holds of the sizes.", Abs((df + dg) / (f + g)) <= Max(Abs(df / f), Abs(dg / g))
    )
    return d


CASES = ("low", "high", "low, with overload")
_a, _b, _k, _m = symbols("a b k m")
_dm, _dx = Named("dm", "m'"), Named("dx", "x'")


@cache
def _three_terms() -> Derivation:
    given = [_a > 0, _a + _b >= 0, _k >= 0, x > 0, x < 1, _dx <= 0, _dx >= -x * (1 - x)]
    given += [Eq(_m, _a + _b * x + _k), Eq(_dm, _b * _dx - _k)]
    d = Derivation("A sum of three terms, none more than unit elastic", given)
    d.sign("Treat each sign of $b$.", _m > 0, _dm <= _m, _dm >= -_m)
    return d


@cache
def elasticity(regime: str) -> Derivation:
    d = Derivation(f"The elasticity of the mean, {regime}", REGIMES[regime])
    d.use(monotone_means() if regime == UNDER else monotone_overload())
    d.use(elasticity_of_r(regime))
    d.identity("Collect the terms of the mean.", EN, N_fast + b1 * r + k1 / D)
    if regime == OVER:
        d.sign("The constants are positive.", N_fast > 0, b1 > 0, k1 > 0)
    values = {
        _a: N_fast,
        _b: b1,
        _k: k1 / D,
        x: r,
        _dx: Slope(r, slower),
        _m: EN,
        _dm: Slope(EN, slower),
    }
    d.use(_three_terms(), at=values)
    bounds = [EN > 0, Slope(EN, slower) <= EN, Slope(EN, slower) >= -EN]
    d.sign(
        "So the elasticity is at most 1 in size.", Abs(Slope(EN, slower) / EN) <= 1, using=bounds
    )
    d.sign(
        r"Equivalently, the mean changes no faster than $\Delta$ or $1/\Delta$.",
        falls(D * EN, slower, strictly=False),
        rises(EN / D, slower, strictly=False),
        using=bounds,
    )
    return d


@cache
def three_systems() -> Derivation:
    d = Derivation("Doubling the rates is halving the switching", ORDERED)
    d.use(ordered_loads())
    d.sign("There are arrivals.", lam_a > 0)
    d.use(mean_response())
    formulas = [Eq(EN, N_fast + kappa * w), Eq(ET, EN / lam_a)]
    d.use(
        mean_response(), at=HALVED, reason="System B halves the switching rates.", taking=formulas
    )
    d.use(mean_response(), at=DOUBLED, reason="System C doubles the others.", taking=formulas)
    d.identity("Both halve $\\Delta$ and keep the loads.", EN_C, EN_B)
    d.identity("C has twice the arrivals.", ET_C, ET_B / 2)
    return d


@cache
def doubling(case: str) -> Derivation:
    """`case` says which phase has more slack: "low", "high", or "low, with overload"."""
    regime = OVER if "overload" in case else UNDER
    slack = s_l <= s_h if case == "high" else s_l >= s_h
    d = Derivation(
        f"Doubling the rates; more slack in the phase that is {case}", [*REGIMES[regime], slack]
    )
    d.use(three_systems())
    d.use(elasticity(regime))
    slope = Slope(EN, slower) >= 0 if case == "high" else Slope(EN, slower) <= 0
    known = [slack >> slope if regime == UNDER else Slope(EN, slower) < 0]
    d.sign("The mean's slope has one sign.", slope, using=known)
    way = (falls if case == "high" else rises)(EN, slower, strictly=False)
    bound = (
        rises(EN / D, slower, strictly=False)
        if case == "high"
        else falls(D * EN, slower, strictly=False)
    )
    half = Rational(1, 2)
    known = [
        d.compare("Halving the switching rates moves the mean one way.", way, half),
        d.compare("It moves it by a factor of 2 at most.", bound, half),
        EN > 0,
    ]
    little = [Eq(ET, EN / lam_a), Eq(ET_C, EN_C / (2 * lam_a)), Eq(EN_C, EN_B), EN > 0]
    d.sign("Response times are positive.", ET > 0, using=little)
    quotient = d.identity(
        "Little's law turns the means into response times.",
        ET_C,
        ET * EN_B / (2 * EN),
        using=little,
    )
    least = Rational(1, 4) if case == "high" else half
    known += [quotient, ET > 0]
    d.sign(
        "The two bounds on the mean carry over.",
        ET_C / ET >= least,
        ET_C / ET <= 2 * least,
        using=known,
    )
    return d


@cache
def doubling_in_overload() -> Derivation:
    d = Derivation("Doubling the rates under slow overload", OVERLOAD)
    d.use(three_systems())
    d.series("The root tends to $1/\\rho^H$.", chi, slower, 1)
    d.limit("The mean is nearly proportional to $1/\\Delta$.", EN_C / EN, slower, 2)
    d.limit("So response times gain nothing.", ET_C / ET, slower, 1)
    return d


G_CURVATURE = Derivative(approximations.g(x), x, 2)


@cache
def curvature() -> Derivation:
    d = Derivation("The second derivative of g", [*ORDERED, (H < 1) | (H > 1)])
    d.use(ordered_loads())
    d.identity("The function is a quadratic.", G_CURVATURE, -8 * c1 * v**2 * (A - L) * (u - A))
    return d
