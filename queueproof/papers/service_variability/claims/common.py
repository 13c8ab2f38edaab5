"""Equations (9) and (10) as printed, and the draws that several claims share."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from random import Random

from sympy import Abs, Expr, Le, Rational, sqrt

from queueproof.checking.claims import Statement
from queueproof.checking.draws import between, integers, magnitudes
from queueproof.papers.service_variability.experiments import half_unit
from symbolic.service_variability.notation import (
    State,
    a,
    i,
    j,
    k,
    least_sigma,
    m,
    rate,
    s,
    sd,
    v,
    w,
    x,
)
from symbolic.terms import Defined


def printed_z(drift: Expr, deviation: Expr) -> Expr:
    return 2 * s / (drift + sqrt(drift**2 + 2 * s * deviation**2))


def phi_minus(at: Expr, drift: Expr, deviation: Expr) -> Expr:
    root = sqrt(drift**2 + 2 * s * deviation**2)
    return deviation**2 / (root * (drift - at * deviation**2 + root))


def phi_plus(at: Expr, drift: Expr, deviation: Expr) -> Expr:
    root = sqrt(drift**2 + 2 * s * deviation**2)
    return deviation**2 / (root * (-drift + at * deviation**2 + root))


def printed_a(drift: Expr, deviation: Expr, q: Expr) -> Expr:
    z_i = printed_z(drift, deviation)
    first = (z_i + v) / (z_i - q + v) * phi_minus(v, drift, deviation)
    return first + phi_plus(v - q, drift, deviation)


def a_of(state: State) -> Expr:
    """The a of a state as an abbreviation, which is built of abbreviations for (10)."""
    name = state.index
    below = Defined(f"phim_{name}", rf"\phi^{{-*}}_{name}", phi_minus(v, state.mu, state.sigma))
    shifted = phi_plus(v - state.q, state.mu, state.sigma)
    above = Defined(f"phip_{name}", rf"\phi^{{+*}}_{name}", shifted)
    value = (state.z + v) / (state.z - state.q + v) * below + above
    return Defined(f"a_{name}", rf"a^{{\star *}}_{name}", value)


def rounds_to(value: Expr, printed: str) -> Le:
    """The value agrees with a number to the digits printed."""
    return Le(Abs(value - Rational(printed)), Rational(half_unit(printed)), evaluate=False)


def _small(rng: Random) -> Fraction:
    return rng.choice([-1, 1]) * magnitudes(-2, 0)(rng)


_moderate = between("1/3", 3)
DRAWS = {
    **dict.fromkeys((m, sd, rate, a, s, w), _moderate),
    **dict.fromkeys((i, j), integers(1, 4)),
    k: integers(1, 4),
    x: between(-2, 3),
    v: _small,
}
NOISY = [least_sigma > 0]
#: Small enough to follow by hand: at s = 1 the roots R are 3 and 6.
SMALL = {"generator": "-1,1;2,-2", "mu": "1,2", "sigma": "2,4", "start": 1, "s": 1, "v": 0}
#: A statement tried at one point of each regime.
once = partial(Statement, points=1)
