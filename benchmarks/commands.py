"""Whole commands in fresh processes: starting up, growing tenfold, and checking every paper."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import figure, medians, table, targets

_COMMAND = ["-m", "queueproof"]
_MEAN = ["fluctuating-load", "mean_jobs", "lam_l=0.1", "mu_l=1", "mu_h=1", "alpha_l=1", "alpha_h=1"]
# A process inherits the peak of the one that starts it, so a small one must stand between.
_PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _python(arguments: list[str], check: bool = True, **environment: str) -> str:
    command, variables = [sys.executable, *arguments], os.environ | environment
    return subprocess.run(
        command, env=variables, check=check, capture_output=True, text=True
    ).stdout


def startup() -> Iterator[str]:
    """With bytecode cached for all, as after an ordinary installation."""
    commands = {
        'python -c "import sympy"': ["-c", "import sympy"],
        "queueproof --help": [*_COMMAND, "--help"],
        "queueproof eval": [*_COMMAND, "eval", *_MEAN, "lam_h=1.1"],
    }
    with TemporaryDirectory() as cache:
        run = partial(_python, PYTHONPYCACHEPREFIX=cache, PYTHONDONTWRITEBYTECODE="")
        works = {name: partial(run, arguments) for name, arguments in commands.items()}
        medians(works, 1)
        times = medians(works, 7)
    yield table(["command", "CPU seconds"], ([f"`{k}`", figure(x)] for k, x in times.items()))
    sympy, usage, value = times.values()
    yield targets(
        ("`--help` / importing SymPy", usage / sympy, "at most", 0.5),
        ("cold `eval` / importing SymPy", value / sympy, "at most", 2),
    )


def scaling() -> Iterator[str]:
    """Times are taken warm in this process, since starting up would flatter the ratios."""
    import queueproof as qp
    from benchmarks.simulating import ours

    values = dict(word.split("=") for word in _MEAN[2:])
    with TemporaryDirectory() as folder:
        file = Path(folder, "rows.csv")

        def sweep(points: int) -> None:
            qp.sweep(*_MEAN[:2], **values, lam_h=f"0:1.8:{points}", csv=file, jobs=1)
            file.unlink()

        def peak(points: int) -> float:
            words = [*_MEAN, f"lam_h=0:1.8:{points}", "--csv", str(file), "--json", "--jobs", "2"]
            size = int(_python(["-c", _PEAK_MEMORY, *_COMMAND, "sweep", *words]))
            file.unlink()
            return size / (2**20 if sys.platform == "darwin" else 2**10)

        sweep(2)
        ours("ps", 1000)
        works = {f"{n:,} jobs under PS": partial(ours, "ps", n) for n in (2 * 10**6, 2 * 10**7)}
        sweeps = {f"a sweep of {n:,} points": partial(sweep, n) for n in (1000, 10_000)}
        times = medians({**works, **sweeps}, 3)
        peaks = {n: peak(n) for n in (5000, 50_000)}
    rows = [[name, f"{figure(seconds)} CPU s"] for name, seconds in times.items()]
    rows += [[f"a sweep of {n:,} points", f"{figure(x)} MiB at most"] for n, x in peaks.items()]
    yield table(["work", "cost"], rows)
    few_jobs, many_jobs, few_points, many_points = times.values()
    yield targets(
        ("time for 10 times the jobs", many_jobs / few_jobs, "at most", 13),
        ("time for 10 times the points", many_points / few_points, "at most", 13),
        ("memory for 10 times the points", peaks[50_000] / peaks[5000], "at most", 1.1),
    )


def check() -> Iterator[str]:
    """In time on the clock, so the machine must be idle. Not even numba's code is cached."""
    seconds, claims = {}, {}
    for workers in (1, 2):
        with TemporaryDirectory() as cache:
            start = time.perf_counter()
            command = [*_COMMAND, "check", "--json", "--jobs", str(workers)]
            claims[workers] = json.loads(_python(command, False, NUMBA_CACHE_DIR=cache))["claims"]
            seconds[workers] = time.perf_counter() - start
    yield table(
        ["workers", "claims", "of them open", "seconds"],
        (
            [str(n), str(len(own)), str(sum(x["verdict"] == "open" for x in own)), figure(took)]
            for (n, own), took in zip(claims.items(), seconds.values(), strict=True)
        ),
    )
    one, two = ([claim | {"seconds": 0} for claim in own] for own in claims.values())
    yield targets(
        ("minutes on two workers", seconds[2] / 60, "at most", 5),
        ("one worker / two workers", seconds[1] / seconds[2], "at least", 1.7),
        ("results that differ between them", sum(map(dict.__ne__, one, two)), "at most", 0),
    )
