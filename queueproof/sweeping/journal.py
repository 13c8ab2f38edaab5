"""A sweep's CSV file, which grows as rows finish and from which a stopped sweep resumes.

Each row is one line. After its own cells come the fixed parameters, and last an id made of its
position and the sweep's fingerprint. Nothing is written until all the lines there are known to
belong to this sweep.
"""

from __future__ import annotations

import csv
import io
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from queueproof.errors import InputError
from queueproof.sweeping.axes import written
from queueproof.sweeping.plan import Plan
from queueproof.sweeping.points import STATUSES, Row

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?|-?\d+/\d+", re.ASCII)
_ID = re.compile(r"r(\d{1,9})-([0-9a-f]{12})", re.ASCII)
_LONGEST_LINE = 1 << 24
_SECONDS_BETWEEN_SYNCS = 1.0


def header_line(plan: Plan) -> str:
    return _line([*plan.headings, *plan.fixed, plan.free_name("row_id")])


def row_line(plan: Plan, position: int, row: Row) -> str:
    return _line([*row, *plan.shown_fixed.values(), f"r{position}-{plan.fingerprint}"])


def _line(cells: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_inert, cells))
    return text.getvalue().encode(errors="replace").decode()


def _inert(cell: str) -> str:
    """A spreadsheet would run text that begins like a formula, unless an apostrophe comes first."""
    risky = cell.startswith(("=", "+", "-", "@", "'")) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


class Journal:
    """Read `earlier_rows` to the end, `append` the others, `tidy`, and `close`."""

    def __init__(self, path: str | os.PathLike[str], plan: Plan) -> None:
        self._name, self._plan = os.fspath(path), plan
        self._file: BinaryIO | None = None
        self._sound_bytes = self._lines = 0
        self._in_order, self._synced = True, 0.0
        with self._reporting():
            self._path = Path(os.path.realpath(path))
            if self._path.exists() and not self._path.is_file():
                raise InputError(f"cannot keep a sweep in {self._name}: it is not a regular file")
            if self._path.exists():
                self._open("r+b")

    def _open(self, mode: str) -> BinaryIO:
        self._file = file = io.BufferedRandom(io.FileIO(self._path, mode))
        if sys.platform != "win32":
            import fcntl

            # Unlike flock, this lock does not pass to forked workers, so it ends with us.
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                self.close()
                raise InputError(f"another sweep is writing to {self._name}") from None
            except OSError:  # a file system without locks
                pass
        return file

    def earlier_rows(self) -> Iterator[tuple[int, Row]]:
        """The rows already there. A last line that was cut short is left out."""
        if self._file is None:
            return
        header, first = header_line(self._plan).encode(), self._file.readline(_LONGEST_LINE)
        if first != header and header.startswith(first):
            return
        if first.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n") != header:
            raise self._foreign("its columns are not those of this sweep")
        self._sound_bytes, number = len(first), 1
        while line := self._file.readline(_LONGEST_LINE):
            number += 1
            cells = _cells(line)
            mark = _ID.fullmatch(cells[-1])
            if mark and mark[2] != self._plan.fingerprint:
                raise self._foreign("it is a sweep with another model, grid, values or options")
            if not line.endswith(b"\n") and not self._file.read(1):
                return
            row = cells[: len(self._plan.headings)]
            if not mark or not self._is_row(int(mark[1]), row):
                raise self._foreign(f"line {number} is not a row of this sweep")
            self._count(int(mark[1]), len(line))
            yield int(mark[1]), row

    def _is_row(self, position: int, row: Row) -> bool:
        plan = self._plan
        if position >= plan.size or len(row) != len(plan.headings) or row[-2] not in STATUSES:
            return False
        varied = list(map(written, plan.varied_at(position).values()))
        values = filter(None, row[len(varied) : -2])
        return row[: len(varied)] == varied and all(map(_NUMBER.fullmatch, values))

    def _foreign(self, why: str) -> InputError:
        return InputError(f"will not write to {self._name}: {why}; move it, or choose another name")

    def _count(self, position: int, length: int) -> None:
        self._in_order &= position == self._lines
        self._lines += 1
        self._sound_bytes += length

    def append(self, rows: Iterable[tuple[int, Row]]) -> None:
        with self._reporting():
            if (file := self._file) is None:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                file = self._open("x+b")
            if file.seek(0, os.SEEK_END) != self._sound_bytes:
                file.truncate(file.seek(self._sound_bytes))
            if not self._sound_bytes:
                self._sound_bytes = file.write(header_line(self._plan).encode())
            for position, row in rows:
                self._count(position, file.write(row_line(self._plan, position, row).encode()))
            file.flush()
            if time.monotonic() > self._synced + _SECONDS_BETWEEN_SYNCS:
                os.fsync(file.fileno())
                self._synced = time.monotonic()

    def tidy(self, rows: Iterable[Row]) -> None:
        """Leave the rows in the order of the grid, whatever the order in which they finished."""
        self.append([])
        if self._in_order:
            return
        draft = self._path.parent / f".{uuid.uuid4().hex}.part"
        with self._reporting():
            try:
                with draft.open("x", encoding="utf-8", newline="") as file:
                    file.write(header_line(self._plan))
                    file.writelines(row_line(self._plan, *item) for item in enumerate(rows))
                    file.flush()
                    os.fsync(file.fileno())
                shutil.copymode(self._path, draft)
                if sys.platform == "win32":  # which replaces no open file
                    self.close()
                os.replace(draft, self._path)
            finally:
                draft.unlink(missing_ok=True)

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # a failed write has been reported already
                self._file.close()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot write {self._name}: {error.strerror}") from None


def _cells(line: bytes) -> list[str]:
    try:
        cells = next(csv.reader([line.decode(errors="replace")]))
    except csv.Error:
        cells = []
    return [cell.removeprefix("'") for cell in cells] or [""]
