"""Replacing terms by what they were shown to equal."""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any

from sympy import Basic, Derivative, Eq, Expr, Integral, S, Subs, Sum, Symbol, sqrt
from sympy.core.function import AppliedUndef

from symbolic.paths import Slope
from symbolic.proof.errors import Rejected
from symbolic.terms import Coefficient, Coordinate, Root, Unknown, rebuilt

#: An equation with one of these, or a square root, alone on its left is used to replace it.
_TERMS = (Symbol, Unknown, Root, Coefficient, Integral, Sum, Derivative, Subs, Slope, AppliedUndef)
_MOST_PASSES = 100


def is_sqrt(term: Basic) -> bool:
    return bool(term.is_Pow and term.exp == S.Half)


class Rules(dict[Expr, Expr]):
    """Terms and their replacements, with a memory of the work done. Never changed once made."""

    @cached_property
    def done(self) -> dict[Basic, Basic]:
        return {}

    @cached_property
    def compound(self) -> Rules:
        return _shared(tuple(item for item in self.items() if not item[0].is_Symbol))

    @cached_property
    def raw(self) -> Rules:
        return _shared(tuple(item for item in self.items() if not isinstance(item[0], Coordinate)))


@cache
def _shared(items: tuple[tuple[Expr, Expr], ...]) -> Rules:
    return Rules(items)


@cache
def rules_from(equations: tuple[Eq, ...]) -> Rules:
    """The latest equation for each term, leaving out those that would go in a circle."""
    rules = Rules()
    for left, right in (equation.args for equation in reversed(equations)):
        new = (isinstance(left, _TERMS) or is_sqrt(left)) and left not in rules
        if new and not replace(right, rules).has(left):
            rules = _shared((*rules.items(), (left, right)))
    return rules


def replace(expr: Basic, rules: Rules) -> Any:
    """Apply the rules until nothing changes. Symbols go last, since they sit inside the rest."""
    for _ in range(_MOST_PASSES):
        changed = _once(expr, rules.compound)
        if changed == expr:
            changed = _once(expr, rules)
        if changed == expr:
            return expr
        expr = changed
    raise Rejected(f"the equations rewrite {expr} without end")


def _once(expr: Basic, rules: Rules) -> Any:
    if not (rules and expr.args) or expr in rules:
        return rules.get(expr, expr)
    if expr not in rules.done:
        rules.done[expr] = _inside(expr, rules)
    return rules.done[expr]


def _inside(expr: Any, rules: Rules) -> Basic:
    if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2 and sqrt(expr.base) in rules:
        return rules[sqrt(expr.base)] ** (2 * expr.exp)
    if isinstance(expr, Integral | Sum | Subs | Derivative):
        rules = _shared(tuple(item for item in rules.items() if _applies(*item, expr, rules)))
    return rebuilt(expr, [_once(part, rules) for part in expr.args])


def _applies(term: Expr, value: Expr, binder: Any, rules: Rules) -> bool:
    """A fact about x says nothing of an x that is integrated over, and a hypothesis x == 1
    nothing of a derivative in x."""
    bound = set(binder.variables)
    if not bound & (term.free_symbols | value.free_symbols):
        return True
    pinned = set().union(*({x} | y.free_symbols for x, y in rules.items() if x.is_Symbol))
    return isinstance(binder, Derivative) and not term.is_Symbol and not bound & pinned
