"""Each quantity of the paper, with its derived formula and its oracle."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from sympy import Eq, Expr, Ne, Rational

from numeric_checks import fluctuating_load as oracle
from queueproof.checking.model import Model, Parameter, Point, Quantity
from queueproof.inputs.numbers import read_integer
from queueproof.papers.fluctuating_load.parameters import (
    PARAMETERS,
    REGIMES,
    mean_size,
    stable,
    stable_with,
)
from symbolic.fluctuating_load import (
    approximations,
    capacity,
    fluid,
    idle,
    limits,
    monotonicity,
    notation,
    orderings,
    transforms,
    transient,
)
from symbolic.fluctuating_load.formulas import Solution, batch_tails, solution
from symbolic.fluctuating_load.notation import (
    EN,
    ET,
    HIGH,
    LOW,
    PHASES,
    R_STAR,
    THETA,
    A,
    Phase,
    Pi,
    lam_a,
    pi0,
    quantity,
    r,
    r_star,
    theta,
)
from symbolic.terms import Unknown, unfold

Formula = Callable[[Point], Expr]
_LEVEL = [Parameter("n", "a number of jobs", partial(read_integer, most=10**40), "3")]

_PROOFS: list[tuple[list[Unknown], Any]] = [
    ([EN, LOW.EN, HIGH.EN], [idle.means]),
    ([notation.VAR], [idle.variance]),
    ([notation.CHI], [idle.named_root]),
    ([notation.pmf, LOW.pmf, HIGH.pmf], [orderings.probabilities]),
    ([ET], [idle.mean_response]),
    ([pi0, LOW.pi0, HIGH.pi0], [idle.idle_probabilities, transforms.one_idle_probability_left]),
    ([theta], [idle.idle_probabilities]),
    ([LOW.tail, HIGH.tail], [orderings.laws]),
    ([r], [partial(monotonicity.ratio, regime) for regime in notation.REGIMES]),
    ([r_star], [partial(approximations.star, regime) for regime in notation.REGIMES]),
    ([fluid.EY], [fluid.fluid_mean]),
]
_DOMAINS = {
    "arrivals": [lam_a > 0],
    "service": [LOW.mu > 0, HIGH.mu > 0],
    "single": [Eq(LOW.b, 1), Eq(HIGH.b, 1)],
    "order": [LOW.load < HIGH.load, Ne(HIGH.load, 1)],
    "overload": [HIGH.lam > HIGH.mu],
}
_NOTATION = {
    name: getattr(notation, name)
    for name in ["p_l", "p_h", "lam_a", "mu_a", "s_l", "s_h", "L", "H", "A", "D"]
}
_NOTATION |= {"rho_l": LOW.load, "rho_h": HIGH.load, "rho_a": A, "Delta": notation.D}


def _derived(build: Callable[[Solution], Expr]) -> Formula:
    """A formula that depends on the point only through its batch laws and phases of service."""
    built = lru_cache(maxsize=64)(build)

    def formula(p: Point) -> Expr:
        stalled = LOW if not p["mu_l"] else HIGH if not p["mu_h"] else None
        return built(solution(p["batch_l"], p["batch_h"], stalled))

    return formula


def _mixed(part: Callable[[Solution, Phase], Expr], law: Solution) -> Expr:
    return sum(x.p * part(law, x) for x in PHASES)


def _quantity(
    term: Unknown, meaning: str, formula: Formula | None = None, *needs: str, **more: Any
) -> Quantity:
    """The oracle is the function of the same name."""
    arguments = _LEVEL if "n" in term.values else ()
    proofs = next((found for terms, found in _PROOFS if term in terms), ())
    domain = [condition for need in needs for condition in _DOMAINS[need]]
    exists, numbers = stable_with(*needs), getattr(oracle, term.name)
    return Quantity(
        term, meaning, numbers, formula, arguments, exists, proofs=proofs, domain=domain, **more
    )


def _by_phase(
    terms: str, meaning: str, part: Callable[..., Expr], public: bool = True
) -> list[Quantity]:
    return [
        _quantity(
            getattr(x, terms),
            f"{meaning} in the {name} phase",
            _derived(partial(part, x=x)),
            public=public,
        )
        for x, name in zip(PHASES, ["low", "high"], strict=True)
    ]


_mean = partial(_mixed, Solution.mean)
_decay_rate = _derived(lambda law: law.decay_rate)
_WEIGHT = unfold(monotonicity.W, False).xreplace({r: R_STAR})
_SECTION_4 = ("single", "service", "order")

_PUBLIC = [
    _quantity(EN, "mean number of jobs", _derived(_mean)),
    *_by_phase("EN", "mean number of jobs", Solution.mean),
    _quantity(
        notation.VAR,
        "variance of the number of jobs",
        _derived(lambda law: _mixed(Solution.second_moment, law) - _mean(law) ** 2),
    ),
    _quantity(
        ET, "mean response time of a job", _derived(lambda law: _mean(law) / lam_a), "arrivals"
    ),
    _quantity(pi0, "probability of no jobs", _derived(partial(_mixed, Solution.idle))),
    *_by_phase("pi0", "probability of no jobs", Solution.idle),
    _quantity(
        notation.pmf,
        "probability of $n$ jobs",
        _derived(partial(_mixed, Solution.pmf)),
    ),
    *_by_phase("pmf", "probability of $n$ jobs", Solution.pmf),
    *_by_phase("tail", "probability of $n$ jobs or more", Solution.tail),
    _quantity(
        quantity("decay_rate", "1/a"),
        "limit of $P(N = n + 1)/P(N = n)$",
        lambda p: A if p["lam_l"] * p["mu_h"] == p["lam_h"] * p["mu_l"] else _decay_rate(p),
        "single",
        "arrivals",
    ),
    _quantity(
        notation.CHI,
        "root of the denominator in $(0, 1)$",
        _derived(lambda law: law.chi),
        "service",
    ),
    _quantity(theta, r"$(1 - \rho^A)/(1 - \rho^A \chi)$", lambda p: THETA, "single", "service"),
    _quantity(
        r, "weight of slow switching in Theorem 4.8", lambda p: monotonicity.R_OF_CHI, *_SECTION_4
    ),
    _quantity(r_star, "the approximation of $r$ in Claim 5.2", lambda p: R_STAR, *_SECTION_4),
    _quantity(
        quantity("mean_jobs_star", r"\mathrm{E}[N]^{\ast}"),
        r"mean number of jobs with $r^{\ast}$ in place of $r$",
        lambda p: monotonicity.mixtures(_WEIGHT)[-1].rhs,
        *_SECTION_4,
    ),
    _quantity(
        fluid.EY,
        "mean level of the fluid queue",
        lambda p: fluid.WET_OVERALL / fluid.eta,
        "single",
        "overload",
    ),
]

_for_claims = partial(_quantity, public=False)
_FOR_CLAIMS = [
    _for_claims(
        Pi, "generating function of the number of jobs", _derived(partial(_mixed, Solution.pgf))
    ),
    *_by_phase("Pi", "generating function", Solution.pgf, public=False),
    *(
        _for_claims(term, "generating function at the end of the phase")
        for term in transforms.ends.values()
    ),
    *(_for_claims(term, "tail of the fluid level in the phase") for term in fluid.above.values()),
    _for_claims(
        transforms.Pi_alpha, "generating function after one low phase that begins with `start` jobs"
    ),
    _for_claims(transforms.pi_alpha, "probability of no jobs after that phase"),
    _for_claims(limits.share_h, "share of departures that are made in the high phase"),
    _for_claims(
        monotonicity.determinant, "determinant of the chain's matrix polynomial", exact=True
    ),
    _for_claims(capacity.EN_best, "least mean number of jobs over all splits of the capacity"),
    Quantity(
        transient.transient_tail,
        "tail of an M/M/1 queue started from a geometric law",
        oracle.mm1_tail_after,
        public=False,
    ),
    Quantity(
        transforms.xi,
        "root in $(0, 1)$ of the one-phase denominator",
        formula=_derived(lambda law: law.xi),
        public=False,
    ),
]


def _batch_definitions(x: Phase, name: str) -> list[Quantity]:
    return [
        Quantity(
            x.b,
            "mean size of a batch",
            formula=lambda p: Rational(mean_size(p[name])),
            public=False,
        ),
        Quantity(
            x.T,
            r"sum of $P(\text{batch} > k) z^k$",
            formula=lambda p: batch_tails(p[name]),
            public=False,
        ),
    ]


MODEL = Model(
    name="fluctuating-load",
    title="Fundamental Characteristics of Queues with Fluctuating Load",
    citation="V. Gupta, M. Harchol-Balter, A. Scheller-Wolf and U. Yechiali, "
    "SIGMETRICS/Performance 2006, 203-215. Numbers follow the long version, report CMU-CS-06-117.",
    description=r"""One server works in two alternating phases, low ($L$) and high ($H$). Phase $L$
    ends at rate $\alpha^L$. While it lasts, batches arrive at rate $\lambda^L$ and jobs are served
    at rate $\mu^L$; phase $H$ is alike. All times are exponential.

    $N$ is the stationary number of jobs, and $N^L$ and $N^H$ are $N$ given the phase. The queue is
    stable if the mean arrival rate $\lambda^A$ is below the mean service rate $\mu^A$. From
    section 4 on, jobs arrive singly, both phases have service, and $\rho^L < \rho^H \ne 1$.""",
    parameters=PARAMETERS,
    quantities=[
        *_PUBLIC,
        *_FOR_CLAIMS,
        *_batch_definitions(LOW, "batch_l"),
        *_batch_definitions(HIGH, "batch_h"),
    ],
    regimes=REGIMES,
    requires=stable,
    hypotheses=notation.STABLE,
    notation=_NOTATION,
)
