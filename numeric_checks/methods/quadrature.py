"""Integrals with an error estimate, by the double exponential rules of Takahasi and Mori.

The nodes crowd towards the ends of each piece, so singularities and boundary layers are harmless
there. The caller must put a break point at every jump, kink and change of scale.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from mpmath import mp, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, to_mpf

_FIRST_HALVINGS = 3
_FARTHEST = 14  # nodes beyond this are within 10**-800000 of an end


def integrate(
    f: Callable[[mpf], mpf],
    points: Sequence[Fraction | mpf | float],
    *,
    most_nodes: int = 200_000,
) -> Estimate:
    """The integral of `f` over increasing break points, of which the last may be infinite.

    Aims at `mp.dps - 5` digits. The error is the change under the last halving of the step, which
    is far more than the true error once the rule converges. It says how far `most_nodes` calls of
    `f` got. Move a singular end to 0 if you can: elsewhere rounding of the nodes costs digits.

    >>> area = integrate(lambda x: mp.exp(-x) / mp.sqrt(x), [0, 1, math.inf])
    >>> mp.nstr(area.value**2, 10), area.digits >= 9
    ('3.141592654', True)
    """
    ends = [mp.inf if x == math.inf else to_mpf(x) for x in points]
    if len(ends) < 2 or ends[0] == -mp.inf or any(a > b for a, b in pairwise(ends)):
        raise ValueError("break points must increase from a finite first one")
    pieces = [_Piece(f, a, b) for a, b in pairwise(ends) if a < b]
    while True:
        value = mp.fsum(piece.sums[-1] for piece in pieces)
        floor = mp.fsum(piece.floor for piece in pieces)
        change = mp.fsum(piece.change() for piece in pieces)
        if change <= max(floor, abs(value) * mpf(10) ** (4 - mp.dps) / 40):
            return Estimate(value, change + floor)
        if sum(piece.nodes for piece in pieces) > most_nodes:
            # Without convergence one small change may be luck, so the one before counts too.
            return Estimate(value, change + floor + mp.fsum(piece.change(2) for piece in pieces))
        max(pieces, key=_Piece.change).halve()


class _Piece:
    """Trapezoid sums in t over one piece, where x(t) nears the ends double exponentially."""

    def __init__(self, f: Callable[[mpf], mpf], a: mpf, b: mpf) -> None:
        self.f, self.a, self.b = f, a, b
        self.nodes = 0
        self.step = mpf(1) / 2
        terms = {mpf(0): self._term(mpf(0)) or mpf(0)}
        lost = self._walk(terms, -self.step) + self._walk(terms, self.step)
        self.first, self.last = min(terms) - self.step, max(terms) + self.step
        self.sums = [self.step * mp.fsum(terms.values())]
        # No halving cures rounding, or the part of the integral beyond the outermost nodes.
        self.floor = lost + 16 * mp.eps * mp.fsum(terms.values(), absolute=True)
        for _ in range(_FIRST_HALVINGS):
            self.halve()

    def change(self, back: int = 1) -> mpf:
        return abs(self.sums[-back] - self.sums[-back - 1])

    def halve(self) -> None:
        count = int((self.last - self.first) / self.step)
        middles = (self.first + (k + mpf(1) / 2) * self.step for k in range(count))
        added = mp.fsum(self._term(t) or 0 for t in middles)
        self.step /= 2
        self.sums.append(self.sums[-1] / 2 + self.step * added)

    def _walk(self, terms: dict[mpf, mpf], step: mpf) -> mpf:
        """Add terms outwards until they no longer count, and bound what is left out."""
        t = mpf(0)
        while abs(t) < _FARTHEST:
            term = self._term(t + step)
            if term is None:
                return self._unresolved(self.a if step < 0 else self.b)
            t += step
            terms[t] = term
            falling = abs(term) <= abs(terms[t - step])
            if abs(t) >= 3 and falling and abs(term) <= mp.eps * max(map(abs, terms.values())):
                return abs(term)
        raise OutOfReach("the integral diverges at an end, or converges too slowly")

    def _unresolved(self, end: mpf) -> mpf:
        """The integral over the sliver whose nodes round to `end`, taking `f` as a power there."""
        width = 4 * mp.eps * abs(end) * (1 if end == self.a else -1)
        if 4 * abs(width) >= self.b - self.a:
            return abs(self.f((self.a + self.b) / 2) * (self.b - self.a))
        near, far = (abs(k * width * self.f(end + k * width)) for k in (1, 4))
        return 4 * near / min(1, 1 - near / far) if near < far else 4 * near / mp.sqrt(mp.eps)

    def _term(self, t: mpf) -> mpf | None:
        """f(x(t)) x'(t), or None if x(t) rounds to an end."""
        growth = mp.exp(t)
        u, du = mp.pi * (growth - 1 / growth) / 4, mp.pi * (growth + 1 / growth) / 4
        if self.b == mp.inf:
            offset = (abs(self.a) or 1) * mp.exp(u)
            x, weight = self.a + offset, offset * du
        else:
            odds = mp.exp(-2 * abs(u))
            offset = (self.b - self.a) * odds / (1 + odds)
            x = self.a + offset if t < 0 else self.b - offset
            weight = 2 * offset * du / (1 + odds)
        if not self.a < x < self.b:
            return None
        self.nodes += 1
        return self.f(x) * weight
