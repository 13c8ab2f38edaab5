"""The forward equations over a `Table` of rates, by Taylor steps in doubles.

They are solved for m_j(n, t) = E[exp(-theta*S) * D**j; Q = n], where S is the service that a job
has attained by time t and D = t - slowdown*S. Importing this module loads numba.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from numeric_checks.errors import OutOfReach
from numeric_checks.processor_sharing.table import Array, Table
from numeric_checks.simulation.compiled import compiled

_ORDERS = 48
_STRIDE = 3.0  # a step times the fastest rate; Taylor's terms then cancel by under two digits


class Run(NamedTuple):
    """Where a run stopped: at the end of the table, or earlier if it is `extinct`."""

    integrals: Array  # of the m_j against dS
    moments: Array  # the last m_j, over the states from `lowest` up
    lowest: int
    extinct: bool
    work: float  # updates of one Taylor coefficient in one state


def forward(
    table: Table,
    jobs: int,
    eta: int,
    *,
    negligible: float,
    budget: float,
    tagged: bool = False,
    theta: complex = 0,
    slowdown: float = 0,
    powers: int = 1,
    extinct: float = 0,
) -> Run:
    """Follow m_j for j < powers from Q = jobs.

    States under `negligible` times the largest are dropped, and the run stops once their sum is
    under `extinct`.
    """
    state = np.zeros((2 * powers, 1))  # real and imaginary parts lie in alternate rows
    state[0, 0] = 1
    totals = np.zeros(2 * powers)
    job = float(eta), tagged, complex(theta), float(slowdown)
    limits = float(negligible), float(extinct), float(budget)
    state, lowest, died, work = _march(*table, state, jobs, totals, job, limits)
    if work > budget:
        raise OutOfReach("too many arrivals and departures must be followed")
    return Run(totals[::2] + 1j * totals[1::2], state[::2] + 1j * state[1::2], lowest, died, work)


@compiled
def _march(
    edges: Array,
    lam: Array,
    mu: Array,
    state: Array,
    lowest: int,
    totals: Array,
    job: tuple[float, bool, complex, float],
    limits: tuple[float, float, float],
) -> tuple[Array, int, bool, float]:
    (eta, _, theta, _), (negligible, extinct, budget) = job, limits
    work = 0.0
    for row in range(len(edges) - 1):
        length, done, activity = edges[row + 1] - edges[row], 0.0, 0.0
        for k in range(lam.shape[1]):
            activity += abs(lam[row, k]) + abs(mu[row, k])
        while done < length:
            fastest = 2 * activity + abs(theta) * eta / (eta + max(lowest - 2, 0))
            pieces = max(np.ceil((length - done) * fastest / _STRIDE), 1.0)
            h = (length - done) / pieces
            up = _expand(lam[row], 2 * done / length - 1, 2 * h / length, h)
            down = _expand(mu[row], 2 * done / length - 1, 2 * h / length, h)
            margin, reach = 1, activity * h  # room for as many jumps as are not negligible
            while reach > negligible:
                margin += 1
                reach *= activity * h / margin
            below = min(margin, lowest)
            state = _window(state, -below, state.shape[1] + margin)
            work += state.size * _step(state, lowest - below, h, up, down, job, totals)
            first, last, mass = _support(state, negligible, extinct / 1000)
            lowest, state = lowest - below + first, _window(state, first, last + 1)
            done = length if pieces == 1 else done + h
            if work > budget or mass < extinct:
                return state, lowest, True, work
    return state, lowest, False, work


@compiled
def _expand(row: Array, u: float, stretch: float, h: float) -> Array:
    """h times a row's polynomial, in powers of (time - now)/h."""
    out, count = row.copy(), len(row)
    for i in range(count):
        for j in range(count - 2, i - 1, -1):
            out[j] += u * out[j + 1]
    scale, total = h, 0.0
    for i in range(count):
        out[i] *= scale
        scale *= stretch
        total += abs(out[i])
    while count > 1 and abs(out[count - 1]) <= 1e-17 * total:
        count -= 1
    return out[:count]


