"""From the solved chain to formulas for quantities, proofs of statements, and pages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress

from sympy import Eq, Expr, Ne, Pow, Tuple
from sympy.logic.boolalg import Boolean

from symbolic.algebra import cancel
from symbolic.chains.elimination import TooHard, require_modest, tidied
from symbolic.chains.kernel import in_radicals
from symbolic.chains.lemmas import Lemma
from symbolic.chains.solution import BALANCE, EACH_STATE, Solution
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Root, Unknown
from symbolic.typeset import plain

_MOST_SHOWN = 60  # equations of single states, on the page of a chain that is not solved


def _reduced(expr: Expr, lemmas: list[Lemma]) -> Expr:
    for lemma in lemmas:
        expr = lemma.put_into(expr)
    value = tidied(expr)
    return min(value, expr, key=lambda x: len(plain(x))) if value.has(Root) else value


def closed_form(solution: Solution, expr: Expr) -> tuple[Expr, list[Boolean]]:
    """An expression in the chain's unknowns as a formula, and where that holds. Nothing is proved."""
    lemmas = solution.lemmas_for(expr)
    value, places = _reduced(expr, lemmas), [x for lemma in lemmas for x in lemma.at.values()]
    conditions = [x**2 < 1 for x in places]
    if value.has(Unknown):
        value = _reduced(value, [solution.roots()])
        kernel = solution.kernel()
        conditions += [x.value**2 <= 1 for x in kernel.zeros if not isinstance(x.value, Root)]
    if value.has(Unknown):
        raise TooHard("the equations leave a probability undetermined")
    return value, conditions


def derive(
    solution: Solution, title: str, meanings: Mapping[Expr, Expr], that: Boolean | None = None
) -> Derivation:
    """Formulas for quantities, each given by its meaning in the chain's unknowns.

    The zeros of the determinant are left alone if the statement `that` is true whatever the free
    probabilities are. Its proof is the last step; if it has none, the formulas are still of use.
    """
    everything = Tuple(*meanings.values())
    lemmas = solution.lemmas_for(everything)
    values = {x: _reduced(meaning, lemmas) for x, meaning in meanings.items()}
    if Tuple(*values.values()).has(Unknown) and not _is_identity(that, values):
        lemmas.append(solution.roots())
        values = {x: _reduced(value, lemmas[-1:]) for x, value in values.items()}
    d = Derivation(title, solution.given)
    d.cite(
        "the definition of a mean",
        "Write each quantity as a sum over the states.",
        *(Eq(x, meaning, evaluate=False) for x, meaning in meanings.items()),
    )
    for lemma in lemmas:
        lemma.use(d, everything, "Take the unknowns from the solution of the chain.")
        everything = lemma.put_into(everything)
    for x, value in values.items():
        d.identity("Put them in, and simplify.", x, value)
    if that is not None:
        with suppress(Rejected):
            _conclude(d, that, solution, Tuple(*values.values()))
    return d


def _is_identity(that: Boolean | None, values: Mapping[Expr, Expr]) -> bool:
    with suppress(ArithmeticError, TooHard):
        if isinstance(that, Eq):
            require_modest(that.args)
            return cancel((that.lhs - that.rhs).xreplace(values)) == 0
    return False


def _conclude(d: Derivation, that: Boolean, solution: Solution, values: Tuple) -> None:
    radicals = [x.base ** (x.exp / abs(x.exp.p)) for x in that.atoms(Pow) if _is_radical(x)]
    for zero in sorted(values.atoms(Root), key=str):
        forms = (in_radicals(zero, Pow(x.base, abs(x.exp)), solution.sample) for x in radicals)
        if form := next(filter(None, forms), None):
            d.is_root("Solve the quadratic.", zero, form)
    if isinstance(that, Eq):
        d.identity("This is the claim.", *that.args)
    else:
        d.sign("The claim follows.", that)


def _is_radical(power: Pow) -> bool:
    return bool(power.exp.is_Rational and power.exp.q == 2 and not power.has(Unknown))


def survey(solution: Solution) -> Iterator[Derivation]:
    """As much of the chain's solution as can be checked, whatever is claimed of it."""
    chain = solution.chain
    with suppress(Rejected):
        if chain.repeating:
            yield solution.stability()
    try:
        yield solution.flows().proof()
        if chain.repeating:
            yield solution.cleared().proof()
    except Rejected as error:
        with suppress(Rejected):
            yield _unsolved(solution, error)
        return
    with suppress(Rejected):
        if chain.repeating:
            yield solution.transforms().proof()
    with suppress(Rejected):
        if solution.free(solution.flows().system):
            yield solution.roots().proof()


def _unsolved(solution: Solution, error: Rejected) -> Derivation:
    chain = solution.chain
    why = (
        f"{error}" if isinstance(error, TooHard) else "a step of the solution could not be checked"
    )
    d = solution.derivation(
        "The equations, unsolved", *[Ne(chain.z, 0), chain.z**2 <= 1][: 2 * bool(chain.repeating)]
    )
    levels = range(chain.level)
    equations = chain.balance_at(levels) if len(chain.boundary) <= 20 * _MOST_SHOWN else []
    first = f" The first {_MOST_SHOWN} are shown." * (len(equations) > _MOST_SHOWN)
    reason = f"{EACH_STATE}{first} There is no checked closed form, since {why}."
    d.cite(BALANCE, reason, *equations[:_MOST_SHOWN])
    if 0 < len(chain.repeating) <= _MOST_SHOWN and chain.level <= _MOST_SHOWN:
        solution.cite_transformed(d)
        with suppress(TooHard):
            solution.show_determinant(d)
    return d
