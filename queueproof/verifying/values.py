"""The value of a user's formula at a point."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from flint import arb, fmpq
from sympy import Basic, log

from numeric_checks.errors import Undefined
from queueproof.checking.model import Model, Point, Quantity
from queueproof.checking.witnesses import Route, Unavailable, Witness
from symbolic.balls import Evaluator
from symbolic.enclosures import Number, Singular

#: Beyond this, exp and sin of a number cost more than any answer is worth.
_LARGEST_BITS = 10**12


class Pole(Singular):
    """The formula divides by zero, takes the logarithm of zero, or does arithmetic on `inf`."""


def log10(x: Number) -> float:
    """The order of magnitude of a ball's midpoint."""
    mantissa, exponent = arb(x).mid().man_exp() if arb(x).is_finite() else (1, _LARGEST_BITS)
    exponent = max(-_LARGEST_BITS, min(_LARGEST_BITS, int(exponent)))
    return math.log10(abs(int(mantissa))) + exponent * math.log10(2) if mantissa else -math.inf


def has_sign(x: Any) -> bool:
    return isinstance(x, fmpq | arb) and bool(x > 0 or x < 0)


class Values(Evaluator):
    """An evaluator that notes the terms of sums, since rounding can swallow a small one whole."""

    def __init__(self, point: Point, witness: Witness) -> None:
        super().__init__({k: +x if isinstance(x, arb) else x for k, x in point.items()}, witness)
        #: The most digits by which a term fell short of the largest in its sum.
        self.disparity = 0.0
        #: The order of magnitude of the largest term of the outermost sum.
        self.largest_term: float | None = None

    def _value(self, expr: Basic) -> Any:
        if expr.is_Pow and self(expr.base) == 0 and not self(expr.exp) >= 0:
            raise Pole("a division by zero")
        if isinstance(expr, log) and self(expr.args[0]) == 0:
            raise Pole("the logarithm of zero")
        if (
            expr.is_Add
            or expr.is_Mul
            or expr.is_Pow
            or (expr.is_Function and not expr.is_Piecewise)
        ):
            parts = list(map(self, expr.args))
            if not all(isinstance(x, fmpq | arb) for x in parts):
                return _with_infinity(expr, parts)
            if expr.is_Add and (sizes := [log10(x) for x in parts if has_sign(x)]):
                self.disparity = max(self.disparity, max(sizes) - min(sizes))
                self.largest_term = max(sizes)
        return super()._value(expr)


def _with_infinity(expr: Basic, parts: list[Any]) -> Any:
    """Sums, products and reciprocals, where they have one clear meaning."""
    finite = [x for x in parts if not isinstance(x, float)]
    endless = {x for x in parts if isinstance(x, float)}
    if all(isinstance(x, fmpq | arb) for x in finite):
        if expr.is_Add and len(endless) == 1:
            return endless.pop()
        if expr.is_Mul and all(map(has_sign, finite)):
            return math.prod(1 if x > 0 else -1 for x in parts) * math.inf
        if expr.is_Pow and parts[0] == math.inf and has_sign(parts[1]):
            return math.inf if parts[1] > 0 else fmpq(0)
        if expr.is_Pow and parts[1] == math.inf and finite and abs(parts[0]) < 1:
            return fmpq(0)
    raise Pole("arithmetic on inf")


class Quickest(Witness):
    """On route "formula" it asks the oracle wherever the derived formula has no value."""

    def __init__(self, model: Model, route: Route = "formula", seed: int = 0) -> None:
        super().__init__(model, route, seed)
        self.evaluations = self.oracle_calls = 0

    def require(self, quantity: Quantity, values: dict[str, Any]) -> Point:
        """The exact point, if the quantity exists there."""
        return self._admitted(quantity, values)

    def _value(self, quantity: Quantity, values: dict[str, Any]) -> Number:
        self.evaluations += quantity.oracle is not None
        if self.route != "formula" or not quantity.oracle:
            try:
                return super()._value(quantity, values)
            except (Unavailable, Singular) as error:
                raise Undefined(f"{quantity.name} has no value: {error}") from None
        point = self._admitted(quantity, values)
        with suppress(Unavailable, Singular):
            value = self.by_formula(quantity, point)
            if arb(value).is_finite():
                return value
        return self.by_oracle(quantity, point)

    def by_oracle(self, quantity: Quantity, point: Point) -> Number:
        self.oracle_calls += 1
        return super().by_oracle(quantity, point)
