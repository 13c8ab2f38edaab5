"""The paper's symbols, and its quantities as terms. Q counts jobs and S is the speed."""

from __future__ import annotations

from typing import Any

from sympy import Eq, Expr, Lt, Symbol, oo

from symbolic.paths import Path, eps
from symbolic.terms import Coordinate, Defined, Named, Unknown, root, unknown

lam = Named("lam", r"\lambda", positive=True)
mu = Named("mu", r"\mu", positive=True)
nu = Named("nu", r"\nu", positive=True)
s = Named("s_max", r"\bar{s}", integer=True, positive=True)
i, j, k, n, order = (Symbol(x, integer=True, nonnegative=True) for x in [*"ijkn", "order"])
x, y, z = (Symbol(name, real=True) for name in "xyz")

rho = Defined("rho", r"\rho", lam / mu)
FINITE = (Lt(s, oo, evaluate=False), rho < s)
#: Identities between power series are stated here; they extend to wherever the series converge.
SQUARE = (x > 0, x <= 1, y >= 0, y <= 1)

SLOW = Path("nu -> 0", r"\nu \to 0", {nu: nu * eps})
FAST = Path("nu -> oo", r"\nu \to \infty", {nu: nu / eps})

KERNEL = lam * z**2 - (lam + nu + j * mu) * z + j * mu
beta = root("beta", r"\beta_{<j>}", KERNEL, z, 0, 1, j)
beta_tilde = Coordinate("beta_tilde", r"\tilde{\beta}_{j}", lam * beta / (j * mu))
x1 = root("x_1", "x_{1}", KERNEL.subs(j, 1), z, 0, 1)


def eq(left: Any, right: Any) -> Eq:
    """left == right, kept as written."""
    return Eq(left, right, evaluate=False)


def quantity(name: str, tex: str, *arguments: Symbol) -> Unknown:
    """A quantity of the controlled queue."""
    return unknown(name, tex, [lam, mu, nu, s], *arguments)


def uncapped(name: str, tex: str, *arguments: Symbol) -> Unknown:
    """A quantity that has nothing to do with a maximum speed."""
    return unknown(name, tex, [lam, mu, nu], *arguments)


def slow(name: str, tex: str, *arguments: Symbol) -> Unknown:
    """A quantity of the limit nu -> 0."""
    return unknown(name, tex, [lam, mu, s], *arguments)


class Stationary:
    """The stationary quantities at one maximum speed: a symbol, a number or infinity."""

    def __init__(self, top: Any) -> None:
        def term(name: str, tex: str, *arguments: Symbol) -> Unknown:
            return quantity(name, tex, *arguments).at(s_max=top)

        self.EQ = term("mean_jobs", r"\mathrm{E}^{[<s_max>]}[Q]")
        self.ES = term("mean_speed", r"\mathrm{E}^{[<s_max>]}[S]")
        self.ES2 = term("speed_second_moment", r"\mathrm{E}^{[<s_max>]}[S^2]")
        self.ET = term("mean_sojourn", r"\mathrm{E}^{[<s_max>]}[T]")
        self.pi = term("joint_pmf", r"\pi^{[<s_max>]}_{<i>,<j>}", i, j)
        self.sigma = term("speed_pmf", r"\sigma^{[<s_max>]}_{<j>}", j)
        self.gamma = term("pmf", r"\gamma^{[<s_max>]}_{<n>}", n)
        self.P = term("pgf", "P^{[<s_max>]}(<x>, <y>)", x, y)
        self.Py = term("pgf_dy", "P^{[<s_max>]}_{y}(<x>, <y>)", x, y)
        self.Px = term("pgf_dx", "P^{[<s_max>]}_{x}(<x>, <y>)", x, y)
        self.lag = term("mean_lag", r"\Delta^{[<s_max>]}")
        self.p = term("conditional_pmf", "p^{[<s_max>]}_{<j>}(<n>)", j, n)
        self.f = term("conditional_pgf", "f^{[<s_max>]}_{<j>}(<z>)", j, z)
        self.mean = term("conditional_mean", r"\mathrm{E}^{[<s_max>]}[Q \mid S = <j>]", j)
        self.b = term("beta", r"\mathrm{P}^{[<s_max>]}(B_{<j>} < T_{\nu})", j)
        self.speed_at = term("speed_at_level", r"\mathrm{E}^{[<s_max>]}[S; Q = <n>]", n)
        self.busy = term("busy_speed", r"\mathrm{E}^{[<s_max>]}[S; Q > 0]")
        self.scaled = term("scaled_pgf", r"\hat{P}^{[<s_max>]}_{\nu,\nu}(<x>, <y>)", x, y)
        self.fluid = term("fluid_pgf", r"\hat{P}^{[<s_max>]}_{\nu}(<x>, <y>)", x, y)
        self.R = term("rate_entry", "R_{<i>,<j>}", i, j)
        self.Rn = term("rate_power_entry", "(R^{<n>})_{<i>,<j>}", i, j, n)
        self.N = term("sojourn_entry", "N_{<i>,<j>}", i, j)
        self.U = term("resolvent_entry", "(I - R <x>)^{-1}_{<i>,<j>}", i, j, x)


ANY, INF, ONE, TWO = (Stationary(top) for top in (s, oo, 1, 2))

# An M/M/1 queue with service rate j*mu, started with j jobs and seen after an Exp(nu) time.
period_pmf = uncapped("period_pmf", r"\hat{p}_{<j>}(<n>)", j, n)
period_pgf = uncapped("period_pgf", r"\hat{f}_{<j>}(<z>)", j, z)
period_mean = uncapped("period_mean", r"\hat{m}_{<j>}", j)


def geometric(term: Expr, ratio: Expr) -> Expr:
    """An antidifference of a geometric sequence."""
    return term / (ratio - 1)
