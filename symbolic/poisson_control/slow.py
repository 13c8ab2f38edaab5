"""Section 3.2: slow control with a finite maximum speed, and the chain embedded in its limit.

The chain's extra state, the maximum speed on the fluid scale, has the index s + 1.
"""

from __future__ import annotations

from functools import cache

from sympy import Abs, And, Expr, Integral, S, Symbol, exp, log, oo

from symbolic.poisson_control import boundary, conditional
from symbolic.poisson_control.notation import (
    ANY,
    FINITE,
    INF,
    ONE,
    SLOW,
    SQUARE,
    beta,
    eq,
    i,
    j,
    lam,
    mu,
    nu,
    rho,
    s,
    slow,
    x,
    y,
)
from symbolic.proof import Derivation

M = slow("embedded_entry", "M_{<i>,<j>}", i, j)
psi = slow("embedded_pmf", r"\psi_{<j>}", j)
theta = slow("stable_visits", r"\theta_{<j>}", j)
kappa = slow("all_stable_visits", r"\kappa")
entry = slow("entry_pmf", r"(\theta V_0)_{<j>}", j)
entry_speed = slow("entry_speed", r"\theta V_0 J^{T}")
tau = slow("drain_time", r"\tau_{\bar{s}_f}")
FLUID = psi(s + 1)
#: The denominator of (52): every state but the fluid one lasts one unit of time.
CYCLE = 1 + (tau - 1) * FLUID

_minus, _plus = slow("unstable_mass", r"\psi^{-} 1"), slow("stable_mass", r"\psi^{+} 1")


@cache
def fluid_state() -> Derivation:
    d = Derivation("The mass of the fluid state", FINITE)
    d.cite("irreducibility", r"The chain leaves $\mathcal{S}^+$, so $\theta$ is finite.", kappa > 0)
    equations = d.cite(
        "global balance",
        r"By (50) the fluid state is entered from all of $\mathcal{S}^-$ alone, and "
        r"$\psi^+ (I - V) = \psi_{\bar{s}_f} b$. Add the entries of $\psi^+$, and all masses.",
        eq(FLUID, _minus),
        eq(_plus, FLUID * kappa),
        eq(_minus + _plus + FLUID, 1),
    )
    d.solve("Solve.", equations, [FLUID, _minus, _plus], label="55")
    return d


@cache
def embedded_law(stable: bool) -> Derivation:
    kind, visits = ("a stable", theta) if stable else ("an unstable", entry)
    given = [j > rho, j <= s] if stable else [j <= rho]
    d = Derivation(f"The embedded mass of {kind} speed", [*FINITE, *given])
    d.use(fluid_state())
    d.cite(
        "global balance",
        r"By (50), $\psi^+ (I - V) = \psi_{\bar{s}_f} b$ and $\psi^- = \psi^+ V_0$.",
        eq(psi, FLUID * visits),
    )
    d.identity("Insert the mass of the fluid state.", psi, visits / (2 + kappa), label="55")
    return d


@cache
def drain() -> Derivation:
    d = Derivation("The mean time to drain the fluid", FINITE)
    d.use(fluid_state())
    average = d.cite(
        "linearity of the mean",
        r"Insert (54) in the definition (53), with $\psi^- = \psi_{\bar{s}_f} \theta V_0$.",
        eq(tau * _minus, (lam * _minus - mu * FLUID * entry_speed) / (s * mu - lam)),
    )
    d.solve("Solve.", [average], [tau], label="56")
    return d


@cache
def drain_after_one_speed() -> Derivation:
    d = Derivation("The time to drain what one speed left", [*FINITE, j <= rho])
    t = Symbol("t", positive=True)
    d.integral(
        r"Fluid rises at rate $\lambda - j\mu$ for an exponential time, and then falls at rate "
        r"$\bar{s}\mu - \lambda$.",
        Integral((lam - j * mu) * t / (s * mu - lam) * exp(-t), (t, 0, oo)),
        label="54",
    )
    return d


