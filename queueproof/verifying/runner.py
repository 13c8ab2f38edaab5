"""`queueproof.verify`: a survey, a proof and a deep search, and the verdict that they add up to.

The three are independent tasks. They are read in that order and no further than is needed, so
the number of workers changes nothing but the time taken.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from queueproof.checking.claims import Statement
from queueproof.checking.model import Model, Point
from queueproof.errors import InputError
from queueproof.executor import Unfinished, run_tasks
from queueproof.inputs.numbers import quoted, read_digits, read_integer
from queueproof.inputs.snapshot import snapshot
from queueproof.papers import Source, load_model
from queueproof.verifying.findings import Findings, find
from queueproof.verifying.hypotheses import not_always_numbers
from queueproof.verifying.proving import Proof, prove
from queueproof.verifying.question import Question
from queueproof.verifying.reading import read_question
from queueproof.verifying.result import Verification
from symbolic.typeset import latex, plain

#: The stages keep to budgets of their own, far below this.
DEFAULT_TIMEOUT = 600.0
_SURVEY, _PROOF, _SEARCH = _STAGES = range(3)
_NAMES = ("survey of the regimes", "proof", "deep search")


@dataclass(frozen=True)
class _Task:
    source: str
    statement: str
    where: tuple[str, ...]
    let: tuple[str, ...]
    digits: int
    seed: int
    stage: int = _SURVEY


def verify(
    model: Source,
    statement: str,
    *,
    where: str | Sequence[str] | None = None,
    let: Mapping[str, Any] | str | Sequence[str] | None = None,
    digits: int = 30,
    seed: int = 0,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
) -> Verification:
    """Prove a statement about a paper's model or a model file, or find a counterexample.

    It is about every parameter value at which the model is stable, its quantities exist and the
    conditions in `where` hold. `let` defines abbreviations, in order, as a mapping or as
    "name=formula". If a stage takes over `timeout` seconds, the verdict is `open`.
    """
    if isinstance(let, Mapping):
        let = [f"{name}={_as_text(value)}" for name, value in let.items()]
    texts = _texts(where, "where"), _texts(let, "let")
    task = _Task(
        snapshot(model), statement, *texts, read_digits(digits), read_integer(seed, "seed")
    )
    question, echo = read_question(load_model(task.source), statement, *texts)
    tasks = [replace(task, stage=stage) for stage in _STAGES]
    limit = DEFAULT_TIMEOUT if timeout is None else timeout
    running = run_tasks(
        _work, tasks, jobs=jobs, timeout=limit, scheduler=scheduler, progress="verifying"
    )
    finished: dict[int, Any] = {}

    def outcome(stage: int) -> Any:
        while stage not in finished:
            finished.update([next(running)])
        return finished[stage]

    with closing(running):
        result = _verdict(question, task.digits, outcome)
    example = result.counterexample and replace(result.counterexample, statement=echo.statement)
    return replace(
        result,
        counterexample=example,
        read_as=echo.statement,
        where=echo.where,
        notation=echo.notation,
        latex=[echo.latex, *echo.where_latex],
    )


def _as_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Fraction):
        raise InputError(f"let takes formulas as text, or numbers, not {quoted(value)}")
    return str(value)


def _texts(value: Any, name: str) -> tuple[str, ...]:
    texts = () if value is None else value if isinstance(value, list | tuple) else [value]
    if strays := [x for x in texts if not isinstance(x, str)]:
        raise InputError(f"{name} must be text or a list of texts, not {quoted(strays[0])}")
    return tuple(texts)


def _work(task: _Task) -> Findings | Proof:
    question, _ = read_question(load_model(task.source), task.statement, task.where, task.let)
    return _stage(question, task.digits, task.seed, task.stage)


def _stage(question: Question, digits: int, seed: int, stage: int) -> Findings | Proof:
    return prove(question) if stage == _PROOF else find(question, digits, seed, stage == _SEARCH)


def answer(question: Question, digits: int = 30, seed: int = 0) -> Verification:
    """The verdict without an echo, from the stages run one by one in this process."""
    return _verdict(question, digits, lambda stage: _stage(question, digits, seed, stage))


def decide(statement: Statement, model: Model, digits: int = 30, seed: int = 0) -> Verification:
    """`verify` for a comparison that is already in the model's terms, in this process."""
    question = Question(model, statement.that, tuple(statement.given))
    result = answer(question, digits, seed)
    parts = (question.that, *question.given)
    read_as, *where = map(plain, parts)
    return replace(result, read_as=read_as, where=where, latex=list(map(latex, parts)))


