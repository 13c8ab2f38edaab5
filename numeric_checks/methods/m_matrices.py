"""Inverses of M-matrices in which every entry, however small, keeps its digits.

Elimination without pivoting adds only non-negative terms off the diagonal, so a zero in the
result is a true zero. All matrices are midpoints at flint's working precision.
"""

from __future__ import annotations

from collections.abc import Iterable

from flint import arb, arb_mat


def occupation_times(rates: arb_mat, exits: arb_mat) -> arb_mat:
    """Mean time spent in each state, from each state, before leaving at the rates `exits`.

    The diagonal of `rates` is ignored: each pivot is a sum of rates out, never a difference
    (Grassmann, Taksar and Heyman, Regenerative analysis and steady state distributions for
    Markov chains, 1985).
    """
    return _eliminate(rates, exits)


def geometric_sum(ratio: arb_mat) -> arb_mat:
    """I + R + R^2 + ..., or ZeroDivisionError if it diverges at this precision.

    The digits lost are about those of the largest diagonal entry of the result.
    """
    return _eliminate(ratio, None)


def row_sums(matrix: arb_mat) -> arb_mat:
    """The sums of the rows, as a column."""
    return matrix * arb_mat(matrix.ncols(), 1, [1] * matrix.ncols())


def identity(size: int) -> arb_mat:
    return arb_mat([[int(i == j) for j in range(size)] for i in range(size)])


def support(matrix: arb_mat) -> list[tuple[int, int]]:
    """The positions of the entries that are not zero."""
    width = matrix.ncols()
    return [divmod(k, width) for k, x in enumerate(matrix.entries()) if not x.is_zero()]


def split(matrix: arb_mat, width: int) -> list[arb_mat]:
    """A row of blocks, cut into blocks of the given width."""
    rows = matrix.tolist()
    return [arb_mat([row[k : k + width] for row in rows]) for k in range(0, matrix.ncols(), width)]


def side_by_side(blocks: Iterable[arb_mat]) -> list[list[arb]]:
    """The rows of a row of blocks."""
    parts = zip(*(block.tolist() for block in blocks), strict=True)
    return [[x for part in row for x in part] for row in parts]


def _eliminate(matrix: arb_mat, exits: arb_mat | None) -> arb_mat:
    """Invert by halves: the first half alone, then the second with the first censored out."""
    size = matrix.nrows()
    if size == 0:
        return matrix
    if size == 1:
        pivot = (1 - matrix[0, 0] if exits is None else exits[0, 0]).mid()
        if not pivot > 0:
            raise ZeroDivisionError("the matrix is singular at this precision")
        return arb_mat([[(1 / pivot).mid()]])
    half, rows = size // 2, matrix.tolist()
    (a, b), (c, d) = (
        (arb_mat([row[:half] for row in part]), arb_mat([row[half:] for row in part]))
        for part in (rows[:half], rows[half:])
    )
    if exits is None:
        first = _eliminate(a, None)
        back = c * first
        second = _eliminate(d + back * b, None)
    else:
        out = exits.tolist()
        first = _eliminate(a, arb_mat(out[:half]) + row_sums(b))
        back = c * first
        second = _eliminate(d + back * b, arb_mat(out[half:]) + back * arb_mat(out[:half]))
    across = first * b * second
    top = side_by_side([first + across * back, across])
    return arb_mat(top + side_by_side([second * back, second])).mid()
