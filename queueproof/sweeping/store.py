"""Rows by position, kept on disk once they are many, so that a sweep's memory stays flat."""

from __future__ import annotations

import json
import os
import weakref
from tempfile import SpooledTemporaryFile
from typing import Any

_IN_MEMORY = 1 << 18
_WIDTH = 8


class RowStore:
    """One file has a line for each row, and another says where the line of each position begins."""

    def __init__(self, rows: dict[int, list[str]] | None = None) -> None:
        self._lines = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._starts = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        for file in (self._lines, self._starts):
            weakref.finalize(self, file.close)
        self._lines.write(b"\n")  # so that a start of 0 can mean no row
        for position, row in (rows or {}).items():
            self.put(position, row)

    def put(self, position: int, row: list[str]) -> None:
        start = self._lines.seek(0, os.SEEK_END)
        self._lines.write(json.dumps(row).encode() + b"\n")
        self._starts.seek(position * _WIDTH)
        self._starts.write(start.to_bytes(_WIDTH))

    def get(self, position: int) -> list[str] | None:
        self._starts.seek(position * _WIDTH)
        if not (start := int.from_bytes(self._starts.read(_WIDTH))):
            return None
        self._lines.seek(start)
        return json.loads(self._lines.readline())

    def __reduce__(self) -> tuple[Any, ...]:
        positions = range(self._starts.seek(0, os.SEEK_END) // _WIDTH)
        return RowStore, ({i: row for i in positions if (row := self.get(i))},)
