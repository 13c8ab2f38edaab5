"""The whole stationary law for a small maximum speed: R, and the levels below it solved for."""

from __future__ import annotations

from functools import cache
from typing import Any

from sympy import Add, Eq, Expr, Matrix, Ne, S, diag

from symbolic.algebra import factor, solve_linear
from symbolic.poisson_control import matrices
from symbolic.poisson_control.notation import (
    ONE,
    SQUARE,
    Stationary,
    beta,
    eq,
    i,
    j,
    lam,
    mu,
    n,
    nu,
    rho,
    s,
    x,
    y,
)
from symbolic.proof import Derivation
from symbolic.terms import substitute, unfold


class Solution:
    """Each quantity for the maximum speed `top`, in terms of the levels below `top`."""

    def __init__(self, top: int) -> None:
        self.top, self.terms, self.speeds = top, Stationary(top), range(top + 1)
        self.unknowns = [self.terms.pi(level, m) for level in range(top) for m in self.speeds]
        falls = [S.Zero, *(substitute(beta, {j: m}) for m in range(1, top))]
        diagonal = [lam / (lam + nu), *(lam * falls[m] / (m * mu) for m in range(1, top))]
        self.R = diag(*diagonal, lam / (top * mu))
        self.R[:top, top] = Matrix([lam * (1 - fall) / (top * mu) for fall in falls])

    def level(self, jobs: int) -> Matrix:
        if jobs < self.top:
            return Matrix([[self.terms.pi(jobs, m) for m in self.speeds]])
        return self.level(jobs - 1) * self.R

    def resolvent(self, at: Any) -> Matrix:
        """Equation (34)."""
        inverse = diag(*(1 / (1 - self.R[m, m] * at) for m in self.speeds))
        for m in self.speeds[:-1]:
            inverse[m, -1] = self.R[m, -1] * at * inverse[m, m] * inverse[-1, -1]
        return inverse

    def by_speed(self, at: Any) -> Matrix:
        """The generating function of the queue at each speed, as in (33)."""
        last = self.top - 1
        tail = self.level(last) * self.resolvent(at) * at**last
        return sum((self.level(jobs) * at**jobs for jobs in range(last)), tail)

    def balance(self, jobs: int, speed: int) -> Eq:
        """The net flow into a state below level `top` is 0."""
        here = self.level(jobs)[speed]
        net = speed * mu * self.level(jobs + 1)[speed] - (lam + nu) * here
        if jobs:
            net += lam * self.level(jobs - 1)[speed] - speed * mu * here
        return eq(net + (nu * sum(self.level(jobs)) if speed == jobs else 0), 0)

    def equations(self) -> list[Eq]:
        """Balance in every state but (0, 0), where it follows from the rest, and total mass 1."""
        states = [(jobs, m) for jobs in range(self.top) for m in self.speeds][1:]
        return [*(self.balance(*state) for state in states), eq(sum(self.by_speed(1)), 1)]

    def sums(self) -> dict[Expr, Expr]:
        """The quantities that are sums over all levels."""
        terms, law, at_x = self.terms, self.by_speed(1), self.by_speed(x)
        mean = Add(*at_x).diff(x).subs(x, 1)
        return {
            **{terms.sigma(m): law[m] for m in self.speeds},
            terms.ES: Add(*(m * law[m] for m in self.speeds)),
            terms.ES2: Add(*(m * m * law[m] for m in self.speeds)),
            terms.EQ: mean,
            terms.ET: mean / lam,
            terms.P: Add(*(at_x[m] * y**m for m in self.speeds)),
        }

    def mass(self, jobs: Expr, speed: int) -> Expr:
        """P(Q = jobs, S = speed) for jobs >= top - 1, by (30) and (32)."""
        start, steps, R = self.level(self.top - 1), jobs - self.top + 1, self.R
        total = start[speed] * R[speed, speed] ** steps
        for m in self.speeds[:-1] if speed == self.top else ():
            gap = R[-1, -1] ** steps - R[m, m] ** steps
            total += start[m] * R[m, -1] * gap / (R[-1, -1] - R[m, m])
        return total


solution = cache(Solution)


