"""The value of a formula at a point: an exact rational if possible, else a ball that contains it.

Balls are flint's, at the precision in force. Quadrature, infinite sums and differences have
only an estimate of their error; an evaluation that used one is marked as not `certified`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from flint import arb, ctx, fmpq
from sympy import Basic, Derivative, Expr, Float, Integral, Piecewise, S, Subs, Sum
from sympy.core.relational import Relational

from symbolic.enclosures import Number, Singular, root_between, series_coefficient
from symbolic.paths import Path, Slope, eps
from symbolic.terms import Coefficient, Defined, Label, Root, Unknown, unfold

Resolver = Callable[[Unknown, dict[str, Any]], Number]

_CONSTANTS = {S.Pi: arb.pi, S.Exp1: arb.const_e, S.EulerGamma: arb.const_euler}
_FUNCTIONS: dict[str, Callable[..., arb]] = {
    name: getattr(arb, name)
    for name in ["exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "erf", "erfc", "gamma"]
} | {"Ei": arb.ei, "expint": lambda n, x: x.expint(n), "lowergamma": lambda a, x: x.gamma_lower(a)}
_EXACT_AT = {("exp", 0): 1, ("log", 1): 0, ("sin", 0): 0, ("cos", 0): 1, ("erf", 0): 0}
_MOST_EXACT_BITS = 100_000
_MOST_TERMS = 100_000


def exact(value: Any) -> Any:
    """A point's value as arithmetic needs it. What is not a number is left alone."""
    if isinstance(value, Fraction | int):
        return fmpq(value.numerator, value.denominator)
    return value


def power(base: Number, exponent: Number) -> Number:
    """base^exponent over the reals, with 0^0 = 1."""
    whole = isinstance(exponent, fmpq) and exponent.q == 1
    if isinstance(base, fmpq):
        if base == 0 and not exponent >= 0:
            raise Singular("a division by zero")
        if base == 0 or base == 1:
            return fmpq(1) if exponent == 0 else base
        if base < 0 and not whole:
            raise Singular("a fractional power of a negative number")
        if isinstance(exponent, fmpq) and abs(exponent.p) * base.height_bits() < _MOST_EXACT_BITS:
            if whole:
                return base ** int(exponent.p)
            if exponent.q < 100:
                near = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
                if near ** int(exponent.q) == base:
                    return near ** int(exponent.p)
    elif base < 0 and not whole:
        raise Singular("a fractional power of a negative number")
    if not (whole and isinstance(exponent, fmpq)):
        return arb(base) ** exponent
    if 0 <= exponent <= 64 and arb(base).contains(0):
        return math.prod([base] * int(exponent.p), start=fmpq(1))
    return arb(base) ** exponent.p


