"""The hypotheses of a proof. Each must hold at every point that the statement is about."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import Any

from sympy import Basic, Eq, Lt, Ne, S, Symbol, Tuple, log
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from queueproof.reports.numbers import typed
from queueproof.verifying.question import Question, always_evaluated, as_term, moved
from queueproof.verifying.variables import Variable, is_number
from symbolic.terms import Unknown, substitute, symbols_in, unfold

_DRAWS = 10


@dataclass(frozen=True)
class Case:
    """The statement for one value of each choice, and with each bound either finite or `inf`."""

    label: list[str]
    that: Boolean
    given: list[Boolean]


def _is_finite(expr: Basic) -> bool:
    """Whether `inf` stands nowhere but in the slots of quantities."""
    if isinstance(expr, Unknown):
        return True
    return expr not in (S.Infinity, S.NegativeInfinity, S.NaN, S.ComplexInfinity) and all(
        map(_is_finite, expr.args)
    )


def put(condition: Any, values: Mapping[Symbol, Basic]) -> Any:
    """A condition at other values, with its comparisons to `inf` settled. None if it then has no
    meaning over the reals."""
    if isinstance(condition, Relational):
        try:
            sides = [substitute(side, values) for side in condition.args]
            settle = any(side in (S.Infinity, S.NegativeInfinity) for side in sides)
            found = condition.func(*sides, evaluate=settle and Tuple(*sides).has(S.Infinity))
        except (TypeError, ValueError, ArithmeticError):
            return None
        return found if _is_finite(found) else None
    parts = [put(part, values) for part in condition.args]
    return (
        None
        if any(part is None for part in parts)
        else condition.func(*parts)
        if parts
        else condition
    )


def _existence(question: Question) -> Iterator[Any]:
    """That the quantities exist, and that the user's formulas divide by no zero."""
    model = question.model
    for term in question.needed_terms:
        quantity = model.by_name[term.name]
        slots = zip(quantity.term.args[1:], term.args[1:], strict=True)
        values = {x: y for x, y in slots if x != y and x.is_Symbol}
        yield from (put(x, values) for x in quantity.domain)
        if moved(term).keys() & model.inputs().keys():
            own = {x: y for x, y in values.items() if x.name in model.inputs()}
            yield from (put(x, own) for x in model.hypotheses)
        for slot, value in term.values.items():
            if value.free_symbols:
                yield from Variable([model.inputs(quantity)[slot]]).bounds(value)
    for part in always_evaluated(question.parts):
        divides = part.is_Pow and part.exp.is_Rational and part.exp < 0
        if divides or isinstance(part, log):
            yield Ne(part.args[0], 0)


def _fixed_values(question: Question) -> Iterator[Boolean]:
    for name, value in question.fixed.items():
        if name in question.mentioned and isinstance(value, tuple):
            value = value[0]
        if is_number(value):
            yield Eq(question.symbols[name], as_term(value), evaluate=False)
    for quantity in question.model.quantities:  # definitions, such as the mean of a batch law
        slots = quantity.term.label.slots
        if quantity.formula and not quantity.oracle and set(slots) <= question.fixed.keys():
            value = quantity.formula({slot: question.fixed[slot] for slot in slots})
            if value is not None and value.is_Rational:
                yield Eq(quantity.term, value, evaluate=False)


def _alternatives(question: Question, name: str) -> list[Any]:
    """The values of a variable that are no real numbers. None stands for all the others."""
    variable = question.variables[name]
    if name in question.fixed:
        value = question.fixed[name]
        return [value if value in (*variable.choices, math.inf) else None]
    return [*variable.choices] or [None, *[math.inf] * variable.infinite]


def cases(question: Question) -> Iterator[Case | None]:
    """Together they cover the statement. None is one that cannot be put in symbols."""
    signs = (b for name, x in question.variables.items() for b in x.bounds(question.symbols[name]))
    conditions = [
        *question.model.hypotheses,
        *signs,
        *_existence(question),
        *question.given,
        *_fixed_values(question),
    ]
    names = list(question.variables)
    for chosen in product(*(_alternatives(question, name) for name in names)):
        special = {name: x for name, x in zip(names, chosen, strict=True) if x is not None}
        values: dict[Symbol, Any] = {question.symbols[k]: as_term(x) for k, x in special.items()}
        given = [put(x, values) for x in conditions if x is not None]
        if S.false in given:
            continue
        bounded = [k for k in names if question.variables[k].infinite and k not in special]
        given += [Lt(question.symbols[k], S.Infinity, evaluate=False) for k in bounded]
        label = [f"{k} == {typed(x)}" for k, x in special.items() if k not in question.fixed]
        label += [f"{k} < inf" for k in bounded if k not in question.fixed]
        that = put(question.that, values)
        kept = [x for x in dict.fromkeys(given) if x is not None and unfold(x) is not S.true]
        yield None if that is None else Case(label, that, kept)


def not_always_numbers(question: Question) -> set[str]:
    """Variables such as a rate that may be a formula. A proof that computes with one of them
    covers only its constant values."""
    rng = Random(0)
    draws = [regime(rng) for regime in question.model.regimes.values() for _ in range(_DRAWS)]

    def values(name: str, variable: Variable) -> list[Any]:
        if name in question.fixed:
            return [question.fixed[name]]
        drawn = (x[name] for x in draws if name in x)
        return [variable.example, *variable.in_time, *drawn] if variable.numeric else [()]

    return {
        name
        for name, variable in question.variables.items()
        if not variable.choices
        if not all(is_number(x) or x == math.inf for x in values(name, variable))
    }


def may_vary_in_time(question: Question) -> set[str]:
    """The rates that may be formulas, while the model's hypotheses take them for numbers."""
    assumed = {x.name for x in symbols_in(Tuple(*question.model.hypotheses))}
    names = (not_always_numbers(question) - question.mentioned) & assumed
    return {name for name in names if question.variables[name].in_time}
