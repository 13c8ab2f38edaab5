"""The two hunts: a survey of the regimes and edges, and a deep search of everything else."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from itertools import combinations, cycle

from sympy import Basic

from queueproof.checking.model import Point
from queueproof.checking.witnesses import rational
from queueproof.verifying import smt
from queueproof.verifying.hunter import Hunter
from queueproof.verifying.moves import order_of, rounded
from queueproof.verifying.region import Chart
from queueproof.verifying.trials import Trial
from queueproof.verifying.variables import is_number

_DRAWS, _ENOUGH_STARTS = 12, 6
#: Orders of magnitude. Short reaches come often, since they are likelier to stay in the region.
_REACHES = (0.5, 1, 3, 0.5, 2, 6, 1, 12, 3, 30)
_PROPOSALS, _MOST_UNDECIDED = 12, 3


def survey(hunter: Hunter) -> int:
    """Try each regime and each edge. Returns how many of the first trials are of regimes."""
    hunter.allow(1200, 8)
    _regimes(hunter, rounds=2)
    _thin_region(hunter)
    typical = len(hunter.trials)
    hunter.allow(600, 4)
    _edges(hunter)
    if hunter.trials:
        hunter.allow(150, 2)
        _wander(hunter)
    return typical


def search(hunter: Hunter) -> None:
    """Ask z3, wander over many orders of magnitude, and descend on the margin."""
    hunter.allow(600, 4)
    _regimes(hunter, rounds=1)
    _thin_region(hunter)
    if not hunter.trials:
        return
    hunter.allow(200, 4)
    _proposals(hunter, [hunter.question.that.negated])
    is_bound = hunter.question.that.rel_op != "=="
    hunter.allow(1200 if is_bound else 1800, 9 if is_bound else 15)
    _wander(hunter)
    if is_bound:
        hunter.allow(1500, 8)
        _descents(hunter)


def _start(hunter: Hunter) -> tuple[Point, Chart]:
    """A point known to be in the region, early and moderate ones being likelier; or a new one."""
    rng = hunter.rng
    if hunter.trials and rng.random() < 0.6:
        trial, chart = hunter.trials[int(len(hunter.trials) * rng.random() ** 3)]
        return trial.point, chart
    return hunter.moves.fresh(), rng.choice(hunter.region.charts)


def _regimes(hunter: Hunter, rounds: int) -> None:
    """The first round keeps the defaults, so that the plainest counterexample is found first."""
    charts = cycle(hunter.region.charts)
    for usual in [hunter.question.unspoken, *[{}] * rounds]:
        for regime in hunter.moves.regimes:
            for _ in range(_DRAWS):
                if not hunter.going or hunter.at(hunter.moves.fresh(regime) | usual, next(charts)):
                    break


def _thin_region(hunter: Hunter) -> None:
    """Find points that the regimes missed: from z3, beside the conditions' edges, and at large."""
    question, moves, rng = hunter.question, hunter.moves, hunter.rng
    if question.given:  # a thin part of the region may lie beside a thick one
        _proposals(hunter, [], _PROPOSALS if len(hunter.trials) < _ENOUGH_STARTS else 2)
    typed = (Fraction(x.p, x.q) for x in question.constants if x)
    finest = max((abs(order_of(Fraction(1, x.denominator))) for x in typed), default=0)

    def beside_limits(point: Point, chart: Chart, reach: float) -> Point:
        point = moves.scatter(point, reach)
        limits = hunter.region.limits
        for edge in rng.sample(limits, rng.randint(0, min(3, len(limits)))):
            nudge = rng.choice(
                [moves.nudge(reach), Fraction(rng.choice([-1, 1]), 10 ** (finest + 3))]
            )
            point = moves.onto(point, chart, edge, nudge)
        return point

    for reach in cycle(_REACHES):
        if len(hunter.trials) >= _ENOUGH_STARTS or not hunter.going or not question.free:
            return
        point, chart = _start(hunter)
        hunter.attempt(partial(beside_limits, point, chart, reach), chart)


def _proposals(hunter: Hunter, more: list[Basic], count: int = _PROPOSALS) -> None:
    """z3's own models, first with all variables free and then with a few."""
    question, rng = hunter.question, hunter.rng
    conditions = [*question.stability, *question.given, *more]
    undecided = 0

    def propose(point: Point, free: list[str]) -> Point | None:
        nonlocal undecided
        try:
            return smt.propose(question, conditions, point | dict(question.fixed), free)
        except smt.Undecided:
            undecided += 1
            return None

    for i in range(count if question.numeric else 0):
        if not hunter.going or undecided >= _MOST_UNDECIDED:
            return
        point, chart = _start(hunter)
        if more and hunter.trials:  # a formula is chosen by a point at which it applies
            trial, chart = hunter.trials[i % len(hunter.trials)]
            point = trial.point
        names = [k for k in question.numeric if point[k] != math.inf or rng.random() < 0.5]
        most = len(names) if not undecided else min(2, len(names))
        free = (
            names if i < 2 and not undecided else rng.sample(names, rng.randint(min(1, most), most))
        )
        hunter.attempt(partial(propose, point, free), chart)


