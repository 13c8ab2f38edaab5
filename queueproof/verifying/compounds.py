"""Changing the numbers inside a value that is no number: a vector, a matrix, a law, a formula."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from flint import arb

from queueproof.reports.numbers import typed
from queueproof.verifying.variables import Variable, is_number

Change = Callable[[Fraction], Fraction]
#: A number in a value's text, unless it is an exponent or part of a name.
_NUMBER = re.compile(r"(?<![\w.^])(?<!\*\*)(?:\d+/\d+(?![\d.^*])|\d+(?:\.\d+)?(?:e[+-]?\d+)?)")


def is_compound(variable: Variable, value: Any) -> bool:
    return not (variable.choices or is_number(value) or isinstance(value, float | arb))


def _is_array(value: Any) -> bool:
    return type(value) is tuple and all(is_number(x) or _is_array(x) for x in value)


def with_all(variable: Variable, value: Any, change: Change) -> Any:
    """Every positive entry changed. Of a value that is no array, the last number only."""
    if _is_array(value):
        return _reread(variable, _changed_entries(value, change), value)
    return [value, *with_one(variable, value, change)][-1]


def _changed_entries(entries: tuple[Any, ...], change: Change) -> tuple[Any, ...]:
    """A law stays a law, and a generator a generator."""
    if not all(map(is_number, entries)):
        return tuple(_changed_entries(row, change) for row in entries)
    new = [change(Fraction(x)) if x > 0 else Fraction(0) for x in entries]
    if sum(entries) == 1 and min(entries) >= 0 and len(entries) > 1:
        return tuple(x / sum(new) for x in new)
    return tuple(-sum(new) if old < 0 else x for old, x in zip(entries, new, strict=True))


def with_one(variable: Variable, value: Any, change: Change) -> Iterator[Any]:
    """Each value that is valid and has one number changed."""
    text = typed(value)
    for number in _NUMBER.finditer(text):
        new = change(Fraction(number[0]))
        spelt = f"({new})" if re.search(r"[*(]", text) else str(new)
        found = _reread(variable, text[: number.start()] + spelt + text[number.end() :], value)
        if found != value:
            yield found


def _reread(variable: Variable, new: Any, old: Any) -> Any:
    return variable.read(new) if variable.accepts(new) else old
