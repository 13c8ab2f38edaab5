"""Tasks on a pool of processes on this machine."""

from __future__ import annotations

import itertools
import multiprocessing
import os
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from pebble import ProcessExpired, ProcessPool

from queueproof.executor.outcomes import ATTEMPTS, DIED, end_with_parent, timed_out


def on_processes(
    function: Callable[[Any], Any], tasks: Iterable[Any], workers: int, timeout: float | None
) -> Generator[tuple[int, Any]]:
    """Positions and outcomes, in the order of finishing."""
    # A forked worker needs no `if __name__ == "__main__"` in the caller's script.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPool(
        workers, initializer=end_with_parent, initargs=[os.getpid()], context=context
    )
    waiting = enumerate(tasks)
    running: dict[Future[Any], tuple[int, Any, int]] = {}

    def start(position: int, task: Any, attempt: int) -> None:
        running[pool.schedule(function, [task], timeout=timeout)] = position, task, attempt

    try:
        while True:
            for position, task in itertools.islice(waiting, 4 * workers - len(running)):
                start(position, task, 1)
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                position, task, attempt = running.pop(future)
                try:
                    outcome = future.result()
                except TimeoutError:
                    outcome = timed_out(timeout)
                except ProcessExpired:
                    if attempt < ATTEMPTS:
                        start(position, task, attempt + 1)
                        continue
                    outcome = DIED
                yield position, outcome
    finally:
        pool.stop()
        pool.join()
