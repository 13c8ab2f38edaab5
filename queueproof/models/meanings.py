"""`E`, `Var` and `P` as sums over the unknowns of a symbolic chain."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp

from queueproof.inputs.formulas import Stationary, Variance, plain_text
from queueproof.inputs.model_file import ModelFile
from queueproof.inputs.model_file_parts import Phase
from queueproof.models.observables import expansion
from queueproof.models.pieces import LEVEL
from queueproof.models.rules import Rules, TooLarge
from symbolic.chains.chain import Chain
from symbolic.chains.elimination import MOST_UNKNOWNS
from symbolic.chains.forms import TooHard, require_modest


class Meanings:
    """A function of the state must be a polynomial in the level, or a sum of geometric terms,
    from some level on. Below that it may be anything that has a value in each state."""

    def __init__(self, file: ModelFile, chain: Chain) -> None:
        self.file, self.chain = file, chain

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self.file)

    def __call__(self, formula: sp.Expr) -> sp.Expr:
        """The formula with each of its quantities written out."""
        if len(self.chain.boundary) > MOST_UNKNOWNS + 1:
            raise TooHard(f"more than {MOST_UNKNOWNS} probabilities are unknown")
        require_modest([formula.xreplace({x: sp.Dummy() for x in formula.atoms(Stationary)})])
        return formula.xreplace({x: self._quantity(x) for x in formula.atoms(Stationary)})

    def _quantity(self, quantity: Stationary) -> sp.Expr:
        (subject,) = quantity.args
        if isinstance(quantity, Variance):
            return self._mean(sp.Pow(subject, 2, evaluate=False)) - self._mean(subject) ** 2
        return self._mean(subject)

    def _mean(self, subject: sp.Basic) -> sp.Expr:
        chain = self.chain
        low = (x for x in chain.boundary if x[1] not in chain.repeating)
        total = sp.Add(*(self._last_piece(subject, x)[1] * chain.mass(*x) for x in low))
        return total + sp.Add(*(self._over_phase(subject, x) for x in chain.repeating))

    def _over_phase(self, subject: sp.Basic, phase: Phase) -> sp.Expr:
        """As if the last piece held at every level, and then the differences below it."""
        chain = self.chain
        first, last = self._last_piece(subject, (LEVEL, phase))
        if first > chain.level + MOST_UNKNOWNS:
            raise TooHard(f"{plain_text(subject)} has a threshold at too high a level")
        terms = expansion(last)
        if terms is None or any(power and base != 1 for power, base in terms):
            raise TooHard(f"{plain_text(subject)} is not a polynomial in the level")
        total = sp.S.Zero
        for (power, base), coefficient in terms.items():
            require_modest([base, coefficient])
            at_base = chain.transform(phase).at(**{chain.z.name: base.doit()})
            total += coefficient.doit() * (chain.moment(power, phase) if base == 1 else at_base)
        for n in range(first):
            if (mass := chain.mass(n, phase)) != 0:
                actual = self._last_piece(subject, (n, phase))[1]
                total += (actual - last.xreplace({LEVEL: sp.Integer(n)})) * mass
        return total

    def _last_piece(self, subject: sp.Basic, state: tuple[Any, Phase]) -> tuple[int, sp.Expr]:
        try:
            first, value = self._rules.pieces(subject, state)[-1]
        except TooLarge as error:
            raise TooHard(str(error)) from None
        value = {sp.true: sp.S.One, sp.false: sp.S.Zero}.get(value, value)
        if not isinstance(value, sp.Expr) or value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Piecewise):
            raise TooHard(f"{plain_text(subject)} has no formula in some state")
        require_modest([value])
        return first, value
