"""From the points of a grid to rows of text, in batches that suit the cost of a point."""

from __future__ import annotations

import itertools
import time
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

from queueproof.checking.model import Model, Quantity
from queueproof.errors import InputError
from queueproof.evaluation import measure_at, shortfall
from queueproof.executor import Unfinished, run_tasks
from queueproof.papers import load_model
from queueproof.reports.numbers import decimal
from queueproof.sweeping.axes import written
from queueproof.sweeping.plan import Plan

#: The cells under `Plan.headings`. A quantity with no value has an empty one.
Row = list[str]

#: A row has the last of these that any of its quantities has.
STATUSES = OK, UNDEFINED, UNSTABLE, FEWER_DIGITS, UNDECIDED = (
    "ok",
    "undefined",
    "unstable",
    "fewer digits",
    "undecided",
)

# A batch stops after this time, so it is the most work that is done and not yet written.
_SECONDS_A_BATCH = 0.1
_LARGEST_BATCH = 512


def compute_rows(
    plan: Plan, positions: Iterator[int], **workers: Any
) -> Generator[list[tuple[int, Row]]]:
    """Finished rows with their positions, a batch at a time, in any order."""
    batches = _Batches(plan, positions)
    with closing(run_tasks(_rows, batches, **workers)) as outcomes:
        for number, outcome in outcomes:
            batch = batches.sent.pop(number)
            if not isinstance(outcome, Unfinished):
                batches.again.extend(batch[len(outcome) :])
                grown = 2 * len(outcome) if len(outcome) == len(batch) else len(outcome)
                batches.size = min(grown, _LARGEST_BATCH)
                yield list(zip(batch, outcome, strict=False))
            elif len(batch) > 1:  # only a point on its own can be blamed
                batches.alone.extend(batch)
            else:
                varied = map(written, plan.varied_at(batch[0]).values())
                yield [(batch[0], [*varied, *[""] * len(plan.columns), UNDECIDED, outcome.why])]


class _Batches:
    """Tasks for the executor. It may have more after it has run dry, when points come back."""

    def __init__(self, plan: Plan, positions: Iterator[int]) -> None:
        self._plan, self._positions, self._numbers = plan, positions, itertools.count()
        self.size = 1
        self.sent: dict[int, list[int]] = {}
        self.again: deque[int] = deque()
        self.alone: deque[int] = deque()

    def __iter__(self) -> _Batches:
        return self

    def __next__(self) -> tuple[Plan, list[int]]:
        if self.alone:
            batch = [self.alone.popleft()]
        elif self.again:
            batch = [self.again.popleft() for _ in range(min(self.size, len(self.again)))]
        elif not (batch := list(itertools.islice(self._positions, self.size))):
            raise StopIteration
        self.sent[next(self._numbers)] = batch
        return self._plan, batch


def _rows(task: tuple[Plan, list[int]]) -> list[Row]:
    """The rows of as many of the positions as fit the time of a batch, and at least one."""
    plan, positions = task
    model = load_model(plan.source)
    quantities = [model.quantity(column.quantity) for column in plan.columns]
    rows, deadline = [], time.monotonic() + _SECONDS_A_BATCH
    for position in positions:
        rows.append(_row(plan, model, quantities, plan.varied_at(position)))
        if time.monotonic() > deadline:
            break
    return rows


def _row(plan: Plan, model: Model, quantities: list[Quantity], varied: dict[str, Any]) -> Row:
    cells = [
        _cell(plan, model, quantity, plan.fixed | varied | column.own)
        for column, quantity in zip(plan.columns, quantities, strict=True)
    ]
    values, statuses, notes = zip(*cells, strict=True)
    note = notes[0]
    if len(set(notes)) > 1:
        note = "; ".join(f"{c.heading}: {n}" for c, n in zip(plan.columns, notes, strict=True) if n)
    status = max(statuses, key=STATUSES.index)
    return [*map(written, varied.values()), *values, status, " ".join(note.split())]


def _cell(
    plan: Plan, model: Model, quantity: Quantity, values: dict[str, Any]
) -> tuple[str, str, str]:
    inputs = model.inputs(quantity)
    try:
        point = model.point_for(quantity, {k: x for k, x in values.items() if k in inputs})
        value, reached = measure_at(model, quantity, point, plan.digits, plan.oracle, plan.seed)
    except InputError as error:
        return "", UNSTABLE if "unstable" in str(error) else UNDEFINED, str(error)
    except ArithmeticError as error:
        return "", UNDECIDED, str(error)
    if reached < plan.digits:
        return decimal(value, reached), FEWER_DIGITS, shortfall(reached, plan.digits)
    return decimal(value, reached), OK, ""
