"""Conjecture 1, by regeneration at speed 0; and Foster's criterion for Remark 4.

From speed 0 the next speed is geometric and huge; from a huge speed the next is almost surely 0.
Inequalities and limits are checked here. That the cited theorems on Markov chains apply as stated
is argued in the reasons, and is not checked.
"""

from __future__ import annotations

from functools import cache

from sympy import Abs, And, Expr, Rational, S, Symbol, log, symbols

from symbolic.poisson_control import conditional
from symbolic.poisson_control.conditional import PERIOD
from symbolic.poisson_control.notation import (
    INF,
    SLOW,
    SQUARE,
    beta,
    beta_tilde,
    eq,
    j,
    k,
    lam,
    mu,
    n,
    nu,
    period_mean,
    period_pmf,
    rho,
    uncapped,
    x,
    y,
)
from symbolic.proof import Derivation
from symbolic.terms import Defined, substitute, unknown

empty = period_pmf(j, 0)
RARE = nu <= mu / 4
LEAVES_JOBS = 1 - empty <= rho / j + nu / mu
CLIMBS = beta_tilde >= lam / (lam + j * mu + nu)
LIMIT = 1 / (2 * (1 - lam * log(x))) + 1 / (2 * (1 - lam * log(y)))

q = Defined("q", "q", lam / (lam + nu))
#: A bound on the chance that the period after one at speed 0 ends with jobs.
DELTA = Defined("delta", r"\delta", rho * nu / (lam + nu) * log(1 + lam / nu) + nu / mu)
H = unknown("most_instants", "H", [lam, mu])
_a = Symbol("a", positive=True)


@cache
def _power_bound() -> Derivation:
    d = Derivation("Powers of a probability", [_a < 1])
    d.sign("They do not exceed it.", _a ** (n + 1) <= _a)
    return d


@cache
def foster() -> Derivation:
    d = Derivation("A high speed is followed by a lower one", [j >= 1, j * mu >= 4 * (lam + nu)])
    d.use(conditional.idle(PERIOD))
    d.use(_power_bound(), {_a: beta, n: j - 1})
    falls = d.sign("Most busy periods end in time.", beta > Rational(4, 5))
    rises = d.sign("The queue seldom climbs.", beta_tilde < Rational(1, 4))
    d.sign(
        "So it falls by over 4/5 on average, and climbs by under 1/3.",
        period_mean < j - Rational(1, 3),
        using=[eq(period_mean, conditional.MEAN), falls, rises, beta**j <= beta],
    )
    return d


@cache
def emptying() -> Derivation:
    d = Derivation("A fast period empties the queue", [j >= 1])
    d.use(conditional.idle(PERIOD))
    flow = d.identity("Flow balance.", j * mu * (1 - empty), lam + nu * (j - period_mean))
    mean = d.cite("monotonicity of the mean", "A queue is not negative.", period_mean >= 0)
    d.sign("Drop the mean.", LEAVES_JOBS, using=[flow, mean])
    d.identity("By the kernel.", beta_tilde, lam / (lam + j * mu + nu - lam * beta))
    d.sign("So the rise of Remark 2 is not small.", CLIMBS)
    return d


@cache
def likely_empty() -> Derivation:
    d = Derivation("Rare control and a high speed", [j >= 1, j >= 4 * rho, RARE])
    d.use(emptying(), taking=[LEAVES_JOBS])
    d.sign("Each term of the bound is at most 1/4.", empty >= S.Half)
    return d


_sigma, _q, _e, _delta, _A, _P = symbols("sigma q_0 e d A P", real=True)


def _bounds(sigma: Expr, q: Expr, delta: Expr, axes: Expr, value: Expr) -> And:
    """A transform is at least the part that is accounted for, and at most that plus the rest."""
    least, rest = sigma * (axes - (1 - q) - delta), 1 - sigma * (1 + q - delta)
    return And(value >= least, value <= sigma * axes + rest)


_CLOSE = Abs(_P - _A / 2) <= 1 - _q + _e + _delta