def at_one(term: Expr) -> Expr:
    return term.subs(s, 1)


def _transition(source: int, target: int) -> Expr:
    """Equations (50) and (51) for maximum speed 1, at which only speed 0 is unstable."""
    if source != 1:
        return S(int((source, target) in [(0, 2), (2, 1)]))
    return [(1 - rho) * rho**0, rho**1, S.Zero][target]


@cache
def one_speed_chain() -> Derivation:
    d = Derivation("The embedded chain for maximum speed 1", [rho < 1])
    masses = [at_one(psi(state)) for state in range(3)]
    inflows = [sum(m * _transition(a, c) for a, m in enumerate(masses)) for c in range(3)]
    equations = d.cite(
        "global balance",
        "Take the chain of (50) and (51), where only speed 0 is unstable.",
        *(eq(mass, inflow) for mass, inflow in zip(masses[1:], inflows[1:], strict=True)),
        eq(sum(masses), 1),
    )
    d.solve("Solve.", equations, masses)
    d.use(drain(), {s: 1}, taking=[eq(tau, (lam - mu * entry_speed) / (s * mu - lam))])
    d.cite("linearity of the mean", "The only unstable speed is 0.", eq(at_one(entry_speed), 0))
    d.identity("So the fluid is that of speed 0.", at_one(tau), rho / (1 - rho))
    d.use(boundary.stationary_law(1))
    for speed in range(2):
        d.limit("The exact law of the speed has this limit.", ONE.sigma(speed), SLOW, label="60")
    return d


@cache
def one_speed_fluid() -> Derivation:
    d = Derivation("The fluid limit for maximum speed 1", [rho < 1, *SQUARE])
    exact = eq(ONE.P, boundary.closed_form(1, ONE.P))
    d.use(boundary.generating_function(1), {x: x**nu}, "Scale the queue.", taking=[exact])
    d.cite(
        "the definition of the transform",
        "This is the scaled transform.",
        eq(ONE.fluid, ONE.P(x**nu, y)),
    )
    d.sign("The limit has no pole.", 1 - lam * log(x) > 0)
    d.limit(r"Expand $x^{\nu} = 1 + \nu \log x + \dots$", ONE.fluid, SLOW, label="61")
    return d


@cache
def one_speed_at_rest() -> Derivation:
    d = Derivation("The queue at speed 0, for maximum speed 1", [rho < 1])
    d.use(boundary.stationary_law(1))
    jobs = boundary.solution(1).by_speed(x)[0].diff(x).subs(x, 1)
    mean = ONE.mean(0)
    split = d.cite(
        "conditional probability",
        "Differentiate the part of (33) that has speed 0.",
        eq(ONE.sigma(0) * mean, jobs),
    )
    d.solve("Solve.", [split], [mean])
    d.limit("Scale it.", nu * mean, SLOW, lam)
    return d


@cache
def unstable_mean() -> Derivation:
    d = Derivation("The scaled queue at an unstable speed", [j >= 1, j * mu < lam])
    d.use(conditional.idle(conditional.GIVEN_SPEED))
    d.limit("A busy period may never end.", beta, SLOW, j * mu / lam)
    d.limit("The drift is all that is left.", nu * INF.mean, SLOW, lam - j * mu)
    return d


@cache
def bounded_speed() -> Derivation:
    d = Derivation("A bounded speed vanishes on the fluid scale", [*FINITE, y > 0, y < 1])
    scaled = ANY.scaled(1, y)
    d.cite(
        "monotonicity of the mean",
        r"The speed is between 0 and $\bar{s}$.",
        And(scaled <= 1, scaled >= y ** (nu * s)),
    )
    d.sign("So the transform is near 1.", Abs(scaled - 1) <= 1 - y ** (nu * s))
    d.squeeze("It tends to 1 for every maximum speed.", scaled, SLOW, 1, 1 - y ** (nu * s))
    d.sign("The value of (27) at $x = 1$ is less.", (1 + 1 / (1 - lam * log(y))) / 2 < 1)
    return d
