"""Tasks on a Dask cluster: the side of the worker.

Each thread of a worker hands its task to a child process. So threads never share a precision,
and a task can be stopped without harm to the worker. Workers are daemons, to which
`multiprocessing` allows no children; hence `subprocess`, and pickles through pipes.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

from queueproof import __version__
from queueproof.errors import InputError
from queueproof.executor.outcomes import ATTEMPTS, DIED, Unfinished, end_with_parent, timed_out

_IDLE_SECONDS = 5.0
_POLL_SECONDS = 0.1
_CANCELLED = Unfinished("it was cancelled")


class _Child:
    """A process that serves the tasks of one run, so that no run sees the caches of another."""

    def __init__(self, run: str) -> None:
        self.run = run
        self.expiry: threading.Timer | None = None
        self._started: float | None = None
        self._talker = ThreadPoolExecutor(1)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as m; m.serve({os.getpid()})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )

    def ask(
        self, call: bytes, timeout: float | None, cancelled: Callable[[], bool]
    ) -> bytes | Unfinished:
        self._started = None
        answer = self._talker.submit(self._exchange, call)
        while not wait([answer], _POLL_SECONDS).done:
            if cancelled():
                return _CANCELLED
            if timeout and self._started and time.monotonic() > self._started + timeout:
                return timed_out(timeout)
        return answer.result()

    def _exchange(self, call: bytes) -> bytes | Unfinished:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(call, self._process.stdin)
            self._process.stdin.flush()
            pickle.load(self._process.stdout)  # imports are done, and the task's time begins
            self._started = time.monotonic()
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            return DIED

    def stop(self) -> None:
        self._process.kill()
        self._talker.shutdown()
        with suppress(OSError), self._process:
            pass


_idle: list[_Child] = []
_idle_lock = threading.Lock()


def _take(run: str) -> _Child:
    with _idle_lock:
        child = next((child for child in _idle if child.run == run), None)
        if child and child.expiry:
            _idle.remove(child)
            child.expiry.cancel()
    return child or _Child(run)


def _put_back(child: _Child) -> None:
    """Nothing tells a worker that a run is over, so a child ends when it has been idle a while."""

    def expire() -> None:
        with _idle_lock:
            if child not in _idle:
                return
            _idle.remove(child)
        child.stop()

    with _idle_lock:
        _idle.append(child)
        child.expiry = threading.Timer(_IDLE_SECONDS, expire)
        child.expiry.daemon = True
        child.expiry.start()


def run_in_child(run: str, call: bytes, timeout: float | None, version: str) -> bytes | Unfinished:
    """What Dask runs: from a pickled (function, task) to a pickled (outcome, exception)."""
    from distributed import get_worker

    worker = get_worker()
    if version != __version__:  # a worker that joined after the run began
        raise InputError(f"{worker.address} has queueproof {__version__}, not {version}")
    state = worker.state.tasks[worker.get_current_task()]
    for _ in range(ATTEMPTS):
        child = _take(run)
        answer = child.ask(call, timeout, lambda: state.state == "cancelled")
        if isinstance(answer, bytes):
            _put_back(child)
        else:
            child.stop()
        if answer != DIED:
            break
    return answer


def serve(parent: int) -> None:
    """The life of a child."""
    end_with_parent(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a task prints must not get among the answers

    def send(message: bytes) -> None:
        pickle.dump(message, answers)
        answers.flush()

    with suppress(EOFError, BrokenPipeError):
        while True:
            call = pickle.load(sys.stdin.buffer)
            try:
                try:
                    function, task = pickle.loads(call)
                finally:
                    send(b"")
                answer = pickle.dumps((function(task), None))
            except Exception as error:
                if not isinstance(error, InputError):
                    error.add_note(f"On the worker:\n{traceback.format_exc()}")
                answer = pickle.dumps((None, error))
            send(answer)
