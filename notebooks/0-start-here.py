# %% [markdown]
# # Start here
#
# Ten minutes: get a number that you can trust, see a theorem proved and another refuted, and test a
# formula of your own.
#
# Our queue has one server of rate 1. Arrivals alternate between a low rate and a high one, and each
# phase ends at the rate $\alpha$. It is the model of Gupta, Harchol-Balter, Scheller-Wolf and
# Yechiali, *Fundamental Characteristics of Queues with Fluctuating Load*.

# %%
import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import FloatSlider, interact
from mpmath import nstr

import queueproof as qp

PAPER = "fluctuating-load"


def rates(alpha, lam_h="11/10"):
    return {
        "lam_l": "1/10",
        "lam_h": lam_h,
        "mu_l": 1,
        "mu_h": 1,
        "alpha_l": alpha,
        "alpha_h": alpha,
    }


# %% [markdown]
# ## A number
#
# How many jobs does it hold on average? Let the phases be very long, which is where solvers in
# double precision lose most of their digits.

# %%
print(nstr(qp.evaluate(PAPER, "mean_jobs", digits=50, **rates("1e-12")), 50))

# %% [markdown]
# That came from a formula which the workbench derived. Why believe it? Ask the *oracle*, a
# matrix-analytic solver that knows the transition rates and no formula.

# %%
print(nstr(qp.evaluate(PAPER, "mean_jobs", digits=50, oracle=True, **rates("1e-12")), 50))

# %% [markdown]
# ## A picture
#
# The mean load is 0.6, and an ordinary queue at that load holds 1.5 jobs. Ours does so only if it
# switches fast.


# %%
def draw(high_loads):
    alphas = np.logspace(-4, 2, 40)
    _, panel = plt.subplots(figsize=(6, 3.5), layout="constrained")
    for load in high_loads:
        means = [qp.evaluate(PAPER, "mean_jobs", **rates(alpha, load)) for alpha in alphas]
        panel.loglog(alphas, means, label=f"high load {load:g}")
    panel.set(xlabel=r"switching rate $\alpha$", ylabel="mean number of jobs", ylim=(0.1, 1e4))
    panel.legend()
    plt.show()


draw([0.9, 1, 1.1])

# %% [markdown]
# Below load 1 the mean levels off as switching slows. Above it the mean grows like $1/\alpha$, and
# at exactly 1 like $1/\sqrt{\alpha}$. In JupyterLab, move the slider through 1 and watch the left
# end lift off.

# %%
_ = interact(lambda load: draw([load]), load=FloatSlider(0.9, min=0.5, max=1.5, step=0.01))

# %% [markdown]
# ## A theorem that holds
#
# Each result of a paper is a *claim* with an id. Checking one tries it against the oracle at exact
# points in every regime, and runs its proof step by step.

# %%
qp.check(f"{PAPER}/eq-3.12", digits=100)

# %% [markdown]
# *Proved* means that a machine checked each step for all parameters. The steps can be read.

# %%
from symbolic.fluctuating_load import transforms

transforms.phase_equations()

# %% [markdown]
# ## A theorem that does not
#
# Theorem 4.4 says that with overload, slower switching makes the low phase idle less often. It is
# the other way round. A false claim comes with a small counterexample, and with a correction that
# is checked in turn.

# %%
qp.check(f"{PAPER}/thm-4.4.b")

# %% [markdown]
# ## A formula of your own
#
# In an ordinary queue the server is idle a fraction $1 - \rho$ of the time. Is that so here, with
# the mean load for $\rho$?

# %%
qp.verify(PAPER, "idle == 1 - rho_a")

# %% [markdown]
# No. Perhaps if both phases serve at the same rate?

# %%
qp.verify(PAPER, "idle == 1 - rho_a", where=["mu_l == mu_h"])

# %% [markdown]
# ## Where next
#
# - Each paper has a folder of notebooks that derive its results.
# - [One idea in five papers](1-one-idea-in-five-papers.ipynb) shows what they share.
# - [Your own model](your-own-model.ipynb) goes from transition rates to a proved formula.
