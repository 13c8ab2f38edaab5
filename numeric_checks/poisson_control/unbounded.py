"""Stationary quantities with no maximum speed.

Control instants are Poisson, so the speed has the law sigma of the chain sampled at them, the
queue has the same law, and given speed j the queue is that at the end of a period begun at j.
Every quantity is thus a sum against sigma. It is computed at two resolutions, which differ in
basis, nodes, truncation and precision, and their difference is reported as the error.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate

from flint import arb, fmpq
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, spread, to_arb, to_mpf, working_digits
from numeric_checks.poisson_control import exponential_sums
from numeric_checks.poisson_control.collocation import (
    Blocks,
    Chain,
    States,
    Stretch,
    Tail,
    Weights,
    float_log,
    stationary_weights,
    visits_before_zero,
    window_weights,
)

_MOST_WORK = 2.5e9  # unknowns^3 times the cost of a product: some twenty seconds for one solve
_FEWEST_DIGITS = 4
_SHARED_STATES = 16  # kept states come in multiples of this, so that neighbours share a solve
_LN10 = math.log(10)


@dataclass(frozen=True)
class _Resolution:
    digits: int
    every_state: bool = False  # below the tail; slow, but right for the rarest of them too

    def finer(self) -> _Resolution:
        return replace(self, digits=self.digits + 4 + self.digits // 20)


@dataclass(frozen=True)
class _Plan:
    """The blocks that a sum needs, and the sum as a function of the solved weights."""

    blocks: Blocks
    total: Callable[[Weights], arb]


_Planner = Callable[[_Resolution], _Plan]


def expectation(chain: Chain, reward: Callable[[int], arb | int], kink: int = 0) -> Estimate:
    """E[reward(S)], for a reward of polynomial growth that is smooth except at `kink`."""

    def plan(resolution: _Resolution) -> _Plan:
        blocks = _layout(chain, resolution, keep=kink)
        return _Plan(blocks, lambda weights: _integrate(weights, reward))

    return _refine(chain, plan)


def instants_to_zero(chain: Chain, start: int) -> Estimate:
    """The mean number of control instants from a positive speed until the speed is 0."""

    def plan(resolution: _Resolution) -> _Plan:
        blocks, digits = _layout(chain, resolution, keep=start), resolution.digits
        return _Plan(
            blocks, lambda _: sum(visits_before_zero(chain, blocks, start, digits).values(), arb(0))
        )

    return _refine(chain, plan)


def speed_pmf(chain: Chain, j: int, factor: Callable[[], arb] = lambda: arb(1)) -> Estimate:
    """P(S = j) times a factor, with relative accuracy however large j is."""

    def plan(resolution: _Resolution) -> _Plan:
        window = _window(chain, j, resolution.digits)
        if window is None:
            return _Plan(_layout(chain, resolution, keep=j), lambda weights: weights[j] * factor())
        return _Plan(
            _layout(chain, resolution),
            lambda weights: window_weights(chain, window, weights, resolution.digits)[j] * factor(),
        )

    return _refine(chain, plan, hidden=spread([j]))


def pgf(chain: Chain, x: Fraction, y: Fraction, order: int = 0) -> Estimate:
    """A y-derivative of E[x^Q*y^S], for y other than 0 and inside the radius of convergence."""
    growth = max(abs(y), abs(x * y), Fraction(1))

    def term(j: int, alternating: bool) -> arb:
        """The part of speed j's term that is smooth in j, or the part that is (-1)^j times so."""
        period, at = chain.period(j), to_arb(x)
        if x >= 0:
            parts = {y < 0: period.pgf(at)}
        else:
            steady, swinging = period.pgf_parts(at)
            parts = {y < 0: steady, y > 0: swinging * at**j}
        return parts.get(alternating, 0) * math.perm(j, order) * to_arb(y) ** (j - order)

    def plan(resolution: _Resolution) -> _Plan:
        if x >= 0 and y > 0:
            blocks = _layout(chain, resolution, growth, keep=order)
            return _Plan(blocks, lambda weights: _integrate(weights, lambda j: term(j, False)))
        # Past the Poisson-like bulk the terms are a mixture of geometric ones, as the taper needs.
        bulk = math.ceil(growth * chain.lam / chain.mu) + order
        start = bulk + resolution.digits + math.isqrt(4 * bulk * resolution.digits)
        length = math.ceil(resolution.digits * _LN10 / math.log(3 + math.sqrt(8)))

        def total(weights: Weights) -> arb:
            factors = [fmpq(1)] * start + _taper(length)
            swings = sum(weights[j] * f * term(j, True) for j, f in enumerate(factors))
            return swings + _integrate(weights, lambda j: term(j, False))

        exact = replace(resolution, every_state=True)
        return _Plan(_layout(chain, exact, growth, keep=start + length), total)

    return _refine(chain, plan, hidden=spread([x, y]))


def _integrate(weights: Weights, reward: Callable[[int], arb | int]) -> arb:
    return sum((weight * reward(j) for j, weight in weights.items()), arb(0))


