"""Linear equations with polynomial coefficients, solved in stages and within a budget.

This only plans a proof: it picks independent equations and the unknowns that they determine.
The budget counts terms and not seconds, so the outcome is the same on every machine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import fmpq_mpoly
from sympy import Add, Eq, Expr, Mul, S

from symbolic.algebra import Ring, collect, factor
from symbolic.proof import Rejected
from symbolic.terms import Root, Unknown

MOST_TERMS = 400  # of one coefficient
MOST_UNKNOWNS = 48  # solved for in one stage
_MOST_DEGREE = 24  # of a formula that goes in

_Row = dict[Expr, fmpq_mpoly]  # a sum that is zero: the coefficient of each unknown, and of 1


class TooHard(Rejected):
    """A closed form is out of reach. The message says what is in the way."""


@dataclass(frozen=True)
class Stage:
    """Independent equations, the same with what was known put in, and what they determine."""

    equations: tuple[Eq, ...]
    simplified: tuple[Eq, ...]
    unknowns: tuple[Expr, ...]


def require_modest(formulas: Iterable[Expr]) -> None:
    """Refuse formulas that could be huge when multiplied out."""

    def bounds(x: Expr) -> tuple[int, int]:  # on the degree and on the number of terms
        if x.is_Pow and x.exp.is_Rational:
            (degree, terms), power = bounds(x.base), abs(x.exp.p)
            return degree * power, terms ** min(power, 64) if terms > 2 else power * (terms - 1) + 1
        parts = [bounds(part) for part in x.args if isinstance(part, Expr)]
        degrees, terms = zip((0, 1), *parts, strict=True)
        if x.is_Mul:
            return sum(degrees), reduce(int.__mul__, terms)
        return max(int(not x.is_Rational), *degrees), max(1, sum(terms) - 1)

    for degree, terms in map(bounds, formulas):
        if degree > _MOST_DEGREE or terms > MOST_TERMS:
            raise TooHard("a formula in the model is too long to multiply out")


def linear_form(expr: Expr) -> dict[Expr, Expr]:
    """The coefficient of each unknown, and of 1, in an expression that is linear in them."""
    if isinstance(expr, Unknown):
        return {expr: S.One}
    if not expr.has(Unknown):
        return {S.One: expr}
    if expr.is_Mul:
        scale, inner = expr.as_independent(Unknown, as_Add=False)
        return {x: scale * c for x, c in linear_form(inner).items()}
    form: dict[Expr, Expr] = {}
    for x, c in (item for part in expr.args for item in linear_form(part).items()):
        form[x] = form.get(x, S.Zero) + c
    return form


class System:
    """What some equations say of their unknowns. Those of highest `rank` are solved for first.

    Coefficients are rational in what occurs in `scalars`, and each `Root` there obeys its equation.
    """

    def __init__(self, scalars: Iterable[Expr], rank: Callable[[Any], Any]) -> None:
        self.scalars, self.rank = tuple(scalars), rank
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
        new = System((*self.scalars, *more), self.rank)
        new._variables += more
        new.solved = {x: new._row(self.relation(x)) for x in self.solved}
        return new

    def extended(self, equations: Sequence[Eq]) -> tuple[System, Stage]:
        """This system with more equations. Those that say nothing new are left out."""
        new, kept, simplified, unknowns = copy(self), [], [], []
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
            new.solved = {y: self._without(x, old, row) for y, old in new.solved.items()} | {x: row}
            untouched = not equation.atoms(Unknown) & self.solved.keys()
            kept.append(equation)
            simplified.append(equation if untouched else self._equation(known))
            unknowns.append(x)
        return new, Stage(tuple(kept), tuple(simplified), tuple(unknowns))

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
        return by_powers(expr, self._variables[0]) if self._variables else factor(expr)

    def _pivot(self, row: _Row) -> Expr:
        """Of the unknowns of the highest kind, if possible one whose coefficient never vanishes."""
        kind = self.rank(self._leading(row))[:2]
        peers = sorted((x for x in row if x != 1 and self.rank(x)[:2] == kind), key=self.rank)
        safe = (x for x in reversed(peers) if len(peers) > 1 and self._has_sign(row[x]))
        return next(safe, peers[-1])

    def _has_sign(self, p: fmpq_mpoly) -> bool:
        for scalar in self.scalars:  # a rate is positive, even if it looks like 1 - p
            top = self.ring.fraction(scalar)[0]
            while not (common := p.gcd(top)).is_constant():
                p = p / common
        return len({c > 0 for c in p.coeffs()}) == 1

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


def within_budget(p: fmpq_mpoly, slack: int = 1) -> fmpq_mpoly:
    if len(p) > slack * MOST_TERMS:
        raise TooHard(f"the formulas grow past {MOST_TERMS} terms")
    return p


def tidied(expr: Expr) -> Expr:
    """The expression by powers of its unknowns with factored coefficients, if it is in budget."""
    ring = Ring([expr])
    top, bottom = (within_budget(side, 2) for side in ring.fraction(expr))
    for i, x in enumerate(ring.keys):
        if isinstance(x, Unknown) and top.degrees()[i] > 0 == bottom.degrees()[i]:
            return Add(*(tidied(c) * x**k for k, c in enumerate(collect(expr, x))))
    roots = [x for x in ring.keys if isinstance(x, Root)]
    return by_powers(expr, roots[0]) if roots else factor(expr)


def by_powers(expr: Expr, x: Expr) -> Expr:
    """The expression factored, with each long factor arranged by powers of x."""

    def arranged(f: Expr) -> Expr:
        if not (f.is_Add and len(f.args) > 3 and f.has(x)):
            return f
        return Add(*(factor(c) * x**k for k, c in enumerate(collect(f, x))))

    powers = (part.as_base_exp() for part in Mul.make_args(factor(expr)))
    return Mul(*(arranged(base) ** power for base, power in powers))
