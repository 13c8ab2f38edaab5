"""The points at which a statement is tried: exact, seeded, lopsided, and in every regime."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from random import Random
from typing import Any

from flint import fmpq
from sympy import Eq, Symbol

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import spread, working_digits
from queueproof.checking.claims import Statement
from queueproof.checking.model import Model, Point, Sampler
from queueproof.checking.witnesses import Witness, rational
from queueproof.errors import InputError
from queueproof.inputs.numbers import read_number
from symbolic.enclosures import Singular
from symbolic.proof.domains import declared
from symbolic.terms import Defined, symbols_in

_DRAWS = 60
_MOST_SHRINKING_TRIALS = 150
_SIMPLE = [
    Fraction(x)
    for x in [
        "1",
        "2",
        "1/2",
        "3",
        "1/3",
        "3/2",
        "2/3",
        "4",
        "1/4",
        "3/4",
        "5",
        "1/5",
        "10",
        "1/10",
        "100",
        "1/100",
    ]
]


def typed_point(model: Model, typed: Mapping[str, Any]) -> Point:
    """A point of a claim's own. What it leaves out takes its default, or else the example value."""
    inputs = model.inputs()
    point = model.example | model.defaults
    for name, value in typed.items():
        if name in inputs:
            point[name] = inputs[name].read(value, name)
        else:
            is_word = isinstance(value, str) and value[:1].isalpha()
            point[name] = value if is_word else read_number(value, name)
    return point


def admits(statement: Statement, point: Point, witness: Witness) -> bool:
    """Whether the point certainly satisfies the statement's hypotheses."""
    mentioned = frozenset().union(*map(symbols_in, (statement.that, *statement.given)))
    variables = sorted((x for x in mentioned if x.name in point and _is_variable(x)), key=str)
    if any(x.is_integer and point[x.name] != math.inf and point[x.name] % 1 for x in variables):
        return False
    with working_digits(30 + 2 * spread(point.values())):
        evaluator = witness.evaluator(point)
        try:
            for name, parameter in witness.model.inputs().items():
                parameter.read(point[name], name)
            return all(map(evaluator.truth, (*declared(variables), *statement.given[::-1])))
        except (Singular, Undefined, InputError):
            return False


def _is_variable(x: Any) -> bool:
    return isinstance(x, Symbol) and not isinstance(x, Defined)


def pinned(statement: Statement, point: Point, witness: Witness) -> Point:
    """The point with each hypothesis `parameter == formula` imposed, since no draw would hit it."""
    point = dict(point)
    for hypothesis in statement.given:
        if isinstance(hypothesis, Eq) and _is_variable(hypothesis.lhs):
            try:
                value = witness.evaluator(point)(hypothesis.rhs)
            except (Singular, Undefined):
                continue
            if isinstance(value, fmpq | float | str):
                point[hypothesis.lhs.name] = rational(value)
    return point


def with_variables(statement: Statement, point: Point, rng: Random) -> Point:
    """The point, with a draw for each variable that it lacks."""
    return {symbol.name: draw(rng) for symbol, draw in statement.over.items()} | point


def points(statement: Statement, witness: Witness, seed: str) -> Iterator[Point]:
    """The statement's own points, and then seeded ones from each regime that it admits."""
    model = witness.model

    def first_admitted(draw: Sampler, rng: Random) -> Point | None:
        for _ in range(_DRAWS):
            point = pinned(statement, with_variables(statement, draw(rng), rng), witness)
            if admits(statement, point, witness):
                return point
        return None

    for typed in (*statement.at, *statement.also):
        own = typed_point(model, typed)
        point = first_admitted(lambda _, own=own: own, Random(f"{seed} {typed}"))  # type: ignore[misc]
        if point is None:
            raise ValueError(f"the point {typed} does not satisfy {list(statement.given)}")
        yield point
    for name, regime in () if statement.at else model.regimes.items():
        rng = Random(f"{seed} {name}")
        for _ in range(statement.points):
            point = first_admitted(lambda rng, draw=regime: model.defaults | draw(rng), rng)  # type: ignore[misc]
            if point is None:
                break
            yield point


def _height(x: Fraction | int) -> int:
    return abs(x.numerator) + x.denominator


def _simpler(x: Fraction | int) -> Iterator[Fraction]:
    """Rationals that are easier to work with by hand than x, the easiest first."""
    size = abs(Fraction(x))
    power = (
        Fraction(10) ** round(math.log10(size.numerator) - math.log10(size.denominator)) if x else 0
    )
    near = [Fraction(power), *(size.limit_denominator(10**k) for k in range(1, 4))]
    for candidate in dict.fromkeys([*_SIMPLE, *near]):
        if candidate and _height(candidate) < _height(x):
            yield candidate if x > 0 else -candidate


def shrink(point: Point, still_fails: Callable[[Point], Point | None]) -> Point:
    """Replace one value at a time by a simpler one, as long as the statement still fails.

    `still_fails` returns the point, perhaps adjusted to the hypotheses, or None.
    """
    trials = 0
    for name in [*point] * 2:
        if isinstance(point[name], Fraction | int):
            for candidate in _simpler(point[name]):
                trials += 1
                if trials > _MOST_SHRINKING_TRIALS:
                    return point
                if found := still_fails(point | {name: candidate}):
                    point = found
                    break
    return point


def relevant(statement: Statement, point: Point, model: Model) -> Point:
    """The point without defaults, and without what the statement does not depend on."""
    used = {x.name for part in (statement.that, *statement.given) for x in symbols_in(part)}
    order = [*model.inputs(), *(name for name in point if name not in model.inputs())]
    return {x: point[x] for x in order if x in used and point[x] != model.defaults.get(x, ())}
