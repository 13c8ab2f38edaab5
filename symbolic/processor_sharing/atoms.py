"""Section 5: the atom of the sojourn time, for a virtual and for a tagged job."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Expr, Integral, Min, Piecewise, exp

from symbolic.processor_sharing.fluid import cumulative_rates
from symbolic.processor_sharing.notation import (
    CONSTANT,
    arrivals,
    atom,
    eta,
    lam,
    mu,
    q0,
    services,
    t,
    tagged_atom,
    x,
)
from symbolic.proof import Derivation
from symbolic.terms import Named, unknown

UNDISTURBED = (1 + q0) * x
#: The exponent of (5.1) and (5.3).
BETA = arrivals(UNDISTURBED) + q0 * services(x)
CASES = [False, True]

size = Named("size", "b", positive=True)
replayed = unknown("replayed_sojourn", r"T(<x> \mid \text{sizes } <size>)", [q0], size, x)
tagged_replayed = unknown(
    "tagged_replayed_sojourn", r"T_{\mathrm{tag}}(<x> \mid \text{sizes } <size>)", [q0], size, x
)


def share(tagged: bool) -> Expr:
    """The part of the server that goes to the initial jobs."""
    return q0 / (1 + q0) if tagged else Piecewise((1, q0 > 0), (0, True))


def constant_atom(tagged: bool) -> Expr:
    return exp(-eta * (lam + share(tagged) * mu) * UNDISTURBED)


@cache
def point_mass(tagged: bool) -> Derivation:
    d = Derivation(f"The atom of a {'tagged' if tagged else 'virtual'} job")
    d.integral(
        "While the queue does not change, the job is served at a constant speed.",
        Integral(1 / (1 + q0), (t, 0, UNDISTURBED)),
        x,
        via=t / (1 + q0),
    )
    if tagged:
        jobs = eta * q0
        d.identity("It leaves the others this share.", jobs / (eta + jobs), share(tagged))
    hazard = eta * (arrivals(UNDISTURBED) + share(tagged) * services(UNDISTURBED))
    d.cite(
        "the holding time of a Markov chain",
        "The queue stays put with a probability given by the integral of its rates out. "
        + ("" if tagged else "A virtual job takes nothing, so the others have the whole server. ")
        + "After a jump the sojourn time has a density, so no other path adds to the atom.",
        Eq(tagged_atom if tagged else atom, exp(-hazard)),
    )
    return d


@cache
def exponent() -> Derivation:
    d = Derivation("The exponent at constant rates", [CONSTANT])
    for time in (x, UNDISTURBED):
        d.use(cumulative_rates(), {t: time})
    d.identity("Collect.", BETA, (lam * (q0 + 1) + mu * q0) * x, label="5.3")
    return d


@cache
def constant_point_mass(tagged: bool) -> Derivation:
    job = "tagged" if tagged else "virtual"
    d = Derivation(f"The atom of a {job} job at constant rates", [CONSTANT])
    d.use(exponent())
    d.use(point_mass(tagged))
    d.use(point_mass(tagged), {eta: 1})
    d.identity("Put in the rates.", tagged_atom if tagged else atom, constant_atom(tagged))
    return d


@cache
def unaccelerated(tagged: bool) -> Derivation:
    d = Derivation(f"The atom of a {'tagged' if tagged else 'virtual'} job without acceleration")
    d.use(point_mass(tagged), {eta: 1})
    return d


@cache
def among_equal_jobs() -> Derivation:
    d = Derivation("A job among initial jobs of one size", [q0 > 0])
    d.cite(
        "the definition of a virtual job",
        "The others share the whole server and leave together at $q_0$ times their size. The "
        "virtual job has speed $1/(1 + q_0)$ until then and 1 afterwards.",
        Eq(x, Min(replayed, q0 * size) / (1 + q0) + replayed - Min(replayed, q0 * size)),
    )
    d.identity("Solve for the time.", replayed, Min(UNDISTURBED, x + q0**2 * size / (1 + q0)))
    d.cite(
        "the definition of processor sharing",
        "Beside a tagged job each other job has had the same service as it, or has left.",
        Eq(tagged_replayed, x + q0 * Min(x, size)),
    )
    return d