class Evaluator:
    """Evaluates expressions at one point. `resolve` gives the values of unknowns."""

    def __init__(self, point: Mapping[str, Any], resolve: Resolver | None = None) -> None:
        self.point = {name: exact(value) for name, value in point.items()}
        self.resolve = resolve
        self.certified = True
        self._known: dict[Basic, Any] = {}

    def __call__(self, expr: Basic) -> Any:
        if expr not in self._known:
            self._known[expr] = self._value(expr)
        return self._known[expr]

    def at(self, expr: Basic, **values: Any) -> Any:
        """The value at a point that differs from this one in `values`."""
        inner = Evaluator(self.point | values, self.resolve)
        try:
            return inner(expr)
        finally:
            self.certified &= inner.certified

    def along(self, expr: Basic, path: Path, to: fmpq) -> Any:
        """The value at the place eps = `to` of a path."""
        moved = {symbol.name: self.at(x, eps=to) for symbol, x in path.moves.items()}
        return self.at(expr, eps=to, **moved)

    def _value(self, expr: Any) -> Any:
        if expr.is_Symbol:
            return self(expr.definition) if isinstance(expr, Defined) else self.point[expr.name]
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr.is_Add:
            return reduce(operator.add, map(self._number, expr.args))
        if expr.is_Mul:
            parts = list(map(self._number, expr.args))
            zero = any(x == 0 for x in parts) and all(arb(x).is_finite() for x in parts)
            return fmpq(0) if zero else reduce(operator.mul, parts)
        if expr.is_Pow:
            return power(self._number(expr.base), self._number(expr.exp))
        if isinstance(expr, Root):
            return root_between([self(c) for c in expr.coefficients], *map(self, expr.interval))
        if isinstance(expr, Unknown):
            if self.resolve is None:
                raise KeyError(expr.name)
            return self.resolve(expr, {slot: self(x) for slot, x in expr.values.items()})
        if isinstance(expr, Coefficient):
            top, bottom, _, zeros = ([self(c) for c in x.args] for x in expr.args)
            return series_coefficient(top, bottom, _whole(self(expr.args[2]), least=0), zeros)
        if isinstance(expr, Piecewise):
            for value, condition in expr.args:
                if (holds := self.truth(condition)) is not False:
                    return self(value) if holds else arb.nan()
            raise Singular("no case of a Piecewise applies")
        if isinstance(expr, Sum | Integral | Slope | Derivative | Subs):
            return self._calculus(expr)
        if isinstance(expr, Label):
            return expr.name
        return self._function(expr) if expr.args else self._constant(expr)

    def _number(self, expr: Expr) -> Number:
        value = self(expr)
        if not isinstance(value, fmpq | arb):
            raise Singular(f"{expr} is not a finite number here")
        return value

    def _constant(self, expr: Expr) -> Any:
        if expr in _CONSTANTS:
            return _CONSTANTS[expr]()
        if expr in (S.Infinity, S.NegativeInfinity):
            return float(expr)
        if expr.is_Float:
            return self(sympy.Rational(expr))
        raise Singular(f"{expr} is not a real number")

    def _function(self, expr: Expr) -> Number:
        name, values = type(expr).__name__, list(map(self, expr.args))
        x = values[0]
        if name in ("Min", "Max"):
            smaller = name == "Min"
            for a in values:
                if all(a is b or _at_most(*((a, b) if smaller else (b, a))) for b in values):
                    return a
            return reduce(arb.min if smaller else arb.max, map(arb, values))
        if name in ("Abs", "re"):
            return abs(x) if name == "Abs" else x
        if name in ("floor", "ceiling"):
            whole = x.floor() if name == "floor" else x.ceil()
            single = whole.unique_fmpz() if isinstance(whole, arb) else whole
            return whole if single is None else fmpq(single)
        if all(isinstance(a, fmpq) for a in values):
            if name in ("factorial", "binomial", "harmonic", "KroneckerDelta"):
                return self(expr.func(*(sympy.Rational(int(a.p), int(a.q)) for a in values)))
            if x.q == 1 and (name, int(x.p)) in _EXACT_AT:
                return fmpq(_EXACT_AT[name, int(x.p)])
        if name == "log" and x <= 0:
            raise Singular("the logarithm of a number that is not positive")
        if name not in _FUNCTIONS:
            raise NotImplementedError(f"no ball arithmetic for {name}")
        return _FUNCTIONS[name](*map(arb, values))

    def _calculus(self, expr: Any) -> Number:
        from symbolic import estimates

        if isinstance(expr, Subs):
            values = {x.name: self(v) for x, v in zip(expr.variables, expr.point, strict=True)}
            return self.at(expr.expr, **values)
        if isinstance(expr, Derivative) and not expr.has(Unknown):
            return self(unfold(expr).doit())
        if isinstance(expr, Slope):
            if not expr.has(Unknown):
                return self.at(unfold(expr.path.move(expr.expr)).diff(eps), eps=1)
            self.certified = False
            return estimates.derivative(lambda x: self.along(expr.expr, expr.path, x), fmpq(1), 1)
        if isinstance(expr, Derivative):
            *earlier, (x, order) = expr.variable_count
            inner = Derivative(expr.expr, *earlier) if earlier else expr.expr
            self.certified = False
            return estimates.derivative(
                lambda v: self.at(inner, **{x.name: v}), self(x), int(order)
            )
        *inside, (x, low, high) = expr.limits
        inner = expr.func(expr.function, *inside) if inside else expr.function
        low, high = self(low), self(high)

        def term(value: Any) -> Number:
            return self.at(inner, **{x.name: value})

        if isinstance(expr, Sum) and not isinstance(high, float):
            return sum(map(term, range(_whole(low), _whole(high) + 1)), start=fmpq(0))
        self.certified = False
        if isinstance(expr, Sum):
            return estimates.geometric_sum(term, _whole(low), _MOST_TERMS)
        return estimates.integral(term, low, high)

    def truth(self, statement: Any) -> bool | None:
        """Whether a condition holds, or None if the balls do not tell."""
        if isinstance(statement, Relational):
            return compare(self(statement.lhs), statement.rel_op, self(statement.rhs))
        if not statement.args:
            return bool(statement)
        return combine(statement, self.truth)


def _whole(index: Any, least: float = -math.inf) -> int:
    if not (isinstance(index, fmpq) and index.q == 1 and int(index.p) >= least):
        raise Singular(f"{index} cannot be an index")
    return int(index.p)


def _at_most(a: Any, b: Any) -> bool:
    return compare(a, "<=", b) is True


def compare(left: Any, relation: str, right: Any) -> bool | None:
    """Whether the relation holds, or None if the balls overlap."""
    if isinstance(left, float) or isinstance(right, float):  # one side is infinite
        gap: Any = (left > right) - (left < right) if type(left) is type(right) else None
        gap = gap if gap is not None else left if isinstance(left, float) else -right
    elif isinstance(left, fmpq | arb) and isinstance(right, fmpq | arb):
        gap = left - right
    else:  # choices, vectors and the like are only ever equal or not
        return (left == right) == (relation == "==") if relation in ("==", "!=") else None
    if not (gap < 0 or gap > 0 or gap == 0):
        return None
    return ("<" if gap < 0 else ">" if gap > 0 else "=") in relation.replace("!=", "<>")


def combine(statement: Any, truth: Callable[[Any], bool | None]) -> bool | None:
    """Three-valued logic. Later parts are not looked at once the answer is known."""
    kind = type(statement).__name__
    if kind in ("And", "Or", "Implies"):
        decisive, answers = kind != "And", []
        for i, part in enumerate(statement.args):
            answer = truth(part)
            if kind == "Implies" and i == 0 and answer is not None:
                answer = not answer
            if answer is decisive:
                return decisive
            answers.append(answer)
        return None if None in answers else not decisive
    answers = [truth(part) for part in statement.args]
    if None in answers:
        return None
    if kind not in ("Not", "Equivalent"):
        raise NotImplementedError(f"cannot evaluate {kind}")
    return not answers[0] if kind == "Not" else len(set(answers)) == 1


def as_float(expr: Expr, bits: int) -> Expr | None:
    """What SymPy's `evalf` needs of a term without free symbols."""
    if expr.free_symbols:
        return None
    for extra in (64, 512, 4096, 32768):
        with ctx.workprec(bits + extra):
            ball = arb(Evaluator({})(expr))
        if ball.is_exact() or ball.rel_accuracy_bits() > bits:
            mantissa, exponent = ball.mid().man_exp()
            return Float((int(mantissa < 0), abs(int(mantissa)), int(exponent)), precision=bits)
    return None
