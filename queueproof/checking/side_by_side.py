"""Stated, derived and oracle values next to each other, at a point that the user chose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from random import Random
from typing import Any

from sympy.core.relational import Relational

from numeric_checks.errors import OutOfReach, Undefined
from queueproof.checking import sampling
from queueproof.checking.claims import Claim, Statement
from queueproof.checking.model import Model, Point
from queueproof.checking.results import Comparison
from queueproof.checking.trials import try_at, value_at
from queueproof.checking.witnesses import Unavailable, Witness
from queueproof.errors import InputError
from queueproof.inputs.names import read_name
from queueproof.inputs.numbers import read_number
from queueproof.reports.numbers import shown_point, shown_value
from symbolic.enclosures import Singular
from symbolic.typeset import plain


def read_point(model: Model, claims: Sequence[Claim], typed: Mapping[str, Any]) -> Point:
    """The values typed, each a parameter or a variable of the claims. The model must admit them."""
    inputs = model.inputs()
    parts = (part for claim in claims for part in (*claim.parts, *claim.corrected_parts))
    variables = [symbol.name for part in parts for symbol in part.over]
    point: Point = {}
    for spelling, value in typed.items():
        name = read_name(
            spelling, [*inputs, *dict.fromkeys(variables)], f"parameter of {model.name}"
        )
        if name in point:
            raise InputError(f"{name} is given twice")
        point[name] = (inputs[name].read if name in inputs else read_number)(value, name)
    if model.requires:
        model.requires(model.example | point)
    return point


def users_point(statement: Statement, witness: Witness, values: Point) -> Point | None:
    """The user's values with the example's for the rest, if the statement speaks of that point."""
    rng = Random(0)
    for _ in range(0 if statement.at else 30):
        point = sampling.with_variables(statement, witness.model.example | values, rng)
        point = sampling.pinned(statement, point, witness) | values
        if sampling.admits(statement, point, witness):
            return point
    return None


def side_by_side(claim: Claim, model: Model, values: Point, digits: int) -> list[Comparison]:
    """The right side of each statement is what is stated; the left is derived, and computed."""
    return [_compared(part, model, values, digits) for part in claim.parts]


def _compared(statement: Statement, model: Model, values: Point, digits: int) -> Comparison:
    oracle, formula, that = Witness(model, "oracle"), Witness(model, "formula"), statement.that
    point = users_point(statement, oracle, values)
    if point is None:
        why = (
            "it is about fixed parameters" if statement.at else "its hypotheses exclude this point"
        )
        return Comparison(plain(that), shown_point(values), note=why)
    at = shown_point(sampling.relevant(statement, point, model))
    trial = try_at(statement, point, oracle, digits)
    if trial is None:
        return Comparison(plain(that), at, note="it has no value at this point")

    def side(name: str, witness: Witness) -> str | None:
        with suppress(Unavailable, Singular, Undefined, OutOfReach):
            if isinstance(that, Relational):
                expr = that.lhs if name == "left" else that.rhs
                return shown_value(
                    value_at(lambda value: value(expr), point, witness, digits), digits
                )
            return shown_value(
                getattr(try_at(statement, point, witness, digits), name, None), digits
            )
        return None

    stated = side("right", formula) or side("right", oracle)
    return Comparison(
        plain(that), at, stated, side("left", formula), side("left", oracle), trial.holds
    )
