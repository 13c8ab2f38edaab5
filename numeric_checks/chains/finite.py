"""The stationary law of a finite chain, by removing one state at a time.

This is the method of Grassmann, Taksar and Heyman (Regenerative analysis and steady state
distributions for Markov chains, 1985). It never subtracts, so each probability, however small,
has a small relative error. States with the fewest neighbours go first, to keep the chain sparse.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable

from flint import arb, ctx, fmpq
from mpmath import mp

from numeric_checks.chains.observable import Number, Observable, Rates, State
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.level_chain import closed_classes
from numeric_checks.methods.precision import working_digits

_GUARD_DIGITS = 25
_MOST_UPDATES = 50_000_000
_MOST_EXACT_WORK = 2_000_000  # states squared times the bits of a rate


class FiniteLaw:
    """The law of a chain given by `rates[state][target]`, over its reachable states.

    With rational rates it is exact, unless the fractions would grow unwieldy.

    >>> law = FiniteLaw({(0, ()): {(1, ()): fmpq(1)}, (1, ()): {(0, ()): fmpq(2)}})
    >>> law.mean(Observable(lambda state: fmpq(state[0])))
    1/3
    """

    def __init__(self, rates: Rates, *, exact: bool | None = None) -> None:
        classes = closed_classes(rates)
        if len(classes) > 1:
            raise Undefined(
                f"the chain can settle in {len(classes)} separate classes of states, "
                "so it has no single stationary law"
            )
        states = [state for state in rates if state in classes[0]]
        index = {state: i for i, state in enumerate(states)}
        rows = [{index[target]: x for target, x in rates[state].items()} for state in states]
        if exact is None:
            exact = _suits_fractions(rows)
        self._digits = mp.dps + _GUARD_DIGITS
        with working_digits(self._digits):
            weights = _weights(rows, (lambda x: x) if exact else (lambda x: arb(x).mid()))
            total = sum(weights[1:], weights[0])
            # O'Cinneide (1993) bounds the relative error by a multiple of the cube of the size.
            scale = (
                1 / total if exact else arb(1, 10 * len(rows) ** 3 * arb(2) ** -ctx.prec) / total
            )
            self.masses: dict[State, Number] = {
                state: weight * scale for state, weight in zip(states, weights, strict=True)
            }

    def mean(self, f: Observable) -> Number:
        """The stationary mean. Transient states do not count, so f need not be defined there."""
        with working_digits(self._digits):
            return sum((mass * f.value(state) for state, mass in self.masses.items()), fmpq(0))


def _suits_fractions(rows: list[dict[int, Number]]) -> bool:
    rates = [x for row in rows for x in row.values()]
    if not all(isinstance(x, fmpq) for x in rates):
        return False
    bits = max((x.height_bits() for x in rates), default=0)  # type: ignore[union-attr]
    return len(rows) <= 30 or len(rows) * len(rates) * (bits + 8) <= _MOST_EXACT_WORK


def _weights(rows: list[dict[int, Number]], rounded: Callable[[Number], Number]) -> list[Number]:
    """A stationary measure of an irreducible chain. `rows` is used up."""
    removed = []
    for k, sources in _plan([set(row) for row in rows]):
        onward = [(j, rounded(rate)) for j, rate in rows[k].items()]
        rows[k].clear()
        outflow = sum(rate for _, rate in onward)
        shares = [(i, rounded(rows[i].pop(k) / outflow)) for i in sources]
        for i, share in shares:
            row = rows[i]
            for j, rate in onward:
                if j in row:
                    row[j] += share * rate
                elif j != i:
                    row[j] = share * rate
        removed.append((k, shares))
    weights = [rounded(fmpq(1))] * len(rows)
    for k, shares in reversed(removed):
        weights[k] = rounded(sum((weights[i] * share for i, share in shares), fmpq(0)))
    return weights


def _plan(targets: list[set[int]]) -> list[tuple[int, tuple[int, ...]]]:
    """All states but one in Markowitz's order, each with those that lead to it when it goes.

    This needs no arithmetic, so a chain that would take too long is refused early.
    """
    sources: list[set[int]] = [set() for _ in targets]
    for i, row in enumerate(targets):
        for j in row:
            sources[j].add(i)
    costs = {k: len(row) * len(sources[k]) for k, row in enumerate(targets)}
    waiting = sorted((cost, k) for k, cost in costs.items())
    plan, updates, last = [], 0, (set[int](), set[int]())
    while len(costs) > 1:
        cost, k = heapq.heappop(waiting)
        if costs.get(k) != cost:
            if costs.get(k, -1) > cost:  # a cost that rose is queued again only now
                heapq.heappush(waiting, (costs[k], k))
            continue
        updates += costs.pop(k)
        # Costs seldom fall before all the states left lead to one another, and then as a square.
        if updates + cost * (len(costs) - 2 * math.isqrt(cost) // 3) > _MOST_UPDATES:
            raise OutOfReach("the chain has too many states that are closely linked")
        around = sources[k], targets[k]
        for side, links in enumerate((targets, sources)):
            # Neighbours of the last state already have its links, which are mostly the same.
            fresh = links[k] - last[1 - side]
            for i in around[side]:
                row = links[i]
                row |= fresh if i in last[side] else links[k]
                row.discard(i)
                row.discard(k)
        last = around
        for i in sources[k] | targets[k]:
            cost = len(targets[i]) * len(sources[i])
            if cost < costs[i]:
                heapq.heappush(waiting, (cost, i))
            costs[i] = cost
        plan.append((k, tuple(sources[k])))
        sources[k] = targets[k] = set()
    return plan
