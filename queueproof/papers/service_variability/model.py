"""The model of the paper, and its quantities."""

from __future__ import annotations

from functools import partial

from numeric_checks import service_variability as oracle
from queueproof.checking.model import Model, Quantity
from queueproof.papers.service_variability import formulas, parameters, terms
from queueproof.papers.service_variability.parameters import finite_moment, well_formed
from symbolic.service_variability import notation

_PUBLIC = [
    Quantity(
        notation.service_moment,
        "k-th moment of the service time, negative times included",
        oracle.service_moment,
        formulas.moment,
        [parameters.ORDER],
        finite_moment(),
    ),
    Quantity(
        notation.service_mean,
        "mean service time",
        oracle.service_mean,
        partial(formulas.moment, order=1),
        requires=finite_moment(1),
    ),
    Quantity(
        notation.service_variance,
        "variance of the service time",
        oracle.service_variance,
        formulas.variance,
        requires=finite_moment(2),
    ),
    Quantity(
        notation.service_cdf,
        "chance that the service time is at most x",
        oracle.service_cdf,
        formulas.distribution,
        [parameters.TIME],
        well_formed,
    ),
    Quantity(
        notation.end_state,
        "chance that state j is in force when the job ends",
        oracle.end_state,
        formulas.end_state,
        [parameters.LAST],
        well_formed,
    ),
    Quantity(
        notation.transform,
        "transform in time (v) and work (s) of the density, from state i to state j",
        oracle.transform,
        formulas.transform,
        [parameters.FIRST, parameters.LAST, parameters.TIME_RATE, parameters.WORK_RATE],
        parameters.convergent,
    ),
    Quantity(
        notation.mean_response,
        "mean response time of a FCFS queue with two states, neglecting negative service times",
        oracle.mean_response,
        arguments=[parameters.ARRIVALS],
        requires=finite_moment(2),
    ),
]

MODEL = Model(
    name="service-variability",
    title="Modelling large timescale and small timescale service variability",
    citation="M. Gribaudo, I. Horváth, D. Manini and M. Telek, Annals of Operations Research, "
    "2019, doi:10.1007/s10479-019-03395-9.",
    description=r"""$X(w)$ is the time that the first $w$ units of work take. An environment $M$
    with generator $Q$ runs in time. While state $i$ is in force, $X$ is a Brownian motion in $w$
    with drift $\mu_i$ and variance $\sigma_i^2$. The state changes when $X$ first reaches a jump
    time of $M$, so the state in force is $J(w) = M(S(w))$, with $S$ the running maximum of $X$.

    A job of size $W$ has the service time $T = X(W)$, which may be negative. One star marks the
    Laplace transform in $w$, and two add the two-sided transform in time.""",
    parameters=parameters.PARAMETERS,
    quantities=[*_PUBLIC, *terms.QUANTITIES],
    regimes=parameters.REGIMES,
    requires=well_formed,
)
