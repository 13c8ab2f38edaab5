# %% [markdown]
# # Overload that comes and goes
#
# Hampshire, Harchol-Balter and Massey, section 4.
#
# Theorem 4.1 gives the variance of the sojourn time when overload comes in periods. Its idea is
# right, but its hypothesis is too weak. We show the idea, then the smallest example that breaks
# it, and then measure the true errors of Figure 3.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from ipywidgets import IntSlider, interact

import queueproof as qp
from numeric_checks import processor_sharing as oracle
from queueproof.papers.processor_sharing.parameters import FAST, SLOW, TOUCH, read_rate
from queueproof.reports.notebook import show, table, verdicts

PAPER = "processor-sharing"

# %% [markdown]
# ## Independent periods: `thm-4.1.c`
#
# Underload wipes out the noise. If it separates the overload periods, each starts afresh, and their
# weighted areas are independent Gaussians. The variance is then the sum (4.5), with one term for
# each period. The check integrates that sum as printed, apart from the oracle, and also simulates.

# %%
verdicts(f"{PAPER}/thm-4.1.c")

# %% [markdown]
# ## A fluid that only touches 0: `thm-4.1.a` and `thm-4.1.b`
#
# The theorem asks only that the load be critical at isolated times. Let $\mu = 1$, and let
# $\lambda$ be 2, then 0 on $(1, 2)$, then 2 again. The fluid rises to 1, is back at 0 at $t = 2$,
# and rises at once. That is one isolated critical time, and no underload.
#
# Think of the real queue near $t = 2$. If its noise $Z$ is negative it has emptied a little early,
# and starts the second period from 0. If $Z$ is positive, those jobs are still there, and stay. So
# $Z^{+}$ is carried over, as the paper's own (2.5) says. For a job of size 3:

# %%
t = sp.Symbol("t", positive=True)
k = sp.exp(3) / 4  # 1 + Q0 at the end: the first period gives the service 2 log 2
# Start, end, lam + mu, and the integral of (1 + Q0)^-2 from t to the end of the period.
pieces = [(0, 1, 3, 1 / (1 + t)), (1, 2, 1, 1 - 1 / (3 - t)), (2, 1 + k, 3, 1 / (t - 1) - 1 / k)]


def added(power, parts):
    return sum(sp.integrate(rate * weight**power, (t, a, b)) for a, b, rate, weight in parts)


v, c, h = added(0, pieces[:2]), added(1, pieces[:2]), 1 - 1 / k
printed = k**2 * added(2, pieces)
mean = k * h * sp.sqrt(v / (2 * sp.pi))
variance = printed + k**2 * (h**2 * v * (1 - 1 / sp.pi) / 2 + h * c)
show((sp.Symbol("v"), v), (sp.Symbol("c"), c), (sp.Symbol(r"\text{mean}"), sp.factor(mean)))

# %% [markdown]
# Here $v$ is the variance of $Z$, $c$ its covariance with the first area, and $h$ the weight of the
# second period. The theorem says that the mean is 0 and the variance is `printed`. A simulation of
# the queue itself, which uses no limit theorem, can decide.

# %%
job = {"lam": read_rate(TOUCH, "lam"), "mu": Fraction(1), "q0": Fraction(0), "x": Fraction(3)}
eta = 400
samples = oracle.sample_sojourns(**job, eta=eta, runs=10_000)
delays = np.sqrt(eta) * (samples - float(1 + k))
seen = [oracle.estimate_mean(delays), oracle.estimate_variance(delays)]
rows = [
    ("Theorem 4.1", 0, printed.n()),
    ("with the carried noise", mean.n(), variance.n()),
    ("simulated, 99.99% interval", *(f"{float(e.value):.2f} ± {float(e.error):.2f}" for e in seen)),
]
table(["", "mean", "variance"], rows, digits=6)

