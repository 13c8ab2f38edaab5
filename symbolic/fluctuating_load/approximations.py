"""Section 5: the cubic for r, the approximation r*, its sharp error bound and its simpler forms."""

from __future__ import annotations

from functools import cache

from sympy import E, Eq, Expr, Rational, Symbol, exp, sqrt, symbols

from symbolic.fluctuating_load.idle import DEFINITIONS, ordered_loads
from symbolic.fluctuating_load.monotonicity import ratio, ratio_limits
from symbolic.fluctuating_load.notation import (
    R_STAR,
    REGIMES,
    UNDER,
    UNDERLOAD,
    A,
    D,
    H,
    K,
    L,
    alpha_h,
    alpha_l,
    c1,
    c2,
    chi,
    faster,
    lam_h,
    lam_l,
    mu_h,
    mu_l,
    r,
    r_star,
    slower,
    u,
    v,
)
from symbolic.paths import Path, eps
from symbolic.proof import Derivation
from symbolic.terms import Defined

x = Symbol("x")


def f(x: Expr) -> Expr:
    return x * v * c2 + c1 * (v + A)


def m(x: Expr) -> Expr:
    return v * (A + x * v * (A - L) * (u - A) / c1)


def g(x: Expr) -> Expr:
    return 4 * c1**2 * (1 - x) * m(x)


def p(x: Expr) -> Expr:
    return f(x) + sqrt(f(x) ** 2 - g(x))


def h(x: Expr) -> Expr:
    """The cubic of equation (A.67), of which r is a root."""
    return D**2 * x**2 * m(x) - D * x * f(x) + c1**2 * (1 - x)


def h_star(x: Expr) -> Expr:
    """The quadratic of equation (5.45)."""
    return x**2 * v * (D**2 * A - D * c2) - x * c1 * (D * (v + A) + c1) + c1**2


DROPPED = D**2 * v**2 * (A - L) * (u - A) / c1
LINEAR = c1 + (v + A) * D
RADICAND = c1**2 + 2 * D * K + (v - A) ** 2 * D**2
t_h = Defined("t_h", "t_{h}", 2 * K / (v - A) ** 2)
t_l = Defined("t_l", "t_{l}", c1**2 / (2 * K))


def high(x: Expr) -> Expr:
    return (c1 / v) / (x + (c1 + c2) / (v - A))


def low(x: Expr) -> Expr:
    return 1 / (1 + x * (c1 * (v + A) + v * c2) / c1**2)


r_high = Defined("r_high", r"r^{\ast}_{\mathrm{high}}", high(D))
r_low = Defined("r_low", r"r^{\ast}_{\mathrm{low}}", low(D))
r_med = Defined("r_med", r"r^{\ast}_{\mathrm{med}}", 2 * c1 / (LINEAR + sqrt(2 * D * K)))


@cache
def cubic_for_r(regime: str) -> Derivation:
    d = Derivation(f"The cubic for r, {regime}", REGIMES[regime])
    d.use(ratio_limits(regime))
    d.identity(
        "Eliminate $\\chi$ between its cubic and the formula for $r$.", h(r), 0, label="A.67"
    )
    s = (1 - v * chi) / (v * (1 - A * chi))  # which is r D/c1
    branch = f(r) - 2 * D * r * m(r)
    d.sign(
        "As a quadratic in $\\Delta$, its discriminant is a square.",
        f(r) ** 2 >= g(r),
        form=branch**2,
    )
    d.sign(
        "The base of that square is positive, which chooses the branch.",
        branch > 0,
        form=c1 * ((1 - r) / s - s * m(r)),
    )
    d.identity("Take the square root.", sqrt(f(r) ** 2 - g(r)), branch)
    d.sign("The denominator is positive.", p(r) > 0, form=2 * c1**2 * (1 - r) / (r * D))
    d.identity("Solve for the switching rate.", 2 * c1**2 * (1 - r) / (r * p(r)), D, label="A.68")
    return d


@cache
def star(regime: str) -> Derivation:
    d = Derivation(f"The approximation r star, {regime}", REGIMES[regime])
    d.use(ordered_loads())
    d.sign("The constants are positive.", c1 > 0, K > 0, c1 + c2 > 0)
    d.identity(
        "The cubic is a quadratic plus one term.", h(x), h_star(x) + DROPPED * x**3, label="5.45"
    )
    d.identity(
        "Expand the quadratic's discriminant.", LINEAR**2 - 4 * v * (D**2 * A - D * c2), RADICAND
    )
    d.sign("It is a sum of positive terms.", RADICAND > 0)
    d.cite(DEFINITIONS, "Equation (5.44) defines the approximation.", Eq(r_star, R_STAR))
    d.identity("This is a root of the quadratic.", h_star(r_star), 0)
    d.identity(
        "It is the root with the minus sign.",
        2 * v * (D**2 * A - D * c2) * r_star,
        c1 * (LINEAR - sqrt(RADICAND)),
        label="5.46",
    )
    return d


