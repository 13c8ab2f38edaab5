"""Reading a model file. Every error names the file, the place and the cause.

What depends on which states are reachable, such as a move out of range, is found later, by
`queueproof.models.classify`.
"""

from __future__ import annotations

import os
import re
from fractions import Fraction
from pathlib import PurePath

import sympy as sp
from sympy.logic.boolalg import Boolean

from queueproof.errors import InputError
from queueproof.inputs.formulas import (
    Stationary,
    Vocabulary,
    new_name,
    read_condition,
    read_formula,
    read_statement,
)
from queueproof.inputs.model_file_parts import ModelClaim, ModelFile, StateVariable, Transition
from queueproof.inputs.model_file_toml import Table, parse_toml
from queueproof.inputs.names import read_name
from queueproof.inputs.numbers import is_infinity, quoted, read_number
from queueproof.inputs.text import read_text

__all__ = ["ModelClaim", "ModelFile", "StateVariable", "Transition", "parse_model", "read_model"]

FORMAT = 1
MOST_BYTES = 100_000
MOST_NAMES = 100  # each of parameters, abbreviations and state variables
MOST_TABLES = 500  # each of transitions and claims
MOST_PHASES = 10**6  # combinations of the bounded variables, reachable or not

_TOP_KEYS = ("format", "title", "parameters", "assume")
_KEYS = (*_TOP_KEYS, "let", "example", "state", "transition", "claim")
_RANGE = re.compile(r"([+-]?[0-9]{1,18})\s*(?:\.\.|…)\s*(?:([+-]?[0-9]{1,18})|(\D+))")


def read_model(path: str | os.PathLike[str]) -> ModelFile:
    """The description in a model file."""
    return parse_model(read_text(path, most_bytes=MOST_BYTES), os.fspath(path))


def parse_model(text: str, path: str = "model.toml") -> ModelFile:
    """The description in the text of a model file; `path` names it in messages.

    >>> model = parse_model('''
    ...     parameters = ["λ"]
    ...     state = { n = "0..inf" }
    ...     transition = [{ rate = "2λ", set = { n = "n + 1" } }]
    ... ''')
    >>> model.transitions[0].rate, model.transitions[0].updates
    (2*lam, ((n, n + 1),))
    """
    if len(text) > MOST_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_BYTES:,} bytes")
    top = parse_toml(text, path)
    if top.text("format", str(FORMAT)) != str(FORMAT):
        raise InputError(
            f"{top.place('format')}: this version of queueproof reads format {FORMAT}, "
            f"not {quoted(top.text('format'))}"
        )
    top.expect(_KEYS, needed=("state", "transition"))
    _check_counts(top)
    parameters = _parameters(top)
    abbreviations = _abbreviations(top.table("let"), parameters)
    constants = parameters | abbreviations
    variables = _variables(top.table("state"), list(constants))
    state = {x.symbol.name: x.symbol for x in variables}
    inside, outside = Vocabulary(constants | state), Vocabulary(constants, state=state)
    model = ModelFile(
        path=path,
        title=top.text("title") or PurePath(path).stem,
        parameters=tuple(parameters.values()),
        assumptions=_conditions(top, "assume", outside),
        abbreviations=tuple(abbreviations.items()),
        example=_example(top.table("example"), list(parameters)),
        variables=variables,
        transitions=tuple(_transition(x, inside, state) for x in top.tables("transition")),
        claims=_claims(top.tables("claim"), outside),
    )
    if model.phase_count > MOST_PHASES:
        raise InputError(
            f"{top.place('state')}: the bounded ranges allow more than the limit of "
            f"{MOST_PHASES:,} states; for a long queue write a range such as 0..inf"
        )
    return model


def _check_counts(top: Table) -> None:
    for key, value in top.entries.items():
        most = MOST_NAMES if key in ("parameters", "let", "state") else MOST_TABLES
        if isinstance(value, list | dict) and len(value) > most:
            raise InputError(f"{top.place(key)}: {key} may have {most} entries at most")
        if key in ("state", "transition") and not value:
            raise InputError(f"{top.place(key)}: {key} is empty")


def _refuse_misplaced(table: Table) -> None:
    """In TOML a key belongs to the last header above it, which surprises people."""
    for key in ("parameters", "assume"):
        if key in table.entries:
            raise InputError(f"{table.place(key)}: {key} must come before the first [table]")


def _parameters(top: Table) -> dict[str, sp.Expr]:
    parameters: dict[str, sp.Expr] = {}
    for typed in top.texts("parameters"):
        with top.at("parameters"):
            name = new_name(typed, parameters)
        parameters[name] = sp.Symbol(name, positive=True)
    return parameters


