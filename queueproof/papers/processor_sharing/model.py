"""Each quantity of the paper, with its oracle and, at constant rates, its derived formula."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from sympy import Eq, Expr, Piecewise, S

from numeric_checks import processor_sharing as oracle
from numeric_checks.processor_sharing import observables
from queueproof.checking.model import Model, Point, Quantity
from queueproof.errors import InputError
from queueproof.papers.processor_sharing import printed
from queueproof.papers.processor_sharing.parameters import (
    ARGUMENTS,
    FAST,
    PARAMETERS,
    REGIMES,
    SLOW,
    TIME,
    TOUCH,
    is_constant,
    read_rate,
    whole_jobs,
)
from symbolic.processor_sharing import atoms, diffusion, fluid, moments, queue, touch
from symbolic.processor_sharing import notation as N
from symbolic.processor_sharing.notation import case, eta, n, s, t, x
from symbolic.terms import Named, Unknown, unknown

Formula = Callable[[Point], Expr | None]

simulated_ET = N.quantity("simulated_mean", r"\hat{\mathrm{E}}[T^{<eta>}(<x>)]", x, eta)
simulated_VT = N.quantity("simulated_variance", r"\widehat{\mathrm{Var}}[T^{<eta>}(<x>)]", x, eta)
skewness = N.quantity("simulated_skewness", r"\mathrm{skew}[T^{<eta>}(<x>)]", x, eta)
simulated_atom = N.quantity("simulated_atom", r"\hat{P}(T(<x>) = (1 + q_0) <x>)", x)
other_atoms = N.quantity("other_atoms", r"\max_{t \ne (1 + q_0) <x>} \hat{P}(T(<x>) = t)", x)
distance = N.quantity("mixture_distance", r"\mathrm{KS}(<x>)", x)
covariance = N.quantity(
    "simulated_covariance", r"\mathrm{Cov}[Q^{<eta>}(<s>), Q^{<eta>}(<t>)] / <eta>", s, t, eta
)
slow_error = unknown("slow_error", r"\mathrm{error}_{\mathrm{slow}}(<x>)", [], x)
fast_error = unknown("fast_error", r"\mathrm{error}_{\mathrm{fast}}(<x>)", [], x)
completion = unknown(
    "split_completion", "C^{<eta>}_{<n>, <policy>}", [], case, n, eta, Named("policy", "p")
)


def _by_regime(formula: Callable[[str], Expr]) -> Formula:
    def choose(p: Point) -> Expr:
        if p["lam"] == p["mu"]:
            return formula("balance" if p["q0"] else "critical load")
        if p["lam"] > p["mu"]:
            return formula("overload")
        return Piecewise((formula("draining"), x < N.DRAIN_SIZE), (formula("drained"), True))

    return choose


def _diffusion_mean(regime: str) -> Expr:
    return diffusion.CRITICAL_MEAN if regime == "critical load" else S.Zero


def _tagged(index: int) -> Formula:
    return lambda p: moments.solutions((True, p["lam"] == p["mu"]))[index]


def _empties(p: Point) -> None:
    if is_constant(p) and (p["lam"] > p["mu"] or (p["lam"] == p["mu"] and p["q0"] > 0)):
        raise InputError("the fluid never empties, as lam is not below mu")


def _public(term: Unknown, meaning: str, formula: Formula | None = None, **more: Any) -> Quantity:
    """The oracle is the function of the same name. A formula serves constant rates alone."""
    more.setdefault("requires", whole_jobs if "eta" in term.values else None)
    return Quantity(
        term,
        meaning,
        getattr(oracle, term.name),
        lambda p: formula(p) if formula and is_constant(p) else None,
        [ARGUMENTS[name] for name in term.values if name in ARGUMENTS],
        **more,
    )


_FLUID = [partial(fluid.fluid_sojourn, regime) for regime in N.REGIMES]
_DIFFUSION = [partial(diffusion.diffusion, regime) for regime in N.REGIMES]
_TAGGED = [partial(moments.moments, (True, balanced)) for balanced in (False, True)]
_DRAINS: dict[str, Any] = {
    "requires": _empties,
    "proofs": [fluid.draining],
    "domain": [(N.lam < N.mu) | (Eq(N.lam, N.mu) & Eq(N.q0, 0))],
}

_PUBLIC = [
    _public(N.Q0, "fluid limit of the queue", lambda _: fluid.LEVEL, proofs=[fluid.fluid_level]),
    _public(
        N.T0, "fluid limit of the sojourn time", _by_regime(fluid.sojourn_formula), proofs=_FLUID
    ),
    _public(N.ET1, "mean of the diffusion limit", _by_regime(_diffusion_mean), proofs=_DIFFUSION),
    _public(
        N.VT1,
        "variance of the diffusion limit",
        _by_regime(diffusion.variance_formula),
        proofs=_DIFFUSION,
    ),
    _public(N.t_star, "time at which the fluid first empties", lambda _: fluid.T_STAR, **_DRAINS),
    _public(N.x_star, "size of the job that leaves then", lambda _: fluid.X_STAR, **_DRAINS),
    _public(
        N.atom,
        "chance that a virtual job takes exactly $(1 + q_0) x$",
        lambda _: atoms.constant_atom(False),
        proofs=[partial(atoms.constant_point_mass, False)],
    ),
    _public(N.ET, "exact mean sojourn time of a virtual job"),
    _public(N.VT, "its exact variance"),
    _public(
        N.tagged_atom,
        "chance that a tagged job takes exactly $(1 + q_0) x$",
        lambda _: atoms.constant_atom(True),
        proofs=[partial(atoms.constant_point_mass, True)],
    ),
    _public(N.tagged_ET, "exact mean sojourn time of a tagged job", _tagged(3), proofs=_TAGGED),
    _public(N.tagged_VT, "its exact variance", _tagged(4), proofs=_TAGGED),
]


def _private(term: Unknown, meaning: str, numbers: Any = None, **more: Any) -> Quantity:
    numbers = numbers or getattr(observables, term.name, None) or getattr(oracle, term.name)
    return Quantity(term, meaning, numbers, public=False, **more)


def _defined(term: Unknown, meaning: str, formula: Formula) -> Quantity:
    return Quantity(term, meaning, formula=formula, public=False)


def _is_touch(p: Point) -> Expr:
    return S(int((p["lam"], p["mu"], p["q0"]) == (read_rate(TOUCH, "lam"), 1, 0)))


_FOR_CLAIMS = [
    _defined(N.varying, "0 if both rates are plain numbers", lambda p: S(1 - is_constant(p))),
    _defined(touch.touching, "1 at the rates whose fluid touches 0 at $t = 2$", _is_touch),
    _defined(N.lam_t, "arrival rate at a time", lambda p: S(p["lam"])),
    _defined(N.mu_t, "service rate at a time", lambda p: S(p["mu"])),
    _defined(N.rho_slope, "slope of the load", lambda p: (S(p["lam"]) / S(p["mu"])).diff(TIME)),
    _defined(N.arrivals, "integral of the arrival rate", lambda p: printed.cumulative(p["lam"])),
    _defined(N.services, "integral of the service rate", lambda p: printed.cumulative(p["mu"])),
    _private(N.rho_star, "largest mean load over a window that ends at $t$"),
    _private(N.lowest, r"lowest net input so far, where $X = \Lambda - M$"),
    _private(N.Q0_end, "fluid level as the job leaves"),
    _private(N.X_onset, "net input as the present overload began; outside one, $X(t)$"),
    _private(N.A_onset, r"$\Lambda + M$ at the same time"),
    _private(N.period_input, "net input over the last finished overload period"),
    _private(N.EQ1, "mean of the queue's diffusion limit"),
    _private(N.VQ1, "its variance"),
    _private(N.period_sum, "the sum of double integrals in (4.5)", printed.period_sum),
    _private(N.reflections, "touches of 0 and critical stretches while the job is served"),
    _private(N.pmf, "law of the accelerated queue"),
    _private(N.EQ, "its mean"),
    _private(N.VQ, "its variance"),
    _private(N.free_ET, "mean sojourn time if service goes on in an empty queue"),
    _private(N.free_VT, "variance likewise"),
    _private(simulated_ET, "simulated mean sojourn time", simulated=True),
    _private(simulated_VT, "its simulated variance", simulated=True),
    _private(skewness, "its simulated skewness", simulated=True),
    _private(simulated_atom, "share of runs in the atom", simulated=True),
    _private(other_atoms, "share of runs at the most frequent other time", simulated=True),
    _private(covariance, "simulated covariance of the queue", simulated=True),
    _private(distance, "Kolmogorov distance of (5.2)", printed.mixture_distance, simulated=True),
    _private(slow_error, "largest error of the fluid mean", partial(printed.largest_error, SLOW)),
    _private(fast_error, "the same at the fast rate", partial(printed.largest_error, FAST)),
    _private(queue.correction, "limit of the scaled error of the geometric law"),
    _private(atoms.replayed, "sojourn time among jobs of one size, with no arrival", exact=True),
    _private(
        atoms.tagged_replayed,
        "the same for a tagged job",
        partial(observables.replayed_sojourn, tagged=True),
        exact=True,
    ),
    _private(queue.queue, "queue after $n$ events of a seeded path", exact=True),
    _private(queue.emptied, "the same from an empty start", observables.path_queue, exact=True),
    _private(queue.walk, "arrivals less potential services on that path", exact=True),
    _private(queue.record, "the lowest that they have been", exact=True),
    _private(queue.lag, "left side of (2.18) on seeded step functions", exact=True),
    _private(queue.excess, "right side of (2.20) on the same", exact=True),
    _private(completion, r"end of job $n$ with all jobs cut in $\eta$ parts", exact=True),
]

MODEL = Model(
    name="processor-sharing",
    title="Fluid and diffusion limits for transient sojourn times of processor sharing queues "
    "with time varying rates",
    citation="R. C. Hampshire, M. Harchol-Balter and W. A. Massey, Queueing Systems 53, 19-30, "
    "2006.",
    description=r"""The queue $Q(t)$ starts at $q_0$, rises at rate $\lambda(t)$ and, unless it is
    empty, falls at rate $\mu(t)$. A *virtual* job of size $x$ is served at speed $1/(1 + Q)$ and
    slows nobody; $T(x)$ is its sojourn time. A *tagged* job takes its share from the others.

    Acceleration by $\eta$ multiplies both rates and $q_0$ by $\eta$, and makes the speed
    $1/(1 + Q^{\eta}/\eta)$. The superscripts $(0)$ and $(1)$ mark the fluid and diffusion limits
    as $\eta$ grows. $\Lambda$ and $M$ are the integrals of the rates from 0, $X = \Lambda - M$,
    $A = \Lambda + M$, and at constant rates $d = \lambda - \mu$. No stability is needed.""",
    parameters=PARAMETERS,
    quantities=[*_PUBLIC, *_FOR_CLAIMS],
    regimes=REGIMES,
    # In a user's statement lam and mu are numbers.
    hypotheses=[N.lam >= 0, N.mu >= 0, N.CONSTANT],
    notation={"d": N.drift, "rho": N.rho},
)
