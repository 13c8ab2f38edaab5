r"""Formulas, conditions and statements as users type them, read by our own grammar.

Plain text, text pasted from a PDF and LaTeX all become SymPy objects over the names of a
`Vocabulary`. Nothing is evaluated as Python, and every refusal is an `InputError` that gives the
position. `plain_text` echoes what was read, in a form that reads back to the same formula.

>>> import sympy as sp
>>> lam, mu = sp.symbols("lam mu", positive=True)
>>> known = Vocabulary({"lam": lam, "mu": mu, "rho": lam / mu})
>>> plain_text(read_formula("2λ²/(μ(1 − ρ))", known))
'2*lam^2/(mu*(1 - lam/mu))'
>>> plain_text(read_statement(r"\frac{\lambda}{\mu} \le \rho", known))
'lam/mu <= lam/mu'
"""

from queueproof.inputs.formulas.printing import plain_text
from queueproof.inputs.formulas.reading import (
    read_comparisons,
    read_condition,
    read_definition,
    read_formula,
    read_statement,
)
from queueproof.inputs.formulas.vocabulary import (
    Expectation,
    Probability,
    Signature,
    Stationary,
    Variance,
    Vocabulary,
    new_name,
)

__all__ = [
    "Expectation",
    "Probability",
    "Signature",
    "Stationary",
    "Variance",
    "Vocabulary",
    "new_name",
    "plain_text",
    "read_comparisons",
    "read_condition",
    "read_definition",
    "read_formula",
    "read_statement",
]
