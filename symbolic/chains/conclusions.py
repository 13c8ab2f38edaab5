"""From the solved chain to formulas for quantities, and to proofs of statements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from sympy import Eq, Expr, Pow, Tuple, sqrt
from sympy.logic.boolalg import Boolean

from symbolic.algebra import cancel
from symbolic.chains.forms import TooHard, tidied
from symbolic.chains.lemmas import Lemma
from symbolic.chains.solution import Solution
from symbolic.chains.zeros import in_radicals
from symbolic.proof import Derivation, Rejected
from symbolic.proof.facts import Facts
from symbolic.terms import Root, Unknown
from symbolic.typeset import plain


def _reduced(expr: Expr, lemmas: list[Lemma], solution: Solution) -> Expr:
    for lemma in lemmas:
        expr = lemma.put_into(expr)
    value = tidied(expr, solution.sample)
    return min(value, expr, key=lambda x: len(plain(x))) if value.has(Root) else value


def closed_form(solution: Solution, expr: Expr) -> tuple[Expr, list[Boolean]]:
    """An expression in the chain's unknowns as an unproved formula, and where that holds."""
    lemmas = solution.lemmas_for(expr)
    value = _reduced(expr, lemmas, solution)
    if value.has(Unknown):
        lemmas.append(solution.roots())
        value = _reduced(value, lemmas[-1:], solution)
    if value.has(Unknown):
        raise TooHard("the equations leave a probability undetermined")
    return value, [x for lemma in lemmas for x in lemma.conditions]


def derive(
    solution: Solution,
    title: str,
    meanings: Mapping[Expr, Expr],
    that: Boolean | None,
    given: Sequence[Boolean],
) -> Derivation:
    """Formulas for quantities, each given by its meaning in the chain's unknowns.

    The zeros of the determinant are left alone if the statement `that` is true whatever the free
    probabilities are. Its proof is the last step; if it has none, the formulas are still of use.
    """
    everything = Tuple(*meanings.values())
    lemmas = solution.lemmas_for(everything)
    values = {x: _reduced(meaning, lemmas, solution) for x, meaning in meanings.items()}
    if Tuple(*values.values()).has(Unknown) and not _is_identity(that, values):
        lemmas.append(solution.roots())
        values = {x: _reduced(value, lemmas[-1:], solution) for x, value in values.items()}
    d = Derivation(title, [*solution.given, *given])
    d.cite(
        "the definition of a mean",
        "Write each quantity as a sum over the states.",
        *(Eq(x, meaning, evaluate=False) for x, meaning in meanings.items()),
    )
    for lemma in lemmas:
        lemma.use(d, everything, "Take the unknowns from the solution of the chain.")
        everything = lemma.put_into(everything)
    for x, value in values.items():
        if value != meanings[x]:
            d.identity("Put them in, and simplify.", x, value)
    if that is not None:
        with suppress(Rejected):
            _conclude(d, that, solution, Tuple(*values.values()))
    return d


def _is_identity(that: Boolean | None, values: Mapping[Expr, Expr]) -> bool:
    with suppress(ArithmeticError):
        if isinstance(that, Eq):
            return cancel((that.lhs - that.rhs).xreplace(values)) == 0
    return False


def _conclude(d: Derivation, that: Boolean, solution: Solution, values: Tuple) -> None:
    radicals = sorted((sqrt(x.base) for x in that.atoms(Pow) if _is_radical(x)), key=str)
    for zero in sorted(values.atoms(Root), key=str):
        forms = (in_radicals(zero, x, solution.sample) for x in radicals)
        if form := next(filter(None, forms), None):
            d.is_root("Solve the quadratic.", zero, form)
    if isinstance(that, Eq):
        d.identity("This is the claim.", *that.args)
    elif Facts(d.facts.given, d.facts.shown, hasty=True).proves(that):  # a long search is not ours
        d.sign("The claim follows.", that)


def _is_radical(power: Pow) -> bool:
    return bool(power.exp.is_Rational and power.exp.q == 2 and not power.has(Unknown))
