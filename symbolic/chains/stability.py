"""The mean drift at high levels, whose sign decides whether a chain is stable.

See Neuts, Matrix-Geometric Solutions in Stochastic Models (1981), Theorem 1.7.1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Add, Eq, Expr, Lt, S
from sympy.logic.boolalg import Boolean

from symbolic.algebra import cancel, factor, factors
from symbolic.chains.chain import Chain, Phase
from symbolic.chains.elimination import Stage, System
from symbolic.chains.forms import TooHard
from symbolic.proof import Derivation

MOST_PHASES = 16


@dataclass(frozen=True)
class Drift:
    """The mean change of level per unit time, in one class of phases that is never left."""

    stage: Stage  # the equations for the share of time in each of these phases
    mean: Expr  # in terms of those shares
    value: Expr

    @property
    def condition(self) -> Boolean:
        """That the drift is negative, without the factors that are plainly positive."""
        constant, found = factors(self.value)
        doubtful = S(constant / abs(constant) if constant else 0)
        for f, k in found:
            doubtful *= 1 if f.is_positive else (-1) ** (k % 2) if f.is_negative else f ** abs(k)
        terms = Add.make_args(cancel(doubtful))
        down = Add(*(-t for t in terms if t.could_extract_minus_sign()))
        return Lt(Add(*terms) + down, down)


def drifts(chain: Chain) -> list[Drift]:
    """The drift in each closed class of phases. A stable chain needs all of them negative."""
    if len(chain.repeating) > MOST_PHASES:
        raise TooHard(f"high levels have more than {MOST_PHASES} phases")
    return [_drift(chain, phases) for phases in closed_classes(chain)]


def closed_classes(chain: Chain) -> list[tuple[Phase, ...]]:
    """The classes of phases that are never left while the level is high."""
    ahead = {phase: _reachable(chain, phase) for phase in chain.repeating}
    closed = {found for x, found in ahead.items() if all(x in ahead[y] for y in found)}
    return sorted(closed)


def _reachable(chain: Chain, start: Phase) -> tuple[Phase, ...]:
    found = [start]
    for phase in found:
        found += {new for _, new in chain.repeating[phase]} - set(found)
    return tuple(sorted(found))


def _drift(chain: Chain, phases: tuple[Phase, ...]) -> Drift:
    moves = [(x, *move, rate) for x in phases for move, rate in chain.repeating[x].items()]
    if len(phases) == 1:
        mean = Add(*(jump * rate for _, jump, _, rate in moves))
        return Drift(Stage((), (), ()), mean, factor(mean))
    switches = [(x, new, rate * chain.share(x)) for x, _, new, rate in moves if new != x]
    equations = [
        Eq(*(Add(*(s[2] for s in switches if s[end] == x)) for end in (0, 1)), evaluate=False)
        for x in phases
    ]
    equations.append(Eq(Add(*map(chain.share, phases)), 1, evaluate=False))
    system, stage = System(chain.rates, chain.rank).extended(equations)
    mean = Add(*(jump * rate * chain.share(x) for x, jump, _, rate in moves))
    return Drift(stage, mean, factor(mean.xreplace({x: system.value(x) for x in stage.unknowns})))


def stability(chain: Chain, title: str, given: Sequence[Boolean]) -> Derivation:
    """Under the hypotheses the chain has a stationary law, whose total mass is 1."""
    d, negative = Derivation(title, given), []
    for drift in drifts(chain):
        if drift.stage.equations:
            d.cite(
                "global balance",
                r"Far from the boundary the phase is a chain of its own. Let $\bar\omega$ be its "
                "stationary law on a class of phases that it never leaves.",
                *drift.stage.equations,
            )
            d.solve("Solve for it.", drift.stage.equations, drift.stage.unknowns)
        mean = d.let(
            "The drift is the sum of the jumps in level, each times its rate.",
            r"\bar\delta",
            drift.mean,
        )
        if drift.stage.equations:
            d.identity("Put in the law of the phase.", mean, drift.value)
        negative.append(d.sign("It is negative: this is the stability condition.", drift.value < 0))
    d.cite(
        "the mean drift criterion",
        "So the chain has a stationary law with a geometric tail, and all its moments are finite. "
        "Here $M^{(k)}$ is the sum of probability times level to the power $k$, over one phase.",
        chain.normalisation(),
        since=negative,
    )
    return d
