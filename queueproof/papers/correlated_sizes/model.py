"""Each quantity of the paper, with its derived formula and its oracle."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from sympy import Expr

from numeric_checks import correlated_sizes as oracle
from queueproof.checking.model import Model, Parameter, Point, Quantity
from queueproof.papers.correlated_sizes import parameters as given
from queueproof.papers.correlated_sizes import witnesses
from symbolic.correlated_sizes import (
    busy,
    fluid,
    limits,
    notation,
    policies,
    roots,
    sizes,
    truncation,
    workload,
)
from symbolic.correlated_sizes.notation import PHASES, H, L, Phase
from symbolic.correlated_sizes.policies import POLICIES
from symbolic.correlated_sizes.workload import WHOLE
from symbolic.terms import Unknown

_PHASE = {c.name: c for c in PHASES}


def _public(
    term: Unknown,
    meaning: str,
    formula: Callable[[Point], Expr | None] | None,
    *arguments: Parameter,
    **more: Any,
) -> Quantity:
    """The oracle is the function of the same name."""
    more = {"requires": given.stable} | more
    return Quantity(term, meaning, getattr(oracle, term.name), formula, arguments, **more)


def _of_work(term: Unknown, meaning: str) -> Quantity:
    proofs = [partial(workload.means, WHOLE)]
    return _public(term, meaning, lambda _: workload.closed_forms(WHOLE)[term], proofs=proofs)


def _by_state(c: Phase) -> list[Quantity]:
    state = f"given state {c.name.upper()}"
    return [
        _of_work(notation.idle[c], f"probability of an empty system, {state}"),
        _of_work(notation.work[c], f"mean work, {state}"),
        _public(
            notation.lst[c],
            f"Laplace transform of the work, {state}",
            lambda _: workload.transform(c),
            given.TRANSFORM,
            domain=[notation.s >= 0],
            proofs=[workload.transforms],
        ),
    ]


def _response(point: Point) -> Expr | None:
    name = point["policy"]
    if name not in POLICIES:
        return None
    return policies.closed_forms(name)[notation.response(name, point["job_class"])]


def _constant(point: Point) -> Expr | None:
    return policies.slow_constant(point["policy"]) if point["policy"] in POLICIES else None


_of_sizes = partial(_public, requires=given.ordered)
_PUBLIC = [
    _of_sizes(
        notation.LOAD,
        "work that arrives per unit time",
        lambda _: notation.rho,
        proofs=[sizes.moments],
    ),
    _of_sizes(
        notation.SCV,
        "variance of a job size over its squared mean",
        lambda _: sizes.SCV_FORMULA,
        proofs=[sizes.moments],
    ),
    _of_sizes(
        notation.acf,
        "correlation of the sizes of two jobs $n$ arrivals apart",
        lambda _: sizes.ACF_FORMULA,
        given.LAG,
        proofs=[sizes.correlation],
    ),
    _public(
        notation.XI,
        "positive root of the cubic $D$",
        lambda _: notation.xi,
        proofs=[roots.positive_root],
    ),
    _of_work(notation.EW, "mean work"),
    *_by_state(L),
    *_by_state(H),
    _public(
        notation.mean_busy,
        "mean time to empty from work $x$ in a given state",
        lambda point: busy.from_work(_PHASE[point["phase"]]),
        given.PHASE,
        given.WORK,
        proofs=[busy.exact_mean],
    ),
    _public(
        notation.response,
        "mean response time under a policy",
        _response,
        given.POLICY,
        given.CLASSES,
        proofs=[partial(policies.mean_response, name) for name in POLICIES],
    ),
    _public(
        notation.las_response,
        "mean response time of a job of size $x$ under least attained service",
        None,
        given.CLASS,
        given.SIZE,
    ),
    _public(
        notation.K,
        r"limit of $\alpha \mathrm{E}[T]$ as $\alpha \to 0$",
        _constant,
        given.POLICY,
        requires=given.overloaded,
        domain=[notation.mu_h < notation.lam],
        proofs=[partial(limits.overloaded, name) for name in POLICIES],
    ),
]


def _for_claims(term: Unknown, meaning: str, numbers: Any = None, **more: Any) -> Quantity:
    return Quantity(term, meaning, numbers or getattr(oracle, term.name), public=False, **more)


def _with_laws(term: Unknown, meaning: str) -> Quantity:
    return _for_claims(term, meaning, witnesses.with_laws(getattr(oracle, term.name)))


_FOR_CLAIMS = [
    _for_claims(sizes.repeat, "probability that class L follows class L"),
    _for_claims(sizes.truncated_mean, "mean of a truncated exponential size"),
    _for_claims(notation.CHI, "least root of the cubic", formula=lambda _: notation.chi),
    _for_claims(notation.ETA, "middle root of the cubic", formula=lambda _: notation.eta),
    _for_claims(roots.cubic, "determinant of the balance equations, cleared of fractions"),
    _for_claims(roots.positive_roots, "number of positive roots of the cubic"),
    _for_claims(workload.mixture_weight, "weight of one exponential in the law of the work"),
    _for_claims(
        notation.job_busy,
        "mean busy period that one job starts",
        formula=lambda point: busy.from_job(_PHASE[point["job_class"]], _PHASE[point["phase"]]),
    ),
    _with_laws(busy.general_busy, "mean busy period for other laws of size and work"),
    _with_laws(busy.switch, "probability of a switch within a busy period"),
    _with_laws(busy.busy_with_switch, "what busy periods with a switch add to the mean"),
    _with_laws(busy.single_switch, "probability of no second switch, given a first"),
    _with_laws(busy.work_at_switch, "transform of the work at the first switch"),
    _for_claims(fluid.F, "transform of the fluid level"),
    _for_claims(fluid.fluid_busy, "mean busy period of the fluid queue"),
    _for_claims(fluid.remainder, "transform of the fluid left at a switch"),
    _for_claims(
        truncation.truncated_work,
        "mean fluid level with truncated sizes",
        witnesses.truncated_fluid_work,
    ),
    _for_claims(
        truncation.class_constant, "the constant $K$ of one class", witnesses.class_constant
    ),
    _for_claims(
        policies.second_moment, "second moment of the response time", witnesses.second_moment
    ),
    _for_claims(policies.by_chain, "mean response time from a chain on the counts"),
    _for_claims(
        policies.by_simulation,
        "simulated mean response time",
        witnesses.simulated_response,
        simulated=True,
    ),
    _for_claims(
        policies.ps_by_simulation, "$K$ for PS from simulated fluid equations", simulated=True
    ),
]

_NOTATION = ["rho", "r_l", "r_h", "alpha_l", "alpha_h", "gamma_l", "gamma_h", "theta"]

MODEL = Model(
    name="correlated-sizes",
    title="Analysis of scheduling policies under correlated job sizes",
    citation="V. Gupta, M. Burroughs and M. Harchol-Balter, Performance Evaluation 67(11), "
    "996-1013, 2010.",
    description=r"""One server works at unit speed, and jobs arrive at rate $\lambda$. An
    environment leaves state L at rate $\alpha_L = (1 - p) \alpha$ and state H at rate
    $\alpha_H = p \alpha$. A job that arrives in state $c$ has class $c$ and an exponential size of
    rate $\mu_c$, with $\mu_L > \mu_H$. So the smaller $\alpha$ is, the more alike successive sizes
    are.

    The queue is stable if $\rho = \lambda (p/\mu_L + (1 - p)/\mu_H) < 1$. *Overload* means that
    $\mu_H < \lambda$ all the same. $T$ is a response time, $W_c$ the work given state $c$, and
    $B_c$ a busy period that starts in state $c$.""",
    parameters=given.PARAMETERS,
    quantities=[*_PUBLIC, *_FOR_CLAIMS],
    regimes=given.REGIMES,
    requires=given.stable,
    hypotheses=notation.STABLE,
    notation={name: getattr(notation, name) for name in _NOTATION},
)