# %%
grid, spread = np.linspace(-30, 55, 300), float(printed)
figure, axes = plt.subplots(figsize=(7, 3.2), layout="constrained")
axes.hist(delays, bins=70, density=True, alpha=0.4, label=r"simulated at $\eta = 400$")
axes.plot(
    grid, np.exp(-(grid**2) / (2 * spread)) / np.sqrt(2 * np.pi * spread), label="Theorem 4.1"
)
axes.set(xlabel=r"$\sqrt{\eta}\,(T^\eta - T^{(0)})$", ylabel="density")
axes.legend()
# %% [markdown]
# The law is shifted, skewed and has twice the variance. The simulated mean lies somewhat above ours,
# because a finite $\eta$ adds a bias of order $1/\sqrt{\eta}$ on this scale. Smooth rates break the
# theorem too: $\lambda = 1 + \sin t$ touches 0 in every cycle. The cure is one more hypothesis, that
# underload separates the periods.
#
# The limit jumps, but a real queue does not. Below, the lull ends at a time of our choice, and the
# touch is at 2. After 2 there is underload and the theorem applies; before 2 the two periods are one.


# %%
def with_lull(end):
    return job | {"lam": read_rate(f"Piecewise((2, t < 1), (0, t < {end}), (2, True))", "lam")}


ends = [Fraction(n, 20) for n in range(32, 49)]
limits = [float(qp.evaluate(PAPER, "diffusion_variance", digits=6, **with_lull(e))) for e in ends]


def draw(eta):
    real = [eta * oracle.sample_sojourns(**with_lull(e), eta=eta, runs=2000).var() for e in ends]
    _, axes = plt.subplots(figsize=(7, 3.2), layout="constrained")
    axes.plot(np.array(ends, float), limits, "o", label="the diffusion limit")
    axes.plot(np.array(ends, float), real, ".-", label=rf"simulated at $\eta = {eta}$")
    axes.set(xlabel="end of the lull", ylabel=r"$\eta\,\mathrm{Var}\,T^\eta$")
    axes.legend()
    plt.show()


draw(50)

# %% [markdown]
# In JupyterLab, raise $\eta$ and watch the slope steepen into the jump.

# %%
_ = interact(draw, eta=IntSlider(10, min=10, max=400, step=10, continuous_update=False))

# %%
verdicts(f"{PAPER}/thm-4.1.a", f"{PAPER}/thm-4.1.b")

# %% [markdown]
# ## Figure 3, with the true errors
#
# The paper compares the limits with 10,000 runs, at $\eta = 1$, $\mu = 1$, $q_0 = 10$ and a slow or
# a fast sinusoid. We have the exact moments, so we can see errors far below that noise.

# %%
sizes = [0.25, 0.5, 1, 1.5]
names = ["fluid_sojourn", "diffusion_variance", "sojourn_mean", "sojourn_variance"]
figure, panels = plt.subplots(
    2, 2, figsize=(9, 5.5), sharex=True, sharey="row", layout="constrained"
)
rows = []
for (title, rate), (top, bottom) in zip(
    {"slow": SLOW, "fast": FAST}.items(), panels.T, strict=True
):
    setting = {"lam": rate, "mu": 1, "q0": 10, "digits": 8}
    found = [[float(qp.evaluate(PAPER, name, x=x, **setting)) for x in sizes] for name in names]
    limit, true = (np.array([a, np.sqrt(b)]) for a, b in (found[:2], found[2:]))
    errors = limit / true - 1
    for i, name in enumerate(["mean", "standard deviation"]):
        top.plot(sizes, limit[i], color=f"C{i}", label=f"{name}, limit")
        top.plot(sizes, true[i], "o", color=f"C{i}", label="exact")
        bottom.semilogy(sizes, abs(errors[i]), "o-")
    top.set(title=f"{title} sinusoid", ylabel="time")
    bottom.set(xlabel="job size $x$", ylabel="relative error")
    rows += [(title, x, f"{a:.1e}", f"{b:.1e}") for x, a, b in zip(sizes, *errors, strict=True)]
panels[0, 0].legend()
# %%
table(["sinusoid", "$x$", "error of the mean", "error of the standard deviation"], rows)

# %% [markdown]
# The approximation is good. But the paper's remark that the slow sinusoid has the smaller error
# (`sec-4-frequency`) is the wrong way round for such jobs: a fast ripple averages out.
