"""The eigenvalues of G and R, and the matrix polynomial that has them as roots."""

from __future__ import annotations

from fractions import Fraction
from typing import Unpack

from mpmath import matrix, mp, mpf

from numeric_checks.fluctuating_load.model import (
    HIGH,
    LOW,
    Exact,
    Parameters,
    Queue,
    Value,
    busy_blocks,
    solve,
)


def chi(**model: Unpack[Parameters]) -> mpf:
    """det G. As G is stochastic, this is its eigenvalue other than 1."""
    queue = Queue.of(**model)
    queue.need_service("chi")
    return _determinant(solve(queue).G[0])


def decay_rate(**model: Unpack[Parameters]) -> mpf:
    """The limit of P(N = n+1)/P(N = n): the larger eigenvalue of R."""
    queue = Queue.of(**model)
    queue.need_single_arrivals("decay_rate")
    queue.need_arrivals("decay_rate")
    return _spectral_radius(solve(queue).R[0])


def second_decay_rate(**model: Unpack[Parameters]) -> Value:
    """The smaller eigenvalue of R."""
    queue = Queue.of(**model)
    queue.need_single_arrivals("second_decay_rate")
    R = solve(queue).R[0]
    if not (queue.low.lam and queue.high.lam):  # a phase without arrivals has a zero row in R
        return 0
    return _determinant(R) / _spectral_radius(R)


def qbd_determinant(*, x: Exact, **model: Unpack[Parameters]) -> Fraction:
    """det(A0 + x A1 + x^2 A2), for the generator's upward, local and downward blocks."""
    queue = Queue.of(**model)
    queue.need_single_arrivals("qbd_determinant")
    blocks = busy_blocks(queue)
    for i in (LOW, HIGH):
        blocks[0][i][i] = -sum(
            (rate for block in blocks.values() for rate in block[i]), Fraction(0)
        )
    (a, b), (c, d) = (
        [blocks[1][i][j] + x * blocks[0][i][j] + x**2 * blocks[-1][i][j] for j in (LOW, HIGH)]
        for i in (LOW, HIGH)
    )
    return a * d - b * c


def _determinant(m: matrix) -> mpf:
    return m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0]


def _spectral_radius(m: matrix) -> mpf:
    return (m[0, 0] + m[1, 1] + mp.sqrt((m[0, 0] - m[1, 1]) ** 2 + 4 * m[0, 1] * m[1, 0])) / 2
