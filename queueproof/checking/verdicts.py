"""From trials and proofs to a verdict. The verdict on record plays no part."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from queueproof.checking import sampling
from queueproof.checking.claims import Claim, Statement
from queueproof.checking.model import Model, Point
from queueproof.checking.mutants import mutants
from queueproof.checking.proofs import certify, prove
from queueproof.checking.results import ClaimResult, Counterexample, Evidence, Verdict
from queueproof.checking.side_by_side import side_by_side, users_point
from queueproof.checking.trials import Trial, try_at
from queueproof.checking.witnesses import Conflict, Witness
from queueproof.reports.markup import unmarked
from queueproof.reports.numbers import shown_point, shown_sides, shown_value
from symbolic.paths import Scales, Tends
from symbolic.proof import Rejected
from symbolic.terms import symbols_in
from symbolic.typeset import plain

_STRENGTH: list[Evidence] = ["none", "simulated", "numeric", "proved"]
#: Beyond this many digits, one point in each regime is tried.
_MANY_DIGITS = 300


@dataclass(frozen=True)
class Settings:
    digits: int = 30
    seed: int = 0
    mutate: bool = False
    #: Values of the user's, for a further point.
    at: Point | None = None


@dataclass
class Finding:
    """The verdict on one statement."""

    statement: Statement
    witness: Witness
    trials: list[Trial] = field(default_factory=list)
    verdict: Verdict = "open"
    evidence: Evidence = "none"
    assumes: list[str] = field(default_factory=list)
    counterexample: Trial | None = None
    note: str = ""

    def conclude(self, verdict: Verdict, assumes: list[str] | None) -> Finding:
        """`assumes` is what the proof cites, or None if there is no proof."""
        unproved: Evidence = "simulated" if self.witness.simulated else "numeric"
        self.verdict, self.assumes = verdict, assumes or []
        self.evidence = unproved if assumes is None else "proved"
        return self

    def undecided(self, why: str) -> Finding:
        self.note = f"{plain(self.statement.that)}: {why}"
        return self


def examine(statement: Statement, model: Model, settings: Settings, name: str = "") -> Finding:
    """Try a statement at its points, and then try its proof."""
    witness = Witness(model, "oracle", settings.seed)
    witness.cross_checks = not isinstance(statement.that, Tends | Scales)
    if settings.digits > _MANY_DIGITS:
        statement = replace(statement, points=min(1, statement.points))
    finding = Finding(statement, witness)
    points = list(sampling.points(statement, witness, f"{settings.seed} {name}"))
    if settings.at is not None and (extra := users_point(statement, witness, settings.at)):
        points.append(extra)
    try:
        for i, point in enumerate(points):
            trial = try_at(statement, point, witness, settings.digits)
            if trial is None:
                continue
            finding.trials.append(trial)
            if statement.exists and trial.holds:
                finding.trials = [trial]
                return finding.conclude("holds", certify(statement, point, model, True))
            if not statement.exists and trial.holds is False:
                chosen = i < len(statement.at) + len(statement.also)
                return _refuted(finding, trial if chosen else _shrunk(finding, trial, settings))
    except Conflict as error:
        return finding.undecided(f"{error} at {shown_point(point)}")
    if statement.exists:
        return finding.undecided("no witness was found")
    if _confirmed(finding).evidence != "proved":
        found = model.hunt(statement, settings.digits, settings.seed)
        trial = try_at(statement, found, witness, settings.digits) if found else None
        if trial and trial.holds is False:
            finding.note = ""
            return _refuted(finding, trial)
    return finding


def _shrunk(finding: Finding, trial: Trial, settings: Settings) -> Trial:
    statement, witness = finding.statement, finding.witness
    if statement.most_digits or witness.simulated:  # each trial is costly
        return trial
    found = [trial]

    def still_fails(point: Point) -> Point | None:
        point = sampling.pinned(statement, point, witness)
        if sampling.admits(statement, point, witness):
            attempt = try_at(statement, point, witness, min(settings.digits, 100))
            if attempt and attempt.holds is False:
                found.append(attempt)
                return point
        return None

    sampling.shrink(trial.point, still_fails)
    return found[-1]


def _refuted(finding: Finding, trial: Trial) -> Finding:
    finding.counterexample = trial
    statement, model = finding.statement, finding.witness.model
    certified = certify(statement, trial.point, model, False)
    if certified is None and isinstance(statement.that, Tends | Scales):
        with suppress(Rejected):  # a limit that is approached slowly looks like a false one
            prove(statement)
            return finding.undecided("it is proved, but is not approached at that rate")
    return finding.conclude("fails", certified)


def _confirmed(finding: Finding) -> Finding:
    statement, trials = finding.statement, finding.trials
    unsettled = [trial for trial in trials if trial.holds is None]
    for trial in unsettled:  # exact formulas can tell a tie, which balls cannot
        if certify(statement, trial.point, finding.witness.model, False) is not None:
            return _refuted(finding, trial)
    if not any(trial.holds for trial in trials):
        return finding.undecided("no point confirmed it")
    drawn = {x.name for x in symbols_in(statement.that).intersection(statement.over)}
    if statement.at and all(drawn <= typed.keys() for typed in statement.at):
        cited = [certify(statement, t.point, finding.witness.model, True) for t in trials]
        if None not in cited and len(trials) == len(statement.at):
            return finding.conclude("holds", cited[0])
    if statement.proof:
        try:
            return finding.conclude("holds", prove(statement))
        except Rejected as error:
            finding.note = f"not proved: {error}"
    if unsettled:
        return finding.undecided(
            f"the numbers did not settle it at {shown_point(unsettled[0].point)}"
        )
    if len(trials) < len(statement.at):
        return finding.undecided("it has no meaning at one of its points")
    return finding.conclude("holds", None)


def _overall(findings: Sequence[Finding], gap: str) -> tuple[Verdict, Evidence, list[Finding]]:
    """One false statement makes a claim false; a true claim is as strong as its weakest part."""
    if refuted := [f for f in findings if f.verdict == "fails"]:
        best = max(refuted, key=lambda f: _STRENGTH.index(f.evidence))
        return "fails", best.evidence, [best]
    if not findings or any(f.verdict == "open" for f in findings):
        return "open", "none", []
    evidence = min((f.evidence for f in findings), key=_STRENGTH.index)
    return "holds", "numeric" if gap and evidence == "proved" else evidence, list(findings)


def _survivors(finding: Finding, digits: int) -> tuple[int, list[str]]:
    """How many mutants there are, and which of them were not refuted."""
    passed = [trial for trial in finding.trials if trial.holds]
    finding.witness.cross_checks = False
    made, survivors = 0, []
    for mutant in mutants(finding.statement, passed, finding.witness):
        made += 1
        outcomes = (try_at(mutant, trial.point, finding.witness, digits) for trial in passed)
        if not any(outcome and outcome.holds is False for outcome in outcomes):
            survivors.append(f"a mutant survived: {plain(mutant.that)}")
    return made, survivors


def judge(claim: Claim, model: Model, settings: Settings | None = None) -> ClaimResult:
    """Check a claim, and its correction if it fails."""
    settings = settings or Settings()
    started, name = time.perf_counter(), f"{model.name}/{claim.id}"
    none = 0 if settings.mutate else None
    result = ClaimResult(
        name, "unchecked", "none", recorded=claim.recorded_verdict, mutants=none, caught=none
    )
    if claim.unchecked:
        return replace(result, notes=[unmarked(claim.unchecked)])
    findings = [examine(part, model, settings, claim.id) for part in claim.parts]
    verdict, evidence, decisive = _overall(findings, claim.gap)
    result = replace(result, verdict=verdict, evidence=evidence)
    if verdict == "fails":
        result = replace(result, counterexample=_counterexample(decisive[0], settings.digits))
        if claim.fault:
            mended = [examine(part, model, settings, claim.id) for part in claim.corrected_parts]
            outcome, strength, proved = _overall(mended, claim.gap)
            result = replace(result, correction_verdict=outcome, correction_evidence=strength)
            result = replace(result, correction=claim.fault.correction)
            findings, decisive = findings + mended, decisive + proved
    holding = [f for f in findings if f.verdict == "holds"]
    trials = [trial for f in holding for trial in f.trials]
    limits = (t for f in holding if isinstance(f.statement.that, Tends) for t in f.trials)
    notes = list(
        dict.fromkeys(
            f.note for f in findings if f.note and not (claim.gap and f.verdict == "holds")
        )
    )
    if settings.mutate:
        made, survived = zip(
            (0, []), *(_survivors(f, settings.digits) for f in holding), strict=True
        )
        survivors = [survivor for some in survived for survivor in some]
        result = replace(result, mutants=sum(made), caught=sum(made) - len(survivors))
        notes += survivors
    if settings.at is not None:
        result = replace(result, values=side_by_side(claim, model, settings.at, settings.digits))
    return replace(
        result,
        agreement=min((t.agreement for t in trials if t.agreement is not None), default=None),
        rate=min((round(t.rate, 2) for t in limits if t.rate is not None), default=None),
        assumes=sorted({fact for f in decisive for fact in f.assumes}),
        trials=sum(len(f.trials) for f in findings),
        notes=notes,
        seconds=round(time.perf_counter() - started, 2),
    )


def _counterexample(finding: Finding, digits: int) -> Counterexample:
    trial, statement = finding.counterexample, finding.statement
    assert trial
    left, right = shown_sides(trial.left, trial.right, digits)
    at = shown_point(sampling.relevant(statement, trial.point, finding.witness.model))
    return Counterexample(at, left, right, plain(statement.that), _sides(statement.that, trial))


def _sides(that: Any, trial: Trial) -> str | None:
    if trial.place is None:
        return None
    place = str(trial.place) if len(str(trial.place)) < 10 else shown_value(trial.place, 1)
    moves = ", ".join(f"{x} by {plain(to)}" for x, to in that.path.moves.items())
    left = f"left is the value with {moves.replace(' by ', ' replaced by ', 1)}, at eps = {place}"
    if isinstance(that, Scales):
        return f"{left}; the power of eps observed is {trial.rate or 0:.1f}"
    return f"{left}; right is {'the stated limit' if isinstance(that, Tends) else 'the value here'}"
