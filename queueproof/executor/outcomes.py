"""What becomes of a task that does not finish, wherever it runs."""

from __future__ import annotations

import os
import threading
import time
from dataclasses import dataclass

#: A worker may die through no fault of its task, so the task gets a second one.
ATTEMPTS = 2


@dataclass(frozen=True)
class Unfinished:
    """Stands for the outcome of a task that ran out of time or lost its process."""

    why: str


DIED = Unfinished("its worker process died")


def timed_out(timeout: float | None) -> Unfinished:
    return Unfinished(f"timed out after {timeout:g} seconds")


def end_with_parent(parent: int) -> None:
    """Make this process end soon after its parent, which cannot stop it if killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()
