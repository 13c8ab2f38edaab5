"""From a parse tree to SymPy, with a check at each node that it is a real, finite formula."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from queueproof.errors import InputError
from queueproof.inputs.formulas import limits
from queueproof.inputs.formulas.grammar import Node, edge, kind, position
from queueproof.inputs.formulas.refusal import Refusal
from queueproof.inputs.formulas.vocabulary import (
    CONSTANTS,
    FUNCTIONS,
    STATIONARY,
    Expectation,
    Probability,
    Stationary,
    Vocabulary,
)
from queueproof.inputs.numbers import read_number

_RELATIONS = {
    "==": sp.Eq,
    "=": sp.Eq,
    "!=": sp.Ne,
    "<": sp.Lt,
    "<=": sp.Le,
    ">": sp.Gt,
    ">=": sp.Ge,
}


def unwrapped(node: Node) -> Node:
    """A node without the brackets that merely enclose it."""
    while kind(node) == "group" and node.children[0] != "|":
        node = node.children[1]
    return node


def _items(node: Node) -> list[Node]:
    node = unwrapped(node)
    return node.children[::2] if kind(node) == "items" else [node]


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    limits.check_power(base, exponent)
    if base == 0 and exponent.is_negative:
        raise InputError("this divides by zero")
    if exponent.is_Rational and exponent.q > 1 and base.is_negative:
        raise InputError("this takes a root of a negative number")
    return base**exponent


def _lazily(function: Any, *arguments: sp.Expr) -> sp.Expr:
    """SymPy's own simplifying of min, max and abs takes time exponential in their nesting."""
    return function(*arguments, evaluate=all(x.is_Rational for x in arguments))


def _cases(*pieces: tuple[sp.Expr, Boolean]) -> sp.Expr:
    """A Piecewise as typed, but for comparisons of plain numbers, on which SymPy later trips."""
    kept = []
    for value, condition in pieces:
        plain = (x for x in condition.atoms(Relational) if x.lhs.is_Number and x.rhs.is_Number)
        condition = condition.xreplace({x: x.func(*x.args) for x in plain})
        if condition is not sp.false:
            kept.append((value, condition))
    return sp.Piecewise(*kept, evaluate=False) if kept else sp.nan


