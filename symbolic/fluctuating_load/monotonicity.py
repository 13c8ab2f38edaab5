"""Sections 4.2 to 4.5: everything moves one way as switching slows, because the root does."""

from __future__ import annotations

from functools import cache

from sympy import Derivative, Eq, Expr, Matrix, Symbol

from symbolic.chains.balance import balance
from symbolic.fluctuating_load.idle import (
    DEFINITIONS,
    idle_by_root,
    idle_by_theta,
    idle_probabilities,
    means,
    ordered_loads,
    w,
)
from symbolic.fluctuating_load.limits import slack_criterion
from symbolic.fluctuating_load.notation import (
    EN,
    ORDERED,
    OVER,
    OVERLOAD,
    PHASES,
    REGIMES,
    UNDER,
    UNDERLOAD,
    A,
    D,
    EN_h,
    EN_l,
    F,
    H,
    L,
    N_fast,
    N_slow,
    Phase,
    T_h,
    T_l,
    c1,
    chi,
    ell,
    ell1,
    faster,
    mu_a,
    mu_h,
    mu_l,
    p_h,
    p_l,
    pi0,
    pi0_h,
    pi0_l,
    quantity,
    r,
    s_h,
    s_l,
    slower,
    theta,
    u,
    v,
    z,
)
from symbolic.fluctuating_load.transforms import MOVES
from symbolic.paths import Slope, falls, rises
from symbolic.proof import Derivation
from symbolic.terms import Defined, root, unfold

x = Symbol("x")
determinant = quantity("qbd_determinant", r"\det Q(<x>)", x)

#: How fast log(Delta) falls, and log(r) rises, as log(chi) rises.
P = Defined("P", "P", 1 + sum(y * chi / (1 - y * chi) for y in (1, L, H)) - A * chi / (1 - A * chi))
Q = Defined("Q", "Q", 1 + u * chi / (1 - u * chi) + L * chi / (1 - L * chi))

W = Defined("W", "W", ((1 - ell) / D + ell1 * r) * (1 - L) * (1 - H) / A)
omega = Defined("omega", r"\omega", (ell - theta) / (ell - 1 + A))
R_OF_CHI = c1 * chi / (v * (1 - u * chi) * (1 - L * chi))


def g(t: Expr) -> Expr:
    """The cubic of equation (4.31)."""
    return A**2 * D * t * (t - 1 + A) - (t - 1) * (t * (A - L) + L * (1 - A)) * (
        t * (H - A) - H * (1 - A)
    )


root_of_g = root("t", "t", g(z), z, 1 - A, 1)


def _matrix_polynomial() -> Matrix:
    """A0 + x A1 + x^2 A2 for single arrivals, whose entries are those of the balance equations."""

    def entry(i: int, j: int) -> Expr:
        leaving, entering = balance(
            MOVES, PHASES[j], z, lambda y: int(y is PHASES[i]), lambda *_: 0
        ).args
        return (x * unfold(entering - leaving).xreplace({T_l: 1, T_h: 1}).subs(z, 1 / x)).expand()

    return Matrix(2, 2, entry)


@cache
def degree() -> Derivation:
    d = Derivation("The degree of the denominator", ORDERED)
    d.identity("Differentiate three times.", Derivative(F(z), z, 3), 6 * L * H)
    return d


@cache
def the_root() -> Derivation:
    d = Derivation("The root rises as switching slows", ORDERED)
    d.use(ordered_loads())
    d.use(idle_probabilities())
    d.sign("The cubic at 0, at 1 and at $1/\\rho^A$.", F(0) < 0, F(1) > 0, F(1 / A) < 0)
    d.sign("The largest of the four fractions outweighs the negative one.", P > 0)
    d.identity("Differentiate the cubic's equation.", Slope(chi, slower), -chi / P)
    d.sign("So the root rises, and $\\theta$ with it.", rises(chi, slower), rises(theta, slower))
    return d


@cache
def spectral_determinant() -> Derivation:
    d = Derivation("The determinant of the matrix polynomial", [*ORDERED, x > 0])
    d.cite(
        DEFINITIONS,
        "The blocks are the model's rates.",
        Eq(determinant, _matrix_polynomial().det()),
    )
    d.identity("Factor the determinant.", determinant, mu_l * mu_h * (1 - x) * x**3 * F(1 / x))
    return d


@cache
def cubic_for_theta() -> Derivation:
    d = Derivation("The cubic for theta", ORDERED)
    d.use(ordered_loads())
    d.use(idle_probabilities())
    d.identity(
        "Put $\\chi = (\\theta - 1 + \\rho^A)/(\\rho^A \\theta)$ into the cubic.",
        g(theta),
        0,
        label="4.31",
    )
    d.sign("The interval of $\\chi$ maps to this one.", theta > 1 - A, theta < 1)
    d.root("The new cubic has one root there.", root_of_g)
    d.is_root("So that root is $\\theta$.", root_of_g, theta)
    return d


@cache
def idle_slopes() -> Derivation:
    d = Derivation("The idle probabilities as switching slows", ORDERED)
    d.use(the_root())
    for phase in PHASES:
        d.identity(
            f"Write the {phase.name} phase's idle probability in the paper's first form.",
            phase.pi0,
            idle_by_root(phase),
        )
        d.identity("It is linear in $\\theta$.", phase.pi0, idle_by_theta(phase))
    d.sign(
        "The coefficient of $\\theta$ is positive in the low phase and negative in the high, "
        "whatever $\\rho^H$.",
        rises(pi0_l, slower),
        falls(pi0_h, slower),
    )
    d.identity(
        "In the mixture, the coefficient has the sign of $\\mu^H - \\mu^L$.",
        Slope(pi0, slower),
        Slope(theta, slower) * p_l * p_h * (H - L) * (mu_h - mu_l) / (A * mu_a),
    )
    d.sign(
        "So the service rates decide.",
        (mu_l > mu_h) >> (Slope(pi0, slower) > 0),
        (mu_l <= mu_h) >> (Slope(pi0, slower) <= 0),
    )
    return d


