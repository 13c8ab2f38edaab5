"""From ball arithmetic to estimates with the digits in force."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, to_mpf, working_digits


def to_estimate(ball: arb) -> Estimate:
    if not ball.is_finite():
        return Estimate(mp.zero, mp.inf)
    value = to_mpf(ball)
    return Estimate(value, to_mpf(ball.rad()) + mp.eps * abs(value))


def sharpen(compute: Callable[[], arb], *, most_extra: int = 5000) -> Estimate:
    """Raise the precision until a ball that suffers cancellation has `mp.dps - 5` digits."""
    wanted, extra = max(mp.dps - 5, 3), 0
    while True:
        with working_digits(mp.dps + extra):
            ball = compute()
        found = to_estimate(ball)
        if found.digits >= wanted:
            return found
        extra += wanted - found.digits + 5 if found.digits else mp.dps + extra
        if extra > most_extra + mp.dps:
            if not found.digits:
                raise OutOfReach("the value is zero, or too small to tell from zero")
            return found
