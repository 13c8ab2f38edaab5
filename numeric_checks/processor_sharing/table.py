"""The rates as a table of short polynomials in doubles, for compiled loops."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from flint import arb, arb_poly

from numeric_checks.methods.precision import working_digits
from numeric_checks.processor_sharing.expressions import Rate, digits_in, time_at
from numeric_checks.processor_sharing.polynomials import LEFT, RIGHT, restricted, size, trimmed
from numeric_checks.processor_sharing.rates import steps_until

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"

_MOST_TERMS = 20


class Table(NamedTuple):
    """Row i covers edges[i] to edges[i + 1], with coefficients on [-1, 1] for each rate."""

    edges: Array
    lam: Array
    mu: Array


def tabulate(lam: Rate, mu: Rate, until: Fraction, eta: int) -> Table:
    """The accelerated rates eta*lam and eta*mu over [0, until], to the last bit of a double."""
    import numpy as np

    edges, rows = [0.0], []
    with working_digits(34 + digits_in(lam, mu)):
        for step in steps_until(lam, mu, until):
            for hi, pair in _short([step.lam, step.mu], LEFT, RIGHT):
                edges.append(float(time_at(hi, step.start, step.end)))
                rows.append([[float(p[k] * eta) for k in range(_MOST_TERMS)] for p in pair])
    table = np.array(rows).reshape(-1, 2, _MOST_TERMS)
    used = 1 + max(np.flatnonzero(table.any(axis=(0, 1))), default=0)
    return Table(np.array(edges), table[:, 0, :used].copy(), table[:, 1, :used].copy())


def _short(rates: list[arb_poly], lo: arb, hi: arb) -> Iterator[tuple[arb, list[arb_poly]]]:
    parts = [restricted(p, lo, hi) for p in rates]
    parts = [trimmed(p, size(p) * 1e-17) for p in parts]
    if max(p.length() for p in parts) <= _MOST_TERMS:
        yield hi, parts
    else:
        middle = ((lo + hi) / 2).mid()
        yield from _short(rates, lo, middle)
        yield from _short(rates, middle, hi)
