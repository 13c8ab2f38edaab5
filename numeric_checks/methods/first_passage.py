"""The matrix G: the phase in which a chain with negative drift first comes below its level.

Both iterations climb to G from below and converge quadratically. Since G is stochastic, the mass
that a row still lacks bounds the error of each of its entries. That, and never the size of a
step, is what stops them.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

from flint import arb, arb_mat, ctx, fmpq_mat
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.m_matrices import identity, occupation_times, row_sums, split, support
from numeric_checks.methods.precision import working_digits

_NEWTON_GUARD_DIGITS = [40 * 3**k for k in range(7)]


def first_passage(blocks: Mapping[int, fmpq_mat]) -> list[arb_mat]:
    """G_1, G_2, ...: the chance that the first state below a level is k levels down, by phase.

    `blocks[k]` holds the rates of a jump by k levels. ZeroDivisionError means that the working
    precision cannot tell the drift from zero.
    """
    size = next(iter(blocks.values())).nrows()
    down, up = -min(blocks), max(1, *blocks)
    # A step of Newton's method costs (size*down)**6, one of reduction about 8*(size*up)**3.
    if up > 2 * down and size * down**2 <= 2 * up:
        g = _newton(_group_levels(blocks, down))
    else:
        grouped = _group_levels(blocks, max(up, down))
        g = _logarithmic_reduction(*(arb_mat(block).mid() for block in grouped))
    return split(arb_mat(g.tolist()[:size]), size)[::-1][:down]


def _group_levels(blocks: Mapping[int, fmpq_mat], count: int) -> list[fmpq_mat]:
    """The blocks for jumps of -1, 0, 1, ... when `count` levels are taken as one."""
    size = next(iter(blocks.values())).nrows()
    highest = max(1, -(-max(blocks) // count))
    grouped = [fmpq_mat(size * count, size * count) for _ in range(highest + 2)]
    for (jump, block), source in product(blocks.items(), range(count)):
        group, target = divmod(source + jump, count)
        for i, j in product(range(size), repeat=2):
            grouped[group + 1][source * size + i, target * size + j] = block[i, j]
    return grouped


def _logarithmic_reduction(down: arb_mat, local: arb_mat, up: arb_mat) -> arb_mat:
    """Latouche and Ramaswami, A logarithmic reduction algorithm for quasi-birth-death processes.

    Each round watches the chain at every other level only. Nothing is subtracted.
    """
    size = down.nrows()
    g, climbed = arb_mat(size, size), identity(size)
    tolerance = arb(2) ** -ctx.prec
    for _ in range(ctx.prec):
        times = occupation_times(local, row_sums(down + up))
        down, up = (times * down).mid(), (times * up).mid()
        known = support(g)
        g, climbed = (g + climbed * down).mid(), (climbed * up).mid()
        lacking = row_sums(climbed).entries()
        # If higher paths bring no new entry to G, no path does.
        if (
            known == support(g)
            and all(mass < tolerance for mass in lacking)
            and all(lacking[i] < tolerance * g[i, j] for i, j in known)
        ):
            return g
        down, local, up = down * down, down * up + up * down, up * up
    raise ZeroDivisionError("the drift is zero at this precision")


def _newton(blocks: list[fmpq_mat]) -> arb_mat:
    """Solve A_0 + A_1 G + A_2 G^2 + ... = 0 for long jumps up, where grouping levels is dear.

    Latouche, Newton's iteration for non-linear equations in Markov chains. The residual is a
    difference, so guard digits are added until rounding is seen to be harmless.
    """
    tolerance = arb(2) ** -ctx.prec
    unknowns = _support_of_g([arb_mat(block) for block in blocks])
    for guard in _NEWTON_GUARD_DIGITS:
        with working_digits(mp.dps + guard):
            g = _newton_from_zero([arb_mat(block).mid() for block in blocks], unknowns, tolerance)
        if g is not None:
            return g
    raise OutOfReach("the rates are too far apart for Newton's method")


def _support_of_g(blocks: list[arb_mat]) -> list[tuple[int, int]]:
    """The entries of G that some path contributes to; the others stay exactly zero."""
    size = blocks[0].nrows()
    g = arb_mat(size, size)
    while (found := support(_horner(blocks, g)[0])) != support(g):
        for entry in found:
            g[entry] = 1
    return found


def _newton_from_zero(
    blocks: list[arb_mat], unknowns: list[tuple[int, int]], tolerance: arb
) -> arb_mat | None:
    size = blocks[0].nrows()
    outflow = row_sums(sum(blocks[1:], blocks[0])).entries()
    for i in range(size):
        blocks[1][i, i] = -outflow[i]
    rounding = 16 * len(blocks) * size * arb(2) ** -ctx.prec
    g = arb_mat(size, size)
    for _ in range(ctx.prec):
        residual, *partial_sums = _horner(blocks, g)
        # The second column carries the rounding error of the residual through the same solve.
        sides = arb_mat([[-residual[i, j], -rounding * outflow[i] * g[i, j]] for i, j in unknowns])
        try:
            solved = _jacobian(partial_sums, g, unknowns).solve(sides, algorithm="approx").tolist()
        except ZeroDivisionError:
            return None
        for entry, (step, _noise) in zip(unknowns, solved, strict=True):
            g[entry] = (g[entry] + step).mid()
        mass = row_sums(g).entries()
        if all(
            abs(1 - mass[i]) + abs(noise) < tolerance * g[i, j]
            for (i, j), (_step, noise) in zip(unknowns, solved, strict=True)
        ):
            return g
        if all(abs(step) <= abs(noise) for step, noise in solved):
            return None
    return None


def _horner(blocks: list[arb_mat], g: arb_mat) -> list[arb_mat]:
    """The sums A_k + A_(k+1) G + A_(k+2) G^2 + ... for k = 0, 1, ..."""
    sums = [blocks[-1]]
    for block in reversed(blocks[:-1]):
        sums.append((block + sums[-1] * g).mid())
    return sums[::-1]


def _jacobian(sums: list[arb_mat], g: arb_mat, unknowns: list[tuple[int, int]]) -> arb_mat:
    """The matrix of the map H -> sums[0] H + sums[1] H G + sums[2] H G^2 + ..."""
    size = g.nrows()
    powers = [identity(size)]
    for _ in sums[1:]:
        powers.append((powers[-1] * g).mid())
    left, right = (arb_mat([block.entries() for block in side]) for side in (sums, powers))
    both = left.transpose() * right
    return arb_mat([[both[a * size + c, d * size + b] for c, d in unknowns] for a, b in unknowns])
