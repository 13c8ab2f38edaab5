"""Remark 8: the second moment of the response time of class L under OPT."""

from __future__ import annotations

from functools import cache

from sympy import Add, Eq

from symbolic.correlated_sizes import limits
from symbolic.correlated_sizes.notation import (
    OVERLOAD,
    PHASES,
    L,
    lam,
    mu_l,
    quantity,
    slower,
)
from symbolic.correlated_sizes.policies import second_moment
from symbolic.correlated_sizes.workload import LITTLE
from symbolic.proof import Derivation

_square = {
    c: quantity(f"little_square_{c.name}", rf"\mathrm{{E}}[U_{{{c.name.upper()}}}^{{2}}]")
    for c in PHASES
}


@cache
def under_opt() -> Derivation:
    d = Derivation("The second moment of class L under OPT", OVERLOAD)
    d.use(limits.overloaded("opt"))
    mean, size = LITTLE.work, LITTLE.size
    arriving = 2 * lam * (size[L] * mean[L] + size[L] ** 2)
    cubes = (
        c.share
        * (lam * size[c] * (_square[c] + 2 * size[c] * mean[c] + 2 * size[c] ** 2) - _square[c])
        for c in PHASES
    )
    steady = d.cite(
        "the stationary equations of a Markov process",
        "With $U$ the work of class L, the means of $U^2$ on state L and of $U^3$ do not change.",
        Eq(arriving - 2 * mean[L] + L.alpha * (_square[L.other] - _square[L]), 0),
        Eq(Add(*cubes), 0),
    )
    d.solve("Solve for the second moments.", steady, list(_square.values()))
    d.cite(
        "PASTA",
        "The response time is the work found plus an independent size.",
        Eq(second_moment("opt", "l"), _square[L] + 2 * mean[L] / mu_l + 2 / mu_l**2),
    )
    d.limit(
        "It tends to that of an M/M/1 queue.",
        second_moment("opt", "l"),
        slower,
        2 / (mu_l - lam) ** 2,
    )
    return d
