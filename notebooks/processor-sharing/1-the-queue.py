# %% [markdown]
# # A queue whose rates change: the limits of the queue
#
# Hampshire, Harchol-Balter and Massey, *Fluid and diffusion limits for transient sojourn times of
# processor sharing queues with time varying rates*, sections 1 and 2.
#
# Jobs arrive at rate $\lambda(t)$ and are served at rate $\mu(t)$. With rates that move there is no
# stationary law to lean on. *Acceleration* multiplies both rates by $\eta$ and asks what is left as
# $\eta$ grows. We find three answers, and hold each against the forward equations, which know
# nothing of limits. You need to know what Brownian motion is.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import queueproof as qp
from numeric_checks import processor_sharing as oracle
from queueproof.papers.processor_sharing.parameters import read_rate
from queueproof.reports.notebook import show, table, verdicts
from symbolic.processor_sharing import fluid, queue

PAPER = "processor-sharing"

# %% [markdown]
# ## Underload: `thm-2.1.a` and `thm-2.1.b`
#
# A fast queue in underload is nearly geometric in the present load $\rho$, but lags behind it. The
# tail $P(Q > n) \approx \rho^{n+1}$ can change only by a net flow across its cut, and the geometric
# law has none. So a term $p_n/\eta$ must carry that flow. With $r = \rho'/\mu$ this is a recurrence,
# and the terms must add up to 0.

# %%
rho, r, n, first = sp.symbols("rho r n p_0")
shape = rho**n * (first - r * n * (n + 1) / (2 * rho))
flow = sp.simplify(rho * shape - shape.subs(n, n + 1))
plain_sum = 1 / (1 - rho)
total = first * plain_sum - r * sp.diff(rho * plain_sum, rho, 2) / 2
[start] = sp.solve(total, first)
show((sp.Symbol(r"\text{flow}"), flow), (first, sp.factor(start)))

# %% [markdown]
# The flow is the slope of the tail, as it should be. Here is the same argument with every step
# checked.

# %%
queue.slowly_changing()

# %% [markdown]
# Now take a load that passes 2/5 with slope 1/7 at $t = 1$, and look at $n = 3$.

# %%
ramp = {"lam": read_rate("2/5 + (t - 1)/7", "lam"), "mu": Fraction(1), "q0": Fraction(0)}
term = shape.subs(first, start).subs({rho: 0.4, r: 1 / 7, n: 3})
laws = {eta: oracle.transient_pmf(**ramp, t=Fraction(1), n=3, eta=eta) for eta in (100, 400, 1600)}
rows = [(eta, eta * (law.value - 0.6 * 0.4**3), term) for eta, law in laws.items()]
table([r"$\eta$", "scaled error of the geometric law", "derived"], rows, digits=5)

# %% [markdown]
# What decides the regime is not $\rho(t)$ but $\rho^{\ast}(t)$, the largest mean load over a window
# that ends at $t$. If it exceeds 1 a backlog of order $\eta$ is there, and every fixed state has
# vanishing probability. The remainder $O(\eta^{-2})$ needs more than the one derivative that the
# theorem asks for: `beyond-rough-rates` has a load with an error of order $\eta^{-3/2}$.

# %%
verdicts(f"{PAPER}/thm-2.1", f"{PAPER}/beyond-rough-rates")

# %% [markdown]
# ## The backlog: `thm-2.2.a` and `thm-2.3.a`
#
# Divided by $\eta$, the queue is a fluid. It follows the net input $X$, the integral of
# $\lambda - \mu$, plus whatever service went unused. Two bounds pin that down.

# %%
fluid.reflected_fluid()

# %% [markdown]
# ## The noise: `thm-2.2.b` and `thm-2.3.b`
#
# Around the fluid there is noise of order $\sqrt{\eta}$. Every arrival and every service adds to
# it, so it is a Brownian motion on the clock $A$, the integral of $\lambda + \mu$. Underload wipes
# it out. With initial jobs the same holds once they have drained, and until then the noise is free.
# These functional limit theorems are cited; we check what they imply. The band is two standard
# deviations of the limit, and the paths are simulated.

# %%
wave = {"lam": read_rate("4/5 + 3*sin(t)/5", "lam"), "mu": Fraction(1), "q0": Fraction(1, 4)}
times, eta = [Fraction(k, 4) for k in range(49)], 400
level = np.array([float(oracle.fluid_queue(**wave, t=t)) for t in times])
noise = np.array([float(oracle.queue_diffusion_variance(**wave, t=t)) for t in times])
paths = oracle.sample_queues(**wave, times=times, eta=eta, runs=4) / eta
clock, band = np.array(times, float), 2 * np.sqrt(noise / eta)

figure, axes = plt.subplots(figsize=(7, 3.2), layout="constrained")
axes.fill_between(clock, np.maximum(level - band, 0), level + band, alpha=0.2, label="diffusion")
axes.plot(clock, paths.T, color="gray", linewidth=0.7)
axes.plot(clock, level, label="fluid")
axes.set(xlabel="time $t$", ylabel=r"$Q^\eta(t)/\eta$ at $\eta = 400$")
axes.legend()
# %%
verdicts(f"{PAPER}/thm-2.2", f"{PAPER}/thm-2.3")

# %% [markdown]
# ## The web server of Figure 1
#
# The load is 1.2 for 25 seconds and then 0.2 for 25. Its mean is 0.7, which in a stationary queue
# would slow every job by $1/(1 - 0.7)$. The measurements are lost, so we choose the units: the
# server ends one job a second, and a virtual job of size 1 arrives at time $s$ to the fluid level
# of that moment. Its future is the same load, shifted by $s$.


# %%
def load_from(s):
    phases = [(Fraction(6 if k % 2 == 0 else 1, 5), 25 * (k + 1) - s) for k in range(4)]
    return "Piecewise(" + "".join(f"({rate}, t < {end}), " for rate, end in phases) + "(1/5, True))"


starts = range(51)
found = [qp.evaluate(PAPER, "fluid_queue", lam=load_from(0), mu=1, q0=0, t=s) for s in starts]
jobs = [
    {"lam": load_from(s), "mu": 1, "q0": round(float(q), 9), "x": 1, "digits": 8}
    for s, q in zip(starts, found, strict=True)
]
stay = np.array([float(qp.evaluate(PAPER, "fluid_sojourn", **job)) for job in jobs])

figure, axes = plt.subplots(figsize=(7, 3.2), layout="constrained")
axes.plot(starts, stay, label="fluid sojourn time")
axes.axhline(1 / 0.3, color="gray", linestyle="--", label="stationary queue at load 0.7")
axes.set(xlabel="arrival time $s$ (seconds)", ylabel="sojourn time (seconds)", ylim=0)
axes.legend()

# %% [markdown]
# The mean load says little about any one job. The fluid leaves out the random queue of the quiet
# phase, so it is a lower estimate there. The next essay derives the sojourn time.
