"""Trying points one after another, within a budget, and keeping count of what they showed."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from random import Random

from flint import arb

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import spread
from queueproof.checking.model import Point
from queueproof.checking.witnesses import rational
from queueproof.verifying.clock import TooCostly, within
from queueproof.verifying.moves import Moves
from queueproof.verifying.question import Question
from queueproof.verifying.region import Chart, Region
from queueproof.verifying.trials import Trial, try_at, typed_digits
from queueproof.verifying.values import Quickest
from queueproof.verifying.variables import is_number

#: Fewer digits asked for do not make the hunt any less sharp.
_FEWEST_DIGITS = 30
#: How much further to look for a small term, and before calling a tie an equality.
_FURTHER, _FOR_A_TIE = 200, 70
_LONGEST_VALUES = 250
#: A budget counts trials of one derived formula. An oracle's answer counts as several of those,
#: and a point outside the region as a part of one.
_ORACLE_COST, _MISS_COST = 3, 0.25
#: Processor seconds for one point: before any was settled, and after.
_FIRST_SECONDS, _POINT_SECONDS = 10.0, 2.0
#: Far outside its usual range, an oracle may also overflow or fail in a library.
_NO_ANSWER = (OutOfReach, ArithmeticError, MemoryError, RuntimeError, ValueError)


def is_moderate(point: Point) -> bool:
    numbers = filter(is_number, map(rational, point.values()))
    return all(not x or Fraction(1, 10) <= abs(x) <= 10 for x in numbers)


class Hunter:
    """The state of one hunt. All its random choices follow from `seed` and `stage`."""

    def __init__(self, question: Question, digits: int, seed: int, stage: str) -> None:
        self.question, self.seed = question, seed
        self.digits = max(digits, _FEWEST_DIGITS) + typed_digits(question)
        self.further = _FURTHER
        #: Moves upon moves make ever longer fractions, which cost much and show nothing new.
        numbers = [*(Fraction(x.p, x.q) for x in question.constants), *question.fixed.values()]
        self._longest = _LONGEST_VALUES + 2 * spread(numbers)
        self.rng = Random(f"{seed} {stage}")
        self.witness = Quickest(question.model, "formula", seed)
        self.region = Region(question, self.witness, self.digits)
        self.moves = Moves(self.region, self.rng)
        self.trials: list[tuple[Trial, Chart]] = []
        self.counterexample: tuple[Trial, Chart] | None = None
        #: The points given up, by cause: "costly" or "unreachable".
        self.abandoned: Counter[str] = Counter()
        #: Whether a stage ran out of time before it had used its budget.
        self.cut_short = False
        self._spent, self._limit, self._deadline = 0.0, 0.0, 0.0
        self._seen: set[tuple[object, ...]] = set()

    def allow(self, trials: float, seconds: float) -> None:
        """Begin a stage with this budget."""
        self._limit = self.spent + trials
        self._deadline = time.process_time() + seconds * max(1, self.digits / 200)

    @property
    def spent(self) -> float:
        work = self.witness.evaluations / 2 + _ORACLE_COST * self.witness.oracle_calls
        return self._spent + work

    @property
    def in_budget(self) -> bool:
        if self.spent >= self._limit:
            return False
        late = time.process_time() > self._deadline
        self.cut_short |= late
        return not late

    @property
    def going(self) -> bool:
        return self.counterexample is None and self.in_budget

    def attempt(self, make: Callable[[], Point | None], chart: Chart) -> Trial | None:
        """Make a point and try it, unless it lies outside the region or was tried before."""
        trial = self.guarded(lambda: self._placed_trial(make(), chart))
        self._spent += _MISS_COST if trial is None else 0.5
        if trial:
            self.trials.append((trial, chart))
            if trial.outcome == "false" and self.counterexample is None:
                self.counterexample = trial, chart
        return trial

    def at(self, point: Point, chart: Chart) -> Trial | None:
        return self.attempt(lambda: point, chart)

    def guarded(self, work: Callable[[], Trial | None], seconds: float = 0) -> Trial | None:
        """Nothing, if the quantities do not exist or cannot be had in time."""
        seconds = seconds or (_POINT_SECONDS if self.trials else _FIRST_SECONDS)
        try:
            with within(seconds * max(1, self.digits / 200)):
                return work()
        except Undefined as refusal:
            self.region.refusals[str(refusal)] += 1
        except TooCostly:
            self.abandoned["costly"] += 1
        except _NO_ANSWER:
            self.abandoned["unreachable"] += 1
        return None

    def _placed_trial(self, point: Point | None, chart: Chart) -> Trial | None:
        point = point and self.region.impose(point, chart, self.rng)
        if point is None or spread(point.values()) > self._longest:
            return None
        if any(isinstance(x, arb) and not x.is_finite() for x in point.values()):
            return None
        if (key := tuple(sorted((k, rational(x)) for k, x in point.items()))) in self._seen:
            return None
        self._seen.add(key)
        if not self.region.contains(point):
            return None
        trial = try_at(self.question, point, self.witness, self.digits, self.further)
        if trial.outcome == "tie" and self.question.that.rel_op in ("<", ">"):
            return self._untied(point)
        return trial

    def _untied(self, point: Point) -> Trial:
        """A strict inequality fails where the sides are equal, but a tie may hide a tiny gap.

        Such gaps come of extreme values and close gradually. So a tie counts if the values are
        moderate, or if the gap is wide just beside the point.
        """
        trial = try_at(self.question, point, self.witness, self.digits + _FOR_A_TIE, _FURTHER)
        if trial.outcome != "tie":
            return trial
        numbers = {k: rational(point[k]) for k in self.question.numeric}
        numbers = {k: x for k, x in numbers.items() if is_number(x)}
        if is_moderate(point) or any(
            self._parts_beside(point, name, x) for name, x in numbers.items()
        ):
            return replace(
                trial, outcome="false", why=f"the sides agree to {trial.agreement} digits"
            )
        return replace(trial, outcome="vague")

    def _parts_beside(self, point: Point, name: str, x: Fraction) -> bool:
        step = 1 if self.question.free[name].integer else x / 1000 or Fraction(1, 1000)
        for beside in (point | {name: x + step}, point | {name: x - step}):
            try:
                if -20 < try_at(self.question, beside, self.witness, self.digits, 0).margin < 1:
                    return True
            except Undefined:
                continue
        return False
