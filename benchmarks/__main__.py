"""`python -m benchmarks [ROW...]` prints Markdown tables of figures against their targets."""

from __future__ import annotations

import argparse
import os
import platform
import sys
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

#: Each row is the function of that name in a module here.
ROWS = {
    "evaluate": "solving",
    "digits": "solving",
    "simulate": "simulating",
    "scaling": "commands",
    "startup": "commands",
    "check": "commands",
}
_PACKAGES = ["queueproof", "numpy", "python-flint", "numba"]
_PEERS = ["line-solver", "most-queue", "ciw", "simpy"]


def _stay_offline(event: str, arguments: tuple[Any, ...]) -> None:
    """LINE fetches missing engines without asking."""
    if event in ("urllib.Request", "socket.connect", "socket.getaddrinfo"):
        raise PermissionError("the benchmark lets nothing use the network")


def _version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"{package} absent"


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return (
        f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, "
        f"load average {os.getloadavg()[0]:.1f}\n{', '.join(map(_version, _PACKAGES + _PEERS))}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; default all")
    rows = parser.parse_args().rows or list(ROWS)
    if unknown := [row for row in rows if row not in ROWS]:
        parser.error(f"unknown row {unknown[0]}; known are {', '.join(ROWS)}")
    # Before NumPy loads: threads that spin would count as CPU time.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    sys.addaudithook(_stay_offline)
    print(_machine())
    for row in rows:
        print(f"\n## {row}", flush=True)
        for table in getattr(import_module(f"benchmarks.{ROWS[row]}"), row)():
            print(f"\n{table}", flush=True)


if __name__ == "__main__":
    main()
