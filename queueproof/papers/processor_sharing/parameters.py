"""The rates, the arguments of the quantities, and the points at which claims are tried."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache, partial
from random import Random
from typing import Any

from sympy import Basic, E, Float, Symbol

from numeric_checks.processor_sharing.expressions import Rate, plain
from queueproof.checking.draws import between
from queueproof.checking.model import Parameter, Point, Sampler, nonnegative
from queueproof.errors import InputError
from queueproof.inputs.numbers import read_integer, read_number

TIME = Symbol("t")
SLOW, FAST = "6/5 + sin(2*pi*t/5)/5", "6/5 + sin(20*pi*t)/5"
TOUCH = "Piecewise((2, t < 1), (0, t < 2), (2, True))"


@lru_cache(maxsize=256)
def _typed_rate(text: str, name: str) -> Rate:
    try:
        return read_number(text, name)
    except InputError:
        if re.fullmatch(r"\s*[+-]?([\d.,]*([eE][+-]?\d+)?|inf)\s*", text):  # a number was meant
            raise
    from queueproof.inputs.formulas import Vocabulary, read_formula

    # A rate must read back from how SymPy prints it: with E for e, and with no re(t).
    time = Symbol("t", real=True)
    try:
        return plain(read_formula(text, Vocabulary({"t": time, "E": E})).xreplace({time: TIME}))
    except InputError as error:
        raise InputError(f"the rate {name}: {error}") from None


def read_rate(value: Any, name: str) -> Rate:
    """A number that is not negative, or a formula in t. The oracle watches a formula's sign."""
    if isinstance(value, Basic) and not value.is_Number:
        if value.free_symbols <= {TIME} and not value.has(Float):
            return value
        value = str(value)
    if isinstance(value, str):
        value = _typed_rate(value, name)
        if not isinstance(value, Fraction):
            return value
    return nonnegative(value, name)


def is_constant(point: Point) -> bool:
    """Whether both rates are plain numbers."""
    return all(isinstance(point[name], Fraction | int) for name in ("lam", "mu"))


def whole_jobs(point: Point) -> None:
    """The accelerated queue starts with a whole number of jobs."""
    if (jobs := Fraction(point["eta"] * point["q0"])).denominator != 1:
        raise InputError(f"eta*q0 = {jobs} must be an integer: it is the initial number of jobs")


PARAMETERS = [
    Parameter("lam", "arrival rate: a number or a formula in t", read_rate, "3/4"),
    Parameter("mu", "service rate: a number or a formula in t", read_rate, "7/5"),
    Parameter("q0", "initial number of jobs, before acceleration", nonnegative, "3"),
]
ARGUMENTS = {
    "t": Parameter("t", "a time", nonnegative, "2"),
    "x": Parameter("x", "size of the job", nonnegative, "3/2"),
    "eta": Parameter("eta", "acceleration", partial(read_integer, least=1), "1", default="1"),
}


def _regime(load: Sampler, start: Sampler, size: Sampler, scale: int = 1) -> Sampler:
    def draw(rng: Random) -> Point:
        mu = between("1/2", 2)(rng) * scale
        rates = {"lam": mu * load(rng), "mu": mu, "q0": Fraction(start(rng))}
        return rates | {"x": size(rng) / scale, "t": 3 * size(rng) / scale}

    return draw


def _jobs(rng: Random) -> int:
    return rng.randint(1, 5)


_LOW, _HIGH, _SIZE = between("1/5", "4/5"), between("6/5", 2), between("1/5", 2)
_HAIR = Fraction(1, 10**12)

REGIMES = {
    "overload": _regime(_HIGH, _jobs, _SIZE),
    "underload": _regime(_LOW, between(0, 5), _SIZE),
    "long job": _regime(_LOW, _jobs, between(4, 9)),
    "equal rates": _regime(lambda _: 1, _jobs, _SIZE),
    "nearly equal rates": _regime(lambda rng: 1 + rng.choice([-1, 1]) * _HAIR, _jobs, _SIZE),
    "empty start": _regime(between("1/5", 2), lambda _: 0, _SIZE),
    "tiny job": _regime(between("1/5", 2), _jobs, between(_HAIR, 9 * _HAIR)),
    "fast rates": _regime(between("1/5", 2), _jobs, _SIZE, 10**12),
}
