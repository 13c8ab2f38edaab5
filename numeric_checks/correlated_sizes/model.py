"""The model: Poisson arrivals whose size law is chosen by an environment of two states."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq
from mpmath import mpf

from numeric_checks.correlated_sizes.balls import Real, real, total
from numeric_checks.correlated_sizes.laws import Exponential, Law, Truncated
from numeric_checks.errors import Undefined

# Indices of both the states of the environment and the classes of job.
L, H = STATES = (0, 1)


@dataclass(frozen=True)
class Model:
    """A unit-speed server. A job that arrives in state c has class c and size law `sizes[c]`."""

    lam: Fraction
    p: Fraction
    alpha: Fraction
    sizes: tuple[Law, Law]

    def share(self, c: int) -> fmpq:
        """The fraction of time spent in state c, and of jobs that have class c."""
        return real(self.p if c == L else 1 - self.p)

    def leaving(self, c: int) -> fmpq:
        """The rate at which the environment leaves state c."""
        return real(self.alpha) * self.share(1 - c)

    def drain(self, c: int) -> Real:
        """The mean rate r_c at which work falls in state c while the server is busy."""
        return 1 - real(self.lam) * self.sizes[c].mean()

    def slack(self) -> Real:
        """1 - rho."""
        return total(self.share(c) * self.drain(c) for c in STATES)

    def stable(self) -> Model:
        """The model itself, or `Undefined` if its load is 1 or more."""
        if self.slack() <= 0:
            raise Undefined("the queue is unstable: its load is at least 1")
        return self


def exponential_model(
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    cutoff: Fraction | mpf | None = None,
) -> Model:
    """The paper's stable model, with every size cut down to `cutoff` if that is given."""
    if cutoff is None:
        return Model(lam, p, alpha, (Exponential(mu_l), Exponential(mu_h))).stable()
    return Model(lam, p, alpha, (Truncated(mu_l, cutoff), Truncated(mu_h, cutoff))).stable()


def index(name: str) -> int:
    """The state or class called 'l' or 'h'."""
    if name not in ("l", "h"):
        raise ValueError(f"a state or a class is 'l' or 'h', not {name!r}")
    return L if name == "l" else H


def class_weights(job_class: str, p: Fraction) -> dict[int, Fraction]:
    """The classes that 'l', 'h' or 'all' averages over, with their weights."""
    return {L: p, H: 1 - p} if job_class == "all" else {index(job_class): Fraction(1)}
