"""Names that a derivation gives to values."""

from __future__ import annotations

from typing import Any

from sympy import Expr, Symbol

from symbolic.terms import Defined, Label, Unknown, symbols_in, unfold, unknown


class _NameOf(Label):
    """A label that only one value has, even if another value prints alike."""

    __slots__ = ("value",)
    value: Expr

    def __new__(cls, tex: str, value: Expr) -> Any:
        like = unknown(f"({value})", tex, _slots_of(value)).label
        self = super().__new__(cls, like.name, tex, like.slots, like.parameters, like.slots_tex)
        self.value = value
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.tex, self.value

    def _hashable_content(self) -> tuple[Any, ...]:
        return *super()._hashable_content(), self.value


def _slots_of(value: Expr) -> list[Symbol]:
    return sorted((x for x in symbols_in(value) if not isinstance(x, Defined)), key=str)


def name_for(value: Expr, tex: str) -> Unknown:
    """An unknown that is to stand for this value, and for no other."""
    value = unfold(value, False)
    return Unknown(_NameOf(tex, value), *_slots_of(value))
