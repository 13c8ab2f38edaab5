"""Stationary quantities of a model file at exact values of its parameters, from its chain alone."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq
from mpmath import mp

from numeric_checks.chains import FiniteLaw, Number, RepeatingLaw, TruncatedLaw
from numeric_checks.chains.truncation import MOST_STATES
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import Estimate, spread, to_mpf, working_digits
from queueproof.errors import InputError
from queueproof.inputs.formulas import Stationary, Variance, plain_text
from queueproof.inputs.model_file import ModelFile
from queueproof.inputs.names import read_name
from queueproof.inputs.numbers import read_number
from queueproof.models.arithmetic import NoValue, compile_formula, constant
from queueproof.models.observables import observable
from queueproof.models.rules import Rules, TooLarge
from queueproof.models.structure import Finite, Repeating, structure

_GUARD_DIGITS = 5
_ATTEMPTS = 4
_MOST_STATES_TIMES_DIGITS = 4 * 10**8  # bounds the memory

_Law = FiniteLaw | RepeatingLaw | TruncatedLaw


def read_values(model: ModelFile, typed: Mapping[str, Any]) -> dict[str, Fraction]:
    """Exact values for all the parameters, which are positive and meet the model's assumptions."""
    names, values = [x.name for x in model.parameters], {}
    for key, value in typed.items():
        name = read_name(key, names, "parameter")
        if name in values:
            raise InputError(f"{name} is given twice")
        values[name] = read_number(value, name)
        if values[name] <= 0:
            raise InputError(f"{name} must be positive, as all parameters of a model file are")
    if missing := [name for name in names if name not in values]:
        raise InputError(f"{model.path} needs a value for {', '.join(missing)}")
    leaves = Rules(model, values).leaves
    for assumption in model.assumptions:
        try:
            with working_digits(30 + spread(values.values())):
                holds = compile_formula(assumption, leaves)(None)
        except NoValue:
            holds = False
        if not holds:
            raise InputError(f"{model.path} assumes {plain_text(assumption)}, which fails here")
    return values


def evaluate(
    model: ModelFile, formula: sp.Expr, values: Mapping[str, Any], digits: int = 30
) -> Fraction | Estimate:
    """A formula in the parameters, `E`, `Var` and `P`, at values as a user types them.

    The result is exact, or an `Estimate` whose `digits` may fall short of those asked for. An
    unstable chain and an infinite or undefined quantity raise `InputError`, like any bad input.
    `OutOfReach` means that the quantity is beyond the limits of the method.
    """
    exact = read_values(model, values)
    try:
        with working_digits(digits + 2):
            return stationary_value(model, formula, exact)
    except Undefined as error:
        raise InputError(f"{model.path}: {error}") from None


def stationary_value(
    model: ModelFile,
    formula: sp.Expr,
    values: Mapping[str, Fraction],
    *,
    most_states: int = MOST_STATES,
) -> Fraction | Estimate:
    """The oracle: a quantity, or a formula of quantities, to the precision in force.

    `values` come from `read_values`, or are known to be admissible. The solved chain is cached.
    It is solved even for a formula with no quantity, so `Integer(1)` tests for stability.
    A search over many points can lower `most_states`, for hard points to give up sooner.

    Raises `Undefined` (unstable, several closed classes, infinite), `OutOfReach`, `TooLarge` (an
    `InputError`: too many states at these values) or `InputError` (a fault in a transition).
    A value that cancels to zero without being an exact zero has an error and no digits.
    """
    wanted, point = mp.dps, tuple(sorted(values.items()))
    horizon_digits = _horizon_digits(model, formula, values)
    working = wanted + _GUARD_DIGITS
    most_states = min(most_states, _MOST_STATES_TIMES_DIGITS // working)
    for _ in range(_ATTEMPTS):
        rules, law = _solve(model, point, working, horizon_digits, most_states)
        with working_digits(working + horizon_digits):
            value = _value(formula, rules, law)
            if isinstance(value, fmpq) or value.is_zero():
                exact = value if isinstance(value, fmpq) else fmpq(0)
                return Fraction(int(exact.p), int(exact.q))
            result = Estimate(to_mpf(value), to_mpf(value.rad())) if value.is_finite() else None
        reached = result.digits if result else 0
        if reached >= wanted or getattr(law, "exhausted", False):
            break
        working += wanted - reached + _GUARD_DIGITS if reached else working + horizon_digits
    if result is None:
        raise OutOfReach("the formula divides by a quantity that cannot be told from zero")
    if not reached and getattr(law, "exhausted", False):
        raise OutOfReach(f"not one digit is certain within the limit of {most_states:,} states")
    return result


def _horizon_digits(model: ModelFile, formula: sp.Expr, values: Mapping[str, Fraction]) -> int:
    """The digits of a level beyond every scale that the numbers of the problem can set."""
    formulas = list(formula.atoms(Stationary))
    for transition in model.transitions:
        formulas += [transition.when, transition.rate, *(new for _, new in transition.updates)]
    numbers = [Fraction(int(x.p), int(x.q)) for f in formulas for x in f.atoms(sp.Rational)]
    digits = sum(spread([x]) for x in values.values()) + spread(numbers)
    return 20 + 10 * math.ceil(digits / 5 - 1 / 2)  # in steps, so that quantities share a law


@lru_cache(maxsize=2)  # a solved chain can be large
def _solve(
    model: ModelFile,
    point: tuple[tuple[str, Fraction], ...],
    digits: int,
    horizon_digits: int,
    most_states: int,
) -> tuple[Rules, _Law]:
    rules, horizon = Rules(model, dict(point)), 10**horizon_digits
    with working_digits(digits + 20 + 2 * horizon_digits):  # for rates that are irrational
        chain = structure(rules, most_states)
    with working_digits(digits):
        if isinstance(chain, Finite):
            try:
                return rules, FiniteLaw(chain.rates)
            except OutOfReach as error:
                raise TooLarge(f"{model.path}: {error}") from None
        if isinstance(chain, Repeating):
            return rules, RepeatingLaw(
                chain.boundary, chain.repeating, chain.level, horizon, most_states
            )
        return rules, TruncatedLaw(rules.moves, model.start, chain.settled, horizon, most_states)


def _value(formula: sp.Expr, rules: Rules, law: _Law) -> Number:
    known = {x: constant(_quantity(x, rules, law)) for x in formula.atoms(Stationary)}
    try:
        return compile_formula(formula, rules.leaves | known)(None)
    except NoValue as error:
        raise Undefined(f"{plain_text(formula)} {error}") from None


def _quantity(quantity: Stationary, rules: Rules, law: _Law) -> Number:
    (subject,) = quantity.args
    f = observable(subject, rules)
    if not subject.has(*(x.symbol for x in rules.model.variables)):
        return fmpq(0) if isinstance(quantity, Variance) else f.value(rules.model.start)
    try:
        mean = law.mean(f)
        if not isinstance(quantity, Variance):
            return mean
        square = law.mean(observable(sp.Pow(subject, 2, evaluate=False), rules))
    except Undefined as error:
        raise Undefined(f"{plain_text(quantity)} does not exist: {error}") from None
    return square - mean * mean
