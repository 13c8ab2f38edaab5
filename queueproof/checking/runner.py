"""Checking many claims at once: `queueproof.check`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from queueproof.checking.results import ClaimResult, Report
from queueproof.checking.side_by_side import read_point
from queueproof.checking.verdicts import Settings, judge
from queueproof.errors import InputError
from queueproof.executor import Unfinished, run_tasks
from queueproof.inputs.numbers import read_digits, read_integer
from queueproof.inputs.snapshot import snapshot
from queueproof.papers import Source, load_claims, load_model, select

DEFAULT_TIMEOUT = 900.0


def check(
    *patterns: Source,
    digits: int = 30,
    at: Mapping[str, Any] | None = None,
    mutate: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
) -> Report:
    """Prove and cross-check the claims that the patterns select; with none, those of every paper.

    `at` adds a point, and gives stated, derived and oracle values there. `mutate` also tries
    false variants of each true statement. A claim that takes over `timeout` seconds is `open`.
    Claims run on `jobs` local processes, or on the Dask cluster at the address `scheduler`.
    """
    settings = Settings(read_digits(digits), read_integer(seed, "seed"), mutate)
    tasks = []
    for paper, claims in select(patterns).items():
        if not claims:
            raise InputError(f"{paper} has no claims; add a [[claim]] or use verify")
        point = read_point(load_model(paper), claims, at) if at else None
        source = snapshot(paper)
        tasks += [(source, claim.id, replace(settings, at=point)) for claim in claims]
    limit = DEFAULT_TIMEOUT if timeout is None else timeout
    outcomes = dict(
        run_tasks(
            _judge,
            tasks,
            jobs=jobs,
            timeout=limit,
            scheduler=scheduler,
            progress="checking",
            related=True,
        )
    )
    results = [finished(outcomes[i], *task) for i, task in enumerate(tasks)]
    return Report(settings.digits, results)


def _judge(task: tuple[str, str, Settings]) -> ClaimResult:
    paper, claim, settings = task
    return judge(load_claims(paper)[claim], load_model(paper), settings)


def finished(
    outcome: ClaimResult | Unfinished, paper: str, claim: str, settings: Settings
) -> ClaimResult:
    """The result of a task, which is `open` if the task did not finish."""
    if isinstance(outcome, ClaimResult):
        return outcome
    recorded, none = load_claims(paper)[claim].recorded_verdict, 0 if settings.mutate else None
    name = f"{load_model(paper).name}/{claim}"
    return ClaimResult(
        name, "open", "none", recorded=recorded, notes=[outcome.why], mutants=none, caught=none
    )
