"""The values that a parameter takes in a sweep. Each is exact, and is written exactly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq

from numeric_checks.methods.precision import GUARD_DIGITS, spread, working_digits
from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted, read_integer, read_number
from symbolic.balls import exact, power

MOST_POINTS = 10_000_000
_MOST_ROUNDED = 100_000  # points of a logarithmic axis of integers, which is kept as a list
_LOG_DIGITS = 15


@dataclass(frozen=True)
class Axis:
    """`count` values from `low` to `high`, or those `listed`."""

    name: str
    count: int
    low: Fraction = Fraction(0)
    high: Fraction = Fraction(0)
    log: bool = False
    listed: tuple[Any, ...] = ()

    def __getitem__(self, index: int) -> Any:
        if self.listed:
            return self.listed[index]
        if index in (0, self.count - 1):
            return self.high if index else self.low
        if self.log:
            return self._geometric(index)
        return self.low + (self.high - self.low) * Fraction(index, self.count - 1)

    def _geometric(self, index: int) -> Fraction:
        """An irrational point becomes a decimal, with digits enough to differ from the next."""
        ratio = self.high / self.low
        step = min(abs(ratio - 1), Fraction(1)) / self.count
        needed = (step.denominator.bit_length() - step.numerator.bit_length()) * math.log10(2)
        digits = max(_LOG_DIGITS, int(needed) + 5)
        with working_digits(digits + GUARD_DIGITS + spread([ratio])):
            value = exact(self.low) * power(exact(ratio), fmpq(index, self.count - 1))
            return Fraction(str(value) if isinstance(value, fmpq) else value.str(digits, False))


def read_range(name: str, text: str, integer: bool) -> Axis:
    """An axis from `lo:hi:count[:log]`. One of integers may leave out the count, to take them all.

    >>> [written(x) for x in map(read_range("a", "1:10:3:log", False).__getitem__, range(3))]
    ['1', '3.16227766016838', '10']
    """
    parts = [part.strip() for part in text.split(":")]
    log = len(parts) == 4 and parts[3].lower() == "log"
    if len(parts) - log != 3 and not (integer and len(parts) == 2):
        raise InputError(f"{name} must be lo:hi:count or lo:hi:count:log, not {quoted(text)}")
    low, high = (read_number(part, f"each end of {name}") for part in parts[:2])
    if integer and (low.denominator, high.denominator) != (1, 1):
        raise InputError(f"{name} takes integers, so the ends of {quoted(text)} must be integers")
    count = read_integer(
        parts[2] if parts[2:] else abs(high - low) + 1,
        f"the number of points of {name}",
        1,
        _MOST_ROUNDED if integer and log else MOST_POINTS,
    )
    if (count == 1) != (low == high):
        wrong = "one point cannot be both ends" if count == 1 else "the two ends are equal"
        raise InputError(f"{name}={quoted(text)[1:-1]}: {wrong}")
    if log and min(low, high) <= 0:
        raise InputError(f"a logarithmic axis needs positive ends, unlike {name}={text}")
    axis = Axis(name, count, low, high, log)
    if integer and log:
        rounded = tuple(dict.fromkeys(Fraction(round(axis[i])) for i in range(count)))
        return Axis(name, len(rounded), low, high, log, rounded)
    if integer and count > 1 and (high - low) % (count - 1):
        raise InputError(
            f"{name} takes integers, but {count} points from {low} to {high} are "
            f"{abs(high - low) / (count - 1)} apart; {name}={low}:{high} takes every integer"
        )
    return axis


def values_at(axes: Sequence[Axis], position: int) -> dict[str, Any]:
    """The point of a grid in which the last axis runs fastest."""
    indices = []
    for axis in reversed(axes):
        position, index = divmod(position, axis.count)
        indices.append(index)
    return {axis.name: axis[i] for axis, i in zip(axes, reversed(indices), strict=True)}


def written(value: Any) -> str:
    """Text that reads back as exactly this value: a decimal if there is one, else a fraction.

    >>> [written(Fraction(x)) for x in ["5/4", "1/3", "-3e-12", "1200", "1e30", "0"]]
    ['1.25', '1/3', '-3e-12', '1200', '1e+30', '0']
    """
    if isinstance(value, list | tuple):
        return (";" if isinstance(value[0], list | tuple) else ",").join(map(written, value))
    if not isinstance(value, Fraction | int):
        return " ".join(str(value).split())
    places = value.denominator.bit_length()
    scaled, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    if rest or not scaled:
        return str(fmpq(value.numerator, value.denominator))
    text = str(fmpq(scaled))  # Python refuses to print very long integers
    figures, exponent = text.rstrip("0"), len(text) - places - 1
    if exponent < -6 or exponent > max(15, len(figures)):
        shown = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent:+}"
    else:
        text = text.zfill(places + 1)
        shown = f"{text[:-places]}.{text[-places:]}".rstrip("0").rstrip(".")
    return "-" * (value < 0) + shown
