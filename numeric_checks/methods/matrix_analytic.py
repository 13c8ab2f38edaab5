"""The stationary law of a level-structured chain, to any precision and without truncation.

Watching the chain only at and below each level in turn gives pi_n = sum of pi_(n-k) R_k
(Ramaswami, A stable recursion for the steady state vector in Markov chains of M/G/1 type;
Grassmann and Heyman, Equilibrium distribution of block-structured Markov chains with repeating
rows). Only non-negative terms are added, so errors are relative and a zero is a true zero. The
one difference, I - R(1), is watched, and paid for with guard digits.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat
from mpmath import matrix, mp, mpf

from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.censoring import Censored, censor
from numeric_checks.methods.level_chain import LevelChain
from numeric_checks.methods.m_matrices import geometric_sum, identity, side_by_side, split
from numeric_checks.methods.precision import to_arb, to_mpf, working_digits

__all__ = ["LevelChain", "StationaryLaw"]

_GUARD_DIGITS = 10
_MOST_LOST_DIGITS = 20_000


class StationaryLaw:
    """The law of a `LevelChain`, right to the precision in force when it is made.

    Results are lists with an entry for each phase. A sum over levels with different numbers of
    phases adds the entries of equal index. `Undefined` is raised if the chain is unstable, or can
    settle in more than one class of states. Levels up to `farthest` are paid for in advance;
    a higher one solves the chain again.

    >>> mm1 = StationaryLaw(LevelChain([{1: [[1]]}], {1: [[1]], -1: [[3]]}))
    >>> [mp.nstr(x, 12) for x in mm1.level(0) + mm1.factorial_moment(1) + mm1.tail(10**18)]
    ['0.666666666667', '0.5', '5.06958135361e-477121254719662438']
    """

    def __init__(self, chain: LevelChain, *, farthest: int = 10**20) -> None:
        drift = chain.drift()
        if drift >= 0:
            raise Undefined(f"the chain is unstable: its level has drift {drift}, not below 0")
        self._chain, self._farthest, self._digits = chain, farthest, mp.dps
        self._working = self._solve_with_enough_digits(drift)
        self._doublings: list[arb_mat] = []

    @property
    def G(self) -> list[matrix]:
        """G[k-1][i, j]: the chance that the first state below (n, i) is (n - k, j), for large n."""
        return [_to_matrix(block) for block in self._censored.g]

    @property
    def R(self) -> list[matrix]:
        """R_1, R_2, ... with pi_n = sum of pi_(n-k) R_k for large n; a QBD has only R_1."""
        return [_to_matrix(block) for block in self._censored.r]

    def level(self, n: int) -> list[mpf]:
        """P(level = n, phase), for each phase of that level."""
        if n > self._farthest:
            return self._reaching(n).level(n)
        if n < 0:
            raise ValueError(f"there is no level {n}")
        head = self._censored.head
        with working_digits(self._working):
            masses = head[n] if n < len(head) else self._owed(n)[0]
        return self._normalised(masses.entries())

    def tail(self, n: int) -> list[mpf]:
        """P(level >= n, phase)."""
        return self.factorial_moment(0, first=n)

    def factorial_moment(self, order: int, *, first: int = 0) -> list[mpf]:
        """E[N (N-1) ... (N-order+1); N >= first, phase], where N is the level."""
        return self.pgf(1, derivative=order, first=first)

    def pgf(self, z: Fraction | int | mpf, *, derivative: int = 0, first: int = 0) -> list[mpf]:
        """E[z^N; N >= first, phase] or a derivative of it, inside the disc of convergence.

        Terms cancel if z < 0, and digits are lost if z > 1 is close to the radius.
        """
        if first > self._farthest:
            return self._reaching(first).pgf(z, derivative=derivative, first=first)
        with working_digits(self._working):
            try:
                sums = self._taylor(to_arb(z).mid(), derivative, max(first, 0))
            except ZeroDivisionError:
                raise Undefined(f"the generating function diverges at {z}") from None
            sums = [x * math.factorial(derivative) for x in sums]
        return self._normalised(sums)

    def _solve_with_enough_digits(self, drift: Fraction) -> int:
        fastest = max(x for block in self._chain.repeating.values() for x in block.entries())
        lost = 5 + max(0, _digits_of(to_mpf(fastest) / to_mpf(-drift)))
        while lost < _MOST_LOST_DIGITS:
            # Rounding near the critical point can move G by as much again as I - R(1) magnifies.
            working = self._digits + _GUARD_DIGITS + _digits_of(mpf(self._farthest)) + 2 * lost
            with working_digits(working):
                try:
                    self._censored: Censored = censor(self._chain)
                    self._all_visits = geometric_sum(_taylor_term(self._censored.r, 1, arb(1), 0))
                except ZeroDivisionError:
                    lost *= 4
                    continue
                visits = self._all_visits
                seen = max(_digits_of(to_mpf(visits[i, i])) for i in range(visits.nrows()))
                if seen <= lost:
                    self._total = to_mpf(sum(self._taylor(arb(1), 0, 0)))
                    return working
            lost = max(seen + 1, 2 * lost)
        raise OutOfReach("the chain is too close to unstable")

    def _reaching(self, n: int) -> StationaryLaw:
        with working_digits(self._digits):
            return StationaryLaw(self._chain, farthest=n)

    def _normalised(self, masses: Sequence[arb]) -> list[mpf]:
        return [to_mpf(x) / self._total for x in masses]

    def _taylor(self, z: arb, order: int, first: int) -> list[arb]:
        """A Taylor coefficient at z of the sum of pi_n z^n over n >= first, not normalised.

        Past the head the sum Y solves Y(z) = owed(z) + Y(z) R(z), order by order.
        """
        head, r = self._censored.head, self._censored.r
        start = max(first, len(head))
        owed = self._owed(start)
        visits = self._all_visits if z == 1 else geometric_sum(_taylor_term(r, 1, z, 0))
        if z < -1:
            geometric_sum(_taylor_term(r, 1, -z, 0))  # raises outside the disc
        slopes = [_taylor_term(r, 1, z, k) for k in range(1, order + 1)]
        terms: list[arb_mat] = []
        for k in range(order + 1):
            earlier = (y * slope for y, slope in zip(reversed(terms), slopes, strict=False))
            terms.append((sum(earlier, _taylor_term(owed, start, z, k)) * visits).mid())
        parts = [_taylor_term([head[n]], n, z, order) for n in range(first, start)]
        sums = [arb(0)] * max(part.ncols() for part in [*parts, terms[-1]])
        for part in [*parts, terms[-1]]:
            for phase, x in enumerate(part.entries()):
                sums[phase] += x
        return sums

    def _owed(self, n: int) -> list[arb_mat]:
        """What the levels below n add to pi_n, pi_(n+1), ...; the first of these is pi_n itself.

        Going up one level is a linear map C of this row of blocks, and C^n comes by squaring.
        """
        r, steps = self._censored.r, n - len(self._censored.head)
        if not steps:
            return self._censored.owed
        size, rates = r[0].nrows(), arb_mat(side_by_side(r))
        owed = arb_mat(side_by_side(self._censored.owed))
        if steps <= 8 * len(r):
            for _ in range(steps):
                owed = _step(owed, rates)
            return split(owed, size)
        if not self._doublings:
            zeros = [arb_mat(size, size)] * (len(r) - 1)
            self._doublings.append(_step(arb_mat(side_by_side([*zeros, identity(size)])), rates))
        while len(self._doublings) < steps.bit_length():
            self._doublings.append(_leap(self._doublings[-1], self._doublings[-1], rates))
        for k, power in enumerate(self._doublings):
            if steps >> k & 1:
                owed = _leap(owed, power, rates)
        return split(owed, size)


def _step(owed: arb_mat, rates: arb_mat) -> arb_mat:
    """owed C: the first block is settled, and passes its share on through R_1, R_2, ..."""
    size, rows = rates.nrows(), owed.tolist()
    rest = arb_mat([row[size:] + [0] * size for row in rows])
    return (rest + arb_mat([row[:size] for row in rows]) * rates).mid()


def _leap(owed: arb_mat, power: arb_mat, rates: arb_mat) -> arb_mat:
    """owed C^n from `power`, the last block row of C^n; the row j above it is power C^j."""
    first, *blocks = split(owed, rates.nrows())
    result = first * power
    for block in blocks:
        result = _step(result, rates) + block * power
    return result.mid()


def _taylor_term(blocks: Sequence[arb_mat], lowest: int, z: arb, order: int) -> arb_mat:
    """A Taylor coefficient at z of blocks[0] z^lowest + blocks[1] z^(lowest+1) + ..."""
    total = arb_mat(blocks[0].nrows(), blocks[0].ncols())
    for n, block in enumerate(blocks, lowest):
        if n >= order:
            total += block * (math.comb(n, order) * z ** (n - order))
    return total.mid()


def _digits_of(x: mpf) -> int:
    return math.ceil(mp.mag(x) * math.log10(2))


def _to_matrix(block: arb_mat) -> matrix:
    return matrix([[to_mpf(x) for x in row] for row in block.tolist()])
