"""A formula compiled once into a straight line of operations on balls.

This is the quick way to a value, not the general one: nothing stays rational, so a true zero or
a pole gives only a ball with no digits. `symbolic.balls` is there for those, and for the terms
that do not compile.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any

from flint import arb
from sympy import Basic, Expr, Piecewise, S
from sympy.core.relational import Relational

from symbolic.balls import compare
from symbolic.newton import only_root
from symbolic.terms import Defined, Root, Unknown

#: The value of an unknown, from its name and the exact values in its slots.
Resolver = Callable[[str, tuple[Any, ...]], Any]

_UNARY = {"Abs": abs} | {
    name: getattr(arb, name)
    for name in ["exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "erf", "erfc", "gamma"]
}
_POINT, _RESOLVER, _REGISTERS = range(3)  # what the first three registers hold


class _Uncompilable(Exception):
    pass


class Program:
    """Registers with their first values, and steps that each fill one from two others.

    >>> from sympy import Symbol, sqrt
    >>> x = Symbol("x")
    >>> print(Program(sqrt(1 + x) / (1 - x))({"x": Fraction(9, 16)}).str(5, radius=False))
    2.8571
    """

    def __init__(self, formula: Expr) -> None:
        self._registers: list[Any] = [None] * 3
        self._steps: list[tuple[int, Callable[[Any, Any], Any], int, int]] = []
        self._places: dict[Any, int] = {}
        self._result = self._place(formula)

    def __call__(self, point: Mapping[str, Any], resolve: Resolver | None = None) -> arb:
        """A ball that contains the value, at the precision in force."""
        r = self._registers.copy()
        r[:3] = point, resolve, r
        for target, operation, left, right in self._steps:
            r[target] = operation(r[left], r[right])
        r[_REGISTERS] = None  # or only the garbage collector could free them
        return r[self._result]

    def _constant(self, value: Any) -> int:
        self._registers.append(value)
        return len(self._registers) - 1

    def _step(self, operation: Callable[[Any, Any], Any], left: int, right: int) -> int:
        key = operation, left, right
        if key not in self._places:
            self._places[key] = self._constant(None)
            self._steps.append((self._places[key], *key))
        return self._places[key]

    def _call(self, function: Callable[..., Any], *arguments: Basic) -> int:
        """A step with any number of operands."""
        places = list(map(self._place, arguments))
        return self._step(lambda r, _: function(*[r[i] for i in places]), _REGISTERS, _REGISTERS)

    def _fold(self, operation: Callable[[Any, Any], Any], places: list[int]) -> int:
        return reduce(partial(self._step, operation), places)

    def _place(self, expr: Basic) -> int:
        if expr not in self._places:
            self._places[expr] = self._compile(expr)
        return self._places[expr]

    def _compile(self, expr: Any) -> int:
        name = type(expr).__name__
        if isinstance(expr, Defined):
            return self._place(expr.definition)
        if expr.is_Symbol:
            return self._step(_loaded, _POINT, self._constant(expr.name))
        if expr.is_Integer:
            return self._constant(arb(expr.p))
        if expr.is_Rational:
            return self._step(operator.truediv, *map(self._place, expr.as_numer_denom()))
        if expr.is_Add:
            return self._sum(expr.args)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self._product(expr.args if expr.is_Mul else (expr,))
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        if isinstance(expr, Root):
            return self._root(expr)
        if isinstance(expr, Unknown):
            return self._unknown(expr)
        if isinstance(expr, Piecewise):
            return self._call(_first_case, *(part for case in expr.args for part in case))
        if isinstance(expr, Relational):
            return self._call(lambda a, b: compare(a, expr.rel_op, b), *expr.args)
        if expr is S.true:
            return self._constant(True)
        if expr in (S.Pi, S.Exp1):
            return self._call(arb.pi if expr is S.Pi else arb.const_e)
        if name in ("Min", "Max"):
            return self._fold(getattr(arb, name.lower()), list(map(self._place, expr.args)))
        if name in _UNARY:
            return self._call(partial(_of_finite, _UNARY[name]), *expr.args)
        raise _Uncompilable

    def _sum(self, terms: tuple[Expr, ...]) -> int:
        added, taken = [], []
        for term in terms:
            if term.is_Mul and term.args[0] is S.NegativeOne:
                taken.append(self._product(term.args[1:]))
            else:
                added.append(self._place(term))
        total = self._fold(operator.add, added or [self._place(S.Zero)])
        return self._fold(operator.sub, [total, *taken])

    def _product(self, factors: tuple[Expr, ...]) -> int:
        above, below = [], []
        for x in factors:
            if x.is_Pow and x.exp.is_Rational and x.exp < 0:
                below.append(self._power(x.base, -x.exp))
            else:
                above.append(self._place(x))
        top = self._fold(operator.mul, above or [self._place(S.One)])
        return self._step(operator.truediv, top, self._fold(operator.mul, below)) if below else top

    def _power(self, base: Expr, exponent: Expr) -> int:
        if exponent in (1, 2, 3):
            return self._fold(operator.mul, [self._place(base)] * int(exponent))
        if exponent is S.Half:
            return self._call(arb.sqrt, base)
        return self._call(partial(_of_finite, operator.pow), base, exponent)

    def _root(self, root: Root) -> int:
        for end, value in ((S.Infinity, arb.pos_inf()), (S.NegativeInfinity, arb.neg_inf())):
            if end in root.interval:
                self._places.setdefault(end, self._constant(value))
        return self._call(only_root, *root.interval, *root.coefficients)

    def _unknown(self, term: Unknown) -> int:
        if not all(x.is_Symbol and not isinstance(x, Defined) for x in term.args[1:]):
            raise _Uncompilable
        name, slots = term.name, [x.name for x in term.args[1:]]

        def value(point: Mapping[str, Any], resolve: Resolver) -> arb:
            return arb(resolve(name, tuple(map(point.__getitem__, slots))))

        return self._step(value, _POINT, _RESOLVER)


def _loaded(point: Mapping[str, Any], name: str) -> arb:
    value = point[name]
    if type(value) not in (Fraction, int):
        return arb.nan()
    top, bottom = value.as_integer_ratio()
    return arb(top) if bottom == 1 else arb(top) / bottom


def _of_finite(function: Callable[..., arb], *values: arb) -> arb:
    """Flint would give a value to sin(1/0) and to (1/0)^0."""
    return function(*values) if all(map(arb.is_finite, values)) else arb.nan()


def _first_case(*cases: Any) -> arb:
    for value, holds in zip(cases[::2], cases[1::2], strict=True):
        if holds is not False:
            return value if holds is True else arb.nan()
    return arb.nan()


@lru_cache(maxsize=256)
def compiled(formula: Expr) -> Program | None:
    """The program of a formula, or None if it has a sum, an integral or the like."""
    try:
        return Program(formula)
    except _Uncompilable:
        return None
