"""The result of a sweep: a sequence of rows that shows itself as a table."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterator
from html import escape
from typing import Any

from mpmath import mpf

from numeric_checks.methods.precision import GUARD_DIGITS, working_digits
from queueproof.sweeping.axes import written
from queueproof.sweeping.plan import Plan
from queueproof.sweeping.points import OK, STATUSES, Row
from queueproof.sweeping.store import RowStore

_MOST_SHOWN = 60


class Sweep:
    """`sweep[i]` is a row, as a dictionary, and `sweep["mean_jobs"]` a column, as a list.

    Parameters are exact, and a quantity is an `mpf`, or None where it has no value.
    """

    #: The plot, if one was asked for.
    figure: Any = None

    def __init__(self, plan: Plan) -> None:
        self._plan, self._store = plan, RowStore()
        #: How many rows have each status.
        self.counts: Counter[str] = Counter()
        #: How many rows were in the CSV file already.
        self.resumed = 0

    @property
    def columns(self) -> list[str]:
        return list(self._plan.headings)

    def __len__(self) -> int:
        return self._plan.size

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._row, range(len(self)))

    def __getitem__(self, key: int | slice | str) -> Any:
        if isinstance(key, str):
            return [row[key] for row in self]
        chosen = range(len(self))[key]
        return list(map(self._row, chosen)) if isinstance(chosen, range) else self._row(chosen)

    def _cells(self, position: int) -> Row:
        row = self._store.get(position)
        assert row is not None
        return row

    def texts(self) -> Iterator[Row]:
        """The rows as they are printed."""
        return map(self._cells, range(len(self)))

    def _row(self, position: int) -> dict[str, Any]:
        *cells, status, note = self._cells(position)
        varied = self._plan.varied_at(position).values()
        with working_digits(self._plan.digits + GUARD_DIGITS):
            values = [mpf(cell) if cell else None for cell in cells[len(varied) :]]
        return dict(zip(self._plan.headings, [*varied, *values, status, note], strict=True))

    def to_json(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return self._json_head() | {"rows": list(map(self._json_row, self.texts()))}

    def _json_head(self) -> dict[str, Any]:
        plan = self._plan
        return {
            "model": str(plan.source),
            "digits": plan.digits,
            "axes": [axis.name for axis in plan.axes],
            "quantities": [column.heading for column in plan.columns],
            "fixed": plan.shown_fixed,
            "counts": {status: self.counts[status] for status in STATUSES},
        }

    def _json_row(self, row: Row) -> dict[str, str | None]:
        return {name: cell or None for name, cell in zip(self._plan.headings, row, strict=True)}

    def _json_lines(self) -> Iterator[str]:
        """The same document, without ever holding it whole."""
        yield json.dumps(self._json_head(), indent=2).removesuffix("\n}") + ',\n  "rows": ['
        for number, row in enumerate(self.texts(), 1):
            yield f"    {json.dumps(self._json_row(row))}{',' * (number < len(self))}"
        yield "  ]\n}"

    def _abridged(self) -> list[Row]:
        if len(self) <= _MOST_SHOWN:
            return list(self.texts())
        first, last = range(_MOST_SHOWN // 3), range(len(self) - _MOST_SHOWN // 3, len(self))
        gap = ["..."] * (len(self.columns) - 1)
        return [*map(self._cells, first), [*gap, ""], *map(self._cells, last)]

    def __str__(self) -> str:
        return "\n".join(map(table_line(self._plan), [self.columns, *self.texts()]))

    def __repr__(self) -> str:
        return "\n".join(map(table_line(self._plan), [self.columns, *self._abridged()]))

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Row) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(line("td", row) for row in self._abridged())
        return (
            '<div class="tex2jax_ignore mathjax_ignore"><table>'
            f"<caption>{escape(title(self._plan))}</caption>"
            f"<thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table></div>"
        )


def title(plan: Plan) -> str:
    """The model, and the values that do not vary."""
    fixed = ", ".join(f"{name}={value}" for name, value in plan.shown_fixed.items())
    return f"{plan.source}: {fixed}" if fixed else str(plan.source)


def table_line(plan: Plan) -> Callable[[Row], str]:
    """Lays out a row. Widths come from the plan, since rows are printed before all are known."""
    ends = {
        axis.name: [*range(min(axis.count, 100)), *range(axis.count)[-100:]] for axis in plan.axes
    }
    longest = {a.name: max(len(written(a[i])) for i in ends[a.name]) for a in plan.axes}
    widths = [longest[plan.tied.get(name, name)] for name in plan.varied]
    widths += [plan.digits + 7] * len(plan.columns) + [max(map(len, STATUSES)), 0]
    widths = [max(width, len(name)) for width, name in zip(widths, plan.headings, strict=True)]

    def line(row: Row) -> str:
        cells = row if row[-2] == OK else [cell or "-" for cell in row[:-1]] + row[-1:]
        return "  ".join(map(str.ljust, cells, widths)).rstrip()

    return line
