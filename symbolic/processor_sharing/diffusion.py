"""The mean and variance of the diffusion limit T1 at constant rates."""

from __future__ import annotations

from functools import cache

from sympy import (
    Add,
    And,
    Derivative,
    Dummy,
    Eq,
    Expr,
    Implies,
    Integral,
    Ne,
    Rational,
    S,
    Symbol,
    cos,
    exp,
    expand,
    log,
    pi,
    sin,
    sqrt,
)

from symbolic.algebra import factor
from symbolic.paths import Path, eps
from symbolic.processor_sharing import fluid
from symbolic.processor_sharing.notation import (
    ET1,
    REGIMES,
    T0,
    VT1,
    Q0_end,
    drift,
    lam,
    mu,
    period_sum,
    q0,
    quantity,
    reflections,
    s,
    t,
    x,
    x_star,
)
from symbolic.proof import Derivation
from symbolic.terms import Defined, substitute

QUEUE_LIMIT = "the diffusion limit of the queue (Mandelbaum and Massey)"
SOJOURN_LIMIT = "the functional limit theorem for the sojourn time (Theorem 2.4)"
ISOMETRY = "Itô's isometry"

a = Symbol("a", real=True)
alpha = Defined("alpha", r"\alpha", drift / (1 + q0))
to_balance = Path("lam -> mu", r"\lambda \to \mu", {lam: mu + eps})
CRITICAL_MEAN = 4 * sqrt(lam) * x * sqrt(x) / (3 * sqrt(pi))
_CRITICAL_SQUARE = 3 * lam * x**3 / 4
_c = Dummy("c", positive=True)
_area_mean = quantity("area_mean", r"\mathrm{E}[\text{area}]", x)


def _noisy_until(regime: str) -> Expr:
    return fluid.T_STAR if regime == "drained" else fluid.sojourn_formula(regime)


def _weight_left(regime: str, crowd: Expr) -> Expr:
    """The integral of 1/(1 + Q0)^2 from t on, where 1 + Q0(t) = crowd."""
    if regime == "balance":
        return (_noisy_until(regime) - t) / (1 + q0) ** 2
    return (1 / crowd - 1 / fluid.crowd_formula(regime)) / drift


def _integrated(integrand: Expr) -> Expr:
    """An antiderivative in c of a sum of powers of c."""
    terms = (term.as_coeff_exponent(_c) for term in Add.make_args(expand(integrand)))
    return Add(*(b * (log(_c) if k == -1 else _c ** (k + 1) / (k + 1)) for b, k in terms))


@cache
def _area_variance(regime: str) -> tuple[Expr, Expr]:
    """The variance of the integral of Q1/(1 + Q0)^2, and the antiderivative that gives it."""
    if regime == "balance":
        via = -(lam + mu) * (1 + q0) ** 2 * _weight_left(regime, 1 + q0) ** 3 / 3
        return factor(-substitute(via, {t: 0})), via
    unit = S.One if regime == "drained" else 1 + q0
    last = fluid.crowd_formula(regime)
    # In c = (1 + Q0)/unit the logarithm is a plain one at both ends of the range.
    scale, end = Dummy(), Dummy()
    total = _integrated((1 / (scale * _c) - 1 / end) ** 2 * scale)
    total = (lam + mu) / drift**3 * total.xreplace({scale: unit, end: last})

    def at(crowd: Expr) -> Expr:
        return total.xreplace({_c: crowd / unit})

    return at(last) - at(1 + q0), at(1 + q0 + drift * t)


@cache
def variance_formula(regime: str) -> Expr:
    """Var T1(x)."""
    if regime == "critical load":
        return factor(_CRITICAL_SQUARE - CRITICAL_MEAN**2)
    return factor(fluid.crowd_formula(regime) ** 2 * _area_variance(regime)[0])


@cache
def diffusion(regime: str) -> Derivation:
    if regime == "critical load":
        return _critical()
    d = Derivation(f"The diffusion limit of the sojourn time: {regime}", REGIMES[regime])
    d.use(fluid.fluid_sojourn(regime))
    end = _noisy_until(regime)
    crowd = 1 + q0 if regime == "balance" else 1 + q0 + drift * t
    inside = And(t > 0, t < end)
    wet = [d.sign("The fluid is positive up to one time.", Implies(inside, fluid.LEVEL > 0))]
    if regime == "drained":
        wet.append(d.sign("Underload follows.", Implies(t >= end, Eq(fluid.LEVEL, 0))))
    d.cite(
        QUEUE_LIMIT,
        r"Until then $Q^{(1)}(t) = W((\lambda + \mu) t)$ with no reflection, and in underload it "
        "is 0.",
        Eq(reflections, 0),
        since=wet,
        label="3.17, 3.18",
    )
    left = _weight_left(regime, crowd)
    weight = d.sign(
        r"Noise that enters at $t$ stays, and is weighted by the rest of the integral of "
        r"$(1 + Q^{(0)})^{-2}$. This function has that slope and ends at 0.",
        Implies(inside, Eq(Derivative(left, t), -1 / crowd**2, evaluate=False)),
        Eq(substitute(left, {t: end}), 0, evaluate=False),
    )
    area = Integral((lam + mu) * left**2, (t, 0, end))
    d.cite(
        ISOMETRY,
        "So the weighted area under the noise is a Wiener integral, which is Gaussian with mean 0 "
        "and this variance.",
        Eq(_area_mean, 0),
        Eq(period_sum, area),
        since=weight,
    )
    d.cite(
        SOJOURN_LIMIT,
        r"$T^{(1)}$ is that area times the slope $1 + Q^{(0)}$ of $T^{(0)}$.",
        Eq(ET1, (1 + Q0_end) * _area_mean),
        Eq(VT1, (1 + Q0_end) ** 2 * period_sum),
        since=wet,
        label="2.15",
    )
    d.identity("So it is centred.", ET1, 0)
    value, via = _area_variance(regime)
    d.integral("Integrate.", area, factor(value), via=via)
    d.identity("Multiply out.", VT1, variance_formula(regime), label="3.8 to 3.10")
    return d


