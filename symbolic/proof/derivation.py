"""A derivation: hypotheses, then steps, each checked as it is written.

Every step must follow from the hypotheses and the steps before it, for all values of its
symbols; otherwise it raises `Rejected`. The one unchecked step is `cite`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from sympy import (
    Abs,
    And,
    Eq,
    Expr,
    Ge,
    Gt,
    Implies,
    Integral,
    Le,
    Lt,
    Ne,
    Or,
    S,
    Sum,
    Symbol,
    Tuple,
    preorder_traversal,
)
from sympy.logic.boolalg import Boolean

from symbolic.algebra import factor, solve_linear
from symbolic.paths import Monotone, Path, PathClash, Tends, eps
from symbolic.proof import analysis, calculus
from symbolic.proof.certificates import require_certificate
from symbolic.proof.combinations import require_combination
from symbolic.proof.domains import (
    Exists,
    declared,
    require,
    require_defined,
    require_isolated,
)
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.terms import (
    Coefficient,
    Defined,
    Root,
    inside,
    is_unbounded,
    substitute,
    symbols_in,
    unfold,
    unknown,
)
from symbolic.typeset import derivation_markdown, plain

CONTINUITY = "continuity at removable singularities"


@dataclass(frozen=True)
class Step:
    """One line of a derivation, as a reader sees it."""

    kind: str
    reason: str
    yields: tuple[Boolean, ...]
    label: str = ""  # the paper's equation number
    cited: str = ""
    lemmas: tuple[Derivation, ...] = ()
    premises: tuple[Boolean, ...] = ()


class Derivation:
    """Reasons are one sentence of Markdown with $mathematics$; `label` is an equation number.

    >>> from sympy.abc import x
    >>> d = Derivation("A bound", given=[x > 0])
    >>> d.sign("A square is not negative.", x + 1 / x >= 2)
    x + 1/x >= 2
    >>> d.sign("Too much.", x + 1 / x > 2)
    Traceback (most recent call last):
    symbolic.proof.facts.Rejected: A bound, step 2 (Too much.): could not show that x + 1/x > 2
    """

    def __init__(self, title: str, given: Iterable[Any] = ()) -> None:
        self.title = title
        self.given = tuple(S(x) for x in given)
        self.steps: list[Step] = []
        self.facts = Facts(self.given)
        if self.facts.contradictory():
            raise Rejected(f"{title}: nothing satisfies the hypotheses")

    # Bookkeeping

    @contextmanager
    def _checking(self, reason: str) -> Iterator[None]:
        try:
            yield
        except (Rejected, ArithmeticError) as error:
            where = f"{self.title}, step {len(self.steps) + 1} ({reason})"
            raise Rejected(f"{where}: {error}") from None

    def _record(self, step: Step, *unseen: Boolean) -> None:
        learnt = [*unseen, *step.yields]
        for new in (unfold(x, False) for x in step.yields if isinstance(x, Tends)):
            for old in self.facts.all:  # limits are unique
                if isinstance(old, Tends) and old.args[:2] == new.args[:2] and old != new:
                    values = (old.value, new.value)
                    if not any(x.has(eps) or x.is_infinite for x in values):
                        learnt.append(Eq(*values, evaluate=False))
        self.facts = self.facts.knowing(*learnt)
        self.steps.append(step)

    def _known(self, statement: Any, using: Sequence[Boolean] | None = None) -> Facts:
        """Check that the statement is defined, and return the facts to prove it from."""
        self.facts = require_defined(statement, self.facts)
        if using is None:
            return self.facts
        for fact in using:
            self._show(fact)
        return self.facts.only(using)

    def _show(self, statement: Boolean) -> None:
        if unfold(S(statement), False) not in self.facts.all:
            require(self._known(statement), statement)

    @property
    def lemmas(self) -> list[Derivation]:
        """All that this derivation rests on, each after what it uses, and itself last."""
        below = (x for step in self.steps for lemma in step.lemmas for x in lemma.lemmas)
        return [*dict.fromkeys(below), self]

    @property
    def assumes(self) -> list[str]:
        """The cited facts, its lemmas' included."""
        steps = (step for lemma in self.lemmas for step in lemma.steps)
        return sorted({step.cited for step in steps if step.cited})

    def formula(self, expr: Expr) -> Expr:
        """The expression with each unknown replaced by what was last derived for it."""
        return self.facts.decide(self.facts.view(expr, 1))

    def _repr_markdown_(self) -> str:
        return derivation_markdown(self)

    # What is taken from elsewhere

    def cite(
        self,
        name: str,
        reason: str,
        *facts: Boolean,
        since: Sequence[Boolean] = (),
        label: str = "",
    ) -> Any:
        """Take a textbook fact on trust. It is listed under `name` with every result below it.

        `since` lists the premises of the cited theorem, which are checked.
        """
        with self._checking(reason):
            for premise in since:
                self._show(premise)
            self._known(Tuple(*facts))
            self._record(Step("cite", reason, facts, label, cited=name, premises=tuple(since)))
            if self.facts.contradictory():
                raise Rejected("the cited fact contradicts what is known")
        return facts[0] if len(facts) == 1 else facts

    def let(self, reason: str, tex: str, value: Expr) -> Expr:
        """A name for a value, which steps can treat as a whole by leaving its equation out of
        `using`."""
        slots = sorted((x for x in symbols_in(value) if not isinstance(x, Defined)), key=str)
        term = unknown(f"({unfold(value, False)})", tex, slots)
        with self._checking(reason):
            self._known(value)
            self._record(Step("definition", reason, (Eq(term, value, evaluate=False),)))
        return term

    def use(
        self,
        lemma: Derivation,
        at: Mapping[Symbol, Any] | None = None,
        reason: str = "",
        *,
        taking: Sequence[Boolean] = (),
    ) -> None:
        """Take over what a lemma shows, with its symbols given the values `at`.

        `taking` names the statements wanted, in the lemma's own symbols. Without it all come
        along, which slows later steps if `at` makes them large.
        """
        with self._checking(f"using {lemma.title}"):
            at = at or {}
            self._require_hypotheses(lemma, at)
            unseen = list(lemma.facts.shown)
            if taking:
                unseen = lemma._established(taking)
            taken = tuple(substitute(statement, at) for statement in taking)
            self._record(Step("use", reason, taken, lemmas=(lemma,)), *_moved(unseen, at))

    def _established(self, statements: Sequence[Boolean]) -> list[Boolean]:
        """Check that the statements follow, and return the notes that their terms are defined."""
        facts = require_defined(Tuple(*statements), self.facts)
        for statement in statements:
            require(facts, statement)
        parts = set(preorder_traversal(unfold(Tuple(*statements), False)))
        return [x for x in facts.shown if isinstance(x, Exists) and x.args[0] in parts]

    def instance(
        self, reason: str, fact: Boolean, at: Mapping[Symbol, Any], label: str = ""
    ) -> Any:
        """An earlier step at other values, which must satisfy the hypotheses too."""
        with self._checking(reason):
            self._require_hypotheses(self, at)
            unseen = _moved(self._established([fact]), at)
            moved = substitute(fact, at)
            self._record(Step("instance", reason, (moved,), label), *unseen)
        return moved

    def _require_hypotheses(self, lemma: Derivation, at: Mapping[Symbol, Any]) -> None:
        for symbol, value in at.items():
            self._require_fit(symbol, S(value))
        for hypothesis in lemma.facts.given:
            needed = substitute(hypothesis, at)
            if needed not in self.facts.all:
                require(
                    self._known(needed), needed, f"could not show its hypothesis {plain(needed)}"
                )

    def _require_fit(self, symbol: Symbol, value: Expr) -> None:
        """A value must have whatever the symbol was declared to have."""
        self._known(value)
        if is_unbounded(value):
            raise Rejected(f"{symbol} is a real number, which {value} is not")
        if symbol.is_integer and not value.is_integer:
            raise Rejected(f"{value} may not be an integer, as {symbol} is")
        for sign in declared([symbol]):
            require(self.facts, sign.func(value, 0))

    def cases(self, reason: str, statement: Boolean, *lemmas: Derivation, label: str = "") -> Any:
        """A statement that each lemma shows in its own case. The cases must cover everything.

        Whatever else all the lemmas show is taken over too.
        """
        with self._checking(reason):
            self._known(Tuple(*unfold(statement, False).atoms(Root)))
            own = [[x for x in lemma.facts.given if x not in self.facts.all] for lemma in lemmas]
            for case in own:  # where a hypothesis has no meaning, its lemma says nothing
                for i, hypothesis in enumerate(case):
                    self._known(Implies(And(*case[:i]), hypothesis, evaluate=False))
            require(self.facts, Or(*(And(*case) for case in own)), "the cases leave a gap")
            known = [(*x.facts.shown, *x._established([statement])) for x in lemmas]
            common = (x for x in known[0] if all(x in other for other in known))
            self._record(Step("cases", reason, (statement,), label, lemmas=lemmas), *common)
        return statement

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
            at_first = Facts(self.facts.given, _moved(self.facts.shown, first))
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


def _moved(facts: Iterable[Boolean], at: Mapping[Symbol, Any]) -> list[Boolean]:
    """The facts at other values, without those about a path that the change would disturb."""
    moved = []
    for fact in facts:
        with suppress(PathClash):
            moved.append(substitute(fact, at))
    return moved
