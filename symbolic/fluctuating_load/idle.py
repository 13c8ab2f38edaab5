"""Section 4.1: with single arrivals, the cubic, its root, the idle probabilities and the means."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Expr, Ne, Rational

from symbolic.fluctuating_load.notation import (
    CHI,
    EN,
    ET,
    HIGH,
    LOW,
    ORDERED,
    PHASES,
    SINGLE,
    THETA,
    VAR,
    A,
    D,
    EN_h,
    EN_l,
    F,
    H,
    L,
    N_fast,
    Phase,
    Pi_h,
    Pi_l,
    chi,
    lam_a,
    p_h,
    p_l,
    pi0,
    pi0_h,
    pi0_l,
    theta,
    to_one,
    z,
)
from symbolic.fluctuating_load.transforms import (
    DENOMINATOR,
    INSIDE,
    cleared_transforms,
    numerator,
    single_jobs,
)
from symbolic.paths import Tends
from symbolic.proof import Derivation
from symbolic.terms import Defined, substitute

DEFINITIONS = "the paper's definitions"


@cache
def loads() -> Derivation:
    d = Derivation("The four numbers that matter", SINGLE)
    d.sign("Each phase has a positive share of time.", p_h > 0, p_h < 1)
    d.sign("Loads are not negative, and the queue is stable.", L >= 0, H >= 0, A >= 0, A < 1, D > 0)
    d.sign(
        "The mean load is a weighted mean of the two loads.",
        (A - L) * (H - A) >= 0,
        Eq(A, L) >> Eq(A, H),
        Eq(A, H) >> Eq(A, L),
    )
    d.root("The cubic changes sign between 0 and 1, and has no second root there.", chi)
    d.sign("It crosses upwards.", chi.polynomial_slope(chi) > 0)
    d.sign(
        "The root comes before the zeros of the other factors.",
        L * chi < 1,
        H * chi < 1,
        A * chi < 1,
    )
    return d


@cache
def ordered_loads() -> Derivation:
    d = Derivation("The order of the loads", ORDERED)
    d.use(loads())
    d.sign("The mean load lies strictly between the two.", L < A, A < H, A > 0, L < 1, H > 0)
    return d


def top(x: Phase) -> Expr:
    """The numerator of a phase's generating function, in the four numbers."""
    return z * D * (1 - A) - (1 - z) * (1 - x.other.load * z) * x.pi0


@cache
def _cleared() -> Derivation:
    d = Derivation("The transforms with single arrivals", [*SINGLE, *INSIDE])
    d.use(loads())
    d.use(cleared_transforms())
    single = single_jobs(d)
    for x in PHASES:
        d.identity(
            rf"Divide the {x.name} phase's equation by $\mu^L \mu^H$.",
            F(z) * x.Pi,
            top(x),
            by=[Eq(DENOMINATOR * x.Pi, numerator(x))],
            using=single,
        )
    return d


@cache
def single_transforms() -> Derivation:
    d = Derivation("The generating functions over the cubic", [*SINGLE, *INSIDE, Ne(F(z), 0)])
    d.use(_cleared())
    d.solve("Divide by the cubic.", [Eq(F(z) * x.Pi, top(x)) for x in PHASES], [Pi_l, Pi_h])
    for x, label in zip(PHASES, ["4.17", "4.18"], strict=True):
        d.identity(
            f"Write the {x.name} phase's as the paper does.", x.Pi, top(x) / F(z), label=label
        )
    return d


def idle_by_root(x: Phase) -> Expr:
    return chi * D * (1 - A) / ((1 - chi) * (1 - x.other.load * chi))


def idle_by_theta(x: Phase) -> Expr:
    return ((1 - A) * x.load - theta * (x.load - A)) / A


