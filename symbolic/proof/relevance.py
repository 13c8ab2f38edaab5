"""Choosing the few facts that bear on a goal, since the solver slows with each variable."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Expr
from sympy.logic.boolalg import Boolean

from symbolic.algebra import Radicand
from symbolic.proof import solver
from symbolic.terms import Root

#: Among more than a few facts, those with very many terms are left out.
_FEW, _LARGEST = 20, 60


def selections(
    goal: Boolean, facts: list[Boolean], most: int
) -> Iterator[tuple[list[Boolean], bool]]:
    """Growing sets of facts that bear on the goal, each without and with the roots' equations."""
    own = solver.generators(goal)
    if len(facts) > _FEW:
        facts = [fact for fact in facts if solver.size(fact) <= _LARGEST]

    def no_new_terms(fact: Boolean) -> bool:
        return all(g.is_Symbol or g in own for g in solver.generators(fact))

    def at_hand(fact: Boolean) -> bool:
        return solver.generators(fact) <= own and solver.size(fact) <= 4

    def simple(fact: Boolean) -> bool:
        small = len(solver.generators(fact)) <= 2 and solver.size(fact) <= 3
        return no_new_terms(fact) and (small or solver.generators(fact) <= own)

    def no_new_roots(fact: Boolean) -> bool:
        return all(not isinstance(g, Root | Radicand) or g in own for g in solver.generators(fact))

    tried: list[list[Boolean]] = []
    for admits in (at_hand, simple, no_new_terms, no_new_roots, lambda _: True):
        chosen = _connected(own, [fact for fact in facts if admits(fact)])
        chosen = sorted(chosen, key=solver.size)[:most]
        if chosen not in tried:
            tried.append(chosen)
            yield chosen, False
            if any(x.has(Root) for x in (goal, *chosen)):
                yield chosen, True


def _connected(reached: frozenset[Expr], facts: list[Boolean]) -> list[Boolean]:
    while True:
        chosen = [fact for fact in facts if solver.generators(fact) & reached]
        wider = reached.union(*map(solver.generators, chosen))
        if wider == reached:
            return chosen
        reached = wider
