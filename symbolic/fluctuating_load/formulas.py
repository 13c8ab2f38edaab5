"""The derived formulas, put together for evaluation in every regime. Nothing is proved here.

They are the expressions that the derivations establish, for given batch laws. A phase without
service turns the root in (0, 1) into 0, and is the one case that needs care.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from sympy import Add, Eq, Expr, Rational, S

from symbolic.algebra import solve_linear
from symbolic.fluctuating_load.idle import mean_in_every_regime, short_idle
from symbolic.fluctuating_load.notation import (
    LOW,
    PHASES,
    THETA,
    A,
    Phase,
    T_h,
    T_l,
    chi,
    n,
    pi0_h,
    pi0_l,
    theta,
    z,
)
from symbolic.fluctuating_load.transforms import DENOMINATOR, WORK, numerator, one_phase_denominator
from symbolic.terms import Defined, coefficient, root, unfold

Batch = tuple[Fraction, ...]


def batch_tails(batch: Batch) -> Expr:
    """T(z), the sum of P(size > k) z^k."""
    return Add(*(Rational(sum(batch[k:])) * z**k for k in range(len(batch))))


@dataclass(frozen=True)
class Solution:
    """The stationary law for two batch laws. `stalled` is the phase without service, if any."""

    batch_l: Batch
    batch_h: Batch
    stalled: Phase | None

    @property
    def _simple(self) -> bool:
        """Whether the formulas in the four numbers L, H, A and D apply."""
        return len(self.batch_l) == len(self.batch_h) == 1 and self.stalled is None

    def _concrete(self, expr: Expr) -> Expr:
        tails = {T_l: batch_tails(self.batch_l), T_h: batch_tails(self.batch_h)}
        means = {x.b: tails[x.T].subs(z, 1) for x in PHASES}
        return unfold(expr, False).xreplace(tails | means)

    @cached_property
    def bottom(self) -> Expr:
        return self._concrete(DENOMINATOR)

    @cached_property
    def chi(self) -> Expr:
        if self._simple:
            return chi
        return S.Zero if self.stalled else root("chi", r"\chi", self.bottom, z, 0, 1)

    @cached_property
    def tops(self) -> dict[Phase, Expr]:
        """The numerators, with the unknown idle terms found from the root and the work balance."""
        tops = {x: self._concrete(numerator(x)) for x in PHASES}
        if self.stalled:
            served = self.stalled.other
            [value], _ = solve_linear(
                [self._concrete(WORK).xreplace({self.stalled.pi0: 0})], [served.pi0]
            )
            idle = {served.pi0: value, self.stalled.pi0: S.Zero}  # the latter is multiplied by 0
        else:
            at_root = {
                x: Defined("S", "S", self._concrete(x.other.S).xreplace({z: self.chi}))
                for x in PHASES
            }
            equations = [
                Eq(numerator(x).xreplace({x.other.S: at_root[x], z: self.chi}), 0) for x in PHASES
            ]
            idle = dict(
                zip((pi0_l, pi0_h), solve_linear(equations, [pi0_l, pi0_h])[0], strict=True)
            )
        named = {x: Defined(x.name, x.label.tex, value) for x, value in idle.items()}
        return {x: top.xreplace(named) for x, top in tops.items()}

    def pgf(self, x: Phase) -> Expr:
        return self.tops[x] / self.bottom

    def pmf(self, x: Phase, level: Expr = n) -> Expr:
        return coefficient(self.tops[x], self.bottom, z, level, self.chi)

    def tail(self, x: Phase) -> Expr:
        """The tails have the generating function (1 - z Pi(z))/(1 - z)."""
        top = self.bottom - z * self.tops[x]
        return coefficient(top, (1 - z) * self.bottom, z, n, S.One, self.chi)

    def idle(self, x: Phase) -> Expr:
        return short_idle(x).xreplace({theta: THETA}) if self._simple else self.pmf(x, S.Zero)

    def _factorial_moments(self, x: Phase) -> tuple[Expr, Expr]:
        """Differentiate top = Pi*bottom twice at 1, where Pi is 1."""
        top, bottom = (
            [f.diff(z, k).xreplace({z: 1}) for k in range(3)] for f in (self.tops[x], self.bottom)
        )
        first = (top[1] - bottom[1]) / bottom[0]
        return first, (top[2] - bottom[2] - 2 * first * bottom[1]) / bottom[0]

    def mean(self, x: Phase) -> Expr:
        return mean_in_every_regime(x) if self._simple else self._factorial_moments(x)[0]

    def second_moment(self, x: Phase) -> Expr:
        return Add(*self._factorial_moments(x))

    @cached_property
    def decay_rate(self) -> Expr:
        """The reciprocal of the first root beyond 1, which lies before 1/A if the loads differ."""
        return 1 / root("a", "a", self.bottom, z, 1, 1 / A)

    @cached_property
    def xi(self) -> Expr:
        return root("xi", r"\xi", self._concrete(one_phase_denominator(LOW)), z, 0, 1)


solution = lru_cache(maxsize=64)(Solution)
