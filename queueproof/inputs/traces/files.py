"""Reading a trace file: Standard Workload Format, two plain columns, or a table with a header.

The file is read in pieces. Each is first tried whole, as plain rows of plain numbers, which is
quick; a piece with anything unusual is read line by line, which can name the line at fault.
"""

from __future__ import annotations

import csv
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from itertools import chain, repeat

import numpy as np

from numeric_checks.simulation.policies import Array
from numeric_checks.simulation.workload import SHORT
from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted
from queueproof.inputs.text import read_pieces
from queueproof.inputs.traces.fields import COMMA, POINT, find_decimal_mark, is_missing, read_field
from queueproof.inputs.traces.layout import BLANKS, Layout, find_layout, is_comment
from queueproof.inputs.traces.trace import (
    MISSING,
    MOST_JOBS,
    Trace,
    counted,
    make_trace,
    out_of_range,
)

MOST_BYTES = 20 * 10**9
# From here on a double would keep fewer than nine decimals of a time.
_FAR_FROM_ZERO = 10**6
_EXACT = Context(prec=300)


@dataclass
class _Records:
    """Consecutive records, their two fields still as text."""

    lines: Sequence[int]
    arrivals: list[str]
    sizes: list[str]


def read_trace_file(
    path: str | os.PathLike[str],
    *,
    columns: tuple[str, str] | None = None,
    mark: str | None = None,
    first: int | None = None,
) -> Trace:
    """The jobs of a file, or of its `first` records. `mark` is the decimal mark, if it is known."""
    source = os.fspath(path)
    # Only digits and ASCII headings matter, so a name in a legacy code page does no harm.
    pieces = read_pieces(path, most_bytes=MOST_BYTES, strict=False)
    head = next(pieces, "") + next(pieces, "")
    layout = find_layout(head.split("\n"), source, columns)
    body = "".join(head.split("\n", layout.preamble)[layout.preamble :])
    arrivals: list[Array] = []
    sizes: list[Array] = []
    count, origin = 0, Decimal(0)
    for records in _split_pieces(chain([body], pieces), layout, source, first):
        fields = zip(
            chain(records.lines, records.lines), records.arrivals + records.sizes, strict=True
        )
        mark = mark or find_decimal_mark(fields, layout.delimiter, source)
        reader = _Numbers(source, mark or POINT, layout.swf)
        if not count:
            origin = reader.arrival(records.lines[0], records.arrivals[0])
            origin = origin if abs(origin) > _FAR_FROM_ZERO else Decimal(0)
        count += len(records.lines)
        if count > MOST_JOBS:
            raise InputError(f"{source} has more than {MOST_JOBS:,} records; see --count")
        read = (count > SHORT and reader.quickly(records, origin)) or reader.exactly(
            records, origin
        )
        for column, values in zip((arrivals, sizes), read, strict=True):
            column.append(values if count <= SHORT else np.asarray(values, float))
    kind = object if count <= SHORT else float
    joined = [
        np.concatenate(parts or [np.empty(0)], dtype=kind, casting="unsafe")
        for parts in (arrivals, sizes)
    ]
    del arrivals, sizes
    return make_trace(source, joined[0], joined[1], layout.notes, layout.stretch)


def _split_pieces(
    pieces: Iterator[str], layout: Layout, source: str, wanted: int | None
) -> Iterator[_Records]:
    line = layout.preamble + 1
    for piece in pieces:
        piece = piece.removesuffix("\n")
        lines = range(line, line + piece.count("\n") + 1)
        records = _split_whole(piece, lines, layout) or _split_lines(
            piece, line, layout, source, wanted
        )
        line = lines.stop
        if wanted is not None:
            records = _Records(
                records.lines[:wanted], records.arrivals[:wanted], records.sizes[:wanted]
            )
            wanted -= len(records.lines)
        if records.lines:
            yield records
        if wanted == 0:
            return


def _split_whole(piece: str, lines: range, layout: Layout) -> _Records | None:
    """Split all lines at once, if each has just the right fields and no quote or comment."""
    delimiter, step = layout.delimiter, layout.width + 1
    if any(sign in piece for sign in ('"', "#", "%", "//", ";") if sign != delimiter):
        return None
    marked = piece.replace("\n", f"{delimiter}\0{delimiter}") + f"{delimiter}\0"
    fields = marked.split(None if delimiter == BLANKS else delimiter)
    if len(fields) != step * len(lines) or fields[layout.width :: step].count("\0") != len(lines):
        return None
    arrivals, sizes = (fields[column::step] for column in layout.columns)
    return _Records(lines, arrivals, sizes) if all(map(str.strip, arrivals)) else None


