"""The three models with jumps to the diagonal, and the balance equations that their rates give.

Jobs arrive at rate lam, and at rate nu the second coordinate copies the first. The models differ
only in the rate at which a job leaves.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Eq, Expr, KroneckerDelta, S, exp, factorial

from symbolic.poisson_control.notation import INF, eq, i, j, lam, mu, nu, rho, uncapped, x, y


@dataclass(frozen=True, eq=False)
class Variant:
    """`service(Q, S)` is the rate of departures, and `served(x, y)` the mean of that rate times
    x^Q y^S over the states with a job."""

    name: str
    service: Callable[[Any, Any], Expr]
    served: Callable[[Any, Any], Expr]
    pi: Callable[..., Expr]
    gamma: Callable[..., Expr]
    P: Callable[..., Expr]

    def state_balance(self, jobs: Any, speed: Any) -> Eq:
        """The net flow into a state is 0. `jobs` is 0 or known to be positive."""
        here = self.pi(jobs, speed)
        net = self.service(jobs + 1, speed) * self.pi(jobs + 1, speed) - lam * here
        if jobs != 0:
            net += lam * self.pi(jobs - 1, speed) - self.service(jobs, speed) * here
        return eq(net + nu * (KroneckerDelta(jobs, speed) * self.gamma(speed) - here), 0)

    def weighted_balance(self) -> Eq:
        """Each kind of jump, at its rate, changes x^Q y^S by an amount; the mean change is 0."""
        arrivals = lam * (x - 1) * self.P(x, y)
        departures = (1 / x - 1) * self.served(x, y)
        copies = nu * (self.P(x * y, 1) - self.P(x, y))
        return eq(arrivals + departures + copies, 0)


CONTROLLED = Variant(
    "controlled queue",
    lambda jobs, speed: mu * speed,
    lambda x, y: mu * y * (INF.Py(x, y) - INF.Py(0, y)),
    INF.pi,
    INF.gamma,
    INF.P,
)

P1 = uncapped("observer_mm1_pgf", "P(<x>, <y>)", x, y)
pi1 = uncapped("observer_mm1_pmf", r"\pi_{<i>,<j>}", i, j)
MM1 = Variant(
    "observed M/M/1 queue",
    lambda jobs, speed: mu,
    lambda x, y: mu * (P1(x, y) - P1(0, y)),
    pi1,
    lambda jobs: (1 - rho) * rho**jobs,
    P1,
)

P_inf = uncapped("observer_mminf_pgf", "P(<x>, <y>)", x, y)
Px_inf = uncapped("observer_mminf_pgf_dx", "P_{x}(<x>, <y>)", x, y)
pi_inf = uncapped("observer_mminf_pmf", r"\pi_{<i>,<j>}", i, j)
MMINF = Variant(
    "observed infinite-server queue",
    lambda jobs, speed: mu * jobs,
    lambda x, y: mu * x * Px_inf(x, y),
    pi_inf,
    lambda jobs: exp(-rho) * rho**jobs / factorial(S(jobs)),
    P_inf,
)
