"""A model file under some conditions: its chain with symbolic rates, and when that is stable."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random

import sympy as sp
from sympy.logic.boolalg import Boolean

from queueproof.checking.model import Point
from queueproof.inputs.model_file import ModelFile
from queueproof.models.domain import Domain, fixed_by, solved_for_parameters
from queueproof.models.meanings import Meanings
from queueproof.models.structure import (
    MOST_SYMBOLIC_STATES,
    Finite,
    Other,
    Repeating,
    classify,
)
from symbolic.chains.chain import Chain
from symbolic.chains.elimination import TooHard, require_modest
from symbolic.chains.solution import Solution
from symbolic.chains.stability import drifts
from symbolic.proof.facts import Facts


class Case:
    """Parameters that the file's assumptions or `where` fix are replaced in the transitions."""

    def __init__(self, file: ModelFile, where: Sequence[Boolean] = (), suffix: str = "") -> None:
        self.suffix = suffix  # for the titles of its lemmas
        self.conditions = solved_for_parameters((*file.assumptions, *where))
        self.fixed = fixed_by(self.conditions)
        self.file = _with_values(file, self.fixed)

    @cached_property
    def structure(self) -> Finite | Repeating | Other:
        if self.file.phase_count > MOST_SYMBOLIC_STATES:
            return Other(f"the ranges allow more than {MOST_SYMBOLIC_STATES:,} states")
        return classify(self.file)

    @cached_property
    def chain(self) -> Chain:
        """Raises `TooHard` if the chain is neither finite nor repeating."""
        found, parameters, top = self.structure, self.file.parameters, self.file.unbounded
        if isinstance(found, Other):
            raise TooHard(f"the chain is solved numerically only ({found.reason})")
        offset = top.low if top else None
        if isinstance(found, Finite):
            chain = Chain(parameters, found.rates, {}, max(found.rates)[0] + 1, offset)
        else:
            chain = Chain(parameters, found.boundary, found.repeating, found.level, offset)
        require_modest(chain.rates)
        return chain

    @cached_property
    def doubtful_rates(self) -> tuple[sp.Expr, ...]:
        """The rates that the conditions are not shown to keep positive."""
        rates = () if isinstance(self.structure, Other) else self.structure.assumed_positive
        return tuple(rate for rate in rates if not self._implied(sp.Gt(rate, 0, evaluate=False)))

    @cached_property
    def stability(self) -> tuple[Boolean, ...]:
        """What a stable chain needs, as far as the conditions are not shown to see to it."""
        try:
            needed = [drift.condition for drift in drifts(self.chain)]
        except TooHard:
            return ()
        # With one move less, the chain might never reach high levels.
        vanishing = [sp.Eq(rate, 0, evaluate=False) for rate in self.doubtful_rates]
        return tuple(sp.Or(x, *vanishing) for x in needed if not self._implied(x))

    @cached_property
    def hypotheses(self) -> tuple[Boolean, ...]:
        """They leave out no point at which the conditions hold and the chain has a law."""
        signs = [sp.Ge(rate, 0, evaluate=False) for rate in self.doubtful_rates]
        signs += [sp.Gt(value, 0, evaluate=False) for value in self.fixed.values()]
        return (*self.conditions, *(x for x in signs if not self._implied(x)), *self.stability)

    def _implied(self, condition: Boolean) -> bool:
        if condition is sp.true or condition in self.conditions:
            return True
        with suppress(TooHard, ArithmeticError):
            require_modest(side for x in (condition, *self.conditions) for side in _sides(x))
            return bool(self.conditions) and Facts(self.conditions, hasty=True).proves(condition)
        return False

    @cached_property
    def domain(self) -> Domain:
        return Domain(self.file, self.hypotheses, gentle=isinstance(self.structure, Other))

    @cached_property
    def sample(self) -> Point | None:
        """A point with nothing special about it."""
        return self.domain.find(Random(0))

    @cached_property
    def solution(self) -> Solution:
        chain = self.chain
        if self.sample is None:
            raise TooHard("no rational point was found that meets the conditions")
        return Solution(chain, self.hypotheses, self.sample, self.suffix)

    def meaning(self, formula: sp.Expr) -> sp.Expr:
        """A formula of `E`, `Var` and `P`, in the unknowns of the chain."""
        return Meanings(self.file, self.chain)(put_in(formula, self.fixed))


def _sides(condition: Boolean) -> list[sp.Expr]:
    return [side for relation in condition.atoms(sp.Rel) for side in relation.args]


def _with_values(file: ModelFile, values: dict[sp.Symbol, sp.Expr]) -> ModelFile:
    if not values:
        return file
    transitions = tuple(
        replace(
            x,
            when=put_in(x.when, values),
            rate=put_in(x.rate, values),
            updates=tuple((name, put_in(new, values)) for name, new in x.updates),
        )
        for x in file.transitions
    )
    return replace(file, transitions=transitions)


def put_in(formula: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """The formula with these values, unless that puts one in an exponent, where it may be huge."""
    if any(x.exp.has(*values) for x in formula.atoms(sp.Pow)):
        return formula
    return formula.xreplace(values)
