"""Independent tasks on local processes or a Dask cluster, with a time limit for each.

Processes and not threads, because precision is global to a process and because a task that
overruns can only be stopped by ending its process.
"""

from __future__ import annotations

import math
import os
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from contextlib import closing, contextmanager
from typing import Any, TypeVar

from queueproof.errors import InputError
from queueproof.executor.outcomes import Unfinished
from queueproof.inputs.numbers import read_integer

__all__ = ["MOST_JOBS", "Unfinished", "progress_bar", "read_workers", "run_tasks"]

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

MOST_JOBS = 256
_SECONDS_BETWEEN_REDRAWS = 0.1


def run_tasks(
    function: Callable[[Task], Outcome],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    progress: str | None = None,
    related: bool = False,
) -> Generator[tuple[int, Outcome | Unfinished]]:
    """Yield (position, outcome) as tasks finish. An exception in a task is raised here.

    `function` must be importable, and a task must name a model file by its `snapshot`. Tasks are
    taken only a few ahead of the workers, and an iterator of them is asked again after each
    outcome. With the address of a Dask `scheduler`, `jobs` limits how many run at once.
    `progress` labels a bar, shown if standard error is a terminal. If neighbouring tasks are
    `related`, they go to the same local process where possible.
    """
    total = len(tasks) if isinstance(tasks, Sized) else None
    workers = read_workers(jobs, timeout)
    if total is not None:
        workers = max(1, min(workers, total))
    outcomes: Generator[tuple[int, Any]]
    if scheduler is not None:
        from queueproof.executor.cluster import on_cluster

        outcomes = on_cluster(function, tasks, scheduler, workers if jobs else None, timeout)
    elif workers == 1 and timeout is None:
        outcomes = ((position, function(task)) for position, task in enumerate(tasks))
    else:
        from queueproof.executor.local import in_runs, on_processes

        outcomes = (in_runs if related else on_processes)(function, tasks, workers, timeout)
    with closing(outcomes), progress_bar(progress, total) as advance:
        for outcome in outcomes:
            advance(1)
            yield outcome


def read_workers(jobs: int | None, timeout: float | None) -> int:
    """The number of local processes, after checking the two options."""
    if timeout is not None and not (isinstance(timeout, int | float) and 0 < timeout < math.inf):
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
    if jobs is not None:
        return read_integer(jobs, "jobs", 1, MOST_JOBS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def progress_bar(label: str | None, total: int | None) -> Iterator[Callable[[int], None]]:
    """Gives a function that advances a bar on standard error, if that is a terminal."""
    if label is None or not sys.stderr.isatty():
        yield lambda steps: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    # No refreshing thread, since workers are forked from this process.
    with Progress(
        *columns,
        console=Console(stderr=True, soft_wrap=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),  # results then scroll above the bar
    ) as bar:
        task, drawn = bar.add_task(label, total=total), 0.0

        def advance(steps: int) -> None:
            nonlocal drawn
            bar.advance(task, steps)
            if time.monotonic() > drawn + _SECONDS_BETWEEN_REDRAWS:
                bar.refresh()
                drawn = time.monotonic()

        yield advance