class Builder:
    """Builds the formulas and conditions of one text."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._in_stationary = False
        self._raised_to = sp.S.One  # the product of the exponents round the node in hand

    def formula(self, node: Node) -> sp.Expr:
        """The real formula that a node stands for."""
        node = unwrapped(node)
        build: Callable[[Node], sp.Expr] | None = getattr(self, f"_{kind(node).lower()}", None)
        if build is None:
            raise _not_a_formula(node)
        try:
            value = build(node)
            limits.check_size(value)
        except InputError as error:
            raise Refusal(str(error), position(node)) from None
        except TypeError:  # SymPy's answer to an inequality between numbers that are not real
            value = sp.nan
        if value.has(sp.zoo, sp.nan, sp.I):
            raise Refusal("this has no real value", position(node))
        return value

    def condition(self, node: Node) -> Boolean:
        """The condition that a node stands for. Its comparisons are left unevaluated."""
        node = unwrapped(node)
        if kind(node) == "comparison":
            parts = self.comparisons(node)
        elif kind(node) in ("any", "all"):
            parts = [self.condition(part) for part in node.children[::2]]
        elif kind(node) == "negation":
            inner = self.condition(node.children[1])
            return inner.negated if inner.is_Relational else sp.Not(inner)
        elif kind(node) == "NAME" and isinstance(CONSTANTS.get(node.value), Boolean):
            return CONSTANTS[node.value]
        else:
            self.formula(node)
            raise Refusal("a condition such as n > 0 is expected, not a formula", position(node))
        return (sp.Or if kind(node) == "any" else sp.And)(*parts)

    def comparisons(self, node: Node) -> list[Relational]:
        """The links of a chain such as `0 < x <= 1`, unevaluated."""
        signs = node.children[1::2]
        if len(signs) > 1 and "!=" in signs:
            raise Refusal("ambiguous: != cannot be chained; use 'and'", position(signs[1]))
        sides = [self._perhaps_infinite(side) for side in node.children[::2]]
        return [
            _RELATIONS[sign.value](left, right, evaluate=False)
            for sign, left, right in zip(signs, sides, sides[1:], strict=False)
        ]

    def _perhaps_infinite(self, node: Node) -> sp.Expr:
        node = unwrapped(node)
        if kind(node) == "signed" and kind(node.children[1]) == "NAME":
            sign, name = node.children
            return self._perhaps_infinite(name) * (-1 if sign == "-" else 1)
        if kind(node) == "NAME" and node.value in ("inf", "oo"):
            return sp.oo
        return self.formula(node)

    def _number(self, token: Node) -> sp.Expr:
        return sp.Rational(*read_number(token.value, "a number").as_integer_ratio())

    def _name(self, token: Node) -> sp.Expr:
        name, vocabulary = token.value, self._vocabulary
        if name in vocabulary.state:
            if not self._in_stationary:
                raise InputError(f"{name} is a state variable; use it inside E, Var or P")
            return vocabulary.state[name]
        if name in vocabulary.names:
            return sp.S.One * vocabulary.names[name]
        if name in vocabulary.quantities:
            return vocabulary.quantities[name].build({})
        if CONSTANTS[name] is sp.oo:
            raise InputError("inf can only be compared with, or be the value of an argument")
        if isinstance(CONSTANTS[name], Boolean):
            raise _not_a_formula(token)
        return CONSTANTS[name]

    def _quantity(self, node: Node) -> sp.Expr:
        name, _, *inside, _ = node.children
        given: dict[str, Any] = {}
        for key, value in zip(inside[::3], inside[1::3], strict=True):
            if key.value in given:
                raise Refusal(f"{key} is given twice", position(key))
            is_choice = kind(value) == "CHOICE"
            given[key.value] = value.value if is_choice else self._perhaps_infinite(value)
        return self._vocabulary.quantities[name.value].build(given)

    def _sum(self, node: Node) -> sp.Expr:
        terms = [self.formula(node.children[0])]
        for sign, term in zip(node.children[1::2], node.children[2::2], strict=True):
            terms.append(self.formula(term) if sign == "+" else self._product(term, -1))
        limits.check_sum(terms)
        return sp.Add(*terms)

    def _product(self, node: Node, sign: int = 1) -> sp.Expr:
        # One flat product, because SymPy would multiply out the 2*(a + b) of c/(2*(a + b)).
        factors = [sp.Integer(sign), *self._factors(node, 1)]
        limits.check_product(factors)
        return sp.Mul(*factors)

    _signed = _fraction = _product

    def _factors(self, node: Node, exponent: int) -> list[sp.Expr]:
        node = unwrapped(node)
        if kind(node) == "signed":
            sign, rest = node.children
            return [sp.Integer(-1 if sign == "-" else 1), *self._factors(rest, exponent)]
        if kind(node) == "fraction":
            _, top, bottom = node.children
            return self._factors(top, exponent) + self._divisor(bottom, exponent)
        if kind(node) != "product":
            factor = self.formula(node)
            if exponent == -1 and factor == 0:
                raise Refusal("this divides by zero", position(node))
            return [factor**exponent]
        factors, divide = [], False
        for child in node.children:
            if kind(child) not in ("TIMES", "OVER"):
                factors += (self._divisor if divide else self._factors)(child, exponent)
            divide = kind(child) == "OVER"
        return factors

    def _divisor(self, node: Node, exponent: int) -> list[sp.Expr]:
        factors = self._factors(node, -exponent)
        if 0 in factors:  # as in 1/(1/0)
            raise Refusal("this divides by zero", position(node))
        return factors

    def _power(self, node: Node) -> sp.Expr:
        # The exponent comes first, so that nested powers are refused before any of them is built.
        outer, self._raised_to = self._raised_to, sp.S.One
        exponent = self.formula(node.children[2])
        self._raised_to = outer * (abs(exponent) if exponent.is_Rational else 1)
        if self._raised_to > limits.LARGEST_POWER:
            raise InputError(f"exponents go up to {limits.LARGEST_POWER} in size, all told")
        base = self.formula(node.children[0])
        self._raised_to = outer
        return _power(base, exponent)

    def _root(self, node: Node) -> sp.Expr:
        order = self.formula(node.children[1])
        return _power(self.formula(node.children[2]), _power(order, sp.S.NegativeOne))

    def _group(self, node: Node) -> sp.Expr:
        return _lazily(sp.Abs, self.formula(node.children[1]))

    def _function(self, node: Node) -> sp.Expr:
        typed, inside = node.children
        if typed.value in STATIONARY:
            return self._stationary(STATIONARY[typed.value], unwrapped(inside))
        name, items = FUNCTIONS.get(typed.value, "sqrt"), _items(inside)
        if len(items) > limits.MOST_ARGUMENTS:
            raise InputError(f"{name} takes {limits.MOST_ARGUMENTS} arguments at most")
        if name == "Piecewise":
            return self._piecewise(inside)
        if name in ("min", "max"):
            if len(items) < 2:
                raise InputError(f"{name} takes two or more arguments")
            return _lazily(sp.Min if name == "min" else sp.Max, *map(self.formula, items))
        if len(items) > 1:
            raise InputError(f"{name} takes one argument (decimals are written with a point)")
        x = self.formula(items[0])
        if name in ("sqrt", "exp"):
            return _power(x, sp.S.Half) if name == "sqrt" else _power(sp.E, x)
        if name == "log" and x.is_Rational and max(abs(x.p), x.q) > 10**400:
            return sp.log(x, evaluate=False) if x > 0 else sp.nan  # SymPy would try to factor it
        return _lazily(sp.Abs, x) if name == "abs" else getattr(sp, name)(x)

    def _piecewise(self, inside: Node) -> sp.Expr:
        single = kind(inside) == "group" and kind(inside.children[1]) == "group"
        pieces = []
        for piece in [inside] if single else _items(inside):
            pair = _items(piece)
            if len(pair) != 2:
                raise Refusal("Piecewise takes pairs (value, condition)", position(piece))
            value, condition = self.formula(pair[0]), self.condition(pair[1])
            if condition.has(sp.Piecewise):
                raise Refusal("a condition of Piecewise cannot hold another", position(pair[1]))
            pieces.append((value, condition))
        return _cases(*pieces)

    def _stationary(self, quantity: type[Stationary], inside: Node) -> sp.Expr:
        if self._in_stationary:
            raise InputError("E, Var and P cannot be nested")
        self._in_stationary = True
        subject, *rest = inside.children[::2] if kind(inside) == "given" else [inside]
        x = self.conditions(subject) if quantity is Probability else self.formula(subject)
        given = self.conditions(rest[0]) if rest else None
        self._in_stationary = False
        if any(part is not None and part.has(Stationary) for part in (x, given)):
            raise InputError("E, Var and P cannot be nested")
        if given is None:
            return quantity(x)
        if quantity is Probability:
            return Probability(sp.And(x, given)) / Probability(given)
        if given.has(sp.Piecewise):
            raise InputError("the condition after | cannot hold a Piecewise")

        def mean(y: sp.Expr) -> sp.Expr:
            restricted = _cases((y, given), (sp.S.Zero, sp.true))
            return Expectation(restricted) / Probability(given)

        return mean(x) if quantity is Expectation else mean(_power(x, sp.S(2))) - mean(x) ** 2

    def conditions(self, node: Node) -> Boolean:
        """A condition in which commas mean 'and', as in `n == 0, on == 1`."""
        _refuse_decimal_comma(unwrapped(node))
        parts = [self.condition(item) for item in _items(node)]
        return parts[0] if len(parts) == 1 else sp.And(*parts)


def _refuse_decimal_comma(node: Node) -> None:
    if kind(node) != "items":
        return
    children = node.children
    for left, comma, right in zip(children[::2], children[1::2], children[2::2], strict=False):
        before, after = edge(left, -1), edge(right)
        if before.type == after.type == "NUMBER" and before.end_pos == position(after) - 1:
            cause = "for a decimal comma write a point, and leave out thousands separators"
            raise Refusal(cause, position(comma))


def _not_a_formula(node: Node) -> Refusal:
    _refuse_decimal_comma(node)
    if kind(node) in ("items", "given"):
        return Refusal(f"'{node.children[1]}' is out of place", position(node.children[1]))
    return Refusal(
        "a formula is expected, not a condition (Piecewise((1, condition), (0, True)) is one)",
        position(node),
    )
