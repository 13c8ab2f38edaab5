"""The parameters, the conditions under which quantities exist, and the regimes to sample."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

from queueproof.checking.draws import between, magnitudes
from queueproof.checking.model import Parameter, Point, Sampler, nonnegative, one_of, positive
from queueproof.errors import InputError
from queueproof.inputs.numbers import read_integer, read_number


def _probability(value: Any, name: str) -> Fraction:
    number = read_number(value, name)
    if not 0 < number < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {number}")
    return number


PARAMETERS = [
    Parameter("lam", "arrival rate", positive, "3/2"),
    Parameter("mu_l", "service rate of a class L (little) job", positive, "5"),
    Parameter("mu_h", "service rate of a class H (huge) job", positive, "1"),
    Parameter("p", "fraction of jobs that have class L", _probability, "7/10"),
    Parameter("alpha", "sum of the rates at which the two states end", positive, "2/5"),
]

_POLICIES = ("fcfs", "lcfs", "plcfs", "opt", "ps", "las", "ros")
LAG = Parameter("n", "number of arrivals apart", partial(read_integer, least=1, most=10**40), "3")
TRANSFORM = Parameter("s", "argument of the transform", nonnegative, "5/4")
PHASE = Parameter("phase", "state at the start, l or h", one_of("l", "h"), "l")
WORK = Parameter("x", "work at the start", positive, "4/3")
SIZE = Parameter("x", "size of the job", positive, "4/3")
POLICY = Parameter("policy", ", ".join(_POLICIES), one_of(*_POLICIES), "fcfs")
CLASS = Parameter("job_class", "class of the job, l or h", one_of("l", "h"), "l")
CLASSES = Parameter("job_class", "l, h or all", one_of("l", "h", "all"), "all", "all")


def ordered(point: Point) -> None:
    if point["mu_l"] <= point["mu_h"]:
        raise InputError(
            f"class L has the smaller jobs, so mu_l must exceed mu_h; here mu_l = {point['mu_l']} "
            f"and mu_h = {point['mu_h']}"
        )


def stable(point: Point) -> None:
    ordered(point)
    load = point["lam"] * (point["p"] / point["mu_l"] + (1 - point["p"]) / point["mu_h"])
    if load >= 1:
        raise InputError(f"the queue is unstable: its load is {load}, which is not below 1")


def overloaded(point: Point) -> None:
    stable(point)
    if point["mu_h"] >= point["lam"]:
        raise InputError("this quantity needs overload in state H: mu_h < lam")


_RATE = between("1/3", 3)
_FRACTION = between(0, 1)


def _regime(load_h: Sampler, *, speed: Sampler = _RATE, spare: Sampler = _FRACTION) -> Sampler:
    """Draws the two loads, and puts p a part `spare` of the way from unstable to 1."""

    def draw(rng: Random) -> Point:
        lam, high = _RATE(rng), Fraction(load_h(rng))
        low = min(1, high) * _FRACTION(rng)
        least = max(0, (high - 1) / (high - low))
        p = least + (1 - least) * spare(rng)
        return {"lam": lam, "mu_l": lam / low, "mu_h": lam / high, "p": p, "alpha": speed(rng)}

    return draw


REGIMES = {
    "no overload": _regime(_FRACTION),
    "overload": _regime(between(1, 6)),
    "load 1 in state H": _regime(lambda rng: 1),
    "load nearly 1 in state H": _regime(
        lambda rng: 1 + rng.choice([-1, 1]) * magnitudes(-5, -2)(rng)
    ),
    "slow switching": _regime(between(0, 2), speed=magnitudes(-30, -3)),
    "fast switching": _regime(between(0, 2), speed=magnitudes(3, 12)),
    "heavy traffic": _regime(between(1, 6), spare=magnitudes(-7, -3)),
}
