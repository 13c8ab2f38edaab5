# %% [markdown]
# # The figures, and a trace of your own
#
# Gupta, Burroughs and Harchol-Balter, *Analysis of scheduling policies under correlated job sizes*,
# Figures 1 to 4.
#
# How fast do the seven policies reach their limits as the switching rate $\alpha$ falls? The paper
# simulates PS, LAS and ROS. Here PS is exact and LAS is a quadrature, so only ROS is simulated. We
# run ROS and FCFS on the same jobs and multiply their ratio by the exact mean of FCFS, which removes
# most of the noise. Simulated values are drawn as dots; the runs are short, so the dots at the
# smallest $\alpha$ are rough.

# %%
from fractions import Fraction
from functools import cache

import matplotlib.pyplot as plt
import numpy as np

import queueproof as qp
from numeric_checks import correlated_sizes as oracle
from numeric_checks.simulation.correlated import CorrelatedModel, plan, pool, sample
from queueproof.reports.notebook import table

NAMES = {
    "fcfs": "FCFS",
    "ros": "ROS",
    "ps": "PS",
    "las": "LAS",
    "lcfs": "LCFS",
    "plcfs": "P-LCFS",
    "opt": "OPT",
}
STYLES = dict(zip(NAMES, ["C3-", "C1o", "C2-", "C4--", "C0-", "C9-.", "k:"], strict=True))


def named(rates):
    return dict(zip(["lam", "mu_l", "mu_h", "p"], map(Fraction, rates), strict=True))


@cache
def ros_and_fcfs(rates, alpha):
    model = CorrelatedModel(**named(rates), alpha=alpha)
    runs = (run.run() for run in plan(model, ["ros", "fcfs"], 400_000, seed=0))
    return pool(model, runs, 0.95)[2]


@cache
def mean(rates, policy, alpha, job_class):
    point = named(rates) | {"alpha": alpha, "job_class": job_class}
    if policy == "ros":
        ros, fcfs = (ros_and_fcfs(rates, alpha)[name][job_class].mean for name in ("ros", "fcfs"))
        return ros / fcfs * mean(rates, "fcfs", alpha, job_class)
    if policy == "las":
        return float(oracle.las_mean_response(**point, digits=1).value)
    return float(oracle.mean_response(**point, policy=policy))


def curves(axis, rates, powers, job_class="all", scaled=False):
    """Each policy at alpha = 10^power. The simulation skips every other value."""
    for policy, label in NAMES.items():
        chosen = powers[::2] if policy == "ros" else powers
        alphas = np.array([Fraction(f"{10**power:.3g}") for power in chosen])
        means = np.array([mean(rates, policy, alpha, job_class) for alpha in alphas])
        x, y = (1 / (1 + alphas), means * alphas / (1 + alphas)) if scaled else (alphas, means)
        axis.plot(x.astype(float), y.astype(float), STYLES[policy], label=label, markersize=4)
    if not scaled:
        axis.set(xscale="log", xlabel=r"$\alpha$ (more correlation to the right)")
        axis.set_ylabel("$E[T]$" if job_class == "all" else "$E[T_L]$")
        axis.invert_xaxis()


# %% [markdown]
# ## Figure 2: no overload
#
# The policies fall into two groups when sizes are independent, and all meet as $\alpha \to 0$
# (`thm-1`). They are still far from that limit at the right edge.

# %%
FIGURE_2 = (1, "50.73", "1.0055", "0.5073")
figure, axis = plt.subplots(figsize=(6.5, 4))
curves(axis, FIGURE_2, np.linspace(1, -2, 13))
axis.legend()
# %% [markdown]
# The paper reads a span of 6.9 to 7.5 there. Not even OPT is that low (`fig-2.b`).

# %%
table(NAMES.values(), [[mean(FIGURE_2, policy, Fraction(1, 100), "all") for policy in NAMES]], 3)

# %% [markdown]
# ## Figure 3: overload
#
# Every mean now grows like $K/\alpha$. The middle panel is scaled to show both ends: independent
# sizes on the left, and on the right the constants $K$, as crosses. In the last panel correlation
# *helps* little jobs under LCFS and P-LCFS.

# %%
FIGURE_3 = (6, 10, 1, "0.95")
powers = np.linspace(2, -1.5, 15)
figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
curves(axes[0], FIGURE_3, powers)
curves(axes[1], FIGURE_3, powers, scaled=True)
curves(axes[2], FIGURE_3, powers, "l")
K = {
    policy: qp.evaluate(
        "correlated-sizes", "slow_constant", **named(FIGURE_3), policy=policy, digits=10
    )
    for policy in NAMES
}
axes[1].plot([1] * len(K), list(map(float, K.values())), "kx")
axes[1].set(xlabel=r"$1/(1 + \alpha)$", ylabel=r"$E[T] \, \alpha/(1 + \alpha)$")
axes[0].set_yscale("log")
axes[2].set_yscale("log")
axes[0].legend()
# %%
table(NAMES.values(), [K.values()], 10)

# %% [markdown]
# ## Figure 1, at rates of ours
#
# The paper gives only $\rho = 0.97$ and $C^2 \approx 1.08$. Half the jobs of mean 0.8 and half of
# mean 1.2 have both. The classes are so alike that the first panel divides by the mean under OPT.

# %%
FIGURE_1 = ("0.97", "5/4", "5/6", "1/2")
powers = np.linspace(1, -3, 9)
figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
for axis, job_class in zip(axes, ("all", "all", "l"), strict=True):
    curves(axis, FIGURE_1, powers, job_class)
for line in axes[0].lines:
    alphas = [Fraction(f"{alpha:.3g}") for alpha in line.get_xdata()]
    line.set_ydata(line.get_ydata() / [mean(FIGURE_1, "opt", alpha, "all") for alpha in alphas])
axes[0].set(ylim=(0.99, 1.2), ylabel="$E[T]$ over that of OPT")
axes[1].set_yscale("log")
axes[2].set_yscale("log")
axes[1].legend()
# %% [markdown]
# ## Figure 4: a trace
#
# The paper's own traces are not at hand, so `fig-4` stays unchecked. The same experiment runs on
# any trace: set `TRACE` to the name of a `.swf` or `.csv` file. Left at `None`, it draws a synthetic
# one from the model of Figure 3.

# %%
TRACE = None

if TRACE is None:
    model = CorrelatedModel(**named(FIGURE_3), alpha=Fraction(1, 2))
    gaps, sizes, _ = sample(model, jobs=3000, warm_up=0, seed=0, replication=0)
    jobs = {"arrival": np.append(0, np.cumsum(gaps[:-1])).round(4), "size": sizes.round(4)}
else:
    jobs = TRACE
result = qp.simulate(jobs, load=0.7, plot=True, jobs=1)
result

# %%
result.figure

# %% [markdown]
# Shuffling the sizes keeps their law and removes their correlation. The gap between FCFS and LCFS
# should then close, up to the noise of a short trace.

# %%
qp.simulate(jobs, load=0.7, shuffle=True, replications=5, policy="fcfs,lcfs,ps,plcfs", jobs=1)
