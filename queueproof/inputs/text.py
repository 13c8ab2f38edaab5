"""The one place where a user's file becomes text, however it was saved."""

from __future__ import annotations

import codecs
import gzip
import os
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from queueproof.errors import InputError

_BLOCK = 1 << 20
_LONGEST_LINE = 10_000_000

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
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
    return "".join(read_pieces(path, most_bytes=most_bytes, strict=strict))


def read_pieces(
    path: str | os.PathLike[str], *, most_bytes: int, strict: bool = True
) -> Iterator[str]:
    """The text of `read_text` in pieces of whole lines, so that a long file is never held whole."""
    blocks = _read_blocks(Path(path), most_bytes)
    first = next(blocks, b"")
    for start, kind in _NOT_TEXT.items():
        if first.startswith(start):
            raise InputError(f"{path} is {kind}")
    encoding = _encoding(first)
    errors = "strict" if strict or encoding != "utf-8" else "replace"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    lines, rest = 0, ""
    for block in chain([first], blocks, [b""]):
        try:
            # Joining files leaves byte-order marks in the middle too.
            text = rest + decoder.decode(block, final=not block).replace("\ufeff", "")
        except UnicodeDecodeError as error:
            sound = rest + error.object[: error.start].decode(encoding, "replace")
            lines += _with_plain_line_ends(sound).count("\n")
            raise InputError(
                f"{path}, line {lines + 1}: byte 0x{error.object[error.start]:02x} is not valid "
                f"{encoding.upper()}; save the file as UTF-8"
            ) from None
        if "\0" in text:
            raise InputError(f"{path} is not a text file: it holds null bytes")
        if block:  # a carriage return at the very end may yet be followed by its line feed
            end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
            text, rest = text[:end], text[end:]
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"{path} has a line of more than {_LONGEST_LINE:,} characters")
        if piece := _with_plain_line_ends(text.rstrip("\x1a")):  # DOS ended a file with Ctrl-Z
            lines += piece.count("\n")
            yield piece


def _read_blocks(path: Path, most_bytes: int) -> Iterator[bytes]:
    size = 0
    try:
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            while (block := source.read(_BLOCK)) and (size := size + len(block)) <= most_bytes:
                yield block
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path} is a gzip file that is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name") from None
    if size > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes:,} bytes")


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
    if "\r" not in text:
        return text
    # Python's csv module on Windows is the usual source of the doubled carriage return.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
