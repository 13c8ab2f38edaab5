"""Trying one statement at one point, in ball arithmetic, with as much precision as it takes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from flint import arb, fmpq
from sympy.core.relational import Relational

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import GUARD_DIGITS, spread, working_digits
from queueproof.checking.claims import Statement
from queueproof.checking.model import Point
from queueproof.checking.witnesses import Witness, correct_digits
from symbolic.balls import Evaluator, combine, compare, exact
from symbolic.enclosures import Number, Singular
from symbolic.paths import Monotone, Scales, Tends

_ROUNDS = 6
_LIMIT_PLACES = ("1e-20", "1e-30")
_MONOTONE_PLACES = ("1/2", "99/100", "1/100")
#: A comparison that is not an equality is settled by its sign, whatever the digits asked for.
_ENOUGH_DIGITS = 30
#: An oracle that has fewer digits than this confirms nothing, unless it is a simulation.
_FEWEST_DIGITS = 3


@dataclass(frozen=True)
class Trial:
    """`holds` is None if the numbers did not settle it."""

    point: Point
    holds: bool | None
    left: Number | float | None = None
    right: Number | float | None = None
    #: Digits on which the two sides of an equality agree.
    agreement: int | None = None
    #: For a limit, the observed power of eps, and the last error but one.
    rate: float | None = None
    error: Number | None = None
    #: The outcome rests on exact or ball arithmetic alone.
    certified: bool = False
    #: For a statement about a path, the value of eps at which `left` was taken.
    place: fmpq | None = None


class _Round:
    """One attempt, at one precision."""

    def __init__(self, evaluator: Evaluator, witness: Witness, digits: int, number: int) -> None:
        self.value, self.witness, self.digits, self.number = evaluator, witness, digits, number
        self.blank = Trial({}, None)

    @property
    def last(self) -> bool:
        return self.number == _ROUNDS - 1 or self.witness.limited

    def statement(self, statement: Statement) -> Trial:
        that = statement.that
        if isinstance(that, Monotone):
            return self.monotone(that, statement)
        if isinstance(that, Tends | Scales):
            return self.limit(that, statement)
        return self.condition(that)

    def condition(self, that: Any) -> Trial:
        if isinstance(that, Relational):
            return self.comparison(self.value(that.lhs), that.rel_op, self.value(that.rhs))
        parts: list[Trial] = []

        def truth(part: Any) -> bool | None:
            parts.append(self.condition(part))
            return parts[-1].holds

        holds = combine(that, truth) if that.args else bool(that)
        certified = all(part.certified for part in parts)
        return replace(parts[-1] if parts else self.blank, holds=holds, certified=certified)

    def comparison(self, left: Any, relation: str, right: Any) -> Trial:
        holds = compare(left, relation, right)
        if holds is not None and not self._narrow_miss(left, right):
            agreement = self.digits if holds and relation == "==" else None
            return Trial({}, holds, left, right, agreement, certified=self.value.certified)
        # Balls that overlap never settle a strict comparison: the gap may just be very small.
        agreement = self._agreement(left, right) if holds is None else None
        if agreement is None or relation in ("<", ">", "!="):
            return Trial({}, None, left, right)
        return Trial({}, True, left, right, agreement if relation == "==" else None)

    def _narrow_miss(self, left: Any, right: Any) -> bool:
        """Whether the sides differ by so little that an estimated error could be to blame."""
        if self.last or not (isinstance(left, arb) or isinstance(right, arb)):
            return False
        return (
            not any(isinstance(x, float) for x in (left, right))
            and correct_digits(left - right) < 2
        )

    def _agreement(self, left: Number, right: Number) -> int | None:
        """The digits shared by two balls that overlap, if that is all that can be asked."""
        gap, size = (
            abs(arb(left - right)).upper(),
            abs(arb(left)).lower().max(abs(arb(right)).lower()),
        )
        if not gap.is_finite():
            return None
        if not size > 0:  # both may be 0, and then only an absolute error has a meaning
            if self.number == 0 and not self.last:
                return None
            size = arb(1)
        shared = min(self.digits, max(0, math.floor(_log10(size / gap))))
        if shared == self.digits:
            return shared
        enough = gap < size / 2 if self.witness.simulated else shared >= _FEWEST_DIGITS
        return shared if self.last and enough else None

    def monotone(self, that: Monotone, statement: Statement) -> Trial:
        relation = (">" if that.direction > 0 else "<") + ("" if that.strict else "=")
        places = _places(statement, _MONOTONE_PLACES)
        trials = [
            self.comparison(
                self.value.along(that.expr, that.path, to), relation, self.value(that.expr)
            )
            for to in places
        ]
        trials = [replace(trial, place=to) for trial, to in zip(trials, places, strict=True)]
        return min(trials, key=lambda trial: {False: 0, None: 1, True: 2}[trial.holds])

    def limit(self, that: Tends | Scales, statement: Statement) -> Trial:
        """Measure the power of eps by which the error falls between the last two places."""
        places = _places(statement, _LIMIT_PLACES)[-2:]
        values = [self.value.along(that.expr, that.path, to) for to in places]
        finite = isinstance(that, Tends) and not that.value.is_infinite
        targets = [self.value.at(that.value, eps=to) if finite else fmpq(0) for to in places]
        errors = [value - target for value, target in zip(values, targets, strict=True)]
        trial = Trial({}, None, values[1], targets[1] if finite else None, error=abs(errors[0]))
        trial = replace(trial, place=places[1])
        if not all(arb(error).is_finite() for error in errors):
            return trial
        if arb(errors[1]).contains(0):
            if not finite:
                return replace(trial, holds=False if errors[1] == 0 else None)
            reached = errors[1] == 0 or self._agreement(values[1], targets[1]) is not None
            settled = errors[1] == 0 or self.number > 1 or self.last
            return replace(trial, holds=True if reached and settled else None)
        if errors[0] == 0 or (min(map(correct_digits, errors)) < 1 and not self.last):
            return trial
        rate = _log10(abs(arb(errors[0])).mid() / abs(errors[1])) / _log10(
            arb(places[0] / places[1])
        )
        if isinstance(that, Scales):
            miss = abs(rate - float(that.power))
            return replace(trial, holds=_judged(miss <= 0.1, miss >= 0.4), rate=rate)
        predicted = float(that.order or statement.rate)
        stalled = predicted - 0.5 if that.order else predicted / 10
        if not finite:
            trial = replace(trial, right=float(that.value))
            rate = -rate if (values[1] > 0) == bool(that.value > 0) else 0
        holds = _judged(rate >= predicted - min(0.1, predicted / 5), rate <= stalled)
        return replace(trial, holds=holds, rate=rate)


def _judged(confirmed: bool, refuted: bool) -> bool | None:
    return True if confirmed else False if refuted else None


def _log10(x: arb) -> float:
    return float(x.mid().log()) / math.log(10) if x.is_finite() and x.mid() > 0 else math.inf


def _places(statement: Statement, usual: tuple[str, ...]) -> list[fmpq]:
    return [exact(Fraction(place)) for place in statement.places or usual]


def try_at(statement: Statement, point: Point, witness: Witness, digits: int) -> Trial | None:
    """Raise the precision until the statement is settled. None if it has no meaning here."""
    if statement.most_digits:
        digits = min(digits, statement.most_digits)
    if isinstance(statement.that, Tends | Scales | Monotone):
        digits = min(digits, _ENOUGH_DIGITS)
    extra = GUARD_DIGITS + (0 if statement.most_digits else spread(point.values()))
    for number in range(_ROUNDS):
        witness.limited = False
        with working_digits(digits + extra):
            attempt = _Round(witness.evaluator(point), witness, digits, number)
            try:
                trial = attempt.statement(statement)
            except (Singular, Undefined):
                return None
            except OutOfReach:
                return Trial(point, None)
        if trial.holds is not None or trial.rate is not None or attempt.last:
            break
        extra = 2 * extra + (GUARD_DIGITS if statement.most_digits else digits // 2 + 20)
    return replace(trial, point=point)


def value_at(
    compute: Callable[[Evaluator], Any], point: Point, witness: Witness, digits: int
) -> Any:
    """A value with as many of the digits asked for as rising precision brings."""
    extra = GUARD_DIGITS
    for _ in range(2 * _ROUNDS):
        witness.limited = False
        with working_digits(digits + extra):
            value = compute(witness.evaluator(point))
        reached = correct_digits(value)
        if reached >= digits + 2 or witness.limited or extra > 5000 + 10 * spread(point.values()):
            break
        extra = 2 * extra + (digits - reached if reached else 3 * extra)
    return value
