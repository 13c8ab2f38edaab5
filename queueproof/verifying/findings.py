"""What a hunt found, once its counterexample is shrunk and its formulas are held to the oracle."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from flint import arb

from queueproof.checking.model import Point
from queueproof.checking.results import Counterexample
from queueproof.checking.witnesses import Conflict
from queueproof.errors import InputError
from queueproof.reports.numbers import shown_sides, shown_value, typed
from queueproof.reports.verdicts import assignments
from queueproof.verifying.hunter import Hunter, is_moderate
from queueproof.verifying.proving import certify, is_contradictory
from queueproof.verifying.question import Question
from queueproof.verifying.search import search, survey
from queueproof.verifying.shrinking import shrink
from queueproof.verifying.trials import Trial, try_at
from queueproof.verifying.values import Quickest
from symbolic.typeset import plain

#: Digits to which the first few ties are pursued, and how far to look for a small term there.
_SCRUTINY, _FURTHEST = 300, 5000


@dataclass
class Findings:
    """It holds no balls, so that it can leave a worker."""

    counterexample: Counterexample | None = None
    #: The counterexample's exact values, unless one of them is irrational.
    point: Point | None = None
    #: The facts cited, if the counterexample is proved.
    assumes: list[str] | None = None
    #: The counterexample is a point at which a strict inequality's sides could not be told apart.
    is_tie: bool = False
    #: Points tried, and those of them that bore the statement out to the digits asked for.
    tried: int = 0
    confirmed: int = 0
    agreement: int | None = None
    simulated: bool = False
    #: Why the numbers cannot say that it holds. A proof still can.
    doubt: str = ""
    #: A derived formula disagrees with its oracle, so nothing can be said.
    conflict: str = ""
    #: Why there is no point to try.
    empty: str = ""
    #: A point at which the user's formula has a pole.
    pole: str = ""
    abandoned: int = 0
    cut_short: bool = False
    notes: list[str] = field(default_factory=list)


def shown(question: Question, point: Point, digits: int = 30) -> dict[str, str]:
    """The point as a user would type it, without the defaults on which the user was silent."""

    def text(value: Any) -> str:
        return str(shown_value(value, digits)) if isinstance(value, arb) else typed(value)

    usual = question.unspoken
    return {k: text(point[k]) for k in question.variables if k not in usual or point[k] != usual[k]}


def find(
    question: Question, digits: int, seed: int, deep: bool, certified: bool = True
) -> Findings:
    """Run the survey or the deep search, and if `certified` try to prove a counterexample."""
    if (question.given or question.fixed) and not deep and is_contradictory(question):
        raise InputError(
            "nothing satisfies the conditions: they contradict each other, the range of a "
            "parameter or stability, or they leave a quantity or a quotient without a value"
        )
    hunter = Hunter(question, digits, seed, "search" if deep else "survey")
    typical = 0
    try:
        if deep:
            search(hunter)
        else:
            typical = survey(hunter)
            _scrutinise(hunter, typical)
        found = _refutation(hunter, digits, certified) if hunter.counterexample else Findings()
        if not (deep or hunter.counterexample):
            _cross_check(hunter, [trial for trial, _ in hunter.trials[:typical]], digits)
    except Conflict as error:
        return Findings(conflict=str(error))
    found.simulated, found.tried = hunter.witness.simulated, len(hunter.trials)
    if not hunter.counterexample:
        _count(hunter, found, typical, digits)
    return found


def _scrutinise(hunter: Hunter, typical: int) -> None:
    """Pursue a few ties much further, where that costs little or a term is known to be unseen."""
    hunter.allow(100, 3)
    more = 0 if hunter.witness.oracle_calls else _SCRUTINY
    ties = [i for i in range(typical) if hunter.trials[i][0].agreement is not None]
    for i in ties[:3]:
        trial, chart = hunter.trials[i]
        if (
            hunter.going
            and (more or trial.why)
            and hunter.question.that.rel_op in ("==", "<=", ">=")
        ):
            question, digits = hunter.question, hunter.digits + more
            again = hunter.guarded(
                partial(try_at, question, trial.point, hunter.witness, digits, _FURTHEST)
            )
            if again and again.outcome == "false":
                hunter.counterexample = again, chart
                hunter.digits, hunter.further = digits, _FURTHEST


def _cross_check(hunter: Hunter, trials: list[Trial], digits: int) -> None:
    """Hold the derived formulas against the oracle, and raise `Conflict` if they differ."""
    question = hunter.question
    quantities = [question.model.by_name[term.name] for term in question.terms]
    if not any(x.formula and x.oracle for x in quantities):
        return
    oracle = Quickest(question.model, "oracle", hunter.seed)
    oracle.cross_checks = True
    before = hunter.cut_short, hunter.abandoned.copy()
    hunter.allow(1, 2)
    for trial in trials[:12]:
        try:
            if hunter.in_budget:
                hunter.guarded(partial(try_at, question, trial.point, oracle, min(digits, 50), 0))
        except Conflict as error:
            raise Conflict(f"{error} at {assignments(shown(question, trial.point))}") from None
    hunter.cut_short, hunter.abandoned = before


def _refutation(hunter: Hunter, digits: int, certified: bool) -> Findings:
    assert hunter.counterexample
    question = hunter.question
    trial = shrink(hunter, *hunter.counterexample)
    _cross_check(hunter, [trial], digits)
    precise = partial(try_at, question, trial.point, hunter.witness, hunter.digits + 5, _FURTHEST)
    if (again := hunter.guarded(precise)) and again.outcome == "false":
        trial = again
    left, right = (x or "undefined" for x in shown_sides(trial.left, trial.right, digits))
    at = shown(question, trial.point, digits)
    notes = [f"The side shown as 0 is {x}." for x in (left, right) if "+-" in x]
    left, right = ("0" if "+-" in x else x for x in (left, right))
    found = Findings(Counterexample(at, left, right, plain(question.that)), notes=notes)
    found.is_tie = trial.agreement is not None
    found.assumes = certify(question, trial, hunter.digits) if certified else None
    if trial.why and not (found.is_tie and found.assumes is not None):
        found.notes.append(f"There {trial.why}.")
    if irrational := [name for name, x in trial.point.items() if isinstance(x, arb)]:
        found.notes.append(
            f"The value of {' and '.join(irrational)} is irrational, and rounded here."
        )
    else:
        found.point = trial.point
    usual = {k: x for k, x in question.unspoken.items() if k in at}
    if usual:
        where = " ".join(f'--where "{k} == {typed(x)}"' for k, x in question.unspoken.items())
        found.notes.append(
            f"The statement is silent on {' and '.join(usual)}, so every value counts. "
            f"If you meant the default, add {where}."
        )
    return found


def _count(hunter: Hunter, found: Findings, typical: int, digits: int) -> None:
    question = hunter.question
    trials = [trial for trial, _ in hunter.trials]
    strict = question.that.rel_op in ("<", ">")

    def confirms(trial: Trial) -> bool:
        if trial.outcome == "vague":
            return not (strict or trial.why) and (trial.agreement or 0) >= digits
        return trial.outcome != "pole"

    def place(trial: Trial) -> str:
        return assignments(shown(question, trial.point))

    found.confirmed = sum(map(confirms, trials))
    found.abandoned, found.cut_short = hunter.abandoned.total(), hunter.cut_short
    poles = [trial for trial in trials if trial.outcome == "pole"]
    if poles:
        found.pole = f"{poles[0].why}, as at {place(poles[0])}"
    vague = [(i, x) for i, x in enumerate(trials) if x.outcome == "vague" and not confirms(x)]
    found.abandoned += len(vague)
    if question.that.rel_op == "==" and len(trials) > len(poles):
        reached = [x.agreement for x in trials[:typical] if x.agreement is not None]
        found.agreement = min([digits, *reached]) if typical else None
        doubts = [x for i, x in vague if i < typical and (not x.why or is_moderate(x.point))]
    else:
        doubts = [x for _, x in vague if strict and not x.why and is_moderate(x.point)]
    if doubts or (vague and not found.confirmed):
        worst = min(doubts or [x for _, x in vague], key=lambda trial: trial.agreement or 0)
        cause = worst.why or "no more are within reach"
        found.doubt = f"At {place(worst)} the sides agree to {worst.agreement} digits, and {cause}."
        if not (strict or worst.why) and worst.agreement:
            found.doubt += f" If that is enough, pass --digits {worst.agreement}."
    elif not trials and not (found.abandoned or (found.cut_short and hunter.witness.oracle_calls)):
        common = [why for why, _ in hunter.region.refusals.most_common(1)]
        found.empty = "".join(f"; for instance, {why}" for why in common) or " "
