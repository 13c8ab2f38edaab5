"""The policies by name, run compiled on doubles or interpreted on integers of any length."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal, localcontext

import numpy as np

from numeric_checks.simulation import policies
from numeric_checks.simulation.compiled import compiled
from numeric_checks.simulation.policies import Array

POLICIES: dict[str, Callable[..., Array]] = {
    "fcfs": policies.first_come,
    "lcfs": policies.last_come_or_random,
    "plcfs": policies.preemptive_last_come,
    "ros": policies.last_come_or_random,
    "ps": policies.processor_sharing,
    "las": policies.least_attained,
    "srpt": policies.shortest_remaining,
    "prio": policies.small_first,
}
_GUARD_DIGITS = 30


def random_stream(seed: int, replication: int, purpose: str) -> np.random.Generator:
    """Random numbers that depend on nothing else: not the worker, nor the other policies run."""
    key = replication, int.from_bytes(purpose.encode())
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def response_times(
    policy: str,
    gaps: Array,
    sizes: Array,
    small: Array | None = None,
    rng: np.random.Generator | None = None,
) -> Array:
    """Each job's response time, in the type and unit of `sizes`.

    The arrays are those of `policies`. Only prio needs `small`, and only ros needs `rng`.

    >>> gaps, sizes = np.array([1, 9], object), np.array([3, 1], object)
    >>> response_times("srpt", gaps, sizes).tolist()
    [4, 1]
    """
    extras = []
    if policy == "prio":
        extras = [small]
    elif policy == "lcfs":
        extras = [np.empty(0)]
    elif policy == "ros":
        assert rng is not None
        extras = [rng.random(len(sizes))]
    if sizes.dtype != object:
        return compiled(POLICIES[policy])(gaps, sizes, *extras)
    if policy == "ps":
        return _shared_in_decimals(gaps, sizes)
    return POLICIES[policy](gaps, sizes, *extras)


def _shared_in_decimals(gaps: Array, sizes: Array) -> Array:
    """PS would need ever longer fractions. It is continuous in its inputs, so digits will do."""
    one = np.array(Decimal(1))
    with localcontext(Context(prec=Decimal(sizes.sum()).adjusted() + _GUARD_DIGITS)):
        return policies.processor_sharing(gaps * one, sizes * one)
