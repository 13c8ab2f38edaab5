"""Section 5: the matrix R and the generating function when speed j serves at rate mu*j^power."""

from __future__ import annotations

from typing import Any

from sympy import Expr, Sum, sqrt

from symbolic.poisson_control.notation import i, j, lam, mu, n, nu, s, x, y
from symbolic.terms import Named, unknown

power = Named("power", "p", integer=True, positive=True)
_PARAMETERS = [lam, mu, nu, s, power]
mean_jobs = unknown("power_mean_jobs", r"\mathrm{E}[Q]", _PARAMETERS)
continuous = unknown(
    "power_continuous_mean_jobs", r"\mathrm{E}[Q]_{\nu = \infty}", [lam, mu, s, power]
)
pi = unknown("power_joint_pmf", r"\pi_{<i>,<j>}", _PARAMETERS, i, j)
P = unknown("power_pgf", "P(<x>, <y>)", _PARAMETERS, x, y)


def generating_function(rate: Any, masses: Any) -> Expr:
    """Equations (31), (33) and (34) with `rate(j)` for j*mu, and `masses(i, j)` at low levels."""
    total = lam + rate(j) + nu
    stays = 2 * lam / (total + sqrt(total**2 - 4 * lam * rate(j)))
    jumps, top = (lam - rate(j) * stays) / rate(s), lam / rate(s)
    row = (y**j + jumps * x * y**s / (1 - top * x)) / (1 - stays * x)
    tail = Sum(masses(s - 1, j) * row, (j, 0, s - 1)) + masses(s - 1, s) * y**s / (1 - top * x)
    return Sum(masses(n, j) * x**n * y**j, (j, 0, s), (n, 0, s - 2)) + x ** (s - 1) * tail
