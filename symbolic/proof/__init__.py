"""Checked proof steps: the only code that can say "proved"."""

from symbolic.proof.derivation import Derivation, Step
from symbolic.proof.errors import Rejected

__all__ = ["Derivation", "Rejected", "Step"]
