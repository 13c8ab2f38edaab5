"""Section 5.2: the fluid queue, and the queue's limit under overload and slow switching."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Integral, Ne, Symbol, exp, oo

from symbolic.fluctuating_load.idle import (
    idle_probabilities,
    means,
    ordered_loads,
    single_transforms,
)
from symbolic.fluctuating_load.notation import (
    EN,
    HIGH,
    LOW,
    OVERLOAD,
    PHASES,
    F,
    Pi,
    Pi_h,
    Pi_l,
    alpha_h,
    alpha_l,
    chi,
    faster,
    p_h,
    p_l,
    quantity,
    s_h,
    s_l,
    slower,
    z,
)
from symbolic.fluctuating_load.transforms import INSIDE
from symbolic.paths import Path, Tends, eps
from symbolic.proof import Derivation
from symbolic.terms import Defined

s, y = Symbol("s", positive=True), Symbol("y", nonnegative=True)
eta = Defined("eta", r"\eta", -alpha_h / s_h - alpha_l / s_l)

EY = quantity("fluid_mean", r"\mathrm{E}[Y]")
above = {
    LOW: quantity("fluid_tail_l", "P(Y^{L} > <y>)", y),
    HIGH: quantity("fluid_tail_h", "P(Y^{H} > <y>)", y),
}
_transform = {
    LOW: quantity("fluid_transform_l", r"\widetilde{Y}^{L}(<s>)", s),
    HIGH: quantity("fluid_transform_h", r"\widetilde{Y}^{H}(<s>)", s),
}
_empty = quantity("fluid_empty", "P(Y^{L} = 0)")
_s_to_zero = Path("s -> 0", r"s \to 0", {s: eps})

#: The probability that there is fluid, in each phase and overall.
WET = {LOW: -(alpha_l / s_l) / (alpha_h / s_h), HIGH: 1}
WET_OVERALL = p_h * (1 - s_h / s_l)
FLUID_TRANSFORM = 1 - WET_OVERALL * s / (s + eta)


@cache
def fluid_law() -> Derivation:
    d = Derivation("The law of the fluid level", OVERLOAD)
    d.use(ordered_loads())
    d.sign(
        "The fluid drains in the low phase, fills in the high, and is stable.",
        s_l > 0,
        s_h < 0,
        eta > 0,
    )
    low, high = _transform.values()
    flows = d.cite(
        "the stationary equations of a fluid queue",
        "The mean of $e^{-sY}$ in a phase changes by drift and by switching, and these cancel. "
        "The level rests at 0 only in the low phase.",
        Eq(s * s_l * (low - _empty), alpha_l * (low - high)),
        Eq(s * s_h * high, alpha_h * (high - low)),
    )
    net = p_l * s_l * (low - _empty) + p_h * s_h * high
    d.identity("Add them, weighted by the shares of time.", net, 0, by=flows)
    d.cite(
        "continuity of transforms",
        "A transform is 1 at 0.",
        *(Tends(x, _s_to_zero, 1) for x in (low, high)),
    )
    d.limit("The left side is 0 for every $s$.", net, _s_to_zero, 0)
    balance = p_l * s_l * (1 - _empty) + p_h * s_h
    d.limit("Its limit can also be taken term by term.", net, _s_to_zero, balance)
    d.solve("So what flows in flows out.", [Eq(0, balance)], [_empty])
    d.solve("Solve for the transforms.", flows, [low, high], label="5.55, 5.56")
    for phase in PHASES:
        tail = WET[phase] * exp(-eta * y)
        value = d.integral(
            f"Transform an exponential tail for the {phase.name} phase.",
            Integral(tail * exp(-s * y), (y, 0, oo)),
        )
        matches = d.identity("It matches.", (1 - _transform[phase]) / s, value)
        d.cite(
            "uniqueness of Laplace transforms",
            "So that is the tail.",
            Eq(above[phase], tail),
            since=[matches],
        )
    d.identity(
        "Mix the phases.",
        p_l * above[LOW] + p_h * above[HIGH],
        WET_OVERALL * exp(-eta * y),
        label="5.52",
    )
    d.identity("Mix their transforms too.", p_l * low + p_h * high, FLUID_TRANSFORM)
    return d


@cache
def fluid_mean() -> Derivation:
    d = Derivation("The mean fluid level", OVERLOAD)
    d.use(fluid_law())
    area = Integral(WET_OVERALL * exp(-eta * y), (y, 0, oo))
    tail = Eq(p_l * above[LOW] + p_h * above[HIGH], area.function)
    d.cite(
        "a mean is the integral of its tail",
        "Integrate the overall tail.",
        Eq(EY, area),
        since=[tail],
    )
    d.integral("It is exponential.", area, WET_OVERALL / eta, label="5.57")
    return d


scaled = Path(
    "alpha -> 0 with z = exp(-eps*s)",
    r"\alpha \to 0, z = e^{-\varepsilon s}",
    slower.moves | {z: exp(-eps * s)},
)


@cache
def fluid_limit() -> Derivation:
    d = Derivation("The queue tends to the fluid", [*OVERLOAD, *INSIDE, Ne(F(z), 0)])
    d.use(fluid_law())
    d.use(single_transforms())
    d.use(idle_probabilities())
    d.cite("total probability", "Condition on the phase.", Eq(Pi, p_l * Pi_l + p_h * Pi_h))
    d.series("The root tends to $1/\\rho^H$.", chi, scaled, 1)
    d.limit(
        "So the transform of $\\varepsilon N$ tends to that of the fluid.",
        Pi,
        scaled,
        FLUID_TRANSFORM,
    )
    d.cite("Lévy's continuity theorem", "Convergence of transforms is convergence in law.")
    return d


@cache
def fluid_and_mean() -> Derivation:
    d = Derivation("The mean against the fluid mean", OVERLOAD)
    d.use(fluid_mean())
    d.use(means())
    d.limit("The term of the mean in $1/\\Delta$ is the fluid mean.", EY / EN, slower, 1)
    d.limit("Fast switching leaves no fluid, but still a queue.", EY / EN, faster, 0)
    return d
