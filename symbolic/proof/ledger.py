"""The record of a derivation: its hypotheses, its steps, and what it takes from elsewhere."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from sympy import (
    And,
    Eq,
    Expr,
    Implies,
    Or,
    S,
    Symbol,
    Tuple,
)
from sympy.logic.boolalg import Boolean

from symbolic.paths import PathClash, Slope, Tends, eps
from symbolic.proof.domains import (
    Exists,
    declared,
    partial_terms,
    require,
    require_defined,
)
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.proof.names import name_for
from symbolic.proof.slopes import require_scaling
from symbolic.terms import (
    Root,
    is_unbounded,
    substitute,
    subterms,
    unfold,
)
from symbolic.typeset import plain

if TYPE_CHECKING:
    from symbolic.proof.derivation import Derivation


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


class Ledger:
    """The part of `Derivation` that keeps the books, cites facts and uses lemmas."""

    def __init__(self, title: str, given: Iterable[Any] = (), *, hasty: bool = False) -> None:
        self.title = title
        self.given = tuple(S(x) for x in given)
        self.steps: list[Step] = []
        self.facts = Facts(self.given, hasty=hasty)
        if self.facts.contradictory():
            raise Rejected(f"{title}: nothing satisfies the hypotheses")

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
        return [*dict.fromkeys(below), cast("Derivation", self)]

    @property
    def assumes(self) -> list[str]:
        """The cited facts, its lemmas' included."""
        steps = (step for lemma in self.lemmas for step in lemma.steps)
        return sorted({step.cited for step in steps if step.cited})

    def formula(self, expr: Expr) -> Expr:
        """The expression with each unknown replaced by what was last derived for it."""
        return self.facts.decide(self.facts.view(expr, 1))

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
        term = name_for(value, tex)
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
            unseen = [fact for fact in moved_facts(unseen, at) if self._has_room(fact)]
            if not all(map(self._has_room, taken)):
                raise Rejected("the path of a slope leaves the hypotheses")
            self._record(Step("use", reason, taken, lemmas=(lemma,)), *unseen)

    def _has_room(self, fact: Boolean) -> bool:
        """Whether the paths of its slopes stay admissible. Otherwise what is shown here of a term
        need not hold along them, and must not be put inside the slope."""
        try:
            for slope in fact.atoms(Slope):
                require_scaling(slope.path, self.facts)
        except Rejected:
            return False
        return True

    def _established(self, statements: Sequence[Boolean]) -> list[Boolean]:
        """Check that the statements follow, and return the notes that their terms are defined."""
        facts = require_defined(Tuple(*statements), self.facts)
        for statement in statements:
            require(facts, statement)
        parts = set(subterms(unfold(Tuple(*statements), False)))
        return [x for x in facts.shown if isinstance(x, Exists) and x.args[0] in parts]

    def instance(
        self, reason: str, fact: Boolean, at: Mapping[Symbol, Any], label: str = ""
    ) -> Any:
        """An earlier step at other values, which must satisfy the hypotheses too."""
        with self._checking(reason):
            self._require_hypotheses(self, at)
            unseen = moved_facts(self._established([fact]), at)
            moved = substitute(fact, at)
            self._record(Step("instance", reason, (moved,), label), *unseen)
        return moved

    def _require_hypotheses(self, lemma: Ledger, at: Mapping[Symbol, Any]) -> None:
        for symbol, value in at.items():
            self._require_fit(symbol, S(value))
        for hypothesis in lemma.facts.given:
            needed = substitute(hypothesis, at)
            if needed != hypothesis:  # term by term, as y/x at x = y would lose its denominator
                self._known(Tuple(*(substitute(part, at) for part in partial_terms(hypothesis))))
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


def moved_facts(facts: Iterable[Boolean], at: Mapping[Symbol, Any]) -> list[Boolean]:
    """The facts at other values, without those about a path that the change would disturb."""
    moved = []
    for fact in facts:
        with suppress(PathClash):
            moved.append(substitute(fact, at))
    return moved
