"""The points that a statement is about, and the edges at which it is likeliest to break."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, product
from random import Random
from typing import Any

from flint import arb
from sympy import Abs, And, Basic, Eq, Expr, Max, Min, Not, Or, S, Symbol
from sympy.core.relational import Relational

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import GUARD_DIGITS, spread, working_digits
from queueproof.checking.model import Point
from queueproof.checking.witnesses import rational
from queueproof.errors import InputError
from queueproof.verifying.equations import eliminate, is_small, zeros
from queueproof.verifying.question import Question, as_term, moved
from queueproof.verifying.values import Quickest, Values
from queueproof.verifying.variables import is_number
from symbolic.algebra import factors
from symbolic.balls import combine
from symbolic.enclosures import Singular
from symbolic.terms import Unknown, substitute, subterms, symbols_in, unfold

_MOST_CHARTS, _MOST_EDGES = 24, 60


@dataclass(frozen=True, eq=False)
class Chart:
    """One way to meet the equalities: variables given by formulas, and equations left over."""

    solved: Sequence[tuple[Symbol, Expr]]
    unsolved: Sequence[Expr]

    def restrict(self, expr: Expr) -> Expr:
        return substitute(expr, dict(self.solved))


def _equalities(condition: Basic) -> list[list[Basic]]:
    """For each way in which the condition can hold, the equalities that it then imposes."""
    if isinstance(condition, Not):
        condition = condition.to_nnf(simplify=False)
    if isinstance(condition, Or):
        return [case for part in condition.args for case in _equalities(part)]
    if isinstance(condition, And):
        return _together(condition.args)
    if not isinstance(condition, Eq):
        return [[]]
    if any(side.is_infinite for side in condition.args):
        return [[condition]]
    gap = condition.lhs - condition.rhs
    found = [f for f, k in factors(gap)[1] if k > 0] if is_small(gap) else [gap]
    return [[f] for f in found] or [[]]


def _together(conditions: Sequence[Basic]) -> list[list[Basic]]:
    cases = islice(product(*map(_equalities, conditions)), _MOST_CHARTS)
    return [[equation for part in case for equation in part] for case in cases]


def _edges_of(expr: Basic, question: Question) -> Iterator[Expr]:
    """What changes sign where a comparison turns, a case ends or terms cancel."""
    for part in subterms(expr):
        if isinstance(part, Relational) and not any(side.is_infinite for side in part.args):
            yield part.lhs - part.rhs
        elif isinstance(part, Min | Max):
            yield from (a - b for a, b in combinations(part.args[:4], 2))
        elif isinstance(part, Abs) or (part.is_Pow and part.base.is_Add):
            yield part.args[0]
        elif part.is_Add and not question.is_costly(part):
            yield part


class Region:
    """`digits` is the precision to which irrational coordinates are found."""

    def __init__(self, question: Question, witness: Quickest, digits: int) -> None:
        self.question, self.witness, self.digits = question, witness, digits
        #: Why points were refused by the model, to explain a region that is empty.
        self.refusals: Counter[str] = Counter()
        self._fixed = {
            name: value[0] if name in question.mentioned and isinstance(value, tuple) else value
            for name, value in question.fixed.items()
        }

    def _movable(self, expr: Basic) -> list[Symbol]:
        """The real variables in an expression, or failing those the integer ones."""
        question = self.question
        found = [question.symbols[name] for name in question.numeric]
        found = [x for x in found if x in symbols_in(expr)]
        return [x for x in found if not question.free[x.name].integer] or found

    @cached_property
    def _ranges(self) -> list[Basic]:
        """The model's conditions, but for those such as "the rates are constant"."""
        found = map(unfold, self.question.stability)
        return [x for x in found if not (isinstance(x, Eq) and x.has(Unknown))]

    @cached_property
    def charts(self) -> list[Chart]:
        """Each equality is solved for its first variable, and for its last."""
        question = self.question
        names = sorted(question.numeric, key=lambda name: question.free[name].integer)
        reals = [name for name in names if not question.free[name].integer]
        numbers = {question.symbols[k]: as_term(x) for k, x in self._fixed.items() if is_number(x)}
        given = [*question.parts[1:], *(x for x in self._ranges if isinstance(x, Eq))]
        charts: dict[tuple[Any, Any], None] = {}
        for case in _together(given):
            endless = [(x, S.Infinity) for e in case if isinstance(e, Eq) for x in self._movable(e)]
            equations = [substitute(e, numbers) for e in case if not isinstance(e, Eq)]
            for order in (names, [*reals[::-1], *names[len(reals) :]]):
                solved, rest = eliminate(equations, [question.symbols[name] for name in order])
                charts[(*endless, *solved), tuple(filter(self._movable, rest))] = None
        return [Chart(*chart) for chart in charts]

    @cached_property
    def limits(self) -> list[Expr]:
        """The edges of the user's conditions."""
        return self._edges(self.question.parts[1:])

    @cached_property
    def edges(self) -> list[Expr]:
        """Those edges, the model's, and the places where a part of the statement changes sign."""
        question = self.question
        model = [x.lhs - x.rhs for x in self._ranges if isinstance(x, Relational)]
        model = [x for x in model if self._movable(x) and not x.has(S.Infinity, S.NegativeInfinity)]
        return list(dict.fromkeys([*self.limits, *model, *self._edges(question.parts[0].args)]))

    def _edges(self, parts: Sequence[Basic]) -> list[Expr]:
        found = dict.fromkeys(edge for part in parts for edge in _edges_of(part, self.question))
        return list(islice(filter(self._movable, found), _MOST_EDGES))

    def _precision(self, point: Point) -> Any:
        return working_digits(self.digits + 4 * GUARD_DIGITS + spread(point.values()))

    def crossings(self, point: Point, chart: Chart, edge: Expr, x: Symbol) -> list[Any]:
        """The values of one variable that put the point on an edge."""
        with self._precision(point):
            try:
                found = zeros(chart.restrict(edge), x, point | self._fixed, self.witness)
            except (Singular, Undefined):
                return []
        variable = self.question.free[x.name]
        return [zero for zero in found if variable.signed or not zero < 0]

    def directions(self, chart: Chart, edge: Expr) -> list[Symbol]:
        """The variables by which an edge can be reached."""
        restricted = chart.restrict(edge)
        symbols = (self.question.symbols[name] for name in self.question.numeric)
        return [x for x in symbols if x in symbols_in(restricted)]

    def impose(self, point: Point, chart: Chart, rng: Random) -> Point | None:
        """The point with the fixed values put in and the equalities solved."""
        point = point | self._fixed
        with self._precision(point):
            try:
                for equation in chart.unsolved:
                    x = rng.choice(self._movable(equation))
                    found = self.crossings(point, Chart((), ()), equation, x)
                    point[x.name] = rng.choice(found) if found else point[x.name]
                values = Values(point, self.witness)
                for x, formula in chart.solved:
                    value = values(formula)
                    point[x.name] = value if isinstance(value, arb) else rational(value)
            except (Singular, Undefined):
                return None
        return point

    def contains(self, point: Point) -> bool:
        """Whether the model is stable, the quantities exist and the conditions hold."""
        witness, model = self.witness, self.question.model
        if not self._in_range(point):
            return False
        with self._precision(point):
            try:
                values = Values(point, witness)
                if not all(self._meets(condition, values) for condition in self.question.given):
                    return False
            except (Undefined, Singular):
                return False
            try:
                for term in self.question.needed_terms:
                    slots = {slot: values(x) for slot, x in term.values.items()}
                    witness.require(model.by_name[term.name], slots)
                    if changed := moved(term).keys() & model.inputs().keys():
                        self._require_stable(point | {slot: slots[slot] for slot in changed})
                self._require_stable(point)
            except (InputError, Undefined, Singular) as refusal:
                self.refusals[str(refusal)] += 1
                return False
        return True

    def _in_range(self, point: Point) -> bool:
        """Whether each value is one that a user could type, and a number if it is used as one."""
        question, exact = self.question, {name: rational(x) for name, x in point.items()}
        return all(x.accepts(exact[name]) for name, x in question.variables.items()) and all(
            is_number(exact[name]) or exact[name] == math.inf for name in question.mentioned
        )

    def _require_stable(self, point: Point) -> None:
        if requires := self.question.model.requires:
            requires({k: x.read(rational(point[k])) for k, x in self.question.variables.items()})

    def _meets(self, condition: Basic, values: Values) -> bool | None:
        if not isinstance(condition, Relational):
            if not condition.args:
                return bool(condition)
            return combine(condition, lambda part: self._meets(part, values))
        holds = values.truth(condition)
        if holds is None and isinstance(condition, Eq):  # as near as an irrational point can be
            left, right = map(values, condition.args)
            return bool(abs(arb(left - right)) * 10**5 < 1 + abs(arb(left)))
        return holds
