"""Numbers as users type them, read exactly."""

from __future__ import annotations

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from queueproof.errors import InputError

MOST_DIGITS = 10_000
MOST_CHARACTERS = 4000
LARGEST_EXPONENT = 1000

_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?", re.ASCII)
# The usual spellings, which need none of the checks.
_PLAIN = re.compile(r"(\d{1,50})(?:\.(\d{1,50}))?(?:/([1-9]\d{0,50}))?", re.ASCII)
_INFINITY = {"inf", "+inf", "infinity", "oo", "∞"}


def quoted(text: object) -> str:
    """Input as it appears in a message, cut short if it is long."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def is_infinity(value: Any) -> bool:
    """Whether the value is a spelling of plus infinity."""
    if isinstance(value, str):
        return value.strip().lower() in _INFINITY
    is_number = isinstance(value, numbers.Number)
    return is_number and bool(value == math.inf)


def read_number(value: Any, name: str) -> Fraction:
    """The exact value of a decimal or a fraction. A float means its shortest decimal.

    >>> read_number(0.1, "lam"), read_number("3/7", "lam"), read_number("1e-3", "lam")
    (Fraction(1, 10), Fraction(3, 7), Fraction(1, 1000))
    """
    kind = type(value)
    if kind is Fraction:
        return value
    if kind is int or (kind is float and math.isfinite(value)):
        return _as_written(value)
    if kind is str and (plain := _PLAIN.fullmatch(value)):
        whole, decimals, bottom = plain.groups("")
        return Fraction(int(whole + decimals), int(bottom or 1) * 10 ** len(decimals))
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if is_infinity(value):
        raise InputError(f"{name} must be finite")
    if hasattr(value, "_mpf_"):
        return _read_binary(value, name)
    if not isinstance(value, str | numbers.Real | Decimal):
        raise InputError(f"{name} must be a number, not {quoted(value)}")
    text = str(value).strip().replace("−", "-")
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{name} is longer than {MOST_CHARACTERS} characters")
    if re.fullmatch(r"[+-]?\d+,\d+", text):
        raise InputError(
            f"{name}={text}: one number is expected. For a decimal comma write "
            f"{text.replace(',', '.')}, with a point; leave out thousands separators"
        )
    top, slash, bottom = text.partition("/")
    numerator = _read_decimal(top, text, name)
    denominator = _read_decimal(bottom, text, name) if slash else 1
    if not denominator:
        raise InputError(f"{name}={text} divides by zero")
    return numerator / denominator


@lru_cache(maxsize=64, typed=True)  # in a loop over one parameter, the others recur
def _as_written(value: float) -> Fraction:
    exact = value if type(value) is int else Decimal(repr(value))
    return Fraction(*exact.as_integer_ratio())


def _read_decimal(part: str, text: str, name: str) -> Fraction:
    match = _DECIMAL.fullmatch(part.strip())
    if not match:
        raise InputError(f"{name} must be a number such as 0.1, 1e-12 or 3/7, not {quoted(text)}")
    if abs(int(match[1] or 0)) > LARGEST_EXPONENT:
        raise InputError(f"{name}={text}: exponents go up to {LARGEST_EXPONENT} in size")
    return Fraction(match[0])


def _read_binary(value: Any, name: str) -> Fraction:
    """An mpmath or SymPy float is taken at its exact binary value."""
    sign, mantissa, exponent, bits = value._mpf_
    if not mantissa and exponent:
        raise InputError(f"{name} must be a finite number, not {value}")
    if abs(exponent + bits) * math.log10(2) > LARGEST_EXPONENT:
        raise InputError(f"{name}: exponents go up to {LARGEST_EXPONENT} in size")
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def read_integer(value: Any, name: str, least: int = 0, most: int | None = None) -> int:
    """A whole number within bounds; `1e6` counts as one."""
    number = value if type(value) is int else read_number(value, name)
    if number.denominator != 1:
        raise InputError(f"{name} must be an integer, not {number}")
    if number < least or (most is not None and number > most):
        bounds = f"at least {least}" if most is None else f"between {least} and {most}"
        raise InputError(f"{name} must be {bounds}, not {quoted(number)[1:-1]}")
    return int(number)


def read_digits(value: Any) -> int:
    """The number of significant digits asked for."""
    return read_integer(value, "digits", 1, MOST_DIGITS)


def _entries(value: Any, separator: str) -> list[Any]:
    if isinstance(value, str):
        return value.strip().strip("[]()").split(separator)
    if hasattr(value, "tolist"):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple) else [value]


def read_vector(value: Any, name: str) -> tuple[Fraction, ...]:
    """A vector, typed as `2,4` or given as a sequence."""
    entries = _entries(value, ",")
    if not entries:
        raise InputError(f"{name} has no entries")
    return tuple(read_number(x, f"entry {i} of {name}") for i, x in enumerate(entries, 1))


def read_matrix(value: Any, name: str) -> tuple[tuple[Fraction, ...], ...]:
    """A matrix, typed as `-1,1;2,-2` or given as a sequence of rows."""
    rows = tuple(
        read_vector(row, f"row {i} of {name}") for i, row in enumerate(_entries(value, ";"), 1)
    )
    if len({len(row) for row in rows}) != 1:
        raise InputError(f"{name} must have rows, all of one length")
    return rows
