"""Local processes and a real Dask cluster on loopback keep the same promises."""

import itertools
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import queueproof as qp
from queueproof.executor import Unfinished, run_tasks

WAITER = """
import sys, executor_chores as chores
from queueproof.executor import run_tasks
tasks = [(sys.argv[1], n) for n in range(9)]
list(run_tasks(chores.wait_for_release, tasks, jobs=2, scheduler=sys.argv[2] or None))
"""


@pytest.fixture(params=["local", "cluster"])
def where(request):
    if request.param == "local":
        return {"jobs": 2}
    return {"scheduler": request.getfixturevalue("cluster").scheduler_address}


def test_tasks_side_by_side_keep_their_own_precision(chores, where):
    digits = [5, 300, 40, 1000] * 6
    expected = dict(enumerate(map(chores.root_of_two, digits)))
    assert dict(run_tasks(chores.root_of_two, digits, **where)) == expected


def test_a_task_that_hangs_or_dies_costs_only_itself(chores, where):
    outcomes = dict(run_tasks(chores.obey, ["a", "hang", "die", "b"], timeout=2, **where))
    assert outcomes == {
        0: "a",
        1: Unfinished("timed out after 2 seconds"),
        2: Unfinished("its worker process died"),
        3: "b",
    }


def test_an_exception_in_a_task_reaches_the_caller(chores, where):
    with pytest.raises(KeyError, match="raise"):
        list(run_tasks(chores.obey, ["a", "raise"], **where))


def test_tasks_are_taken_only_as_they_are_needed(where):
    numbers = itertools.count()
    outcomes = run_tasks(abs, numbers, **where)
    assert all(position == value for position, value in itertools.islice(outcomes, 20))
    outcomes.close()
    assert next(numbers) < 50


def test_a_worker_killed_in_mid_run_loses_nothing(chores, where, tmp_path, eventually, gone):
    tasks = [(str(tmp_path), n) for n in range(9)]
    with ThreadPoolExecutor(1) as background:
        outcomes = background.submit(dict, run_tasks(chores.wait_for_release, tasks, **where))
        try:
            process, parent = eventually(lambda: chores.at_work(tmp_path))[0]
            os.kill(parent if "scheduler" in where else process, signal.SIGKILL)
            eventually(lambda: gone(process))
        finally:
            (tmp_path / "go").touch()
    assert outcomes.result() == {n: n**2 for n in range(9)}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_task_outlives_its_caller(chores, where, stop, tmp_path, eventually, gone):
    with subprocess.Popen(
        [sys.executable, "-c", WAITER, tmp_path, where.get("scheduler", "")],
        cwd=Path(chores.__file__).parent,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        try:
            eventually(lambda: len(chores.at_work(tmp_path)) >= 2)
            caller.send_signal(stop)
            assert caller.wait(90) != 0
            eventually(lambda: all(gone(pid) for pid, _ in chores.at_work(tmp_path)))
        finally:
            (tmp_path / "go").touch()


def test_an_address_where_nothing_listens_is_named(monkeypatch):
    monkeypatch.setattr("queueproof.executor.cluster.SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(qp.InputError, match=f"no Dask scheduler answers at {address}"):
            list(run_tasks(abs, [1], scheduler=address))


@pytest.mark.parametrize("address", ["", "8786", "tcp://", "127.0.0.1:99999", 8786])
def test_what_is_no_address_is_refused_before_dask_sees_it(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(qp.InputError, match="must be an address"):
        list(run_tasks(abs, [1], scheduler=address))


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, out, err = cli("simulate", "correlated-sizes", "--scheduler", "127.0.0.1:1")
    assert (status, out) == (2, "")
    assert "queueproof[dask]" in err


def test_a_cluster_with_another_version_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("queueproof.executor.cluster.__version__", "0.0")
    with pytest.raises(qp.InputError, match=f"has version {qp.__version__}"):
        list(run_tasks(abs, [1], scheduler=cluster.scheduler_address))


def test_a_cluster_that_has_no_worker_or_goes_away_ends_the_run(monkeypatch):
    from distributed import LocalCluster

    options = {"processes": True, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=0, silence_logs=50, **options) as empty:
        monkeypatch.setattr("queueproof.executor.cluster.SECONDS_TO_CONNECT", 5)
        with monkeypatch.context() as patch:
            patch.setattr("queueproof.executor.cluster.SECONDS_WITHOUT_WORKERS", 0.5)
            with pytest.raises(qp.PrecisionError, match="has had no worker"):
                list(run_tasks(abs, [1], scheduler=empty.scheduler_address))
        empty.scale(1)
        outcomes = run_tasks(abs, itertools.count(), scheduler=empty.scheduler_address, jobs=1)
        assert next(outcomes) == (0, 0)
    with pytest.raises(qp.PrecisionError, match="lost the Dask scheduler"):
        list(outcomes)
