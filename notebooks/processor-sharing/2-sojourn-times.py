# %% [markdown]
# # How long does a job stay?
#
# Hampshire, Harchol-Balter and Massey, sections 2 and 3.
#
# A *virtual* job is served at speed $1/(1 + Q)$ and slows nobody. It leaves at the time $T$ when
# the integral of that speed reaches its size $x$. We derive the fluid and diffusion limits of $T$
# at constant rates, and then ask how fast the exact moments approach them.

# %%
import matplotlib.pyplot as plt
import sympy as sp

import queueproof as qp
from queueproof.reports.notebook import show, table, verdicts
from symbolic.processor_sharing import diffusion

PAPER = "processor-sharing"
q0, x, t, lam, mu, d = sp.symbols("q_0 x t lambda mu d", positive=True)


def value(quantity, **point):
    return qp.evaluate(PAPER, quantity, **{"digits": 12, **point})


# %% [markdown]
# ## From the queue to the job: `thm-2.4.a` and `thm-2.4.b`
#
# Put the fluid $Q^{(0)}$ in place of the queue and you get the limit $T^{(0)}$. Now add a little
# noise $\varepsilon Q^{(1)}$. The speed drops to first order by the amount below. The service lost
# is made up at the end, at speed $1/(1 + Q^{(0)})$, so the delay $T^{(1)}$ is the integral of the
# loss times $1 + Q^{(0)}(T^{(0)})$.

# %%
level, noise, eps = sp.symbols("Q^{(0)} Q^{(1)} varepsilon")
show(sp.diff(1 / (1 + level + eps * noise), eps).subs(eps, 0))

# %%
point = {"lam": "7/5", "mu": "3/4", "q0": 0, "x": 1}
rows = [
    (
        eta,
        value("sojourn_mean", eta=eta, **point),
        eta * value("sojourn_variance", eta=eta, **point),
    )
    for eta in (1, 16, 256)
]
rows.append(("limit", value("fluid_sojourn", **point), value("diffusion_variance", **point)))
table([r"$\eta$", "mean", r"$\eta$ times the variance"], rows, digits=6)

# %% [markdown]
# ## The fluid: `thm-3.1.a`, `thm-3.1.b` and `thm-3.1.c`
#
# With drift $d = \lambda - \mu$ the fluid is the line $q_0 + dt$, until it hits 0. A unit of
# service takes the time $1 + Q^{(0)}$, which is a differential equation for $T^{(0)}$. Its slope
# less 1 is the level as the job leaves.

# %%
T = sp.Function("T")
solution = sp.dsolve(T(x).diff(x) - (1 + q0 + d * T(x)), ics={T(0): 0})
fluid_time = sp.factor(solution.rhs)
crowd = sp.factor(fluid_time.diff(x))
show((T(x), fluid_time), (T(x).diff(x), crowd))

# %% [markdown]
# If $d < 0$ the slope falls to 1 at the size $x_{\ast}$, and stays there: the job has the server to
# itself. That is the positive part in (3.2).

# %%
verdicts(f"{PAPER}/thm-3.1")

# %% [markdown]
# ## The noise: `thm-3.2.a`, `thm-3.2.b` and `thm-3.2.c`
#
# While there is fluid the noise is $W((\lambda + \mu) t)$. With equal rates and an empty start it
# is reflected at 0. If the fluid drains, the noise keeps only its positive part at that instant,
# and is gone just after. The exact moments of the queue approach those of each law.

# %%
verdicts(f"{PAPER}/thm-3.2")

# %% [markdown]
# ## The variance: `thm-3.3.a`, `thm-3.3.b`, `thm-3.3.c` and `thm-3.3.d`
#
# $T^{(1)}$ is linear in $W$, so it is Gaussian with mean 0. Noise that enters when
# $1 + Q^{(0)} = c$ stays to the end, where $1 + Q^{(0)} = k$, and so has the weight
# $(1/c - 1/k)/d$. Itô's isometry adds up the squares.

# %%
c, k = sp.symbols("c k", positive=True)
total = sp.integrate(sp.expand((1 / c - 1 / k) ** 2), c)
variance = k**2 * (lam + mu) / d**3 * (total.subs(c, k) - total.subs(c, 1 + q0))
busy = sp.factor(sp.expand_log(variance.subs(k, crowd)))
show(busy)

# %% [markdown]
# That is (3.8). Equal rates are its limit, and a job that outlasts the fluid has $k = 1$.

# %%
show(sp.factor(sp.limit(busy, d, 0)), sp.factor(variance.subs(k, 1)))

# %% [markdown]
# The bracket cancels to third order in $dx$, so in doubles the formula is useless when the rates
# are close. Here they differ by $10^{-12}$. The oracle integrates along the fluid path.

# %%
close = {"lam": "1.000000000001", "mu": 1, "q0": 2, "x": "4/3", "digits": 40}
routes = {"formula": False, "oracle": True}
rows = [(name, value("diffusion_variance", oracle=flag, **close)) for name, flag in routes.items()]
table(["route", "variance"], rows, digits=40)

# %%
verdicts(f"{PAPER}/thm-3.3")

# %% [markdown]
# ## The case left out: `beyond-critical-case`
#
# With equal rates and an empty start, $T^{(1)}$ is the area under reflected Brownian motion. It is
# positive, so it is neither centred nor Gaussian.

# %%
diffusion.diffusion("critical load")

# %% [markdown]
# ## How fast is the limit reached?
#
# On the clock of attained service, $\eta + Q$ is a linear birth-death process but for its floor.
# Without the floor the limit formulas would be exact at every $\eta$ (`beyond-floor`). So the bias
# measures how much the job sees of an empty queue, and the regimes differ widely.

# %%
regimes = {
    "fluid throughout": {"lam": "7/5", "mu": "3/4", "q0": 1, "x": 1},
    "overload from empty": point,
    "fluid drains": {"lam": "1/2", "mu": "7/5", "q0": 1, "x": 2},
    "critical load": {"lam": 1, "mu": 1, "q0": 0, "x": 1},
}
etas = [1, 2, 4, 8, 16, 64, 256]
figure, axes = plt.subplots(figsize=(7, 3.6), layout="constrained")
for name, job in regimes.items():
    used = etas[:5] if name == "fluid throughout" else etas
    bias = [value("sojourn_mean", eta=eta, **job) - value("fluid_sojourn", **job) for eta in used]
    axes.loglog(used, bias, "o-", label=name)
axes.set(xlabel=r"acceleration $\eta$", ylabel=r"bias $E[T^\eta] - T^{(0)}$", ylim=(1e-6, 3))
axes.legend()

# %% [markdown]
# The bias is exponentially small if fluid is there throughout, of order $1/\eta$ if the queue starts
# or ends empty, and of order $1/\sqrt{\eta}$ at critical load. The claims `beyond-rate-busy`,
# `beyond-rate-drained` and `beyond-rate-critical` give the constants.
