"""The queue itself: its sample paths, its stationary law and the correction for changing rates."""

from __future__ import annotations

from functools import cache

from sympy import Derivative, Eq, Max, Min, Sum, oo

from symbolic.paths import Path, Tends, eps
from symbolic.processor_sharing.notation import (
    CONSTANT,
    case,
    eta,
    lam,
    mu,
    n,
    pmf,
    quantity,
    rho,
    s,
    t,
    x,
    y,
)
from symbolic.proof import Derivation
from symbolic.terms import Named, unknown

start = Named("start", "Q_0", integer=True, nonnegative=True)
queue = unknown("path_queue", "Q_{<n>}", [], case, start, n)
walk = unknown("path_walk", "S_{<n>}", [], case, n)
record = unknown("path_record", r"\min_{k \le <n>} S_k", [], case, n)
emptied = unknown("path_queue_from_empty", "Q^{\\circ}_{<n>}", [], case, n)
REFLECTED = start + walk - Min(start + record, 0)

lag = unknown("path_lag", r"\int_{T^{(0)}}^{T^{\eta}} \frac{dt}{1 + Q^{(0)}}", [], case)
excess = unknown(
    "path_excess",
    r"\int_0^{T^{\eta}} \frac{(Q^{\eta}/\eta - Q^{(0)}) dt}{(1 + Q^{(0)}) (1 + Q^{\eta}/\eta)}",
    [],
    case,
)
later = Path("t -> oo", r"t \to \infty", {t: 1 / eps})
limit_law = quantity("limit_law", r"\pi_{<n>}", n)


@cache
def reflection() -> Derivation:
    d = Derivation("The queue is a reflected walk")
    move = walk(case, n + 1) - walk
    d.cite(
        "the definition of the queue",
        "Let $S_n$ be the arrivals less the potential services among the first $n$ events. An "
        "event moves the queue as it moves $S$, but never below 0.",
        Eq(walk(case, 0), 0),
        Eq(record(case, 0), 0),
        Eq(queue.at(n=0), start),
        Eq(emptied(case, 0), 0),
        Eq(record(case, n + 1), Min(record, walk(case, n + 1))),
        Eq(queue.at(n=n + 1), Max(queue + move, 0)),
        Eq(emptied(case, n + 1), Max(emptied + move, 0)),
    )
    d.induction("Each event keeps the formula.", Eq(queue, REFLECTED), n, label="2.9")
    d.induction("Likewise from an empty start.", Eq(emptied, walk - record), n)
    d.sign("Compare the two.", Eq(Max(emptied, start + walk), REFLECTED))
    return d


@cache
def scaled_speed() -> Derivation:
    d = Derivation("The speed of one of the small virtual jobs")
    d.identity("Divide through.", eta / (eta + n), 1 / (1 + n / eta), label="2.13")
    return d


@cache
def time_lag() -> Derivation:
    d = Derivation("The lag behind the fluid job")
    fluid = unknown("path_fluid", r"\int_0^{T^{\eta}} \frac{dt}{1 + Q^{(0)}}", [], case)
    own = unknown("path_fluid_own", r"\int_0^{T^{(0)}} \frac{dt}{1 + Q^{(0)}}", [], case)
    true = unknown("path_true", r"\int_0^{T^{\eta}} \frac{dt}{1 + Q^{\eta}/\eta}", [], case)
    gap = d.identity(
        "At levels $s$ and $y$ the two speeds differ by this.",
        1 / (1 + s) - 1 / (1 + y),
        (y - s) / ((1 + s) * (1 + y)),
    )
    d.cite(
        "linearity and additivity of the integral",
        "Integrate that identity, and split the range of the fluid's integral.",
        Eq(excess, fluid - true),
        Eq(lag, fluid - own),
        since=[gap],
    )
    d.cite("the definition of the sojourn times", "Both jobs get $x$.", Eq(own, x), Eq(true, x))
    d.identity("So the two agree.", lag - excess, 0, label="2.18 to 2.20")
    return d


@cache
def stationary_law() -> Derivation:
    d = Derivation("The stationary law", [CONSTANT, lam > 0, lam < mu])
    d.cite(
        "the ergodic theorem for birth-death chains",
        "A queue that drifts down has a limiting law, whose flows across each cut balance.",
        Tends(pmf.at(eta=1), later, limit_law),
        Eq(limit_law(n + 1), lam * limit_law / mu),
    )
    d.induction("So the law is geometric.", Eq(limit_law, limit_law(0) * rho**n), n)
    terms = Sum(rho**n, (n, 0, oo))
    d.sum("Add it up.", terms, via=-(rho**n) / (1 - rho))
    whole = d.cite("total probability", "It adds up to 1.", Eq(limit_law(0) * terms, 1))
    d.solve(
        "This fixes the first term.",
        [Eq(whole.lhs.xreplace({terms: 1 / (1 - rho)}), 1)],
        [limit_law(0)],
    )
    return d


load = Named("r", r"\rho", positive=True)
pace = Named("pace", r"(\rho'/\mu)", real=True)
correction = unknown("first_correction", "p^{(1)}_{<n>}", [load, pace], n)
CORRECTION = pace * (load / (1 - load) ** 2 - n * (n + 1) / 2) * load**n / load


@cache
def slowly_changing() -> Derivation:
    d = Derivation("The correction for a changing load", [load < 1])
    first = correction.at(n=0)
    tail = d.identity(
        r"At leading order the law is geometric, so $P(Q > n) = \rho^{n+1}$ moves with the load.",
        Derivative(load ** (n + 1), load),
        (n + 1) * load**n,
    )
    d.cite(
        "the forward equations",
        r"The tail changes by the flow across its cut, $\eta (\lambda p_n - \mu p_{n+1})$. Put in "
        r"$p = p^{(0)} + p^{(1)}/\eta$, keep the terms free of $\eta$ and divide by $\mu$.",
        Eq(correction.at(n=n + 1), load * correction - pace * tail.rhs),
    )
    shape = load**n * (first - pace * n * (n + 1) / (2 * load))
    d.induction("Solve the recurrence.", Eq(correction, shape), n)
    odds = load / (1 - load)
    squares = (n * (n + 1) / 2 + (n + 1) * odds + odds**2) / load
    total = Sum(load**n * n * (n + 1) / (2 * load), (n, 0, oo))
    weight = d.sum("Add up one part.", total, via=-(load**n) * squares / (1 - load))
    mass = d.sum("And the other.", Sum(load**n, (n, 0, oo)), via=-(load**n) / (1 - load))
    zero = d.cite(
        "total probability", "The corrections add up to 0.", Eq(first * mass - pace * weight, 0)
    )
    d.solve("This fixes the first one.", [zero], [first])
    d.identity("Put it back.", correction, CORRECTION, label="2.2")
    return d