@cache
def _mixture() -> Derivation:
    given = [eq(_sigma * (1 + _q + _e), 1), _q > 0, _q < 1, _e >= 0, _delta >= 0, _A >= 0, _A <= 2]
    d = Derivation("Nearly an equal mixture", [*given, _bounds(_sigma, _q, _delta, _A, _P)])
    d.sign("The weight is nearly 1/2.", _sigma > 0, _sigma <= 1, _sigma >= (2 - _e) / 4)
    d.sign("From above too.", _sigma <= 1 - _q / 2)
    d.sign(
        "So is the weight of both axes.",
        _sigma * _A >= (_A - _e) / 2,
        _sigma * _A <= _A / 2 + 1 - _q,
    )
    d.sign("Little mass is left over.", 1 - _sigma * (1 + _q - _delta) <= _e + _delta)
    d.sign("Little is counted twice.", _sigma * (1 - _q + _delta) <= 1 - _q + _delta)
    d.sign("Add these up.", _P - _A / 2 <= _CLOSE.rhs, _A / 2 - _P <= _CLOSE.rhs, _CLOSE)
    return d


def _at_rest(at: Expr) -> Expr:
    """Equation (9): the transform of the queue after a period at speed 0."""
    return nu / (nu + lam * (1 - at))


AXES = _at_rest(x) + _at_rest(y)
NEAR_THE_AXES = Abs(INF.P - AXES / 2) <= 1 - q + (H + 1) * DELTA


@cache
def regeneration() -> Derivation:
    d = Derivation("Regeneration at speed 0", [RARE, *SQUARE])
    d.use(emptying(), {j: k + 1}, "Take any positive speed.", taking=[LEAVES_JOBS, CLIMBS])
    d.sign("The allowance for cycles that go astray is positive.", DELTA > 0)
    bounded = d.cite(
        "geometric trials",
        r"Let $J = \lceil 4\rho \rceil$. By the first bound a speed of $J$ or more is followed "
        "by 0 with chance at least 1/2. By the second and Remark 2, a lower positive speed is "
        "followed by one of $J$ or more with chance at least "
        r"$c = (\lambda/(\lambda + (J + 1)\mu))^J$. So speed 0 comes within $H = 4/c$ control "
        r"instants on average, whatever the start and $\nu$.",
        H > 0,
        since=[substitute(bound, {j: k + 1}) for bound in (LEAVES_JOBS, CLIMBS)],
    )
    excess = uncapped("cycle_excess", "e")
    d.cite(
        "Kac's formula",
        "After speed 0 comes speed $l$ with chance $g_l = (1 - q) q^l$. The first bound, summed "
        r"against $g_l$ over $l \ge 1$ by the logarithmic series, is at most $\delta$. A cycle "
        r"has one instant, a second with chance $q$, and with chance at most $\delta$ up to $H$ "
        "more on average.",
        eq(INF.sigma(0) * (1 + q + excess), 1),
        And(excess >= 0, excess <= H * DELTA),
        since=[bounded],
    )
    d.cite(
        "the cycle formula for a stationary law",
        r"The first two periods of a cycle give the state $(l, 0)$ the mass $\sigma_0 g_l$, and "
        r"$(0, l)$ at least $\sigma_0 g_l \hat{p}_l(0)$ for $l \ge 1$. On the rest, $x^Q y^S$ lies "
        "between 0 and 1.",
        _bounds(INF.sigma(0), q, DELTA, AXES, INF.P),
    )
    at = {_sigma: INF.sigma(0), _q: q, _e: excess, _delta: DELTA, _A: AXES, _P: INF.P}
    d.use(_mixture(), at, "So the law is near an equal mixture on the two axes.", taking=[_CLOSE])
    d.sign("Bound the excess.", NEAR_THE_AXES, using=[substitute(_CLOSE, at), excess <= H * DELTA])
    return d


@cache
def fluid_limit() -> Derivation:
    d = Derivation("The fluid limit with no maximum speed", [RARE, x > 0, x <= 1, y > 0, y <= 1])
    scaling = {x: x**nu, y: y**nu}
    d.use(regeneration(), scaling, "Scale queue and speed.", taking=[NEAR_THE_AXES])
    axes = substitute(AXES, scaling) / 2
    gap = INF.P(x**nu, y**nu) - axes
    error = d.let("Take the distance from the mixture.", "E", gap)
    d.squeeze(r"It is of order $\nu \log(1/\nu)$.", error, SLOW, 0, NEAR_THE_AXES.rhs)
    d.cite(
        "the definition of the transform",
        "This is the scaled transform.",
        eq(INF.scaled, INF.P(x**nu, y**nu)),
    )
    d.identity("Add the mixture back.", INF.P(x**nu, y**nu), error + axes)
    d.sign("The limit has no pole.", 1 - lam * log(x) > 0, 1 - lam * log(y) > 0)
    d.limit("A scaled geometric law becomes exponential.", INF.scaled, SLOW, LIMIT, label="27")
    return d
