"""Means for a chain whose rates stop depending on the level.

Terms n^k z^n are summed in closed form, through derivatives of the generating function, so heavy
traffic and far thresholds cost little. Any other function is summed level by level.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import count

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpz
from mpmath import mp, mpf

from numeric_checks.chains.observable import (
    Number,
    Observable,
    Phase,
    Rates,
    Term,
    rising_levels,
)
from numeric_checks.errors import OutOfReach, Undefined
from numeric_checks.methods.matrix_analytic import LevelChain, StationaryLaw
from numeric_checks.methods.precision import to_arb, to_mpf, working_digits

_GUARD_DIGITS = 10
_SHORT_PIECE = 8
_HIGHEST_CLOSED_POWER = 60


class RepeatingLaw:
    """The law of a chain that is the same at every level from `level` on.

    `boundary` has the moves of each reachable state below that level, the start first.
    `repeating[phase][jump, new phase]` is a rate at every later level. `horizon` is a level beyond
    all scales of the problem: a series whose terms have not died out there counts as divergent.
    A sum that has no closed form takes in `most_states` at most, and may then have fewer digits.
    Rates that are balls need as many digits again as the horizon has.

    >>> up, down = fmpq(1), fmpq(3)
    >>> law = RepeatingLaw({(0, ()): {(1, ()): up}}, {(): {(1, ()): up, (-1, ()): down}}, 1)
    >>> law.mean(Observable(lambda state: fmpq(1, state[0] + 1))).str(10, radius=False)
    '0.8109302162'
    """

    def __init__(
        self,
        boundary: Rates,
        repeating: Mapping[Phase, Mapping[tuple[int, Phase], Number]],
        level: int,
        horizon: int = 10**20,
        most_states: int = 300_000,
    ) -> None:
        self._level, self._horizon, self._most_states = level, horizon, most_states
        self._digits = mp.dps + _GUARD_DIGITS
        self._tolerance = arb(2) ** -ctx.prec
        self.exhausted = False  # whether a sum was cut short, so that more precision is no help
        self._index = {phase: i for i, phase in enumerate(repeating)}
        self._boundary_index = _number_phases(boundary, repeating, level)
        chain = self._level_chain(boundary, repeating)
        rates = [x for row in repeating.values() for x in row.values()]
        _check_drift(chain.drift(), rates, horizon)
        self._longest_jump = max(k for row in [*chain.boundary, chain.repeating] for k in row)
        with working_digits(self._digits):
            self._law = StationaryLaw(chain, farthest=horizon)
        self._moments = cache(self._factorial_moments)
        self._masses = cache(lambda n: [_ball(x) for x in self._law.level(n)])

    def mean(self, f: Observable) -> Number:
        """The stationary mean."""
        with working_digits(self._digits):
            total = arb(0)
            for n, phases in enumerate(self._boundary_index):
                for phase, i in phases.items():
                    total += _weighted(self._masses(n)[i], f, n, phase)
            for phase in self._index:
                pieces = f.pieces(phase)
                ends = [*(piece.first for piece in pieces[1:]), None]
                for piece, end in zip(pieces, ends, strict=True):
                    first = max(piece.first, self._level)
                    if piece.terms != () and (end is None or first < end):
                        total += self._sum_piece(f, phase, piece.terms, first, end)
            return total

    def _level_chain(
        self, boundary: Rates, repeating: Mapping[Phase, Mapping[tuple[int, Phase], Number]]
    ) -> LevelChain:
        index = [*self._boundary_index, self._index]
        rows = [{0: fmpq_mat(len(phases), len(phases))} for phases in index]
        top = self._level
        moves = [(state, *move) for state, row in boundary.items() for move in row.items()]
        for phase, row in repeating.items():
            moves += [((top, phase), (top + k, new), rate) for (k, new), rate in row.items()]
        for (n, phase), (target, new), rate in moves:
            columns = index[min(target, top)]
            if target - n not in rows[n]:
                rows[n][target - n] = fmpq_mat(len(index[n]), len(columns))
            rows[n][target - n][index[n][phase], columns[new]] = _rational(rate)
        level, phase = next(iter(boundary))
        return LevelChain(rows[:-1], rows[-1], (level, index[level][phase]))

    def _sum_piece(
        self, f: Observable, phase: Phase, terms: Sequence[Term] | None, first: int, end: int | None
    ) -> arb:
        i = self._index[phase]
        if end is not None and end - first <= _SHORT_PIECE:
            parts = (_weighted(self._masses(n)[i], f, n, phase) for n in range(first, end))
            return sum(parts, arb(0))
        if terms is not None and all(self._has_closed_form(term) for term in terms):
            beyond = arb(0) if end is None else self._sum_terms(terms, i, end)
            return self._sum_terms(terms, i, first) - beyond
        return self._sum_by_levels(f, phase, first, end)

    def _has_closed_form(self, term: Term) -> bool:
        """Whether z^n is summable in every phase; rounding hides a pole from the solver itself."""
        size = abs(arb(term.base))
        if term.power > _HIGHEST_CLOSED_POWER or size.contains(0):
            return False
        if size <= 1:
            return True
        tail = sum(self._moments(fmpq(1), 0, self._horizon), arb(0))
        return bool(tail.log() + self._horizon * size.log() < -1000)

    def _sum_terms(self, terms: Sequence[Term], i: int, first: int) -> arb:
        total = arb(0)
        for term in terms:
            z = _rational(term.base)
            for order in range(term.power + 1):
                if ways := fmpz.stirling_s2(term.power, order):
                    total += term.coefficient * ways * self._moments(z, order, first)[i]
        return total

    def _factorial_moments(self, z: fmpq, order: int, first: int) -> list[arb]:
        """E[N (N-1) ... (N-order+1) z^N; N >= first, phase]."""
        sums = self._law.pgf(Fraction(int(z.p), int(z.q)), derivative=order, first=first)
        balls = [_ball(x) * z**order for x in sums]
        if z > 0:
            return balls
        sizes = self._moments(-z, order, first)  # alternating terms cancel
        return [x + arb(0, size.rad()) for x, size in zip(balls, sizes, strict=True)]

    def _sum_by_levels(self, f: Observable, phase: Phase, first: int, end: int | None) -> arb:
        """Add terms until the rest, judged at levels up to the horizon, no longer matters."""
        i = self._index[phase]
        last = max(self._horizon, 4 * first) if end is None else end - 1
        marks = list(rising_levels(first, last))
        bounds = [self._rest_from(f, phase, n, end) for n in marks]
        if end is None and not bounds[-1] <= max(bounds[:-1]) * arb(10) ** -100:
            if bounds[-1] * marks[-1] > bounds[-2] * marks[-2] * (1 - arb(10) ** -9):
                raise Undefined("the expectation is infinite: its terms fall no faster than 1/n")
            raise OutOfReach("the series of the expectation converges too slowly, if at all")
        total, size, masses, n = arb(0), arb(0), self._levels_from(first), first
        stops = [*marks[1:], last + 1]
        for k, stop in enumerate(stops):
            rest = sum(bounds[k:], arb(0))
            if n > first + _SHORT_PIECE and rest <= self._tolerance * size:
                break
            if (stop - first) * len(self._index) > self._most_states:
                self.exhausted = True
                break
            while n < stop:
                term = _weighted(next(masses)[0, i], f, n, phase)
                total, size, n = total + term, size + abs(term), n + 1
        else:
            rest = arb(0)
        return total + arb(0, rest + size * self._tolerance)

    def _rest_from(self, f: Observable, phase: Phase, n: int, end: int | None) -> arb:
        """A generous measure of the terms from level n to the next level that is looked at."""
        i = self._index[phase]
        tail = self._moments(fmpq(1), 0, n)[i]
        if tail.is_zero():
            return tail
        levels = [m for m in range(n, min(n + 4, end or n + 4)) if not self._masses(m)[i].is_zero()]
        largest = max((abs(arb(f.value((m, phase)))).upper() for m in levels), default=arb(0))
        # A function that is zero here, such as an indicator, need not stay so.
        return (100 * tail * (arb(1) if largest.is_zero() else largest)).upper()

    def _levels_from(self, first: int) -> Iterator[arb_mat]:
        """pi_first, pi_(first+1), ..., by Ramaswami's recursion once the boundary is far enough."""
        r = [arb_mat([[to_arb(x) for x in row] for row in block.tolist()]) for block in self._law.R]
        recent: list[arb_mat] = []
        for n in count(first):
            if n < first + len(r) + self._longest_jump:
                masses = arb_mat([self._masses(n)])
            else:
                terms = (row * block for row, block in zip(recent, r, strict=True))
                masses = sum(terms, arb_mat(1, len(self._index)))
            recent = [masses, *recent][: len(r)]
            yield masses