def hunt(statement: Statement, model: Model, digits: int = 30, seed: int = 0) -> Point | None:
    """A small exact counterexample to a comparison, if either hunt finds one."""
    question = Question(model, statement.that, tuple(statement.given))
    found = (find(question, digits, seed, deep, certified=False) for deep in (False, True))
    return next((x.point for x in found if x.counterexample), None)


def _verdict(question: Question, digits: int, outcome: Callable[[int], Any]) -> Verification:
    plain_numbers = not_always_numbers(question) & question.mentioned
    covers = [
        f"{name} (a single number)" if name in plain_numbers else name for name in question.free
    ]
    blank = Verification("open", "none", covers=covers, digits=digits)
    survey = outcome(_SURVEY)
    if isinstance(survey, Unfinished):
        return replace(blank, notes=[f"The {_NAMES[_SURVEY]} {survey.why}."])
    if survey.conflict:
        return replace(blank, notes=[f"A fault of queueproof's own: {survey.conflict}."])
    if survey.counterexample and (survey.assumes is not None or not survey.is_tie):
        return _fails(blank, survey)
    proof = outcome(_PROOF)
    proved = isinstance(proof, Proof) and proof.assumes is not None
    if proved and (survey.confirmed or survey.doubt or survey.counterexample):
        agreement = survey.agreement if survey.confirmed else None
        result = replace(blank, verdict="holds", evidence="proved", assumes=proof.assumes)
        return replace(
            result, points=survey.confirmed, agreement=agreement, notes=[*_left_out([survey])]
        )
    if survey.counterexample:
        return _fails(blank, survey)
    search = outcome(_SEARCH)
    if isinstance(search, Findings) and search.counterexample:
        return _fails(blank, search)
    for name, stage in zip(_NAMES[1:], (proof, search), strict=True):
        if isinstance(stage, Unfinished):
            return replace(blank, points=survey.confirmed, notes=[f"The {name} {stage.why}."])
    if search.conflict:
        return replace(blank, notes=[f"A fault of queueproof's own: {search.conflict}."])
    return _by_numbers(blank, proof, [survey, search])


def _fails(blank: Verification, found: Findings) -> Verification:
    unproved = "simulated" if found.simulated else "numeric"
    return replace(
        blank,
        verdict="fails",
        evidence=unproved if found.assumes is None else "proved",  # type: ignore[arg-type]
        counterexample=found.counterexample,
        assumes=found.assumes or [],
        notes=found.notes,
    )


def _by_numbers(blank: Verification, proof: Proof, hunts: list[Findings]) -> Verification:
    if all(x.empty for x in hunts):
        raise InputError(
            "no parameter values were found that satisfy the conditions and at which the model is "
            f"stable and its quantities exist{hunts[0].empty.rstrip()}"
        )
    points = sum(x.confirmed for x in hunts)
    doubts = [x.doubt for x in hunts if x.doubt][:1]
    if not (points or doubts or any(x.abandoned for x in hunts)) and hunts[0].pole:
        raise InputError(f"the statement has no value where the conditions hold: {hunts[0].pole}")
    result = replace(blank, points=points, agreement=hunts[0].agreement)
    notes = [*_proved_parts(proof), *_left_out(hunts), *_shortfalls(hunts)]
    if doubts or not points:
        return replace(result, notes=[*(doubts or ["No point could be settled."]), *notes])
    simulated = any(x.simulated for x in hunts)
    return replace(
        result, verdict="holds", evidence="simulated" if simulated else "numeric", notes=notes
    )


def _proved_parts(proof: Proof) -> Iterator[str]:
    if parts := proof.proved_where():
        yield f"It is proved where {'; and where '.join(parts)}."
    if proof.too_costly:
        yield "The proof was given up as too costly."


def _left_out(hunts: list[Findings]) -> Iterator[str]:
    for pole in [x.pole for x in hunts if x.pole][:1]:
        yield f"Left out are the points at which your formula meets {pole}."


def _shortfalls(hunts: list[Findings]) -> Iterator[str]:
    if count := sum(x.abandoned for x in hunts):
        yield f"Out of reach or unsettled: {count} further point{'s' * (count != 1)}."
    if any(x.cut_short for x in hunts):
        yield "The points were costly, so the hunt stopped on time rather than on its count."
