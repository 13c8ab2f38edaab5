"""False variants of a true statement. One that passes shows a check that cannot fail."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import arb
from sympy import Abs, Dummy, Eq, Expr, Not, Rational, S, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Statement, equal
from queueproof.checking.trials import Trial, try_at
from queueproof.checking.witnesses import Witness, rational
from symbolic.paths import Monotone, Scales, Tends, eps
from symbolic.terms import Root, Unknown


def _size(expr: Expr) -> Expr:
    return Abs(expr, evaluate=False)


def mutants(statement: Statement, trials: Sequence[Trial], witness: Witness) -> Iterator[Statement]:
    """The variants. `trials` are those that the statement passed, and set how small a change is."""
    for that in _variants(statement, trials, witness):
        yield replace(statement, that=that, exists=False, proof=None)


def _variants(statement: Statement, trials: Sequence[Trial], witness: Witness) -> Iterator[Boolean]:
    that = statement.that
    if isinstance(that, Eq) and not statement.exists:
        yield from _false_equalities(statement, trials, witness)
    elif isinstance(that, Monotone):
        yield Monotone(that.expr, that.path, S(-that.direction), S.true)
    elif isinstance(that, Scales):
        yield from (Scales(that.expr, that.path, that.power + shift) for shift in (1, -1))
    elif isinstance(that, Tends) and that.value.is_infinite:
        yield from (Tends(that.expr, that.path, value) for value in (0, -that.value))
    elif isinstance(that, Tends):
        errors = (arb(t.error).upper() + arb(t.right).abs_upper() / 10**20 for t in trials)
        least = Rational(rational(min(errors))) or Rational(1, 10**20)
        changes = [30 * least, 30 * least + 1 + _size(that.value)]
        if that.order:
            changes.append(eps ** (that.order - 1) * (1 + _size(that.value)))
        yield from (Tends(that.expr, that.path, that.value + c, that.order) for c in changes)
    elif isinstance(that, Relational):
        yield that.negated
        if that.rel_op in ("<", ">") and all(trial.certified for trial in trials):
            yield equal(that.lhs, that.rhs)
    else:
        yield Not(that)


def _false_equalities(
    statement: Statement, trials: Sequence[Trial], witness: Witness
) -> Iterator[Eq]:
    left, right = statement.that.args
    digits = max(trial.agreement or 0 for trial in trials)
    last_digits = Rational(10) ** (1 - digits if digits > 2 else 1) * 3
    yield equal(left, right + last_digits * (1 + _size(right)))

    def differs(other: Expr) -> bool:
        """A change that leaves every value as it was makes no mutant."""
        gap = replace(statement, that=_size(other - right) > last_digits * _size(right) / 2)
        outcomes = (try_at(gap, trial.point, witness, 5) for trial in trials)
        return any(outcome and outcome.holds for outcome in outcomes)

    if any(trial.right is not None and not arb(trial.right).contains(0) for trial in trials):
        yield equal(left, right * (1 + last_digits))
        yield equal(left, -right)
        for swapped in itertools.islice(_swaps(right), 3):
            if differs(swapped):
                yield equal(left, swapped)
                break


def _swaps(expr: Expr) -> Iterator[Expr]:
    """The expression with two of its symbols exchanged, outside unknowns and roots."""
    masks = {term: Dummy() for term in expr.atoms(Unknown, Root)}
    masked = expr.xreplace(masks)
    symbols: list[Symbol] = sorted(masked.free_symbols - set(masks.values()), key=str)
    for a, b in itertools.combinations((x for x in symbols if not x.is_integer), 2):
        swapped = masked.xreplace({a: b, b: a})
        if swapped != masked and not swapped.has(S.ComplexInfinity, S.NaN):
            yield swapped.xreplace({mask: term for term, mask in masks.items()})
