"""The model's parameters and quantities, and the paper's abbreviations, in the paper's letters."""

from __future__ import annotations

from dataclasses import dataclass

from sympy import Eq, Expr, Max, Min, Piecewise, Symbol, sqrt

from symbolic.paths import Path, eps
from symbolic.terms import Coordinate, Defined, Named, Unknown, root, unknown

lam_l, lam_h = Named("lam_l", r"\lambda^{L}"), Named("lam_h", r"\lambda^{H}")
mu_l, mu_h = Named("mu_l", r"\mu^{L}"), Named("mu_h", r"\mu^{H}")
alpha_l, alpha_h = Named("alpha_l", r"\alpha^{L}"), Named("alpha_h", r"\alpha^{H}")
batch_l, batch_h = Named("batch_l", "B^{L}"), Named("batch_h", "B^{H}")
PARAMETERS = (lam_l, lam_h, mu_l, mu_h, alpha_l, alpha_h, batch_l, batch_h)

z = Symbol("z")
n = Symbol("n", integer=True, nonnegative=True)


def quantity(name: str, tex: str, *arguments: Symbol) -> Unknown:
    return unknown(name, tex, PARAMETERS, *arguments)


# Batches. Their generating function is 1 - (1 - z) T(z), where T sums P(size > k) z^k.
b_l = unknown("mean_batch_l", r"\bar{b}^{L}", [batch_l])
b_h = unknown("mean_batch_h", r"\bar{b}^{H}", [batch_h])
T_l = unknown("batch_tails_l", "T^{L}(<z>)", [batch_l], z)
T_h = unknown("batch_tails_h", "T^{H}(<z>)", [batch_h], z)
B_l = Defined("B_l", r"\widehat{A}^{L}(z)", 1 - (1 - z) * T_l)
B_h = Defined("B_h", r"\widehat{A}^{H}(z)", 1 - (1 - z) * T_h)
S_l = Defined("S_l", r"\sigma^{L}_{z}", mu_l - lam_l * z * T_l)
S_h = Defined("S_h", r"\sigma^{H}_{z}", mu_h - lam_h * z * T_h)

p_h = Coordinate("p_h", "p^{H}", alpha_l / (alpha_l + alpha_h))
p_l = Defined("p_l", "p^{L}", 1 - p_h)
lam_a = Defined("lam_a", r"\lambda^{A}", p_l * lam_l * b_l + p_h * lam_h * b_h)
mu_a = Defined("mu_a", r"\mu^{A}", p_l * mu_l + p_h * mu_h)
s_l, s_h = Defined("s_l", "s^{L}", mu_l - lam_l), Defined("s_h", "s^{H}", mu_h - lam_h)

# With single arrivals the law of N in each phase depends on these four numbers alone.
L = Coordinate("L", r"\rho^{L}", lam_l / mu_l)
H = Coordinate("H", r"\rho^{H}", lam_h / mu_h)
A = Coordinate("A", r"\rho^{A}", lam_a / mu_a)
D = Coordinate("D", r"\Delta", alpha_l / mu_l + alpha_h / mu_h)


def F(x: Expr) -> Expr:
    """The cubic of equation (4.19)."""
    return x * D * (1 - A * x) - (1 - x) * (1 - L * x) * (1 - H * x)


chi = root("chi", r"\chi", F(z), z, 0, 1)
THETA = (1 - A) / (1 - A * chi)
N_fast = Defined("N_fast", r"N_{\infty}", A / (1 - A))
N_slow = Defined("N_slow", "N_{0}", p_l * L / (1 - L) + p_h * H / (1 - H))

