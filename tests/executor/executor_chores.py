"""Tasks for the executor's tests."""

import os
import time
from pathlib import Path

from mpmath import mp


def root_of_two(digits):
    """Sets the precision and dawdles, so that another thread would change it meanwhile."""
    with mp.workdps(digits):
        time.sleep(0.02)
        return mp.sqrt(2)


def obey(order):
    print("what a task prints does no harm")
    if order == "die":
        os._exit(9)
    if order == "hang":
        time.sleep(600)
    if order == "raise":
        raise KeyError(order)
    return order


def wait_for_release(task):
    """Leaves a file named for its process and that one's parent, and waits for the file `go`."""
    folder, number = task
    Path(folder, f"{os.getpid()}-{os.getppid()}.pids").touch()
    while not Path(folder, "go").exists():
        time.sleep(0.05)
    return number**2


def at_work(folder):
    return [tuple(map(int, x.stem.split("-"))) for x in Path(folder).glob("*.pids")]
