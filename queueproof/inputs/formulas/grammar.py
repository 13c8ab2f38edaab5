"""The grammar, and the constructions that it parses but that people read in two ways."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from queueproof.inputs.formulas.limits import DEEPEST
from queueproof.inputs.formulas.refusal import Refusal
from queueproof.inputs.formulas.tokens import tokens
from queueproof.inputs.formulas.typography import rewrite
from queueproof.inputs.formulas.vocabulary import Vocabulary
from queueproof.inputs.numbers import quoted

Node = Any  # a lark Tree or Token

# Formulas and conditions share one grammar, since "(" may open either. `building` tells them apart.
_GRAMMAR = """
?given:      items (GIVEN items)?
?items:      any (COMMA any)*
?any:        all (OR all)*
?all:        negation (AND negation)*
?negation:   NOT negation | comparison
?comparison: sum (RELATION sum)*
?sum:        product (SIGN product)*
?product:    signed (TIMES signed | OVER signed | power)*
?signed:     SIGN signed | power
?power:      atom (POWER signed)?
?atom:       NUMBER | NAME | group
           | FUNCTION atom       -> function
           | ROOT group atom     -> root
           | FRACTION atom atom  -> fraction
           | QUANTITY OPEN (KEY value (COMMA KEY value)*)? CLOSE -> quantity
group:       OPEN given CLOSE
?value:      sum | CHOICE

%declare NUMBER NAME FUNCTION ROOT FRACTION QUANTITY KEY CHOICE OPEN CLOSE COMMA GIVEN
%declare OR AND NOT RELATION SIGN TIMES OVER POWER
"""


class _ReadyTokens(Lexer):
    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, ready: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(ready)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="given", parser="lalr", lexer=_ReadyTokens)


def kind(node: Node) -> str:
    """The rule or the type of token."""
    return str(node.data if isinstance(node, Tree) else node.type)


def edge(node: Node, side: int = 0) -> Token:
    """The first token of a node, or with `side=-1` the last."""
    while isinstance(node, Tree):
        node = node.children[side]
    return node


def position(node: Node) -> int:
    """Where a node begins in the typed text."""
    return edge(node).start_pos or 0


def parse(typed: str, vocabulary: Vocabulary) -> Node:
    """The tree of a text that has exactly one reading."""
    source = rewrite(typed)
    found = tokens(source, vocabulary)
    if not found:
        raise Refusal("there is nothing to read", 0)
    try:
        tree = _parser().parse(found)
    except UnexpectedToken as error:
        token = found[-1] if error.token.type == "$END" else error.token
        shown = quoted(typed[token.start_pos : token.end_pos])
        if error.token.type == "$END":
            raise Refusal(f"the text seems cut off after {shown}", position(token)) from None
        cause = "arguments are given by name" if "KEY" in error.expected else "something is missing"
        raise Refusal(f"{shown} is out of place, or {cause}", position(token)) from None
    waiting: list[tuple[Node, int]] = [(tree, 0)]
    while waiting:
        node, depth = waiting.pop()
        if depth > 4 * DEEPEST:
            raise Refusal("the formula is nested too deeply", position(node))
        if isinstance(node, Tree):
            _refuse_ambiguity(node, typed, source.latex)
            waiting += [(child, depth + 1) for child in reversed(node.children)]
    return tree


def _refuse_ambiguity(node: Node, typed: str, latex: bool) -> None:
    children = node.children
    if kind(node) == "power":
        base, operator, exponent = children
        if _is_bare_call(base):
            raise Refusal("ambiguous: bracket the function's argument", position(operator))
        long_number = kind(exponent) == "NUMBER" and len(exponent) > 1
        if latex and operator == "^" and long_number:
            cause = f"ambiguous: LaTeX raises one digit only; write ^{{{exponent[:20]}}}"
            raise Refusal(cause, position(exponent))
    if kind(node) == "product":
        for (before, left), (_, right) in pairwise(pairwise([None, *children])):
            if {kind(left), kind(right)} & {"TIMES", "OVER"}:
                continue
            gap = typed[edge(left, -1).end_pos : position(right)]
            if before is not None and kind(before) == "OVER":
                doubt: str | None = "a/b c may mean a/(b*c) or (a/b)*c; add brackets or *"
            elif not latex and re.search(r"[\n\r\u2028\u2029]", gap):
                doubt = "a line break may hide a fraction bar; write / or *"
            else:
                doubt = _doubt_about_neighbours(left, right, touching=not gap and not latex)
            if doubt:
                raise Refusal(f"ambiguous: {doubt}", position(right))


def _doubt_about_neighbours(left: Node, right: Node, *, touching: bool) -> str | None:
    """Why two factors with no sign between them might not be a product."""
    if edge(right).type == "NUMBER":
        return "a number follows with no operator; write ^ for a power or * for a product"
    while kind(left) == "signed":
        left = left.children[1]
    if kind(left) == "NUMBER" and kind(right) == "fraction":
        parts = right.scan_values(lambda token: token.type in ("NAME", "QUANTITY", "FUNCTION"))
        if next(parts, None) is None:
            return "this may be a mixed number; write + or *"
    if kind(left) == "power":
        left = left.children[2]
        runs_on = touching and kind(left) != "group" and edge(right).type != "OPEN"
        if runs_on or kind(left) == "signed":
            return "it is unclear where the exponent ends; add brackets or *"
    if _is_bare_call(left) and edge(right).type != "FUNCTION":
        return "it is unclear where the function's argument ends; add brackets"
    return None


def _is_bare_call(node: Node) -> bool:
    """Whether this is a function with no brackets round its argument, as in `sin x`."""
    return kind(node) in ("function", "root") and kind(node.children[-1]) != "group"