def _edges(hunter: Hunter) -> None:
    """Each variable at each end of its range, each choice, and each edge itself and beside it."""
    moves, question = hunter.moves, hunter.question
    starts = cycle(hunter.trials[:_ENOUGH_STARTS])
    ends = [(name, x) for name in question.numeric for x in moves.special_values(name)]
    ends += [(name, x) for name, variable in question.free.items() for x in variable.choices]
    for name, value in ends if hunter.trials else ():
        for _, (trial, chart) in zip(range(3), starts, strict=False):
            if not hunter.going or hunter.at(trial.point | {name: value}, chart):
                break
    zeros = [name for name, value in ends if value == 0]
    for pair, (trial, chart) in zip(combinations(zeros, 2), starts, strict=False):
        if hunter.going:
            hunter.at(trial.point | dict.fromkeys(pair, 0), chart)
    for nudge in (Fraction(0), Fraction(1, 1000), Fraction(-1, 1000)):
        for edge in hunter.region.edges:
            for _, (trial, chart) in zip(range(3), starts, strict=False):
                onto = partial(moves.onto, trial.point, chart, edge, nudge)
                if not hunter.going or hunter.attempt(onto, chart):
                    break


def _wander(hunter: Hunter) -> None:
    furthest = math.inf
    for reach in cycle(_REACHES):
        if not hunter.going:
            return
        reach = min(reach, furthest)
        point, chart = _start(hunter)
        if hunter.question.that.rel_op != "==" and hunter.rng.random() < 0.25:
            # This climbs by chance, and so also where a descent cannot: through laws and matrices.
            tightest, chart = min(hunter.trials, key=lambda found: found[0].margin)
            point = tightest.point
        costly = hunter.abandoned["costly"]
        hunter.attempt(partial(hunter.moves.wander, point, chart, reach), chart)
        if hunter.abandoned["costly"] > costly:  # the oracle cannot follow so far
            furthest = max(0.5, reach / 2)


def _descents(hunter: Hunter) -> None:
    """Descend in turn from the tightest points and from moderate ones.

    The tightest often lie where a bound is merely sharp in a limit, far from any dip below it.
    """
    settled = [found for found in hunter.trials if found[0].margin < math.inf]
    tightest = sorted(settled, key=lambda found: found[0].margin)
    moderate = sorted(settled[: len(settled) // 8 + 1], key=lambda found: found[0].margin)
    for starts in zip(tightest, moderate, settled, strict=False):
        for trial, chart in starts:
            if hunter.going:
                _descend(hunter, trial, chart)


def _descend(hunter: Hunter, best: Trial, chart: Chart) -> None:
    """A compass search in the logarithms, with a step of its own for each variable."""
    question, budget = hunter.question, hunter.spent + 120
    solved = {x.name for x, _ in chart.solved}
    steps = {k: Fraction(1, 2) for k in question.numeric if k not in solved}
    for name in cycle(list(steps)):
        if not hunter.going or hunter.spent > budget or max(map(abs, steps.values())) < 1e-15:
            break
        value = rational(best.point[name])
        if not is_number(value) or not value:
            steps[name] = Fraction(0)
            continue
        for step in (steps[name], -steps[name]) if steps[name] else ():
            new = value * (1 + step) if step > 0 else value / (1 - step)
            if question.free[name].integer:
                new = min(math.ceil(new), 2 * value) if step > 0 else math.floor(new)
            else:
                new = rounded(new, 3 + max(0, -order_of(step)))
            trial = hunter.at(best.point | {name: new}, chart)
            if trial and trial.margin < best.margin - 1e-12:
                best, steps[name] = trial, max(Fraction(-100), min(Fraction(100), 2 * step))
                break
        else:
            steps[name] /= 4
    _round_off(hunter, best.point, chart)


def _round_off(hunter: Hunter, point: Point, chart: Chart) -> None:
    """A bound that only touches does so at simple values or ratios, which a descent just misses."""
    reals = {k: point[k] for k in hunter.question.numeric if type(point[k]) is Fraction}
    for unit in [1, *filter(None, list(reals.values())[:2])]:
        for largest in (12, 1000):
            if hunter.going:
                near = {k: (x / unit).limit_denominator(largest) for k, x in reals.items()}
                hunter.at(point | near, chart)