@compiled
def _window(state: Array, start: int, stop: int) -> Array:
    """Columns `start` to `stop`, with zeros outside."""
    out = np.zeros((len(state), stop - start))
    for r in range(len(state)):
        for n in range(max(start, 0), min(stop, state.shape[1])):
            out[r, n - start] = state[r, n]
    return out


@compiled
def _support(state: Array, negligible: float, least: float) -> tuple[int, int, float]:
    """The first and last states worth keeping, and the sum of |m_0|."""
    mass = largest = 0.0
    for n in range(state.shape[1]):
        weight = abs(state[0, n]) + abs(state[1, n])
        mass, largest = mass + weight, max(largest, weight)
    least = max(least, negligible * largest)
    first, last = 0, state.shape[1] - 1
    while first < last and abs(state[0, first]) + abs(state[1, first]) < least:
        first += 1
    while first < last and abs(state[0, last]) + abs(state[1, last]) < least:
        last -= 1
    return first, last, mass


@compiled
def _convolve(rate: Array, terms: Array, k: int, r: int, out: Array) -> None:
    """The k-th Taylor coefficient of a rate times row r of the solution."""
    for n in range(len(out)):
        out[n] = 0.0
    for j in range(min(len(rate), k + 1)):
        factor, term = rate[j], terms[k - j, r]
        for n in range(len(out)):
            out[n] += factor * term[n]


@compiled
def _step(
    state: Array,
    lowest: int,
    h: float,
    up: Array,
    down: Array,
    job: tuple[float, bool, complex, float],
    totals: Array,
) -> int:
    """Advance `state` and `totals` in place; returns the number of Taylor terms used."""
    eta, tagged, theta, slowdown = job
    rows, width = state.shape
    terms, area, peaks = np.empty((_ORDERS + 1, rows, width)), state.copy(), np.zeros(rows)
    speed, share, rise, fall = np.empty(width), np.empty(width), np.empty(width), np.empty(width)
    for n in range(width):
        speed[n] = eta / (eta + lowest + n)
        share[n] = 0.0 if n == 0 else 1 - speed[n] if tagged else 1.0
        for r in range(rows):
            terms[0, r, n] = state[r, n]
    small = k = 0
    while k < _ORDERS and (small < 2 or k <= max(len(up), len(down))):
        small += 1
        for r in range(rows):
            _convolve(up, terms, k, r, rise)
            _convolve(down, terms, k, r, fall)
            term, now, twin = terms[k + 1, r], terms[k, r], terms[k, r ^ 1]
            kill, turn = h * theta.real, h * (theta.imag if r % 2 else -theta.imag)
            lower, power = terms[k, max(r - 2, 0)], h * (r // 2)
            for n in range(width):
                fall[n] *= share[n]
                term[n] = power * (1 - slowdown * speed[n]) * lower[n] - rise[n] - fall[n]
            for n in range(width):
                term[n] -= speed[n] * (kill * now[n] + turn * twin[n])
            for n in range(width - 1):
                term[n] += fall[n + 1]
            for n in range(width - 1):
                term[n + 1] += rise[n]
            value, integral, divisor, next_divisor = state[r], area[r], k + 1.0, 1 / (k + 2.0)
            for n in range(width):
                term[n] /= divisor
                value[n] += term[n]
                integral[n] += term[n] * next_divisor
            size = 0.0
            for n in range(0, width, 1 if k < 8 else 3):  # by then neighbours are alike in size
                size += abs(term[n])
            peaks[r // 2] = max(peaks[r // 2], size)
            if size > 1e-17 * peaks[r // 2]:
                small = 0
        k += 1
    for r in range(rows):
        total = 0.0
        for n in range(width):
            total += area[r, n] * speed[n]
        totals[r] += h * total
    return k
