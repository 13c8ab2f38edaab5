"""Laws of a job size or of an initial amount of work, with their transforms as balls."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from math import factorial, perm

from flint import arb, ctx
from mpmath import mpf

from numeric_checks.correlated_sizes.balls import Real, real


class Law(ABC):
    """The law of a random variable X >= 0."""

    @abstractmethod
    def mean(self) -> Real:
        """E[X], exact if it is rational."""

    @abstractmethod
    def moment(self, k: int, s: arb) -> arb:
        """E[X^k exp(-s X)]."""

    @abstractmethod
    def tail(self, s: arb) -> arb:
        """(1 - E[exp(-s X)]) / s for s > 0, without cancellation when s is small."""

    def lst(self, s: arb) -> arb:
        """E[exp(-s X)]."""
        return self.moment(0, s)

    def slope(self, s: arb, t: arb) -> arb:
        """(lst(t) - lst(s)) / (s - t), and its limit where s meets t."""
        if abs(s - t) > t * arb(2) ** (-ctx.prec // 2):
            return (self.lst(t) - self.lst(s)) / (s - t)
        return self.moment(1, s.union(t))  # by the mean value theorem


@dataclass(frozen=True)
class Erlang(Law):
    """The sum of `shape` exponential stages, each of the given rate."""

    shape: int
    rate: Fraction

    def mean(self) -> Real:
        return self.shape / real(self.rate)

    def moment(self, k: int, s: arb) -> arb:
        rate = real(self.rate)
        return perm(self.shape + k - 1, k) * (rate / (rate + s)) ** self.shape / (rate + s) ** k

    def tail(self, s: arb) -> arb:
        return -(-self.shape * (s / real(self.rate)).log1p()).expm1() / s


@dataclass(frozen=True)
class Exponential(Law):
    """The exponential law of the given rate."""

    rate: Fraction

    def mean(self) -> Real:
        return 1 / real(self.rate)

    def moment(self, k: int, s: arb) -> arb:
        return factorial(k) * real(self.rate) * self.tail(s) ** (k + 1)

    def tail(self, s: arb) -> arb:
        return 1 / (s + real(self.rate))


@dataclass(frozen=True)
class Deterministic(Law):
    """Always the given size, which may be 0."""

    size: Fraction | mpf

    def mean(self) -> Real:
        return real(self.size)

    def moment(self, k: int, s: arb) -> arb:
        return (-s * self.mean()).exp() * self.mean() ** k

    def tail(self, s: arb) -> arb:
        return -(-s * self.mean()).expm1() / s


@dataclass(frozen=True)
class Truncated(Law):
    """The lesser of `cutoff` and an exponential variable of the given rate."""

    rate: Fraction
    cutoff: Fraction | mpf

    def mean(self) -> Real:
        return self.tail(arb(0))

    def moment(self, k: int, s: arb) -> arb:
        rate, cutoff = real(self.rate), real(self.cutoff)
        atom = (-(s + rate) * cutoff).exp()
        below = self.tail(s)  # the integral of u^j exp(-(rate + s) u) up to the cutoff, by parts
        for j in range(1, k + 1):
            below = (j * below - atom * cutoff**j) / (s + rate)
        return below * rate + atom * cutoff**k

    def tail(self, s: arb) -> arb:
        decay = s + real(self.rate)
        return -(-decay * real(self.cutoff)).expm1() / decay


def as_law(work: Fraction | Law) -> Law:
    """A law as it stands, or a number as the law that always takes that value."""
    return work if isinstance(work, Law) else Deterministic(work)