_l, _a, _h, _R, _b, _c, _X, _y = symbols("l a h R b c X y")


def _linear(l: Expr, a: Expr, h: Expr, x: Expr) -> Expr:
    """r/c1 times the linear part of the denominator of r*, in the variables of `_margin`."""
    return (1 + a) * (1 - x) / (1 - a * x) + x * (1 - l) * (1 - h) / ((1 - l * x) * (1 - h * x))


def _margin(l: Expr, a: Expr, h: Expr, x: Expr) -> Expr:
    """25 h*(4r/5)/c1^2, with the loads divided by v and x = v chi."""
    s, t = (1 - x) / (1 - a * x), x / ((1 - l * x) * (1 - h * x))
    return 9 - 4 * _linear(l, a, h, x) - 16 * s**2 * t * (a - l) * (h - a)


@cache
def _margin_is_positive() -> Derivation:
    d = Derivation(
        "An inequality in four variables", [_l >= 0, _l < _a, _a < _h, _h < 1, x > 0, x < 1]
    )
    d.sign(
        "Cylindrical decomposition shows that this margin is positive.", _margin(_l, _a, _h, x) > 0
    )
    d.sign("It bounds the linear part too.", _linear(_l, _a, _h, x) < Rational(5, 2))
    return d


@cache
def _against_a_root() -> Derivation:
    given = [_b > 0, _c > 0, _X > 0, _y > 0, Eq(_R, 2 * _c / (_b + sqrt(_X)))]
    d = Derivation("Comparing a number with the root of a quadratic", given)
    gap = 2 * _c / _y - _b
    d.sign(
        "Isolate the square root and square.",
        (gap**2 < _X) >> (_R < _y),
        ((gap >= 0) & (gap**2 >= _X)) >> (_R >= _y),
    )
    return d


@cache
def error_of_star(regime: str) -> Derivation:
    d = Derivation(f"The error of r star, {regime}", REGIMES[regime])
    d.use(ratio(regime))
    d.use(star(regime))
    scaled = {_l: L / v, _a: A / v, _h: u / v, x: v * chi}
    d.use(
        _margin_is_positive(), at=scaled, reason="Dividing the loads by $v$ makes both regimes one."
    )
    lower = 4 * r / 5
    d.sign(
        "At $r$ the quadratic is minus the dropped term, so $r$ lies between its roots.",
        (2 * c1 / r - LINEAR) ** 2 < RADICAND,
        form=4 * DROPPED * r,
    )
    d.sign(
        "At $4r/5$ it is not negative.",
        (2 * c1 / lower - LINEAR) ** 2 >= RADICAND,
        form=c1**2 * _margin(*scaled.values()) / (4 * r**2),
    )
    d.sign(
        "And $4r/5$ lies to the left of the roots, not to the right.",
        2 * c1 / lower - LINEAR >= 0,
        form=c1 / r * (Rational(5, 2) - _linear(*scaled.values())),
    )
    for y in (r, lower):
        d.use(_against_a_root(), at={_R: r_star, _b: LINEAR, _c: c1, _X: RADICAND, _y: y})
    d.sign("So the smaller root lies between the two.", r_star < r, r_star >= lower)
    d.sign(
        "Divide by $r$.",
        r_star / r >= Rational(4, 5),
        r_star / r < 1,
        using=[r_star < r, r_star >= lower, r > 0],
    )
    return d


#: Towards the corner where the error is largest.
to_the_corner = Path(
    "the loads approach 0, 1 and 1",
    r"(\rho^{L}, \rho^{A}, \rho^{H}) \to (0, 1, 1)",
    {lam_l: 0, lam_h: 1 - eps**2, mu_l: 1, mu_h: 1, alpha_l: 9 * eps / 4, alpha_h: 9 * eps**2 / 4},
)


@cache
def sharpness() -> Derivation:
    d = Derivation("The bound is sharp", UNDERLOAD)
    d.use(ratio(UNDER))
    d.use(star(UNDER))
    d.root_series("Along this path the root starts so.", chi, to_the_corner, 1 - 3 * eps, 2)
    d.limit("The ratio tends to the lower bound.", r_star / r, to_the_corner, Rational(4, 5))
    d.limit("Slow switching gives the upper bound.", r_star / r, slower, 1)
    return d


