"""A model file as the checker sees a paper: a `Model` with quantities, and `Claim`s."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import Estimate, working_digits
from queueproof.checking.claims import Claim, Statement
from queueproof.checking.model import Model, Parameter, Point, Quantity, positive
from queueproof.errors import InputError
from queueproof.inputs.formulas import Stationary, plain_text, read_formula
from queueproof.inputs.model_file import MOST_BYTES, ModelFile, parse_model
from queueproof.inputs.snapshot import Snapshot
from queueproof.inputs.text import read_text
from queueproof.models import wording
from queueproof.models.case import Case
from queueproof.models.domain import holds
from queueproof.models.oracle import read_values, stationary_value
from queueproof.models.structure import Finite
from queueproof.reports.markup import literal
from queueproof.reports.numbers import shown_point
from queueproof.reports.verdicts import assignments
from symbolic.chains.conclusions import closed_form, derive
from symbolic.chains.forms import TooHard, require_modest
from symbolic.chains.lemmas import once
from symbolic.chains.survey import survey
from symbolic.proof import Derivation
from symbolic.terms import Unknown, unknown
from symbolic.typeset import latex

_MOST_EXACT_STATES = 30  # up to which the oracle always works in fractions


def open_model(path: str | os.PathLike[str]) -> FileModel:
    """The model in a file as it is now. What was derived is kept while its text stays the same."""
    text = path.text if isinstance(path, Snapshot) else read_text(path, most_bytes=MOST_BYTES)
    return _model(text, str(os.fspath(path)))


@lru_cache(maxsize=16)
def _model(text: str, path: str) -> FileModel:
    return FileModel(parse_model(text, path))


class _Quantities(dict[str, Quantity]):
    """Quantities by name, which is the text of their formula. Any is made when first asked for."""

    def __init__(self, model: FileModel) -> None:
        super().__init__()
        self._model = model

    def __missing__(self, name: str) -> Quantity:
        try:
            return self._model.quantity(name)
        except InputError:
            raise KeyError(name) from None


class FileModel(Model):
    """Its quantities are all the formulas in `E`, `Var` and `P`; it lists those of its claims."""

    def __init__(self, file: ModelFile) -> None:
        self.file, self.general = file, Case(file)
        self._cases: dict[tuple[Boolean, ...], Case] = {(): self.general}
        self._known = _Quantities(self)
        #: What each quantity stands for, by name.
        self.typed: dict[str, sp.Expr] = {}
        example = dict(file.example) or next(iter(self.general.samples), {})
        listed = [x for claim in file.claims for x in sp.ordered(claim.statement.atoms(Stationary))]
        super().__init__(
            name=file.path,
            title=literal(file.title),
            citation=f"From the model file {literal(os.path.basename(file.path))}.",
            description=wording.description(self.general),
            parameters=[
                Parameter(x.name, "a positive number", positive, str(example.get(x.name, 1)))
                for x in file.parameters
            ],
            quantities=[self._quantity(x) for x in dict.fromkeys(listed)],
            regimes=self.general.domain.regimes,
            requires=self._require_stable,
            hypotheses=self.general.hypotheses,
            notation=dict(file.abbreviations),
            vocabulary=file.vocabulary,
        )

    @cached_property
    def by_name(self) -> dict[str, Quantity]:
        return self._known

    @cached_property
    def public(self) -> dict[str, Quantity]:
        return {quantity.name: quantity for quantity in self.quantities}

    @cached_property
    def claims(self) -> dict[str, Claim]:
        from queueproof.models.claims import claims_of

        return claims_of(self)

    def quantity(self, name: str) -> Quantity:
        formula = read_formula(name, self.file.vocabulary, "the quantity")
        return self._quantity(formula)

    def terms(self, typed: sp.Basic) -> sp.Basic:
        if isinstance(typed, sp.Rel):
            return typed.func(*map(self.terms, typed.args), evaluate=False)
        return typed.xreplace({x: self._quantity(x).term for x in typed.atoms(Stationary)})

    def case(self, where: Sequence[Boolean]) -> Case:
        """The model under further conditions on its parameters."""
        key = self._further(where)
        if key not in self._cases:
            # Titles name pages, so they may not depend on the order in which cases are met.
            claims = enumerate(self.file.claims, 1)
            number = next((i for i, x in claims if self._further(x.where) == key), None)
            suffix = f", for claim {number}" if number else ", in a special case"
            self._cases[key] = Case(self.file, key, suffix)
        return self._cases[key]

    def _further(self, where: Sequence[Boolean]) -> tuple[Boolean, ...]:
        return tuple(x for x in where if x not in self.hypotheses and not isinstance(x, sp.Ne))

    def _quantity(self, formula: sp.Expr) -> Quantity:
        name = plain_text(formula, self.file.vocabulary)
        if name not in self._known:
            term: Unknown = unknown(name, wording.symbol(formula), self.file.parameters)
            structure = self.general.structure
            self.typed[name] = formula
            self._known[name] = Quantity(
                term,
                wording.meaning(formula),
                oracle=partial(self._oracle, formula),
                formula=partial(self._formula, once(partial(self._closed_form, formula))),
                proofs=[once(partial(self._derivation, self.general, term))],
                requires=self._require_admissible,
                exact=isinstance(structure, Finite) and len(structure.rates) <= _MOST_EXACT_STATES,
            )
        return self._known[name]

    def _closed_form(self, formula: sp.Expr) -> tuple[sp.Expr, list[Boolean]]:
        try:
            return closed_form(self.general.solution, self.general.meaning(formula))
        except ArithmeticError as error:
            raise TooHard(str(error)) from None

    def _formula(
        self, derived: Callable[[], tuple[sp.Expr, list[Boolean]]], point: Point
    ) -> sp.Expr | None:
        try:
            formula, conditions = derived()
        except TooHard:
            return None
        positive = [rate > 0 for rate in self.general.doubtful_rates]
        return formula if holds([*positive, *conditions], point) else None

    def proof_of(self, that: Boolean, given: Sequence[Boolean]) -> Callable[[], Derivation] | None:
        """A derivation of the quantities in a statement, and if possible of the statement."""
        if not that.has(Unknown):
            return None
        # A condition that only keeps a denominator from zero has no bearing on the chain.
        extra = [x for x in given if isinstance(x, sp.Ne)]
        return once(partial(self._derivation, self.case(given), that, that, extra))

    def _derivation(
        self,
        case: Case,
        about: sp.Basic,
        that: Boolean | None = None,
        extra: Sequence[Boolean] = (),
    ) -> Derivation:
        terms = sorted(about.atoms(Unknown), key=str)
        title = " and ".join(f"${latex(x)}$" for x in terms)
        try:
            meanings = {x: case.meaning(self.typed[x.name]) for x in terms}
            if that is not None:
                require_modest(that.args, slack=8)
            return derive(case.solution, title, meanings, that, extra)
        except ArithmeticError as error:
            raise TooHard(str(error)) from None

    def hunt(self, statement: Statement, digits: int, seed: int) -> Point | None:
        """The hunt of `verify`. Its deep search is for what can fail in a small region alone."""
        from queueproof.verifying import hunt
        from queueproof.verifying.findings import find
        from queueproof.verifying.question import Question

        self._require_some_chain(self.case(statement.given).samples)
        that = statement.that
        if not isinstance(that, sp.Eq) or that.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs):
            return hunt(statement, self, digits, seed)
        question = Question(self, that, tuple(statement.given))
        found = find(question, digits, seed, deep=False, certified=False)
        return found.point if found.counterexample else None

    def _require_some_chain(self, samples: Sequence[Point]) -> None:
        """A chain that is in error or unstable wherever it is tried is bad input."""
        errors = []
        for point in samples:
            try:
                return self._require_stable(point)
            except InputError as error:
                errors.append(
                    f"{error} (at {assignments(shown_point(point))}, as at every point tried)"
                )
        if errors:
            raise InputError(errors[0])

    def derivations(self) -> Sequence[Derivation]:
        try:
            return list(survey(self.general.solution))
        except TooHard:
            return []

    def _oracle(self, formula: sp.Expr, /, **values: Any) -> Fraction | Estimate:
        try:
            return stationary_value(self.file, formula, values)
        except InputError as error:  # such as a negative rate: there is no chain at these values
            raise Undefined(str(error)) from None
        except Undefined as error:
            raise Undefined(f"{self.name}: {error}") from None

    def _require_admissible(self, point: Point) -> None:
        """What can be told without solving the chain."""
        read_values(self.file, point)
        if holds((rate >= 0 for rate in self.general.doubtful_rates), point):
            for condition in self.general.stability:
                if not holds([condition], point):
                    needed = plain_text(condition)
                    raise InputError(f"{self.name}: the chain is unstable here; it needs {needed}")

    def _require_stable(self, point: Point) -> None:
        values = {x.name: point[x.name] for x in self.parameters}
        self._require_admissible(values)
        try:
            with working_digits(15), suppress(OutOfReach):
                self._oracle(sp.S.One, **values)
        except Undefined as error:
            raise InputError(str(error)) from None
