"""Theorem 1 worked out for a given chain: its entries, derivatives and residues.

States count from 0 here. The rows of Q may add up to less than 0, if states were cut away.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from sympy import Add, Dummy, Expr, ImmutableMatrix, S, diag, exp, sqrt

from symbolic.service_variability.notation import R, m, s, sd, v, z
from symbolic.terms import unfold

_FINISH = unfold(2 / (m + R - v * sd**2))


@lru_cache(maxsize=64)
def _cramer(q: ImmutableMatrix) -> tuple[list[Dummy], ImmutableMatrix, Expr]:
    """The adjugate and determinant of diag(shifts) - Q. Expanded, they have no negative term."""
    shifts = [Dummy() for _ in range(q.rows)]
    matrix = diag(*shifts) - q
    adjugate = matrix.adjugate("berkowitz").expand()
    return shifts, ImmutableMatrix(adjugate), (matrix[0, :] * adjugate[:, 0])[0].expand()


@lru_cache(maxsize=64)
def _finish_derivative(order: int) -> Expr:
    return _FINISH.diff(v, order).xreplace({v: S.Zero})


@dataclass(frozen=True)
class Chain:
    q: ImmutableMatrix
    mu: tuple[Expr, ...]
    sigma: tuple[Expr, ...]

    def each(self, expr: Expr, rate: Expr = s) -> list[Expr]:
        """An expression of one state, in every state, with `rate` for s."""
        speeds = zip(self.mu, self.sigma, strict=True)
        return [unfold(expr).xreplace({m: a, sd: b, s: rate}) for a, b in speeds]

    def _cramer(self, at: Expr, rate: Expr) -> tuple[ImmutableMatrix, Expr]:
        shifts, adjugate, determinant = _cramer(self.q)
        values = dict(zip(shifts, self.each(z + at, rate), strict=True))
        return adjugate.xreplace(values), determinant.xreplace(values)

    def inverse(self, at: Expr = v, rate: Expr = s) -> list[list[Expr]]:
        """(Z - Q + v I)^-1, by Cramer's rule."""
        adjugate, determinant = self._cramer(at, rate)
        return [[entry / determinant for entry in row] for row in adjugate.tolist()]

    def transform(self, i: int, j: int, at: Expr = v, rate: Expr = s) -> Expr:
        """The entry of (8), in its one-line form."""
        return self.inverse(at, rate)[i][j] * self.each(_FINISH.xreplace({v: at}), rate)[j]

    def differentiated(self, order: int, rate: Expr = s) -> list[Expr]:
        """The derivative in v at 0 of each row sum of (8), by Leibniz's rule.

        The sums solve (Z - Q + v I) g = b, so (Z - Q) g^(k) = b^(k) - k g^(k - 1) at v = 0.
        """
        inverse, sums = self.inverse(S.Zero, rate), [S.Zero] * len(self.mu)
        for k in range(order + 1):
            source = self.each(_finish_derivative(k), rate)
            right = [b - k * g for b, g in zip(source, sums, strict=True)]
            sums = [Add(*(a * b for a, b in zip(row, right, strict=True))) for row in inverse]
        return sums

    def distribution(self, i: int, x: Expr, rate: Expr) -> Expr | None:
        """P(T <= x) for exponential work, from the residues of exp(v x) E[exp(-v T)]/v.

        For x > 0 it needs at most two states, and poles that differ; otherwise it is None.
        """
        states = range(len(self.mu))
        if x <= 0:
            noisy = [j for j in states if self.sigma[j]]
            zs = self.each(z, rate)
            poles = {j: 2 * rate / (zs[j] * self.sigma[j] ** 2) for j in noisy}
            return Add(
                *(zs[j] * self.inverse(y, rate)[i][j] * exp(y * x) for j, y in poles.items())
            )
        diagonal = [shift - self.q[j, j] for j, shift in enumerate(self.each(z, rate))]
        if len(states) == 1:
            poles_and_slopes = [(-diagonal[0], S.One)]
        elif len(states) == 2 and self.q[0, 1] * self.q[1, 0]:
            gap = sqrt((diagonal[0] - diagonal[1]) ** 2 + 4 * self.q[0, 1] * self.q[1, 0])
            poles_and_slopes = [((side - sum(diagonal)) / 2, side) for side in (gap, -gap)]
        else:
            return None
        total = S.One
        for pole, slope in poles_and_slopes:
            adjugate, finish = self._cramer(pole, rate)[0], self.each(_FINISH.subs(v, pole), rate)
            top = Add(*(adjugate[i, j] * finish[j] for j in states))
            total += rate * top * exp(pole * x) / (pole * slope)
        return total
