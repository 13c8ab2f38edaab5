"""SymPy formulas as plain Python functions, built from closures: no text is evaluated.

Values are exact rationals wherever they can be, and otherwise balls at the precision in force.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from numeric_checks.chains import Number
from numeric_checks.errors import OutOfReach

Compiled = Callable[[Any], Any]  # from a state to a number or a truth value
Leaves = Mapping[sp.Basic, Compiled]

_MOST_EXACT_BITS = 20_000
_SIGNS = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_COMPARE = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


class NoValue(ArithmeticError):
    """A formula has no real value at this point. The message completes "it ..."."""


def constant(value: Any) -> Compiled:
    return lambda state: value


def accurately(function: Compiled, state: Any = None) -> Number:
    """A value with all the digits of the precision in force, whatever cancels on the way.

    One that cannot be told from 0 with thousands of bits to spare, such as sin(pi*n), is 0.
    """
    value = function(state)
    if type(value) is fmpq:
        return value
    wanted = ctx.prec
    for extra in (64, 512 + wanted, 4096 + 2 * wanted):
        with ctx.workprec(wanted + extra):
            value = function(state)
        if type(value) is fmpq or (value.is_finite() and value.rel_accuracy_bits() >= wanted):
            return fmpq(0) if value == 0 else value
    if value.is_finite() and value.contains(0) and value.rad() < arb(2) ** (-2048 - wanted):
        return fmpq(0)
    raise OutOfReach("a formula of the state is too large or too ill-conditioned to evaluate")


def sign(value: Number) -> int:
    """The sign of a result of `accurately`."""
    return (value > 0) - (value < 0)


def compile_formula(formula: sp.Basic, leaves: Leaves) -> Compiled:
    """A formula or a condition as a function of a state; `leaves` does the same for its symbols.

    >>> n = sp.Symbol("n")
    >>> f = compile_formula(sp.Min(n, 2) / 3, {n: fmpq})
    >>> f(1), f(5)
    (1/3, 2/3)
    """
    if formula in leaves:
        return leaves[formula]
    if formula.is_Rational:
        return constant(fmpq(int(formula.p), int(formula.q)))
    if formula in (sp.true, sp.false):
        return constant(bool(formula))
    if formula in (sp.pi, sp.E):
        return lambda state: arb.pi() if formula is sp.pi else arb.const_e()
    if formula.is_Relational:
        return _comparison(formula, leaves)
    if isinstance(formula, sp.Piecewise):
        return _piecewise([[compile_formula(x, leaves) for x in pair] for pair in formula.args])
    parts = [compile_formula(part, leaves) for part in formula.args]
    if formula.func in (sp.And, sp.Or):
        return _connective(parts, decisive=formula.func is sp.Or)
    if formula.func in _BINARY:
        return reduce(lambda f, g: _apply(_BINARY[formula.func], f, g), parts)
    if formula.func in _UNARY:
        function, (inner,) = _UNARY[formula.func], parts
        return lambda state: function(inner(state))
    return _no_value


def _no_value(state: Any) -> Number:
    raise NoValue("has no real value")


def _apply(function: Callable[[Any, Any], Any], f: Compiled, g: Compiled) -> Compiled:
    return lambda state: function(f(state), g(state))


def _comparison(relation: Any, leaves: Leaves) -> Compiled:
    signs, compare = _SIGNS[relation.rel_op], getattr(operator, _COMPARE[relation.rel_op])
    if relation.has(sp.oo, -sp.oo):
        ends = [1 if x is sp.oo else -1 if x is -sp.oo else 0 for x in relation.args]
        return constant(compare(*ends))
    left, right = (compile_formula(side, leaves) for side in relation.args)
    difference = _apply(operator.sub, left, right)

    def holds(state: Any) -> bool:
        x, y = left(state), right(state)
        if type(x) is fmpq and type(y) is fmpq:
            return compare(x, y)
        return sign(accurately(difference, state)) in signs

    return holds


def _connective(parts: list[Compiled], *, decisive: bool) -> Compiled:
    """SymPy reorders `n > 0 and 1/n < 1`, so a part with no value matters only if none decides."""

    def holds(state: Any) -> bool:
        failure = None
        for part in parts:
            try:
                if part(state) == decisive:
                    return decisive
            except NoValue as error:
                failure = error
        if failure:
            raise failure
        return not decisive

    return holds


def _piecewise(pieces: list[list[Compiled]]) -> Compiled:
    def value(state: Any) -> Number:
        for formula, condition in pieces:
            if condition(state):
                return formula(state)
        raise NoValue("meets no condition of its Piecewise")

    return value


def _power(base: Number, exponent: Number) -> Number:
    if base == 0:
        if exponent < 0:
            raise NoValue("divides by zero")
        return fmpq(int(exponent == 0))
    if isinstance(exponent, fmpq) and exponent.q == 1:
        if not isinstance(base, fmpq):
            return base**exponent
        if abs(base) == 1:
            return base ** int(exponent.p % 2)
        if base.height_bits() * abs(exponent.p) <= _MOST_EXACT_BITS or abs(exponent) <= 4:
            return base ** int(exponent.p)
    elif base < 0:
        raise NoValue("takes a root of a negative number")
    elif isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q <= 64:
        order = int(exponent.q)
        root = fmpq(base.p.root(order), base.q.root(order))
        if root**order == base:
            return _power(root, fmpq(exponent.p))
    return arb(base) ** exponent


def _log(x: Number) -> Number:
    if x <= 0:
        raise NoValue("takes the logarithm of a number that is not positive")
    return fmpq(0) if x == 1 else arb(x).log()


def _extreme(exact: Callable[[fmpq, fmpq], fmpq], of_balls: Callable[[arb, arb], arb]) -> Any:
    def choose(x: Any, y: Any) -> Number:
        return exact(x, y) if x <= y or x >= y else of_balls(arb(x), arb(y))

    return choose


_BINARY: dict[Any, Callable[[Any, Any], Any]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Pow: _power,
    sp.Min: _extreme(min, arb.min),
    sp.Max: _extreme(max, arb.max),
}
_UNARY: dict[Any, Callable[[Any], Any]] = {
    sp.Not: operator.not_,
    sp.Abs: abs,
    sp.log: _log,
    sp.exp: lambda x: fmpq(1) if x == 0 else arb(x).exp(),
    sp.sin: lambda x: fmpq(0) if x == 0 else arb(x).sin(),
    sp.cos: lambda x: fmpq(1) if x == 0 else arb(x).cos(),
}
