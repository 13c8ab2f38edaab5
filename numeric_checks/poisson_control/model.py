"""The transition rates of the queue with a finite list of service rates, one for each speed."""

from __future__ import annotations

from fractions import Fraction

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.level_chain import LevelChain

Rates = tuple[Fraction, ...]

_MOST_SPEEDS = 600


def linear_rates(mu: Fraction, s_max: int | float) -> Rates:
    """The paper's profile: speed j serves at rate j*mu."""
    if s_max > _MOST_SPEEDS:
        raise OutOfReach(f"a finite s_max above {_MOST_SPEEDS} is too large to solve for")
    return tuple(j * Fraction(mu) for j in range(int(s_max) + 1))


def moves(
    lam: Fraction, nu: Fraction, rates: Rates, jobs: int, speed: int
) -> dict[tuple[int, int], Fraction]:
    """The rate to each other state (jobs, speed): an arrival, a departure or a control."""
    targets = {(jobs + 1, speed): lam, (jobs, min(jobs, len(rates) - 1)): nu}
    if jobs:
        targets[jobs - 1, speed] = rates[speed]
    targets.pop((jobs, speed), None)
    return targets


def level_chain(lam: Fraction, nu: Fraction, rates: Rates) -> LevelChain:
    """The model as a quasi-birth-death process: levels count jobs, and phases are speeds."""
    speeds = range(len(rates))

    def blocks(jobs: int) -> dict[int, list[list[Fraction | int]]]:
        rows = [moves(lam, nu, rates, jobs, speed) for speed in speeds]
        return {
            jump: [[row.get((jobs + jump, j), 0) for j in speeds] for row in rows]
            for jump in ((-1, 0, 1) if jobs else (0, 1))
        }

    return LevelChain([blocks(jobs) for jobs in speeds[:-1]], blocks(speeds[-1]))
