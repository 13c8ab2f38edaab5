"""Numbers and points as text, with no digit that is in doubt."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flint import arb, fmpq
from mpmath import mp, mpf

from numeric_checks.methods.precision import GUARD_DIGITS, to_mpf, working_digits
from queueproof.checking.witnesses import correct_digits

_LONGEST_FRACTION = 24


def decimal(value: mpf, digits: int) -> str:
    """Exactly `digits` significant digits.

    >>> decimal(mpf(1) / 8, 5), decimal(mpf(1234), 4), decimal(mpf(1234), 1), decimal(mpf(0), 9)
    ('0.12500', '1234', '1e+3', '0')
    """
    if not value:
        return "0"
    text = mp.nstr(value, digits, strip_zeros=False, min_fixed=-6, max_fixed=digits)
    return text.replace(".e", "e").removesuffix(".")


def shown_value(value: Any, digits: int) -> str | None:
    """A ball or a rational to the digits that are certain, at most `digits`."""
    if value is None or isinstance(value, float):
        return None if value is None else str(value)
    sure = min(digits, correct_digits(value) - 1)
    with working_digits(max(sure, 5) + GUARD_DIGITS):
        if sure >= 1:
            return decimal(to_mpf(value), sure)
        if not value.is_finite():
            return None
        return f"{mp.nstr(to_mpf(value), 3)} +- {mp.nstr(to_mpf(value.rad()), 2)}"


def shown_sides(left: Any, right: Any, digits: int) -> tuple[str | None, str | None]:
    """Two values that differ: as fractions if these are short, else with digits enough to tell."""
    if (
        isinstance(left, fmpq | arb)
        and isinstance(right, fmpq | arb)
        and (left < right or left > right)
    ):
        while shown_value(left, digits) == shown_value(right, digits) and digits < 20_000:
            digits += 10
    first, second = (
        str(x)
        if isinstance(x, fmpq) and len(str(x)) <= _LONGEST_FRACTION
        else shown_value(x, digits)
        for x in (left, right)
    )
    return first, second


def typed(value: Any) -> str:
    """A parameter's value as a user would type it."""
    if isinstance(value, tuple):
        return (";" if isinstance(value[0], tuple) else ",").join(map(typed, value))
    return str(value)


def shown_point(point: Mapping[str, Any]) -> dict[str, str]:
    return {name: typed(value) for name, value in point.items()}
