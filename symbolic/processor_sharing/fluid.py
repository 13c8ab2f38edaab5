"""The fluid queue at any rates, and the fluid sojourn time at constant ones."""

from __future__ import annotations

from functools import cache

from sympy import And, Eq, Expr, Implies, Integral, Max, Min, Or, Symbol, exp, log

from symbolic.processor_sharing.notation import (
    CONSTANT,
    Q0,
    REGIMES,
    T0,
    VQ1,
    A,
    A_onset,
    Q0_end,
    X,
    X_onset,
    arrivals,
    drift,
    lam,
    lowest,
    mu,
    period_input,
    q0,
    quantity,
    s,
    services,
    t,
    t_star,
    x,
    x_star,
    y,
)
from symbolic.proof import Derivation
from symbolic.terms import substitute

LEVEL = Max(q0 + drift * t, 0)
T_STAR, X_STAR = -q0 / drift, -log(1 + q0) / drift
#: 1 + Q0 once the job has had service x, if there is still fluid. It is also the slope of T0.
CROWD = (1 + q0) * exp(drift * x)
#: The integrand of (3.2).
EXCESS = Max(substitute(CROWD, {x: y}) - 1, 0)
_CLOCK = "the definition of the fluid sojourn time"
_SKOROKHOD = "the fluid limit solves Skorokhod's problem"
_u = Symbol("u", real=True)

unused = quantity("unused_service", "L(<t>)", t)


def sojourn_formula(regime: str) -> Expr:
    """The time at which the job's service, the integral of 1/(1 + Q0), reaches x."""
    if regime == "drained":
        return T_STAR + x - X_STAR
    return (1 + q0) * x if regime in ("balance", "critical load") else (CROWD - 1 - q0) / drift


def crowd_formula(regime: str) -> Expr:
    """1 + Q0(T0(x))."""
    if regime in ("overload", "draining"):
        return CROWD
    return 1 + q0 if regime == "balance" else x**0


@cache
def reflected_fluid() -> Derivation:
    d = Derivation("The fluid queue at any rates")
    low, last = quantity("low_time", "a", t), quantity("last_idle_time", "b", t)
    d.cite(
        _SKOROKHOD,
        "The level is the net input plus the unused service $L$, which starts at 0 and never "
        "falls. It is not negative, either at $t$ or at a time $a$ when $X$ is lowest.",
        Eq(Q0, q0 + X + unused),
        And(unused(low) >= 0, unused(low) <= unused, q0 + lowest + unused(low) >= 0),
    )
    d.cite(
        _SKOROKHOD,
        "$L$ rises only while the level is 0. If it has risen at all, it last did at a time $b$.",
        Or(Eq(unused, 0), Eq(q0 + substitute(X, {t: last}) + unused, 0)),
        substitute(X, {t: last}) >= lowest,
    )
    d.identity("The two bounds on $L$ meet.", unused, -Min(q0 + lowest, 0))
    d.identity("So the level is known.", Q0, q0 + X - Min(q0 + lowest, 0), label="2.7")
    return d


@cache
def overload_period() -> Derivation:
    d = Derivation("The fluid within one overload period")
    onset, end = quantity("onset", r"\sigma", t), quantity("period_end", r"\tau", t)
    start = quantity("last_onset", r"\sigma'", t)
    levels = d.cite(
        _SKOROKHOD,
        r"The level is the net input plus the unused service $L$. Take it at $t$ and at the start "
        r"$\sigma$ of the period that holds $t$; outside a period, $\sigma = t$.",
        Eq(Q0, q0 + X + unused),
        Eq(Q0(onset), q0 + X_onset + unused(onset)),
    )
    d.cite(
        _SKOROKHOD,
        r"No service goes unused within a period. The same holds for a finished period "
        r"$(\sigma', \tau)$.",
        Eq(unused, unused(onset)),
        Eq(Q0(end) - Q0(start), period_input + unused(end) - unused(start)),
        Eq(unused(end), unused(start)),
    )
    d.cite(
        "the definition of an overload period",
        "A period ends at level 0. It starts there too, unless it is the one that begins with "
        "$q_0$, in which no service has gone unused.",
        Eq(Q0(end), 0),
        Implies(Eq(q0, 0), And(Eq(Q0(start), 0), Eq(q0 + X_onset + unused(onset), 0))),
    )
    d.sign("Subtract.", Eq(Q0 - levels[1].rhs, X - X_onset))
    d.sign(
        "From an empty start nothing is left over.",
        Implies(Eq(q0, 0), Eq(Q0, X - X_onset)),
        Implies(Eq(q0, 0), Eq(period_input, 0)),
        label="4.2, 4.3",
    )
    return d


@cache
def cumulative_rates() -> Derivation:
    d = Derivation("Integrals of constant rates", [CONSTANT])
    for total, rate in ((arrivals, lam), (services, mu)):
        area = Integral(rate, (s, 0, t))
        d.cite("the definition of a cumulative rate", "Add up the rate.", Eq(total, area))
        d.integral("It is constant.", area, rate * t, via=rate * s)
    return d


@cache
def fluid_level() -> Derivation:
    d = Derivation("The fluid queue at constant rates", [CONSTANT])
    d.use(cumulative_rates())
    d.use(reflected_fluid(), taking=[Eq(Q0, q0 + X - Min(q0 + lowest, 0))])
    line = d.identity("The net input is a straight line.", X, (lam - mu) * t)
    d.cite(
        "a linear function is lowest at an end",
        "So it is lowest at 0 or at $t$.",
        Eq(lowest, Min(0, line.rhs)),
        since=[line],
    )
    d.identity("Put this in the reflection formula.", Q0, LEVEL, label="3.1")
    return d


