"""Brownian motion below a level, by the method of images: equations (11) to (13)."""

from __future__ import annotations

from functools import cache

from sympy import Derivative, Eq, Expr, Integral, erf, exp, oo, sqrt

from symbolic.proof import Derivation
from symbolic.service_variability.integrals import put_in
from symbolic.service_variability.notation import (
    a,
    crossed_density,
    killed_density,
    killed_probability,
    m,
    normal_density,
    passage_density,
    passage_probability,
    sd,
    u,
    w,
    x,
)
from symbolic.terms import Defined

#: The mass of the mirror image at 2a that cancels the density at a.
mirror = exp(2 * m * a / sd**2)
_images = normal_density(x, w) - mirror * normal_density(x - 2 * a, w)
images = Defined("images", "p", _images)


def _half_erf(gap: Expr, amount: Expr) -> Expr:
    """The normal distribution function at gap/(sigma sqrt(amount)), less 1/2."""
    return erf(gap / (sd * sqrt(2 * amount))) / 2


def _solves_forward_equation(d: Derivation) -> list[Eq]:
    forward = d.identity(
        "A source at 0 less its mirror image at $2a$ solves the forward equation.",
        Derivative(images, w) + m * Derivative(images, x),
        sd**2 / 2 * Derivative(images, x, 2),
    )
    return [forward, d.identity("It vanishes at the level.", _images.subs(x, a), 0)]


@cache
def first_passage() -> Derivation:
    d = Derivation("The first passage to a level", [sd > 0])
    premises = _solves_forward_equation(d)
    below = Integral(images, (x, -oo, a))
    flux = -(sd**2) / 2 * _images.diff(x).subs(x, a)
    staying, _ = d.cite(
        "uniqueness for the forward equation",
        "So it is the density of the paths that stay below $a$, and the others leave as its flux.",
        Eq(killed_probability(a, a, w), below),
        Eq(passage_density, flux),
        since=premises,
    )
    density = d.identity(
        "Simplify the flux.", passage_density, a / w * normal_density(a, w), label="11"
    )
    d.instance("It holds after any amount of work.", density, {w: u})
    passed = Integral(passage_density(a, u), (u, 0, w))
    leaving = d.cite("definition", "$F$ is the integral of $f$.", Eq(passage_probability, passed))
    d.integral(
        "Integrate the passage density.",
        passed,
        via=mirror * _half_erf(-a - m * u, u) - _half_erf(a - m * u, u),
    )
    put_in(d, leaving)
    d.integral(
        "Integrate the density below the level.",
        below,
        via=_half_erf(x - m * w, w) - mirror * _half_erf(x - 2 * a - m * w, w),
    )
    put_in(d, staying)
    d.identity("No mass is lost.", passage_probability + killed_probability(a, a, w), 1, label="12")
    return d


@cache
def below_the_level() -> Derivation:
    d = Derivation("The density below a level", [sd > 0, x < a])
    d.cite(
        "uniqueness for the forward equation",
        "So it is the density of the paths that stay below $a$.",
        Eq(killed_density, images),
        since=_solves_forward_equation(d),
    )
    passage = a / w * normal_density(a, w)
    d.use(first_passage(), {w: u}, taking=[Eq(passage_density, passage)])
    crossed = Integral(passage_density(a, u) * normal_density(x - a, w - u), (u, 0, w))
    definition = d.cite("definition", "This is the integral in (13).", Eq(crossed_density, crossed))
    # With t^2 = (w - u)/u the integrand is a multiple of exp(-(A t)^2 - (C/t)^2) dt.
    t = sqrt(w - u) / sqrt(u)
    d.integral(
        "In the variable $\\sqrt{(w - u)/u}$ it has an antiderivative in error functions.",
        crossed,
        mirror * normal_density(x - 2 * a, w),
        via=-normal_density(x, w) * _half_erf(a * t + (a - x) / t, w)
        - mirror * normal_density(x - 2 * a, w) * _half_erf(a * t - (a - x) / t, w),
    )
    put_in(d, definition)
    d.identity(
        "So the paths that crossed are the mirror image.",
        killed_density + crossed_density,
        normal_density(x, w),
        label="13",
    )
    return d
