"""The model's parameters and quantities, and the paper's abbreviations, in the paper's letters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import Expr, Symbol, oo

from symbolic.algebra import cancel
from symbolic.paths import Path, eps
from symbolic.terms import Defined, Named, Root, Unknown, root, unfold, unknown

lam = Named("lam", r"\lambda", positive=True)
mu_l, mu_h = Named("mu_l", r"\mu_{L}", positive=True), Named("mu_h", r"\mu_{H}", positive=True)
p, alpha = Named("p", "p", positive=True), Named("alpha", r"\alpha", positive=True)
RATES = (lam, mu_l, mu_h, p)
PARAMETERS = (*RATES, alpha)

s, z = Symbol("s"), Symbol("z")
x, y = Symbol("x", positive=True), Symbol("y", positive=True)
n = Symbol("n", integer=True, positive=True)
policy, job_class, phase = Named("policy", r"\pi"), Named("job_class", "k"), Named("phase", "c")

alpha_l = Defined("alpha_l", r"\alpha_{L}", (1 - p) * alpha)
alpha_h = Defined("alpha_h", r"\alpha_{H}", p * alpha)
rho = Defined("rho", r"\rho", lam * (p / mu_l + (1 - p) / mu_h))
r_l, r_h = Defined("r_l", "r_{L}", 1 - lam / mu_l), Defined("r_h", "r_{H}", 1 - lam / mu_h)
gamma_l = Defined("gamma_l", r"\gamma_{L}", alpha_l / r_l)
gamma_h = Defined("gamma_h", r"\gamma_{H}", -alpha_h / r_h)
theta = Defined("theta", r"\theta", gamma_h - gamma_l)


def quantity(name: str, tex: str, *arguments: Symbol) -> Unknown:
    return unknown(name, tex, PARAMETERS, *arguments)


@dataclass(frozen=True, eq=False)
class Phase:
    """What belongs to one state of the environment, and to the jobs that arrive in it."""

    name: str
    mu: Expr
    alpha: Expr
    share: Expr
    r: Expr

    @property
    def other(self) -> Phase:
        return H if self is L else L

    def m(self, at: Expr) -> Expr:
        return self.mu + at

    def g(self, at: Expr) -> Expr:
        return self.mu - lam + at


L, H = PHASES = Phase("l", mu_l, alpha_l, p, r_l), Phase("h", mu_h, alpha_h, 1 - p, r_h)


def D(at: Expr) -> Expr:
    """The cubic of Theorem 5."""
    return alpha_l * H.g(at) * L.m(at) + alpha_h * L.g(at) * H.m(at) - at * L.g(at) * H.g(at)


def named_root(name: str, tex: str, polynomial: Expr, low: Any = 0, high: Any = oo) -> Root:
    """A root in the normal form that algebra returns it in, so that formulas can find it."""
    return cancel(unfold(root(name, tex, polynomial, z, low, high)))


xi = named_root("xi", r"\xi", D(z))
eta = named_root("eta", r"\eta", D(z), lam - mu_l, 0)
chi = named_root("chi", r"\chi", D(z), -oo, lam - mu_l)
#: What takes the place of xi when class H brings no work, as class L sees things under OPT.
zeta = named_root("zeta", r"\zeta", alpha_l * L.m(z) + alpha_h * L.g(z) - z * L.g(z))

LOAD, SCV = unknown("load", r"\rho", RATES), unknown("scv", "C^{2}", RATES)
acf = quantity("acf", r"\mathrm{cor}(X_{m}, X_{m + <n>})", n)
XI, CHI, ETA = (quantity(name, "\\" + name) for name in ("xi", "chi", "eta"))
idle = {c: quantity(f"idle_{c.name}", rf"\pi_{{{c.name.upper()}}}(0)") for c in PHASES}
EW = quantity("mean_work", r"\mathrm{E}[W]")
work = {
    c: quantity(f"mean_work_{c.name}", rf"\mathrm{{E}}[W_{{{c.name.upper()}}}]") for c in PHASES
}
lst = {
    c: quantity(f"work_lst_{c.name}", rf"\widetilde{{W}}_{{{c.name.upper()}}}(<s>)", s)
    for c in PHASES
}
mean_busy = quantity("mean_busy", r"\mathrm{E}[B_{<phase>}(<x>)]", phase, x)
job_busy = quantity("job_busy", r"\mathrm{E}[B^{<job_class>}_{<phase>}]", job_class, phase)
response = quantity("mean_response", r"\mathrm{E}[T^{<policy>}_{<job_class>}]", policy, job_class)
las_response = quantity(
    "las_response", r"\mathrm{E}[T^{\mathrm{las}}_{<job_class>}(<x>)]", job_class, x
)
K = unknown("slow_constant", "K^{<policy>}", RATES, policy)


def T(name: str, of: Phase | None = None) -> Unknown:
    """The mean response time under a policy, of one class or of all jobs."""
    return response(name, of.name if of else "all")


slower = Path("alpha -> 0", r"\alpha \to 0", {alpha: eps * alpha})
faster = Path("alpha -> oo", r"\alpha \to \infty", {alpha: lam / eps})

VALID = (mu_h < mu_l, p < 1)
STABLE = (*VALID, rho < 1)
OVERLOAD = (*STABLE, mu_h < lam)
UNDERLOAD = (*STABLE, mu_h > lam)
