"""Remark 8: second moments of the response time of class L."""

from __future__ import annotations

from functools import cache

from sympy import Add, Dummy, Eq, Expr, exp

from symbolic.correlated_sizes import busy, limits
from symbolic.correlated_sizes.notation import (
    OVERLOAD,
    PHASES,
    L,
    Phase,
    alpha,
    lam,
    mu_l,
    quantity,
    slower,
    x,
    xi,
    y,
    z,
)
from symbolic.correlated_sizes.policies import second_moment
from symbolic.correlated_sizes.roots import OVER, alpha_at, certify, solved
from symbolic.correlated_sizes.workload import LITTLE
from symbolic.proof import Derivation
from symbolic.terms import substitute, unfold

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


def _busy_square() -> dict[Phase, Expr]:
    """E[B_c(x)^2] = a x^2 + b_c x + k_c (1 - exp(-xi x)) + j_c x exp(-xi x), by matching terms."""
    slope, height = busy.coefficients()
    a = Dummy("a")
    b, k, j = ({c: Dummy() for c in PHASES} for _ in range(3))

    def decaying(v: dict[Phase, Expr], c: Phase) -> Expr:
        return v[c] * xi * c.g(xi) / c.m(xi) + c.alpha * (v[c.other] - v[c])

    equations = [Eq(decaying(j, L), 0)]
    for c in PHASES:
        equations += [
            Eq(c.alpha * (b[c.other] - b[c]) - 2 * a * c.r, -2 * slope),
            Eq(c.alpha * (k[c.other] - k[c]) - b[c] * c.r + 2 * lam * a / c.mu**2, -2 * height[c]),
            Eq(j[c] * (lam * c.mu / c.m(xi) ** 2 - 1) - decaying(k, c), 2 * height[c]),
        ]
    in_xi = [unfold(e).xreplace({xi: z, alpha: alpha_at(z)}) for e in equations]
    found = solved(in_xi, [a, *b.values(), *k.values(), *j.values()])
    found = {term: value.xreplace({z: xi}) for term, value in found.items()}
    decay = exp(-xi * x)
    return {
        c: (a * x**2 + b[c] * x + k[c] * (1 - decay) + j[c] * x * decay).xreplace(found)
        for c in PHASES
    }


@cache
def under_plcfs() -> Derivation:
    d = Derivation("The second moment of class L under P-LCFS", OVERLOAD)
    d.use(busy.exact_mean())
    certify(d, OVER, "The root rises with $\\alpha$.", alpha_at(z).diff(z).xreplace({z: xi}) > 0)
    square = _busy_square()
    falls = [
        d.identity(
            "This falls at twice the mean busy period.",
            busy.drift(d, square, c),
            -2 * busy.from_work(c),
        )
        for c in PHASES
    ]
    mean = busy.over_sizes(d, "Average over the job's size.", substitute(square[L], {x: y}), mu_l)
    moment = second_moment("plcfs", "l")
    d.cite(
        "Dynkin's formula",
        "It is 0 at $x = 0$ and grows like $x^2$, so it is the second moment of the busy period.",
        Eq(moment, mean),
        since=falls,
    )
    limit = d.limit("The rare long busy periods dominate.", alpha * moment, slower)
    certify(d, OVER, "The limit is not 0.", limit.value > 0)
    return d
