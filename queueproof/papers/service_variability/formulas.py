"""The derived formula that suits a point, or None where the oracle has to serve."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction

from sympy import Add, Expr, ImmutableMatrix, Rational, S, binomial, erfc, factorial2, gamma, sqrt

from numeric_checks.service_variability import model as chains
from numeric_checks.service_variability import work as laws
from queueproof.checking.model import Point
from queueproof.papers.service_variability.parameters import chain_at
from symbolic.service_variability.closed_forms import Chain
from symbolic.service_variability.notation import s, v

#: Cramer's rule grows like a factorial, and a k-th derivative like states^k.
_MOST_STATES, _MOST_TERMS, _MOST_ORDER = 4, 300, 40


def _rationals(numbers: Iterable[Fraction]) -> tuple[Expr, ...]:
    return tuple(map(Rational, numbers))


def symbolic_chain(chain: chains.Model) -> Chain:
    rows = ImmutableMatrix([_rationals(row) for row in chain.q])
    return Chain(rows, _rationals(chain.mu), _rationals(chain.sigma))


def size_moment(work: laws.Work, order: Fraction | int) -> Expr:
    """E[W^order], for an order that need not be whole."""
    if order == int(order):
        return Rational(work.moment(int(order)))
    power = Rational(order)
    if isinstance(work, laws.Deterministic):
        return Rational(work.size) ** power
    if isinstance(work, laws.Erlang):
        stage = Rational(work.mean) / work.stages
        return gamma(work.stages + power) / gamma(work.stages) * stage**power
    if isinstance(work, laws.Pareto):
        work.moment(int(order) + 1)
        return Rational(work.shape) * Rational(work.scale) ** power / (Rational(work.shape) - power)
    return gamma(1 + power) * Add(*(Rational(p) * Rational(x) ** power for p, x in work.branches))


def _mixed(work: laws.Work, at_rate: Callable[[Expr], Expr | None]) -> Expr | None:
    """The average over a mixture of exponential sizes."""
    if not isinstance(work, laws.Exponential | laws.Hyperexponential):
        return None
    parts = [(Rational(p), at_rate(1 / Rational(mean))) for p, mean in work.branches]
    return None if any(x is None for _, x in parts) else Add(*(p * x for p, x in parts))


def moment(point: Point, order: int | None = None) -> Expr | None:
    """Equation (3) if all states are alike, and otherwise (24)."""
    chain, work, k = chain_at(point).from_start(point["start"]), point["work"], order or point["k"]
    if k > _MOST_ORDER:
        return None
    if chain.is_uniform:
        m, sd = _rationals((chain.mu[0], chain.sigma[0]))
        weights = {n: binomial(k, 2 * n) * factorial2(2 * n - 1) for n in range(k // 2 + 1)}
        terms = (
            c * m ** (k - 2 * n) * sd ** (2 * n) * size_moment(work, k - n)
            for n, c in weights.items()
        )
        return Add(*terms)
    if len(chain.q) > _MOST_STATES or len(chain.q) ** k > _MOST_TERMS:
        return None
    solved = symbolic_chain(chain)
    return _mixed(work, lambda rate: (-1) ** k * rate * solved.differentiated(k, rate)[0])


def variance(point: Point) -> Expr | None:
    first, second = moment(point, 1), moment(point, 2)
    return None if first is None or second is None else second - first**2


def transform(point: Point, first: str = "i", at: Expr = v, rate: Expr = s) -> Expr | None:
    """Theorem 1 on the states that lie between the two ends."""
    seen = chains.seen_from(chain_at(point), point[first], point["j"])
    if seen is None:
        return S.Zero
    chain, (last,) = seen
    return (
        symbolic_chain(chain).transform(0, last, at, rate) if len(chain.q) <= _MOST_STATES else None
    )


def end_state(point: Point) -> Expr | None:
    def at_rate(rate: Expr) -> Expr | None:
        entry = transform(point, "start", S.Zero, rate)
        return None if entry is None else rate * entry

    return _mixed(point["work"], at_rate)


def distribution(point: Point) -> Expr | None:
    chain, work, x = chain_at(point).from_start(point["start"]), point["work"], Rational(point["x"])
    if len(chain.q) > _MOST_STATES:
        return None
    solved = symbolic_chain(chain)
    if chain.is_uniform and chain.sigma[0] and isinstance(work, laws.Deterministic):
        size = Rational(work.size)
        return erfc((solved.mu[0] * size - x) / (solved.sigma[0] * sqrt(2 * size))) / 2
    return _mixed(work, lambda rate: solved.distribution(0, x, rate))
