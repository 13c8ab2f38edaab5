"""Finding the layout of a trace file from its first lines: title, header, delimiter, columns."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted
from queueproof.inputs.traces.columns import HOW_TO_CHOOSE, find_columns, roles_named, unit_ratio
from queueproof.inputs.traces.fields import is_missing, looks_numeric

BLANKS = " "
_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_SWF_FIELDS = 18
_SWF_SUBMIT_AND_RUN_TIME = 1, 3
_LINES_SEARCHED = 2000
# Between blanks a heading is a word, a quoted phrase or a known pair of words, with any unit.
_HEADING = re.compile(
    r'(?:"[^"]*"|(?:(?:arrival|submit|run|service|wait) time|(?:job|packet) (?:size|id))\b|\S+)'
    r"(?: [(\[][^)\]]*[)\]])?",
    re.IGNORECASE,
)


@dataclass
class Layout:
    """Records begin after `preamble` lines, and have `width` fields."""

    preamble: int
    delimiter: str
    width: int
    columns: tuple[int, int]
    swf: bool = False
    stretch: Fraction = Fraction(1)
    notes: list[str] = field(default_factory=list)

    def holds_a_job(self, line: str) -> bool:
        """Whether the line has numbers where a record has its arrival time and its size."""
        fields = _split(line, self.delimiter)
        return all(i < len(fields) and looks_numeric(fields[i]) for i in self.columns)


def is_comment(line: str, delimiter: str) -> bool:
    """Whether the line is a comment. Where semicolons part fields, one cannot begin a comment."""
    line = line.lstrip()
    marks = ("#", "%", "//") if delimiter == ";" else ("#", "%", "//", ";")
    return line.startswith(marks) and not re.match(r"#(N/A|[A-Z/0]+[!?])", line)


def find_layout(lines: Sequence[str], source: str, chosen: tuple[str, str] | None) -> Layout:
    """The layout, given the columns that the user chose, if any."""
    lines = lines[:_LINES_SEARCHED]
    filled = [i for i, line in enumerate(lines) if line.strip(' \t\xa0,;|"')]
    content = [i for i in filled if not is_comment(lines[i], BLANKS) or _is_header(lines[i], ";")]
    start = next((i for i in content if _numbers_delimiter(lines[i])), None)
    above = [i for i in content if start is None or i < start]
    # A title may hold numbers too ("Jobs: 500"), so a header is looked for a little further down.
    for i in reversed(content[: len(above) + 10]):
        for delimiter in _DELIMITERS:
            if _is_header(lines[i], delimiter, chosen):
                return _under_header(lines, i, content, delimiter, source, chosen)
    if start is None:
        return _unnamed_among_text(lines, content, source, chosen)
    delimiter = _numbers_delimiter(lines[start]) or BLANKS
    if delimiter == "\t" and any("\t" not in lines[i].strip(" ") for i in content if i > start):
        delimiter = BLANKS
    above = [i for i in filled if i < start and not is_comment(lines[i], delimiter)]
    width = len(_split(lines[start], delimiter))
    swf = width == _SWF_FIELDS or (width > _SWF_FIELDS and ".swf" in source.lower())
    if swf and not chosen and (delimiter in (BLANKS, "\t") or ".swf" in source.lower()):
        layout = Layout(start, delimiter, width, _SWF_SUBMIT_AND_RUN_TIME, swf=True)
        return _with_title(layout, lines, above, source)
    for i in reversed([i for i in filled if i < start]):
        header = _headings(lines[i], delimiter)
        # NumPy writes a header as a comment. Two words between blanks may be just a title.
        is_plain = above[-1:] == [i] and delimiter != BLANKS and len(list(filter(None, header))) > 1
        fits = len(header) == width and not any(map(looks_numeric, header)) and ":" not in lines[i]
        if fits and (is_plain or roles_named(header)):
            return _under_header(lines, i, content, delimiter, source, chosen)
    if width != 2 and not chosen:
        raise InputError(
            f"{source}, line {start + 1}: {width} columns and no header, where SWF has "
            f"{_SWF_FIELDS} and a plain trace 2; add a header such as arrival,size, or "
            + HOW_TO_CHOOSE
        )
    columns = find_columns([""] * width, chosen or ("1", "2"), f"{source}, line {start + 1}")
    return _with_title(Layout(start, delimiter, width, columns), lines, above, source)


def _under_header(
    lines: Sequence[str],
    at: int,
    content: list[int],
    delimiter: str,
    source: str,
    chosen: tuple[str, str] | None,
) -> Layout:
    header = _headings(lines[at], delimiter)
    columns = arrival, size = find_columns(header, chosen, f"{source}, line {at + 1}")
    layout = Layout(at + 1, delimiter, len(header), columns)
    layout.stretch = unit_ratio(header[arrival], header[size])
    if len(header) > 2:
        layout.notes.append(
            f"arrival times are from column {quoted(header[arrival] or arrival + 1)}, "
            f"and sizes from {quoted(header[size] or size + 1)}"
        )
    if layout.stretch != 1:
        layout.notes.append(f"all times are in the unit of {quoted(header[size])}")
    title = [i for i in content if i < at]
    if records := [i for i in title if layout.holds_a_job(lines[i])]:
        raise InputError(f"{source}, line {at + 1}: a header, after data on line {records[0] + 1}")
    return _with_title(layout, lines, title, None)


def _unnamed_among_text(
    lines: Sequence[str], content: list[int], source: str, chosen: tuple[str, str] | None
) -> Layout:
    """With no known header and no line of numbers alone, only the user can name the columns."""
    start = next((i for i in content if re.search(r"\d", lines[i])), None)
    if start is None:
        raise InputError(f"{source} has no jobs")
    delimiter = next(d for d in _DELIMITERS if d in lines[content[-1]] or d == BLANKS)
    width = len(_split(lines[content[-1]], delimiter))
    start = next(i for i in content if len(_split(lines[i], delimiter)) == width)
    fields = _split(lines[start], delimiter)
    if width > 1 and not any(map(looks_numeric, fields)):
        return _under_header(lines, start, content, delimiter, source, chosen)
    where = f"{source}, line {start + 1}"
    if width < 2 or (width > 2 and not chosen):
        advice = "" if width < 2 else f"; add a header such as arrival,size, or {HOW_TO_CHOOSE}"
        raise InputError(
            f"{where}: expected an arrival time and a size, not {quoted(lines[start])}{advice}"
        )
    layout = Layout(
        start, delimiter, width, find_columns([""] * width, chosen or ("1", "2"), where)
    )
    return _with_title(layout, lines, [i for i in content if i < start], source)


def _with_title(
    layout: Layout, lines: Sequence[str], title: list[int], source: str | None
) -> Layout:
    """Note the lines passed over. With no header below, one that may be a record is a fault."""
    title = [i for i in title if not lines[i].strip('" ').lower().startswith("sep=")]
    for i in title:
        fields = _split(lines[i], layout.delimiter)
        fits = len(fields) == layout.width and layout.delimiter != BLANKS
        if source and (_is_record(lines[i]) or (fits and any(map(looks_numeric, fields)))):
            layout.preamble = i  # so that it is read, and its fault is named
            title = title[: title.index(i)]
            break
    if title:
        more = f" and {len(title) - 1} more" if len(title) > 1 else ""
        layout.notes.insert(
            0, f"took line {title[0] + 1}{more} as a title: {quoted(lines[title[0]])}"
        )
    return layout


def _split(line: str, delimiter: str) -> list[str]:
    """The fields of a line, without empty ones at its end."""
    if delimiter == BLANKS:
        return line.split()
    fields = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
    while fields and not fields[-1].strip():
        fields.pop()
    return [text.strip() for text in fields]


def _headings(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*(#+|%+|//) *(?=[A-Za-z\"])", "", line)
    if delimiter != BLANKS:
        return _split(line, delimiter)
    return [heading.replace('"', "") for heading in _HEADING.findall(line.lstrip("; "))]


def _is_header(line: str, delimiter: str, chosen: tuple[str, str] | None = None) -> bool:
    header = _headings(line, delimiter)
    if is_comment(line, delimiter) or any(map(looks_numeric, header[:2])):
        return False
    named = chosen and {name.lower() for name in chosen} <= {name.lower() for name in header}
    if delimiter == BLANKS and {"and", "of", "by", "with"} & set(header):  # a sentence
        return False
    return bool(named) or roles_named(header) == 2


def _is_record(line: str) -> bool:
    return bool(re.match(r"""[\s"']*[-+−.,]?\d""", line))


def _numbers_delimiter(line: str) -> str | None:
    """The delimiter, if any, by which the line is two or more numbers and nothing else."""
    for delimiter in _DELIMITERS:
        fields = _split(line, delimiter)
        numbers = all(looks_numeric(text) or is_missing(text) for text in fields)
        if numbers and len(fields) > 1 and looks_numeric(fields[0]):
            return delimiter
    return None
