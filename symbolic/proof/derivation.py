"""A derivation: hypotheses, then steps, each checked as it is written.

Every step must follow from the hypotheses and the steps before it, for all values of its
symbols; otherwise it raises `Rejected`. The one unchecked step is `cite`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sympy import (
    Abs,
    And,
    Eq,
    Expr,
    Ge,
    Gt,
    Integral,
    Le,
    Lt,
    Ne,
    S,
    Sum,
    Symbol,
    Tuple,
)
from sympy.logic.boolalg import Boolean

from symbolic.algebra import factor, solve_linear
from symbolic.paths import Monotone, Path, Tends
from symbolic.proof import analysis, calculus
from symbolic.proof.certificates import require_certificate
from symbolic.proof.combinations import require_combination
from symbolic.proof.domains import (
    Exists,
    require,
    require_defined,
    require_isolated,
)
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.proof.ledger import Ledger, Step, moved_facts
from symbolic.terms import (
    Coefficient,
    Root,
    inside,
    substitute,
    symbols_in,
    unfold,
)
from symbolic.typeset import derivation_markdown

CONTINUITY = "continuity at removable singularities"


class Derivation(Ledger):
    """Reasons are one sentence of Markdown with $mathematics$; `label` is an equation number.

    >>> from sympy.abc import x
    >>> d = Derivation("A bound", given=[x > 0])
    >>> d.sign("A square is not negative.", x + 1 / x >= 2)
    x + 1/x >= 2
    >>> d.sign("Too much.", x + 1 / x > 2)
    Traceback (most recent call last):
    symbolic.proof.errors.Rejected: A bound, step 2 (Too much.): could not show that x + 1/x > 2
    """

    def _repr_markdown_(self) -> str:
        return derivation_markdown(self)

    # Algebra

    def identity(
        self,
        reason: str,
        left: Any,
        right: Any,
        *,
        by: Sequence[Eq] = (),
        using: Sequence[Boolean] | None = None,
        removable: bool = False,
        label: str = "",
    ) -> Eq:
        """left == right, modulo the polynomials of roots. A lone term on the left is replaced by
        the right in later steps.

        `by` lists earlier equations, multiples of which add up to this one. `using` lists the only
        earlier facts about unknowns and roots to draw on. `removable` allows denominators that
        vanish on a thin set, and cites continuity there.
        """
        goal = Eq(left, right, evaluate=False)
        with self._checking(reason):
            if removable:
                facts = require_defined(goal, self.facts, poles=False)
                if not facts.is_zero(goal.lhs - goal.rhs):
                    raise Rejected(f"could not show that {goal}")
            elif by:
                self._known(goal, by)
                require_combination(goal, by, self._known(goal, using or []))
            else:
                require(self._known(goal, using), goal)
            self._record(Step("identity", reason, (goal,), label, CONTINUITY * removable))
        return goal

    def solve(
        self, reason: str, equations: Sequence[Eq], unknowns: Sequence[Expr], label: str = ""
    ) -> list[Expr]:
        """Solve earlier equations that are linear in the unknowns, if they have one solution."""
        with self._checking(reason):
            for equation in equations:
                self._show(equation)
            values, determinant = solve_linear([unfold(x, False) for x in equations], unknowns)
            facts = self._known(Tuple(*values, determinant))
            require(facts, Ne(determinant, 0), f"the determinant {determinant} may vanish")
            solved = (Eq(x, v, evaluate=False) for x, v in zip(unknowns, values, strict=True))
            self._record(Step("solve", reason, tuple(solved), label))
        return values

    def root(self, reason: str, root: Root, *, elsewhere: Any = None, label: str = "") -> Root:
        """The root exists and is alone in its interval; see `require_isolated`."""
        with self._checking(reason):
            bare = unfold(root, False)
            self._known(Tuple(*bare.coefficients, *bare.interval, *(elsewhere or ())))
            require_isolated(bare, self.facts, elsewhere and tuple(map(S, elsewhere)))
            shown = (Eq(root.polynomial(root), 0, evaluate=False), inside(root, *root.interval))
            self.facts = self.facts.knowing(Exists(bare))
            self.steps.append(Step("root", reason, shown, label))
        return root

    def is_root(self, reason: str, root: Root, value: Expr, label: str = "") -> Eq:
        """A value that lies in the root's interval and solves its equation is the root."""
        goal = Eq(root, value, evaluate=False)
        with self._checking(reason):
            facts = self._known(goal)
            require(facts, And(Eq(root.polynomial(value), 0), inside(value, *root.interval)))
            self._record(Step("root", reason, (goal,), label))
        return goal

    # Signs

    def sign(
        self,
        reason: str,
        *statements: Boolean,
        form: Expr | None = None,
        using: Sequence[Boolean] | None = None,
        label: str = "",
    ) -> Any:
        """Inequalities, or any statements built from them, monotonicity included.

        `form` is the larger side less the smaller, written so that its sign is easier to see.
        """
        shown: list[Boolean] = []
        with self._checking(reason):
            for statement in statements:
                facts = self._known(statement, using)
                if form is None:
                    require(facts, statement)
                else:
                    shown.append(Eq(statement.gts - statement.lts, form, evaluate=False))
                    require(self._known(form), shown[-1])
                    strict = "=" not in statement.rel_op
                    require(self._known(form, using), (Gt if strict else Ge)(form, 0))
                if isinstance(statement, Monotone) and unfold(statement, False) not in facts.all:
                    slope = analysis.as_slope(statement)  # which is how it was shown
                    self.facts = self.facts.knowing(Exists(slope.lhs), slope)
                self.facts = self.facts.knowing(statement)
            self.steps.append(Step("sign", reason, (*shown, *statements), label))
        return statements[0] if len(statements) == 1 else statements

    def certificate(
        self, reason: str, inequality: Boolean, chart: Mapping[Expr, Expr], label: str = ""
    ) -> Boolean:
        """An inequality whose coefficients all agree in the variables of a chart."""
        with self._checking(reason):
            form = require_certificate(inequality, chart, self._known(inequality))
            shown = [Eq(old, new, evaluate=False) for old, new in chart.items()]
            if form.count_ops() < 60:
                shown.append(Eq(inequality.gts - inequality.lts, form, evaluate=False))
            self.facts = self.facts.knowing(inequality)
            self.steps.append(Step("certificate", reason, (*shown, inequality), label))
        return inequality

    def compare(self, reason: str, monotone: Monotone, to: Any, label: str = "") -> Boolean:
        """What a monotonicity says about the places eps = 1 and eps = `to`."""
        with self._checking(reason):
            self._show(monotone)
            require(self.facts, And(Gt(to, 0), Lt(to, 1)))
            self._record(Step("instance", reason, (monotone.between(to),), label))
        return monotone.between(to)

    def induction(
        self,
        reason: str,
        statement: Boolean,
        n: Symbol,
        *,
        using: Sequence[Boolean] | None = None,
        label: str = "",
    ) -> Boolean:
        """A statement for every value of n, an integer declared `nonnegative` or `positive`."""
        with self._checking(reason):
            if not (n.is_integer and n.is_nonnegative):
                raise Rejected(f"{n} must be declared an integer that is not negative")
            if any(n in symbols_in(hypothesis) for hypothesis in self.facts.given):
                raise Rejected(f"{n} must be free of hypotheses")
            facts = self._known(statement, using)
            first = {n: int(bool(n.is_positive))}
            at_first = Facts(self.facts.given, moved_facts(self.facts.shown, first))
            require(at_first, substitute(statement, first), "could not show the first case")
            following = substitute(statement, {n: n + 1})
            require(facts.knowing(statement), following, f"could not pass from {n} to {n + 1}")
            self._record(Step("induction", reason, (statement,), label))
        return statement

    # Analysis

    def limit(
        self, reason: str, expr: Expr, path: Path, value: Any = None, label: str = ""
    ) -> Tends:
        """The limit along a path. A `value`, if given, is checked and is the form that is kept."""
        with self._checking(reason):
            if value is None:
                goal = Tends(expr, path, analysis.limit(expr, path, self.facts))
            else:
                require(self.facts, goal := Tends(expr, path, value))
            self._record(Step("limit", reason, (goal,), label))
        return goal

    def series(
        self, reason: str, expr: Expr, path: Path, order: int, value: Any = None, label: str = ""
    ) -> Tends:
        """The series in `eps` along a path, with a remainder O(eps^order)."""
        with self._checking(reason):
            if value is None:
                goal = Tends(expr, path, analysis.series(expr, path, order, self.facts), order)
            else:
                require(self.facts, goal := Tends(expr, path, value, order))
            self._record(Step("series", reason, (goal,), label))
        return goal

    def root_series(
        self, reason: str, root: Root, path: Path, start: Expr, order: int, label: str = ""
    ) -> Tends:
        """The series of a root that is multiple at eps = 0, from a `start` that tells it apart."""
        with self._checking(reason):
            hint = Tends(unfold(root, False), path, unfold(start, False), 1)
            # The expander does not believe a start; it checks that the root continues it.
            found = analysis.series(root, path, order, self.facts.knowing(hint))
            self._record(Step("series", reason, (goal := Tends(root, path, found, order),), label))
        return goal

    def squeeze(
        self, reason: str, expr: Expr, path: Path, value: Any, bound: Expr, label: str = ""
    ) -> Tends:
        """A limit, from |expr - value| <= bound everywhere and a bound that tends to 0."""
        with self._checking(reason):
            self._show(near := Le(Abs(expr - value), bound, evaluate=False))
            require(self.facts, And(Tends(bound, path, 0), Tends(value, path, value)))
            self._record(Step("limit", reason, (near, goal := Tends(expr, path, value)), label))
        return goal

    def integral(
        self, reason: str, term: Integral, value: Any = None, *, via: Any = None, label: str = ""
    ) -> Expr:
        """A definite integral. SymPy looks for an antiderivative unless `via` gives one."""
        with self._checking(reason):
            return self._value(
                "integral", reason, term, calculus.integral(term, via, self.facts), value, label
            )

    def sum(
        self, reason: str, term: Sum, value: Any = None, *, via: Any = None, label: str = ""
    ) -> Expr:
        """A sum. SymPy looks for the sum of the terms before the k-th unless `via` gives it."""
        with self._checking(reason):
            return self._value(
                "sum", reason, term, calculus.summation(term, via, self.facts), value, label
            )

    def _value(
        self, kind: str, reason: str, term: Expr, found: Expr, value: Any, label: str
    ) -> Expr:
        value = factor(found) if value is None else S(value)
        require(self._known(Tuple(found, value)), Eq(found, value))
        self._record(Step(kind, reason, (Eq(term, value, evaluate=False),), label))
        return value

    def coefficients(self, reason: str, term: Coefficient, formula: Expr, label: str = "") -> Eq:
        """The coefficients of a rational function, by their first values and recurrence."""
        goal = Eq(term, formula, evaluate=False)
        with self._checking(reason):
            calculus.require_coefficient(term, formula, self._known(goal))
            self._record(Step("induction", reason, (goal,), label))
        return goal
