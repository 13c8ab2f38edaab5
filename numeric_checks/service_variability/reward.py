"""The model with every sigma zero: X(w) is the reward of the chain diag(mu) Q at the rates mu.

Sericola, "Occupation times in Markov processes" (2000). Every term is positive and every x is
covered, atoms included. The cost grows with the square of the number of jumps.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from flint import arb, arb_mat
from mpmath import mp

from numeric_checks.methods.precision import to_arb
from numeric_checks.service_variability.model import Model


def mean_jumps(model: Model, w: Fraction) -> Fraction:
    """Of the uniformised chain, during w units of work."""
    return w * max(-model.mu[i] * model.q[i][i] for i in model.states)


def reward_cdf(model: Model, w: Fraction, x: Fraction, ends: Sequence[int]) -> arb:
    """P(X(w) <= x, J(w) in ends) from state 0, for min(mu) <= x/w < max(mu)."""
    bands = list(pairwise(sorted(set(model.mu))))
    band = next(h for h, (_, high) in enumerate(bands) if x < high * w)
    low, high = bands[band]
    share, jumps = to_arb((x / w - low) / (high - low)), mean_jumps(model, w)
    move = arb_mat(
        [
            [to_arb(int(i == j) + model.mu[i] * model.q[i][j] * w / jumps) for j in model.states]
            for i in model.states
        ]
    )
    ending = arb_mat([[int(i in ends)] for i in model.states])
    moved: list[list[list[arb]]] = [[[] for _ in model.states] for _ in bands]
    poisson, total, n = (-to_arb(jumps)).exp(), arb(0), 0
    rest = 1 - share
    while True:
        rows = [
            _sweep(model.mu[i], bands, [b[i] for b in moved], ending[i, 0]) for i in model.states
        ]
        total += poisson * sum(
            math.comb(n, k) * share**k * rest ** (n - k) * b for k, b in enumerate(rows[0][band])
        )
        if n > 2 * jumps + len(model.q) and not poisson > total * to_arb(+mp.eps):
            return total + arb(0, poisson.upper())
        moved = [(move * arb_mat(list(table))).tolist() for table in zip(*rows, strict=True)]
        ending, n = move * ending, n + 1
        poisson *= to_arb(jumps) / n


def _sweep(
    mu: Fraction, bands: list[tuple[Fraction, Fraction]], moved: list[list[arb]], ending: arb
) -> list[list[arb]]:
    """Bernstein coefficients of the distribution function on each band, given one more jump.

    They rise from 0 below the state's own rate mu, and fall from the whole mass above it.
    """
    rows: dict[int, list[arb]] = {}
    last = arb(0)
    for h, (low, high) in enumerate(bands):
        if high <= mu:
            rows[h] = _blend(last, moved[h], (high - low) / (mu - low))
            last = rows[h][-1]
    last = ending
    for h, (low, high) in reversed(list(enumerate(bands))):
        if mu <= low:
            rows[h] = _blend(last, moved[h][::-1], (high - low) / (high - mu))[::-1]
            last = rows[h][0]
    return [rows[h] for h in range(len(bands))]


def _blend(first: arb, moved: list[arb], share: Fraction) -> list[arb]:
    row, new, old = [first], to_arb(share), to_arb(1 - share)
    for b in moved:
        row.append(old * row[-1] + new * b)
    return row
