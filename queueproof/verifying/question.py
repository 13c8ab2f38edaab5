"""A statement about a model, with the conditions under which it is made."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Basic, Expr, Not, Or, Piecewise, Rational, S, Symbol, Tuple
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from queueproof.checking.model import Model, Point
from queueproof.verifying.variables import Variable, arguments, is_number, parameters, symbols
from symbolic.terms import Defined, Label, Unknown, subterms, symbols_in, unfold


def as_term(value: Any) -> Basic | None:
    """A value as it stands in a formula, if it can."""
    if is_number(value):
        return Rational(value.numerator, value.denominator)
    if isinstance(value, str):
        return Label(value, rf"\mathrm{{{value}}}")
    return S.Infinity if isinstance(value, float) else None


def moved(term: Unknown) -> dict[str, Basic]:
    """The slots that hold something other than the variable of their own name."""
    return {slot: x for slot, x in term.values.items() if not (x.is_Symbol and x.name == slot)}


def always_evaluated(expr: Basic) -> Iterator[Basic]:
    """The parts that must have a value for the whole to have one."""
    yield expr
    if not isinstance(expr, Piecewise | Or | Not):
        for part in expr.args:
            yield from always_evaluated(part)


def names_in(expr: Basic) -> set[str]:
    """The variables that a formula shows, leaving out the slots that its quantities hide."""
    if isinstance(expr, Defined):
        return names_in(expr.definition)
    if expr.is_Symbol:
        return {expr.name}
    parts = moved(expr).values() if isinstance(expr, Unknown) else expr.args
    return set().union(*map(names_in, parts))


def _unfolded(condition: Basic) -> Basic:
    """SymPy would settle a comparison that it can, and its quantities would be lost from view."""
    if isinstance(condition, Relational):
        return condition.func(*map(unfold, condition.args), evaluate=False)
    return condition.func(*map(_unfolded, condition.args)) if condition.args else condition


@dataclass(frozen=True, eq=False)
class Question:
    """Is `that` true at every stable point at which its quantities exist and `given` holds?"""

    model: Model
    that: Relational
    given: tuple[Boolean, ...] = ()
    #: Values of any kind, such as matrices and job laws, which formulas cannot express.
    fixed: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def parts(self) -> Tuple:
        """The statement and its conditions, without abbreviations."""
        return Tuple(*map(_unfolded, (self.that, *self.given)))

    @cached_property
    def terms(self) -> list[Unknown]:
        return list(dict.fromkeys(x for x in subterms(self.parts) if type(x) is Unknown))

    @cached_property
    def needed_terms(self) -> list[Unknown]:
        """The quantities that must exist. One in a branch of a Piecewise need not."""
        return list(dict.fromkeys(x for x in always_evaluated(self.parts) if type(x) is Unknown))

    def is_costly(self, expr: Basic) -> bool:
        """Whether it holds a quantity that is more than a definition."""
        return any(self.model.by_name[x.name].oracle for x in expr.atoms(Unknown))

    @cached_property
    def mentioned(self) -> set[str]:
        """The variables that are used as numbers."""
        return names_in(self.parts)

    @cached_property
    def symbols(self) -> dict[str, Symbol]:
        return symbols(self.model) | {x.name: x for x in symbols_in(self.parts)}

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Every parameter, and the arguments that are left free."""
        found = parameters(self.model)
        used = {x.name for x in symbols_in(self.parts)}
        for name, variable in arguments(self.model).items():
            own = [
                argument
                for term in self.terms
                for argument in self.model.by_name[term.name].arguments
                if argument.name == name and name not in moved(term)
            ]
            if name in used or name in self.fixed:
                found[name] = Variable(own, is_argument=True) if own else variable
        return found

    @cached_property
    def free(self) -> dict[str, Variable]:
        return {name: x for name, x in self.variables.items() if name not in self.fixed}

    @cached_property
    def numeric(self) -> list[str]:
        """The free variables that can be moved as numbers."""
        return [
            name
            for name, x in self.free.items()
            if x.numeric or (x.takes_numbers and name in self.mentioned)
        ]

    @cached_property
    def unspoken(self) -> Point:
        """The defaults of the parameters on which the user was silent."""
        return {
            name: x.default
            for name, x in self.free.items()
            if x.default is not None and name not in self.mentioned and not x.is_argument
        }

    @cached_property
    def constants(self) -> list[Expr]:
        """The rational numbers that were typed."""
        return sorted(self.parts.atoms(Rational))

    @cached_property
    def stability(self) -> list[Boolean]:
        """What the model asks of a point, as far as it is known in symbols."""
        quantities = (self.model.by_name[x.name] for x in self.needed_terms if not moved(x))
        bounds = (b for name, x in self.variables.items() for b in x.bounds(self.symbols[name]))
        domains = (x for quantity in quantities for x in quantity.domain)
        return [x for x in dict.fromkeys([*self.model.hypotheses, *bounds, *domains]) if x.args]
