"""Whether a statement's proof really is a proof of that statement."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sympy import Eq, Ne, Or, S, collect
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Statement
from queueproof.checking.model import Model, Point
from queueproof.checking.sampling import admits
from queueproof.checking.trials import try_at
from queueproof.checking.witnesses import Unavailable, Witness
from symbolic.paths import Monotone, Scales, Tends, eps
from symbolic.proof import Derivation, Rejected, analysis
from symbolic.proof.slopes import require_scaling
from symbolic.terms import unfold


def prove(statement: Statement) -> list[str]:
    """Check that the statement follows from its proof, and return the facts cited."""
    if statement.proof is None:
        raise Rejected("it has no proof")
    derivation = statement.proof()
    if unfold(statement.that, False) in _cited(derivation):
        raise Rejected("its proof cites the statement itself")
    whole = Derivation("the statement", statement.given)
    whole.use(derivation)
    whole.sign("as stated", statement.that)
    return whole.assumes


def _cited(derivation: Derivation) -> Iterator[Boolean]:
    for lemma in derivation.lemmas:
        for step in (step for step in lemma.steps if step.kind == "cite" and not step.premises):
            for fact in (unfold(x, False) for x in step.yields):
                yield from (fact, fact.reversed) if isinstance(fact, Eq) else (fact,)


def certify(statement: Statement, point: Point, model: Model, outcome: bool) -> list[str] | None:
    """The facts cited, if exact or ball arithmetic on proved formulas gives `outcome` here."""
    witness = Witness(model, "exact")
    assumes: list[str] = []
    try:
        if statement.proof:
            derivation = statement.proof()
            covered = replace(statement, given=(*statement.given, *derivation.given))
            if not admits(covered, point, witness):
                return None
            statement = replace(statement, that=_without_unknowns(statement.that, derivation))
            assumes = derivation.assumes
        if isinstance(statement.that, Monotone) and outcome:
            return None
        trial = try_at(statement, point, witness, 30)
    except (Rejected, Unavailable, KeyError):
        return None
    return assumes if trial and trial.certified and trial.holds is outcome else None


def _without_unknowns(that: Boolean, derivation: Derivation) -> Boolean:
    """A statement about formulas that says the same."""
    facts = derivation.facts
    if isinstance(that, Scales):
        return S(analysis.power_of_growth(that.expr, that.path, facts) == that.power)
    if isinstance(that, Monotone):
        require_scaling(that.path, facts)
        return that.func(derivation.formula(that.expr), *that.args[1:])
    if isinstance(that, Tends):
        if that.order:
            rest = analysis.series(that.expr, that.path, int(that.order), facts, that.value)
            return ~Or(*(Ne(c, 0) for c in collect(rest, eps, evaluate=False).values()))
        found = analysis.limit(that.expr, that.path, facts)
        return Eq(found, derivation.formula(that.value), evaluate=False)
    return derivation.formula(that)
