"""What is known at one place in a proof, and what follows from it by algebra and signs.

Every method answers "shown" or "not shown". None ever says that a statement is false.
Expressions are taken to be defined; `symbolic.proof.domains` sees to that.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import Any

from sympy import (
    Abs,
    And,
    Basic,
    Derivative,
    Eq,
    Equivalent,
    Expr,
    Ge,
    Implies,
    Integral,
    Le,
    Max,
    Min,
    Ne,
    Not,
    Piecewise,
    S,
    Subs,
    Sum,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symbolic.paths import Slope
from symbolic.proof import probes, solver
from symbolic.proof.errors import Rejected
from symbolic.proof.relevance import selections
from symbolic.proof.rewriting import Rules, is_sqrt, replace, rules_from
from symbolic.proof.signs import ALLOWED, Signs
from symbolic.proof.zeros import vanishes
from symbolic.terms import Root, Unknown, rebuilt, symbols_in, unfold

#: A search with more facts than this leads nowhere; `using` cuts them down.
_MOST_FACTS = {solver.QUICK: 40, solver.THOROUGH: 24}
_BY_CASES = (Min, Max, Abs, Piecewise)


def _conjuncts(statements: Iterable[Any]) -> Iterator[Boolean]:
    for statement in statements:
        statement = S(statement)
        if isinstance(statement, And):
            yield from _conjuncts(statement.args)
        elif statement is not S.true:
            yield unfold(statement, False)


class Facts:
    """Hypotheses, and statements that hold for all values which satisfy them. Immutable."""

    def __init__(
        self, given: Iterable[Any] = (), shown: Iterable[Any] = (), hasty: bool = False
    ) -> None:
        #: Whether to give up early, as when trying one guess after another.
        self.hasty = hasty
        self.given = tuple(dict.fromkeys(_conjuncts(given)))
        self.shown = tuple(reversed(dict.fromkeys(reversed(list(_conjuncts(shown))))))
        self.all = tuple(dict.fromkeys(self.given + self.shown))
        self._branches: dict[Expr, Expr | None] = {}
        self._decided: dict[Basic, Basic] = {}
        self._proved: set[Boolean] = set()
        self._signs = Signs(self)
        self._views: dict[int, list[Boolean]] = {}

    def assuming(self, *more: Any) -> Facts:
        return self._passed_on(Facts((*self.given, *more), self.shown, self.hasty))

    def knowing(self, *more: Any) -> Facts:
        return self._passed_on(Facts(self.given, (*self.shown, *more), self.hasty))

    def _passed_on(self, wider: Facts) -> Facts:
        wider._proved = set(self._proved)
        return wider

    def only(self, kept: Iterable[Boolean]) -> Facts:
        """Forget what was shown of unknowns and roots, but for `kept`."""
        plain = [
            x for x in self.shown if not (solver.is_elementary(x) and _has(x, Unknown, Root, Slope))
        ]
        return Facts(self.given, [*plain, *kept])

    # Replacing equals by equals

    @cached_property
    def rules(self) -> Rules:
        """The latest equation for each term, leaving out those that would go in a circle."""
        return rules_from(tuple(x for x in self.given + self.shown if isinstance(x, Eq)))

    def rewrite(self, expr: Basic) -> Any:
        """The expression with each term replaced by what it was last shown to equal."""
        return replace(unfold(expr, False), self.rules)

    def view(self, expr: Basic, depth: int) -> Any:
        """At depth 0 as it stands, at 1 rewritten, at 2 in the raw parameters as well."""
        from symbolic.proof.slopes import differentiated, require_unpinned

        rules = self.rules if depth else rules_from(())
        if depth == 2:  # replacing a coordinate would lose its definition
            rules = rules.raw
        if _has(expr, Slope, Derivative):
            require_unpinned(unfold(expr, False), self.given, rules)
        expr = replace(unfold(expr, False), rules)
        if _has(expr, Slope, Derivative):
            expr = replace(differentiated(expr, self._plain), rules)
        return replace(unfold(expr), rules) if depth == 2 else expr

    @cached_property
    def _plain(self) -> Facts:
        """The facts about parameters alone, which settle cases inside the other facts."""
        return _plain_facts(*(tuple(filter(_is_plain, xs)) for xs in (self.given, self.shown)))

    def _views_of(self, expr: Basic) -> Iterator[tuple[int, Any]]:
        for depth in range(3):
            yield depth, self.view(expr, depth)

    def decide(self, expr: Basic) -> Any:
        """Choose the branch of each Min, Max, Abs and Piecewise wherever the facts settle it."""
        if not _has(expr, *_BY_CASES):
            return expr
        if expr not in self._decided:
            self._decided[expr] = self._decide(expr)
        return self._decided[expr]

    def _decide(self, expr: Basic) -> Basic:
        if isinstance(expr, Integral | Sum | Subs) and any(
            symbols_in(x).intersection(expr.variables) for x in self.given
        ):  # a hypothesis on x says nothing of an x that is integrated over
            return expr
        if isinstance(expr, _BY_CASES):
            value = self._plain._branch(expr)
            if value is not None or (value := self._branch(expr)) is not None:
                return self.decide(value)
        return rebuilt(expr, list(map(self.decide, expr.args)))

    def _branch(self, term: Expr) -> Expr | None:
        if term not in self._branches:
            self._branches[term] = None
            for depth, (condition, value) in itertools.product((1, 2), branches(term)):
                if self.by_solver(self.view(condition, depth), depth, solver.QUICK):
                    self._branches[term] = value
                    break
        return self._branches[term]

    # Equalities

    def is_zero(self, expr: Expr) -> bool:
        for form in dict.fromkeys(form for _, form in self._views_of(expr)):
            if vanishes(self.decide(form), self.is_nonzero):
                return True
        return False

    def is_nonzero(self, expr: Expr) -> bool:
        return self.proves(Ne(expr, 0, evaluate=False))

    # Signs

    def signs(self, expr: Expr) -> frozenset[int]:
        """The signs that the expression may have."""
        return self._signs.of(expr, 1)

    def seen(self, depth: int) -> list[Boolean]:
        """The facts that the solver can take, as they look at a depth."""
        if depth not in self._views:
            # An equation that became a rule says nothing more once the rule is applied.
            kept = [x for x in self.all if solver.is_elementary(x)]
            kept = [x for x in kept if not (depth and _is_rule(x, self.rules))]
            views = (self._view_of_fact(x, depth) for x in kept)
            self._views[depth] = [x for x in dict.fromkeys(views) if x is not S.true]
        return self._views[depth]

    def _view_of_fact(self, fact: Boolean, depth: int) -> Boolean:
        try:
            seen = self.view(fact, depth)
            if not solver.is_elementary(seen):
                return S.true
            return seen if self._plain is self else self._plain.decide(seen)
        except Rejected:  # a slope that cannot be worked out here; the fact is then not used
            return S.true

    def by_solver(self, goal: Boolean, depth: int, budget: int) -> bool:
        """Ask z3, offering the fewest facts first."""
        if not solver.is_elementary(goal) or self.false_at(goal) is not None:
            return False
        if goal is S.true:
            return True
        denial = Not(goal, evaluate=False)
        return any(
            solver.contradictory((*facts, denial), root_equations, budget)
            for facts, root_equations in selections(goal, self.seen(depth), _MOST_FACTS[budget])
        )

    # Statements

    def proves(self, goal: Any) -> bool:
        """Whether the statement is shown to hold for all values that satisfy the hypotheses."""
        goal = unfold(S(goal), False)
        if goal is S.true or goal in self._proved or goal in self.all or self._proves(goal):
            self._proved.add(goal)
            return True
        return False

    def _proves(self, goal: Boolean) -> bool:
        if isinstance(goal, And):
            return all(map(self.proves, goal.args))
        if isinstance(goal, Implies):
            return self.assuming(goal.args[0]).proves(goal.args[1])
        if isinstance(goal, Equivalent):
            pairs = zip(goal.args, goal.args[1:] + goal.args[:1], strict=True)
            return all(self.assuming(a).proves(b) for a, b in pairs)
        if not solver.is_elementary(goal):
            from symbolic.proof.analysis import proves_on_path

            return proves_on_path(goal, self)
        if self.false_at(goal) is not None:
            return False
        return self._cheaply(goal) or self._by_cases(goal) or self._thoroughly(goal)

    def false_at(self, goal: Boolean) -> dict[str, Any] | None:
        """A point at which the goal is false, if one of a few that are tried is such."""
        if goal.has(Slope, Derivative):
            goal = self._view_of_fact(goal, 1)
        return probes.false_at(goal, self.given, self.rules)

    def _cheaply(self, goal: Boolean) -> bool:
        if isinstance(goal, Eq) and self.is_zero(goal.lhs - goal.rhs):
            return True
        if isinstance(goal, Eq) and is_sqrt(goal.lhs):
            return self.proves(And(Eq(goal.lhs.base, goal.rhs**2), Ge(goal.rhs, 0)))
        for depth in (0, 1):
            form = self.view(goal, depth)
            if form.has(Unknown) and self.by_solver(form, depth, solver.QUICK):
                return True
        if isinstance(goal, Relational) and not isinstance(goal, Eq):
            difference, allowed = goal.lhs - goal.rhs, ALLOWED[goal.rel_op]
            return self.signs(difference) <= allowed or (0 in allowed and self.is_zero(difference))
        return False

    def _by_cases(self, goal: Boolean) -> bool:
        for term in _unguarded(self.decide(self.view(goal, 1))):
            if conditions := [condition for condition, _ in branches(term)]:
                fresh = [c for c in conditions if not set(_conjuncts([c])) <= set(self.given)]
                return fresh == conditions and all(self.assuming(c).proves(goal) for c in fresh)
        return False

    def _thoroughly(self, goal: Boolean) -> bool:
        views = [(depth, self.decide(form)) for depth, form in self._views_of(goal)]
        return any(
            self.by_solver(form, depth, budget)
            for budget in (solver.QUICK, solver.THOROUGH)[: 1 if self.hasty else 2]
            for depth, form in views
        )

    def contradictory(self) -> bool:
        return any(
            solver.contradictory(tuple(self.seen(depth)), False, solver.QUICK) for depth in (0, 2)
        )


@cache
def _has(expr: Basic, *kinds: type) -> bool:
    return isinstance(expr, kinds) or any(_has(part, *kinds) for part in expr.args)


def _unguarded(expr: Basic) -> Iterator[Basic]:
    """The terms, innermost first, but for the values of a Piecewise, which may be undefined."""
    for part in [piece.cond for piece in expr.args] if isinstance(expr, Piecewise) else expr.args:
        yield from _unguarded(part)
    yield expr


def _is_plain(fact: Boolean) -> bool:
    return solver.is_elementary(fact) and not _has(fact, *_BY_CASES, Slope, Derivative, Root)


@cache
def _plain_facts(given: tuple[Boolean, ...], shown: tuple[Boolean, ...]) -> Facts:
    facts = Facts(given, shown, hasty=True)
    facts._plain = facts
    return facts


def _is_rule(fact: Boolean, rules: dict[Expr, Expr]) -> bool:
    return isinstance(fact, Eq) and rules.get(fact.lhs) == fact.rhs and not fact.lhs.is_Symbol


def branches(term: Basic) -> list[tuple[Boolean, Expr]]:
    """The cases of a term that is defined by cases. Together they cover everything."""
    if isinstance(term, Abs):
        return [(Ge(term.args[0], 0), term.args[0]), (Le(term.args[0], 0), -term.args[0])]
    if isinstance(term, Min | Max):
        kind = Le if isinstance(term, Min) else Ge
        return [(And(*(kind(x, y) for y in term.args if y != x)), x) for x in term.args]
    if isinstance(term, Piecewise) and term.args[-1].cond is S.true:
        conditions = [piece.cond for piece in term.args]
        return [
            (And(conditions[i], *map(Not, conditions[:i])), piece.expr)
            for i, piece in enumerate(term.args)
        ]
    return []
