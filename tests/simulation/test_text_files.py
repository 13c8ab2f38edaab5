import gzip

import pytest

from queueproof.errors import InputError
from queueproof.inputs.text import read_text

TEXT = "λ = 1\nμ = 2\n"


def read(tmp_path, data, **options):
    (tmp_path / "file").write_bytes(data)
    return read_text(tmp_path / "file", most_bytes=1000, **options)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, line_end, pack):
    assert read(tmp_path, pack(TEXT.replace("\n", line_end).encode(encoding))) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"a\r\nb\r\ncaf\xe9", "line 3: byte 0xe9"),
        (b"x" * 1001, "limit of 1,000 bytes"),
        (gzip.compress(b"x" * 100_000), "limit of 1,000 bytes"),
        (gzip.compress(b"some text")[:-5], "cut short"),
        (b"PK\x03\x04...", "spreadsheet"),
        (b"\0\0\0\0\1\2", "not a text file"),
    ],
    ids=["code page", "large", "large unpacked", "truncated", "zip", "binary"],
)
def test_what_is_not_text_is_refused_with_its_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, data)


def test_a_missing_file_and_a_folder_are_bad_input(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_text(path, most_bytes=10)


def test_a_reader_of_ascii_may_accept_a_code_page(tmp_path):
    assert read(tmp_path, b"caf\xe9 1", strict=False) == "caf\ufffd 1"


@pytest.mark.parametrize("block", range(5, 12))
def test_no_character_or_line_end_is_split_between_pieces(tmp_path, monkeypatch, block):
    monkeypatch.setattr("queueproof.inputs.text._BLOCK", block)
    for line_end in ("\r\n", "\r"):
        saved = (TEXT * 9 + "last").replace("\n", line_end).encode()
        assert read(tmp_path, saved) == TEXT * 9 + "last"
        with pytest.raises(InputError, match="line 19"):
            read(tmp_path, saved + b"\xff")
