import os
import sys
import time
from importlib import import_module
from pathlib import Path

import psutil
import pytest

HERE = str(Path(__file__).parent)


@pytest.fixture(scope="package")
def chores():
    """The tasks of these tests, in a module that workers can import."""
    sys.path.insert(0, HERE)
    yield import_module("executor_chores")
    sys.path.remove(HERE)


@pytest.fixture(scope="package")
def cluster(chores, tmp_path_factory):
    """Two workers of two threads on loopback, in a folder that has none of our files."""
    from distributed import Client, LocalCluster

    folder = tmp_path_factory.mktemp("workers")
    with LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(folder),
        silence_logs=50,
    ) as running:
        with Client(running, set_as_default=False) as client:
            client.run(os.chdir, str(folder))
        yield running


@pytest.fixture
def eventually():
    """Waits for a condition, however busy the machine."""

    def wait(condition):
        patience = time.monotonic() + 90
        while not (found := condition()):
            assert time.monotonic() < patience
            time.sleep(0.05)
        return found

    return wait


@pytest.fixture
def gone():
    def is_gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return is_gone
