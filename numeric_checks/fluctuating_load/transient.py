"""The M/M/1 queue on its way to equilibrium, by uniformisation."""

from __future__ import annotations

from fractions import Fraction

from flint import arb, arb_poly, ctx
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.fluctuating_load.model import Exact, Value
from numeric_checks.methods.precision import spread, to_arb, to_mpf, working_digits

_MOST_STEPS = 10_000


def mm1_tail_after(*, rho: Exact, start: Exact, n: int, t: Exact) -> Value:
    """P(X(t) >= n) for arrival rate rho and service rate 1, from P(X(0) >= j) = start^j.

    >>> mp.nstr(mm1_tail_after(rho=Fraction(1, 3), start=Fraction(1, 3), n=2, t=5), 12)
    '0.111111111111'
    """
    if n <= 0:
        return 1
    if not (start or rho * t):
        return 0
    with working_digits(mp.dps + 10 + spread([n])):
        if not t:
            return to_mpf(start) ** n
        return to_mpf(_uniformise(Fraction(rho), to_arb(start), n, Fraction(t)))


def _uniformise(rho: Fraction, start: arb, n: int, t: Fraction) -> arb:
    """Mix the tails after k steps of the jump chain with Poisson weights.

    A step turns the tails q_j into up q_(j-1) + down q_(j+1), and q_0 stays 1. Read backwards
    from n this is a walk absorbed at 0, which stands at lowest + 2i with chance walk[i].
    """
    events = (1 + rho) * t
    too_long = OutOfReach(f"uniformisation needs more than {_MOST_STEPS} steps here")
    if events > _MOST_STEPS:
        raise too_long
    up, down, mean = to_arb(rho / (1 + rho)), to_arb(1 / (1 + rho)), to_arb(events)
    # The tail after k steps is at most scale * growth^k, for each of these pairs.
    bounds = [(arb(1), arb(1))] + ([(start**n, up / start + 1)] if start > 0 else [])
    walk, lowest, absorbed = arb_poly([1]), n, arb(0)
    weight, total, tolerance = (-mean).exp(), arb(0), arb(2) ** -ctx.prec
    for k in range(_MOST_STEPS):
        total += weight * (absorbed + start**lowest * walk(start * start))
        for scale, growth in bounds:
            ratio = mean * growth / (k + 1)
            if ratio < 1 and scale * weight * growth**k * ratio / (1 - ratio) < tolerance * total:
                return total
        weight *= mean / (k + 1)
        walk, lowest = walk * arb_poly([up, down]), lowest - 1
        if lowest == 0:
            absorbed, walk, lowest = absorbed + walk[0], walk.right_shift(1), 2
    raise too_long
