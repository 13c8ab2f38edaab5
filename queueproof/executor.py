"""Independent tasks on worker processes, with a time limit for each and a progress bar.

Processes and not threads, because precision is global to a process and because a task that
overruns can only be stopped by ending its process.
"""

from __future__ import annotations

import itertools
import math
import multiprocessing
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from queueproof.errors import InputError
from queueproof.inputs.numbers import read_integer

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

MOST_JOBS = 256


@dataclass(frozen=True)
class Unfinished:
    """Stands for the outcome of a task that ran out of time or lost its process."""

    why: str


def run_tasks(
    function: Callable[[Task], Outcome],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: str | None = None,
) -> Iterator[tuple[int, Outcome | Unfinished]]:
    """Yield (position, outcome) as tasks finish. An exception in a task is raised here.

    `function` must be importable. `progress` labels a bar, shown if standard error is a terminal.
    """
    total = len(tasks) if isinstance(tasks, list | tuple | range) else None
    workers = _cores() if jobs is None else read_integer(jobs, "jobs", 1, MOST_JOBS)
    workers = min(workers, total or workers)
    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError(f"timeout must be a positive number of seconds, not {timeout}")
    if workers == 1 and timeout is None:
        outcomes: Iterator[Any] = enumerate(map(function, tasks))
    else:
        outcomes = _on_processes(function, tasks, workers, timeout)
    with _bar(progress, total) as advance:
        for outcome in outcomes:
            advance()
            yield outcome


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_processes(
    function: Callable[[Any], Any], tasks: Iterable[Any], workers: int, timeout: float | None
) -> Iterator[tuple[int, Any]]:
    from pebble import ProcessExpired, ProcessPool

    # A forked worker needs no `if __name__ == "__main__"` in the caller's script.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPool(workers, context=context)
    waiting = enumerate(tasks)
    running: dict[Future[Any], int] = {}
    try:
        while True:
            for position, task in itertools.islice(waiting, 4 * workers - len(running)):
                running[pool.schedule(function, [task], timeout=timeout)] = position
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                try:
                    outcome = future.result()
                except TimeoutError:
                    outcome = Unfinished(f"timed out after {timeout:g} seconds")
                except ProcessExpired:
                    outcome = Unfinished("its worker process died")
                yield running.pop(future), outcome
    finally:
        pool.stop()
        pool.join()


@contextmanager
def _bar(label: str | None, total: int | None) -> Iterator[Callable[[], None]]:
    if label is None or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    # No refreshing thread, since workers are forked from this process.
    with Progress(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.update(task, advance=1, refresh=True)
