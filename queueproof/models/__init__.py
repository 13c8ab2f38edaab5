"""Users' chains: from the description in a model file to its structure and its numbers.

`load_model` reads a file and explores it. `classify` says whether the chain is `Finite`,
`Repeating` (level-independent from some level on) or `Other`, and gives its rates, as formulas in
the parameters. `evaluate` and `stationary_value` are the oracle.
"""

from queueproof.models.oracle import evaluate, read_values, stationary_value
from queueproof.models.rules import TooLarge
from queueproof.models.structure import Finite, Other, Repeating, classify, load_model

__all__ = [
    "Finite",
    "Other",
    "Repeating",
    "TooLarge",
    "classify",
    "evaluate",
    "load_model",
    "read_values",
    "stationary_value",
]
