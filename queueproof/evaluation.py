"""Numbers and formulas of a model's quantities: `queueproof.evaluate` and `queueproof.formula`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from flint import arb, fmpq
from mpmath import mp, mpf
from mpmath.libmp import dps_to_prec, from_man_exp, prec_to_dps, round_nearest
from sympy import Expr, Rational, Symbol

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.precision import GUARD_DIGITS, to_mpf, with_ball_bits, working_digits
from queueproof.checking.model import Model, Point, Quantity
from queueproof.checking.trials import value_at
from queueproof.checking.witnesses import Unavailable, Witness, correct_digits
from queueproof.errors import InputError, PrecisionError, PrecisionWarning
from queueproof.inputs.numbers import read_digits
from queueproof.papers import Source, load_model
from symbolic.balls import exact
from symbolic.enclosures import Number, Singular
from symbolic.programs import compiled
from symbolic.terms import Unknown, unfold

#: What a compiled formula may lose to cancellation before the general route takes over.
_SPARE_BITS = 52


def evaluate(
    model: Source, quantity: str, /, *, digits: int = 30, oracle: bool = False, **values: Any
) -> mpf:
    """The value of a quantity, right to `digits` significant digits.

    It comes from the derived formula if there is one, and otherwise or on request from the
    oracle. If fewer digits are within reach, a `PrecisionWarning` says how many.
    """
    digits = read_digits(digits)
    value, reached = measure(model, quantity, values, digits, oracle)
    if reached < digits:
        warnings.warn(shortfall(reached, digits), PrecisionWarning, stacklevel=2)
    return value


def shortfall(reached: int, digits: int) -> str:
    return f"only {reached} of the {digits} digits asked for are within reach"


def measure(
    name: Source, what: str, typed: Mapping[str, Any], digits: int, oracle: bool, seed: int = 0
) -> tuple[mpf, int]:
    """The value, and how many of the digits asked for it has."""
    model = load_model(name)
    quantity = model.quantity(what)
    return measure_at(model, quantity, model.point_for(quantity, typed), digits, oracle, seed)


def measure_at(
    model: Model, quantity: Quantity, point: Point, digits: int, oracle: bool, seed: int
) -> tuple[mpf, int]:
    """The same at a point that `Model.point_for` has admitted."""
    try:
        if not oracle and (quick := _by_program(model, quantity, point, digits)) is not None:
            return quick, digits
        value = _enclosure(model, quantity, point, digits, oracle, seed)
    except Undefined as error:
        raise InputError(str(error)) from None
    except OutOfReach as error:
        raise PrecisionError(f"{quantity.name} is out of reach here: {error}") from None
    # One digit is held back, so that the last one given is right after rounding.
    reached = min(digits, correct_digits(value) - 1)
    if reached < 1:
        raise PrecisionError(f"not one digit of {quantity.name} could be confirmed here")
    with working_digits(reached + GUARD_DIGITS):
        return to_mpf(value), reached


def _by_program(model: Model, quantity: Quantity, point: Point, digits: int) -> mpf | None:
    """The value of the compiled formula, if its ball certifies the guard digits as well."""
    try:
        found = quantity.formula(point) if quantity.formula else None
        if found is None or (program := compiled(found)) is None:
            return None
        bits = dps_to_prec(digits + GUARD_DIGITS)
        ball = with_ball_bits(bits + _SPARE_BITS, program, point, partial(_inner, model, digits))
    except (Unavailable, Singular, Undefined):  # perhaps in a case that does not apply
        return None
    if not ball.is_finite() or ball.rel_accuracy_bits() < bits + 2:
        return None
    mantissa, exponent = ball.mid().man_exp()
    return mp.make_mpf(from_man_exp(int(mantissa), int(exponent), bits, round_nearest))


@lru_cache(maxsize=256)
def _inner(model: Model, digits: int, name: str, values: tuple[Any, ...]) -> Number:
    """A quantity within a formula, at the precision of the program."""
    term = model.by_name[name].term
    slots = dict(zip(term.label.slots, map(exact, values), strict=True))
    with working_digits(digits + GUARD_DIGITS + prec_to_dps(_SPARE_BITS) + 1):
        return Witness(model, "formula")(term, slots)


def _enclosure(
    model: Model, quantity: Quantity, point: Point, digits: int, oracle: bool, seed: int
) -> Number:
    value: Number = arb.nan()
    if not (oracle and quantity.oracle):
        derived = Witness(model, "formula")
        with suppress(Unavailable, Singular):
            value = value_at(lambda _: derived.by_formula(quantity, point), point, derived, digits)
    if correct_digits(value) <= digits and quantity.oracle:
        witness = Witness(model, "oracle", seed)
        value = value_at(lambda _: witness.by_oracle(quantity, point), point, witness, digits)
    return value


def formula(model: Source, quantity: str, /, **values: Any) -> Expr:
    """The derived formula of a quantity, in plain symbols named as the parameters are.

    Each root in it carries its polynomial and interval, so `subs`, `diff` and `evalf` work.
    `values` are put in, and choose the case where the formula has several; for the choice, the
    other parameters are as in the model's example.
    """
    source = load_model(model)
    wanted = source.quantity(quantity)
    given = source.read(values, wanted)
    examples = {p.name: p.read(p.default or p.example, p.name) for p in wanted.arguments}
    point = source.example | examples | given
    if wanted.requires and given.keys() >= set(wanted.term.label.slots) - source.defaults.keys():
        wanted.requires(point)
    found = wanted.formula(point) if wanted.formula else None
    if found is None:
        raise InputError(f"{wanted.name} has no closed form at these parameters; use evaluate")
    found = _spelled_out(found, source, point)
    numbers = {name: exact(x) for name, x in given.items() if isinstance(exact(x), fmpq)}
    return found.xreplace(
        {
            x: Rational(str(numbers[x.name])) if x.name in numbers else Symbol(x.name)
            for x in found.atoms(Symbol)
        }
    )


def _spelled_out(expr: Expr, model: Model, point: Point) -> Expr:
    """The expression without abbreviations, and with other quantities as their formulas."""
    expr = unfold(expr)
    inner = {}
    for term in expr.atoms(Unknown):
        quantity = model.by_name[term.name]
        own = quantity.formula(point) if quantity.formula else None
        if own is None:
            raise InputError(f"{term.name} has no closed form at these parameters; use evaluate")
        slots = dict(zip(quantity.term.args[1:], term.args[1:], strict=True))
        inner[term] = _spelled_out(own, model, point).xreplace(slots)
    return expr.xreplace(inner)
