"""A model: its parameters, and its quantities with the two ways of computing each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, Any

from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from queueproof.errors import InputError
from queueproof.inputs.names import read_name
from queueproof.inputs.numbers import read_number
from symbolic.terms import Unknown

if TYPE_CHECKING:
    from queueproof.checking.claims import Statement
    from queueproof.inputs.formulas import Vocabulary
    from symbolic.proof import Derivation

#: Exact values by name: rationals, and whatever else a parameter's reader returns.
Point = dict[str, Any]
#: Draws one value, or one point, from a seeded generator.
Sampler = Callable[[Random], Any]


def positive(value: Any, name: str) -> Fraction:
    """Reads a number above 0."""
    number = read_number(value, name)
    if number.numerator <= 0:
        raise InputError(f"{name} must be positive, not {number}")
    return number


def nonnegative(value: Any, name: str) -> Fraction:
    """Reads a number that is 0 or more."""
    number = read_number(value, name)
    if number.numerator < 0:
        raise InputError(f"{name} must not be negative, but is {number}")
    return number


@dataclass(frozen=True)
class OneOf:
    """Reads a word from a list."""

    choices: tuple[str, ...]

    def __call__(self, value: Any, name: str) -> str:
        return read_name(str(value).lower(), self.choices, name)


def one_of(*choices: str) -> OneOf:
    return OneOf(choices)


@dataclass(frozen=True)
class Parameter:
    """A parameter of a model, or an argument of a quantity.

    `read(value, name)` takes what a user typed, or a value it returned before, and gives a
    hashable exact value or raises `InputError`. `example` and `default` are as typed.
    """

    name: str
    meaning: str
    read: Callable[[Any, str], Any]
    example: str
    default: str | None = None


@dataclass(frozen=True)
class Quantity:
    """What a term of the derivations means, and how to put a number to it.

    `oracle` takes the term's slots by name; see `numeric_checks.methods.precision`. `formula`
    gives the derived expression that suits a point, or None if there is none. With no oracle,
    the quantity is a definition. `requires` raises `InputError` where the quantity does not exist.
    """

    term: Unknown
    meaning: str
    oracle: Callable[..., Any] | None = None
    formula: Callable[[Point], Expr | None] | None = None
    arguments: Sequence[Parameter] = ()
    requires: Callable[[Point], None] | None = None
    #: Offered by `eval`, under a name that then never changes. Otherwise only claims use it.
    public: bool = True
    #: The oracle takes a `seed` and returns a confidence interval.
    simulated: bool = False
    #: The oracle is exact rational arithmetic, good for an exact counterexample.
    exact: bool = False
    #: What `requires` asks beyond the model's hypotheses, as proofs state it.
    domain: Sequence[Boolean] = ()
    #: Derivations that establish the formula, each under its own hypotheses, for `verify`.
    proofs: Sequence[Callable[[], Derivation]] = ()

    @property
    def name(self) -> str:
        return self.term.name


@dataclass(frozen=True, eq=False)
class Model:
    """`description` is Markdown. `regimes` draw admissible points, each from one part of the
    parameter space or one of its edges. `requires` refuses a point at which the model is unstable.
    """

    name: str
    title: str
    citation: str
    description: str
    parameters: Sequence[Parameter]
    quantities: Sequence[Quantity]
    regimes: Mapping[str, Sampler] = field(default_factory=dict)
    requires: Callable[[Point], None] | None = None
    #: The ranges of the parameters and the condition for stability, as proofs state them.
    hypotheses: Sequence[Boolean] = ()
    #: Abbreviations that users may type in a formula, by name.
    notation: Mapping[str, Expr] = field(default_factory=dict)
    #: What users may type, if not just the parameters, the notation and the public quantities.
    vocabulary: Vocabulary | None = None

    def terms(self, typed: Basic) -> Basic:
        """A formula read with `vocabulary`, in the model's own symbols and unknowns."""
        return typed

    def derivations(self) -> Sequence[Derivation]:
        """What is derived of the model whatever the claims. A model file has such."""
        return ()

    def proof_of(self, that: Boolean, given: Sequence[Boolean]) -> Callable[[], Derivation] | None:
        """A derivation made to suit a user's statement, if the model can make one."""
        return None

    def hunt(self, statement: Statement, digits: int, seed: int) -> Point | None:
        """A counterexample from a harder search than the seeded points, for a user's claim."""
        return None

    @cached_property
    def by_name(self) -> dict[str, Quantity]:
        return {quantity.name: quantity for quantity in self.quantities}

    @cached_property
    def public(self) -> dict[str, Quantity]:
        return {name: quantity for name, quantity in self.by_name.items() if quantity.public}

    @cached_property
    def example(self) -> Point:
        return {p.name: p.read(p.example, p.name) for p in self.parameters}

    @cached_property
    def defaults(self) -> Point:
        return {p.name: p.read(p.default, p.name) for p in self.parameters if p.default is not None}

    def quantity(self, name: str) -> Quantity:
        """A public quantity, by its name as a user typed it."""
        return self.public[read_name(name, self.public, f"quantity of {self.name}")]

    def inputs(self, quantity: Quantity | None = None) -> dict[str, Parameter]:
        if quantity and quantity.arguments:
            return self._parameters | {p.name: p for p in quantity.arguments}
        return self._parameters

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        return {p.name: p for p in self.parameters}

    def read(self, typed: Mapping[str, Any], quantity: Quantity | None = None) -> Point:
        """Exact values for the names given, and no others."""
        inputs = self.inputs(quantity)
        point: Point = {}
        for spelling, value in typed.items():
            name = spelling if spelling in inputs else read_name(spelling, inputs, "parameter")
            if name in point:
                raise InputError(f"{name} is given twice")
            point[name] = inputs[name].read(value, name)
        return point

    def point_for(self, quantity: Quantity, typed: Mapping[str, Any]) -> Point:
        """All that a quantity needs, with defaults filled in, at a point where it exists."""
        inputs, given = self.inputs(quantity), self.read(typed, quantity)
        slots = quantity.term.label.slots
        if missing := [s for s in slots if s not in given and inputs[s].default is None]:
            wanted = "; ".join(f"{name} ({inputs[name].meaning})" for name in missing)
            raise InputError(f"{quantity.name} needs a value for {wanted}")
        point = {s: given[s] if s in given else inputs[s].read(inputs[s].default, s) for s in slots}
        if quantity.requires:
            quantity.requires(point)
        return point