def slow_idle(phase: Phase, regime: str) -> Expr:
    """The idle probability under very slow switching."""
    if regime == UNDER:
        return 1 - phase.load
    return (1 - A) * (H - phase.load) / (H - A)


@cache
def idle_between_limits(regime: str) -> Derivation:
    d = Derivation(f"The idle probabilities between their limits, {regime}", REGIMES[regime])
    d.use(idle_slopes())
    for phase in PHASES:
        mixture = (1 - A) * omega + slow_idle(phase, regime) * (1 - omega)
        d.identity(
            f"Write the {phase.name} phase's by its values at the two limits.", phase.pi0, mixture
        )
    return d


@cache
def ratio(regime: str) -> Derivation:
    d = Derivation(f"The ratio r, {regime}", REGIMES[regime])
    d.use(the_root())
    d.cite(DEFINITIONS, "Definitions 4.6 and 4.7 give $r$.", Eq(r, (ell - theta) / (D * ell1)))
    d.identity("The cubic removes the switching rate.", r, R_OF_CHI)
    d.sign("It lies between 0 and 1.", r > 0, r < 1)
    d.identity("Differentiate its logarithm.", Slope(r, slower), -R_OF_CHI * Q / P)
    d.sign("Each factor is positive.", Slope(r, slower) < 0, rises(r, slower))
    return d


@cache
def ratio_limits(regime: str) -> Derivation:
    d = Derivation(f"The limits of theta and r, {regime}", REGIMES[regime])
    d.use(ratio(regime))
    d.series("Expand the root for slow switching.", chi, slower, 2)
    d.limit(r"Its first term gives the limit of $\theta$.", theta, slower, ell, label="4.25, 4.29")
    d.limit(
        "Its second gives the rate of approach.",
        (ell - theta) / D,
        slower,
        ell1,
        label="4.26, 4.30",
    )
    d.limit("That rate is the one by which $r$ is divided.", r, slower, 1)
    d.series("Expand the root for fast switching.", chi, faster, 2)
    d.limit(r"The root tends to 0, which gives the other limit of $\theta$.", theta, faster, 1 - A)
    d.limit(r"The numerator of $r$ stays bounded while $\Delta$ grows.", r, faster, 0)
    return d


def mixtures(weight: Expr) -> list[Eq]:
    """The three means of Theorem 4.8."""
    extremes = {EN_h: H / (1 - H), EN_l: L / (1 - L), EN: N_slow}
    return [
        Eq(mean, N_fast + (slow - N_fast) * weight, evaluate=False)
        for mean, slow in extremes.items()
    ]


@cache
def means_by_ratio(regime: str) -> Derivation:
    d = Derivation(f"The means in terms of r, {regime}", REGIMES[regime])
    d.use(means())
    d.use(ratio(regime))
    weight = r if regime == UNDER else W
    d.identity(
        "The root enters the means through one number.", (1 - A) * (1 - L) * (1 - H) * w, weight
    )
    names = ["high phase's", "low phase's", "overall"]
    for name, mixture in zip(names, mixtures(weight), strict=True):
        d.identity(f"Put it into the {name} mean.", *mixture.args)
    return d


@cache
def monotone_means() -> Derivation:
    d = Derivation("The means as switching slows, without overload", UNDERLOAD)
    d.use(means_by_ratio(UNDER))
    d.use(slack_criterion())
    known = [*mixtures(r), Slope(r, slower) < 0]
    d.sign(
        "The mean load lies between the two, and $r$ rises.",
        falls(EN_l, slower),
        rises(EN_h, slower),
        using=known,
    )
    d.identity(
        "Differentiate the overall mean.",
        Slope(EN, slower),
        (N_slow - N_fast) * Slope(r, slower),
        using=known,
    )
    d.sign(
        "The slacks give the sign of the first factor.",
        (s_l < s_h) >> (Slope(EN, slower) > 0),
        (s_l > s_h) >> (Slope(EN, slower) < 0),
        (s_l <= s_h) >> (Slope(EN, slower) >= 0),
        (s_l >= s_h) >> (Slope(EN, slower) <= 0),
        using=known,
    )
    return d


def envelope(value: int) -> Expr:
    """E[N] under overload, with a number in place of r."""
    return N_fast + (N_slow - N_fast) * W.definition.xreplace({r: value})


@cache
def monotone_overload() -> Derivation:
    d = Derivation("The means as switching slows, with overload", OVERLOAD)
    d.use(means_by_ratio(OVER))
    known = [*mixtures(W), Slope(r, slower) < 0, r > 0, r < 1]
    d.sign(
        "Both terms of the weight are negative and grow in size.", Slope(W, slower) > 0, using=known
    )
    d.sign(
        "Each of its coefficients is negative.",
        H / (1 - H) < N_fast,
        L / (1 - L) < N_fast,
        N_slow < N_fast,
    )
    d.sign(
        "So all three means rise.", *(rises(mean, slower) for mean in (EN_l, EN_h, EN)), using=known
    )
    d.sign("The ratio lies between 0 and 1.", EN > envelope(0), EN < envelope(1), using=known)
    d.identity("The two curves are a constant apart.", Slope(envelope(1) - envelope(0), slower), 0)
    return d
