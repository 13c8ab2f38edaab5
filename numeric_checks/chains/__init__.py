"""Stationary means for any continuous-time chain on states (level, phase).

Each law is built at the precision in force, and its `mean` of an `Observable` is an exact
rational or a ball that aims at that precision. `Undefined` is raised for a chain with no single
stationary law and for an infinite mean, and `OutOfReach` where no digit can be had.
"""

from numeric_checks.chains.finite import FiniteLaw
from numeric_checks.chains.observable import Number, Observable, Piece, Term
from numeric_checks.chains.repeating import RepeatingLaw
from numeric_checks.chains.truncation import TruncatedLaw

__all__ = ["FiniteLaw", "Number", "Observable", "Piece", "RepeatingLaw", "Term", "TruncatedLaw"]
