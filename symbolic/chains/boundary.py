"""The probabilities that the balance equations near the boundary leave free."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sympy import Eq

from symbolic.algebra import solve_linear
from symbolic.chains.elimination import System
from symbolic.chains.forms import TooHard
from symbolic.chains.kernel import Zero
from symbolic.chains.lemmas import Lemma, cite_balance, equations_of, once, solve_stage
from symbolic.chains.zeros import isolate, settle_signs
from symbolic.proof import Derivation
from symbolic.terms import Root, substitute

if TYPE_CHECKING:
    from symbolic.chains.solution import Solution

_TITLE = "The boundary probabilities"


def boundary_probabilities(solution: Solution) -> Lemma:
    """By the zeros inside the unit disc if they can all be named, or else by one outside it."""
    kernel = solution.kernel()
    tail = _by_geometric_tail(solution) if len(kernel.zeros) < kernel.others else None
    return tail or _by_zeros(solution)


def _conditions(solution: Solution) -> Iterator[tuple[Eq, tuple[Zero, Eq]]]:
    """That a numerator vanishes at a zero of its denominator, with the relation that says so."""
    cleared = solution.cleared()
    for zero in solution.kernel().zeros:
        factor = cleared.system.ring.fraction(zero.factor)[0]
        for x in cleared.unknowns:
            if not cleared.system.solved[x][x].gcd(factor).is_constant():
                relation = cleared.system.relation(x)
                top = substitute(relation.rhs, {solution.chain.z: zero.value})
                yield Eq(top, 0, evaluate=False), (zero, relation)


def _by_zeros(solution: Solution) -> Lemma:
    chain, flows, kernel = solution.chain, solution.flows(), solution.kernel()
    conditions = dict(_conditions(solution))
    start = System([*chain.rates, *(x.value for x in kernel.zeros)], chain.rank, solution.samples)
    system, stage = start.extended([*solution.deferred, *conditions])
    if any(x not in system.solved for x in solution.free(flows.system)):
        raise TooHard("the zeros in the unit disc are not all real and apart")
    used = [(x, *conditions[x]) for x in stage.equations if x in conditions]
    values = list(dict.fromkeys(zero.value for _, zero, _ in used))
    roots = [x for x in values if isinstance(x, Root)]

    def proof() -> Derivation:
        d = solution.derivation(_TITLE, roots=roots)
        for root in roots:
            isolate(d, chain, root)
        for condition, zero, relation in used:
            at, reason = {chain.z: zero.value}, "The transformed equations hold at a zero."
            d.use(solution.cleared().proof(), at, reason, taking=[relation])
            reason = "The denominator vanishes there, so the numerator does."
            d.identity(reason, *condition.args, by=[substitute(relation, at)])
        _recall_deferred(d, solution)
        for root in roots:
            determinant = solve_linear(stage.equations, stage.unknowns)[1]
            settle_signs(d, determinant, root, solution.sample)
        solve_stage(d, stage, [], "Solve for the boundary probabilities.")
        return d

    in_disc = tuple(x**2 <= 1 for x in values if x not in roots)
    return Lemma(system, stage.unknowns, once(proof), conditions=in_disc)


def _recall_deferred(d: Derivation, solution: Solution) -> None:
    if solution.deferred:
        reason = "The balance equations left one more condition."
        d.use(solution.flows().proof(), None, reason, taking=solution.deferred)


def _by_geometric_tail(solution: Solution) -> Lemma | None:
    """If only one phase climbs, a level at a time, Neuts's matrix R has one nonzero row.

    That phase's probabilities then fall by R's one nonzero eigenvalue, which is the reciprocal
    of the determinant's one zero outside the disc. No zero inside it is needed.
    """
    chain, decay = solution.chain, solution.kernel().decay
    climbs = {(x, jump) for x, row in chain.repeating.items() for jump, _ in row if jump > 0}
    if decay is None or [jump for _, jump in climbs] != [1]:
        return None
    [(phase, _)] = climbs
    first = max(chain.level, *(n for row in chain.boundary.values() for n, _ in row))
    stop = first + chain.depth * len(chain.repeating) + 1
    ratios = [
        Eq(chain.mass(n + 1, phase), decay * chain.mass(n, phase), evaluate=False)
        for n in range(first, stop)
    ]
    system, near = solution.flows().system.over(decay).extended(chain.balance_at(range(stop)))
    system, tail = system.extended([*solution.deferred, *ratios])
    if solution.free(system):
        return None

    def proof() -> Derivation:
        d = solution.derivation(_TITLE, roots=decay.atoms(Root))
        if isinstance(decay, Root):
            d.root("This is the reciprocal of a zero of the determinant beyond 1.", decay)
        d.cite(
            "Neuts's matrix-geometric theorem",
            "Only one phase moves up, a level at a time, so the rate matrix has one nonzero "
            "eigenvalue. It is that reciprocal, and the phase's probabilities fall by it.",
            *(x for x in tail.equations if x in ratios),
            since=[decay > 0, decay < 1],
        )
        cite_balance(d, near)
        _recall_deferred(d, solution)
        known = solve_stage(d, near, solution.recall(d, equations_of([near, tail])), "Solve.")
        solve_stage(d, tail, known, "Solve for the boundary probabilities.")
        return d

    unknowns = (*near.unknowns, *tail.unknowns)
    return Lemma(system, unknowns, once(proof), conditions=(decay > 0, decay < 1))