def _split_lines(
    piece: str, start: int, layout: Layout, source: str, wanted: int | None
) -> _Records:
    numbers: list[int] = []
    arrivals, sizes = [], []
    for line, fields in _rows(piece, start, layout, source):
        if not "".join(fields).strip():
            continue
        if len(fields) < layout.width or "".join(fields[layout.width :]).strip():
            hint = ""
            if layout.delimiter == "," and len(fields) > layout.width:
                hint = "; a comma inside a field needs quotes round the field"
            raise InputError(
                f"{source}, line {line}: {counted(len(fields), 'field')} where there should be "
                f"{layout.width}, in {quoted(layout.delimiter.join(fields))}{hint}"
            )
        numbers.append(line)
        arrivals.append(fields[layout.columns[0]])
        sizes.append(fields[layout.columns[1]])
        if len(numbers) == wanted:
            break
    return _Records(numbers, arrivals, sizes)


def _rows(piece: str, start: int, layout: Layout, source: str) -> Iterator[tuple[int, list[str]]]:
    lines, delimiter = piece.split("\n"), layout.delimiter
    for i, text in enumerate(lines):
        if is_comment(text, delimiter):
            if delimiter != BLANKS and not layout.swf and layout.holds_a_job(text):
                raise InputError(
                    f"{source}, line {start + i}: {quoted(text)} could be a comment or a job; "
                    "delete the line, or put its first field in quotes"
                )
            lines[i] = ""
    if delimiter == BLANKS:
        yield from enumerate((text.partition(" #")[0].split() for text in lines), start)
        return
    padded = (text.rstrip(" ") + "\n" for text in lines)
    rows = csv.reader(padded, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start
    try:
        for fields in rows:
            yield line, fields
            line = start + rows.line_num
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: a quotation mark is astray ({error})") from None


@dataclass(frozen=True)
class _Numbers:
    """Turns fields into sizes, and into arrival times counted from an origin."""

    source: str
    mark: str
    swf: bool

    def arrival(self, line: int, text: str) -> Decimal:
        time = read_field(text, self.mark, f"{self.source}, line {line}: the arrival time")
        if self.swf and time < 0:
            raise InputError(f"{self.source}, line {line}: the submit time is missing ({text})")
        return time

    def size(self, line: int, text: str) -> Decimal:
        if is_missing(text):
            return Decimal(MISSING)
        size = read_field(text, self.mark, f"{self.source}, line {line}: the size")
        if size < 0 and size != MISSING:
            raise InputError(
                f"{self.source}, line {line}: the size {text.strip()} is negative; "
                f"only {MISSING} means missing"
            )
        return size

    def exactly(self, records: _Records, origin: Decimal) -> tuple[Array, Array]:
        """As decimals, or an error for the first line at fault."""
        rows = [
            (_EXACT.subtract(self.arrival(line, arrival), origin), self.size(line, size))
            for line, arrival, size in zip(
                records.lines, records.arrivals, records.sizes, strict=True
            )
        ]
        return np.array([row[0] for row in rows], object), np.array(
            [row[1] for row in rows], object
        )

    def quickly(self, records: _Records, origin: Decimal) -> tuple[Array, Array] | None:
        """As doubles, if every field is a plain number that is allowed."""
        try:
            arrivals = self._doubles(records.arrivals, origin)
            sizes = self._doubles(records.sizes, Decimal(0))
        except (ValueError, ArithmeticError):
            return None
        faults = out_of_range(arrivals) | out_of_range(sizes) | ((sizes < 0) & (sizes != MISSING))
        if faults.any() or (self.swf and arrivals.min() < -origin):
            return None
        return arrivals, sizes

    def _doubles(self, fields: list[str], origin: Decimal) -> Array:
        text = "\0".join(fields)
        if "_" in text or not text.isascii() or (self.mark == COMMA and POINT in text):
            raise ValueError("Python would read this differently")
        if self.mark == COMMA:
            fields = text.replace(COMMA, POINT).split("\0")
        if not origin:
            return np.fromiter(map(float, fields), float, len(fields))
        since = map(_EXACT.subtract, map(Decimal, fields), repeat(origin))
        return np.fromiter(map(float, since), float, len(fields))
