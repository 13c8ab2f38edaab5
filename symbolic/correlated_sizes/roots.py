"""The three roots of the cubic, their series in alpha, and formulas written in the positive one.

The cubic is linear in alpha, so alpha is a rational function of xi. Putting that in leaves
formulas in xi alone, with no relation left to reduce by.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from sympy import Add, And, Eq, Expr, Mul, Ne, S, Symbol, oo
from sympy.logic.boolalg import Boolean

from symbolic.algebra import cancel, factors, solve_linear
from symbolic.correlated_sizes.notation import (
    CHI,
    ETA,
    OVERLOAD,
    PHASES,
    STABLE,
    UNDERLOAD,
    XI,
    D,
    H,
    L,
    alpha,
    chi,
    eta,
    lam,
    mu_h,
    mu_l,
    p,
    quantity,
    r_h,
    r_l,
    rho,
    s,
    slower,
    xi,
    z,
    zeta,
)
from symbolic.paths import eps
from symbolic.proof import Derivation
from symbolic.terms import Root, unfold

#: A product longer than this reads better in partial fractions.
_MOST_OPERATIONS = 25

cubic = quantity("characteristic", "D(<s>)", s)
positive_roots = quantity("positive_root_count", r"\#\{s > 0 : D(s) = 0\}")


def weight(at: Expr) -> Expr:
    """The coefficient of alpha in the cubic."""
    return (1 - p) * H.g(at) * L.m(at) + p * L.g(at) * H.m(at)


def alpha_at(at: Expr) -> Expr:
    """The alpha whose xi is `at`."""
    return at * L.g(at) * H.g(at) / weight(at)


def _little_weight(at: Expr) -> Expr:
    return (1 - p) * L.m(at) + p * L.g(at)


def tidy(expr: Expr, root: Root = xi) -> Expr:
    """The expression with alpha eliminated in favour of xi or of zeta, in a form fit to read."""
    rate = alpha_at(z) if root == xi else z * L.g(z) / _little_weight(z)
    rest, fractions = cancel(unfold(expr).xreplace({root: z, alpha: rate})), []
    if factored(rest).count_ops() > _MOST_OPERATIONS:
        for c in PHASES:
            if _poles(rest * c.g(z)) < _poles(rest):
                residue = cancel(rest * c.g(z)).xreplace({z: lam - c.mu})
                if _poles(residue) <= _poles(rest):
                    fractions.append(factored(residue) / c.g(z))
    return Add(factored(rest - Add(*fractions)), *fractions).xreplace({z: root})


def _poles(expr: Expr) -> set[Expr]:
    """The factors of the denominator that could vanish."""
    return {f for f, k in factors(expr)[1] if k < 0 and not f.is_Symbol}


def factored(expr: Expr) -> Expr:
    """Factored, with the factors that have a meaning written as the paper writes them."""
    known = [(1 - rho) * mu_l * mu_h, weight(z), _little_weight(z), L.g(z), H.g(z)]
    known += [1 - p, mu_l - lam, mu_l - mu_h, mu_l - p * lam, mu_l + mu_h - lam]
    constant, found = factors(unfold(expr))
    parts = []
    for f, k in found:
        ratios = ((cancel(f / unfold(name)), name) for name in known)
        ratio, name = next(((r, name) for r, name in ratios if r.is_number), (S.One, f))
        constant *= ratio**k
        parts.append(name**k)
    return Mul(constant, *parts)


def at_slow_end(expr: Expr) -> Expr:
    """The value of a formula in xi at xi = lam - mu_h, which under overload is where alpha is 0."""
    in_root = cancel(unfold(expr).xreplace({xi: z, alpha: alpha_at(z)}))
    return factored(in_root.xreplace({z: lam - mu_h}))


def solved(equations: Sequence[Eq], unknowns: Sequence[Expr]) -> dict[Expr, Expr]:
    """The solution of linear equations, without the proof that it is the only one."""
    values = solve_linear([unfold(equation) for equation in equations], unknowns)[0]
    return dict(zip(unknowns, values, strict=True))


@cache
def positive_root() -> Derivation:
    d = Derivation("The positive root of the cubic", STABLE)
    d.sign("A stable queue drains in state L.", mu_l > lam, r_l > 0, r_l > r_h)
    d.identity("At 0 the cubic measures the spare capacity.", D(0), alpha * mu_l * mu_h * (1 - rho))
    d.sign("So it changes sign to the left of 0.", D(0) > 0, D(lam - mu_l) < 0)
    d.root("That leaves room for one root to the right.", xi, elsewhere=(lam - mu_l, 0))
    d.cite("the definition of the root", "Name it.", Eq(XI, xi))
    d.sign("The factor $g_L$ is positive there.", L.g(xi) > 0)
    form = H.g(xi) * (xi * L.g(xi) - (1 - p) * alpha * L.m(xi))
    d.identity("Group the cubic's terms in $g_H$.", form, p * alpha * L.g(xi) * H.m(xi))
    d.sign("So is $g_H$, or the queue would be unstable.", H.g(xi) > 0)
    d.sign("Hence so is the coefficient of $\\alpha$.", weight(xi) > 0)
    return d


@cache
def all_roots() -> Derivation:
    d = Derivation("The three roots of the cubic", STABLE)
    d.use(positive_root())
    d.root("A second root lies between $\\lambda - \\mu_L$ and 0.", eta, elsewhere=(0, oo))
    d.root("The third lies further left.", chi, elsewhere=(0, oo))
    named = Eq(ETA, eta), Eq(CHI, chi), *(Eq(cubic(at), D(at)) for at in (0, lam - mu_l))
    d.cite("the definition of the root", "Name them, and the cubic.", *named)
    d.cite(
        "the fundamental theorem of algebra",
        "A cubic has no fourth root.",
        Eq(positive_roots, 1),
        since=[d.sign("They are in order.", And(chi < eta, eta < 0, xi > 0))],
    )
    return d


@cache
def little_root() -> Derivation:
    d = Derivation("The root for class L alone", STABLE)
    d.sign("A stable queue drains in state L.", mu_l > lam)
    d.root("The quadratic is positive at 0 and falls without bound.", zeta)
    d.sign("Its factors are positive.", L.g(zeta) > 0, _little_weight(zeta) > 0, p * lam < mu_l)
    return d


@cache
def root_series(order: int = 2) -> Derivation:
    """The series of the three roots under overload, with remainders O(alpha^order)."""
    d = Derivation(f"The roots to order {order}", OVERLOAD)
    d.use(all_roots())
    for root in (xi, chi, eta):
        d.series("At $\\alpha = 0$ the root is simple; match powers.", root, slower, order)
    return d


@cache
def small_root() -> Derivation:
    d = Derivation("The positive root without overload", UNDERLOAD)
    d.use(positive_root())
    start = eps * alpha * ((1 - p) / r_l + p / r_h)
    d.root_series("Now it is the positive root that is small.", xi, slower, start, 2)
    return d


# Charts that map each side of mu_h = lam onto the positive orthant.
_u, _a, _b, _c, _e = (Symbol(name) for name in "uabce")
_least_p = _a * (_u + _a + _b) / ((_u + _a) * (_a + _b))  # at which rho = 1
REGIMES = {"with overload": mu_h < lam, "without overload": mu_h >= lam}
_CHARTS: dict[str, dict[Expr, Expr]] = {
    "with overload": {
        mu_h: _u,
        lam: _u + _a,
        mu_l: _u + _a + _b,
        p: (_least_p + _c) / (1 + _c),
        xi: _a + _e,
    },
    "without overload": {lam: _u, mu_h: _u + _a, mu_l: _u + _a + _b, p: _c / (1 + _c), xi: _e},
}

OVER, UNDER = REGIMES


def certify(d: Derivation, regime: str, reason: str, inequality: Boolean) -> Boolean:
    """An inequality in the parameters and xi, by the signs of its coefficients in a chart."""
    chart = _CHARTS[regime]
    rate = alpha_at(z).xreplace({**chart, z: chart[xi]})
    return d.certificate(reason, inequality, {**chart, alpha: rate})


def certify_simple(d: Derivation, regime: str) -> None:
    """The positive root is simple, so it has a derivative in alpha."""
    slope = xi.polynomial_slope(xi)
    certify(d, regime, "The cubic falls through its positive root.", slope < 0)
    d.sign("So that root is simple.", Ne(slope, 0))
