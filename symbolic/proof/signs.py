"""The sign of an expression, factor by factor: from known inequalities first, and then by z3."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Ge, Gt, Le, Lt, Mul, Ne, S
from sympy.core.relational import Relational

from symbolic.algebra import factors
from symbolic.proof import solver

if TYPE_CHECKING:
    from symbolic.proof.facts import Facts

#: The signs of left - right under which each relation holds.
ALLOWED = {">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}, "!=": {-1, 1}}
_ANY_SIGN = frozenset({-1, 0, 1})


class Signs:
    """Finds signs under one set of facts. A depth is as in `Facts.view`."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._pending: set[tuple[Expr, int]] = set()
        self._by_factor: dict[int, dict[Expr, list[Any]]] = {}

    def of(self, expr: Expr, depth: int) -> frozenset[int]:
        """The signs that the expression may have, found factor by factor."""
        return self._of_product(*factors(self._facts.decide(self._facts.view(expr, depth))), depth)

    def _of_product(
        self, constant: Expr, found: list[tuple[Expr, int]], depth: int
    ) -> frozenset[int]:
        possible = {int(bool(constant > 0)) - int(bool(constant < 0))}
        for f, k in found:
            of_factor = self._of_factor(f, depth) - ({0} if k < 0 else set())
            possible = {a * b ** abs(k) for a in possible for b in of_factor}
        return frozenset(possible)

    def _of_factor(self, f: Expr, depth: int) -> frozenset[int]:
        if _plainly_positive(f):
            return frozenset({1})
        possible = self._on_record(f, depth)
        if len(possible) == 1:
            return possible
        for kind in (Gt, Lt, Ge, Le, Ne):
            if self._facts.by_solver(kind(f, 0, evaluate=False), depth, solver.QUICK):
                possible &= ALLOWED[kind.rel_op]
                break
        if len(possible) > 1 and depth == 1:
            possible &= self.of(f, 2)
        return possible

    def _on_record(self, f: Expr, depth: int) -> frozenset[int]:
        """What follows from an inequality that has f as a factor, if its others have a sign."""
        possible = _ANY_SIGN
        if (f, depth) in self._pending:
            return possible
        self._pending.add((f, depth))
        try:
            for relation, constant, others in self._inequalities(depth).get(f, ()):
                rest = self._of_product(constant, others, depth)
                if rest in ({1}, {-1}):
                    possible &= {s * min(rest) for s in ALLOWED[relation]}
                if len(possible) == 1:
                    break
        finally:
            self._pending.remove((f, depth))
        return possible

    def _inequalities(self, depth: int) -> dict[Expr, list[Any]]:
        """For the largest factor of each known inequality: the relation, and the other factors."""
        if depth not in self._by_factor:
            self._by_factor[depth] = {}
            for fact in self._facts.seen(depth):
                if isinstance(fact, Relational) and fact.rel_op in ALLOWED:
                    constant, found = factors(fact.lhs - fact.rhs)
                    f, k = max(
                        found, key=lambda item: (item[1] > 0, _size(item[0])), default=(S.One, 0)
                    )
                    if k == 1:
                        entry = fact.rel_op, constant, [item for item in found if item[0] != f]
                        self._by_factor[depth].setdefault(f, []).append(entry)
        return self._by_factor[depth]


def _plainly_positive(polynomial: Expr) -> bool:
    """Whether all coefficients are positive, and all variables were declared to be."""
    parts = (x.as_base_exp()[0] for t in Add.make_args(polynomial) for x in Mul.make_args(t))
    return all((x.is_Symbol or x.is_Rational) and x.is_positive for x in parts)


@cache
def _size(polynomial: Expr) -> int:
    return sum(len(term.args) + 1 for term in Add.make_args(polynomial))
