"""The parameters, the conditions under which quantities exist, and the regimes to sample."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

from queueproof.checking.draws import between, integers, magnitudes
from queueproof.checking.model import Parameter, Point, Sampler, positive
from queueproof.errors import InputError
from queueproof.inputs.numbers import is_infinity, read_integer, read_number


def _maximum_speed(value: Any, name: str) -> int | float:
    return math.inf if is_infinity(value) else read_integer(value, name, 1)


PARAMETERS = [
    Parameter("lam", "arrival rate", positive, "7/5"),
    Parameter("mu", "service rate at speed 1", positive, "3/4"),
    Parameter("nu", "rate of control instants", positive, "5/3"),
    Parameter("s_max", "maximum speed, a positive integer or inf", _maximum_speed, "3", "inf"),
]

_count = partial(read_integer, most=10**40)
ARGUMENTS = {
    argument.name: argument
    for argument in [
        Parameter("i", "a number of jobs", _count, "2"),
        Parameter("j", "a speed", _count, "1"),
        Parameter("n", "a number of jobs", _count, "3"),
        Parameter("x", "the variable that marks jobs", read_number, "2/7"),
        Parameter("y", "the variable that marks the speed", read_number, "3/5"),
    ]
}


def stable(p: Point) -> None:
    if p["lam"] / p["mu"] >= p["s_max"]:
        raise InputError(
            f"the queue is unstable: lam = {p['lam']} is not below s_max*mu = "
            f"{p['s_max'] * p['mu']}"
        )


def stable_and_finite(p: Point) -> None:
    if p["s_max"] == math.inf:
        raise InputError("this quantity needs a finite s_max")
    stable(p)


def entry_exists(p: Point) -> None:
    stable_and_finite(p)
    if max(p["i"], p["j"]) > p["s_max"]:
        raise InputError(f"rows and columns go up to s_max = {p['s_max']}")


def stable_at_speed(p: Point) -> None:
    stable(p)
    if p["j"] > p["s_max"]:
        raise InputError(f"the speed is never {p['j']} when s_max = {p['s_max']}")


def stable_unaided(p: Point) -> None:
    if p["lam"] >= p["mu"]:
        raise InputError(
            f"the observed M/M/1 queue is unstable: lam = {p['lam']} is not below mu = {p['mu']}"
        )


def _regime(load: Sampler, control: Sampler, spare: Sampler) -> Sampler:
    """Draws rho, nu/mu, and how many speeds drain the queue."""

    def draw(rng: Random) -> Point:
        mu, rho = between("1/3", 3)(rng), Fraction(load(rng))
        top = math.floor(rho) + spare(rng)
        return {"lam": rho * mu, "mu": mu, "nu": control(rng) * mu, "s_max": top}

    return draw


_MODERATE, _FEW = between("1/2", 4), integers(1, 3)
REGIMES = {
    "speed 1 suffices": _regime(between(0, 1), _MODERATE, _FEW),
    "speed 1 does not suffice": _regime(between(1, 4), _MODERATE, _FEW),
    "a whole load": _regime(integers(1, 3), _MODERATE, _FEW),
    "heavy traffic": _regime(
        lambda rng: integers(1, 2)(rng) - magnitudes(-5, -2)(rng), _MODERATE, lambda _: 1
    ),
    "light traffic": _regime(magnitudes(-5, -2), _MODERATE, _FEW),
    "slow control": _regime(between(0, 2), magnitudes(-3, -1), _FEW),
    "fast control": _regime(between(0, 3), magnitudes(2, 6), _FEW),
    "no maximum speed": _regime(between(0, 3), _MODERATE, lambda _: math.inf),
}
