"""A formula or a condition on the state, as the oracle wants it."""

from __future__ import annotations

from functools import cache, lru_cache

import sympy as sp
from flint import fmpq
from sympy.logic.boolalg import Boolean

from numeric_checks.chains import Number, Observable, Piece, Term
from numeric_checks.errors import Undefined
from queueproof.inputs.formulas import plain_text
from queueproof.inputs.model_file_parts import Phase, State
from queueproof.models.arithmetic import NoValue, accurately, compile_formula
from queueproof.models.pieces import LEVEL
from queueproof.models.rules import Rules, TooLarge

_Terms = dict[tuple[int, sp.Expr], sp.Expr]  # the coefficient of level^power * base^level
_MOST_TERMS = 200


def observable(formula: sp.Basic, rules: Rules) -> Observable:
    """A condition counts as 1 where it holds and 0 elsewhere."""
    function = compile_formula(formula, rules.leaves)
    is_condition = isinstance(formula, Boolean) and not formula.is_Symbol

    def value(state: State) -> Number:
        try:
            return fmpq(int(function(state))) if is_condition else accurately(function, state)
        except NoValue as error:
            where = rules.model.describe(state)
            raise Undefined(f"in the state {where}, {plain_text(formula)} {error}") from None

    def piece(first: int, resolved: sp.Basic) -> Piece:
        if is_condition:
            resolved = {sp.true: sp.S.One, sp.false: sp.S.Zero}.get(resolved, sp.nan)
        terms = []
        for (power, base), coefficient in (found := expansion(resolved) or {}).items():
            scale, ratio = rules.value_of(coefficient), rules.value_of(base)
            if scale is None or ratio is None:
                return Piece(first, None)
            if scale != 0:
                terms.append(Term(scale, power, ratio))
        return Piece(first, tuple(terms) if found else None)

    @cache
    def pieces(phase: Phase) -> list[Piece]:
        try:
            return [piece(*stretch) for stretch in rules.pieces(formula, (LEVEL, phase))]
        except TooLarge:
            return [Piece(0, None)]

    return Observable(value, pieces)


@lru_cache(maxsize=10_000)
def expansion(formula: sp.Expr) -> _Terms | None:
    """The formula as a sum of terms c * level^k * z^level, if it is one of modest length."""
    if not formula.has(LEVEL):
        return {(0, sp.S.One): formula}
    if formula == LEVEL:
        return {(1, sp.S.One): sp.S.One}
    if formula.is_Add or formula.is_Mul:
        return _combine([expansion(part) for part in formula.args], multiply=formula.is_Mul)
    if not (formula.is_Pow or isinstance(formula, sp.exp)):
        return None
    base, exponent = formula.as_base_exp()
    if exponent.is_Integer and 0 < exponent < _MOST_TERMS:
        return _combine([expansion(base)] * int(exponent), multiply=True)
    line = expansion(exponent)
    if base.has(LEVEL) or line is None or not set(line) <= {(0, 1), (1, 1)}:
        return None
    # Unevaluated, since SymPy would work out a power of any size.
    start, slope = (sp.Pow(base, line.get((k, sp.S.One), 0), evaluate=False) for k in (0, 1))
    return {(0, slope): start}


def _combine(parts: list[_Terms | None], *, multiply: bool) -> _Terms | None:
    total: _Terms = {(0, sp.S.One): sp.S.One} if multiply else {}
    for part in parts:
        if part is None:
            return None
        terms = list(part.items())
        if multiply:
            terms = [
                ((j + k, _times(y, z)), _times(b, c))
                for (j, y), b in total.items()
                for (k, z), c in terms
            ]
            total = {}
        for key, coefficient in terms:
            total[key] = total[key] + coefficient if key in total else coefficient
        if len(total) > _MOST_TERMS:
            return None
    return total


def _times(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    return y if x == 1 else x if y == 1 else x * y
