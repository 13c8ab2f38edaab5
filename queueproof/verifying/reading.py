"""From what the user typed to a `Question`, and back to an echo of it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sympy import Basic, Dummy, Expr, Tuple

from queueproof.checking.model import Model, Point, Quantity
from queueproof.errors import InputError
from queueproof.inputs.formulas import (
    Signature,
    Vocabulary,
    plain_text,
    read_condition,
    read_definition,
    read_statement,
)
from queueproof.inputs.names import find_name
from queueproof.reports.numbers import typed
from queueproof.verifying.question import Question, as_term, names_in
from queueproof.verifying.variables import Variable, arguments, parameters, symbols
from symbolic.terms import Label, Unknown
from symbolic.typeset import defining_statements, latex

MOST_CONDITIONS = 100
_ASSIGNMENT = re.compile(r"\s*([^\s=<>!()]+)\s*==?\s*(\S.*?)\s*", re.DOTALL)


@dataclass(frozen=True)
class Echo:
    """What was read, as plain text that reads back and as LaTeX."""

    statement: str
    where: list[str]
    #: What the model's own abbreviations in it stand for.
    notation: list[str]
    latex: str
    where_latex: list[str]


class _Reader:
    def __init__(self, model: Model) -> None:
        self.model, self.symbols = model, symbols(model)
        self.variables = parameters(model) | arguments(model)
        self.defined: dict[str, Expr] = {}
        #: Arguments with a default that were left out. What they mean depends on the rest.
        self.omitted: dict[Dummy, tuple[str, Basic]] = {}
        self.vocabulary = model.vocabulary or Vocabulary(
            {k: x for k, x in {**model.notation, **self.symbols}.items() if k not in model.public},
            {name: self._signature(quantity) for name, quantity in model.public.items()},
        )

    def _signature(self, quantity: Quantity) -> Signature:
        inputs = self.model.inputs(quantity)
        slots = quantity.term.label.slots
        choices = {slot: Variable([inputs[slot]]).choices for slot in slots}
        return Signature(
            partial(self._term, quantity), slots, {k: x for k, x in choices.items() if x}
        )

    def _term(self, quantity: Quantity, given: dict[str, Any]) -> Expr:
        inputs = self.model.inputs(quantity)
        for name, value in given.items():
            if not isinstance(value, str) and (value.is_Rational or value.is_infinite):
                inputs[name].read(float(value) if value.is_infinite else str(value), name)
        values = dict(given)
        for argument in (x for x in quantity.arguments if x.name not in given):
            name, default = argument.name, as_term(Variable([argument]).default)
            if name in self.defined or default is None:
                values[name] = self.defined.get(name, self.symbols[name])
            else:
                known = (x for x, meaning in self.omitted.items() if meaning == (name, default))
                values[name] = next(known, Dummy(name))
                self.omitted[values[name]] = name, default
        return quantity.term.at(**values)

    def define(self, text: str) -> None:
        """A name of the user's hides an abbreviation, argument or quantity of the model's."""
        spelt = text.partition("=")[0].strip()
        if name := find_name(spelt, self.model.inputs()):
            raise InputError(f'--let: {name} is a parameter; fix it with --where "{name} == ..."')
        taken = [*self.defined, *self.vocabulary.state]
        name, value = read_definition(text, self.vocabulary, taken=taken)
        quantities = {k: x for k, x in self.vocabulary.quantities.items() if k != name}
        self.vocabulary = replace(self.vocabulary.with_names({name: value}), quantities=quantities)
        self.defined[name] = value

    def assignment(self, text: str) -> tuple[str, Any] | None:
        """`name == value`, where the value is written as `eval` takes it."""
        match = _ASSIGNMENT.fullmatch(text)
        name = match and find_name(match[1], self.variables)
        if not (match and name) or name in self.defined:
            return None
        variable = self.variables[name]
        try:
            return name, variable.read(match[2].strip("'\""))
        except InputError as error:
            if variable.takes_numbers and not re.fullmatch(r"[\d\s.,;/-]+", match[2]):
                return None
            if variable.numeric and variable.accepts(variable.example) and "," not in match[2]:
                return None
            raise InputError(f"--where: {error}") from None

    def require_numbers(self, names: set[str], fixed: Point) -> None:
        for name in sorted(names & self.variables.keys()):
            variable, value = self.variables[name], fixed.get(name)
            if not variable.takes_numbers or (isinstance(value, tuple) and len(value) > 1):
                raise InputError(
                    f"{name} is not a number, so a formula cannot use it; "
                    f'fix it in a condition of its own, as in --where "{name} == '
                    f'{variable.declarations[0].example}"'
                )


def _conjuncts(texts: Sequence[str]) -> Iterator[str]:
    for text in texts:
        plain = not re.search(r"\b(or|not)\b|[()\[\]{}|∨¬]", text)
        parts = re.split(r"\s+and\s+", text) if plain else [text]
        yield from parts if any(map(_ASSIGNMENT.fullmatch, parts)) else [text]


def read_question(
    model: Model, statement: str, where: Sequence[str] = (), let: Sequence[str] = ()
) -> tuple[Question, Echo]:
    """Read a statement with its conditions and definitions, or raise `InputError`."""
    if max(len(where), len(let)) > MOST_CONDITIONS:
        raise InputError(f"--where and --let can each be given {MOST_CONDITIONS} times at most")
    reader = _Reader(model)
    for text in let:
        reader.define(text)
    that = read_statement(statement, reader.vocabulary)
    fixed: Point = {}
    given = []
    for text in _conjuncts(where):
        if found := reader.assignment(text):
            name, value = found
            if fixed.setdefault(name, value) != value:
                raise InputError(f"nothing satisfies the conditions: they give {name} two values")
        else:
            given.append(read_condition(text, reader.vocabulary, "--where"))

    read = Tuple(that, *given)
    spoken = names_in(read.xreplace(dict.fromkeys(reader.omitted, Dummy()))) | fixed.keys()
    filled = {
        blank: reader.symbols[name] if name in spoken else default
        for blank, (name, default) in reader.omitted.items()
    }
    that, *given = (_filled(x, filled) for x in read)
    question = Question(model, model.terms(that), tuple(map(model.terms, given)), fixed)
    reader.require_numbers(question.mentioned, fixed)
    return question, _echo(reader, that, given, fixed)


def _filled(expr: Basic, values: dict[Dummy, Basic]) -> Any:
    """`xreplace`, but a comparison stays as it was typed."""
    if not expr.has(*values):
        return expr
    if expr.is_Relational:
        return expr.func(*(side.xreplace(values) for side in expr.args), evaluate=False)
    return expr.xreplace(values)


def _echo(reader: _Reader, that: Basic, given: list[Basic], fixed: Point) -> Echo:
    def text(x: Basic) -> str:
        return plain_text(x, reader.vocabulary)

    def equation(name: str, value: Any) -> str:
        term = as_term(value)
        shown = latex(term) if term is not None and not isinstance(term, Label) else None
        verbatim = re.sub(r"[^\w\s.,;:/*+()<>=-]|_", " ", typed(value))
        return f"{latex(reader.symbols[name])} = " + (shown or rf"\texttt{{{verbatim}}}")

    abbreviations = (x for x in defining_statements([that, *given]) if x.is_Relational)
    return Echo(
        text(that),
        [*(f"{name} == {typed(value)}" for name, value in fixed.items()), *map(text, given)],
        [f"{x.lhs} = {text(x.rhs)}" for x in abbreviations if not isinstance(x.lhs, Unknown)],
        latex(that),
        [*(equation(*item) for item in fixed.items()), *map(latex, given)],
    )
