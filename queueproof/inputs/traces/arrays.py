"""Reading a trace that is already in Python: arrays, lists, or a table with named columns."""

from __future__ import annotations

from typing import Any

import numpy as np

from numeric_checks.simulation.policies import Array
from queueproof.errors import InputError
from queueproof.inputs.numbers import read_number
from queueproof.inputs.traces.columns import find_columns, unit_ratio
from queueproof.inputs.traces.trace import (
    LARGEST,
    MISSING,
    SMALLEST,
    Trace,
    counted,
    make_trace,
    out_of_range,
)

_SHAPES = "a trace is a file name, a pair (arrivals, sizes), or a table with a row for each job"


def read_trace_arrays(
    table: Any, *, columns: tuple[str, str] | None = None, first: int | None = None
) -> Trace:
    """The jobs of (arrivals, sizes), of n rows of two, or of a mapping or frame of columns."""
    keys = list(table.keys()) if hasattr(table, "keys") else _field_names(table)
    if keys:
        header = [str(key) for key in keys]
        i, j = find_columns(header, columns, "the table")
        arrivals, sizes, stretch = table[keys[i]], table[keys[j]], unit_ratio(header[i], header[j])
    else:
        (arrivals, sizes), stretch = _two_columns(table, columns), unit_ratio("", "")
    arrivals, sizes = _numbers(arrivals, "arrival time"), _numbers(sizes, "size")
    if len(arrivals) != len(sizes):
        raise InputError(
            f"{counted(len(arrivals), 'arrival time')} but {counted(len(sizes), 'size')}"
        )
    _refuse((sizes < 0) & (sizes != MISSING), "size", f"is negative; only {MISSING} means missing")
    return make_trace("the trace", arrivals[:first], sizes[:first], [], stretch)


def _field_names(table: Any) -> list[str]:
    return list(table.dtype.names or ()) if isinstance(table, np.ndarray) else []


def _two_columns(table: Any, columns: tuple[str, str] | None) -> tuple[Any, Any]:
    if isinstance(table, tuple | list) and len(table) == 2 and not columns:
        lengths = [len(part) if hasattr(part, "__len__") else 0 for part in table]
        if lengths != [2, 2] or isinstance(table, tuple):
            return table[0], table[1]
        if not all(isinstance(part, tuple) for part in table):
            raise InputError(
                "two lists of two could be rows or columns; give the tuple (arrivals, sizes)"
            )
    rows = table if isinstance(table, np.ndarray) else np.array(table, object)
    if rows.ndim == 2 and columns:
        i, j = find_columns([""] * rows.shape[1], columns, "the table")
        return rows[:, i], rows[:, j]
    if rows.ndim != 2 or 2 not in rows.shape:
        raise InputError(_SHAPES if rows.size else "the trace has no jobs")
    return (rows[:, 0], rows[:, 1]) if rows.shape[1] == 2 else (rows[0], rows[1])


def _numbers(column: Any, what: str) -> Array:
    """Integers, floats or fractions. A size that is None, NaN or masked becomes `MISSING`."""
    if isinstance(column, np.ma.MaskedArray):
        column = np.where(np.ma.getmaskarray(column), np.nan, column.data)
    if getattr(column, "dtype", None) == np.dtype(object) and np.ndim(column):
        column = list(column)
    kinds = set(map(type, column)) if isinstance(column, list | tuple) else {float}
    # NumPy would round a long integer that it finds among floats.
    values = np.asarray(column, None if kinds in ({int}, {float}, {np.float64}) else object)
    if values.ndim != 1:
        raise InputError(f"the {what}s must be one row of numbers; {_SHAPES}")
    if values.dtype.kind in "OU":
        values = np.array([_exact(x, what, i) for i, x in enumerate(values.tolist())], object)
        doubles = np.minimum(abs(values), 2 * LARGEST).astype(float)  # so that none overflows
    elif values.dtype.kind in "iuf":
        if what == "size" and values.dtype.kind == "f" and np.isnan(values).any():
            values = np.where(np.isnan(values), MISSING, values)
        doubles = values.astype(float, copy=False)
    else:
        raise InputError(f"the {what}s must be numbers, not {values.dtype}")
    _refuse(out_of_range(doubles), what, f"must be 0 or a number from {SMALLEST:g} to {LARGEST:g}")
    return values


def _exact(value: Any, what: str, index: int) -> Any:
    if what == "size" and (value is None or (isinstance(value, float) and value != value)):
        return MISSING
    return read_number(value, f"the {what} at index {index}")


def _refuse(faults: Array, what: str, cause: str) -> None:
    if faults.any():
        raise InputError(f"the {what} at index {faults.argmax()} {cause}")
