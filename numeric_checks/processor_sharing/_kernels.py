"""Compiled loops over a `Table` of rates: the forward equations, and paths by thinning.

Importing this module loads numba, so the others import it only when they need it.
"""

from __future__ import annotations

import numpy as np
from numba import njit
from numpy.typing import NDArray

_ORDERS = 48
_STRIDE = 3.0  # a step times the fastest rate; Taylor's terms then cancel by under two digits


@njit(cache=True)
def _expand(row: NDArray, u: float, stretch: float, h: float, out: NDArray) -> int:
    """h times a row's polynomial in powers of (time - now)/h; returns how many terms count."""
    out[:] = row
    count = len(row)
    while count > 1 and out[count - 1] == 0:
        count -= 1
    for i in range(count):
        for j in range(count - 2, i - 1, -1):
            out[j] += u * out[j + 1]
    scale, total = h, 0.0
    for i in range(count):
        out[i] *= scale
        scale *= stretch
        total += abs(out[i])
    while count > 1 and abs(out[count - 1]) < 1e-17 * total:
        count -= 1
    return count


@njit(cache=True, fastmath=True)
def _convolve(rate: NDArray, count: int, terms: NDArray, k: int, out: NDArray, used: int) -> None:
    """The k-th Taylor coefficient of a rate times the solution."""
    for i in range(used):
        out[i] = rate[0] * terms[k, i]
    for j in range(1, min(count, k + 1)):
        for i in range(used):
            out[i] += rate[j] * terms[k - j, i]


