# Each target makes the environment in .venv first. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: check test test-slow lint derivations notebooks lab book test-book bench constraints

check: .venv/installed
	$(BIN)/queueproof check

test: .venv/installed-test
	$(BIN)/python -m pytest -q -n auto -m "not slow"

test-slow: .venv/installed-test .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto -m slow

lint: .venv/installed-test .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

derivations: .venv/installed
	$(BIN)/queueproof derive --out derivations

notebooks: .venv/installed-test
	$(BIN)/python scripts/run_notebooks.py --jobs 2

lab: .venv/installed-lab
	$(BIN)/queueproof lab

book: .venv/installed-book
	$(BIN)/python scripts/build_book.py build/book

test-book: book
	$(BIN)/python scripts/check_book.py build/book

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks

# Pins what is installed now.
constraints:
	$(BIN)/python -m pip list --format=freeze --exclude queueproof --exclude pip --exclude setuptools > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[$*]"
	@touch $@
