"""Which columns hold arrival times and sizes, going by their names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted

# Within a role a name of an earlier group is preferred to one of a later.
_NAMES = {
    "arrival time": (
        "arrival arrivals arrivaltime arrivaltimes arrive arrived",
        "submit submittime submitted submission submissiontime release releasetime",
        "time times timestamp t",
    ),
    "size": (
        "size sizes jobsize jobsizes packetsize",
        "runtime service servicetime servicetimes processingtime duration length bytes work",
    ),
}
_SECONDS = {
    name: Fraction(seconds)
    for seconds, names in {
        "1e-9": "ns nanoseconds",
        "1e-6": "us µs μs usec microseconds",
        "1e-3": "ms msec millis milliseconds",
        "1": "s sec secs seconds",
        "60": "min mins minutes",
        "3600": "h hr hrs hours",
        "86400": "days",
    }.items()
    for name in names.split()
}
_GAPS = re.compile(r"inter.?arrival|\b(gaps?|iat|delta|dt)\b", re.IGNORECASE)
HOW_TO_CHOOSE = "say which hold the arrival time and the size, as in --columns 1,2"


def _name_and_unit(heading: str) -> tuple[str, Fraction | None]:
    """Of "Arrival time (ms)": "arrivaltime", and the seconds in its unit."""
    name, *remarks = re.split(r"[(\[/]", heading.lower())
    words = re.findall(r"[^\W_]+", name)
    unit = " ".join(remarks).strip(")] ")
    if len(words) > 1 and words[-1] in _SECONDS.keys() | {"bytes"}:
        unit = words.pop()
    return "".join(word for word in words if word != "in"), _SECONDS.get(unit)


def _matches(header: Sequence[str], role: str) -> list[int]:
    names = [_name_and_unit(heading)[0] for heading in header]
    groups = ([i for i, x in enumerate(names) if x in group.split()] for group in _NAMES[role])
    return next(filter(None, groups), [])


def roles_named(header: Sequence[str]) -> int:
    """How many of the two columns that a trace needs are among these headings."""
    gaps = any(_GAPS.search(heading) for heading in header)
    return bool(gaps or _matches(header, "arrival time")) + bool(_matches(header, "size"))


def read_columns(columns: str | Sequence[str | int]) -> tuple[str, str]:
    """The user's own choice of two columns, each a heading or a position counted from 1."""
    chosen = columns.split(",") if isinstance(columns, str) else columns
    if not isinstance(chosen, Sequence) or len(chosen) != 2:
        raise InputError(f"columns must be two names or numbers, not {quoted(columns)}")
    return str(chosen[0]).strip(), str(chosen[1]).strip()


def find_columns(
    header: Sequence[str], chosen: tuple[str, str] | None, where: str
) -> tuple[int, int]:
    """The positions of arrival time and size. Columns without a heading have an empty one."""
    positions = []
    for role, wanted in zip(_NAMES, chosen or (None, None), strict=True):
        if wanted is None:
            found = _matches(header, role)
        else:
            found = [i for i, x in enumerate(header) if x.strip().lower() == wanted.lower()]
            found = found or [i for i in range(len(header)) if str(i + 1) == wanted]
        if len(found) != 1:
            raise InputError(f"{where}: {_complaint(header, role, wanted, found)}")
        positions += found
    if positions[0] == positions[1]:
        raise InputError(f"{where}: one column cannot hold both arrival time and size")
    return positions[0], positions[1]


def _complaint(header: Sequence[str], role: str, wanted: str | None, found: list[int]) -> str:
    if found:
        rivals = " and ".join(quoted(header[i]) for i in found)
        return f"the columns {rivals} could each be the {role}; {HOW_TO_CHOOSE}"
    listed = ", ".join(quoted(heading) for heading in header[:20])
    if wanted is not None:
        return f"there is no column {quoted(wanted)} among {listed if any(header) else len(header)}"
    if role != "size" and _GAPS.search(listed):
        return "this looks like interarrival times; add them up to give arrival times"
    return f"none of the columns {listed} is named {role.split()[0]}; {HOW_TO_CHOOSE}"


def unit_ratio(arrival_heading: str, size_heading: str) -> Fraction:
    """Units of size in a unit of arrival time: 1, unless both headings name a unit of time.

    >>> unit_ratio("Arrival (min)", "size_s"), unit_ratio("time_ms", "size [bytes]")
    (Fraction(60, 1), Fraction(1, 1))
    """
    (_, arrival), (_, size) = _name_and_unit(arrival_heading), _name_and_unit(size_heading)
    return arrival / size if arrival and size else Fraction(1)
