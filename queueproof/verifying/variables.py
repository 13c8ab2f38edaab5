"""What a statement ranges over: a model's parameters and the arguments of its quantities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from sympy import Expr, Ge, Gt, Symbol
from sympy.logic.boolalg import Boolean

from queueproof.checking.model import Model, Parameter
from queueproof.errors import InputError

_TINY = Fraction(1, 10**30)
_IN_TIME = (
    "Piecewise((2, t < 1), (1/5, True))",
    "Piecewise((1/5, t < 3/2), (3, True))",
    "1/3 + t/2",
    "6/5 + sin(2*t)",
)


def is_number(value: Any) -> bool:
    return isinstance(value, Fraction | int)


@dataclass(frozen=True, eq=False)
class Variable:
    """Its kind and range are learnt from its readers. Quantities that share the name of an
    argument may read it differently, and then a value need suit only one of them."""

    declarations: Sequence[Parameter]
    is_argument: bool = False

    @property
    def name(self) -> str:
        return self.declarations[0].name

    def read(self, value: Any) -> Any:
        for declaration in self.declarations[1:]:
            try:
                return declaration.read(value, self.name)
            except InputError:
                continue
        return self.declarations[0].read(value, self.name)

    def accepts(self, value: Any) -> bool:
        try:
            self.read(value)
        except InputError:
            return False
        return True

    @cached_property
    def example(self) -> Any:
        return self.read(self.declarations[0].example)

    @cached_property
    def default(self) -> Any:
        typed = self.declarations[0].default
        return None if typed is None else self.read(typed)

    @cached_property
    def choices(self) -> tuple[str, ...]:
        words = (x for p in self.declarations for x in getattr(p.read, "choices", ()))
        return tuple(dict.fromkeys(words))

    @cached_property
    def _numbers(self) -> list[Any]:
        probes = [Fraction(2), Fraction(2, 7), *filter(is_number, [self.example])]
        return [x for x in probes if self.accepts(x)]

    @property
    def takes_numbers(self) -> bool:
        """Whether a plain number will do, as it does for a vector of one entry."""
        return bool(self._numbers)

    @cached_property
    def numeric(self) -> bool:
        return self.takes_numbers and all(is_number(self.read(x)) for x in self._numbers)

    @cached_property
    def integer(self) -> bool:
        return self.numeric and all(type(self.read(x)) is int for x in self._numbers)

    @cached_property
    def infinite(self) -> bool:
        return self.numeric and self.accepts(math.inf)

    @cached_property
    def in_time(self) -> list[Any]:
        """Some formulas in t, if it is a rate that may be one."""
        return (
            [self.read(x) for x in _IN_TIME] if self.numeric and self.accepts(_IN_TIME[0]) else []
        )

    @cached_property
    def signed(self) -> bool:
        return self.numeric and self.accepts(-1 if self.integer else -_TINY)

    def bounds(self, value: Expr) -> list[Boolean]:
        """The sign that a value must have."""
        if not self.numeric or self.signed or value.is_infinite:
            return []
        return [Ge(value, 0) if self.accepts(0) else Gt(value, 0)]

    def suits(self, symbol: Symbol) -> bool:
        """Whether all that SymPy assumes of the symbol is true of every value."""
        return not (
            (symbol.is_integer and not self.integer)
            or (symbol.is_nonnegative and self.signed)
            or (symbol.is_positive and self.accepts(0))
        )


def parameters(model: Model) -> dict[str, Variable]:
    return {p.name: Variable([p]) for p in model.parameters}


def arguments(model: Model) -> dict[str, Variable]:
    """The arguments of the public quantities."""
    declared: dict[str, list[Parameter]] = {}
    for quantity in model.public.values():
        for argument in quantity.arguments:
            declared.setdefault(argument.name, []).append(argument)
    return {name: Variable(found, is_argument=True) for name, found in declared.items()}


def symbols(model: Model) -> dict[str, Symbol]:
    """The symbol that stands for each parameter and argument."""
    used: dict[str, list[Symbol]] = {}
    for quantity in model.public.values():
        for slot, value in quantity.term.values.items():
            if value.is_Symbol:
                used.setdefault(slot, []).append(value)
    known = model.vocabulary.names if model.vocabulary else {}
    found = {
        p.name: known.get(p.name) or used.get(p.name, [Symbol(p.name)])[0] for p in model.parameters
    }
    for name, variable in arguments(model).items():
        own = Symbol(name, integer=True) if variable.integer else Symbol(name)
        found[name] = next(filter(variable.suits, used.get(name, ())), own)
    return found
