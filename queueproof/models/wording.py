"""A model file in words and symbols, for its pages."""

from __future__ import annotations

import sympy as sp

from queueproof.inputs.formulas import Expectation, Probability, Variance, plain_text
from queueproof.inputs.model_file import Transition
from queueproof.models.case import Case
from queueproof.models.structure import Finite, Other
from queueproof.reports.markup import code, literal
from symbolic.typeset import latex

_MEANINGS = {Expectation: "mean of", Variance: "variance of", Probability: "probability that"}


def symbol(quantity: sp.Expr) -> str:
    """A quantity in LaTeX."""
    return latex(quantity).replace(r", \quad ", r",\ ")


def meaning(quantity: sp.Expr) -> str:
    if type(quantity) not in _MEANINGS:
        return code(plain_text(quantity))
    return f"the stationary {_MEANINGS[type(quantity)]} {code(plain_text(quantity.args[0]))}"


def description(case: Case) -> str:
    """The state, the transitions and the kind of chain, a paragraph each."""
    file = case.file
    ranges = ", ".join(f"${latex(x.symbol)}$ in {code(str(x))}" for x in file.variables)
    parts = [f"The state is {ranges}. Each variable starts at its lowest value."]
    parts += map(_transition, file.transitions)
    if file.abbreviations:
        lets = (f"{code(name)} is ${latex(value)}$" for name, value in file.abbreviations)
        parts.append(f"In the claims, {'; '.join(lets)}.")
    if case.hypotheses:
        parts.append(f"Throughout, {', '.join(f'${latex(x)}$' for x in case.hypotheses)}.")
    return "\n\n".join([*parts, _kind(case)])


def _transition(transition: Transition) -> str:
    changes = " and ".join(rf"${latex(x)} \to {latex(new)}$" for x, new in transition.updates)
    when = "" if transition.when is sp.true else f", if ${symbol(transition.when)}$"
    return f"At rate ${latex(transition.rate)}${when}: {changes}."


def _kind(case: Case) -> str:
    found, top = case.structure, case.file.unbounded
    if isinstance(found, Other):
        return f"The chain is solved numerically. {literal(found.reason)}."
    bounded = [x.symbol for x in case.file.bounded]
    place = ",".join(map(latex, [top.symbol, *bounded] if top else bounded))
    law = rf"The stationary probability of a state is written $\pi_{{{place}}}$."
    if isinstance(found, Finite) or not top:
        return f"Finitely many states can be reached. {law}"
    phase = f", and the *phase* is ${', '.join(map(latex, bounded))}$" if bounded else ""
    return (
        f"The *level* is ${latex(top.symbol - top.low)}${phase}. From level {found.level} on, "
        f"the moves are the same at every level. {law}"
    )
