"""The policies against traces worked by hand and against a slow scheduler in rationals."""

import math
import random
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

from numeric_checks.simulation.scheduler import POLICIES, random_stream, response_times


def slow_responses(policy, arrivals, sizes, small, draws):
    """Straight from the definitions: at each event, decide afresh who shares the server."""
    left = [Fraction(size) for size in sizes]
    response, present, waiting, running = {}, [], [], None
    now, admitted = Fraction(arrivals[0]), 0
    while len(response) < len(sizes):
        attained = {j: sizes[j] - left[j] for j in present}
        if not present:
            served = []
        elif policy in ("lcfs", "ros"):
            if running not in present:
                drawn = policy == "ros" and len(waiting) > 1
                place = int(draws[running] * len(waiting)) if drawn else -1
                waiting[place], waiting[-1] = waiting[-1], waiting[place]
                running = waiting.pop()
            served = [running]
        else:
            rank = {
                "fcfs": lambda j: j,
                "plcfs": lambda j: -j,
                "ps": lambda j: 0,
                "las": attained.get,
                "srpt": lambda j: (left[j], j),
                "prio": lambda j: (not small[j], j),
            }[policy]
            best = min(map(rank, present))
            served = [j for j in present if rank(j) == best]
        if done := [j for j in served if left[j] == 0]:
            for j in done:
                response[j] = now - arrivals[j]
                present.remove(j)
        elif admitted < len(sizes) and arrivals[admitted] == now:
            present.append(admitted)
            waiting.append(admitted)
            admitted += 1
        else:
            steps = [left[j] * len(served) for j in served]
            steps += [arrival - now for arrival in arrivals[admitted : admitted + 1]]
            if policy == "las":
                steps += [(x - best) * len(served) for x in attained.values() if x > best]
            now += min(steps)
            for j in served:
                left[j] -= min(steps) / len(served)
    return [response[j] for j in range(len(sizes))]


def fast_responses(policy, arrivals, sizes, kind, threshold=3):
    gaps = np.array([*np.diff(arrivals).tolist(), sum(sizes) if kind is object else math.inf], kind)
    small = np.array(sizes) < threshold
    order = random_stream(0, 0, "order")
    return response_times(policy, gaps, np.array(sizes, kind), small, order).astype(float)


def crowded_trace(seed):
    """Small whole numbers, so that simultaneous events, equal sizes and zeros abound."""
    rng = random.Random(seed)
    n, longest_gap, largest = rng.randint(1, 25), rng.choice([1, 3, 6, 12]), rng.choice([2, 5, 12])
    arrivals = list(accumulate(rng.randint(0, longest_gap) for _ in range(n)))
    return arrivals, [rng.randint(0, largest) for _ in range(n)]


@pytest.mark.parametrize("kind", [object, float])
@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ("fcfs", [4, 5, 5]),
        ("lcfs", [4, 6, 3]),
        ("plcfs", [7, 3, 1]),
        ("ps", [7, 5, 3]),
        ("las", [7, 4, 1]),
        ("srpt", [7, 2, 2]),
        ("prio", [7, 2, 2]),
    ],
)
def test_three_jobs_worked_by_hand(policy, expected, kind):
    assert fast_responses(policy, [0, 1, 2], [4, 2, 1], kind).tolist() == expected


@pytest.mark.parametrize("policy", POLICIES)
def test_every_job_leaves_when_the_slow_scheduler_says(policy):
    for seed in range(150):
        arrivals, sizes = crowded_trace(seed)
        draws = random_stream(0, 0, "order").random(len(sizes))
        slow = slow_responses(policy, arrivals, sizes, [size < 3 for size in sizes], draws)
        for kind in (object, float):
            fast = fast_responses(policy, arrivals, sizes, kind).tolist()
            assert fast == (pytest.approx(slow, rel=1e-12) if policy == "ps" else slow), seed


def test_srpt_is_never_beaten():
    for seed in range(300):
        trace = crowded_trace(seed)
        totals = {policy: fast_responses(policy, *trace, object).sum() for policy in POLICIES}
        assert totals["srpt"] <= min(totals.values()) + 1e-9


def test_busy_periods_are_the_same_under_all_policies():
    def ends_of_busy_periods(policy, arrivals, sizes):
        latest = np.maximum.accumulate(arrivals + fast_responses(policy, arrivals, sizes, object))
        latest = latest.round(9)
        return latest[latest < [*arrivals[1:], math.inf]].tolist()

    for seed in range(200):
        first, *others = (ends_of_busy_periods(policy, *crowded_trace(seed)) for policy in POLICIES)
        assert all(other == first for other in others)


def test_equal_sizes_finish_together_under_las_despite_rounding():
    arrivals = np.random.default_rng(1).exponential(0.001, 2000).cumsum()
    departures = arrivals + fast_responses("las", arrivals, [0.1] * 2000, float)
    assert departures == pytest.approx(arrivals[0] + 200, rel=1e-12)


def test_random_order_treats_all_waiting_jobs_alike():
    batches = 3000
    arrivals = np.repeat(np.arange(batches) * 10, 4)
    response = fast_responses("ros", arrivals, [1] * 4 * batches, float).reshape(batches, 4)
    assert response.mean(axis=0) == pytest.approx([1, 3, 3, 3], abs=0.06)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_queue_of_a_million_jobs_is_served_to_its_end(policy):
    """A policy that scanned its queue at each event would need 10^12 steps."""
    sizes = np.random.default_rng(2).uniform(1, 5, 10**6)
    arrivals = np.arange(10**6) / 100
    departures = arrivals + fast_responses(policy, arrivals, sizes, float)
    assert departures.max() == pytest.approx(sizes.sum(), rel=1e-9)
