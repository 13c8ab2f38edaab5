"""TOML tables that know where they stand in their file, so that a message can give the line."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from queueproof.errors import InputError
from queueproof.inputs.names import suggestion
from queueproof.inputs.numbers import quoted

_HEADER = re.compile(r"\s*\[\[?\s*([\w.]+)\s*\]\]?\s*(#.*)?")
_CONTROLS = dict(zip("bfnrt", "\b\f\n\r\t", strict=True))
_BACKSLASH = "TOML gives a backslash a meaning in \"double quotes\"; put LaTeX in 'single quotes'"
_HINTS = {
    "[“”„‘’«»]": 'the line has curly quotes; use straight ones (")',
    "[\u00a0\u2000-\u200b\u202f\u3000]": "the line has a non-breaking or other special space",
    r'"[^"]*\\': _BACKSLASH,
    "^```": "remove the Markdown fence",
    r"^\s*\[(transition|claim)\]": "write [[transition]] and [[claim]] with double brackets",
    r"""^[^"']*=\s*(?!true|false)[^\s"'\[{][^"']*$""": "formulas and ranges go in quotes",
    r"""^[^"'=]*[^\x00-\x7f]""": "a key with letters outside ASCII goes in quotes",
}
_MOST_DOTS = 200  # tomllib's time and memory are quadratic in the parts of a dotted key


@dataclass(frozen=True)
class Table:
    """A table of a file. `lines` are the numbered lines that it spans, if they are known."""

    path: str
    entries: dict[str, Any]
    lines: list[tuple[int, str]]
    label: str = ""

    def place(self, key: str | None = None) -> str:
        """The file, the line of the key or else of the table, and the table's label."""
        word = re.escape(str(key))
        pattern = re.compile(rf"""(^|[{{,.])\s*["']?{word}["']?\s*[=.]|^\s*\[+\s*{word}\s*\]""")
        found = [n for n, line in self.lines if key and pattern.search(line.partition("#")[0])]
        found += [n for n, _ in self.lines[:1] if self.label]
        parts = [self.path, f"line {found[0]}" if found else "", self.label]
        return ", ".join(filter(None, parts))

    @contextmanager
    def at(self, key: str | None = None) -> Iterator[None]:
        """Give the place of this key to any error raised inside."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.place(key)}: {error}") from None

    def expect(self, known: Collection[str], needed: Collection[str] = ()) -> None:
        """Refuse a key that is not known, and the lack of one that is needed."""
        for key in self.entries:
            if key not in known:
                cause = f"unknown key {quoted(key)}; {suggestion(key, known)}"
                raise InputError(f"{self.place(key)}: {cause}")
        for key in needed:
            if key not in self.entries:
                raise InputError(f"{self.place()}: {key!r} is missing")

    def text(self, key: str, default: str = "") -> str:
        """A string; a bare number or truth value counts as its text."""
        return self._as_text(key, self.entries.get(key, default))

    def texts(self, key: str) -> list[str]:
        """A list of strings; one string counts as a list of one."""
        value = self.entries.get(key, [])
        return [self._as_text(key, x) for x in (value if isinstance(value, list) else [value])]

    def table(self, key: str) -> Table:
        """The table under a key, empty if there is none."""
        value = self.entries.get(key, {})
        if not isinstance(value, dict):
            raise InputError(f'{self.place(key)}: {key} must be a table of name = "value" pairs')
        lines = next(iter(self._sections(key)), self.lines if self.label else [])
        return Table(self.path, value, lines, self.label or f"[{key}]")

    def tables(self, key: str) -> list[Table]:
        """The tables of an array such as [[transition]]."""
        value = self.entries.get(key, [])
        if not isinstance(value, list) or not all(isinstance(x, dict) for x in value):
            raise InputError(f"{self.place(key)}: begin each {key} with the line [[{key}]]")
        sections = self._sections(key)
        if len(sections) != len(value):
            sections = [[] for _ in value]
        return [
            Table(self.path, entries, lines, f"{key} {number}")
            for number, (entries, lines) in enumerate(zip(value, sections, strict=True), 1)
        ]

    def _sections(self, key: str) -> list[list[tuple[int, str]]]:
        sections: list[list[tuple[int, str]]] = []
        inside = False
        for number, line in self.lines:
            if header := _HEADER.fullmatch(line):
                if header[1] == key:
                    sections.append([])
                inside = bool(sections) and header[1].partition(".")[0] == key
            if inside:
                sections[-1].append((number, line))
        return sections

    def _as_text(self, key: str, value: Any) -> str:
        if isinstance(value, int) and value.bit_length() < 10_000:
            return str(value)
        if not isinstance(value, str):
            raise InputError(f"{self.place(key)}: {key} must be text in quotes")
        # "\rho" and "\frac" are valid TOML: a control character, then "ho" or "rac".
        if not value.isprintable():
            for _, line in self.lines:
                for first, rest in re.findall(r"\\([bfnrt])([a-z]+)", line):
                    if _CONTROLS[first] + rest in value:
                        raise InputError(f"{self.place(key)}: {_BACKSLASH}")
        return value


def parse_toml(text: str, path: str) -> Table:
    """The top table. Floats stay text, so that 0.1 is exact."""
    lines = list(enumerate(text.split("\n"), 1))
    for number, line in lines:
        if not line.lstrip().startswith("#") and line.partition("=")[0].count(".") > _MOST_DOTS:
            raise InputError(f"{path}, line {number}: this is no key of a model file")
    try:
        return Table(path, tomllib.loads(text, parse_float=lambda x: x.replace("_", "")), lines)
    except tomllib.TOMLDecodeError as error:
        cause, _, where = str(error).rpartition(" (at ")
        found = re.match(r"line (\d+)", where)
        number, line = lines[int(found[1]) - 1] if found else lines[-1]
        hints = (hint for sign, hint in _HINTS.items() if re.search(sign, line[:500]))
        hint = next(hints, "") if found else "the file seems cut off"
        place = f"{path}, {where.rstrip(')') if found else f'line {number}'}"
        message = f"{place}: not valid TOML ({cause[:1].lower()}{cause[1:200]})"
        raise InputError(f"{message}; {hint}" if hint else message) from None
    except RecursionError:
        raise InputError(f"{path}: lists or tables are nested too deeply") from None
    except ValueError:
        raise InputError(f"{path}: a number is too long") from None
