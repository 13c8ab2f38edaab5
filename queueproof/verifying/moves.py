"""Seeded ways to draw a point and to move it: far, near, to special values and onto edges."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import Any

from flint import arb

from queueproof.checking.draws import between
from queueproof.checking.model import Point
from queueproof.checking.witnesses import rational
from queueproof.verifying.compounds import is_compound, with_all, with_one
from queueproof.verifying.region import Chart, Region
from queueproof.verifying.variables import Variable, is_number

#: Integer parameters are sizes of matrices. Arguments such as n cost less.
_LARGEST_SIZE, _LARGEST_ARGUMENT = 40, 10**6
_MODERATE = between("1/5", 4)


def order_of(x: Fraction) -> int:
    return math.floor(math.log10(abs(x.numerator)) - math.log10(x.denominator))


def rounded(x: Fraction, digits: int) -> Fraction:
    """To so many significant digits."""
    unit = Fraction(10) ** (order_of(x) - digits + 1) if x else Fraction(1)
    return round(x / unit) * unit


def nudged(variable: Variable, zero: Any, nudge: Fraction) -> Any:
    """A value just beside a zero, or the zero itself."""
    if variable.integer:
        value = rational(zero)
        return math.floor(value) + 1 if nudge > 0 else math.ceil(value) - (nudge < 0)
    if not nudge:
        return zero
    value = rational(zero) * (1 + nudge) or nudge
    return rounded(value, 3 - order_of(nudge)) if isinstance(zero, arb) else value


class Moves:
    """`reach` is a number of orders of magnitude."""

    def __init__(self, region: Region, rng: Random) -> None:
        self.region, self.question, self.rng = region, region.question, rng
        self.regimes = [*self.question.model.regimes.values()] or [self._anywhere] * 6

    def _anywhere(self, rng: Random) -> Point:
        return {name: self._moderate(self.question.free[name]) for name in self.question.numeric}

    def _moderate(self, variable: Variable) -> Any:
        rng = self.rng
        if variable.choices:
            return rng.choice(variable.choices)
        for _ in range(10 if variable.name in self.question.numeric else 0):
            value = rng.randrange(7) if variable.integer else _MODERATE(rng)
            value *= -1 if variable.signed and rng.random() < 0.3 else 1
            if variable.accepts(value):
                return value
        return variable.example

    def fresh(self, regime: Callable[[Random], Point] | None = None) -> Point:
        """A point of one of the model's regimes, with values for the free arguments."""
        drawn = (regime or self.rng.choice(self.regimes))(self.rng)
        point = {}
        for name, variable in self.question.variables.items():
            usual = variable.example if variable.default is None else variable.default
            own = variable.is_argument or variable.choices
            value = drawn.get(name, self._moderate(variable) if own else usual)
            if name in self.question.mentioned and not (is_number(value) or value == math.inf):
                value = self._moderate(variable)
            point[name] = value
        return point

    def _factor(self, reach: float) -> Fraction:
        power = self.rng.uniform(-reach, reach)
        return rounded(Fraction(10 ** (power % 1)), 3) * Fraction(10) ** math.floor(power)

    def _scaled(self, name: str, value: Any, factor: Fraction) -> Any:
        variable = self.question.free[name]
        value = rational(value)
        if not is_number(value) or not value:
            value = self._moderate(variable)
        if not is_number(value):
            return value
        if not variable.integer:
            return value * factor
        largest = _LARGEST_ARGUMENT if variable.is_argument else _LARGEST_SIZE
        return min(round(value * factor), max(largest, int(value) + self.rng.randrange(3)))

    def scatter(self, point: Point, reach: float) -> Point:
        """Some of the values, each times a factor of its own."""
        point = dict(point)
        for name, variable in self.question.free.items():
            if self.rng.random() < 0.5:
                continue
            if is_compound(variable, point[name]):
                point[name] = self._varied(variable, point[name], reach)
            elif name in self.question.numeric:
                value = self._scaled(name, point[name], self._factor(reach))
                point[name] = rounded(value, 4) if type(value) is Fraction else value
            elif variable.choices:
                point[name] = self.rng.choice(variable.choices)
        return point

    def _varied(self, variable: Variable, value: Any, reach: float) -> Any:
        """A compound value with one number scaled, or all by one factor, or each by its own."""
        rng, common = self.rng, rounded(self._factor(reach), 2)
        if variable.default is not None and rng.random() < 0.8:  # it may need new formulas
            return value
        if (kind := rng.randrange(4)) < 2:
            return rng.choice(
                [*with_one(variable, value, lambda x: rounded(x * common, 3))] or [value]
            )
        factor = (lambda: common) if kind == 2 else (lambda: self._factor(reach))
        return with_all(variable, value, lambda x: rounded(x * factor(), 2))

    def rescale(self, point: Point, reach: float) -> Point:
        """Some or all of the real values times one factor, which separates the time scales."""
        factor, share = rounded(self._factor(reach), 1), self.rng.choice([0.4, 0.7, 1])
        names = [name for name in self.question.numeric if not self.question.free[name].integer]
        names = [name for name in names if not is_compound(self.question.free[name], point[name])]
        scaled = {k: self._scaled(k, point[k], factor) for k in names if self.rng.random() < share}
        return point | {k: x for k, x in scaled.items() if self.question.free[k].accepts(x)}

    def jitter(self, point: Point, reach: float) -> Point:
        """A small step, as a thin region needs."""
        size = Fraction(1, 10 ** self.rng.randint(1, 1 + int(2 * reach)))
        return point | {
            name: self._scaled(name, point[name], 1 + size * self.rng.randint(-9, 9))
            for name in self.question.numeric
            if self.rng.random() < 0.5
        }

    def special_values(self, name: str) -> list[Any]:
        """The ends of a variable's range, and the values that lie nearest to them."""
        variable = self.question.free[name]
        formulas = [] if name in self.question.mentioned else variable.in_time
        values = [0, 1, 2, -1, math.inf] if variable.integer else [0, 1, -1, math.inf]
        return [*filter(variable.accepts, values), *formulas]

    def special(self, point: Point, reach: float) -> Point:
        """One value at an end of its range, at a number that was typed, or equal to another."""
        if not self.question.numeric:
            return point
        name, other = (self.rng.choice(self.question.numeric) for _ in range(2))
        typed = [abs(Fraction(x.p, x.q)) for x in self.question.constants]
        beside = 1 - Fraction(self.rng.choice([-1, 1]), 10 ** self.rng.randint(1, 1 + int(reach)))
        kinds = [self.special_values(name), typed, [point[other]], [beside]]
        return point | {name: self.rng.choice(self.rng.choice([x for x in kinds if x]))}

    def onto(self, point: Point, chart: Chart, edge: Any, nudge: Fraction) -> Point:
        """On the edge, or beside it by the relative distance `nudge`."""
        directions = self.region.directions(chart, edge)
        for x in self.rng.sample(directions, min(2, len(directions))):
            if found := self.region.crossings(point, chart, edge, x):
                variable = self.question.free[x.name]
                return point | {x.name: nudged(variable, self.rng.choice(found), nudge)}
        return point

    def nudge(self, reach: float) -> Fraction:
        sign = self.rng.choice([-1, -1, 0, 1, 1])
        return Fraction(sign, 10 ** self.rng.randint(1, 2 + int(1.5 * reach)))

    def wander(self, point: Point, chart: Chart, reach: float) -> Point:
        """A few moves at random, ending now and then on an edge or in a corner."""
        rng = self.rng
        kinds = [self.scatter, self.scatter, self.rescale, self.special, self.jitter]
        for _ in range(rng.choice([1, 1, 2, 3])):
            point = rng.choice(kinds)(point, reach)
        count = min(rng.choice([0, 0, 1, 1, 2, 3]), len(self.region.edges))
        corner = [(edge, self.nudge(reach)) for edge in rng.sample(self.region.edges, count)]
        for edge, nudge in corner + corner[: count // 2]:  # the later edges disturb the first
            point = self.onto(point, chart, edge, nudge)
        return point
