"""Tasks on a Dask cluster that is already running: the side of the one who asks."""

from __future__ import annotations

import itertools
import pickle
import pkgutil
import queue
import re
import time
import uuid
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from typing import Any

from queueproof import __version__
from queueproof.errors import InputError, PrecisionError
from queueproof.executor.children import run_in_child
from queueproof.executor.outcomes import DIED, Unfinished
from queueproof.inputs.numbers import quoted

SECONDS_TO_CONNECT = 10.0
SECONDS_WITHOUT_WORKERS = 60.0

_ADDRESS = re.compile(r"(?:[a-z]+://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):(\d{1,5})/?", re.ASCII)


def on_cluster(
    function: Callable[[Any], Any],
    tasks: Iterable[Any],
    address: str,
    most_at_once: int | None,
    timeout: float | None,
) -> Generator[tuple[int, Any]]:
    """Positions and outcomes, in the order of finishing. Leaving cancels what still runs."""
    run, waiting = uuid.uuid4().hex, enumerate(tasks)
    running: dict[str, tuple[int, Any]] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with _connect(address) as client:
        try:
            threads, counted = _threads(client, address), time.monotonic()
            _require_this_version(client, address)
            while True:
                room = max(0, (most_at_once or 3 * threads) - len(running))
                for position, task in itertools.islice(waiting, room):
                    # As bytes, so that Dask reads nothing in a task as a part of its graph.
                    call, key = pickle.dumps((function, task)), f"queueproof-{run}-{position}"
                    future = client.submit(run_in_child, run, call, timeout, __version__, key=key)
                    running[key] = position, future
                    future.add_done_callback(finished.put)
                if not running:
                    return
                try:
                    position, future = running.pop(finished.get(timeout=1).key)
                except queue.Empty:
                    pass
                else:
                    yield position, _outcome(future)
                if time.monotonic() > counted + 1:  # workers come and go
                    threads, counted = _threads(client, address), time.monotonic()
        except (OSError, CancelledError):
            raise PrecisionError(f"lost the Dask scheduler at {address}") from None


def _connect(address: str) -> Any:
    # Given anything but an address, Dask would start a cluster of its own.
    match = _ADDRESS.fullmatch(address) if isinstance(address, str) else None
    if not match or not 0 < int(match[1]) < 2**16:
        raise InputError(
            f"scheduler must be an address such as tcp://127.0.0.1:8786, not {quoted(address)}"
        )
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install the extra with pip install 'queueproof[dask]'"
        ) from None
    try:
        return Client(address.rstrip("/"), timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except OSError:
        raise InputError(f"no Dask scheduler answers at {address}") from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot use the Dask scheduler at {address}: {error}") from None


def _threads(client: Any, address: str) -> int:
    """How many tasks the cluster can run at once, waiting a while if it has no worker."""
    patience = time.monotonic() + SECONDS_WITHOUT_WORKERS
    while time.monotonic() < patience:
        if client.status != "running":
            raise ConnectionError
        if threads := sum(client.nthreads().values()):
            return threads
        time.sleep(0.25)
    raise PrecisionError(
        f"the Dask cluster at {address} has had no worker for {SECONDS_WITHOUT_WORKERS:g} seconds"
    )


def _require_this_version(client: Any, address: str) -> None:
    """The question is put with the standard library, so that one who lacks ours can answer."""
    question = pkgutil.resolve_name, "queueproof:__version__"
    found = client.run(*question, on_error="return")
    try:
        found[address] = client.run_on_scheduler(*question)
    except ImportError as error:
        found[address] = error
    for where, version in found.items():
        if isinstance(version, ImportError | str) and version != __version__:
            has = f"version {version}" if isinstance(version, str) else "no queueproof"
            raise InputError(
                f"{where} has {has}; install queueproof {__version__} on the whole cluster"
            )


def _outcome(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        answer = future.result()
    except KilledWorker:
        return DIED
    if isinstance(answer, Unfinished):
        return answer
    outcome, error = pickle.loads(answer)
    if error is not None:
        raise error
    return outcome