ell = Defined("ell", r"\ell", Piecewise((1, H < 1), (H * (1 - A) / (H - A), True)))
ell1 = Defined(
    "ell1",
    r"\ell'",
    Piecewise(
        (A / ((1 - L) * (1 - H)), H < 1), (A * H * (1 - A) / ((H - 1) * (H - L) * (H - A)), True)
    ),
)
u, v = Defined("u", "u", Min(1, H)), Defined("v", "v", Max(1, H))
c1 = Defined("c1", "c_{1}", (v - u) * (v - L))
c2 = Defined("c2", "c_{2}", (u - A) * (v - L) - (v - u) * (A - L))
K = Defined("K", "K", (v + A) * c1 + 2 * v * c2)
R_STAR = 2 * c1 / (c1 + (v + A) * D + sqrt(c1**2 + 2 * D * K + (v - A) ** 2 * D**2))

EN = quantity("mean_jobs", r"\mathrm{E}[N]")
EN_l = quantity("mean_jobs_l", r"\mathrm{E}[N^{L}]")
EN_h = quantity("mean_jobs_h", r"\mathrm{E}[N^{H}]")
ET = quantity("mean_response", r"\mathrm{E}[T]")
pi0 = quantity("idle", r"\pi_{0}")
pi0_l, pi0_h = quantity("idle_l", r"\pi_{0}^{L}"), quantity("idle_h", r"\pi_{0}^{H}")
Pi = quantity("pgf", r"\widehat{\Pi}(<z>)", z)
Pi_l = quantity("pgf_l", r"\widehat{\Pi}^{L}(<z>)", z)
Pi_h = quantity("pgf_h", r"\widehat{\Pi}^{H}(<z>)", z)
pmf_l, pmf_h = quantity("pmf_l", "P(N^{L} = <n>)", n), quantity("pmf_h", "P(N^{H} = <n>)", n)
tail_l = quantity("tail_l", r"P(N^{L} \ge <n>)", n)
tail_h = quantity("tail_h", r"P(N^{H} \ge <n>)", n)
CHI = quantity("chi", r"\chi")
VAR = quantity("var_jobs", r"\mathrm{Var}[N]")
pmf = quantity("pmf", "P(N = <n>)", n)
theta = quantity("theta", r"\theta")
r = quantity("r", "r")
r_star = quantity("r_star", r"r^{\ast}")


@dataclass(frozen=True, eq=False)
class Phase:
    """What belongs to one of the two phases."""

    lam: Expr
    mu: Expr
    alpha: Expr
    p: Expr
    load: Expr
    b: Unknown
    T: Unknown
    B: Expr
    S: Expr
    Pi: Unknown
    pi0: Unknown
    EN: Unknown
    pmf: Unknown
    tail: Unknown

    @property
    def other(self) -> Phase:
        return HIGH if self is LOW else LOW

    @property
    def name(self) -> str:
        return "low" if self is LOW else "high"


LOW = Phase(lam_l, mu_l, alpha_l, p_l, L, b_l, T_l, B_l, S_l, Pi_l, pi0_l, EN_l, pmf_l, tail_l)
HIGH = Phase(lam_h, mu_h, alpha_h, p_h, H, b_h, T_h, B_h, S_h, Pi_h, pi0_h, EN_h, pmf_h, tail_h)
PHASES = (LOW, HIGH)

_slowed = {alpha_l: eps * alpha_l, alpha_h: eps * alpha_h}
slower = Path("alpha -> 0", r"\alpha \to 0", _slowed)
faster = Path("alpha -> oo", r"\alpha \to \infty", {x: x / eps for x in _slowed})
to_one = Path("z -> 1", r"z \to 1", {z: 1 - eps})

# The hypotheses, each list narrower than the one before.
RATES = (lam_l >= 0, lam_h >= 0, mu_l >= 0, mu_h >= 0, alpha_l > 0, alpha_h > 0)
STABLE = (*RATES, b_l >= 1, b_h >= 1, lam_a < mu_a)
SINGLE = (*RATES[:2], mu_l > 0, mu_h > 0, *RATES[4:], Eq(b_l, 1), Eq(b_h, 1), lam_a < mu_a)
ORDERED = (*SINGLE, L < H)
UNDERLOAD = (*ORDERED, H < 1)
OVERLOAD = (*ORDERED, H > 1)
REGIMES = {"without overload": UNDERLOAD, "with overload": OVERLOAD}
UNDER, OVER = REGIMES
