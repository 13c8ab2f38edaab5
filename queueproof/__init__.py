"""Re-derive and check published formulas for queues whose load or speed varies.

The names in `__all__` are the stable interface. They load on first use, so that importing the
package costs nothing.
"""

from importlib import import_module
from typing import Any

from queueproof.errors import InputError, PrecisionError, PrecisionWarning
from queueproof.installation import require_own_packages

__version__ = "0.1.0"

_HOMES: dict[str, str] = {
    "check": "queueproof.checking.runner",
    "derive": "queueproof.deriving",
    "evaluate": "queueproof.evaluation",
    "formula": "queueproof.evaluation",
    "simulate": "queueproof.simulation",
    "verify": "queueproof.verifying",
    "sweep": "queueproof.sweeping",
}

__all__ = ["InputError", "PrecisionError", "PrecisionWarning", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'queueproof' has no attribute {name!r}")
    require_own_packages()
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