@njit(cache=True, fastmath=True)
def forward(
    edges: NDArray,
    lam: NDArray,
    mu: NDArray,
    jobs: int,
    eta: float,
    tagged: bool,
    theta: complex,
    slowdown: float,
    powers: int,
    negligible: float,
    extinct: float,
    budget: float,
) -> tuple[NDArray, NDArray, int, float, float]:
    """Taylor-step m_j(n, t) = E[exp(-theta*S) * D**j; Q = n] for j < powers, D = t - slowdown*S.

    S is the service attained. States under `negligible` times the largest are dropped, and the
    run stops once all are under `extinct`. Returns the integrals of the m_j against dS, the last
    m_0 (real part) with its lowest state, the time reached, and the work done.
    """
    rows, room = 2 * powers, 0  # real and imaginary parts lie in separate rows
    lo, state = jobs, np.zeros((rows, 1))
    state[0, 0] = 1.0
    totals, sizes, peaks = np.zeros(rows), np.zeros(powers), np.zeros(powers)
    rate_up, rate_down = np.empty(lam.shape[1]), np.empty(lam.shape[1])
    terms, up, down = np.empty((1, 1)), np.empty(1), np.empty(1)
    t = work = 0.0
    for row in range(len(edges) - 1):
        length = edges[row + 1] - edges[row]
        activity, done = np.abs(lam[row]).sum() + np.abs(mu[row]).sum(), 0.0
        while done < length:
            fastest = 2 * activity + abs(theta) * eta / (eta + max(lo - 2, 0))
            pieces = max(np.ceil((length - done) * fastest / _STRIDE), 1.0)
            h = (length - done) / pieces
            n_up = _expand(lam[row], 2 * done / length - 1, 2 * h / length, h, rate_up)
            n_down = _expand(mu[row], 2 * done / length - 1, 2 * h / length, h, rate_down)

            margin, reach = 1, activity * h  # room for as many jumps as are not negligible
            while reach > negligible / 100:
                margin += 1
                reach *= activity * h / margin
            first = max(lo - margin, 0)
            width = lo + state.shape[1] + margin - first
            used = rows * width
            if used > room:
                room = 2 * used
                terms, up, down = np.empty((_ORDERS + 1, room)), np.empty(room), np.empty(room)
            speed = eta / (eta + first + np.arange(width))
            share = 1 - speed if tagged else np.ones(width)
            share[0] = 0.0  # the queue is empty here, or the window ends
            lag = h * (1 - slowdown * speed)
            new = np.zeros((rows, width))
            new[:, lo - first : lo - first + state.shape[1]] = state
            terms[0, :used] = new.ravel()
            area = new.copy()

            peaks[:], small = 0.0, 0
            for k in range(_ORDERS):
                _convolve(rate_up, n_up, terms, k, up, used)
                _convolve(rate_down, n_down, terms, k, down, used)
                sizes[:] = 0.0
                for r in range(rows):
                    a, other = r * width, (r ^ 1) * width
                    term, now = terms[k + 1, a : a + width], terms[k, a : a + width]
                    rise, fall, twin = up[a : a + width], down[a : a + width], terms[k, other:]
                    kill, turn = h * theta.real, h * (theta.imag if r % 2 else -theta.imag)
                    for n in range(width):
                        term[n] = -rise[n] - share[n] * fall[n]
                        term[n] -= speed[n] * (kill * now[n] + turn * twin[n])
                    for n in range(width - 1):
                        term[n] += share[n + 1] * fall[n + 1]
                    for n in range(width - 1):
                        term[n + 1] += rise[n]
                    if r >= 2:
                        lower = terms[k, a - 2 * width :]
                        for n in range(width):
                            term[n] += (r // 2) * lag[n] * lower[n]
                    size = 0.0
                    for n in range(width):
                        term[n] /= k + 1
                        new[r, n] += term[n]
                        area[r, n] += term[n] / (k + 2)
                        size += abs(term[n])
                    sizes[r // 2] += size
                work += used
                settled = True
                for j in range(powers):
                    peaks[j] = max(peaks[j], sizes[j])
                    settled = settled and sizes[j] <= 1e-17 * peaks[j]
                small = small + 1 if settled else 0
                if small >= 2 and k >= max(n_up, n_down):
                    break
            for r in range(rows):
                totals[r] += h * (area[r] * speed).sum()

            weight = np.abs(new[0]) + np.abs(new[1])
            kept = np.flatnonzero(weight >= negligible * weight.max())
            lo, state = first + kept[0], new[:, kept[0] : kept[-1] + 1].copy()
            done = length if pieces == 1 else done + h
            t = edges[row] + done
            if work > budget or weight.sum() < extinct:
                return totals[::2] + 1j * totals[1::2], state[0], lo, t, work
    return totals[::2] + 1j * totals[1::2], state[0], lo, t, work


@njit(cache=True)
def _at(row: NDArray, u: float) -> float:
    total = 0.0
    for k in range(len(row) - 1, -1, -1):
        total = total * u + row[k]
    return total


@njit(cache=True)
def paths(
    edges: NDArray,
    lam: NDArray,
    mu: NDArray,
    jobs: int,
    eta: float,
    tagged: bool,
    x: float,
    times: NDArray,
    runs: int,
    rng: np.random.Generator,
) -> tuple[NDArray, NDArray]:
    """Each run's sojourn time, or NaN if it outlasts the table, and its queue at sorted times.

    Candidate events come at a rate that bounds lam + mu on the row, and are thinned (Lewis and
    Shedler, "Simulation of nonhomogeneous Poisson processes by thinning").
    """
    sojourns, queues = np.full(runs, np.nan), np.zeros((runs, len(times)), np.int64)
    bounds = np.abs(lam).sum(axis=1) + np.abs(mu).sum(axis=1)
    constant = np.abs(lam[:, 1:]).sum(axis=1) + np.abs(mu[:, 1:]).sum(axis=1) == 0
    for run in range(runs):
        t = changed = 0.0  # service is booked when the queue changes, so the atom is exact
        q, left, row, seen = jobs, x, 0, 0
        while row < len(bounds):
            t = t + rng.exponential() / bounds[row] if bounds[row] > 0 else np.inf
            t = min(t, edges[row + 1])
            while seen < len(times) and times[seen] <= t:
                queues[run, seen] = q
                seen += 1
            if changed + left * (1 + q / eta) <= t:
                sojourns[run] = changed + left * (1 + q / eta)
                break
            if t == edges[row + 1]:
                row += 1
                continue
            u = 2 * (t - edges[row]) / (edges[row + 1] - edges[row]) - 1
            mark = rng.random() * bounds[row] - (lam[row, 0] if constant[row] else _at(lam[row], u))
            move = 1
            if mark >= 0:
                share = q / (eta + q) if tagged else min(q, 1)
                move = (
                    -1 if mark < share * (mu[row, 0] if constant[row] else _at(mu[row], u)) else 0
                )
            if move:
                left -= (t - changed) / (1 + q / eta)
                q, changed = q + move, t
        queues[run, seen:] = q
    return sojourns, queues
