"""From a counterexample to one that can be checked by hand."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from flint import arb
from sympy import Expr, Symbol

from queueproof.checking.model import Point
from queueproof.checking.witnesses import rational
from queueproof.reports.numbers import typed
from queueproof.verifying.compounds import Change, is_compound, with_all, with_one
from queueproof.verifying.hunter import Hunter
from queueproof.verifying.moves import nudged, order_of, rounded
from queueproof.verifying.region import Chart
from queueproof.verifying.trials import Trial
from queueproof.verifying.variables import is_number

_SMALL = [
    Fraction(x) for x in (1, 2, "1/2", 3, "1/3", 4, "1/4", "3/2", "2/3", 5, "3/4", 10, "1/10")
]
_IRRATIONAL, _UNUSUAL = 200.0, 1000.0
_RESTARTS, _PASSES = 60, 3


def _size(value: Any) -> float:
    """How hard a value is to work with. A rate of 0 is a special case, and so not the simplest."""
    if is_number(value):
        if not value:
            return 2.5
        digits = (str(abs(x)).rstrip("0") for x in value.as_integer_ratio())
        return math.log2(abs(value.numerator) + value.denominator) + len("".join(digits)) / 2 - 1
    if type(value) is tuple:
        return sum(map(_size, value))
    return _IRRATIONAL if isinstance(value, arb) else 5 + len(typed(value))


def _simpler(value: Any) -> Iterator[Any]:
    x = Fraction(rational(value))
    near = [Fraction(10) ** (order_of(x) + k) for k in (0, 1)] if x else []
    near += [rounded(abs(x), k) for k in (1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 30, 45)]
    near += [abs(x).limit_denominator(k) for k in (10, 100, 1000)]
    signs = [1, -1] if x < 0 else [1]
    found = dict.fromkeys(sign * y for y in (*_SMALL, *near) for sign in signs if y)
    return (y for y in sorted(found, key=_size) if _size(y) < _size(value))


class _Shrinker:
    def __init__(self, hunter: Hunter, trial: Trial, chart: Chart) -> None:
        self.hunter, self.question, self.best, self.chart = hunter, hunter.question, trial, chart

    def size(self, point: Point) -> float:
        usual = self.question.unspoken
        return sum(
            (0 if x == usual[k] else _UNUSUAL + _size(x)) if k in usual else _size(x)
            for k, x in point.items()
        )

    def accepts(self, point: Point) -> bool:
        if not self.hunter.in_budget or self.size(point) >= self.size(self.best.point) + 20:
            return False
        trial = self.hunter.at(point, self.chart)
        if (
            trial
            and trial.outcome == "false"
            and self.size(trial.point) < self.size(self.best.point)
        ):
            self.best = trial
            return True
        return False

    def wholesale(self) -> None:
        """The defaults, another unit of time, and points that are small throughout."""
        question, rng = self.question, self.hunter.rng
        for usual in (question.unspoken, *({k: x} for k, x in question.unspoken.items())):
            self.accepts(self.best.point | usual)
        names = [k for k in question.numeric if k not in question.unspoken]
        reals = [k for k in names if not question.free[k].integer and is_number(self.best.point[k])]
        for name in reals:
            point = self.best.point
            if point[name] and all(is_number(point[k]) for k in reals):
                self.accepts(point | {k: Fraction(point[k]) / abs(point[name]) for k in reals})
        examples = {k: x.example for k, x in question.free.items() if k not in question.numeric}
        for i in range(_RESTARTS):
            small = {k: rng.choice(_SMALL[: 4 + i // 6]) for k in names}
            small |= {k: Fraction(rng.randrange(4)) for k in names if question.free[k].integer}
            point = self.best.point | small | (examples | question.unspoken if i % 2 else {})
            if self.size(point) < self.size(self.best.point) and self.accepts(point):
                return

    def round_off(self) -> None:
        """The cheapest gain, in case the oracle allows few trials."""
        for name in self.question.numeric:
            if type(value := self.best.point[name]) is Fraction:
                near = (rounded(value, k) for k in (1, 2, 4, 8))
                any(
                    self.accepts(self.best.point | {name: x})
                    for x in near
                    if _size(x) < _size(value)
                )

    def compounds(self) -> None:
        """Small numbers in vectors, matrices, laws and formulas."""
        changes: list[Change] = [
            lambda x: Fraction(1),
            lambda x: rounded(x, 1),
            lambda x: rounded(x, 2),
        ]
        for name, variable in self.question.free.items():
            for change in changes if is_compound(variable, self.best.point[name]) else ():
                for _ in range(_PASSES):
                    value = self.best.point[name]
                    tries = [with_all(variable, value, change), *with_one(variable, value, change)]
                    simpler = (x for x in tries if _size(x) < _size(value))
                    if not any(self.accepts(self.best.point | {name: x}) for x in simpler):
                        break

    def close_edges(self) -> list[tuple[Expr, Symbol, Fraction]]:
        """The edges that the point hugs, with a variable that leads to each and the distance."""
        region, point, found = self.hunter.region, self.best.point, []
        for edge in region.edges:
            if self.question.is_costly(edge):
                continue
            for x in region.directions(self.chart, edge):
                value = rational(point[x.name])
                for zero in map(rational, region.crossings(point, self.chart, edge, x)):
                    if zero and is_number(value) and abs(gap := value / zero - 1) < 0.02:
                        power = Fraction(10) ** order_of(gap) if gap else gap
                        found.append((edge, x, power if gap > 0 else -power))
        return found

    def beside(self, point: Point, edge: Expr, x: Symbol, nudge: Fraction) -> Point:
        found = self.hunter.region.crossings(point, self.chart, edge, x)
        return (
            point | {x.name: nudged(self.question.free[x.name], found[0], nudge)}
            if found
            else point
        )

    def one_by_one(self) -> None:
        """Simplify each value, if need be moving another so as to stay beside an edge."""
        close = self.close_edges()
        for edge, x, nudge in close:
            for wider in [*(Fraction(1, 10**k) for k in (1, 2, 3, 6, 9, 12)), abs(nudge)]:
                if wider >= abs(nudge) > 0:
                    signed = wider if nudge > 0 else -wider
                    if self.accepts(self.beside(self.best.point, edge, x, signed)):
                        break
        close = self.close_edges()
        for name in sorted(self.question.numeric, key=lambda k: -_size(self.best.point[k])):
            value = self.best.point[name]
            repairs = [
                partial(self.beside, edge=e, x=x, nudge=d) for e, x, d in close if x.name != name
            ]
            for simple in _simpler(value) if is_number(value) or isinstance(value, arb) else ():
                point = self.best.point | {name: simple}
                if self.accepts(point) or any(self.accepts(mend(point)) for mend in repairs[:3]):
                    break


def shrink(hunter: Hunter, trial: Trial, chart: Chart) -> Trial:
    """The simplest point found at which the statement is still false."""
    shrinker = _Shrinker(hunter, trial, chart)
    for step in (shrinker.round_off, shrinker.wholesale, shrinker.compounds):
        hunter.allow(300, 2)
        step()
    hunter.allow(800, 5)
    for _ in range(_PASSES):
        before = shrinker.best
        shrinker.one_by_one()
        if shrinker.best is before or not hunter.in_budget:
            break
    return shrinker.best