def to_critical(regime: str) -> Path:
    """The high load tends to 1 while D stays far above t_l and far below t_h."""
    side = -1 if regime == UNDER else 1
    moves = {
        lam_h: mu_h * (1 + side * eps**2),
        alpha_l: eps**2 * alpha_l,
        alpha_h: eps**2 * alpha_h,
    }
    sign = "+" if side > 0 else "-"
    return Path(f"H -> 1{sign} and alpha -> 0", rf"\rho^{{H}} \to 1^{sign}, \alpha \to 0", moves)


@cache
def simpler_forms(regime: str) -> Derivation:
    d = Derivation(f"Simpler forms of r star, {regime}", REGIMES[regime])
    d.use(star(regime))
    d.series("Expand the radical for fast switching.", r_high / r_star, faster, 2, 1, label="5.47")
    d.series("Expand it for slow switching.", r_low / r_star, slower, 2, 1, label="5.48")
    return d


@cache
def middle_form(regime: str) -> Derivation:
    d = Derivation(f"The middle form of r star, {regime}", REGIMES[regime])
    d.use(star(regime))
    path = to_critical(regime)
    d.limit("The switching rate is far above the lower threshold.", t_l / D, path, 0)
    d.limit("It is far below the upper.", D / t_h, path, 0)
    d.series(
        "So the middle term dominates under the radical.", r_med / r_star, path, 2, 1, label="5.49"
    )
    return d


THRESHOLD_BOUNDS = [
    K / (v - A) >= (v - u) * (v + L),
    K / (v - A) <= (v - L) * (1 + H),
    t_h <= 2 * v * (1 + H) / (v - A),
    t_l >= (1 - H) ** 2 / (2 * (1 + H)),
    t_h / t_l <= 4 * (1 + H) ** 2 / (1 - H) ** 2,
]


@cache
def thresholds(regime: str) -> Derivation:
    d = Derivation(f"Bounds on the thresholds, {regime}", REGIMES[regime])
    d.use(star(regime))
    d.sign("The middle quantity is monotone in the mean load.", *THRESHOLD_BOUNDS[:2])
    d.sign("The thresholds follow.", *THRESHOLD_BOUNDS[2:])
    return d


D_left = Defined("D_left", r"\Delta_{L}", (c1 / E) ** 2 / (c1 * (1 + A) + c2))
D_right = Defined("D_right", r"\Delta_{H}", (c1 + c2) * E**2 / (1 - A))


def steepness(curve: Expr) -> Expr:
    """The derivative of a function of x with respect to log(x)."""
    return x * curve.diff(x)


def tangent_meets(curve: Expr, level: int) -> Expr:
    """Where the tangent at x, drawn against log(x), reaches a level."""
    return x * exp((level - curve) / steepness(curve))


@cache
def inflexions() -> Derivation:
    d = Derivation("The tangents at the inflexions", [*UNDERLOAD, x > 0])
    d.use(star(UNDER))
    for curve, level, point, label in (
        (low(x), 1, c1**2 / (c1 * (1 + A) + c2), "6.58"),
        (high(x), 0, (c1 + c2) / (1 - A), "6.59"),
    ):
        bend = steepness(steepness(curve))
        d.identity(
            rf"The {'low' if level else 'high'} form's second derivative in $\log x$ has one zero.",
            bend,
            steepness(curve) * (point - x) / (point + x),
        )
        meeting = D_left if level else D_right
        d.identity(
            f"Follow the tangent there to {level}.",
            tangent_meets(curve, level).xreplace({x: point}),
            meeting,
            label=label,
        )
    return d


@cache
def zone() -> Derivation:
    rates = {lam_l: Rational(1, 10), lam_h: Rational(9, 10), mu_l: 1, mu_h: 1, alpha_l: alpha_h}
    d = Derivation("The zone of Figure 6.6", [*UNDERLOAD, *(Eq(*pair) for pair in rates.items())])
    d.use(ratio(UNDER))
    for load, value in {L: rates[lam_l], H: rates[lam_h], A: Rational(1, 2)}.items():
        d.identity(f"The figure fixes ${load.tex}$.", load, value)
    d.sign(
        "The cubic ties $r$ to $\\Delta$, and $2.718 < e < 2.719$.",
        (D <= D_left) >> (r > Rational(4, 5)),
        (D >= D_right) >> (r < Rational(1, 5)),
    )
    return d
