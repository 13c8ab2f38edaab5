"""Quantities that only the claims need: entries, steps of the proof, and the paper's figures."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mpmath import mp
from sympy import Add, Expr, Min, Rational, S, Symbol

from numeric_checks import service_variability as oracle
from numeric_checks.methods.precision import Estimate, Result
from numeric_checks.methods.quadrature import integrate
from numeric_checks.service_variability import rows
from queueproof.checking.model import Point, Quantity
from queueproof.errors import InputError
from queueproof.papers.service_variability import experiments, formulas
from queueproof.papers.service_variability.inversion import inverted_moment
from queueproof.papers.service_variability.parameters import chain_at
from symbolic.service_variability import notation as N
from symbolic.service_variability.notation import (
    CHAIN,
    JOB,
    MOTION,
    i,
    j,
    k,
    lam,
    m,
    mu,
    s,
    sd,
    sigma,
    w,
    work,
    x,
    z,
)
from symbolic.service_variability.sojourns import imaginary, real_root
from symbolic.terms import Named, Unknown, unfold, unknown

QUANTITIES: list[Quantity] = []
Oracle = Callable[..., Any]
_QUEUE = (*CHAIN, work)
#: Stretches a 99.9% interval to one of over 99.999%, so that no seed flips a verdict.
_WIDENING = 1.5

dx = Named("dx", r"\Delta x", positive=True)
case = Named("case", "c", integer=True, positive=True)


def _measured(term: Unknown, compute: Oracle, simulated: bool = False) -> Unknown:
    QUANTITIES.append(Quantity(term, term.name, compute, public=False, simulated=simulated))
    return term


def _defined(term: Unknown, formula: Callable[[Point], Expr | None]) -> Unknown:
    def in_range(point: Point) -> None:
        size = len(next((point[x.name] for x in CHAIN if x.name in point), ()))
        if not all(1 <= point[name] <= size for name in {"i", "j"} & point.keys()):
            raise InputError("there is no such state")

    QUANTITIES.append(Quantity(term, term.name, formula=formula, requires=in_range, public=False))
    return term


def _alone(compute: Oracle) -> Oracle:
    """An oracle of one Brownian motion, under the names that its symbols have here."""
    return lambda drift, deviation, **rest: compute(mu=drift, sigma=deviation, **rest)


def _one_state(compute: Oracle, size: Callable[..., oracle.Work] | None = None) -> Oracle:
    """An oracle of a job, for one state. `size` makes the work from the slot s or w."""

    def call(drift: Fraction, deviation: Fraction, **rest: Any) -> Result:
        law = {"work": size(rest.pop("s") if "s" in rest else rest.pop("w"))} if size else {}
        chain = {"generator": ((Fraction(0),),), "mu": (drift,), "sigma": (deviation,)}
        return compute(**chain, start=1, **law, **rest)

    return call


def _exponential(rate: Fraction) -> oracle.Work:
    return oracle.Exponential(1 / rate)


def _standard_moment(k: int) -> Result:
    if k % 2:  # the two half lines cancel
        return Fraction(0)
    return integrate(lambda y: 2 * y**k * mp.npdf(y), [0, 1 + mp.sqrt(k), mp.inf])


def _widened(simulate: Oracle) -> Oracle:
    def call(**point: Any) -> Estimate:
        found = simulate(**point)
        return Estimate(found.value, _WIDENING * found.error)

    return call


def _chain(point: Point) -> Any:
    return formulas.symbolic_chain(chain_at(point))


def _inverse_squared(point: Point) -> Expr:
    matrix = _chain(point).inverse(S.Zero)
    row, column = matrix[point["i"] - 1], [line[point["j"] - 1] for line in matrix]
    return Add(*(left * right for left, right in zip(row, column, strict=True)))


def _least(expr: Expr) -> Callable[[Point], Expr]:
    def formula(point: Point) -> Expr:
        speeds = zip(point["mu"], point["sigma"], strict=True)
        each = (unfold(expr).xreplace({m: Rational(x), sd: Rational(y)}) for x, y in speeds)
        return Min(*each, evaluate=False)

    return formula


# One state

for _name in (
    *("normal_moment", "passage_density", "passage_probability", "passage_transform"),
    *("killed_density", "killed_probability", "killed_transform", "crossed_density"),
    *("gaussian_transform", "negative_transform", "positive_transform"),
):
    _measured(getattr(N, _name), _alone(getattr(oracle, _name)))
_measured(N.standard_moment, _standard_moment)
_measured(N.stay, _alone(rows.lone_stay))
_measured(N.cycle_imaginary_part, _alone(rows.cycle_imaginary_part))
_measured(N.plain_moment, _one_state(oracle.service_moment))
_measured(N.plain_mean, _one_state(oracle.service_mean, _exponential))
_measured(N.positive_mean, _one_state(lambda **p: oracle.positive_moment(**p, k=1), _exponential))
_defined(N.size_moment, lambda p: formulas.size_moment(p["work"], p["u"]))
fixed_density = _measured(
    unknown("fixed_density", "f_{X(<w>)}(<x>)", MOTION, x, w),
    _one_state(oracle.service_density, oracle.Deterministic),
)
fixed_cdf = _measured(
    unknown("fixed_cdf", r"P(X(<w>) \le <x>)", MOTION, x, w),
    _one_state(oracle.service_cdf, oracle.Deterministic),
)
mixed_density = _measured(
    unknown("mixed_density", "f_T(<x>)", MOTION, x, s),
    _one_state(oracle.service_density, _exponential),
)

# Any number of states

_defined(N.states, lambda p: S(len(p["generator"])))
_defined(N.jump_rate, lambda p: Rational(p["generator"][p["i"] - 1][p["j"] - 1]))
_defined(N.state_mu, lambda p: Rational(p["mu"][p["i"] - 1]))
_defined(N.state_sigma, lambda p: Rational(p["sigma"][p["i"] - 1]))
_defined(N.least_sigma, lambda p: Rational(min(p["sigma"])))
_defined(N.least_z, _least(z))
_defined(N.inverse, lambda p: _chain(p).inverse()[p["i"] - 1][p["j"] - 1])
_defined(N.inverse_squared, _inverse_squared)
_defined(N.row_derivative, lambda p: _chain(p).differentiated(p["k"])[p["i"] - 1])
_measured(N.switch, oracle.switch_transform)
_measured(N.onward, rows.onward_transform)
_measured(N.slope, rows.transform_slope)
_measured(N.moment_transform, rows.row_moment_transform)
_measured(N.least_real_part, oracle.least_real_part)
_measured(
    N.exponential_moment,
    lambda i, s, **p: oracle.service_moment(**p, start=i, work=_exponential(s)),
)
fixed_moment = _measured(
    unknown("fixed_moment", "E_{<i>}[X(<w>)^{<k>}]", CHAIN, i, k, w),
    lambda i, w, **p: oracle.service_moment(**p, start=i, work=oracle.Deterministic(w)),
)
inverted = _measured(
    unknown(
        "inverted",
        r"(-1)^{<k>} \mathcal{L}^{-1}_{s \to <w>} \partial_v^{<k>} \sum_l g^{\star *}_{<i>,l}(0, "
        r"s)",
        CHAIN,
        i,
        k,
        w,
    ),
    inverted_moment,
)
printed_radius = _defined(
    unknown("printed_radius", r"\varepsilon(s)", [mu, sigma], s, imaginary),
    _least((real_root - m) / sd**2),
)
complex_decay = _measured(
    unknown("complex_decay", r"\mathrm{radius}(s)", CHAIN, s, imaginary), rows.complex_decay
)
right_edge = _measured(unknown("right_edge", r"\min_l y_l(<s>)", CHAIN, s), oracle.strip_right_edge)
density_transform = _measured(
    unknown("density_transform", "g^*_{<i>,<j>}(<x>, <s>)", CHAIN, i, j, x, s),
    oracle.density_transform,
)
renewal_stay = _measured(
    unknown(
        "renewal_stay",
        r"\int_{<x>^+}^\infty b^*_{<i>}(<x>, a, <s>) (-q_{<i>,<i>}) e^{q_{<i>,<i>} a} \, da",
        CHAIN,
        i,
        x,
        s,
    ),
    oracle.renewal_stay,
)
renewal_switch = _measured(
    unknown(
        "renewal_switch",
        r"\sum_{l \ne <i>} q_{<i>,l} \int_0^\infty e^{q_{<i>,<i>} a} f^*_{<i>}(a, <s>) "
        r"g^*_{l,<j>}(<x> - a, <s>) \, da",
        CHAIN,
        i,
        j,
        x,
        s,
    ),
    oracle.renewal_switch,
)

# Jobs and the queue

joint_cdf = _measured(
    unknown("joint_cdf", r"P(T \le <x>, J(W) = <j>)", JOB, j, x), oracle.service_cdf
)
environment_at_end = _measured(
    unknown("environment_at_end", r"P(0 < T \le <x>, M(T) = <j>)", JOB, j, x),
    oracle.environment_at_end,
)
environment_at_level = _measured(
    unknown("environment_at_level", r"P(T \le <x>, M(<x>) = <j>)", JOB, j, x),
    oracle.environment_at_level,
)
residues = _defined(unknown("residues", r"\mathrm{Res}(<x>)", JOB, x), formulas.distribution)
discretised_mean = _measured(
    unknown("discretised_mean", r"E[T_{<dx>}]", JOB, dx), oracle.discretised_mean
)
discretised_exponential_mean = _measured(
    unknown("discretised_exponential_mean", r"E_{<i>}[T_{<dx>}(<s>)]", CHAIN, i, s, dx),
    lambda i, s, **p: oracle.discretised_mean(**p, start=i, work=_exponential(s)),
)
queue_load = _measured(unknown("queue_load", r"\rho", _QUEUE, lam), oracle.queue_load)
simulated_cdf = _measured(
    unknown("simulated_cdf", r"\hat{P}(T \le <x>)", JOB, x),
    _widened(oracle.simulated_probability),
    simulated=True,
)
simulated_response = _measured(
    unknown("simulated_response", r"\hat{E}[T_{\mathrm{response}}]", _QUEUE, lam),
    _widened(oracle.simulated_response),
    simulated=True,
)

# The figures. `case` counts the curves of each from 1.


def _of_curve(name: str, tex: str, curves: dict[str, Any], compute: Oracle, *slots: Symbol) -> Any:
    def call(case: int, **rest: Any) -> Result:
        return compute(**experiments.setting([*curves.values()][case - 1]), **rest)

    return _measured(unknown(name, tex, [], case, *slots), call)


def _stationary(compute: Oracle) -> Oracle:
    """The same quantity for a job that starts in the environment's stationary law."""
    starts = list(enumerate(experiments.STATIONARY, 1))

    def call(**point: Any) -> Result:
        values = [(p, compute(**point, start=state)) for state, p in starts]
        if all(isinstance(value, Fraction) for _, value in values):
            return sum(p * value for p, value in values)
        return rows.weighted_sum(lambda: [(p, compute(**point, start=n)) for n, p in starts])

    return call


_cdf, _atom = _stationary(oracle.service_cdf), _stationary(oracle.service_atom)
case_cdf = _of_curve("case_cdf", r"P_{<case>}(T \le <x>)", experiments.CASES, _cdf, x)
case_atom = _of_curve("case_atom", "P_{<case>}(T = <x>)", experiments.CASES, _atom, x)
pace_cdf = _of_curve("pace_cdf", r"P_{<case>}(T \le <x>)", experiments.PACES, _cdf, x)
pace_response = _of_curve(
    "pace_response",
    r"E_{<case>}[T_{\mathrm{response}}]",
    experiments.PACES,
    lambda **p: oracle.mean_response(**p, lam=experiments.ARRIVAL_RATE),
)
law_moment = _of_curve(
    "law_moment", "E_{<case>}[T^{<k>}]", experiments.SIZES, _stationary(oracle.service_moment), k
)
