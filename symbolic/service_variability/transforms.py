"""Laplace transforms in the work, of the passage density and of the normal density."""

from __future__ import annotations

from functools import cache

from sympy import Abs, Eq, Expr, Integral, erf, exp, oo, sqrt
from sympy.logic.boolalg import Boolean

from symbolic.proof import Derivation
from symbolic.service_variability.integrals import put_in
from symbolic.service_variability.notation import (
    R,
    a,
    gaussian_transform,
    killed_transform,
    m,
    normal_density,
    passage_density,
    passage_transform,
    s,
    sd,
    w,
    x,
    z,
)
from symbolic.service_variability.passage import first_passage, mirror

GAUSSIAN = Eq(gaussian_transform, exp((x * m - Abs(x) * R) / sd**2) / R)
PASSAGE = Eq(passage_transform, exp(-a * (R - m) / sd**2))


def _tilted(level: Expr, root: Expr) -> Expr:
    """Discounting the work at rate s turns the drift into R or -R; this is what then integrates."""
    return exp(level * (m - root) / sd**2) * erf((root * w - level) / (sd * sqrt(2 * w))) / 2


@cache
def spatial_rates() -> Derivation:
    d = Derivation("The two rates of decay in time", [sd > 0])
    d.sign("The root exceeds the drift.", R > m)
    d.identity("Rationalise (9).", z, (R - m) / sd**2, label="9")
    return d


@cache
def passage() -> Derivation:
    d = Derivation("The transform of the passage density", [sd > 0])
    d.use(spatial_rates())
    d.use(first_passage(), taking=[Eq(passage_density, a / w * normal_density(a, w))])
    term = Integral(exp(-s * w) * passage_density, (w, 0, oo))
    definition = d.cite("definition", "Transform in the work.", Eq(passage_transform, term))
    d.integral(
        "Completing the square gives an antiderivative in error functions.",
        term,
        PASSAGE.rhs,
        via=_tilted(a, R) + _tilted(a, -R),
    )
    put_in(d, definition)
    d.identity("The rate is $z$.", exp(-z * a), PASSAGE.rhs)
    return d


def _gaussian(where: str, case: Boolean) -> Derivation:
    d = Derivation(f"The transform of the normal density {where}", [sd > 0, case])
    term = Integral(exp(-s * w) * normal_density(x, w), (w, 0, oo))
    definition = d.cite("definition", "Transform in the work.", Eq(gaussian_transform, term))
    d.integral(
        "Completing the square gives an antiderivative in error functions.",
        term,
        GAUSSIAN.rhs,
        via=(_tilted(x, R) - _tilted(x, -R)) / R,
    )
    put_in(d, definition)
    return d


@cache
def gaussian() -> Derivation:
    d = Derivation("The transform of the normal density", [sd > 0])
    sides = {"above 0": x > 0, "below 0": x < 0, "at 0": Eq(x, 0)}
    d.cases(
        "One formula serves every $x$.", GAUSSIAN, *(_gaussian(*side) for side in sides.items())
    )
    return d


@cache
def killed() -> Derivation:
    d = Derivation("The transform of the density below a level", [sd > 0, x < a])
    d.use(passage(), taking=[PASSAGE])
    for point in (x, x - a, x - 2 * a):
        d.use(gaussian(), {x: point}, taking=[GAUSSIAN])
    d.cite(
        "the reflection principle",
        "The density is that of a source less that of its mirror image, and so is its transform.",
        Eq(killed_transform, gaussian_transform - mirror * gaussian_transform(x - 2 * a, s)),
    )
    d.identity(
        "The image is a passage to $a$ followed by a free motion.",
        mirror * gaussian_transform(x - 2 * a, s),
        passage_transform * gaussian_transform(x - a, s),
    )
    return d
