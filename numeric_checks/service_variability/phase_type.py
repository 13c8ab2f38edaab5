"""The service time when the work stops at an exponential amount of rate s, from the model alone.

The state moves with generator Q on the clock S, the running maximum of X. In state i the work
stops before S has risen by da with chance z_i da, so S is phase-type with subgenerator U = Q - Z.
Given the end state j, the drop D = S - X is independent of S and exponential with mean d_j
(the Wiener-Hopf factorisation of Brownian motion). Everything here is divided by s, which makes
it a Laplace transform in the work, and s may be complex. Vectors are indexed by the start.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from flint import acb, acb_mat, arb, ctx

from numeric_checks.methods.precision import to_arb
from numeric_checks.service_variability.model import Model

Column = list[acb]


@lru_cache(maxsize=64)
def _balls(model: Model, precision: int) -> tuple[list[list[arb]], list[arb], list[arb], list[arb]]:
    return (
        [[to_arb(rate) for rate in row] for row in model.q],
        [to_arb(-sum(row)) for row in model.q],
        [to_arb(mu) for mu in model.mu],
        [to_arb(sigma**2) for sigma in model.sigma],
    )


class Resolvent:
    """(diag(shifts) - Q)^-1, applied by calling it.

    Each pivot is a sum of rates out (Grassmann, Taksar and Heyman), so nothing cancels when the
    shifts are tiny beside Q. For real shifts the inverse is a convergent integral of exp(Q a)
    exactly if every pivot is positive.
    """

    def __init__(self, model: Model, shifts: Sequence[acb]) -> None:
        q, killing, _, _ = _balls(model, ctx.prec)
        rates: list[list[arb | acb]] = [list(row) for row in q]
        self._rates = rates
        exits = [shift + rate for shift, rate in zip(shifts, killing, strict=True)]
        self.pivots: Column = []
        for k in model.states:
            self.pivots.append(exits[k] + sum(rates[k][k + 1 :]))
            for i in model.states[k + 1 :]:
                if not rates[i][k].is_zero():
                    rates[i][k] = share = rates[i][k] / self.pivots[k]
                    exits[i] += share * exits[k]
                    for j in model.states[k + 1 :]:
                        rates[i][j] = rates[i][j] + share * rates[k][j]

    def __call__(self, column: Sequence[acb]) -> Column:
        x, size = list(column), len(column)
        for i in range(1, size):
            x[i] = sum((self._rates[i][k] * x[k] for k in range(i)), x[i])
        for i in reversed(range(size)):
            x[i] = sum((self._rates[i][j] * x[j] for j in range(i + 1, size)), x[i])
            x[i] /= self.pivots[i]
        return x


class Stopped:
    """The law of (S, D, J) at an exponential amount of work, over its rate s."""

    def __init__(self, model: Model, s: acb) -> None:
        self.model, self.s = model, s
        _, _, mu, variance = _balls(model, ctx.prec)
        # z and -1/d are the roots of mu z + sigma^2 z^2/2 = s. These forms never cancel.
        self.exit = [
            2 / (m + (m * m + 2 * s * v).sqrt()) for m, v in zip(mu, variance, strict=True)
        ]
        self.z = [s * e for e in self.exit]
        self.d = [v * e / 2 for v, e in zip(variance, self.exit, strict=True)]

    def resolvent(self, v: acb | arb | int = 0) -> Resolvent:
        """(v I - U)^-1."""
        return Resolvent(self.model, [z + v for z in self.z])

    def exit_at(self, ends: Sequence[int]) -> Column:
        return [e if j in ends else acb(0) for j, e in enumerate(self.exit)]

    def moments(self, k: int, ends: Sequence[int]) -> list[Column]:
        """E[T^m; J in ends] for m = 0..k: the binomial sum for (S - D)^m, by Horner's rule."""
        solve, drop = self.resolvent(), self.exit_at(ends)
        scaled = [solve(drop)]
        for _ in range(k):
            drop = [-d * term for d, term in zip(self.d, drop, strict=True)]
            scaled.append(solve([a + b for a, b in zip(scaled[-1], drop, strict=True)]))
        return [[math.factorial(m) * x for x in column] for m, column in enumerate(scaled)]

    def discounted(self, v: arb, j: int) -> Column:
        """E[exp(-v T); J = j], where it is finite."""
        return [x / (1 - v * self.d[j]) for x in self.resolvent(v)(self.exit_at([j]))]

    def below(self, x: arb, ends: Sequence[int]) -> Column:
        """P(T <= x, J in ends) for x <= 0, where the drop must undo all of S."""
        total = [acb(0) for _ in self.z]
        for j in ends:
            if self.model.sigma[j]:
                decay = (x / self.d[j]).exp()
                part = self.resolvent(1 / self.d[j])(self.exit_at([j]))
                total = [t + decay * p for t, p in zip(total, part, strict=True)]
        return total

    def positive(self, ends: Sequence[int]) -> Column:
        """P(T > 0, J in ends)."""
        (whole,) = self.moments(0, ends)
        return [w - b for w, b in zip(whole, self.below(arb(0), ends), strict=True)]

    def cdf(self, x: arb, ends: Sequence[int]) -> Column:
        """P(T <= x, J in ends). To exceed x > 0, S must reach x, and then the job starts afresh."""
        if not x > 0:
            return self.below(x, ends)
        (whole,), negative = self.moments(0, ends), self.below(arb(0), ends)
        above = self.reach(x) * acb_mat([[w - n] for w, n in zip(whole, negative, strict=True)])
        return [w - a for w, a in zip(whole, above.entries(), strict=True)]

    def density(self, x: arb, ends: Sequence[int]) -> Column:
        """The density of T at x jointly with J in ends; at 0, its limit from the right."""
        total = [acb(0) for _ in self.z]
        for j in ends:
            if self.model.sigma[j]:
                part = [p / self.d[j] for p in self.below(x.min(0), [j])]
            else:
                part = self.exit_at([] if x < 0 else [j])
            total = [t + p for t, p in zip(total, part, strict=True)]
        return (self.reach(x) * acb_mat([[t] for t in total])).entries() if x > 0 else total

    def subgenerator(self) -> acb_mat:
        u = acb_mat(_balls(self.model, ctx.prec)[0])
        for i, z in enumerate(self.z):
            u[i, i] -= z
        return u

    def reach(self, x: arb) -> acb_mat:
        """exp(U x): the chance that S reaches x, by the state then. Not divided by s."""
        return (self.subgenerator() * x).exp()
