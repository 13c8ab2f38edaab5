"""The paper's symbols and the model's quantities.

A rate may be a formula in t. Only under the hypothesis `CONSTANT` do `lam` and `mu` stand for
numbers; elsewhere they just name the rates that a quantity depends on.
"""

from __future__ import annotations

from sympy import Eq, Symbol, log

from symbolic.paths import Path, eps
from symbolic.terms import Coordinate, Defined, Named, Unknown, unknown

lam, mu = Named("lam", r"\lambda", real=True), Named("mu", r"\mu", real=True)
q0 = Named("q0", "q_0", nonnegative=True)
x, y, s, t = (Symbol(name, nonnegative=True) for name in "xyst")
n, case = (Symbol(name, integer=True, nonnegative=True) for name in ("n", "case"))
eta = Named("eta", r"\eta", integer=True, positive=True)

drift = Coordinate("d", "d", lam - mu, real=True)
rho = Defined("rho", r"\rho", lam / mu)


def quantity(name: str, tex: str, *arguments: Symbol) -> Unknown:
    return unknown(name, tex, (lam, mu, q0), *arguments)


def of_rates(name: str, tex: str, *arguments: Symbol) -> Unknown:
    return unknown(name, tex, (lam, mu), *arguments)


varying = of_rates("rates_vary", r"\mathbf{1}\{\text{the rates vary}\}")
CONSTANT = Eq(varying, 0)

# The rates
lam_t, mu_t = of_rates("lam_at", r"\lambda(<t>)", t), of_rates("mu_at", r"\mu(<t>)", t)
rho_slope = of_rates("rho_slope", r"\rho'(<t>)", t)
rho_star = of_rates("rho_star", r"\rho^{\ast}(<t>)", t)
arrivals, services = of_rates("arrivals", r"\Lambda(<t>)", t), of_rates("services", "M(<t>)", t)
X, A = arrivals - services, arrivals + services
lowest = of_rates("lowest_net_input", r"\inf_{s \le <t>} X(s)", t)

# The fluid limit
Q0 = quantity("fluid_queue", "Q^{(0)}(<t>)", t)
T0 = quantity("fluid_sojourn", "T^{(0)}(<x>)", x)
Q0_end = quantity("fluid_queue_at_departure", "Q^{(0)}(T^{(0)}(<x>))", x)
t_star, x_star = quantity("drain_time", r"t_{\ast}"), quantity("drain_size", r"x_{\ast}")
X_onset = quantity("net_input_at_onset", r"X(\sigma(<t>))", t)
A_onset = quantity("activity_at_onset", r"A(\sigma(<t>))", t)
period_input = quantity("net_input_of_period", r"\big(X(\tau) - X(\sigma)\big)(<t>)", t)

# The diffusion limit
EQ1 = quantity("queue_diffusion_mean", r"\mathrm{E}[Q^{(1)}(<t>)]", t)
VQ1 = quantity("queue_diffusion_variance", r"\mathrm{Var}[Q^{(1)}(<t>)]", t)
ET1 = quantity("diffusion_mean", r"\mathrm{E}[T^{(1)}(<x>)]", x)
VT1 = quantity("diffusion_variance", r"\mathrm{Var}[T^{(1)}(<x>)]", x)
#: The sum of double integrals in (4.5).
period_sum = quantity("period_sum", r"\Sigma(<x>)", x)
#: Touches of 0 and critical stretches before T0(x). With none, T1 is linear in W.
reflections = quantity("reflections", r"\mathrm{reflections}(<x>)", x)

# The accelerated system itself
pmf = quantity("transient_pmf", r"P(Q^{<eta>}(<t>) = <n>)", t, n, eta)
EQ = quantity("transient_mean", r"\mathrm{E}[Q^{<eta>}(<t>)]", t, eta)
VQ = quantity("transient_variance", r"\mathrm{Var}[Q^{<eta>}(<t>)]", t, eta)
ET = quantity("sojourn_mean", r"\mathrm{E}[T^{<eta>}(<x>)]", x, eta)
VT = quantity("sojourn_variance", r"\mathrm{Var}[T^{<eta>}(<x>)]", x, eta)
atom = quantity("point_mass", r"\mathrm{atom}[T^{<eta>}(<x>)]", x, eta)
tagged_ET = quantity("tagged_mean", r"\mathrm{E}[T_{\mathrm{tag}}^{<eta>}(<x>)]", x, eta)
tagged_VT = quantity("tagged_variance", r"\mathrm{Var}[T_{\mathrm{tag}}^{<eta>}(<x>)]", x, eta)
tagged_atom = quantity("tagged_point_mass", r"\mathrm{atom}[T_{\mathrm{tag}}^{<eta>}(<x>)]", x, eta)
free_ET = quantity("floorless_mean", r"\mathrm{E}[T_{\mathrm{free}}^{<eta>}(<x>)]", x, eta)
free_VT = quantity("floorless_variance", r"\mathrm{Var}[T_{\mathrm{free}}^{<eta>}(<x>)]", x, eta)

accelerated = Path("eta -> oo", r"\eta = 1/\varepsilon \to \infty", {eta: 1 / eps})

#: The regimes of constant rates. The job leaves before the fluid does if x <= DRAIN_SIZE.
DRAIN_SIZE = log(1 + q0) / (mu - lam)
REGIMES = {
    "overload": [lam > mu, CONSTANT],
    "balance": [Eq(lam, mu), q0 > 0, CONSTANT],
    "critical load": [Eq(lam, mu), mu >= 0, Eq(q0, 0), CONSTANT],
    "draining": [lam < mu, x <= DRAIN_SIZE, CONSTANT],
    "drained": [lam < mu, x > DRAIN_SIZE, CONSTANT],
}
