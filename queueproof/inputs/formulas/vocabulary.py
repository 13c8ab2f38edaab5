"""The names that a formula may use."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from queueproof.errors import InputError
from queueproof.inputs.names import spelled_out
from queueproof.inputs.numbers import quoted

FUNCTIONS = {name: name for name in "sqrt exp log sin cos min max abs Piecewise".split()} | {  # noqa: SIM905
    "ln": "log",
    "Min": "min",
    "Max": "max",
    "Abs": "abs",
}
CONSTANTS = {
    "pi": sp.pi,
    "e": sp.E,
    "inf": sp.oo,
    "oo": sp.oo,
    "True": sp.true,
    "true": sp.true,
    "False": sp.false,
    "false": sp.false,
}
CONNECTIVES = ("and", "or", "not")
_LONGEST_NAME = 60


class Stationary(sp.Function):
    """A stationary quantity of a chain. Its one argument is in terms of the state."""

    nargs = 1
    is_real = True
    is_number = False  # E(1) must stay whole: SymPy has no way to evaluate it
    spelling: str

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        return f"{self.spelling}({printer._print(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        inside = printer._print(self.args[0])
        power = f"^{{{exp}}}" if exp else ""
        return rf"\operatorname{{{self.spelling}}}\left[{inside}\right]{power}"


class Expectation(Stationary):
    """`E(formula of the state)`."""

    spelling = "E"


class Variance(Stationary):
    """`Var(formula of the state)`."""

    spelling = "Var"


class Probability(Stationary):
    """`P(condition on the state)`."""

    spelling = "P"


STATIONARY = {kind.spelling: kind for kind in (Expectation, Variance, Probability)}
_RESERVED = {*FUNCTIONS, *CONSTANTS, *CONNECTIVES, *STATIONARY} - {"e"}


@dataclass(frozen=True)
class Signature:
    """A quantity that takes its arguments by name, as in `pmf(n=3)` or bare `pmf`.

    `build` receives a dictionary of the arguments that were typed, and no others. A value is a
    SymPy expression (`oo` for `inf`), or a string if the argument is one of `choices`. It returns
    the expression that stands for the quantity, and may raise `InputError`.

    `plain_text` can echo what `build` returns if that has a `_sympystr` method, or is an undefined
    SymPy function, named as the quantity, of all of `arguments` in order.
    """

    build: Callable[[dict[str, Any]], sp.Expr]
    arguments: tuple[str, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Vocabulary:
    """What names mean.

    `names` maps to symbols, or to expressions for abbreviations. If `state` has any variables,
    `E`, `Var` and `P` are known, and those variables may appear inside them and nowhere else.
    """

    names: Mapping[str, sp.Expr] = field(default_factory=dict)
    quantities: Mapping[str, Signature] = field(default_factory=dict)
    state: Mapping[str, sp.Symbol] = field(default_factory=dict)

    @property
    def declared(self) -> list[str]:
        """Every name that has a meaning here, apart from the built-in ones."""
        return list({**self.names, **self.quantities, **self.state})

    def with_names(self, names: Mapping[str, sp.Expr]) -> Vocabulary:
        """This vocabulary and some more names."""
        return replace(self, names={**self.names, **names})


def new_name(typed: str, taken: Collection[str]) -> str:
    """The plain spelling of a name that a user declares, if it is free.

    >>> new_name("λ_1", ["mu"])
    'lam_1'
    """
    name = spelled_out(typed)
    if len(name) > _LONGEST_NAME or not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name):
        raise InputError(
            f"{quoted(typed)} cannot be a name: use up to {_LONGEST_NAME} letters, digits and "
            "single underscores, beginning with a letter"
        )
    if name in _RESERVED:
        raise InputError(f"{name} has a fixed meaning in formulas; choose another name")
    if name in taken:
        raise InputError(f"the name {name} is already in use")
    return name
