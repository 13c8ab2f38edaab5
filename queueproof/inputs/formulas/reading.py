"""The readers. In each, `what` names the text in messages, as in "--where" or "the rate"."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TypeVar

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from queueproof.errors import InputError
from queueproof.inputs.formulas.building import Builder, unwrapped
from queueproof.inputs.formulas.grammar import Node, kind, parse, position
from queueproof.inputs.formulas.limits import LONGEST
from queueproof.inputs.formulas.refusal import Refusal
from queueproof.inputs.formulas.vocabulary import Vocabulary, new_name
from queueproof.inputs.numbers import quoted

_Read = TypeVar("_Read")
_SHOWN_EACH_SIDE = 30


def read_formula(text: str, vocabulary: Vocabulary, what: str = "the formula") -> sp.Expr:
    """A real formula. Decimals are exact, and abbreviations are written out."""
    return _read(text, vocabulary, what, Builder.formula)


def read_condition(text: str, vocabulary: Vocabulary, what: str = "the condition") -> Boolean:
    """Comparisons, perhaps chained, joined by `and` (or a comma), `or` and `not`.

    A single comparison comes back unevaluated. A plain contradiction may come back as `false`.
    """
    return _read(text, vocabulary, what, Builder.conditions)


def read_statement(text: str, vocabulary: Vocabulary, what: str = "the statement") -> Relational:
    """Two formulas compared by `==` (or `=`), `<`, `<=`, `>` or `>=`, unevaluated.

    >>> read_statement("1 == 1", Vocabulary())
    Eq(1, 1)
    """

    def one(builder: Builder, node: Node) -> Relational:
        first, *others = _comparisons(builder, node)
        if others:
            second_sign = unwrapped(node).children[3]
            raise Refusal("state one comparison at a time", position(second_sign))
        return first

    return _read(text, vocabulary, what, one)


def read_comparisons(
    text: str, vocabulary: Vocabulary, what: str = "the statement"
) -> tuple[Relational, ...]:
    """Like `read_statement`, but a chain such as `0 < chi < 1` is allowed: its links, in order."""
    return tuple(_read(text, vocabulary, what, _comparisons))


def read_definition(
    text: str, vocabulary: Vocabulary, what: str = "--let", taken: Collection[str] | None = None
) -> tuple[str, sp.Expr]:
    """The name and the value in `name=formula`. Pass them to `Vocabulary.with_names`.

    The name must not be `taken`, which by default all declared names are.

    >>> read_definition("ρ = 3/4", Vocabulary())
    ('rho', 3/4)
    """
    typed, equals, formula = str(text).partition("=")
    if not equals:
        raise InputError(f"{what} must have the form name=formula, not {quoted(text)}")
    try:
        name = new_name(typed, vocabulary.declared if taken is None else taken)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return name, read_formula(formula.strip(), vocabulary, f"{what} {name}")


def _comparisons(builder: Builder, node: Node) -> list[Relational]:
    node = unwrapped(node)
    if kind(node) in ("any", "all", "negation"):
        raise Refusal("a statement is one comparison, with no and, or, not", position(node))
    if kind(node) != "comparison":
        builder.formula(node)
        raise Refusal("a statement compares two formulas with ==, <, <=, > or >=", position(node))
    for sign in node.children[1::2]:
        if sign == "!=":
            raise Refusal("a statement compares with ==, <, <=, > or >=", position(sign))
    return builder.comparisons(node)


def _read(
    text: str, vocabulary: Vocabulary, what: str, build: Callable[[Builder, Node], _Read]
) -> _Read:
    if not isinstance(text, str):
        raise InputError(f"{what} must be text, not {quoted(text)}")
    if len(text) > LONGEST:
        raise InputError(f"{what} is longer than {LONGEST} characters")
    try:
        return build(Builder(vocabulary), parse(text, vocabulary))
    except Refusal as refusal:
        raise InputError(f"{what}, {_place(text, refusal.position)}: {refusal.cause}") from None
    except RecursionError:
        raise InputError(f"{what} is nested too deeply") from None


def _place(text: str, index: int) -> str:
    start, end = max(0, index - _SHOWN_EACH_SIDE), index + _SHOWN_EACH_SIDE
    excerpt = "".join(x if x.isprintable() else " " for x in text[start:end])
    return (
        f"at character {index + 1} of '{'...' * (start > 0)}{excerpt}{'...' * (end < len(text))}'"
    )
