"""A chain that is finite, or the same from some level on, and the equations that its law obeys."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import comb
from typing import Any

from sympy import Add, Eq, Expr, S, Symbol

from symbolic.chains.balance import Move, balance
from symbolic.terms import Unknown, unknown

Phase = tuple[int, ...]
State = tuple[int, Phase]


class Chain:
    """`boundary[state][target]` are the rates out of all the reachable states below `level`.

    From `level` on they are `repeating[phase][jump, new phase]`; a finite chain has none of these.
    In subscripts a level is shown with `offset` added, or not at all if that is None; the sum
    is called `name`.
    """

    def __init__(
        self,
        parameters: Sequence[Symbol],
        boundary: Mapping[State, Mapping[State, Expr]],
        repeating: Mapping[Phase, Mapping[tuple[int, Phase], Expr]],
        level: int,
        offset: int | None = 0,
        name: str = "n",
    ) -> None:
        self.parameters, self.boundary, self.repeating = parameters, boundary, repeating
        self.level, self.offset = level, offset
        self.index = Symbol(name, integer=True)
        taken = {name, *(x.name for x in parameters)}
        names = ["z", "w", "y", *(f"z_{i}" for i in range(len(taken)))]
        self.z = Symbol(next(name for name in names if name not in taken))
        self._ranks: dict[str, tuple[Any, ...]] = {}

    @cached_property
    def rates(self) -> set[Expr]:
        rows: list[Mapping[Any, Expr]] = [*self.boundary.values(), *self.repeating.values()]
        return {rate for row in rows for rate in row.values()}

    @cached_property
    def depth(self) -> int:
        """The longest jump down at high levels."""
        return max([0, *(-jump for row in self.repeating.values() for jump, _ in row)])

    # Unknowns

    def _unknown(self, name: str, tex: str, rank: tuple[Any, ...], *arguments: Symbol) -> Unknown:
        self._ranks[name] = rank
        return unknown(name, tex, self.parameters, *arguments)

    def rank(self, x: Unknown) -> tuple[Any, ...]:
        """Transforms are solved for first, then moments, then probabilities from the top down.

        The first two entries are the kind: 0 and a level (-1 in the boundary), or 1 and an order.
        """
        return self._ranks[x.name]

    def mass(self, level: int, phase: Phase) -> Expr:
        """The probability of a state, which is 0 if it is known not to be reachable."""
        if not self.moves_from((level, phase)) and (level, phase) not in self.boundary:
            return S.Zero
        place = _listed(phase if self.offset is None else (level + self.offset, *phase))
        rank = (0, level if level >= self.level else -1, level, phase)
        return self._unknown(f"pi[{place}]", rf"\pi_{{{place}}}", rank)

    def moment(self, order: int, phase: Phase) -> Unknown:
        """The sum of level^order times the probability, over the states of one phase."""
        place = _listed(phase)
        tex = rf"M^{{({order})}}" + f"_{{{place}}}" * bool(phase)
        return self._unknown(f"M{order}[{place}]", tex, (1, order, phase))

    def transform(self, phase: Phase) -> Unknown:
        """The sum of z^level times the probability, over the states of one phase."""
        place = _listed(phase)
        tex = "G" + f"_{{{place}}}" * bool(phase) + f"(<{self.z.name}>)"
        return self._unknown(f"G[{place}]", tex, (2, 0, phase), self.z)

    def share(self, phase: Phase) -> Unknown:
        """The share of time in a phase, if the chain were to stay at high levels."""
        place = _listed(phase)
        return self._unknown(f"omega[{place}]", rf"\bar\omega_{{{place}}}", (3, 0, phase))

    # Equations

    def moves_from(self, state: State) -> Mapping[State, Expr]:
        n, phase = state
        if n < self.level or not self.repeating:
            return self.boundary.get(state, {})
        return {(n + k, new): rate for (k, new), rate in self.repeating.get(phase, {}).items()}

    def balance_at(self, levels: range, most: int | None = None) -> list[Eq]:
        """Flow out equals flow in, for each state of these levels or for the first `most`."""
        high = range(self.level, levels.stop + self.depth)
        inflows: dict[State, list[tuple[Expr, State]]] = {x: [] for x in self.boundary}
        inflows |= {(n, phase): [] for n in high for phase in self.repeating}
        for source in list(inflows):
            for target, rate in self.moves_from(source).items():
                inflows.setdefault(target, []).append((rate, source))
        equations = []
        for x in sorted(x for x in inflows if x[0] in levels)[:most]:
            leaving = Add(*self.moves_from(x).values()) * self.mass(*x)
            entering = Add(*(rate * self.mass(*source) for rate, source in inflows[x]))
            equations += [Eq(leaving, entering, evaluate=False)] if leaving != entering else []
        return equations

    @cached_property
    def uniform_from(self) -> int:
        """The level from which no balance equation has a term from the boundary."""
        climb = max([0, *(jump for row in self.repeating.values() for jump, _ in row)])
        entered = (n + 1 for row in self.boundary.values() for n, _ in row)
        return max([self.level + climb, *entered])

    def balance_far_up(self) -> list[Eq]:
        """The balance equations of any level from `uniform_from` on, which `index` stands for."""
        n = self.index

        def mass(jump: int, phase: Phase) -> Expr:
            place = _listed([f"<{n.name}>", *phase])
            return unknown(f"pi[n,{_listed(phase)}]", rf"\pi_{{{place}}}", self.parameters, n)(
                n - jump
            )

        moves = [(x, *move, r) for x, row in self.repeating.items() for move, r in row.items()]
        return [
            Eq(
                Add(*row.values()) * mass(0, phase),
                Add(*(rate * mass(jump, x) for x, jump, new, rate in moves if new == phase)),
                evaluate=False,
            )
            for phase, row in self.repeating.items()
        ]

    def normalisation(self) -> Eq:
        low = (self.mass(*x) for x in self.boundary if x[1] not in self.repeating)
        return Eq(Add(*low, *(self.moment(0, x) for x in self.repeating)), 1, evaluate=False)

    @cached_property
    def moves(self) -> list[Move]:
        """Each repeating move from the lowest level that has it, and the boundary's other moves."""
        moves, left = [], {state: dict(row) for state, row in self.boundary.items()}
        for phase, row in self.repeating.items():
            for (jump, new), rate in row.items():
                n = self.level
                while left.get((n - 1, phase), {}).get((n - 1 + jump, new)) == rate:
                    n -= 1
                    del left[n, phase][n + jump, new]
                moves.append(Move(phase, new, rate, self.z**jump, lowest=n))
        for (n, phase), rest in left.items():
            moves += [Move(phase, x, r, self.z ** (m - n), n, n) for (m, x), r in rest.items()]
        return moves

    def transform_balance(self) -> list[Eq]:
        """The balance equations of each repeating phase, summed against z^level."""
        transform: Any = self.transform
        mass: Any = self.mass
        return [balance(self.moves, x, self.z, transform, mass) for x in self.repeating]

    def moment_balance(self, order: int) -> list[Eq]:
        """The balance equations of each repeating phase, summed against level^order."""

        def flow(move: Any, jump: int) -> Expr:
            def levels(first: int, stop: int) -> Expr:
                masses = {n: self.mass(n, move.source) for n in range(first, stop)}
                return Add(*((n + jump) ** order * mass for n, mass in masses.items()))

            if move.highest is not None:
                return move.rate * levels(move.lowest, move.highest + 1)
            powers = (
                comb(order, k) * jump ** (order - k) * self.moment(k, move.source)
                for k in range(order + 1)
            )
            return move.rate * (Add(*powers) - levels(0, move.lowest))

        equations = []
        for phase in self.repeating:
            leaving = Add(*(flow(x, 0) for x in self.moves if x.source == phase))
            entering = (x for x in self.moves if x.target == phase)
            arriving = Add(*(flow(x, int(x.jump.as_coeff_exponent(self.z)[1])) for x in entering))
            if leaving != arriving:
                equations.append(Eq(leaving, arriving, evaluate=False))
        return equations


def _listed(values: Sequence[int | str]) -> str:
    return ",".join(map(str, values))