def _level(d: Derivation) -> None:
    d.use(fluid_level(), taking=[Eq(Q0, LEVEL)])


@cache
def draining() -> Derivation:
    d = Derivation("When the fluid empties", [CONSTANT, lam < mu])
    _level(d)
    d.sign("The level falls.", drift < 0, T_STAR >= 0)
    first = d.sign(
        "It is positive before one time, and 0 from then on.",
        Implies(t < T_STAR, Q0 > 0),
        Implies(t >= T_STAR, Eq(Q0, 0)),
    )
    d.cite("the definition of the drain time", "That is it.", Eq(t_star, T_STAR), since=first)
    service = Integral(1 / (1 + LEVEL), (t, 0, T_STAR))
    d.cite(_CLOCK, "The job's service until then is an integral.", Eq(x_star, service))
    d.integral("Integrate.", service, X_STAR, via=log(1 + q0 + drift * t) / drift, label="3.4")
    return d


@cache
def _exponential() -> Derivation:
    d = Derivation("Where the exponential passes 1")
    d.sign("It does so at 0.", Implies(_u >= 0, exp(_u) >= 1), Implies(_u <= 0, exp(_u) <= 1))
    return d


def _compare_crowd(d: Derivation, size: Expr) -> None:
    d.use(_exponential(), {_u: drift * size + log(1 + q0)})


def _served(d: Derivation, regime: str, end: Expr) -> Eq:
    """Integrate the job's speed up to the time `end`, and get x."""
    speed = 1 / (1 + LEVEL)
    if regime == "drained":
        d.use(draining())
        d.sign("The job outlasts the fluid.", x > X_STAR)
        rest = Integral(speed, (t, T_STAR, end))
        d.integral("From then on it has the server to itself.", rest, x - X_STAR, via=t)
        return d.identity("Add the two parts.", Integral(speed, (t, 0, T_STAR)) + rest, x)
    whole = Integral(speed, (t, 0, end))
    if regime in ("balance", "critical load"):
        d.identity("The level does not move.", drift, 0)
        d.integral("So the job's speed is constant.", whole, x, via=t / (1 + q0))
        return Eq(whole, x)
    d.sign("The drift has a sign.", drift > 0 if regime == "overload" else drift < 0)
    if regime == "draining":
        d.sign("The job is small.", drift * x + log(1 + q0) >= 0)
        _compare_crowd(d, x)
    d.sign("Fluid is left at the time we try.", CROWD >= 1, end >= 0)
    via = log(1 + drift * t / (1 + q0)) / drift
    d.integral("The service by then is a logarithm.", whole, x, via=via, label="3.11")
    return Eq(whole, x)


@cache
def fluid_sojourn(regime: str) -> Derivation:
    d = Derivation(f"The fluid sojourn time: {regime}", REGIMES[regime])
    _level(d)
    end = sojourn_formula(regime)
    served = _served(d, regime, end)
    d.cite(
        _CLOCK,
        "Service rises strictly, so it reaches $x$ just once.",
        Eq(T0, end),
        Eq(Q0_end, substitute(LEVEL, {t: end})),
        since=[served],
        label="3.13" if regime == "drained" else "3.12",
    )
    d.identity("The level as the job leaves.", Q0_end, crowd_formula(regime) - 1)
    return d


def excess_area(regime: str) -> Expr:
    """The integral in (3.2), cut at its kink if it has one."""
    if regime == "drained":
        return Integral(EXCESS, (y, 0, X_STAR)) + Integral(EXCESS, (y, X_STAR, x))
    return Integral(EXCESS, (y, 0, x))


@cache
def one_formula(regime: str) -> Derivation:
    d = Derivation(f"The fluid sojourn time as an integral: {regime}", REGIMES[regime])
    d.use(fluid_sojourn(regime))
    if regime in ("draining", "drained"):
        d.sign("The drift is negative.", drift < 0, X_STAR >= 0)
        for size in (x, y):
            _compare_crowd(d, size)
    rising = substitute(sojourn_formula(regime if regime != "drained" else "draining") - x, {x: y})
    for part in excess_area(regime).as_ordered_terms():
        empty = part.limits[0][1] != 0
        d.integral("The positive part has one branch here.", part, via=0 * y if empty else rising)
    d.identity("This is the sojourn time less $x$.", T0 - x, excess_area(regime), label="3.2")
    d.identity("The integrand ends at the level.", Max(CROWD - 1, 0), Q0_end, label="3.3")
    return d


@cache
def size_that_drains() -> Derivation:
    d = Derivation("The job that leaves with the fluid", [CONSTANT, lam < mu])
    d.use(draining())
    d.sign("Its size is not negative.", X_STAR >= 0)
    end = Eq(T0, sojourn_formula("draining"))
    d.use(fluid_sojourn("draining"), {x: X_STAR}, taking=[end])
    d.identity("It leaves as the fluid empties.", T0(X_STAR), T_STAR)
    return d


@cache
def first_period() -> Derivation:
    d = Derivation("The first overload period", [CONSTANT, q0 > 0, q0 + (lam - mu) * t > 0])
    d.use(cumulative_rates())
    _level(d)
    positive = d.sign(
        "The fluid has been positive all along.", Implies(s <= t, substitute(LEVEL, {t: s}) > 0)
    )
    d.cite(
        "the definition of an overload period",
        "So the period began at 0.",
        Eq(X_onset, 0),
        Eq(A_onset, 0),
        since=[positive],
    )
    d.identity("The level exceeds the net input by the initial load.", Q0, q0 + X)
    d.cite(
        "the diffusion limit of the queue (Mandelbaum and Massey)",
        "Away from 0 the noise is $W(A(t))$.",
        Eq(VQ1, A),
        since=[positive],
    )
    return d