def _abbreviations(table: Table, parameters: dict[str, sp.Expr]) -> dict[str, sp.Expr]:
    _refuse_misplaced(table)
    found: dict[str, sp.Expr] = {}
    for typed in table.entries:
        text, known = table.text(typed), parameters | found
        with table.at(typed):
            name = new_name(typed, known)
            found[name] = read_formula(text, Vocabulary(known), name)
    return found


def _example(table: Table, parameters: list[str]) -> tuple[tuple[str, Fraction], ...]:
    _refuse_misplaced(table)
    values = {}
    for typed in table.entries:
        text = table.text(typed)
        with table.at(typed):
            name = read_name(typed, parameters, "parameter")
            values[name] = read_number(text, name)
            if values[name] <= 0:
                raise InputError(f"{name} must be positive")
    missing = [name for name in parameters if name not in values]
    if values and missing:
        raise InputError(f"{table.place()}: {missing[0]} has no value")
    return tuple(values.items())


def _variables(table: Table, taken: list[str]) -> tuple[StateVariable, ...]:
    _refuse_misplaced(table)
    found: list[StateVariable] = []
    for typed in table.entries:
        text = table.text(typed)
        with table.at(typed):
            name = new_name(typed, taken + [x.symbol.name for x in found])
            low, high = _range(name, text)
            other = next((x.symbol for x in found if x.high is None), None)
            if high is None and other is not None:
                raise InputError(
                    f"{other} and {name} are both unbounded; at most one state variable may be"
                )
        sign = {"nonnegative": True} if low >= 0 else {}
        found.append(StateVariable(sp.Symbol(name, integer=True, **sign), low, high))
    return tuple(found)


def _range(name: str, text: str) -> tuple[int, int | None]:
    match = _RANGE.fullmatch(text.strip().replace("−", "-"))
    if match and match[3] and is_infinity(match[3]):
        return int(match[1]), None
    if match and match[3] and match[3].isidentifier():
        raise InputError(
            f"the range of {name} must end in an integer or inf, not {quoted(match[3])}; for a "
            f'bound that is a parameter use inf, and a condition such as when = "{name} < K"'
        )
    if not match or not match[2]:
        raise InputError(
            f'{name} needs a range of integers such as "0..3" or "0..inf", not {quoted(text)}'
        )
    if int(match[1]) > int(match[2]):
        raise InputError(f"the range {text} of {name} is empty")
    return int(match[1]), int(match[2])


def _conditions(table: Table, key: str, vocabulary: Vocabulary) -> tuple[Boolean, ...]:
    """Conditions on the parameters alone."""
    texts = table.texts(key)
    with table.at(key):
        conditions = tuple(read_condition(text, vocabulary, key) for text in texts)
        if any(condition.has(Stationary) for condition in conditions):
            raise InputError(f"{key} restricts the parameters, and cannot use E, Var or P")
    return conditions


def _transition(table: Table, vocabulary: Vocabulary, state: dict[str, sp.Symbol]) -> Transition:
    _refuse_misplaced(table)
    table.expect(("name", "when", "rate", "set"), needed=("rate", "set"))
    name, when, rate = table.text("name"), table.text("when", "True"), table.text("rate")
    with table.at("when"):
        condition = read_condition(when, vocabulary, "when")
    with table.at("rate"):
        speed = read_formula(rate, vocabulary, "rate")
        if speed.is_negative:
            raise InputError(f"the rate {quoted(rate)} is negative")
    changes, updates = table.table("set"), {}
    if not changes.entries:
        raise InputError(f"{table.place('set')}: set changes no variable")
    for typed in changes.entries:
        text = changes.text(typed)
        with changes.at(typed):
            variable = state[read_name(typed, state, "state variable")]
            if variable in updates:
                raise InputError(f"{variable} is set twice")
            updates[variable] = read_formula(text, vocabulary, f"the new {variable}")
    place = table.place() + (f" ({quoted(name)})" if name else "")
    return Transition(place, condition, speed, tuple(updates.items()))


def _claims(tables: list[Table], vocabulary: Vocabulary) -> tuple[ModelClaim, ...]:
    claims: dict[str, ModelClaim] = {}
    for table in tables:
        _refuse_misplaced(table)
        table.expect(("name", "that", "where"), needed=("that",))
        name, text = table.text("name").strip() or table.label, table.text("that")
        if name in claims:
            raise InputError(f"{table.place('name')}: two claims are named {quoted(name)}")
        with table.at("that"):
            statement = read_statement(text, vocabulary, "that")
        claims[name] = ModelClaim(name, text, statement, _conditions(table, "where", vocabulary))
    return tuple(claims.values())
