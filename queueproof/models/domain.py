"""The parameters that a model file speaks of, and seeded points in every part of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from random import Random

import sympy as sp
from flint import fmpq
from sympy.logic.boolalg import Boolean

from numeric_checks.methods.precision import spread, working_digits
from queueproof.checking.draws import between, integers, magnitudes
from queueproof.checking.model import Point, Sampler
from queueproof.checking.witnesses import rational
from queueproof.inputs.model_file import ModelFile
from symbolic.algebra import collect
from symbolic.balls import Evaluator
from symbolic.chains.forms import TooHard, require_modest
from symbolic.enclosures import Singular

_DRAWS = 200
_ORDINARY = between("1/10", 3)


def holds(conditions: Iterable[Boolean], point: Point) -> bool:
    """Whether the point certainly meets the conditions."""
    with working_digits(30 + 2 * spread(point.values())), suppress(Singular):
        return all(map(Evaluator(point).truth, conditions))
    return False


def solved_for_parameters(conditions: Iterable[Boolean]) -> tuple[Boolean, ...]:
    """The conditions one by one, with an equation as `parameter == formula` where it can be.

    No draw would hit an equation, so it has to be imposed. No parameter that is fixed in this way
    occurs in the formula for another.
    """
    fixed: dict[sp.Symbol, sp.Expr] = {}
    rest = []
    for condition in (x for whole in conditions for x in sp.And.make_args(whole)):
        if isinstance(condition, sp.Eq) and (new := _solved(condition, fixed)):
            fixed = {x: value.xreplace(new) for x, value in fixed.items()} | new
        elif condition is not sp.true:
            rest.append(condition)
    return (*(sp.Eq(x, value, evaluate=False) for x, value in fixed.items()), *dict.fromkeys(rest))


def _solved(equation: sp.Eq, fixed: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    left, right = (side.xreplace(fixed) for side in equation.args)
    for x, value in ((left, right), (right, left)):
        if x.is_Symbol and not value.has(x):
            return {x: value}
    top = (left - right).as_numer_denom()[0]
    for x in sorted(top.free_symbols, key=str):
        with suppress(ArithmeticError, TooHard):
            require_modest([top])
            rest, *slope = collect(top, x)
            if len(slope) == 1 and slope[0].is_nonzero and not (rest + slope[0]).has(x):
                return {x: -rest / slope[0]}
    return {}


def fixed_by(conditions: Iterable[Boolean]) -> dict[sp.Symbol, sp.Expr]:
    """The parameters that conditions from `solved_for_parameters` fix."""
    equations = (x for x in conditions if isinstance(x, sp.Eq))
    return {x.lhs: x.rhs for x in equations if x.lhs.is_Symbol and not x.rhs.has(x.lhs)}


class Domain:
    """Draws points that meet `conditions`.

    Draws are `gentle` for a chain that is truncated, whose cost grows with the spread of its law.
    """

    def __init__(self, file: ModelFile, conditions: Sequence[Boolean], gentle: bool) -> None:
        self.file, self.conditions, self.gentle = file, conditions, gentle
        self._fixed = fixed_by(conditions)
        self._free = [x.name for x in file.parameters if x not in self._fixed]

    @cached_property
    def _counts(self) -> set[str]:
        """Parameters that are compared with the state or added to it, as a buffer's size is."""
        state = [x.symbol for x in self.file.variables]
        places = []
        for x in self.file.transitions:
            places += [new for _, new in x.updates]
            cases = sp.Tuple(x.when, x.rate).atoms(sp.Rel, sp.Min, sp.Max)
            places += [case for case in cases if case.has(*state)]
        return {x.name for place in places for x in place.free_symbols}

    def _admitted(self, point: Point) -> Point | None:
        point = dict(point)
        for x, formula in self._fixed.items():
            try:
                value = Evaluator(point)(formula)
            except Singular:
                return None
            if not isinstance(value, fmpq) or value <= 0:
                return None
            point[x.name] = rational(value)
        return point if holds(self.conditions, point) else None

    def _draw(self, rng: Random, size: Sampler) -> Point:
        return {
            name: Fraction(integers(1, 8)(rng)) if name in self._counts else size(rng)
            for name in self._free
        }

    def find(self, rng: Random, size: Sampler = _ORDINARY) -> Point | None:
        """A point with values of this size, or else any that can be found."""
        for attempt in range(_DRAWS):
            wider = magnitudes(-attempt // 25, attempt // 25) if attempt >= _DRAWS // 4 else size
            if (point := self._admitted(self._draw(rng, wider))) is not None:
                return point
        return self._admitted(dict(self.file.example)) if self.file.example else None

    def _sized(self, size: Sampler) -> Sampler:
        return lambda rng: self.find(rng, size) or self._draw(rng, size) | self._unfixed

    @property
    def _unfixed(self) -> Point:
        return {x.name: Fraction(1) for x in self._fixed}

    def _moved(self, move: Callable[[Random, Point, str], Point | None]) -> Sampler:
        """Draws an ordinary point, and moves one of its parameters."""
        names = [name for name in self._free if name not in self._counts]

        def draw(rng: Random) -> Point:
            point = self._sized(_ORDINARY)(rng)
            moved = (move(rng, point, name) for name in rng.sample(names, len(names)))
            return next(filter(None, moved), point)

        return draw

    def _scaled(self, factor: Fraction) -> Sampler:
        return self._moved(lambda _, at, name: self._admitted(at | {name: at[name] * factor}))

    def _edge(self, halvings: int) -> Sampler:
        """Draws a point close to where a condition fails, such as that of stability."""

        def move(rng: Random, point: Point, name: str) -> Point | None:
            def at(value: Fraction) -> Point | None:
                return self._admitted(point | {name: value})

            inside, way = point[name], rng.choice([1, -1])
            far = (inside * Fraction(4) ** (side * k) for side in (way, -way) for k in (1, 3, 6))
            outside = next((value for value in far if not at(value)), None)
            if outside is None or not at(inside):
                return None
            start = inside
            while abs(outside - inside) > min(inside, outside) / 2**halvings:
                middle = (inside + outside) / 2
                inside, outside = (middle, outside) if at(middle) else (inside, middle)
            # A step back keeps the distance from the edge from being far smaller than intended.
            back = inside / 2**halvings * (1 if start > inside else -1)
            return at((inside + back).limit_denominator(int(2 ** (halvings + 4) / inside) + 1))

        return self._moved(move)

    @property
    def regimes(self) -> dict[str, Sampler]:
        powers, near = (1, 4) if self.gentle else (6, 30)
        return {
            "ordinary": self._sized(_ORDINARY),
            "many magnitudes": self._sized(magnitudes(-powers, powers)),
            "one parameter small": self._scaled(Fraction(1, 13 if self.gentle else 10**9 + 7)),
            "one parameter large": self._scaled(Fraction(13 if self.gentle else 10**9 + 7)),
            "near an edge": self._edge(3 if self.gentle else 6),
            "at an edge": self._edge(near),
        }
