"""The first sojourn, transformed in both work and time: equations (10) and (16) to (21).

The state is left at `rate`, which the paper writes as -q_ii. It may be 0.
"""

from __future__ import annotations

from functools import cache

from sympy import And, Eq, Integral, exp, oo, sqrt

from symbolic.paths import Path, eps
from symbolic.proof import Derivation
from symbolic.service_variability.integrals import put_in
from symbolic.service_variability.notation import (
    R,
    a,
    gaussian_transform,
    m,
    negative_transform,
    passage_transform,
    positive_transform,
    rate,
    s,
    sd,
    sojourn,
    stay,
    v,
    w,
    x,
    z,
)
from symbolic.service_variability.transforms import (
    GAUSSIAN,
    PASSAGE,
    gaussian,
    passage,
    spatial_rates,
)
from symbolic.terms import Defined, Named

#: Both halves of the transform in time converge.
CONVERGENT = [z + v > 0, v * sd**2 < m + R]
STAY = Eq(stay, 2 / ((m + R - v * sd**2) * (z + rate + v)))
SOJOURN = Eq(sojourn, 1 / (z + rate + v))
FIRST_SOJOURN = And(STAY, SOJOURN)
NO_NOISE = Path("sigma -> 0", r"\sigma \to 0", {sd: sd * eps})

_rise, _drop = (R - m) / sd**2, (R + m) / sd**2


@cache
def half_lines() -> Derivation:
    d = Derivation("The transform in time over each half line", [sd > 0, *CONVERGENT])
    d.use(spatial_rates())
    d.use(gaussian(), taking=[GAUSSIAN])
    d.sign("Both integrands decay.", _drop - v > 0, _rise + v > 0)
    below = Integral(exp(-v * x) * gaussian_transform, (x, -oo, 0))
    above = Integral(exp(-v * x) * gaussian_transform, (x, 0, oo))
    halves = d.cite(
        "definition",
        "Split the line at 0.",
        Eq(negative_transform, below),
        Eq(positive_transform, above),
    )
    for side, half, c in zip(("Below", "Above"), halves, (_drop - v, -_rise - v), strict=True):
        d.integral(f"{side} 0 it is one exponential.", half.rhs, via=exp(c * x) / (c * R))
        put_in(d, half, 1 / (R * (c if side == "Below" else -c)), label="10")
    return d


@cache
def noisy_sojourn() -> Derivation:
    d = Derivation("The first sojourn in a state with noise", [sd > 0, *CONVERGENT])
    d.use(half_lines())
    d.use(passage(), taking=[PASSAGE])
    d.use(gaussian(), {x: x - a}, taking=[GAUSSIAN])
    decay = _rise + rate + v
    d.sign("The chance of a long sojourn only hastens the decay.", decay > 0)
    outlasting = Integral(exp(-v * x) * exp(-rate * x) * gaussian_transform, (x, 0, oo))
    returning = Integral(exp(-v * x) * gaussian_transform(x - a, s), (x, -oo, a))
    crossed = Integral(rate * exp(-rate * a) * passage_transform * returning, (a, 0, oo))
    ending = Integral(exp(-rate * a) * exp(-v * a) * passage_transform, (a, 0, oo))
    d.cite(
        "the strong Markov property",
        "A job sees no change if the sojourn $a$ outlasts $x^+$, unless it crossed $a$ and came "
        "back. Written with the chance $e^{-q x^+}$ of outlasting, this holds for $q = 0$ too.",
        Eq(stay, negative_transform + outlasting - crossed),
        label="17",
    )
    first = d.cite(
        "definition",
        "A sojourn of length $a$ takes the time $a$ and the passage work.",
        Eq(sojourn, ending),
    )
    d.integral(
        r"Outlasting shifts the argument of $\phi^{+*}$.",
        outlasting,
        via=-exp(-decay * x) / (decay * R),
        label="18",
    )
    back = exp(-v * x + _drop * (x - a)) / ((_drop - v) * R)
    d.integral("Integrate over the end point first.", returning, via=back)
    d.integral(
        "Then integrate over the sojourn.",
        crossed,
        via=-rate * exp(-decay * a) / (decay * (_drop - v) * R),
        label="19",
    )
    d.integral("The second term needs this.", ending, via=-exp(-decay * a) / decay, label="21")
    put_in(d, first, SOJOURN.rhs)
    d.identity("The three parts merge into one fraction.", *STAY.args, label="20")
    return d


@cache
def sure_sojourn() -> Derivation:
    d = Derivation("The first sojourn in a state without noise", [Eq(sd, 0), *CONVERGENT])
    decay = s + m * (rate + v)
    d.sign("The integrands decay.", s + m * v > 0, decay > 0)
    staying = Integral(exp(-s * w) * exp(-(rate + v) * m * w), (w, 0, oo))
    ending = Integral(exp(-(rate + v) * a) * exp(-s * a / m), (a, 0, oo))
    whole, first = d.cite(
        "definition",
        r"The work $w$ takes the time $\mu w$, and a sojourn $a$ does the work $a/\mu$.",
        Eq(stay, staying),
        Eq(sojourn, ending),
    )
    d.integral("Integrate over the work.", staying, via=-exp(-decay * w) / decay)
    d.integral("Integrate over the sojourn.", ending, via=-m * exp(-decay * a / m) / decay)
    put_in(d, whole, STAY.rhs)
    put_in(d, first, SOJOURN.rhs)
    return d


@cache
def first_sojourn() -> Derivation:
    d = Derivation("The first sojourn in any state", CONVERGENT)
    d.cases("One pair of formulas serves both.", FIRST_SOJOURN, noisy_sojourn(), sure_sojourn())
    return d


@cache
def vanishing_noise() -> Derivation:
    d = Derivation("The first sojourn as the noise vanishes", [sd > 0, v >= 0])
    d.limit("The rate $z$ becomes that of the work per unit of time.", z, NO_NOISE, s / m)
    d.limit("The last factor becomes the speed.", 2 / (m + R - v * sd**2), NO_NOISE, 1 / m)
    return d


imaginary = Named("imaginary", r"\mathrm{Im}\, s", real=True)
_modulus = sqrt((m**2 + 2 * s * sd**2) ** 2 + (2 * imaginary * sd**2) ** 2)
#: The real part of the principal root R when s, which then stands for its real part, is complex.
real_root = Defined("real_root", r"\mathrm{Re}\, R", sqrt((_modulus + m**2 + 2 * s * sd**2) / 2))


@cache
def complex_rate() -> Derivation:
    d = Derivation("The root off the real axis", [sd > 0])
    d.sign("A modulus is at least the real part.", _modulus >= m**2 + 2 * s * sd**2)
    d.sign("So an imaginary part only raises the real part of the root.", real_root >= R)
    d.sign("On the real axis it already exceeds the drift.", R > m, real_root > m)
    return d
