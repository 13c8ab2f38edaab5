"""The first-passage equation, and the workload and busy periods that follow from it.

The state of the environment when x units of work have been cleared is a Markov chain in x. Each
arrival inserts the clearing of its own size S_c, so the chain's generator A solves

    A = Q - lam I + lam G,    row c of G = row c of E[exp(A S_c)].

This holds for any size laws; see Asmussen, Applied Probability and Queues, chapter XI.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import factorial

from flint import arb, arb_mat, ctx

from numeric_checks.correlated_sizes.balls import Real, real
from numeric_checks.correlated_sizes.laws import Law
from numeric_checks.correlated_sizes.model import STATES, H, L, Model
from numeric_checks.methods.roots import enclose_root

IDENTITY = arb_mat([[1, 0], [0, 1]])


@dataclass(frozen=True)
class Passage:
    """The generator A, given by its eigenvalue -xi and its stationary vector kappa."""

    model: Model
    xi: arb
    kappa: tuple[arb, arb]

    def generator(self) -> arb_mat:
        """A."""
        return self._function_of_generator([(arb(0), -self.xi)] * 2)

    def clearing(self) -> arb_mat:
        """G: from the state in which a job arrives to the state in which its busy period ends."""
        return self._function_of_generator([(arb(1), S.lst(self.xi)) for S in self.model.sizes])

    def empty(self, c: int) -> arb:
        """P(no work, state c). With busy periods cut out, the environment has generator A too."""
        return self.kappa[c] * self.model.slack()

    def work_lst(self, c: int, s: arb) -> arb:
        """E[exp(-s W) | state c] for s > 0, by the matrix Pollaczek-Khinchine formula.

        The ladder heights have transform lam (E[exp(A S)] - E[exp(-s S)]) (s I + A)^-1. Both
        factors vanish at s = xi, so the quotient is taken as a divided difference.
        """
        ladder = self._ladder([(S.tail(s), S.slope(s, self.xi)) for S in self.model.sizes])
        return (self._empty_row() * (IDENTITY - ladder).inv())[0, c] / self.model.share(c)

    def work_moment(self, c: int, order: int = 1) -> arb:
        """E[W^order | state c], from the series in -s of the formula of `work_lst`."""
        sizes = self.model.sizes
        slopes = [S.tail(self.xi) for S in sizes]
        ladder = []
        for n in range(1, order + 2):
            tails = [S.moment(n, arb(0)) / factorial(n) for S in sizes]
            ladder.append(self._ladder(list(zip(tails, slopes, strict=True))))
            slopes = [(tail - slope) / self.xi for tail, slope in zip(tails, slopes, strict=True)]
        renewal = (IDENTITY - ladder[0]).inv()
        work = [self._empty_row() * renewal]
        for n in range(1, order + 1):
            work.append(sum((work[j] * ladder[n - j] for j in range(n)), arb_mat(1, 2)) * renewal)
        return factorial(order) * work[order][0, c] / self.model.share(c)

    def mean_busy(self, c: int, work: Law) -> Real:
        """The mean time to clear independent initial work, starting in state c."""
        moved = self.kappa[1 - c] * self.xi * work.tail(self.xi)
        return mean_clearing_time(self.model, c, work.mean(), moved)

    def _function_of_generator(self, values: list[tuple[arb, arb]]) -> arb_mat:
        """The matrix with row c that of f_c(A), where values[c] = f_c(0), f_c(-xi)."""
        return arb_mat(
            [
                [(at_zero - at_xi) * self.kappa[j] + (at_xi if j == c else 0) for j in STATES]
                for c, (at_zero, at_xi) in enumerate(values)
            ]
        )

    def _ladder(self, values: list[tuple[arb, arb]]) -> arb_mat:
        return self._function_of_generator(values) * real(self.model.lam)

    def _empty_row(self) -> arb_mat:
        return arb_mat([[self.empty(c) for c in STATES]])


def mean_clearing_time(model: Model, c: int, mean_work: Real, moved: Real) -> Real:
    """The mean of a busy period that starts in state c and ends in the other with chance `moved`.

    By optional stopping: work + (1 - rho) t + surplus 1{state H} is a martingale.
    """
    surplus = (model.drain(L) - model.drain(H)) / real(model.alpha)
    return (mean_work + (surplus if c == H else -surplus) * moved) / model.slack()


def first_passage(model: Model) -> Passage:
    """Solve the first-passage equation of a stable model at the precision in force."""
    return _solve(model, ctx.prec)


@lru_cache(maxsize=256)
def _solve(model: Model, precision: int) -> Passage:
    """With two states exp(A x) = I + A (1 - exp(-xi x)) / xi, which leaves one scalar equation.

    Row c reads: the rate of A out of c is leaving(c) / speed_c(xi). The two rates add up to xi.
    """
    lam, alpha = arb(real(model.lam)), arb(real(model.alpha))
    alpha_l, alpha_h = (arb(model.leaving(c)) for c in STATES)

    def speeds(s: arb) -> list[arb]:
        return [1 - lam * S.tail(s) for S in model.sizes]

    def imbalance(s: arb) -> arb:
        speed_l, speed_h = speeds(s)
        return s * speed_l * speed_h - alpha_l * speed_h - alpha_h * speed_l

    # Arrivals add at most lam to xi, and this is the only positive root.
    xi = enclose_root(imbalance, alpha / 2, 2 * (alpha + lam))
    speed_l, speed_h = speeds(xi)
    return Passage(model, xi, (alpha_h / (speed_h * xi), alpha_l / (speed_l * xi)))
