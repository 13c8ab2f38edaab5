"""A model file under some conditions: its chain with symbolic rates, and when that is stable."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random

import sympy as sp
from sympy.logic.boolalg import Boolean

from queueproof.checking.draws import magnitudes
from queueproof.checking.model import Point
from queueproof.errors import InputError
from queueproof.inputs.formulas import plain_text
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
from symbolic.chains.forms import TooHard, require_modest
from symbolic.chains.solution import Solution
from symbolic.chains.stability import Drift, closed_classes, drifts
from symbolic.proof import Rejected
from symbolic.proof.facts import Facts

_SAMPLES = 30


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
        naming: tuple[int | None, str] = (top.low, top.symbol.name) if top else (None, "n")
        if isinstance(found, Finite):
            chain = Chain(parameters, found.rates, {}, max(found.rates)[0] + 1, *naming)
        else:
            chain = Chain(parameters, found.boundary, found.repeating, found.level, *naming)
        require_modest(chain.rates)
        return chain

    @cached_property
    def doubtful_rates(self) -> tuple[sp.Expr, ...]:
        """The rates that the conditions are not shown to keep positive."""
        rates = () if isinstance(self.structure, Other) else self.structure.assumed_positive
        return tuple(rate for rate in rates if not self._implied(sp.Gt(rate, 0, evaluate=False)))

    @cached_property
    def _drifts(self) -> list[Drift] | None:
        try:
            return drifts(self.chain)
        except (TooHard, ArithmeticError):
            return None

    @cached_property
    def stability(self) -> tuple[Boolean, ...]:
        """What a stable chain needs, as far as the conditions are not shown to see to it."""
        needed = [x.condition for x in self._drifts or () if not self._implied(x.condition)]
        if not needed or self._same_without_doubtful_rates():
            return tuple(needed)
        # With one move less, the chain might never reach high levels.
        vanishing = [sp.Eq(rate, 0, evaluate=False) for rate in self.doubtful_rates]
        return tuple(sp.Or(x, *vanishing) for x in needed)

    def _same_without_doubtful_rates(self) -> bool:
        """Whether high levels keep their classes of phases when those rates are zero."""
        if not self.doubtful_rates:
            return True
        sure = tuple(x for x in self.file.transitions if x.rate not in self.doubtful_rates)
        bare = Case(replace(self.file, transitions=sure))
        with suppress(TooHard):
            return not bare.doubtful_rates and closed_classes(bare.chain) == closed_classes(
                self.chain
            )
        return False

    @cached_property
    def hypotheses(self) -> tuple[Boolean, ...]:
        """They leave out no point at which the conditions hold and the chain has a law."""
        signs = [sp.Ge(rate, 0, evaluate=False) for rate in self.doubtful_rates]
        signs += [sp.Gt(value, 0, evaluate=False) for value in self.fixed.values()]
        return (*self.conditions, *(x for x in signs if not self._implied(x)), *self.stability)

    def _implied(self, condition: Boolean) -> bool:
        return follows(condition, self.conditions)

    def require_possible(self, what: str) -> None:
        """Refuse conditions under which there is plainly no stable chain."""
        if self.samples:
            return
        shown = " and ".join(map(plain_text, self.conditions)) or "any parameters"
        if follows(sp.false, self.conditions):
            raise InputError(f"{what}: no positive parameters satisfy {shown}")
        for rate in self.doubtful_rates:
            if self._implied(rate < 0):
                raise InputError(f"{what}: the rate {plain_text(rate)} is negative with {shown}")
        if follows(sp.false, self.hypotheses):
            raise InputError(f"{what}: the chain is never stable with {shown}")

    @cached_property
    def domain(self) -> Domain:
        return Domain(self.file, self.hypotheses, gentle=isinstance(self.structure, Other))

    @cached_property
    def samples(self) -> list[Point]:
        """Admissible points, the first of them with nothing special about it."""
        rng = Random(0)
        if (first := self.domain.find(rng)) is None:
            return []
        more = (self.domain.find(rng, magnitudes(-2, 2)) for _ in range(_SAMPLES))
        return [first, *(point for point in more if point is not None)]

    @cached_property
    def solution(self) -> Solution:
        chain = self.chain
        if self._drifts is None:
            raise TooHard("the condition for stability is too long to derive")
        if not self.samples:
            raise TooHard("no rational point was found that meets the conditions")
        return Solution(chain, self.hypotheses, self.samples, self.suffix)

    def meaning(self, formula: sp.Expr) -> sp.Expr:
        """A formula of `E`, `Var` and `P`, in the unknowns of the chain."""
        return Meanings(self.file, self.chain)(put_in(formula, self.fixed))


def follows(condition: Boolean, given: Sequence[Boolean]) -> bool:
    """Whether a quick attempt proves the condition. With `false`, whether nothing is admissible."""
    if condition is sp.true or condition in given or sp.false in given:
        return True
    with suppress(Rejected, ArithmeticError):
        require_modest(side for x in (condition, *given) for side in _sides(x))
        facts = Facts(given, hasty=True)
        return facts.contradictory() if condition is sp.false else facts.proves(condition)
    return False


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
