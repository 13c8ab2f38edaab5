"""Where the installed files are, and whether another package has taken their place."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from queueproof.errors import InputError

_PACKAGE = Path(__file__).resolve().parent


def require_own_packages() -> None:
    """An unrelated distribution is also imported as `symbolic`, and may hide or overwrite ours."""
    spec = find_spec("symbolic")
    found = Path(spec.origin).resolve() if spec and spec.origin else None
    if found is None or "Derivations in SymPy" not in found.read_text(
        encoding="utf-8", errors="replace"
    ):
        raise InputError(
            f"the module 'symbolic' ({found or 'not found'}) is not queueproof's own. An unrelated "
            "package of that name clashes with it; install queueproof in an environment of its own"
        )


def notebooks_folder() -> Path:
    """The executed notebooks: inside the package in a wheel, and beside it in a checkout."""
    inside = _PACKAGE / "notebooks"
    return inside if inside.is_dir() else _PACKAGE.parent / "notebooks"
