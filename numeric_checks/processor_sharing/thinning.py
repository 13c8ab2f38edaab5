"""Sample paths of the queue over a `Table` of rates. Importing this module loads numba."""

from __future__ import annotations

import numpy as np

from numeric_checks.processor_sharing.table import Array
from numeric_checks.simulation.compiled import compiled


@compiled
def _at(row: Array, u: float) -> float:
    total = 0.0
    for k in range(len(row) - 1, -1, -1):
        total = total * u + row[k]
    return total


@compiled
def paths(
    edges: Array,
    lam: Array,
    mu: Array,
    bounds: Array,
    jobs: int,
    eta: float,
    tagged: bool,
    x: float,
    times: Array,
    runs: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Each run's sojourn time, or NaN if it outlasts the table, and its queue at sorted times.

    Candidate events come at a rate that bounds lam + mu on the row, and are thinned (Lewis and
    Shedler, "Simulation of nonhomogeneous Poisson processes by thinning").
    """
    sojourns, queues = np.full(runs, np.nan), np.zeros((runs, len(times)), np.int64)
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
            mark = rng.random() * bounds[row] - _at(lam[row], u)
            move = 1
            if mark >= 0:
                share = q / (eta + q) if tagged else min(q, 1)
                move = -1 if mark < share * _at(mu[row], u) else 0
            if move:
                left -= (t - changed) / (1 + q / eta)
                q, changed = q + move, t
        queues[run, seen:] = q
    return sojourns, queues
