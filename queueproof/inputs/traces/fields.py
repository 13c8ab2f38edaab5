"""Numbers as spreadsheets write them: either decimal mark, grouped thousands, missing values."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal

from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted
from queueproof.inputs.traces.trace import LARGEST, SMALLEST

POINT, COMMA = ".", ","
_LONGEST = 80
_MISSING = {"", "-", "–", "—", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"}


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} '’\xa0\u202f]\d{{3}})+"
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII
    )


_NUMBER = {POINT: _grammar(POINT, COMMA), COMMA: _grammar(COMMA, POINT)}
_PLAIN = {
    POINT: str.maketrans("", "", ", '’\xa0\u202f"),
    COMMA: str.maketrans(",", ".", ". '’\xa0\u202f"),
}


def _trimmed(text: str) -> str:
    return text.strip().strip("\"'").strip().replace("−", "-")


def is_missing(text: str) -> bool:
    """Whether the field is one of the usual ways to say that there is no value."""
    return _trimmed(text).lower() in _MISSING


def _marks(text: str) -> list[str]:
    """The decimal marks under which the field is a number."""
    return [mark for mark, number in _NUMBER.items() if number.fullmatch(_trimmed(text))]


def looks_numeric(text: str) -> bool:
    """Whether the field is a number under either decimal mark."""
    return bool(_marks(text))


def find_decimal_mark(fields: Iterable[tuple[int, str]], delimiter: str, source: str) -> str | None:
    """The decimal mark that these fields, with their line numbers, show; None if they have none.

    One field such as 0,5 or 1,234.5 settles it. If all are like 1,234 the file is ambiguous. So is
    1.234 between semicolons, since those go with the decimal comma.
    """
    doubtful = None
    for line, text in fields:
        if POINT in text or COMMA in text:
            if len(marks := _marks(text)) == 1:
                return marks[0]
            if marks and (doubtful is None or (COMMA in text and COMMA not in doubtful[1])):
                doubtful = line, text
    if doubtful is None:
        return None
    line, text = doubtful
    if COMMA not in text and delimiter != ";":
        return POINT
    readings = (_trimmed(text).translate(_PLAIN[mark]) for mark in (POINT, COMMA))
    raise InputError(
        f"{source}, line {line}: {quoted(text)} could be {' or '.join(readings)}; "
        "give --decimal point or --decimal comma"
    )


def read_field(text: str, mark: str, what: str) -> Decimal:
    """The exact value of a field. `what` names it, and its place, in a message.

    >>> read_field("1.234,5", COMMA, "the size"), read_field("1,234.5", POINT, "the size")
    (Decimal('1234.5'), Decimal('1234.5'))
    """
    text = _trimmed(text)
    if len(text) > _LONGEST:
        raise InputError(f"{what} is longer than {_LONGEST} characters")
    if not _NUMBER[mark].fullmatch(text):
        if is_missing(text):
            raise InputError(f"{what} is missing")
        cause = "is not a number"
        if looks_numeric(text):
            cause = (
                f"does not have the decimal {'point' if mark == POINT else 'comma'} of this file"
            )
        elif re.search(r"\d:\d\d|\d[-/.]\d+[-/.]\d", text):
            cause += "; turn dates and times of day into seconds"
        raise InputError(f"{what} {quoted(text)} {cause}")
    value = Decimal(text.translate(_PLAIN[mark]))
    if value and not SMALLEST <= abs(float(value)) <= LARGEST:
        raise InputError(f"{what} {text} is outside the range {SMALLEST:g} to {LARGEST:g}")
    return value
