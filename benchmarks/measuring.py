"""Clocks, and the tables that set figures against targets."""

from __future__ import annotations

import io
import resource
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from statistics import median

NOT_MEASURED = "not measured"


def cpu_seconds(work: Callable[[], object]) -> float:
    """The CPU time of some work, with that of the processes that it waits for."""

    def now() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    start = now()
    work()
    return now() - start


def medians(works: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Median CPU seconds. The works take turns, so that a busy spell slows them all."""
    with quiet():
        times = [[cpu_seconds(work) for work in works.values()] for _ in range(rounds)]
    return dict(zip(works, map(median, zip(*times, strict=True)), strict=True))


@contextmanager
def quiet() -> Iterator[None]:
    """Peers print banners, bars and warnings."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def why_not(work: Callable[[], object]) -> str | None:
    """Warms a peer up, and says what is wrong if it is absent or fails."""
    try:
        with quiet():
            work()
    except ModuleNotFoundError as error:
        return f"{NOT_MEASURED}: {str(error.name).partition('.')[0]} is not installed"
    except Exception as error:
        return f"{NOT_MEASURED}: {type(error).__name__}: {' '.join(str(error).split())[:80]}"
    return None


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def targets(*rows: tuple[str, float | None, str, float]) -> str:
    """Each row is what was measured, its value, "at least" or "at most", and the bound."""

    def line(what: str, value: float | None, side: str, bound: float) -> list[str]:
        if value is None:
            return [what, NOT_MEASURED, f"{side} {bound:g}", ""]
        met = value >= bound if side == "at least" else value <= bound
        return [what, figure(value), f"{side} {bound:g}", "met" if met else "**missed**"]

    return table(["", "measured", "target", ""], (line(*row) for row in rows))
