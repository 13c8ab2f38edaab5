"""Checked proof steps: the only code that can say "proved"."""

from symbolic.proof.derivation import Derivation
from symbolic.proof.errors import Rejected
from symbolic.proof.ledger import Step

__all__ = ["Derivation", "Rejected", "Step"]