@cache
def idle_probabilities() -> Derivation:
    d = Derivation("The idle probabilities", SINGLE)
    d.use(loads())
    d.use(_cleared(), at={z: chi}, reason=r"The equations hold at $z = \chi$.")
    vanish = [
        d.identity(
            f"There the cubic is 0, so the {x.name} phase's numerator is too.",
            substitute(top(x), {z: chi}),
            0,
            by=[substitute(Eq(F(z) * x.Pi, top(x)), {z: chi})],
        )
        for x in PHASES
    ]
    d.solve("Solve for the idle probabilities.", vanish, [pi0_l, pi0_h])
    d.cite(DEFINITIONS, r"Definition 4.3 gives $\theta$.", Eq(theta, THETA))
    for x in PHASES:
        d.identity(
            f"The cubic removes the switching rate in the {x.name} phase.", x.pi0, short_idle(x)
        )
    d.cite("total probability", "Condition on the phase.", Eq(pi0, p_l * pi0_l + p_h * pi0_h))
    return d


def short_idle(x: Phase) -> Expr:
    return theta * (1 - x.load * chi)


def mean_by_idle(x: Phase) -> Expr:
    return N_fast - (1 - x.other.load) * (1 - x.load - x.pi0) / (D * (1 - A))


@cache
def _means_at_z() -> Derivation:
    d = Derivation("Differentiating at 1", [*SINGLE, *INSIDE, Ne(F(z), 0)])
    d.use(single_transforms())
    for x, label in zip(PHASES, ["4.37", "4.36"], strict=True):
        quotient = (1 - x.Pi) / (1 - z)
        d.cite(
            "Abel's theorem",
            f"The {x.name} phase's mean is the slope at 1.",
            Tends(quotient, to_one, x.EN),
        )
        d.limit("Expand its generating function.", quotient, to_one)
        d.identity("The two limits are equal.", x.EN, mean_by_idle(x), label=label)
    return d


w = Defined("w", "w", (1 - chi) / (D * (1 - A) * (1 - A * chi)))


def mean_in_every_regime(x: Phase) -> Expr:
    return N_fast + (1 - x.other.load) * (x.load - A) * w


@cache
def means() -> Derivation:
    d = Derivation("The mean numbers of jobs", SINGLE)
    d.use(_means_at_z(), at={z: Rational(0)}, reason="The conclusions do not involve $z$.")
    d.use(idle_probabilities())
    for x in (HIGH, LOW):
        d.identity(f"Put in the {x.name} phase's idle probability.", x.EN, mean_in_every_regime(x))
    d.cite("total probability", "Condition on the phase.", Eq(EN, p_l * EN_l + p_h * EN_h))
    return d


@cache
def mean_response() -> Derivation:
    d = Derivation("The mean response time", [*SINGLE, lam_a > 0])
    d.use(means())
    d.cite("Little's law", "Divide by the arrival rate.", Eq(ET, EN / lam_a))
    return d


@cache
def named_root() -> Derivation:
    d = Derivation("The root as a quantity", SINGLE)
    d.use(loads())
    d.cite(DEFINITIONS, "Definition 4.3 names the root.", Eq(CHI, chi))
    return d


@cache
def _variance_at_z() -> Derivation:
    d = Derivation("Differentiating twice at 1", [*SINGLE, *INSIDE, Ne(F(z), 0)])
    d.use(single_transforms())
    d.use(means())
    quotient = 2 * (p_l * Pi_l + p_h * Pi_h - 1 + EN * (1 - z)) / (1 - z) ** 2
    pairs = VAR + EN**2 - EN
    d.cite(
        "Abel's theorem", "The second derivative is $E[N(N - 1)]$.", Tends(quotient, to_one, pairs)
    )
    found = d.limit("Expand the generating functions.", quotient, to_one)
    d.solve("Limits are unique.", [Eq(pairs, found.value)], [VAR])
    return d


@cache
def variance() -> Derivation:
    d = Derivation("The variance", SINGLE)
    d.use(_variance_at_z(), at={z: 0}, reason="The conclusion does not involve $z$.")
    return d
