"""Values of a model's quantities, by the derived formulas or by the oracle."""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from flint import arb, fmpq
from mpmath import mp

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import (
    GUARD_DIGITS,
    Estimate,
    settle,
    spread,
    to_arb,
    working_digits,
)
from queueproof.checking.model import Model, Point, Quantity
from queueproof.errors import InputError
from symbolic.balls import Evaluator, exact
from symbolic.enclosures import Number, Singular
from symbolic.terms import Unknown

Route = Literal["oracle", "formula", "exact"]


class Unavailable(Exception):
    """The route has no value for a quantity."""


class Conflict(Exception):
    """A derived formula and the oracle disagree, so one of ours is wrong."""


def correct_digits(value: Number) -> int:
    """How many significant digits a ball leaves in no doubt."""
    if isinstance(value, fmpq) or (value.is_exact() and value.is_finite()):
        return 10**9
    return max(0, int((value.rel_accuracy_bits() - 1) * math.log10(2)))


def rational(value: Any) -> Any:
    """A value from ball arithmetic as an oracle takes it. A ball gives its midpoint."""
    if isinstance(value, arb):
        if not value.is_finite():
            raise Singular("an argument has no value")
        mantissa, exponent = value.mid().man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)
    return Fraction(int(value.p), int(value.q)) if isinstance(value, fmpq) else value


class Witness:
    """Gives the unknowns in an expression their values, at the precision in force.

    Route "oracle" falls back on a formula only for a definition, "formula" never asks an oracle,
    and "exact" knows only definitions and exact oracles.
    """

    def __init__(self, model: Model, route: Route, seed: int = 0) -> None:
        self.model, self.route, self.seed = model, route, seed
        #: Whether each formula is held against the oracle as values are asked for.
        self.cross_checks = False
        self.simulated = False
        #: Whether an oracle gave fewer digits than asked, so that asking for more is futile.
        self.limited = False
        self._known: dict[tuple[Any, ...], tuple[Number, int]] = {}

    def evaluator(self, point: Point) -> Evaluator:
        return Evaluator(point, self)

    def __call__(self, term: Unknown, values: dict[str, Any]) -> Number:
        quantity = self.model.by_name[term.name]
        value = self._value(quantity, values)
        for name, ball in values.items():
            if isinstance(ball, arb) and not ball.is_exact():
                # Only exact arguments can be passed on, so measure what rounding this one moved.
                if self.route == "exact":
                    raise Unavailable(quantity.name)
                moved = self._value(
                    quantity, values | {name: rational(ball) + 4 * rational(ball.rad())}
                )
                value = value + arb(0, 1) * abs(arb(moved - value)).upper()
        return value

    def _value(self, quantity: Quantity, values: dict[str, Any]) -> Number:
        point = self._admitted(quantity, values)
        if quantity.oracle and (
            self.route == "oracle" or (quantity.exact and self.route == "exact")
        ):
            return self.by_oracle(quantity, point)
        if quantity.oracle and self.route == "exact":
            raise Unavailable(quantity.name)
        return self.by_formula(quantity, point)

    def _admitted(self, quantity: Quantity, values: dict[str, Any]) -> Point:
        inputs = self.model.inputs(quantity)
        point = {name: rational(value) for name, value in values.items()}
        try:
            for name, symbol in quantity.term.values.items():
                if name in inputs:
                    point[name] = inputs[name].read(point[name], name)
                elif symbol.is_integer and point[name] % 1 == 0:
                    point[name] = int(point[name])
            if quantity.requires:
                quantity.requires(point)
        except InputError as error:
            raise Undefined(str(error)) from None
        return point

    def by_formula(self, quantity: Quantity, point: Point) -> Number:
        formula = quantity.formula(point) if quantity.formula else None
        if formula is None:
            raise Unavailable(quantity.name)
        inner = self if self.route != "oracle" else Witness(self.model, "formula")
        evaluator = inner.evaluator(point)
        value = evaluator(formula)
        if self.route == "exact" and not evaluator.certified:
            raise Unavailable(quantity.name)
        return value

    def by_oracle(self, quantity: Quantity, point: Point) -> Number:
        assert quantity.oracle
        digits = max(1, mp.dps - GUARD_DIGITS // 2)
        key = (quantity.name, *point.values())
        value, asked = self._known.get(key, (fmpq(0), 0))
        # What fell short of a request will fall short of a larger one too.
        if asked < digits and asked <= correct_digits(value):
            seeded = {"seed": self.seed} if quantity.simulated else {}
            compute = partial(quantity.oracle, **point, **seeded)
            result = settle(compute, digits, extra=spread(point.values()))
            with working_digits(digits + GUARD_DIGITS):
                value = to_arb(result) if isinstance(result, Estimate) else exact(result)
            if self.cross_checks and not quantity.simulated:
                self._cross_check(quantity, point, value)
            self._known[key] = value, digits
        self.simulated |= quantity.simulated
        self.limited |= correct_digits(value) < digits - GUARD_DIGITS // 2
        return value

    def _cross_check(self, quantity: Quantity, point: Point, value: Number) -> None:
        with suppress(Unavailable, Singular):
            gap = self.by_formula(quantity, point) - value
            if gap < 0 or gap > 0:
                raise Conflict(f"the derived formula for {quantity.name} and its oracle disagree")
