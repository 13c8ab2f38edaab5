"""Corollary 4: the probabilities of the queue given the speed, from their generating function."""

from __future__ import annotations

from functools import cache

from sympy import Expr, Implies, Sum

from symbolic.poisson_control.conditional import (
    GIVEN_SPEED,
    MOVING,
    C,
    b,
    bt,
    idle,
    roots,
    transform,
)
from symbolic.poisson_control.notation import INF, eq, geometric, j, k, lam, n, nu, z
from symbolic.proof import Derivation
from symbolic.terms import substitute

_IMAGE = b ** (j + 1) * bt**n * (1 - bt) / (1 - b)
_PEAK = nu * bt / (lam * (1 - b * bt))
#: The probability of n jobs, for n <= j and for n >= j.
BELOW, ABOVE = _PEAK * (b ** (j - n) + _IMAGE), _PEAK * (bt ** (n - j) + _IMAGE)


@cache
def _recurrence() -> Derivation:
    d = Derivation("The conditional probabilities by induction", MOVING)
    d.use(idle(GIVEN_SPEED))
    p, weight = INF.p, nu * bt / lam
    inside = b / (2 + z**2)
    product = eq((1 - bt * z) * INF.f, weight * C)
    d.use(transform(GIVEN_SPEED), {z: inside}, "Take (10) near 0.", taking=[product])
    rising, _ = d.cite(
        "uniqueness of power series",
        r"Compare the coefficients in $(1 - \tilde\beta_j z) f_j(z)$, a polynomial of degree $j$.",
        Implies(n + 1 <= j, eq(p(j, n + 1), bt * p(j, n) + weight * b ** (j - n - 1))),
        eq(p(j, j + n + 1), bt * p(j, j + n)),
        since=[substitute(product, {z: inside})],
    )
    error = d.let(
        "Take the excess over a sum of the recurrence's two geometric solutions.",
        "e_{<j>}(<n>)",
        p - BELOW,
    )
    defined = eq(error, p - BELOW)
    following = d.instance("The same one job higher.", defined, {n: n + 1})
    d.instance("And with no jobs.", defined, {n: 0})
    start = d.identity("It starts at 0.", error.at(n=0), 0)
    step = d.sign(
        "It solves the recurrence without forcing.",
        Implies(n + 1 <= j, eq(error.at(n=n + 1), bt * error)),
        using=[rising, defined, following],
    )
    zero = d.induction("So it stays 0.", Implies(n <= j, eq(error, 0)), n, using=[start, step])
    d.sign(
        "This gives the first probabilities.", Implies(n <= j, eq(p, BELOW)), using=[zero, defined]
    )
    d.induction("The rest are geometric.", eq(p(j, j + n), p(j, j) * bt**n), n)
    return d


def convolution(last: Expr) -> Expr:
    """The sum of c(k, j)*bt^(n - k + 1) over k <= last, for last <= j."""
    return b**j / (1 - b) * bt ** (n + 1) + Sum(b ** (j - k) * bt ** (n - k + 1), (k, 1, last))


def _convolve(d: Derivation, last: Expr) -> None:
    [total] = convolution(last).atoms(Sum)
    d.sum("The convolution is a geometric sum.", total, via=geometric(total.function, 1 / (b * bt)))
    d.identity("The two agree.", INF.p, nu / lam * convolution(last), label="15")


@cache
def masses_below() -> Derivation:
    d = Derivation("At most as many jobs as the speed", [*MOVING, n <= j])
    d.use(roots())
    known = Implies(n <= j, eq(INF.p, BELOW))
    d.use(_recurrence(), taking=[known])
    d.identity("This is the first case.", INF.p, BELOW, using=[known])
    _convolve(d, n)
    return d


@cache
def masses_above() -> Derivation:
    d = Derivation("At least as many jobs as the speed", [*MOVING, n >= j])
    d.use(roots())
    d.use(masses_below(), {n: j}, taking=[eq(INF.p, BELOW)])
    d.use(_recurrence(), {n: n - j}, taking=[eq(INF.p(j, j + n), INF.p(j, j) * bt**n)])
    d.identity("Continue geometrically from $n = j$.", INF.p, ABOVE)
    _convolve(d, j)
    return d
