"""What a model file says, as plain frozen data."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from queueproof.inputs.formulas import Vocabulary

Phase = tuple[int, ...]
"""The values of the bounded variables, in the file's order."""

State = tuple[int, Phase]
"""A level and a phase. The level is the unbounded variable less its lowest value, or else 0."""


@dataclass(frozen=True)
class StateVariable:
    """An integer from `low` to `high`, both included; `high` is None for `inf`."""

    symbol: sp.Symbol
    low: int
    high: int | None

    def __str__(self) -> str:
        return f"{self.low}..{'inf' if self.high is None else self.high}"


@dataclass(frozen=True)
class Transition:
    """In states that meet `when`, the variables in `updates` change together at `rate`."""

    place: str  # for messages: the file, the line and the transition's number or name
    when: Boolean
    rate: sp.Expr
    updates: tuple[tuple[sp.Symbol, sp.Expr], ...]


@dataclass(frozen=True)
class ModelClaim:
    """A statement about the stationary law, for the parameters that also meet `where`."""

    name: str
    text: str
    statement: Relational
    where: tuple[Boolean, ...]


@dataclass(frozen=True)
class ModelFile:
    """A continuous-time chain and claims about it. It can be hashed and pickled.

    Parameters are positive symbols. Abbreviations are already written out in every formula.
    `example` is empty or gives each parameter a value.
    """

    path: str
    title: str
    parameters: tuple[sp.Symbol, ...]
    assumptions: tuple[Boolean, ...]
    abbreviations: tuple[tuple[str, sp.Expr], ...]
    example: tuple[tuple[str, Fraction], ...]
    variables: tuple[StateVariable, ...]
    transitions: tuple[Transition, ...]
    claims: tuple[ModelClaim, ...]

    @property
    def vocabulary(self) -> Vocabulary:
        """The names for statements about this model, `E`, `Var` and `P` among them."""
        names = {x.name: x for x in self.parameters} | dict(self.abbreviations)
        return Vocabulary(names, state={x.symbol.name: x.symbol for x in self.variables})

    @cached_property
    def unbounded(self) -> StateVariable | None:
        """The variable that gives the level, if there is one."""
        return next((x for x in self.variables if x.high is None), None)

    @cached_property
    def bounded(self) -> tuple[StateVariable, ...]:
        """The variables that make up the phase."""
        return tuple(x for x in self.variables if x.high is not None)

    @property
    def start(self) -> State:
        """The state with each variable at its lowest value."""
        return 0, tuple(x.low for x in self.bounded)

    @property
    def phase_count(self) -> int:
        """The number of phases that the ranges allow, reachable or not."""
        return math.prod(x.high - x.low + 1 for x in self.variables if x.high is not None)

    def values_in(self, state: tuple[int | sp.Expr, Phase]) -> dict[sp.Symbol, sp.Expr]:
        """The value of each variable in a state, whose level may be a symbol."""
        level, phase = state
        rest = iter(phase)
        return {
            x.symbol: sp.S.One * (level + x.low if x.high is None else next(rest))
            for x in self.variables
        }

    def describe(self, state: State) -> str:
        """A state as it appears in messages, such as `n=0, on=1`."""
        return ", ".join(f"{name}={value}" for name, value in self.values_in(state).items())