def _number_phases(
    boundary: Rates, repeating: Mapping[Phase, Mapping[tuple[int, Phase], Number]], level: int
) -> list[dict[Phase, int]]:
    """A column for each phase of each boundary level.

    The levels that repeating moves enter get all the repeating phases, as the solver requires.
    """
    deepest = max((-jump for row in repeating.values() for jump, _ in row), default=0)
    phases = [list(repeating) if n >= level - deepest else [] for n in range(level)]
    for n, phase in boundary:
        if phase not in phases[n]:
            phases[n].append(phase)
    return [{phase: i for i, phase in enumerate(found or [None])} for found in phases]


def _check_drift(drift: Fraction, rates: list[Number], horizon: int) -> None:
    rounded = any(isinstance(x, arb) for x in rates)
    if rounded and abs(to_arb(drift)) * horizon < sum(rates, arb(0)):
        raise Undefined("the chain is unstable, or too nearly so to tell: its drift is about 0")
    if drift == 0:
        raise Undefined("the chain is unstable: at high levels it has no drift back down")
    if drift > 0:
        speed = mp.nstr(to_mpf(drift), 6)
        raise Undefined(f"the chain is unstable: at high levels it drifts upward at rate {speed}")


def _weighted(mass: arb, f: Observable, level: int, phase: Phase) -> arb:
    return mass if mass.is_zero() else mass * f.value((level, phase))


def _ball(x: mpf) -> arb:
    return to_arb(x) * arb(1, arb(2) ** (8 - ctx.prec))


def _rational(x: Number) -> fmpq:
    if isinstance(x, fmpq):
        return x
    mantissa, exponent = x.mid().man_exp()
    if abs(exponent) > 10**6:
        raise OutOfReach("a rate or a base is too large or too small to work with")
    return mantissa * fmpq(2) ** int(exponent)
