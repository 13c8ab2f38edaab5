"""As much of a chain's solution as can be checked, whatever is claimed of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from sympy import Ne

from symbolic.chains.forms import TooHard
from symbolic.chains.lemmas import BALANCE, EACH_STATE
from symbolic.chains.solution import Solution
from symbolic.proof import Derivation, Rejected

_MOST_SHOWN = 60  # equations in one step


def survey(solution: Solution) -> Iterator[Derivation]:
    """Where a lemma is out of reach, the equations that it would have solved stand in for it."""
    repeating = bool(solution.chain.repeating)
    yield from _attempt(lambda: _equations(solution))
    yield from _attempt(solution.stability) if repeating else ()
    yield from _attempt(lambda: solution.flows().proof())
    if not repeating:
        return
    try:
        yield solution.cleared().proof()
    except Rejected as error:
        yield from _attempt(partial(_unsolved, solution, _why(error)))
        return
    yield from _attempt(lambda: solution.transforms().proof())
    if solution.free(solution.flows().system):
        try:
            yield solution.roots().proof()
        except Rejected as error:
            yield _conditions(solution, _why(error))


def _attempt(make: Callable[[], Derivation]) -> Iterator[Derivation]:
    with suppress(Rejected):
        yield make()


def _why(error: Rejected) -> str:
    cause = error if isinstance(error, TooHard) else "a step of the solution could not be checked"
    return f"There is no checked closed form, since {cause}."


def _equations(solution: Solution) -> Derivation:
    chain, n = solution.chain, solution.chain.index
    first = chain.uniform_from + (chain.offset or 0)
    d = solution.derivation("The balance equations", *([n >= first] if chain.repeating else []))
    shown = chain.balance_at(range(min(chain.uniform_from, _MOST_SHOWN)), _MOST_SHOWN + 1)
    more = len(shown) > _MOST_SHOWN or chain.uniform_from > _MOST_SHOWN
    d.cite(BALANCE, EACH_STATE + " The first few are shown." * more, *shown[:_MOST_SHOWN])
    if 0 < len(chain.repeating) <= _MOST_SHOWN:
        d.cite(BALANCE, "Higher up, the equations repeat.", *chain.balance_far_up())
    return d


def _unsolved(solution: Solution, why: str) -> Derivation:
    chain = solution.chain
    if max(len(chain.repeating), chain.level) > _MOST_SHOWN:
        raise TooHard("the transformed equations are too long to show")
    d = solution.derivation("The transformed equations, unsolved", Ne(chain.z, 0), chain.z**2 <= 1)
    solution.cite_transformed(d, why)
    with suppress(TooHard):
        solution.show_determinant(d)
    return d


def _conditions(solution: Solution, why: str) -> Derivation:
    cleared = solution.cleared()
    d = solution.derivation("The conditions on the boundary probabilities", *solution.in_disc())
    reason = (
        "At each zero of a left side in the unit disc, real or complex, the right side must vanish "
        f"too. These conditions fix the probabilities in it. {why} What depends on them is "
        "evaluated numerically."
    )
    d.use(
        cleared.proof(), None, reason, taking=list(map(cleared.system.relation, cleared.unknowns))
    )
    return d
