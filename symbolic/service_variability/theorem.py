"""Theorem 1 for any number of states, row by row, and the moments that follow from it."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Matrix, S, eye, sqrt

from symbolic.proof import Derivation
from symbolic.service_variability.notation import (
    COLUMN,
    ENTRY,
    ROW,
    STRIP,
    State,
    cycle_imaginary_part,
    delta,
    exponential_moment,
    i,
    inverse,
    inverse_squared,
    j,
    k,
    least_sigma,
    least_z,
    moment_transform,
    onward,
    rate,
    row_derivative,
    s,
    slope,
    sojourn,
    states,
    stay,
    switch,
    transform,
    u,
    v,
    z,
)
from symbolic.service_variability.sojourns import FIRST_SOJOURN, first_sojourn
from symbolic.terms import substitute

ONE_LINE = Eq(transform, inverse * COLUMN.finish())
_pivot = ROW.z - ROW.q + v
_finish_slope = COLUMN.finish().diff(v).subs(v, 0)
SLOPE = Eq(slope, inverse(i, j, 0, s) * _finish_slope - inverse_squared * COLUMN.finish(0))


def _admissible(d: Derivation, state: State) -> None:
    d.cite(
        "the ranges of the parameters",
        "These hold in every state.",
        state.mu > 0,
        state.sigma >= 0,
        state.sigma >= least_sigma,
        state.q <= 0,
    )
    d.cite(
        "a minimum of finitely many numbers",
        "The least of the positive rates $z_l$ is positive, and none is below it.",
        least_z > 0,
        state.z >= least_z,
        since=[state.z > 0],
    )


def _converges(d: Derivation, state: State) -> None:
    _admissible(d, state)
    d.sign("The strip lies right of $-z$ and left of $z$.", state.z + v > 0, state.z - v > 0)
    drop = state.mu + state.R - v * state.sigma**2
    d.sign(
        "So the transform of the negative times converges too.",
        drop > 0,
        form=2 * state.mu + state.sigma**2 * (state.z - v),
    )
    d.sign("The diagonal is positive.", state.z - state.q + v > 0)


@cache
def one_row() -> Derivation:
    d = Derivation("One row of the renewal equation", [*ENTRY, *STRIP])
    _converges(d, ROW)
    d.use(first_sojourn(), ROW.place, taking=FIRST_SOJOURN.args)
    d.cite(
        "the strong Markov property",
        "Either the state never changes, or the job starts afresh in some state $l$ after the "
        "first sojourn. Work and time then add, so their transforms multiply.",
        Eq(switch, substitute(sojourn, ROW.place) * onward),
        Eq(transform, delta * substitute(stay, ROW.place) + switch),
        label="15",
    )
    d.identity("Put in the first sojourn.", switch, onward / _pivot, label="21")
    d.identity(
        "Clear the denominator.", _pivot * transform - onward, delta * ROW.finish(), label="22"
    )
    return d


@cache
def all_rows() -> Derivation:
    d = Derivation("The double transform", [*ENTRY, *STRIP])
    row = Eq(_pivot * transform - onward, delta * ROW.finish())
    d.use(one_row(), taking=[row, ROW.z + v > 0])
    _converges(d, COLUMN)
    dominant = d.sign(
        "The rates out of state $i$ add up to $-q_{ii}$, which the diagonal exceeds.",
        _pivot > -ROW.q,
        form=ROW.z + v,
    )
    d.cite(
        "the Neumann series of a diagonally dominant system",
        "Both premises hold in every row $i$. So the sum over the number of changes converges, and "
        "is the system's only solution.",
        ONE_LINE,
        since=[row, dominant],
        label="8",
    )
    return d


@cache
def first_derivative() -> Derivation:
    d = Derivation("The derivative of the double transform at 0", ENTRY)
    _admissible(d, COLUMN)
    d.use(all_rows(), {v: 0}, taking=[ONE_LINE])
    d.cite(
        "the derivative of an inverse",
        "The strip surrounds 0. Use the product rule, with minus the square for the inverse.",
        SLOPE,
        since=[least_z > 0],
    )
    return d


@cache
def moments() -> Derivation:
    d = Derivation("Moments of any order", ROW.exists)
    _admissible(d, ROW)
    d.use(all_rows(), {v: 0, j: i}, taking=[ONE_LINE])
    d.cite(
        "moments from a two-sided transform",
        "The transform is finite on a strip around 0, so its derivatives there are the moments. "
        "Summing over the end state leaves the law of $X(w)$.",
        Eq(moment_transform, S.NegativeOne**k * row_derivative),
        since=[least_z > 0],
        label="23",
    )
    d.cite(
        "the law of total probability",
        "The density of exponential work is $s$ times the kernel of the transform.",
        Eq(exponential_moment, s * moment_transform),
        label="5",
    )
    d.identity("Combine the two.", exponential_moment, (-1) ** k * s * row_derivative, label="24")
    return d


@cache
def mean_and_slope() -> Derivation:
    d = Derivation("The mean beside one entry's derivative", ENTRY)
    d.use(first_derivative(), taking=[SLOPE])
    d.use(moments(), {k: 1}, taking=[Eq(moment_transform, (-1) ** k * row_derivative)])
    return d


@cache
def two_states() -> Derivation:
    d = Derivation("A column of the transform for two states", [*ENTRY, *STRIP, Eq(states, 2)])
    for row in (i, 3 - i):
        d.use(all_rows(), {i: row}, taking=[ONE_LINE])
    return d


@cache
def cycle() -> Derivation:
    d = Derivation("Eigenvalues for three like states in a cycle")
    matrix = (z + rate) * eye(3) - rate * Matrix([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    real, imaginary = 3 * rate / 2, sqrt(3) * rate / 2
    characteristic = (matrix - (z + u) * eye(3)).det()
    factored = d.identity(
        "The characteristic polynomial at $z + u$ has a factor without real roots.",
        characteristic,
        -u * ((u - real) ** 2 + imaginary**2),
    )
    d.cite(
        "the characteristic polynomial",
        r"So the eigenvalues are $z$ and $z + q (3 \pm i \sqrt{3})/2$.",
        Eq(cycle_imaginary_part, imaginary),
        since=[factored],
    )
    return d
