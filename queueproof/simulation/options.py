"""What is asked of a simulation, whatever the workload."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import methodcaller
from typing import Any

from numeric_checks.simulation.correlated import Replication
from numeric_checks.simulation.scheduler import POLICIES
from numeric_checks.simulation.workload import Replay
from queueproof.errors import InputError, PrecisionError
from queueproof.executor import Unfinished, run_tasks
from queueproof.inputs.names import read_name
from queueproof.inputs.numbers import quoted, read_number

CONFIDENCE = 0.95
# A run of fewer steps is over in about the time that workers take to load numba.
_WORTH_WORKERS = 50_000_000
_OTHER_NAMES = {"fifo": "fcfs", "lifo": "lcfs", "priop": "prio", "siro": "ros", "fb": "las"}


@dataclass(frozen=True)
class Workers:
    """Where replications run."""

    jobs: int | None
    timeout: float | None
    scheduler: str | None = None

    def run(self, tasks: Sequence[Replication | Replay], steps: int) -> Iterator[Any]:
        """The results in order. `steps` counts each job once for each policy that serves it."""
        jobs = self.jobs or (None if self.scheduler or steps > _WORTH_WORKERS else 1)
        outcomes = run_tasks(
            methodcaller("run"),
            tasks,
            jobs=jobs,
            timeout=self.timeout,
            scheduler=self.scheduler,
            progress="simulating",
        )
        # Sums of doubles depend on their order, so a result that comes early waits its turn.
        early, turn = {}, 0
        for position, outcome in outcomes:
            if isinstance(outcome, Unfinished):
                raise PrecisionError(f"replication {position + 1} did not finish: {outcome.why}")
            early[position] = outcome
            while turn in early:
                yield early.pop(turn)
                turn += 1


@dataclass(frozen=True)
class Options:
    """The options of `simulate`, checked."""

    policies: tuple[str, ...]
    load: Fraction | None
    threshold: Fraction | None
    poisson: bool
    shuffle: bool
    count: int | None
    replications: int | None
    plot: bool
    seed: int
    workers: Workers

    @property
    def with_srpt(self) -> tuple[str, ...]:
        """The policies to run: the others are measured against SRPT, even when it is not shown."""
        return tuple(dict.fromkeys([*self.policies, "srpt"]))


def read_policies(policy: str | Sequence[str] | None) -> tuple[str, ...]:
    """Policies from a list or from names between commas, spelled as here or as in the paper.

    >>> read_policies("FCFS, P-LCFS, prio-p, fifo")
    ('fcfs', 'plcfs', 'prio')
    """
    if policy is None or policy == "all":
        return tuple(POLICIES)
    text = ",".join(map(str, policy)) if isinstance(policy, list | tuple | set) else str(policy)
    names = text.lower().replace("-", "").replace(",", " ").split()
    if not names:
        raise InputError(f"name at least one policy of {', '.join(POLICIES)}")
    if "opt" in names:
        raise InputError("the paper's OPT is prio here, which on its model favours class L")
    known = (read_name(_OTHER_NAMES.get(name, name), POLICIES, "policy") for name in names)
    return tuple(dict.fromkeys(known))


def read_positive(value: Any, name: str, orders: int) -> Fraction | None:
    """A number within so many orders of magnitude of 1, if one is given."""
    if value is None:
        return None
    number = read_number(value, name)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {quoted(value)}")
    if not Fraction(1, 10**orders) <= number <= 10**orders:
        raise InputError(f"{name} must lie between 1e-{orders} and 1e{orders}, not {quoted(value)}")
    return number
