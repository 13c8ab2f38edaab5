"""The one place where a user's file becomes text, however it was saved."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import zlib
from pathlib import Path

from queueproof.errors import InputError

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as text",
    b"\xd0\xcf\x11\xe0": "an office document; save it as text",
    b"\xfd7zXZ\x00": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"%PDF-": "a PDF document, not text",
    b"{\\rtf": "rich text; save it as plain text",
}


def read_text(path: str | os.PathLike[str], *, most_bytes: int, strict: bool = True) -> str:
    r"""The text of a file, gzipped or not, with "\n" ending its lines and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. A legacy code page cannot be told from its bytes, so
    it is refused with the line at fault. A reader that needs only the ASCII in a file may turn
    `strict` off, and then gets U+FFFD for each such byte. `most_bytes` limits the unpacked size.
    """
    data = _read_bytes(Path(path), most_bytes)
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{path} is {kind}")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "strict" if strict or encoding != "utf-8" else "replace")
    except UnicodeDecodeError as error:
        line = _with_plain_line_ends(data[: error.start].decode(encoding, "replace")).count("\n")
        raise InputError(
            f"{path}, line {line + 1}: byte 0x{data[error.start]:02x} is not valid "
            f"{encoding.upper()}; save the file as UTF-8"
        ) from None
    del data
    if "\0" in text:
        raise InputError(f"{path} is not a text file: it holds null bytes")
    # Joining files leaves marks in the middle, and DOS ended a file with Ctrl-Z.
    return _with_plain_line_ends(text.replace("\ufeff", "").rstrip("\x1a"))


def _read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            if file.peek(2).startswith(b"\x1f\x8b"):
                with gzip.open(file) as unpacked:
                    data = _read_at_most(unpacked, most_bytes + 1)
            else:
                data = _read_at_most(file, most_bytes + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path} is a gzip file that is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name") from None
    if len(data) > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes:,} bytes")
    return data


def _read_at_most(file: io.BufferedIOBase, count: int) -> bytes:
    """Read in pieces, since one call would set aside `count` bytes even for a small file."""
    data = io.BytesIO()
    while piece := file.read(min(1 << 20, count - data.tell())):
        data.write(piece)
    return data.getvalue()


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself: in mostly ASCII text every second byte is zero.
    even, odd = data[0:400:2], data[1:400:2]
    if 2 * odd.count(0) > len(odd) and 2 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 2 * odd.count(0) < len(odd):
        return "utf-16-be"
    return "utf-8"


def _with_plain_line_ends(text: str) -> str:
    # Python's csv module on Windows is the usual source of the doubled carriage return.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
