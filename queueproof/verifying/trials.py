"""One statement at one point, with as much precision as its smallest term needs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from flint import arb

from numeric_checks.methods.precision import GUARD_DIGITS, spread, working_digits
from queueproof.checking.model import Point
from queueproof.checking.witnesses import Witness, correct_digits
from queueproof.verifying.question import Question
from queueproof.verifying.values import Pole, Values, has_sign, log10
from symbolic.balls import compare
from symbolic.enclosures import Singular

#: "tie": the sides agree to all the digits asked for. "vague": to fewer, or a term was too small
#: to be seen. "pole": the user's formula divides by zero.
Outcome = Literal["true", "false", "tie", "vague", "pole"]

_ROUNDS = 4


@dataclass(frozen=True)
class Trial:
    """A side that is None has no real value."""

    point: Point
    outcome: Outcome
    left: Any = None
    right: Any = None
    #: The digits on which the sides agree, if they could not be told apart.
    agreement: int | None = None
    #: The order of magnitude of the relative gap between the sides.
    margin: float = math.inf
    why: str = ""


def typed_digits(question: Question) -> int:
    """Digits enough to feel every digit of the numbers in the statement."""
    return spread(Fraction(x.p, x.q) for x in question.that.atoms() if x.is_Rational)


def try_at(question: Question, point: Point, witness: Witness, digits: int, most: int) -> Trial:
    """Compare the sides to `digits`, and up to `most` digits further to see a small term."""
    extra = GUARD_DIGITS + spread(point.values())
    for attempt in range(1, _ROUNDS + 1):
        witness.limited = False
        with working_digits(digits + extra):
            values = Values(point, witness)
            trial = _compared(question, point, values)
        last = attempt == _ROUNDS or witness.limited
        if trial.agreement is None:
            return trial
        # A term that is nearly as small as the rounding error could be the whole difference.
        needed = max(digits, math.ceil(values.disparity) + GUARD_DIGITS)
        if trial.agreement >= needed:
            return trial
        if last or (needed > digits + most and trial.agreement >= digits):
            break
        extra += min(needed, digits + most) - trial.agreement + (extra if attempt > 1 else 0)
        extra += GUARD_DIGITS if trial.agreement else 2 * extra
    unseen = max(values.disparity, typed_digits(question)) > (trial.agreement or 0) - 2 > 0
    why = "a term is too small to be seen" if unseen else ""
    return Trial(point, "vague", trial.left, trial.right, trial.agreement, why=why)


def _compared(question: Question, point: Point, values: Values) -> Trial:
    sides, why = [], ""
    for side in question.that.args:
        try:
            sides.append(values(side))
        except Pole as pole:
            return Trial(point, "pole", why=str(pole))
        except Singular as error:
            sides.append(None)
            why = f"a side has no real value ({error})"
    left, right = sides
    if why:
        return Trial(point, "false", left, right, why=why)
    holds = compare(left, question.that.rel_op, right)
    outcome: Outcome = "true" if holds else "false"
    if holds is not None and (isinstance(left, float) or isinstance(right, float) or left == right):
        return Trial(point, outcome, left, right)
    gap = arb.nan() if isinstance(left, float) or isinstance(right, float) else left - right
    size = max((log10(x) for x in sides if has_sign(x)), default=values.largest_term or 0.0)
    # An oracle's error is an estimate, so a gap that barely exceeds it shows nothing.
    if holds is not None and correct_digits(gap) >= 2:
        return Trial(point, outcome, left, right, margin=_margin(gap, left, right, values))
    shared = size - log10(abs(arb(gap)).upper()) if arb(gap).is_finite() else 0
    return Trial(point, "tie", left, right, max(0, math.floor(shared)))


def _margin(gap: Any, left: Any, right: Any, values: Values) -> float:
    if has_sign(left) and has_sign(right):
        return log10(gap) - log10(abs(left) + abs(right))
    return log10(gap) - (values.largest_term or 0.0)
