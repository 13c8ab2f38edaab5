"""Tasks on a pool of processes on this machine."""

from __future__ import annotations

import multiprocessing
import os
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from pebble import ProcessExpired, ProcessPool

from queueproof.executor.outcomes import ATTEMPTS, DIED, end_with_parent, timed_out

_Numbered = tuple[int, Any]


def on_processes(
    function: Callable[[Any], Any], tasks: Iterable[Any], workers: int, timeout: float | None
) -> Generator[tuple[int, Any]]:
    """Positions and outcomes, in the order of finishing."""
    waiting = enumerate(tasks)
    return _run(function, [_pool(workers)], lambda _: next(waiting, None), 4 * workers, timeout)


def in_runs(
    function: Callable[[Any], Any], tasks: Iterable[Any], workers: int, timeout: float | None
) -> Generator[tuple[int, Any]]:
    """The same, with each worker keeping to a run of neighbouring tasks.

    Neighbouring claims share lemmas, which a process proves only once. A worker that has finished
    its run takes over the later half of the longest one.
    """
    runs: list[list[_Numbered]] = [list(enumerate(tasks)), *([] for _ in range(workers - 1))]

    def take(worker: int) -> _Numbered | None:
        if not runs[worker]:
            longest = max(runs, key=len)
            half = len(longest) // 2
            runs[worker], longest[half:] = longest[half:], []
        return runs[worker].pop(0) if runs[worker] else None

    return _run(function, [_pool(1) for _ in runs], take, 1, timeout)


def _pool(workers: int) -> ProcessPool:
    # A forked worker needs no `if __name__ == "__main__"` in the caller's script.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    return ProcessPool(
        workers, initializer=end_with_parent, initargs=[os.getpid()], context=context
    )


def _run(
    function: Callable[[Any], Any],
    pools: list[ProcessPool],
    take: Callable[[int], _Numbered | None],
    ahead: int,
    timeout: float | None,
) -> Generator[tuple[int, Any]]:
    """Keep each pool supplied with up to `ahead` tasks, which `take` hands out."""
    running: dict[Future[Any], tuple[int, _Numbered, int]] = {}

    def start(i: int, task: _Numbered, attempt: int) -> None:
        running[pools[i].schedule(function, [task[1]], timeout=timeout)] = i, task, attempt

    try:
        while True:
            for i in range(len(pools)):
                room = ahead - sum(owner == i for owner, *_ in running.values())
                while room > 0 and (following := take(i)):
                    start(i, following, 1)
                    room -= 1
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                i, task, attempt = running.pop(future)
                try:
                    outcome = future.result()
                except TimeoutError:
                    outcome = timed_out(timeout)
                except ProcessExpired:
                    if attempt < ATTEMPTS:
                        start(i, task, attempt + 1)
                        continue
                    outcome = DIED
                yield task[0], outcome
    finally:
        for pool in pools:
            pool.stop()
        for pool in pools:
            pool.join()