def _taper(n: int) -> list[fmpq]:
    """Factors that sum an alternating series from its first n terms, to within 5.8^-n.

    Cohen, Rodriguez Villegas and Zagier, Convergence acceleration of alternating series.
    """
    chebyshev = [n * math.comb(n + m, 2 * m) * 4**m // (n + m) for m in range(n + 1)]
    tails = list(accumulate(reversed(chebyshev)))
    return [fmpq(tail, tails[-1]) for tail in tails[-2::-1]]


def _layout(
    chain: Chain, resolution: _Resolution, growth: Fraction = Fraction(1), keep: int = 0
) -> Blocks:
    """Blocks that cover every speed, with single states where smoothness fails and at `keep`."""
    rho, digits = chain.lam / chain.mu, resolution.digits
    top = _SHARED_STATES * (max(math.ceil(growth * rho) + 2, keep) // _SHARED_STATES + 1)
    blocks: list[States | Stretch | Tail] = []
    first = previous = 0
    for anchor in sorted({math.floor(rho), keep, top - 1} - {0}):
        stretch = Stretch(previous + 1, anchor, digits)
        if not resolution.every_state and stretch.size < anchor - previous - 1:
            blocks += [States(first, previous + 1), stretch]
            first = anchor
        previous = anchor
    return (*blocks, States(first, top), _tail(chain, top, growth, digits))


def _tail(chain: Chain, first: int, growth: Fraction, digits: int) -> States | Tail:
    """The speeds from `first` on: truncated if that is cheaper than a basis.

    sigma falls by about rho/j a step, like a Poisson law, but never faster than the arrivals
    during one period at speed 0, whose ratio is lam/(lam + nu).
    """
    slowest = -float_log(growth * chain.lam / (chain.lam + chain.nu))
    if slowest < 1e-140:
        raise OutOfReach("the speed spreads over more than 1e140 states")
    bulk = growth * chain.lam / chain.mu
    fall, reach, step = 0.0, 0, 1
    while fall < digits * _LN10 and (rate := float_log((first + reach) / bulk)) < slowest:
        fall, reach, step = fall + step * rate, reach + step, 1 + reach // 50
    reach += max(0, math.ceil((digits * _LN10 - fall) / slowest))
    decay = min(digits * _LN10 / reach, 2.0)
    size = exponential_sums.half_line_size(decay, digits)
    return States(first, first + reach + 2) if reach <= size else Tail(first, decay, growth, size)


def _window(chain: Chain, j: int, digits: int) -> Blocks | None:
    """Blocks from just below a high speed j, if the speeds under them cannot creep up to j.

    Creeping up costs a factor `up` a step, against lam/(lam + nu) for one long period at speed 0.
    """
    with working_digits(15 + chain.guard_digits + spread([j])):
        for width in range(4, min(4 * digits + 200, j - math.ceil(chain.lam / chain.mu) - 100), 4):
            handicap = float((chain.period(0).up / chain.period(j - width).up).log())
            if width * handicap > (digits + 5) * _LN10:
                return States(j - width, j + 1), _tail(chain, j + 1, Fraction(1), digits)
    return None


def _refine(chain: Chain, plan: _Planner, hidden: int = 0) -> Estimate:
    """Compare two resolutions, and raise them while digits are missing and work allows.

    Digits go missing when the sum cancels or rests on rare speeds. `hidden` more digits serve
    to evaluate the terms.
    """
    goal = max(mp.dps - 7, _FEWEST_DIGITS)

    def total(resolution: _Resolution) -> arb:
        chosen = plan(resolution)
        weights = stationary_weights(chain, chosen.blocks, resolution.digits)
        with working_digits(resolution.digits + 2 * (chain.guard_digits + hidden)):
            return chosen.total(weights)

    best = Estimate(mp.zero, mp.inf)
    resolution = _affordable(chain, plan, _Resolution(goal + 4))
    while resolution and best.digits < goal:
        coarse, fine = total(resolution), total(resolution.finer())
        estimate = Estimate(mp.zero, mp.inf)
        if (fine - coarse).is_finite():
            floor = max(mp.mpf(10) ** -resolution.finer().digits, mp.eps) * abs(to_mpf(fine))
            estimate = Estimate(to_mpf(fine), to_mpf((fine - coarse).abs_upper()) + floor)
        best = max(best, estimate, key=lambda known: known.digits)
        resolution = _following(chain, plan, resolution, estimate.digits, goal)
    if not best.digits:
        raise OutOfReach("with s_max = inf this needs more speeds than can be solved for")
    return best


def _following(
    chain: Chain, plan: _Planner, tried: _Resolution, reached: int, goal: int
) -> _Resolution | None:
    """The resolution to try next, if there is a better one within reach."""
    if reached >= goal:
        return None
    exact = replace(tried, every_state=True)
    if 2 * reached < goal and plan(exact).blocks != plan(tried).blocks:
        following = _affordable(chain, plan, exact)
        if following:
            return following
    digits = tried.finer().digits + (goal - reached if reached else tried.digits)
    following = _affordable(chain, plan, replace(tried, digits=digits))
    worthwhile = max(tried.finer().digits, tried.digits * 5 // 4)
    return following if following and following.digits >= min(digits, worthwhile) else None


def _affordable(chain: Chain, plan: _Planner, resolution: _Resolution) -> _Resolution | None:
    """This resolution, or the nearest coarser one that stays within the limit on work."""
    while resolution.digits >= _FEWEST_DIGITS:
        finer = resolution.finer()
        unknowns = sum(block.size for block in plan(finer).blocks)
        product = 1 + ((finer.digits + chain.guard_digits) / 60) ** 1.4
        if unknowns**2 * (unknowns + 100) <= _MOST_WORK / product:
            return resolution
        resolution = replace(resolution, digits=resolution.digits * 19 // 20)
    return None
