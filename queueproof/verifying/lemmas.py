"""The model's derivations that say something of a quantity, and what each needs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Eq, S, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from numeric_checks.errors import Undefined
from queueproof.checking.model import Model, Quantity
from queueproof.checking.witnesses import Unavailable
from queueproof.verifying.values import Quickest, Values
from symbolic.balls import compare, exact
from symbolic.enclosures import Number, Singular
from symbolic.proof import Derivation, Rejected
from symbolic.proof.domains import declared
from symbolic.terms import Defined, Unknown, substitute


@dataclass(frozen=True)
class Lemma:
    """A derivation with its symbols given the values `at`, under the hypotheses `needs`."""

    derivation: Derivation
    at: tuple[tuple[Symbol, Basic], ...]
    needs: tuple[Boolean, ...]


def _is_variable(x: Basic) -> bool:
    return bool(x.is_Symbol and not isinstance(x, Defined))


def _formulas(quantity: Quantity) -> Iterator[tuple[Derivation, Unknown]]:
    """Each derivation, with each form of the quantity for which it has a formula."""
    for proof in quantity.proofs:
        try:
            derivation = proof()
        except Rejected:
            continue
        facts = derivation.facts
        forms = [x for x in facts.rules if isinstance(x, Unknown) and x.name == quantity.name]
        others = (x for x in Tuple(*facts.shown).atoms(Unknown) if x.name == quantity.name)
        yield from ((derivation, form) for form in forms or sorted(others, key=str)[:4])


def lemmas_for(term: Unknown, model: Model) -> list[Lemma]:
    found = (_matched(term, *x) for x in _formulas(model.by_name[term.name]))
    return list(dict.fromkeys(filter(None, found)))


def _matched(term: Unknown, derivation: Derivation, form: Unknown) -> Lemma | None:
    at: dict[Symbol, Basic] = {}
    needs = []
    for pattern, value in zip(form.args[1:], term.args[1:], strict=True):
        if _is_variable(pattern):
            if at.setdefault(pattern, value) != value or value is S.Infinity:
                return None
        elif pattern.is_Rational and _is_variable(value):
            needs.append(Eq(value, pattern, evaluate=False))
        elif pattern != value:
            return None
    at = {x: value for x, value in at.items() if x != value}
    try:
        needs += [substitute(x, at) for x in (*declared(at), *derivation.facts.given)]
    except (TypeError, ArithmeticError):
        return None
    return Lemma(derivation, tuple(at.items()), tuple(x for x in needs if x is not S.true))


class Proved(Quickest):
    """Gives a quantity a value only by a formula that is proved at the point, or exactly."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, "exact")
        self.assumes: set[str] = set()

    def _value(self, quantity: Quantity, values: dict[str, Any]) -> Number:
        point = self.require(quantity, values)
        if not quantity.oracle:
            return self.by_formula(quantity, point)
        if quantity.exact:
            return self.by_oracle(quantity, point)
        for derivation, form in _formulas(quantity):
            here = Values(point, self)
            try:
                if self._applies(derivation, form, here):
                    value = here(derivation.formula(form))
                    if here.certified:
                        self.assumes.update(derivation.assumes)
                        return value
            except (KeyError, Singular, Undefined, Unavailable, TypeError):
                continue
        raise Unavailable(quantity.name)

    @staticmethod
    def _applies(derivation: Derivation, form: Unknown, here: Values) -> bool:
        if derivation.formula(form).has(form):
            return False
        for slot, pattern in form.values.items():
            own = _is_variable(pattern) and pattern.name == slot
            if not own and compare(here(pattern), "==", exact(here.point[slot])) is not True:
                return False
        variables = [x for x in form.args[1:] if _is_variable(x)]
        if any(x.is_integer and isinstance(here(x), float) for x in variables):
            return False
        return all(map(here.truth, (*declared(variables), *derivation.given)))
