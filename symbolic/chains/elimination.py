"""Linear equations with polynomial coefficients, solved in stages and within a budget.

This only plans a proof: it picks independent equations and the unknowns that they determine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

from flint import fmpq, fmpq_mpoly
from sympy import Add, Eq, Expr, S

from symbolic.algebra import Ring
from symbolic.chains.forms import Sample, TooHard, factored, linear_form, near_value, within_budget
from symbolic.terms import Root, Unknown

MOST_UNKNOWNS = 48  # solved for in one stage

_Row = dict[Expr, fmpq_mpoly]  # a sum that is zero: the coefficient of each unknown, and of 1


@dataclass(frozen=True)
class Stage:
    """Independent equations, the same with what was known put in, and what they determine."""

    equations: tuple[Eq, ...]
    simplified: tuple[Eq, ...]
    unknowns: tuple[Expr, ...]
    #: Equations that were not solved, each with what it says once the others are.
    deferred: tuple[tuple[Eq, Eq], ...] = ()

    @property
    def all_equations(self) -> tuple[Eq, ...]:
        return (*self.equations, *(equation for equation, _ in self.deferred))


class System:
    """What some equations say of their unknowns. Those of highest `rank` are solved for first.

    Coefficients are rational in what occurs in `scalars`, and each `Root` there obeys its equation.
    """

    def __init__(
        self, scalars: Iterable[Expr], rank: Callable[[Any], Any], samples: Sequence[Sample] = ()
    ) -> None:
        self.scalars, self.rank, self.samples = tuple(scalars), rank, samples
        self.ring = Ring(self.scalars)
        self._relations = [
            (i, self.ring.fraction(x.polynomial(x))[0])
            for i, x in enumerate(self.ring.keys)
            if isinstance(x, Root)
        ]
        self.solved: dict[Expr, _Row] = {}
        self._variables = [x for x in self.ring.keys if isinstance(x, Root)]

    def over(self, *more: Expr) -> System:
        """The same system, ready for coefficients with more in them."""
        new = System((*self.scalars, *more), self.rank, self.samples)
        new._variables += [x for x in more if x.is_Symbol]
        new.solved = {x: new._row(self.relation(x)) for x in self.solved}
        return new

    def extended(self, equations: Sequence[Eq], defer: bool = False) -> tuple[System, Stage]:
        """This system with more equations. Those that say nothing new are left out.

        `defer` puts off an equation in probabilities alone whose coefficients can each vanish.
        """
        new, kept, simplified, unknowns, put_off = copy(self), [], [], list[Expr](), []
        new.solved = dict(self.solved)
        for equation in equations:
            known = self._reduced(self._row(equation))
            row = new._reduced(known)
            if not row:
                continue
            if set(row) == {S.One}:
                raise TooHard("the chain has no stationary law for parameters in general")
            if len(unknowns) == MOST_UNKNOWNS:
                raise TooHard(f"more than {MOST_UNKNOWNS} probabilities are unknown")
            x = self._pivot(row)
            if defer and self.rank(x)[0] == 0 and not self._has_sign(row[x]):
                put_off.append(equation)
                continue
            new.solved = {y: self._without(x, old, row) for y, old in new.solved.items()} | {x: row}
            untouched = not equation.atoms(Unknown) & self.solved.keys()
            kept.append(equation)
            simplified.append(equation if untouched else self._equation(known))
            unknowns.append(x)
        rests = ((x, new._reduced(self._row(x))) for x in put_off)
        deferred = tuple((x, self._equation(row)) for x, row in rests if row)
        return new, Stage(tuple(kept), tuple(simplified), tuple(unknowns), deferred)

    def value(self, x: Expr) -> Expr:
        """An unknown in terms of those that are still free."""
        if x not in self.solved:
            return x
        row, shown = self.solved[x], self.ring.expression
        return Add(*(self._neat(shown(-c) / shown(row[x])) * y for y, c in row.items() if y != x))

    def relation(self, x: Expr) -> Eq:
        """What `value` says, with no division."""
        return self._equation(self.solved[x], x)

    def _neat(self, expr: Expr) -> Expr:
        return factored(expr, next(iter(self.samples), None), next(iter(self._variables), None))

    def _pivot(self, row: _Row) -> Expr:
        """Of the unknowns of the highest kind, if possible one whose coefficient never vanishes."""
        kind = self.rank(self._leading(row))[:2]
        peers = sorted((x for x in row if x != 1 and self.rank(x)[:2] == kind), key=self.rank)
        safe = (x for x in reversed(peers) if len(peers) > 1 and self._has_sign(row[x]))
        return next(safe, peers[-1])

    @cached_property
    def _places(self) -> list[list[fmpq]]:
        """The values of the ring's variables at each sample where they all have one."""
        generators, places = list(map(self.ring.generator, range(len(self.ring.keys)))), []
        for sample in self.samples:
            with suppress(KeyError, ArithmeticError, TooHard):
                places.append([near_value(x, sample) for x in generators])
        return places

    def _has_sign(self, p: fmpq_mpoly) -> bool:
        """A guess at whether p keeps one sign."""
        if len({c > 0 for c in p.coeffs()}) == 1:
            return True
        return len({p(*place) > 0 for place in self._places}) == 1

    def _leading(self, row: _Row) -> Expr:
        return max((x for x in row if x != 1), key=self.rank)

    def _equation(self, row: _Row, x: Expr | None = None) -> Eq:
        x = self._leading(row) if x is None else x
        terms = {y: self._neat(self.ring.expression(c)) * y for y, c in row.items()}
        sign = -1 if terms[x].could_extract_minus_sign() else 1
        return Eq(sign * terms.pop(x), Add(*(-sign * t for t in terms.values())), evaluate=False)

    def _row(self, equation: Eq) -> _Row:
        form = linear_form(equation.lhs - equation.rhs)
        fractions = {x: self.ring.fraction(c) for x, c in form.items()}
        common = reduce(lambda a, b: a * b / a.gcd(b), (below for _, below in fractions.values()))
        return self._primitive({x: a * (common / b) for x, (a, b) in fractions.items()})

    def _reduced(self, row: _Row) -> _Row:
        for x in [x for x in row if x in self.solved]:
            row = self._without(x, row, self.solved[x])
        return row

    def _without(self, x: Expr, row: _Row, pivot: _Row) -> _Row:
        if x not in row:
            return row
        common = row[x].gcd(pivot[x])
        a, b = pivot[x] / common, row[x] / common
        return self._primitive({y: a * row.get(y, 0) - b * pivot.get(y, 0) for y in row | pivot})

    def _primitive(self, row: _Row) -> _Row:
        row = {x: c for x, c in row.items() if not self._vanishes(within_budget(c, 10))}
        content = reduce(fmpq_mpoly.gcd, row.values(), self.ring.one * 0)
        row = {x: within_budget(c / content) for x, c in row.items()}
        scale = next((c.leading_coefficient() for c in row.values()), 1)
        return {x: c / scale for x, c in row.items()}

    def _vanishes(self, p: fmpq_mpoly) -> bool:
        for i, relation in self._relations:
            degree, lead = relation.degrees()[i], self.ring.collect(relation, i)[-1]
            while (excess := p.degrees()[i] - degree) >= 0:
                top = self.ring.collect(p, i)[-1] * self.ring.context.gen(i) ** excess
                p = within_budget(p * lead - relation * top, 20)
        return p.is_zero()