@cache
def boundary_masses(top: int) -> dict[Expr, Expr]:
    law = solution(top)
    return dict(zip(law.unknowns, solve_linear(law.equations(), law.unknowns)[0], strict=True))


@cache
def closed_form(top: int, term: Expr) -> Expr:
    """A boundary probability or one of the `sums`, in the parameters and the kernel's zeros."""
    return factor(solution(top).sums().get(term, term).xreplace(boundary_masses(top)))


@cache
def rate_matrix(top: int) -> Derivation:
    d = Derivation(f"The matrix R for maximum speed {top}", [rho < top])
    d.use(matrices.first_row(), {s: top})
    for m in range(1, top):
        d.use(matrices.middle_row(), {s: top, j: m})
    for row in range(top + 1):
        for column in (column for column in range(top) if column != row):
            d.use(matrices.zeros(), {s: top, i: row, j: column})
    return d


def _solve(d: Derivation, top: int) -> None:
    law = solution(top)
    d.use(rate_matrix(top))
    equations = d.cite(
        "the matrix-geometric theorem",
        "The low levels are in balance, the rest follow by (30), and all masses add up to 1.",
        *law.equations(),
        since=[eq(law.terms.R(a, c), law.R[a, c]) for a in law.speeds for c in law.speeds],
    )
    d.solve("Solve for the low levels.", equations, law.unknowns)


@cache
def stationary_law(top: int) -> Derivation:
    d = Derivation(f"The stationary law for maximum speed {top}", [rho < top])
    _solve(d, top)
    sums = {term: value for term, value in solution(top).sums().items() if not term.has(x)}
    d.cite(
        "the geometric series of a matrix; Little's law",
        "Sum over the levels with the resolvent (34).",
        *(eq(term, value) for term, value in sums.items()),
    )
    for term in sums:
        d.identity("Insert the low levels.", term, closed_form(top, term))
    return d


@cache
def generating_function(top: int) -> Derivation:
    d = Derivation(f"The generating function for maximum speed {top}", [rho < top, *SQUARE])
    d.use(stationary_law(top))
    term = solution(top).terms.P
    d.cite(
        "the geometric series of a matrix",
        "Sum over the levels with the resolvent (34).",
        eq(term, solution(top).sums()[term]),
    )
    d.identity("Insert the low levels.", term, closed_form(top, term), label="46" * (top == 1))
    return d


def _level_by_level(d: Derivation) -> None:
    d.use(stationary_law(1))
    pi = ONE.pi
    d.cite(
        "global balance",
        "At speed 0 only arrivals lead to a state with jobs. Between two levels, as many jobs "
        "leave as arrive.",
        eq(pi(n + 1, 0), lam * pi(n, 0) / (lam + nu)),
        eq(pi(n + 1, 1), lam * (pi(n, 0) + pi(n, 1)) / mu),
    )


@cache
def resonant_levels() -> Derivation:
    d = Derivation("Every level when the two eigenvalues meet", [rho < 1, eq(nu, mu - lam)])
    _level_by_level(d)
    pi = ONE.pi
    d.induction("Speed 0 is geometric.", eq(pi(n, 0), pi(0, 0) * rho**n), n)
    level = eq(pi(n, 1), (pi(0, 1) + n * pi(0, 0)) * rho**n)
    d.induction("It feeds speed 1 at that speed's own ratio, so each level adds alike.", level, n)
    for jobs in (1, 2):
        d.instance(f"Take level {jobs}.", level, {n: jobs})
    return d


@cache
def one_speed_levels() -> Derivation:
    d = Derivation("Every level for maximum speed 1", [rho < 1, Ne(lam + nu, mu)])
    _level_by_level(d)
    pi = ONE.pi
    for speed, label in enumerate(["39", "40"]):
        level = eq(pi(n, speed), unfold(solution(1).mass(n, speed)))
        d.induction("The matrix-geometric form passes from level to level.", level, n, label=label)
    for speed in range(2):
        d.use(matrices.diagonal_powers(), {s: 1, j: speed})
    d.use(matrices.powers(), {s: 1, j: 0})
    d.use(matrices.zeros_of_powers(), {s: 1, i: 1, j: 0})
    return d
