"""The compiled loops of the simulators. Importing this module imports numba.

A chain is given by its rates out of each state and the cumulative chances of each next state.
"""

from __future__ import annotations

import math

import numpy as np
from numba.extending import register_jitable
from numpy.random import Generator
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Arrays = tuple[Floats, Floats, Floats, Floats]  # rates out, next states, mu, sigma


@register_jitable
def _sojourn(rng: Generator, rate: float) -> float:
    return rng.standard_exponential() / rate if rate > 0 else math.inf


@register_jitable
def _next_state(rng: Generator, chances: Floats) -> int:
    state, u = 0, rng.random()
    while chances[state] <= u:
        state += 1
    return state


@register_jitable
def _passage_work(rng: Generator, a: float, mu: float, sigma: float) -> float:
    """Inverse Gaussian (Michael, Schucany and Haas), in a form that does not cancel."""
    if a == math.inf or a == 0:
        return a
    y = (sigma * rng.standard_normal()) ** 2 / (2 * a * mu)
    ratio = 1 + y + math.sqrt(y * (y + 2))
    return a / mu / ratio if rng.random() * (1 + ratio) < ratio else a / mu * ratio


@register_jitable
def _end_below(rng: Generator, a: float, w: float, mu: float, sigma: float) -> float:
    """X(w) given that X stayed below a: a normal draw is kept if its bridge stays below a."""
    if sigma == 0 or w == 0:
        return mu * w
    while True:
        x = mu * w + sigma * math.sqrt(w) * rng.standard_normal()
        if x < a and rng.standard_exponential() < 2 * a * (a - x) / (sigma**2 * w):
            return x


@register_jitable
def _exact_job(rng: Generator, model: Arrays, state: int, w: float) -> tuple[float, int]:
    rates, chances, mu, sigma = model
    time = 0.0
    while True:
        a = _sojourn(rng, rates[state])
        used = _passage_work(rng, a, mu[state], sigma[state])
        if used >= w:
            return time + _end_below(rng, a, w, mu[state], sigma[state]), state
        time, w, state = time + a, w - used, _next_state(rng, chances[state])


@register_jitable
def _discretised_job(
    rng: Generator, model: Arrays, state: int, w: float, dx: float
) -> tuple[float, int]:
    rates, chances, mu, sigma = model
    time, jump = 0.0, _sojourn(rng, rates[state])
    for step in range(math.ceil(w / dx)):
        quantum = max(min(dx, w - step * dx), 0.0)
        time += mu[state] * quantum + sigma[state] * math.sqrt(quantum) * rng.standard_normal()
        while time >= jump:
            state = _next_state(rng, chances[state])
            jump += _sojourn(rng, rates[state])
    return time, state


def serve(
    rng: Generator, model: Arrays, start: int, sizes: Floats, dx: float, gaps: Floats
) -> tuple[Floats, NDArray[np.int64]]:
    """The time in the system and the end state of each job; exact if dx is 0.

    Without `gaps` each job is alone and starts in `start`. With them, they are the times between
    arrivals at one FCFS queue: a job starts in the end state of the one before, and the
    environment runs on through idle periods.
    """
    rates, chances = model[0], model[1]
    times, ends = np.empty(len(sizes)), np.empty(len(sizes), np.int64)
    state, backlog = start, 0.0
    for n in range(len(sizes)):
        if len(gaps):
            backlog -= gaps[n]
            while backlog < 0:
                backlog += _sojourn(rng, rates[state])
                if backlog >= 0:
                    backlog = 0.0
                else:
                    state = _next_state(rng, chances[state])
        else:
            state, backlog = start, 0.0
        if dx > 0:
            time, state = _discretised_job(rng, model, state, sizes[n], dx)
        else:
            time, state = _exact_job(rng, model, state, sizes[n])
        backlog += time
        times[n], ends[n] = backlog, state
    return times, ends


def path(rng: Generator, model: Arrays, start: int, steps: int, dx: float) -> Floats:
    """Rows (w, X(w), state) of one job under the discretised rule."""
    rates, chances, mu, sigma = model
    rows = np.empty((steps + 1, 3))
    time, state, jump = 0.0, start, _sojourn(rng, rates[start])
    for step in range(steps + 1):
        rows[step] = step * dx, time, state
        time += mu[state] * dx + sigma[state] * math.sqrt(dx) * rng.standard_normal()
        while time >= jump:
            state = _next_state(rng, chances[state])
            jump += _sojourn(rng, rates[state])
    return rows
