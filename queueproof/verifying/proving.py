"""A proof of a user's statement: put in the proved formulas, case by case, and ask the kernel."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from sympy import Eq, Ge, Gt, Le, Lt, Ne, Tuple, ordered
from sympy.logic.boolalg import Boolean

from numeric_checks.errors import OutOfReach, Undefined
from queueproof.checking.witnesses import Unavailable
from queueproof.verifying.clock import TooCostly, within
from queueproof.verifying.equations import is_small
from queueproof.verifying.hypotheses import Case, cases, may_vary_in_time, not_always_numbers
from queueproof.verifying.lemmas import Lemma, Proved, lemmas_for
from queueproof.verifying.question import Question, as_term, names_in
from queueproof.verifying.region import Region
from queueproof.verifying.trials import Trial, try_at
from symbolic.proof import Derivation, Rejected
from symbolic.proof.facts import Facts
from symbolic.terms import Unknown, unfold
from symbolic.typeset import plain

#: Processor seconds: for the model's own derivations, for the statement, and for one point of it.
_SECONDS_TO_DERIVE, _SECONDS, _SECONDS_AT_A_POINT = 25, 10, 10
_DEEPEST = 3
_OPPOSITE = {"==": Ne, "<": Ge, "<=": Gt, ">": Le, ">=": Lt}
#: What the kernel raises on a formula that it has no way to treat.
_NOT_SHOWN = (Rejected, ArithmeticError, NotImplementedError, RecursionError, TypeError, ValueError)


@dataclass
class Proof:
    """`assumes` lists the facts cited, and is None unless the whole statement was proved."""

    assumes: list[str] | None = None
    #: For each case by its label, the further conditions of each part of it that was proved.
    parts: dict[tuple[str, ...], list[tuple[str, ...]]] = field(default_factory=dict)
    too_costly: bool = False

    def proved_where(self) -> list[str]:
        """The parts in words, without a label that makes no difference or a part of a part."""
        found = [
            further if all(further in x for x in self.parts.values()) else (*label, *further)
            for label, parts in self.parts.items()
            for further in parts
        ]
        least = (x for x in found if x and not any(set() < set(y) < set(x) for y in found))
        return list(dict.fromkeys(" and ".join(filter(partial(_matters, x), x)) for x in least))


def _matters(conditions: Sequence[str], condition: str) -> bool:
    """`s < inf` goes without saying beside `s == 2`."""
    name = condition.removesuffix(" < inf")
    return not any(x.startswith(f"{name} == ") for x in conditions)


def prove(question: Question, seconds: float = _SECONDS) -> Proof:
    """Try to prove the statement at every point that it is about."""
    proof = Proof()
    try:
        with within(_SECONDS_TO_DERIVE), suppress(*_NOT_SHOWN):
            for term in question.terms:
                lemmas_for(term, question.model)
        with within(seconds), suppress(*_NOT_SHOWN):
            if is_small(question.parts):
                provers = [_Prover(question, x, proof) if x else None for x in cases(question)]
                found = [prover.cited() if prover else None for prover in provers]
                if found and None not in found:
                    proof.assumes = sorted({fact for facts in found for fact in facts or ()})
    except TooCostly:
        proof.too_costly = True
    return proof


def is_contradictory(question: Question) -> bool:
    """Whether the kernel shows that no point meets the conditions."""
    with suppress(TooCostly, *_NOT_SHOWN), within(_SECONDS_AT_A_POINT):
        if is_small(question.parts[1:]) and not may_vary_in_time(question):
            return all(case and Facts(case.given).contradictory() for case in cases(question))
    return False


class _Prover:
    def __init__(self, question: Question, case: Case, proof: Proof) -> None:
        self.question, self.case = question, case
        self.parts = proof.parts.setdefault(tuple(case.label), [])
        self.varying = may_vary_in_time(question)
        self.doubtful = not_always_numbers(question) - question.mentioned

    def cited(self) -> list[str] | None:
        case, model = self.case, self.question.model
        if Facts(case.given).contradictory():
            return None if self.varying else []
        whole = self._made_to_measure()
        if whole is None:
            terms = ordered(unfold(Tuple(case.that, *case.given)).atoms(Unknown))
            lemmas = list(dict.fromkeys(x for term in terms for x in lemmas_for(term, model)))
            whole = self._by_cases(case.given, lemmas, [])
        if whole is None:
            return None
        self._note(whole, [])
        return None if self._taken_for_numbers(whole) else whole.assumes

    def _made_to_measure(self) -> Derivation | None:
        """A model file derives its chain afresh under the statement's conditions."""
        question = self.question
        where = [x for x in question.given if not x.has(Unknown)]
        where += [x for x in self.case.given if x.is_Equality and str(x.lhs) in question.fixed]
        with suppress(*_NOT_SHOWN):
            if proof := question.model.proof_of(self.case.that, where):
                derivation = proof()
                lemma = Lemma(derivation, (), derivation.facts.given)
                return self._by_cases(self.case.given, [lemma], [])
        return None

    def _note(self, derivation: Derivation, further: Sequence[Boolean]) -> None:
        numbers = [f"{name} is a number" for name in self._taken_for_numbers(derivation)]
        self.parts.append((*map(plain, further), *numbers))

    def _taken_for_numbers(self, derivation: Derivation) -> list[str]:
        used = (lemma for x in derivation.lemmas for step in x.steps for lemma in step.lemmas)
        facts = (fact for lemma in used for fact in lemma.facts.all) if self.doubtful else ()
        return sorted(self.varying | (self.doubtful & names_in(Tuple(*facts))))

    def _by_cases(
        self,
        given: Sequence[Boolean],
        lemmas: Sequence[Lemma],
        further: Sequence[Boolean],
        depth: int = 0,
    ) -> Derivation | None:
        """Use the lemmas that apply throughout; failing that, split by what the rest need."""
        facts = Facts(given, hasty=True)
        lacking = {x: [need for need in x.needs if not _follows(need, facts)] for x in lemmas}
        with suppress(*_NOT_SHOWN):
            return self._direct(given, [x for x in lemmas if not lacking[x]])
        splits = dict.fromkeys(tuple(needs) for needs in lacking.values() if needs)
        possible = [x for x in splits if not facts.assuming(*x).contradictory()]
        shown: dict[tuple[Boolean, ...], Derivation] = {}
        for needs in sorted(possible, key=len) if depth < _DEEPEST else ():
            if any(all(_follows(x, facts.assuming(*needs)) for x in done) for done in shown):
                continue
            rest = [x for x in lemmas if not lacking[x] or tuple(lacking[x]) in possible]
            if part := self._by_cases([*given, *needs], rest, [*further, *needs], depth + 1):
                shown[needs] = part
                self._note(part, [*further, *needs])
                with suppress(*_NOT_SHOWN):
                    whole = Derivation("Your statement", given)
                    whole.cases("The cases cover everything.", self.case.that, *shown.values())
                    return whole
        return None

    def _direct(self, given: Sequence[Boolean], lemmas: Sequence[Lemma]) -> Derivation:
        d = Derivation("Your statement", given)
        for lemma in lemmas:
            with suppress(Rejected):
                if equations := [x for x in lemma.needs if x.is_Equality and x not in d.facts.all]:
                    d.sign("The conditions leave one value.", *equations)
                d.use(lemma.derivation, dict(lemma.at))
        d.sign("Put in the formulas.", self.case.that)
        return d


def _follows(need: Boolean, facts: Facts) -> bool:
    try:
        return facts.proves(need)
    except _NOT_SHOWN:
        return False


def certify(question: Question, trial: Trial, digits: int) -> list[str] | None:
    """The facts cited, if a counterexample rests on proved formulas and rigorous arithmetic."""
    witness = Proved(question.model)
    if trial.agreement is None:
        with suppress(TooCostly, Unavailable, Undefined, OutOfReach), within(_SECONDS_AT_A_POINT):
            inside = Region(question, witness, digits).contains(trial.point)
            if inside and try_at(question, trial.point, witness, digits, 5000).outcome == "false":
                return sorted(witness.assumes)
    # Balls never show that two sides are equal, and a model file may have formulas only here.
    if any(as_term(trial.point[name]) is None for name in question.numeric):
        return None
    if any(x.has(Unknown) for x in question.given) or None in (trial.left, trial.right):
        return None
    that = question.that
    opposite = _OPPOSITE[that.rel_op] if trial.agreement is None else Eq
    denial = Question(question.model, opposite(*that.args, evaluate=False), fixed=trial.point)
    return prove(denial, _SECONDS_AT_A_POINT).assumes
