"""Points that z3 proposes: in a region too thin to be hit, or where the statement is false.

A proposal is only a candidate and is tried like any other, so what z3 cannot express is left free.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import z3
from flint import arb, fmpq
from sympy import Abs, And, Basic, Max, Min, Not, Or, Piecewise
from sympy.core.relational import Relational

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import working_digits
from queueproof.checking.model import Point
from queueproof.checking.witnesses import rational
from queueproof.verifying.question import Question
from queueproof.verifying.values import Quickest, Values
from symbolic.enclosures import Singular
from symbolic.terms import Defined, Root, Unknown, substitute, symbols_in

#: z3's own count of steps, and processor seconds in case a single step is very long.
_STEPS, _SECONDS = 300_000, 0.7
_LARGEST_POWER, _DIGITS = 40, 400
_RELATIONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


class Undecided(Exception):
    """z3 ran out of steps."""


class _Translation:
    """Variables that are not `free` have their values at the point."""

    def __init__(self, question: Question, point: Point, free: Collection[str]) -> None:
        self.model, self.point, self.context = question.model, point, z3.Context()
        self.free = {name: z3.Real(name, self.context) for name in free}
        self.witness = Quickest(self.model)
        self.values = Values(point, self.witness)
        self.facts: list[Any] = []
        self._known: dict[Basic, Any] = {}

    def __call__(self, expr: Basic) -> Any:
        if expr not in self._known:
            self._known[expr] = self._translated(expr)
        return self._known[expr]

    def number(self, value: Any) -> Any:
        return z3.RealVal(str(value), self.context)

    def _fresh(self) -> Any:
        return z3.FreshReal(ctx=self.context)

    def _translated(self, expr: Any) -> Any:
        if isinstance(expr, Relational):
            return getattr(self(expr.lhs), f"__{_RELATIONS[expr.rel_op]}__")(self(expr.rhs))
        if isinstance(expr, And | Or | Not):
            return getattr(z3, type(expr).__name__)(*map(self, expr.args))
        if expr.is_Boolean and not expr.is_Symbol:
            return (
                z3.FreshBool(ctx=self.context)
                if expr.args
                else z3.BoolVal(bool(expr), self.context)
            )
        if isinstance(expr, Defined):
            return self(expr.definition)
        if not any(x.name in self.free for x in symbols_in(expr)):
            return self._constant(expr)
        if expr.is_Symbol:
            return self.free[expr.name]
        if expr.is_Add or expr.is_Mul:
            return (z3.Sum if expr.is_Add else z3.Product)([*map(self, expr.args)])
        if expr.is_Pow:
            return self._power(expr)
        if isinstance(expr, Root):
            return self._root(expr)
        return self._quantity(expr) if isinstance(expr, Unknown) else self._by_cases(expr)

    def _constant(self, expr: Basic) -> Any:
        if isinstance(expr, Unknown) and self.model.by_name[expr.name].oracle:
            return self._quantity(expr)
        try:
            value = None if expr.has(Unknown) and expr.is_Add else self.values(expr)
        except (Singular, Undefined):
            value = None
        if isinstance(value, float):
            return self.number(int(math.copysign(10**9, value)))
        if isinstance(value, arb) and value.is_finite() and 1e-99 < abs(value) < 1e99:
            value = rational(value)
        return self.number(value) if isinstance(value, fmpq | Fraction) else self._fresh()

    def _power(self, expr: Any) -> Any:
        fixed = not any(x.name in self.free for x in symbols_in(expr.exp))
        exponent = self.values(expr.exp) if fixed else None
        if not isinstance(exponent, fmpq) or max(abs(exponent.p), exponent.q) > _LARGEST_POWER:
            return self._fresh()
        base = self(expr.base)
        if exponent.q > 1:
            base, radicand = self._fresh(), base
            self.facts += [base >= 0, base ** int(exponent.q) == radicand]
        if exponent >= 0:
            return base ** int(exponent.p) if exponent else self.number(1)
        self.facts.append(base != 0)
        return 1 / base ** int(-exponent.p)

    def _root(self, root: Root) -> Any:
        x = self._fresh()
        low, high = root.interval
        self.facts += [reduce(lambda rest, c: rest * x + self(c), root.coefficients[::-1], 0) == 0]
        self.facts += [] if low.is_infinite else [x > self(low)]
        self.facts += [] if high.is_infinite else [x < self(high)]
        return x

    def _quantity(self, term: Unknown) -> Any:
        """The derived formula that suits the point."""
        quantity = self.model.by_name[term.name]
        try:
            point = self.witness.require(
                quantity, {k: self.values(x) for k, x in term.values.items()}
            )
        except (Singular, Undefined):
            return self._fresh()
        formula = quantity.formula(point) if quantity.formula else None
        if formula is None:
            return self._fresh()
        slots = zip(quantity.term.args[1:], term.args[1:], strict=True)
        return self(substitute(formula, {x: y for x, y in slots if x != y and x.is_Symbol}))

    def _by_cases(self, expr: Any) -> Any:
        if isinstance(expr, Abs):
            return z3.Abs(self(expr.args[0]))
        if isinstance(expr, Min | Max):
            least = isinstance(expr, Min)
            return reduce(lambda a, b: z3.If(a < b if least else a > b, a, b), map(self, expr.args))
        value = self._fresh()
        for piece, condition in reversed(expr.args) if isinstance(expr, Piecewise) else ():
            value = z3.If(self(condition), self(piece), value)
        return value


def _model(facts: list[Any], context: z3.Context) -> Any:
    solver = z3.Tactic("qfnra-nlsat", ctx=context).solver()
    solver.set(rlimit=_STEPS, ctrl_c=False)
    solver.add(*facts)
    deadline, answered = time.process_time() + _SECONDS, threading.Event()

    def watch() -> None:
        while not answered.wait(0.05):
            if time.process_time() > deadline:
                solver.interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        answer = solver.check()
    finally:
        answered.set()
        watcher.join()
    if answer == z3.unknown:
        raise Undecided
    return solver.model() if answer == z3.sat else None


def _value(found: Any) -> Any:
    if z3.is_rational_value(found):
        return found.as_fraction()
    with working_digits(_DIGITS):
        middle = fmpq(*found.approx(_DIGITS).as_fraction().as_integer_ratio())
        return arb(middle) + arb(0, 1) / 10 ** (_DIGITS - 1)


def propose(
    question: Question, conditions: Sequence[Basic], point: Point, free: Collection[str]
) -> Point | None:
    """A point that meets the conditions and differs from this one only in the `free` variables."""
    with working_digits(30):
        translation = _Translation(question, point, free)
        try:
            facts = [*map(translation, conditions), *translation.facts]
        except (Singular, Undefined):
            return None
    try:
        model = _model(facts, translation.context)
    except z3.Z3Exception:
        raise Undecided from None
    if model is None:
        return None
    found = point | {k: _value(model.eval(x, True)) for k, x in translation.free.items()}
    for name in free:
        value = rational(found[name])
        if question.free[name].integer and value != int(value):  # branch once on each side
            rest = [other for other in free if other != name]
            whole = (found | {name: k} for k in (math.ceil(value), math.floor(value)))
            return next(filter(None, (propose(question, conditions, p, rest) for p in whole)), None)
    return found
