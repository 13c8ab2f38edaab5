"""A model's transitions, applied to one state or to all high levels of one phase."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpq

from numeric_checks.chains import Number
from queueproof.errors import InputError
from queueproof.inputs.formulas import plain_text
from queueproof.inputs.model_file import ModelFile, StateVariable, Transition
from queueproof.inputs.model_file_parts import Phase, State
from queueproof.models.arithmetic import Compiled, NoValue, accurately, compile_formula, constant
from queueproof.models.pieces import LEVEL, is_rational_in_level, pieces

Rate = Any  # a SymPy formula in the parameters, or a `Number` if they have values


class TooLarge(InputError):
    """The chain passes a limit on its size, at least at these values of the parameters."""


class DependsOnParameters(Exception):
    """Where the chain can move is not known until the parameters have values."""


@dataclass(frozen=True)
class HighLevels:
    """What a phase does at every level from `level` on, past all its thresholds.

    `moves[jump, new phase]` is a rate. If the moves are not the same at all those levels, or are
    in error, `obstacle` says why.
    """

    level: int
    moves: dict[tuple[int, Phase], Rate]
    obstacle: str | None


class Rules:
    """The moves of a model, with the parameters as symbols or at the given values."""

    def __init__(self, model: ModelFile, values: Mapping[str, Fraction] | None = None) -> None:
        self.model, self.symbolic = model, values is None
        self.leaves: dict[sp.Basic, Compiled] = {
            x: constant(fmpq(*values[x.name].as_integer_ratio()))
            for x in model.parameters
            if values is not None
        }
        for i, variable in enumerate(model.bounded):
            self.leaves[variable.symbol] = lambda state, i=i: fmpq(state[1][i])  # type: ignore[misc]
        if top := model.unbounded:
            self.leaves[top.symbol] = lambda state: fmpq(state[0] + top.low)
        self.high_levels = cache(self._high_levels)
        self._compiled = [
            (x, self._compile(x.when, x), self._rate(x), self._updates(x))
            for x in model.transitions
        ]
        self.formula_rates: set[sp.Expr] = set()  # those met so far, each taken to be positive

    def moves(self, state: State) -> dict[State, Rate]:
        """The rate to each other state. A rate of zero is no move, wherever it would lead."""
        found: dict[State, Rate] = {}
        for transition, when, rate_in, updates in self._compiled:
            try:
                if not when(state) or (rate := rate_in(state)) == 0:
                    continue
                if self._is_negative(rate):
                    raise NoValue(f"has the negative rate {_shown(rate)}")
                target = self._target(state, updates)
            except NoValue as error:
                where = self.model.describe(state)
                raise InputError(f"{transition.place}: in the state {where} it {error}") from None
            if target != state:
                found[target] = found[target] + rate if target in found else rate
        return found

    def value_of(self, formula: sp.Expr) -> Number | None:
        """The value of a formula in the parameters, if it has one."""
        if self.symbolic and formula.free_symbols:
            return None
        try:
            return accurately(compile_formula(formula, self.leaves))
        except NoValue:
            return None

    def pieces(self, formula: sp.Basic, state: tuple[Any, Phase]) -> list[tuple[int, Any]]:
        """A formula of the state, by stretches of levels if the state's level is `LEVEL`."""
        try:
            return pieces(formula, self.model.values_in(state), self.value_of)
        except InputError as error:
            raise TooLarge(f"{self.model.path}: in {_shown(formula)}, {error}") from None

    def _is_negative(self, rate: Rate) -> bool:
        return bool(rate.is_negative if self.symbolic else rate < 0)

    def _compile(self, formula: sp.Basic, transition: Transition) -> Compiled:
        """A condition or a new value, which may not depend on parameters that have no values."""
        if formula.free_symbols <= set(self.leaves):
            return compile_formula(formula, self.leaves)

        def without_parameters(state: State) -> Any:
            resolved = self.pieces(formula, state)[0][1]
            if resolved.free_symbols:
                raise DependsOnParameters(
                    f"{transition.place}: {_shown(formula)} depends on the parameters"
                )
            return compile_formula(resolved, {})(state)

        return without_parameters

    def _rate(self, transition: Transition) -> Compiled:
        if not self.symbolic:
            function = compile_formula(transition.rate, self.leaves)
            return lambda state: accurately(function, state)
        used = [self.leaves[x] for x in transition.rate.free_symbols if x in self.leaves]
        known: dict[tuple[fmpq, ...], sp.Expr] = {}

        def formula(state: State) -> sp.Expr:
            key = tuple(variable(state) for variable in used)
            if key not in known:
                known[key] = self.pieces(transition.rate, state)[0][1]
            if known[key] in (sp.nan, sp.zoo):
                raise NoValue("has a rate with no real value")
            if known[key] != 0:
                self.formula_rates.add(known[key])
            return known[key]

        return formula

    def _updates(self, transition: Transition) -> list[tuple[StateVariable, int | None, Compiled]]:
        """Each variable that is set, its place in the phase, and its new value."""
        new, bounded = dict(transition.updates), self.model.bounded
        return [
            (
                x,
                bounded.index(x) if x in bounded else None,
                self._compile(new[x.symbol], transition),
            )
            for x in self.model.variables
            if x.symbol in new
        ]

    @staticmethod
    def _target(state: State, updates: list[tuple[StateVariable, int | None, Compiled]]) -> State:
        level, phase = state[0], list(state[1])
        for variable, place, new_value in updates:
            value = new_value(state)
            if type(value) is not fmpq or value.q != 1:
                raise NoValue(f"sets {variable.symbol} to {_shown(value)}, which is no integer")
            new = int(value.p)
            if new < variable.low or (variable.high is not None and new > variable.high):
                raise NoValue(
                    f"sets {variable.symbol} to {_shown(value)}, out of its range {variable}"
                )
            if place is None:
                level = new - variable.low
            else:
                phase[place] = new
        return level, tuple(phase)

    def _high_levels(self, phase: Phase) -> HighLevels:
        level, obstacle = 0, None
        moves: dict[tuple[int, Phase], Rate] = {}
        for transition in self.model.transitions:
            first, move, rate, why = self._eventually(transition, phase)
            level, obstacle = max(level, first), obstacle or (why and f"{transition.place}: {why}")
            if move is not None and move != (0, phase):
                level = max(level, -move[0])
                moves[move] = moves[move] + rate if move in moves else rate
        return HighLevels(level, moves, obstacle)

    def _eventually(
        self, transition: Transition, phase: Phase
    ) -> tuple[int, tuple[int, Phase] | None, Rate, str | None]:
        """A transition's last threshold; then its jump, new phase and rate, or why it has none."""
        state = (LEVEL, phase)
        first, when = self.pieces(transition.when, state)[-1]
        if when is sp.false:
            return first, None, 0, None
        start, rate = self.pieces(transition.rate, state)[-1]
        first = max(first, start)
        if rate.has(LEVEL) and is_rational_in_level(rate):
            # Where a rate changes sign or vanishes is a threshold too.
            first = max(first, self.pieces(sp.Gt(rate, 0, evaluate=False), state)[-1][0])
            rate = _cancelled(rate)
        value: Rate = None
        if not rate.has(LEVEL):
            value = rate if self.symbolic else self.value_of(rate)
        if value == 0:
            return first, None, 0, None
        new = self.model.values_in(state)
        for symbol, formula in transition.updates:
            start, new[symbol] = self.pieces(formula, state)[-1]
            first = max(first, start)
        if when is not sp.true:
            return first, None, 0, "its condition is not known to settle at high levels"
        if value is None or value is sp.nan or self._is_negative(value):
            return first, None, 0, "its rate does not settle to a positive constant"
        move = self._fixed_move(new)
        if move is None:
            return first, None, 0, "it is not a jump of fixed size to a fixed phase"
        if self.symbolic:
            self.formula_rates.add(value)
        return first, move, value, None

    def _fixed_move(self, new: dict[sp.Symbol, sp.Expr]) -> tuple[int, Phase] | None:
        jump, phase = 0, []
        for x in self.model.variables:
            formula = _cancelled(new[x.symbol] - (LEVEL + x.low if x.high is None else 0))
            value = None if formula.has(LEVEL) else self.value_of(formula)
            if not isinstance(value, fmpq) or value.q != 1:
                return None
            if x.high is None:
                jump = int(value.p)
            elif x.low <= value <= x.high:
                phase.append(int(value.p))
            else:
                return None
        return jump, tuple(phase)


@cache
def _cancelled(formula: sp.Expr) -> sp.Expr:
    """The formula without the level, if that cancels."""
    if formula.has(LEVEL) and is_rational_in_level(formula) and sp.count_ops(formula) < 100:
        small = all(abs(x.exp) <= 10 for x in formula.atoms(sp.Pow) if x.exp.is_Integer)
        if small and not (plain := sp.cancel(formula)).has(LEVEL):
            return plain
    return formula


def _shown(value: Any) -> str:
    text = plain_text(value) if isinstance(value, sp.Basic) else str(value)
    return text if len(text) <= 80 else text[:77] + "..."
