"""Whether a chain is stable and a mean finite, judged where no truncation can look.

By Foster's criterion the mean of f is finite if some V has QV <= -|f| - 1 at all high levels
(Meyn and Tweedie, Stability of Markovian processes III, 1993). At level n we try V = n^b v(phase),
with the rates frozen there. A suitable v exists iff the jump chain, each jump to level m weighted
by (m/n)^b, has spectral radius below one. For a tiny b, v is the time that the chain takes to come
down, so V has to grow like v (1 + |f|). The margin by which b can exceed that growth is the
exponent with which the neglected tail falls.

The criterion is tried at a sparse set of levels up to a horizon. That is a test, not a proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from flint import arb, arb_mat

from numeric_checks.chains.observable import Number, Phase, State, rising_levels
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.m_matrices import geometric_sum
from numeric_checks.methods.precision import working_digits

Moves = Callable[[State], Mapping[State, Number]]

_MARGINS = [2.0**-k for k in range(-2, 17)]
_TINY = 2.0**-20
_MOST_PHASES = 500
_UNSTABLE = "the chain is unstable: at high levels it does not drift back down"
_NULL = "the chain is unstable: the mean time that it takes to come back down is infinite"


@dataclass(frozen=True)
class Tail:
    """From `level` on, what is neglected falls at least like level^-margin."""

    level: int
    margin: float


class FarLevels:
    """The chain between level `first` and the horizon, in `phases` and those that they lead to."""

    def __init__(self, moves: Moves, phases: Iterable[Phase], first: int, horizon: int) -> None:
        self._moves, self._phases = moves, list(phases)
        self._levels = list(rising_levels(max(first, 8), max(horizon, first**2)))
        # The drift may show only in the term of order 1/n^2, and rates may be far apart.
        self._digits = 40 + 4 * math.ceil(math.log10(self._levels[-1]))
        self._frozen: dict[int, dict[Phase, Mapping[State, Number]]] = {}
        self._times: dict[int, arb | None] = {}
        with working_digits(self._digits):
            for n in self._levels:  # from below, so that a bad rate is reported at a low level
                self._freeze(n)
            if self._time_to_fall(self._levels[-1]) is None:
                raise Undefined(_UNSTABLE)
        self.of_law = self.tail(lambda state: arb(0), _NULL)

    def tail(self, f: Callable[[State], Number], if_infinite: str) -> Tail:
        """How the terms of the mean of f fall off; `Undefined` if they are not summable."""
        with working_digits(self._digits):
            top = self._levels[-1]
            margin = next((x for x in _MARGINS if self._passes(top, f, x)), None)
            if margin is None:
                raise Undefined(if_infinite)
            calm = top
            for n in reversed(self._levels):
                if not self._passes(n, f, margin / 2):
                    break
                calm = n
        return Tail(calm, margin / 2)

    def _passes(self, n: int, f: Callable[[State], Number], margin: float) -> bool:
        # A step of sqrt(n) is short enough for the slope, and long enough to smooth a wobble.
        later = n + math.isqrt(n)
        needs = []
        for level in (n, later):
            time = self._time_to_fall(level)
            if time is None:
                return False
            size = max(abs(arb(f((level, phase)))).mid() for phase in self._freeze(level))
            needs.append(time * (1 + size))
        growth = ((needs[1] / needs[0]).log() / (arb(later) / n).log()).mid()
        return self._solve(n, max(growth, arb(0)) + margin) is not None

    def _time_to_fall(self, n: int) -> arb | None:
        if n not in self._times:
            self._times[n] = self._solve(n, arb(_TINY))
        return self._times[n]

    def _solve(self, n: int, exponent: arb) -> arb | None:
        """The largest entry of the v for which QV = -n^exponent, if there is a positive one."""
        rows = self._freeze(n)
        index = {phase: i for i, phase in enumerate(rows)}
        jumps, stays = arb_mat(len(rows), len(rows)), arb_mat(len(rows), 1)
        for phase, i in index.items():
            if not rows[phase]:
                return None
            stays[i, 0] = 1 / sum(rows[phase].values(), arb(0))
            for (level, new), rate in rows[phase].items():
                if new in index:
                    weight = (arb(level + 1) / (n + 1)) ** exponent
                    jumps[i, index[new]] += rate * stays[i, 0] * weight
        try:
            return max(x.mid() for x in (geometric_sum(jumps.mid()) * stays).entries())
        except ZeroDivisionError:
            return None

    def _freeze(self, n: int) -> dict[Phase, Mapping[State, Number]]:
        """The moves at a level. A phase that only a fall to the bottom enters is left out."""
        if n not in self._frozen:
            phases, rows = list(self._phases), {}
            for phase in phases:
                rows[phase] = self._moves((n, phase))
                for level, new in rows[phase]:
                    if level * level >= n and new not in phases:
                        phases.append(new)
                if len(phases) > _MOST_PHASES:
                    raise OutOfReach(f"the chain has more than {_MOST_PHASES} phases at a level")
            self._frozen[n] = rows
        return self._frozen[n]
