"""The parameters, how they are read, and the regimes from which points are drawn."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from random import Random
from typing import Any

from numeric_checks.errors import Undefined
from numeric_checks.service_variability import model as chains
from numeric_checks.service_variability import work as laws
from numeric_checks.service_variability.transforms import require_convergent
from queueproof.checking.draws import between
from queueproof.checking.model import Parameter, Point, Sampler, positive
from queueproof.errors import InputError
from queueproof.inputs.numbers import quoted, read_integer, read_matrix, read_number, read_vector

MOST_STATES, MOST_ORDER, MOST_STAGES = 200, 1000, 10**6
_FORMS = "det:size, exp:mean, erlang:stages:mean, hyperexp:p1:mean1:p2:mean2 or pareto:shape:scale"


@contextmanager
def refusing() -> Iterator[None]:
    """Reports what the oracle finds undefined as bad input."""
    try:
        yield
    except Undefined as error:
        raise InputError(str(error)) from None


def read_work(value: Any, name: str = "work") -> laws.Work:
    """A law of the job's size, typed like `erlang:4:100`."""
    if isinstance(value, laws.Work):
        return value
    law, *fields = (part.strip() for part in str(value).lower().split(":"))
    counts = {
        "det": 1,
        "exp": 1,
        "erlang": 2,
        "pareto": 2,
        "hyperexp": max(2, len(fields) // 2 * 2),
    }
    if counts.get(law) != len(fields):
        raise InputError(f"invalid work law {quoted(value)}: {name} must be {_FORMS}")
    numbers = [read_number(field, f"a number in {name}") for field in fields]
    with refusing():
        if law == "erlang":
            stages = read_integer(numbers[0], f"the stages of {name}", 1, MOST_STAGES)
            return laws.Erlang(stages, numbers[1])
        if law == "hyperexp":
            return laws.Hyperexponential(tuple(zip(numbers[::2], numbers[1::2], strict=True)))
        if law == "pareto":
            return laws.Pareto(*numbers)
        return laws.Deterministic(*numbers) if law == "det" else laws.Exponential(*numbers)


def _generator(value: Any, name: str) -> chains.Matrix:
    rows = read_matrix(str(value) if isinstance(value, int | float) else value, name)
    if len(rows) > MOST_STATES:
        raise InputError(f"{name} has {len(rows)} states, and the limit is {MOST_STATES}")
    with refusing():
        chains.checked_model(rows, *[(Fraction(1),) * len(rows)] * 2)
    return rows


def _state(value: Any, name: str) -> int:
    return read_integer(value, name, 1)


def _order(value: Any, name: str) -> int:
    return read_integer(value, name, 1, MOST_ORDER)


PARAMETERS = [
    Parameter(
        "generator", "generator Q of the environment", _generator, "-1/1250,1/1250;1/800,-1/800"
    ),
    Parameter("mu", "mean time per unit of work, by state", read_vector, "2,4"),
    Parameter(
        "sigma", "deviation of the time for one unit of work, by state", read_vector, "0.4,1.5"
    ),
    Parameter("start", "state at the start of the job, counted from 1", _state, "1"),
    Parameter("work", f"law of the job's size: {_FORMS}", read_work, "exp:100"),
]
ORDER = Parameter("k", "order of the moment", _order, "2")
TIME = Parameter("x", "a time, which may be negative", read_number, "250")
FIRST = Parameter("i", "state at the start, counted from 1", _state, "1")
LAST = Parameter("j", "state at the end, counted from 1", _state, "2")
TIME_RATE = Parameter("v", "variable of the two-sided transform in time", read_number, "1/1000")
WORK_RATE = Parameter("s", "variable of the transform in the work", positive, "1/100")
ARRIVALS = Parameter("lam", "arrival rate", positive, "1/350")


def chain_at(point: Point) -> chains.Model:
    """The chain, if its parts fit together and every state named is one of its own."""
    with refusing():
        chain = chains.checked_model(point["generator"], point["mu"], point["sigma"])
        for name in {"start", "i", "j"} & point.keys():
            chain.index(point[name], name)
    return chain


def well_formed(point: Point) -> None:
    chain_at(point)


def finite_moment(order: int | None = None) -> Callable[[Point], None]:
    """Refuses an infinite moment of this order, or of order k."""

    def requires(point: Point) -> None:
        chain_at(point)
        with refusing():
            point["work"].moment(order or point["k"])

    return requires


def convergent(point: Point) -> None:
    if seen := chains.seen_from(chain_at(point), point["i"], point["j"]):
        with refusing():
            require_convergent(seen[0], seen[1][0], point["v"], point["s"])


def _regime(
    size: int,
    moves: Callable[[int, int], bool] = lambda i, j: True,
    *,
    pace: Fraction | int = 1,
    noise: tuple[Fraction | int, ...] = (1, 1, 1, 1),
) -> Sampler:
    """Chains with the `moves` allowed. `pace` scales the rates, and `noise` each sigma."""
    draw = between("1/3", 3)

    def point(rng: Random) -> Point:
        states = range(size)
        rates = [[pace * draw(rng) * (i != j and moves(i, j)) for j in states] for i in states]
        for i, row in enumerate(rates):
            row[i] = -sum(row, Fraction(0))
        mean, chance = draw(rng), between(0, 1)(rng)
        mixture = laws.Hyperexponential(((chance, mean), (1 - chance, draw(rng))))
        sizes = [laws.Deterministic(mean), laws.Exponential(mean), laws.Erlang(3, mean), mixture]
        return {
            "generator": tuple(map(tuple, rates)),
            "mu": tuple(draw(rng) for _ in states),
            "sigma": tuple(draw(rng) * scale for scale in noise[:size]),
            "start": rng.randint(1, size),
            "work": rng.choice(sizes),
        }

    return point


REGIMES = {
    "one state": _regime(1),
    "two states": _regime(2),
    "four states": _regime(4),
    "cyclic": _regime(3, lambda i, j: j == (i + 1) % 3),
    "absorbing": _regime(3, lambda i, j: j > i),
    "stiff": _regime(2, pace=10**9, noise=(1, Fraction(1, 1000))),
    "some sigma zero": _regime(3, noise=(0, 1, 0)),
    "every sigma zero": _regime(2, noise=(0, 0)),
}
