"""Each quantity of the paper, with its derived formula and its oracle."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from sympy import Expr, Piecewise, S, Symbol

from numeric_checks import poisson_control as oracle
from queueproof.checking.model import Model, Point, Quantity
from queueproof.papers.poisson_control.parameters import (
    ARGUMENTS,
    PARAMETERS,
    REGIMES,
    entry_exists,
    stable,
    stable_and_finite,
    stable_at_speed,
    stable_unaided,
)
from symbolic.poisson_control import (
    boundary,
    conditional,
    fast,
    masses,
    matrices,
    observers,
    profiles,
    rates,
)
from symbolic.poisson_control import slow as embedded
from symbolic.poisson_control.notation import (
    ANY,
    beta,
    i,
    j,
    lam,
    mu,
    n,
    nu,
    order,
    period_mean,
    period_pgf,
    period_pmf,
    quantity,
    rho,
    s,
    slow,
    x,
    z,
)
from symbolic.terms import Named, Unknown, substitute, unknown

Formula = Callable[[Point], Expr | None]
#: The maximum speeds for which the whole law has a closed form of readable size.
_SOLVED = (1, 2)

level, jump = Named("level", r"\ell", integer=True, nonnegative=True), Symbol("jump", integer=True)
G = quantity("generator_entry", "G_{(<level>, <i>), (<level> + <jump>, <j>)}", level, jump, i, j)
radius = quantity("spectral_radius", r"\mathrm{sp}(R)")
slow_speed = slow("slow_speed_pmf", r"\sigma^{0}_{<j>}", j)
slow_fluid = slow("slow_fluid_mass", r"\sigma^{0}_{\bar{s}_f}")
unstable_speeds = slow("unstable_speeds", r"\dim(\theta V_0)")
fast_mean = unknown("fast_mean_coefficient", r"\mathrm{E}[Q]^{(<order>)}", [lam, mu], order)


def _in_disc(p: Point) -> bool:
    """Outside it the oracle answers, since it knows where the series converges."""
    return all(abs(p.get(name, 0)) <= 1 for name in "xy")


def _summed(term: Unknown) -> Formula:
    def formula(p: Point) -> Expr | None:
        if p["s_max"] not in _SOLVED or not _in_disc(p):
            return None
        if p.get("j", 0) > p["s_max"]:
            return S.Zero
        chosen = {name: p[name] for name in ("s_max", "j") if name in term.values}
        return boundary.closed_form(p["s_max"], term.at(**chosen))

    return formula


def _mass(p: Point, jobs: Symbol, speeds: Sequence[int]) -> Expr | None:
    top = p["s_max"]
    if top not in _SOLVED:
        return None
    law = boundary.solution(top)
    low = p[jobs.name] < top - 1
    parts = (law.terms.pi(0, m) if low else law.mass(jobs, m) for m in speeds if m <= top)
    return S(sum(parts)).xreplace(boundary.boundary_masses(top))


def _given_speed(at_rest: Expr, moving: Expr) -> Formula:
    """Below the maximum speed, the queue given the speed does not depend on that maximum."""
    return lambda p: None if p["j"] == p.get("s_max") else moving if p["j"] else at_rest


def _rate_entry(p: Point) -> Expr:
    """Proposition 5."""
    row, column, top = p["i"], p["j"], p["s_max"]
    falls = substitute(beta, {j: i}) if 0 < row < top else S.Zero
    if column == top:
        return lam * (1 - falls) / (s * mu)
    if column != row:
        return S.Zero
    return lam * falls / (i * mu) if row else lam / (lam + nu)


def _shaped_like_r(diagonal: Expr, last_column: Expr) -> Formula:
    return lambda p: (
        diagonal if p["i"] == p["j"] else last_column if p["j"] == p["s_max"] else S.Zero
    )


def _mminf(p: Point) -> Expr | None:
    """The series (67), where it is short and does not cancel much."""
    size = p["lam"] / p["mu"] * abs((p["x"] - 1) * (p["y"] - 1))
    return observers.INDEPENDENT * observers.SERIES if size <= 10 else None


def _public(
    term: Unknown, meaning: str, formula: Formula | None, requires: Any = stable, **more: Any
) -> Quantity:
    """The oracle is the function of the same name."""
    arguments = [ARGUMENTS[slot] for slot in term.values if slot in ARGUMENTS]
    return Quantity(term, meaning, getattr(oracle, term.name), formula, arguments, requires, **more)


def _private(term: Unknown, meaning: str, **more: Any) -> Quantity:
    return Quantity(term, meaning, getattr(oracle, term.name), public=False, **more)


_LAWS = [partial(boundary.stationary_law, top) for top in _SOLVED]
_REST = nu / (lam + nu) * (lam / (lam + nu)) ** n
_MOVING = Piecewise((masses.BELOW, n <= j), (masses.ABOVE, True))
_TRANSFORM = _given_speed(nu / (nu + lam * (1 - z)), conditional.TRANSFORM)
_OWN, _LAST, _TOP = ANY.R(i, i), ANY.R(i, s), ANY.R(s, s)
_POWER = _shaped_like_r(_OWN**n, _LAST * (_TOP**n - _OWN**n) / (_TOP - _OWN))
_RESOLVENT = _shaped_like_r(1 / (1 - _OWN * x), _LAST * x / ((1 - _TOP * x) * (1 - _OWN * x)))

_PUBLIC = [
    _public(ANY.EQ, "mean number of jobs", _summed(ANY.EQ), proofs=_LAWS),
    _public(ANY.ES, "mean speed", _summed(ANY.ES), proofs=_LAWS),
    _public(ANY.ET, "mean sojourn time of a job", _summed(ANY.ET), proofs=_LAWS),
    _public(ANY.ES2, "second moment of the speed, a cost of power", _summed(ANY.ES2), proofs=_LAWS),
    _public(
        ANY.pi,
        "probability of $i$ jobs and speed $j$",
        lambda p: _mass(p, i, [p["j"]]),
        proofs=[*_LAWS, boundary.one_speed_levels],
    ),
    _public(ANY.sigma, "probability of speed $j$", _summed(ANY.sigma), proofs=_LAWS),
    _public(ANY.gamma, "probability of $n$ jobs", lambda p: _mass(p, n, range(max(_SOLVED) + 1))),
    _public(
        ANY.P,
        r"$\mathrm{E}[x^Q y^S]$, where its series converges",
        _summed(ANY.P),
        proofs=[partial(boundary.generating_function, top) for top in _SOLVED],
    ),
    _public(
        ANY.b,
        r"$\beta_j$ of (8): the chance that a busy period at speed $j$ ends before a control "
        "instant",
        lambda p: beta if p["j"] else S.Zero,
        stable_at_speed,
        domain=[j <= s],
        proofs=[matrices.busy_period],
    ),
    _public(
        ANY.p,
        "probability of $n$ jobs given speed $j$",
        _given_speed(_REST, _MOVING),
        stable_at_speed,
        domain=[j <= s],
        proofs=[masses.masses_below, masses.masses_above],
    ),
    _public(
        ANY.mean,
        "mean number of jobs given speed $j$",
        _given_speed(lam / nu, conditional.MEAN),
        stable_at_speed,
        domain=[j <= s],
        proofs=[partial(conditional.idle, conditional.GIVEN_SPEED)],
    ),
    _public(slow_speed, r"limit of $P(S = j)$ as $\nu \to 0$", None, stable_and_finite),
    _public(
        rates.P1,
        r"$\mathrm{E}[x^Q y^S]$ for the M/M/1 queue with an observer",
        lambda p: observers.SYMMETRIC if _in_disc(p) else None,
        stable_unaided,
        domain=[lam < mu],
        proofs=[observers.mm1_transform],
    ),
    _public(
        rates.P_inf,
        r"$\mathrm{E}[x^Q y^S]$ for the infinite-server queue with an observer",
        _mminf,
        None,
        proofs=[observers.mminf_transform],
    ),
]

_FOR_CLAIMS = [
    _private(ANY.Py, "derivative of the generating function in $y$"),
    _private(ANY.f, "generating function of the queue given the speed", formula=_TRANSFORM),
    _private(ANY.speed_at, "mean speed, counted only with $n$ jobs"),
    _private(ANY.busy, "mean speed, counted only with a job", formula=lambda p: rho),
    _private(ANY.scaled, r"$P(x^\nu, y^\nu)$, with queue and speed on the fluid scale"),
    _private(ANY.fluid, r"$P(x^\nu, y)$, with the queue on the fluid scale"),
    _private(
        period_pmf,
        "probability of $n$ jobs after one period at speed $j$",
        formula=_given_speed(_REST, _MOVING),
    ),
    _private(period_pgf, "generating function of the queue after that period", formula=_TRANSFORM),
    _private(
        period_mean,
        "mean number of jobs after that period",
        formula=_given_speed(lam / nu, conditional.MEAN),
    ),
    _private(G, "entry of the generator", exact=True),
    _private(ANY.R, "entry of the rate matrix", formula=_rate_entry, requires=entry_exists),
    Quantity(
        ANY.Rn,
        "entry of a power of the rate matrix",
        oracle.rate_entry,
        formula=_POWER,
        requires=entry_exists,
        public=False,
    ),
    _private(
        ANY.N,
        "mean time at a level before the queue falls below it",
        formula=lambda p: ANY.R / lam,
        requires=entry_exists,
    ),
    _private(
        ANY.U,
        "entry of the resolvent of the rate matrix",
        formula=_RESOLVENT,
        requires=entry_exists,
    ),
    _private(
        matrices.drift,
        "mean drift of the queue at high levels",
        formula=lambda p: lam - s * mu,
        exact=True,
    ),
    _private(radius, "spectral radius of the rate matrix"),
    _private(fast.coefficient, r"coefficient in the expansion in $1/\nu$"),
    _private(fast_mean, r"coefficient of the mean number of jobs in that expansion"),
    _private(slow_fluid, "limit of the mass at maximum speed with the queue on the fluid scale"),
    _private(unstable_speeds, "number of entries", exact=True),
    _private(embedded.M, "transition probability of the embedded chain", exact=True),
    _private(embedded.psi, "stationary law of the embedded chain", exact=True),
    _private(embedded.theta, "mean number of visits to a stable speed in a cycle", exact=True),
    _private(embedded.kappa, "mean number of visits to all stable speeds", exact=True),
    _private(embedded.entry, "law of the unstable speed that starts a cycle", exact=True),
    _private(embedded.entry_speed, "mean of that speed", exact=True),
    _private(embedded.tau, "mean time to drain the fluid, by (53) and (54)", exact=True),
    _private(rates.pi1, "joint law of the observed M/M/1 queue"),
    _private(rates.pi_inf, "joint law of the observed infinite-server queue"),
    _private(rates.Px_inf, "derivative of its generating function in $x$"),
    _private(profiles.mean_jobs, "mean number of jobs under a power profile"),
    _private(profiles.continuous, "the same under continuous control", exact=True),
    _private(profiles.pi, "joint law under a power profile"),
    _private(profiles.P, "its generating function"),
]

MODEL = Model(
    name="poisson-control",
    title="Markovian queues with Poisson control",
    citation="R. Núñez-Queija, B.J. Prabhu and J.A.C. Resing, Indagationes Mathematicae, 2023, "
    "doi:10.1016/j.indag.2023.03.002.",
    description=r"""Jobs arrive at rate $\lambda$. With $Q$ jobs and speed $S$, one leaves at rate
    $\mu S$ if $Q > 0$. At rate $\nu$ a controller sets $S = \min(Q, \bar{s})$; in between, the
    speed stays as it is. The queue is stable if $\rho = \lambda/\mu$ is below the maximum speed
    $\bar{s}$, which may be infinite. A superscript in square brackets gives the maximum speed.

    In the two observer models $S$ only records the last $Q$ that was seen, and jobs leave at rate
    $\mu$ or $\mu Q$.""",
    parameters=PARAMETERS,
    quantities=[*_PUBLIC, *_FOR_CLAIMS],
    regimes=REGIMES,
    requires=stable,
    hypotheses=[rho < s],
    notation={"rho": rho},
)
