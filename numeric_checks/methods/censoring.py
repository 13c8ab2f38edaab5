"""Removing the levels of a chain from the top down, and putting them back from the bottom up.

A chain watched only at and below a level is again a Markov chain: a jump to a removed level is
redirected to where the chain next comes below that level.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from flint import arb_mat, fmpq_mat

from numeric_checks.errors import Undefined
from numeric_checks.methods.first_passage import first_passage
from numeric_checks.methods.level_chain import LevelChain, closed_classes, reachable
from numeric_checks.methods.m_matrices import occupation_times, row_sums, support

_Row = dict[int, arb_mat]  # the blocks of rates out of one level, by the level that they enter


@dataclass(frozen=True)
class Censored:
    """A stationary measure, not normalised: its first levels, and the recursion for the rest."""

    g: list[arb_mat]
    r: list[arb_mat]
    head: list[arb_mat]
    owed: list[arb_mat]  # what the head adds to each of the next len(r) levels


def censor(chain: LevelChain) -> Censored:
    """Solve a chain of negative drift at the working precision."""
    g = first_passage(chain.repeating)
    size, top = g[0].nrows(), len(chain.boundary)
    zero = arb_mat(size, size)

    repeating = {0: zero, 1: zero} | _row(chain.repeating, 0)
    _remove_repeating(repeating, g, 1)
    times = occupation_times(repeating[0], _rates_below(repeating, 0, size))
    r = [(repeating[k] * times).mid() for k in range(1, max(repeating) + 1)]

    rows = [_row(blocks, level) for level, blocks in enumerate(chain.boundary)]
    for row in rows:
        _remove_repeating(row, g, top)
    head = _solve_boundary(chain, rows)

    # The head grows until the boundary's longest jumps are no longer than the repeating ones.
    highest = max(top + len(r) - 1, *(level for row in rows for level in row))
    climb = _longest_climb(rows)
    owed = [_inflow(head, rows, level, size, climb) * times for level in range(top, highest + 1)]
    while len(owed) > len(r):
        head.append(owed.pop(0).mid())
        for k, block in enumerate(r):
            owed[k] += head[-1] * block
    return Censored(g, r, head, [block.mid() for block in owed])


def _row(blocks: Mapping[int, fmpq_mat], level: int) -> _Row:
    return {level + jump: arb_mat(block).mid() for jump, block in blocks.items()}


def _redirect(row: _Row, level: int, landings: _Row) -> None:
    """Send the jumps into `level` on to lower levels; the block stays, for the way back up."""
    if level in row:
        for target, chances in landings.items():
            rates = row[level] * chances
            row[target] = (row[target] + rates if target in row else rates).mid()


def _remove_repeating(row: _Row, g: list[arb_mat], lowest: int) -> None:
    for level in range(max(row, default=0), lowest - 1, -1):
        _redirect(row, level, {level - k: block for k, block in enumerate(g, 1)})


def _rates_below(row: _Row, level: int, size: int) -> arb_mat:
    return sum((row_sums(row[target]) for target in row if target < level), arb_mat(size, 1))


def _longest_climb(rows: list[_Row]) -> int:
    """Redirecting a jump only shortens it, so this stays a bound while levels are removed."""
    return max((max(row, default=level) - level for level, row in enumerate(rows)), default=0)


def _inflow(head: list[arb_mat], rows: list[_Row], level: int, size: int, climb: int) -> arb_mat:
    sources = range(max(0, level - climb), min(len(head), len(rows)))
    flows = (head[n] * rows[n][level] for n in sources if level in rows[n])
    return sum(flows, arb_mat(1, size))


def _recurrent_states(chain: LevelChain, rows: list[_Row]) -> set[tuple[int, int]]:
    moves: dict[tuple[int, int], list[tuple[int, int]]] = {
        (level, i): [] for level in range(len(rows)) for i in range(chain.phases(level))
    }
    for level, row in enumerate(rows):
        for target in row:
            if target < len(rows):
                for i, j in support(row[target]):
                    moves[level, i].append((target, j))
    classes = closed_classes({state: moves[state] for state in reachable(moves, chain.start)})
    if len(classes) > 1:
        raise Undefined(
            f"the chain can settle in {len(classes)} separate classes of states, "
            "so it has no single stationary law"
        )
    return classes[0]


def _solve_boundary(chain: LevelChain, rows: list[_Row]) -> list[arb_mat]:
    """The mean time in each boundary state between visits to the lowest recurrent one."""
    recurrent = _recurrent_states(chain, rows)
    base, anchor = min(recurrent)
    climb = _longest_climb(rows)
    times = {}
    for level in range(len(rows) - 1, base - 1, -1):
        row, size = rows[level], chain.phases(level)
        local, exits = arb_mat(row.get(level, arb_mat(size, size))), _rates_below(row, level, size)
        for i in range(size):
            # No recurrent state leads to a transient one, so an exit there only avoids 1/0.
            # One at the anchor only scales the measure.
            if (level, i) not in recurrent or (level, i) == (base, anchor):
                exits[i, 0] += 1
            if level == base:
                exits[i, 0] += local[i, anchor]
                local[i, anchor] = 0
        times[level] = occupation_times(local, exits)
        landings = {target: times[level] * row[target] for target in row if target < level}
        for lower in rows[max(base, level - climb) : level]:
            _redirect(lower, level, landings)

    head = [arb_mat(1, chain.phases(level)) for level in range(base)]
    head.append(arb_mat([times[base].tolist()[anchor]]))
    for level in range(base + 1, len(rows)):
        head.append((_inflow(head, rows, level, chain.phases(level), climb) * times[level]).mid())
    return head
