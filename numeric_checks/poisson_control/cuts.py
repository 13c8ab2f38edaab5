"""A finite maximum speed s by one s-by-s system, where eliminating s levels would cost s^4.

Below speed s the queue is that at the end of a control period. Speed s is never entered with
fewer than s jobs, so its first levels follow from P(Q = 0, S = s) by cuts. Balancing the speeds
below s, and the work done, then fixes their law. Balls carry the rounding errors.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat
from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import to_arb, to_mpf, working_digits
from numeric_checks.poisson_control.model import Rates
from numeric_checks.poisson_control.period import Period, mixed_powers

_MOST_WORK = 6e10  # speeds^3 times digits


def balance_speeds(
    lam: Any, nu: Any, rates: Sequence[Any], rows: list[list[Any]]
) -> tuple[list[Any], list[Any]]:
    """The law of the speed, and P(Q = n, S = s) for n <= s, in rationals or in balls.

    rows[j][n] is P(Q = n given S = j), for j and n below s.
    """
    s, top = len(rows), rates[-1]
    column, below = [type(lam)(1)], 0
    for n in range(s):
        below += column[n]
        column.append((lam * column[n] + nu * below) / top)
    matrix: Any = fmpq_mat if isinstance(lam, fmpq) else arb_mat
    system = matrix([[int(j == n) - rows[j][n] for j in range(s)] for n in range(s)])
    sigma = system.solve(matrix(s, 1, column[:s])).entries()
    undone = sum(sigma[j] * (lam - rates[j] * (1 - rows[j][0])) for j in range(s))
    sigma.append((top * column[0] + undone) / (top - lam))
    total = sum(sigma)
    return [p / total for p in sigma], [p / total for p in column]


def certified(compute: Callable[[], list[arb]], speeds: int) -> list[mpf]:
    """Raise the precision until each ball has the digits in force."""
    digits, bits = mp.dps + 20, mp.prec
    while speeds**3 * digits < _MOST_WORK and digits < 100_000:
        with working_digits(digits):
            try:
                balls = compute()
            except ZeroDivisionError:
                balls = [arb(0, 1)]
        if all(ball.rel_accuracy_bits() >= bits for ball in balls):
            return [to_mpf(ball) for ball in balls]
        digits *= 2
    raise OutOfReach(f"{speeds} speeds need more precision here than can be afforded")


class CutLaw:
    """The stationary law, in the terms of `StationaryLaw`: each result has an entry per speed."""

    def __init__(self, lam: Fraction, nu: Fraction, rates: Rates) -> None:
        self._model = lam, nu, rates

    def level(self, n: int) -> list[mpf]:
        """P(Q = n, S = j)."""
        return self._ask(lambda solved: solved.level(n))

    def factorial_moment(self, order: int) -> list[mpf]:
        """P(S = j) for order 0, and E[Q; S = j] for order 1."""
        return self._ask(lambda solved: [solved.sigma, solved.means()][order])

    def pgf(self, x: Fraction) -> list[mpf]:
        """E[x^Q; S = j], for x inside the radius of convergence."""
        return self._ask(lambda solved: solved.pgf(to_arb(x)))

    def _ask(self, question: Callable[[_Solved], list[arb]]) -> list[mpf]:
        return certified(lambda: question(_solve(*self._model, mp.prec)), len(self._model[2]))


class _Solved:
    def __init__(self, lam: arb, nu: arb, rates: list[arb]) -> None:
        self.lam, self.nu, self.rates, self.s = lam, nu, rates, len(rates) - 1
        self.periods = [Period(lam, rates[j], nu, j) for j in range(self.s)]
        rows = [period.pmfs(0, self.s) for period in self.periods]
        self.sigma, self.column = balance_speeds(lam, nu, rates, rows)

    def _lower(self, n: int) -> list[arb]:
        return [self.sigma[j] * period.pmf(n) for j, period in enumerate(self.periods)]

    def level(self, n: int) -> list[arb]:
        """Above level s, the cuts between levels are a recurrence with geometric forcing."""
        if n <= self.s:
            return [*self._lower(n), self.column[n]]
        steps, load = n - self.s, self.lam / self.rates[-1]
        forced = sum(
            mass * (self.lam - rate * period.up) * mixed_powers(period.up, load, steps)
            for mass, rate, period in zip(
                self._lower(self.s), self.rates, self.periods, strict=False
            )
        )
        return [*self._lower(n), self.column[-1] * load**steps + forced / self.rates[-1]]

    def means(self) -> list[arb]:
        """Flow balance within a period, and at speed s the balance of E[Q^2]."""
        lam, rates = self.lam, self.rates
        lower = [
            self.sigma[j] * (j + (lam - rates[j] * (1 - period.pmf(0))) / self.nu)
            for j, period in enumerate(self.periods)
        ]
        growth = sum(mean * (lam - rate) for mean, rate in zip(lower, rates, strict=False))
        return [*lower, (lam + growth) / (rates[-1] - lam)]

    def pgf(self, x: arb) -> list[arb]:
        """At speed s, the cuts between levels summed against x^n."""
        lam, rates = self.lam, self.rates
        lower = [self.sigma[j] * period.pgf(x) for j, period in enumerate(self.periods)]
        idle = sum(rate * mass for rate, mass in zip(rates, self.level(0), strict=True))
        growth = sum(part * (lam * x - rate) for part, rate in zip(lower, rates, strict=False))
        return [*lower, (idle + growth) / (rates[-1] - lam * x)]


@lru_cache(maxsize=16)
def _solve(lam: Fraction, nu: Fraction, rates: Rates, precision: int) -> _Solved:
    return _Solved(to_arb(lam), to_arb(nu), [to_arb(rate) for rate in rates])