def _critical() -> Derivation:
    d = Derivation("The area under reflected Brownian motion", REGIMES["critical load"])
    d.use(fluid.fluid_sojourn("critical load"), taking=[Eq(T0, x), Eq(Q0_end, 0)])
    square = quantity("diffusion_square", r"\mathrm{E}[T^{(1)}(<x>)^2]", x)
    mean = Integral(2 * sqrt(lam) * sqrt(t) / sqrt(pi), (t, 0, x))
    d.cite(
        "Lévy's theorem on reflected Brownian motion",
        r"With no fluid, $T^{(1)}$ is the area under $Q^{(1)}$, which has the law of "
        r"$\vert W(2 \lambda t) \vert$. Its mean is that of a half-normal law.",
        Eq(ET1, mean),
        since=[Eq(T0, x)],
    )
    d.integral("Integrate.", mean, CRITICAL_MEAN, via=substitute(CRITICAL_MEAN, {x: t}))
    theta = Symbol("theta", nonnegative=True)
    pair = (1 - cos(4 * theta)) / 4 + theta * (sin(2 * theta) / 2 - sin(4 * theta) / 4)
    angles, times = Integral(pair, (theta, 0, pi / 2)), Integral(t**2, (t, 0, x))
    d.cite(
        "the absolute product moment of a normal pair",
        r"For $s = t \sin^2 \theta$, $\mathrm{E} \vert W(s) W(t) \vert = (2t/\pi) (\sin \theta "
        r"\cos \theta + \theta \sin^2 \theta)$. Integrate over $s < t < x$ and double.",
        Eq(square, 8 * lam / pi * angles * times),
        Eq(VT1, square - ET1**2),
    )
    d.integral("The integral over angles.", angles, 9 * pi / 32)
    d.integral("The integral over times.", times, via=t**3 / 3)
    d.identity("Subtract the squared mean.", VT1, variance_formula("critical load"))
    return d


@cache
def limit_of_variance() -> Derivation:
    d = Derivation("The variance as the rates meet", [lam > mu])
    d.limit(
        "The bracket in (3.8) vanishes to third order in the drift.",
        VARIANCE_IN_RATES,
        to_balance,
        (1 + q0) * 2 * mu * x**3 * Rational(1, 3),
        label="3.9",
    )
    return d


VARIANCE_IN_RATES = (
    (1 + q0)
    * (lam + mu)
    / (lam - mu) ** 3
    * (exp(2 * (lam - mu) * x) - 2 * (lam - mu) * x * exp((lam - mu) * x) - 1)
)
FIRST_INTEGRAL = Integral(s / (1 + a * s) ** 2, (s, 0, t))
SECOND_INTEGRAL = Integral(log(1 + a * s) / (1 + a * s) ** 2, (s, 0, t))
SLOPES = [Ne(a, 0), 1 + a * t > 0]
CHAIN = Integral((log(1 + alpha * t) + 1 / (1 + alpha * t) - 1) / (1 + alpha * t) ** 2, (t, 0, T0))


def _in_crowd(integrand: Expr, slope: Expr, time: Symbol) -> Expr:
    """An antiderivative in time, found in the variable c = 1 + slope*time."""
    in_c = expand(integrand.xreplace({1 + slope * time: _c}).xreplace({time: (_c - 1) / slope}))
    return (in_c.integrate(_c) / slope).xreplace({_c: 1 + slope * time})


@cache
def two_integrals() -> Derivation:
    d = Derivation("Two integrals", SLOPES)
    for term, label in ((FIRST_INTEGRAL, "3.15"), (SECOND_INTEGRAL, "3.16")):
        d.integral(
            "Substitute $c = 1 + as$.", term, via=_in_crowd(term.function, a, s), label=label
        )
    return d


@cache
def chain_of_integrals() -> Derivation:
    d = Derivation("The variance as one integral", REGIMES["overload"])
    end = fluid.sojourn_formula("overload")
    d.use(diffusion("overload"), taking=[Eq(VT1, variance_formula("overload")), Eq(T0, end)])
    d.sign("The fluid rises.", drift > 0, end >= 0)
    term = Integral(CHAIN.function, (t, 0, end))
    d.integral(r"Substitute $c = 1 + \alpha t$.", term, via=_in_crowd(CHAIN.function, alpha, t))
    return d


@cache
def after_draining() -> Derivation:
    d = Derivation("No variance is added once the fluid is gone", REGIMES["drained"])
    d.use(diffusion("drained"), taking=[Eq(VT1, variance_formula("drained"))])
    d.use(fluid.draining(), taking=[Eq(x_star, fluid.X_STAR)])
    d.sign("The drain size is not negative.", fluid.X_STAR >= 0)
    before = Eq(VT1, variance_formula("draining"))
    d.use(diffusion("draining"), {x: fluid.X_STAR}, taking=[before])
    d.identity("The two formulas meet there.", VT1 - VT1(fluid.X_STAR), 0, label="3.18")
    return d
