import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture
def shared():
    """The folder of reference data that may sit beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the reference data is not beside this checkout")
    return SHARED


@pytest.fixture
def reference_text(shared):
    """Reads a file of reference data, which a newly added paper does not have."""

    def read(name):
        if not (shared / name).exists():
            pytest.skip(f"there is no {name}")
        return (shared / name).read_text()

    return read


@pytest.fixture
def reference_rows(reference_text):
    """Reads a paper's reference values."""

    def read(paper):
        lines = reference_text(f"reference/{paper}.jsonl").splitlines()
        return [json.loads(line) for line in lines]

    return read


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and returns its exit status, output and notes."""
    from queueproof.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code or 0, *capsys.readouterr()

    return run
