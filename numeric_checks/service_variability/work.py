"""The five laws of a job's size. `str` gives the form in which a law is typed.

>>> str(Erlang(4, Fraction(100))), Erlang(4, Fraction(100)).moment(2)
('erlang:4:100', Fraction(12500, 1))
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from numeric_checks.errors import Undefined


@dataclass(frozen=True)
class Deterministic:
    size: Fraction

    def __post_init__(self) -> None:
        _require_positive(self, size=self.size)

    def __str__(self) -> str:
        return f"det:{self.size}"

    def moment(self, k: int) -> Fraction:
        return Fraction(self.size) ** k


@dataclass(frozen=True)
class Exponential:
    mean: Fraction

    def __post_init__(self) -> None:
        _require_positive(self, mean=self.mean)

    def __str__(self) -> str:
        return f"exp:{self.mean}"

    @property
    def branches(self) -> tuple[tuple[Fraction, Fraction], ...]:
        """The law as a mixture, like `Hyperexponential.branches`."""
        return ((Fraction(1), self.mean),)

    def moment(self, k: int) -> Fraction:
        return math.factorial(k) * Fraction(self.mean) ** k


@dataclass(frozen=True)
class Erlang:
    stages: int
    mean: Fraction

    def __post_init__(self) -> None:
        if not isinstance(self.stages, int) or self.stages < 1:
            raise Undefined(f"invalid work law {self}: the stages must be a positive integer")
        _require_positive(self, mean=self.mean)

    def __str__(self) -> str:
        return f"erlang:{self.stages}:{self.mean}"

    def moment(self, k: int) -> Fraction:
        return math.perm(self.stages + k - 1, k) * Fraction(self.mean, self.stages) ** k


@dataclass(frozen=True)
class Hyperexponential:
    """A mixture of exponential laws. Each branch is a probability and a mean."""

    branches: tuple[tuple[Fraction, Fraction], ...]

    def __post_init__(self) -> None:
        chances = [p for p, _ in self.branches]
        if sum(chances) != 1 or min(chances) < 0:
            raise Undefined(
                f"invalid work law {self}: the probabilities must be at least 0 and add up to 1"
            )
        _require_positive(self, means=min(mean for _, mean in self.branches))

    def __str__(self) -> str:
        return "hyperexp:" + ":".join(f"{p}:{mean}" for p, mean in self.branches)

    def moment(self, k: int) -> Fraction:
        return Fraction(sum(p * Exponential(mean).moment(k) for p, mean in self.branches))


@dataclass(frozen=True)
class Pareto:
    """P(W > x) = (scale/x)^shape for x >= scale."""

    shape: Fraction
    scale: Fraction

    def __post_init__(self) -> None:
        _require_positive(self, shape=self.shape, scale=self.scale)

    def __str__(self) -> str:
        return f"pareto:{self.shape}:{self.scale}"

    def moment(self, k: int) -> Fraction:
        if k >= self.shape:
            raise Undefined(
                f"infinite moment: the moment of order {k} needs a Pareto shape above {k}, "
                f"and the work is {self}"
            )
        return self.shape * Fraction(self.scale) ** k / (self.shape - k)


Work = Deterministic | Exponential | Erlang | Hyperexponential | Pareto


def least_size(work: Work) -> Fraction:
    """The lower end of the law's support."""
    if isinstance(work, Deterministic):
        return work.size
    return work.scale if isinstance(work, Pareto) else Fraction(0)


def _require_positive(law: Work, **values: Fraction) -> None:
    for name, value in values.items():
        if value <= 0:
            raise Undefined(f"invalid work law {law}: the {name} must be positive")
