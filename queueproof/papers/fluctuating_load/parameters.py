"""The parameters, the conditions under which quantities exist, and the regimes to sample."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from operator import itemgetter
from random import Random
from typing import Any

from gmpy2 import mpq

from queueproof.checking.draws import between, magnitudes
from queueproof.checking.model import Parameter, Point, Sampler, nonnegative, positive
from queueproof.errors import InputError
from queueproof.inputs.numbers import read_vector

LARGEST_BATCH = 200
_SINGLY = (Fraction(1),)


def _batch_law(value: Any, name: str) -> tuple[Fraction, ...]:
    if value is _SINGLY or (isinstance(value, str) and value == "1"):
        return _SINGLY
    law = read_vector(value, name)
    if min(law) < 0:
        raise InputError(f"{name} has the negative probability {min(law)}")
    if sum(law) != 1:
        raise InputError(f"the probabilities in {name} must sum to 1, not {sum(law)}")
    while not law[-1]:
        law = law[:-1]
    if len(law) > LARGEST_BATCH:
        raise InputError(f"{name} has batches of {len(law)} jobs; the limit is {LARGEST_BATCH}")
    return law


PARAMETERS = [
    Parameter("lam_l", "arrival rate in the low phase", nonnegative, "2/7"),
    Parameter("lam_h", "arrival rate in the high phase", nonnegative, "9/10"),
    Parameter("mu_l", "service rate in the low phase", nonnegative, "5/6"),
    Parameter("mu_h", "service rate in the high phase", nonnegative, "6/5"),
    Parameter("alpha_l", "rate at which the low phase ends", positive, "1/3"),
    Parameter("alpha_h", "rate at which the high phase ends", positive, "3/4"),
    Parameter(
        "batch_l", "chances of a batch of 1, 2, ... jobs in the low phase", _batch_law, "1", "1"
    ),
    Parameter(
        "batch_h", "chances of a batch of 1, 2, ... jobs in the high phase", _batch_law, "1", "1"
    ),
]


_RATES = itemgetter("lam_l", "lam_h", "mu_l", "mu_h", "alpha_l", "alpha_h")


def mean_size(batch: tuple[Fraction, ...]) -> Fraction:
    return sum((size * chance for size, chance in enumerate(batch, 1)), Fraction(0))


def stable(p: Point) -> None:
    # GMP's rationals, since Python's would cost more than the value that this check guards.
    lam_l, lam_h, mu_l, mu_h, high, low = (mpq(*x.as_integer_ratio()) for x in _RATES(p))
    if p["batch_l"] is not _SINGLY or p["batch_h"] is not _SINGLY:
        lam_l, lam_h = lam_l * mpq(mean_size(p["batch_l"])), lam_h * mpq(mean_size(p["batch_h"]))
    jobs, capacity = low * lam_l + high * lam_h, low * mu_l + high * mu_h
    if jobs >= capacity:
        raise InputError(
            f"the queue is unstable: jobs arrive at the mean rate {jobs / (low + high)}, "
            f"which is not below the mean service rate {capacity / (low + high)}"
        )


_CONDITIONS: dict[str, tuple[Callable[[Point], bool], str]] = {
    "arrivals": (lambda p: p["lam_l"] + p["lam_h"] > 0, "arrivals: lam_l and lam_h are both 0"),
    "service": (
        lambda p: p["mu_l"] * p["mu_h"] > 0,
        "service in both phases: mu_l > 0 and mu_h > 0",
    ),
    "single": (
        lambda p: len(p["batch_l"]) == len(p["batch_h"]) == 1,
        "single arrivals, not batches",
    ),
    "order": (
        lambda p: p["lam_l"] * p["mu_h"] < p["lam_h"] * p["mu_l"] and p["lam_h"] != p["mu_h"],
        "lam_l/mu_l < lam_h/mu_h, and lam_h/mu_h other than 1",
    ),
    "overload": (lambda p: p["lam_h"] > p["mu_h"], "overload in the high phase: lam_h > mu_h"),
}


def stable_with(*conditions: str) -> Callable[[Point], None]:
    """Makes the check of a quantity that needs more than stability."""

    def require(point: Point) -> None:
        stable(point)
        for name in conditions:
            holds, what = _CONDITIONS[name]
            if not holds(point):
                raise InputError(f"this quantity needs {what}")

    return require


_RATE, _SHARE = between("1/3", 3), between(0, 1)


def _regime(
    high: Sampler, *, low: Sampler = _SHARE, speed: Sampler = _RATE, **fixed: Any
) -> Sampler:
    """Draws the high load, the low load as a fraction of min(1, that), and the other rates.

    Claims discard the draws that are unstable.
    """

    def draw(rng: Random) -> Point:
        load, mu_l, mu_h, scale = high(rng), _RATE(rng), _RATE(rng), speed(rng)
        rates = {
            "lam_l": mu_l * min(1, load) * low(rng),
            "lam_h": mu_h * load,
            "mu_l": mu_l,
            "mu_h": mu_h,
        }
        return rates | {"alpha_l": scale * _RATE(rng), "alpha_h": scale * _RATE(rng)} | fixed

    return draw


def _heavy_traffic(rng: Random) -> Point:
    p = _regime(between(1, 3))(rng)
    excess, spare = p["lam_h"] - p["mu_h"], p["mu_l"] - p["lam_l"]
    return p | {"alpha_l": p["alpha_h"] * spare / excess * (1 - magnitudes(-12, -6)(rng))}


def _with_batches(rng: Random) -> Point:
    def law(longest: int) -> tuple[Fraction, ...]:
        weights = [*(rng.randrange(5) for _ in range(longest - 1)), rng.randrange(1, 4)]
        return tuple(Fraction(weight, sum(weights)) for weight in weights)

    return _regime(between(0, "3/4"))(rng) | {"batch_l": law(2), "batch_h": law(4)}


REGIMES = {
    "underload": _regime(between(0, 1)),
    "overload": _regime(between(1, 3)),
    "load 1 in the high phase": _regime(lambda rng: 1),
    "load nearly 1": _regime(lambda rng: 1 + rng.choice([-1, 1]) * magnitudes(-9, -3)(rng)),
    "slow switching": _regime(between(0, 2), speed=magnitudes(-12, -3)),
    "fast switching": _regime(between(0, 2), speed=magnitudes(3, 12)),
    "heavy traffic": _heavy_traffic,
    "no arrivals in the low phase": _regime(between(0, 2), low=lambda rng: 0),
    "no service in the high phase": _regime(between(0, 1), mu_h=Fraction(0)),
    "equal loads": _regime(between(0, 1), low=lambda rng: 1),
    "the low phase has the higher load": _regime(between(0, 1), low=between(1, 3)),
    "batches": _with_batches,
}
