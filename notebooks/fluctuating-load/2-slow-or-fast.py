# %% [markdown]
# # Is slow fluctuation worse than fast?
#
# Gupta, Harchol-Balter, Scheller-Wolf and Yechiali, *Fundamental Characteristics of Queues with
# Fluctuating Load*, sections 2 and 4.
#
# Long spells of high load ought to hurt more than short ones. They need not. We find the means,
# see which way everything moves as switching slows, and meet a theorem that has two directions
# wrong. The first notebook derived the generating functions that we start from.

# %%
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from ipywidgets import FloatSlider, interact

import queueproof as qp
from queueproof.reports.notebook import show, table, verdicts
from symbolic.algebra import factor
from symbolic.fluctuating_load import idle, limits, monotonicity
from symbolic.fluctuating_load.notation import HIGH, LOW, A, D, F, N_fast, N_slow, b_h, b_l, z
from symbolic.terms import unfold


def value(name, lam_l, lam_h, mu_l, mu_h, alpha, **options):
    """A quantity when both phases end at the rate alpha."""
    rates = {"lam_l": lam_l, "lam_h": lam_h, "mu_l": mu_l, "mu_h": mu_h}
    return qp.evaluate("fluctuating-load", name, **rates, alpha_l=alpha, alpha_h=alpha, **options)


# %% [markdown]
# ## The two extremes: `thm-2.2` and `cor-2.3`
#
# Very fast switching should look like one M/M/1 queue at the mean load, and very slow switching
# like a mixture of two. We justify both limits below. For now, subtract them and factor.

# %%
show((N_fast, N_fast.definition), (N_slow, N_slow.definition))

# %%
difference = unfold(N_slow - N_fast).xreplace({b_l: 1, b_h: 1})  # single arrivals
show((N_slow - N_fast, factor(difference)))

# %% [markdown]
# One factor of the numerator compares the loads, and has a fixed sign. The other compares the
# *slacks* $\mu - \lambda$ of the two phases. So slow switching is the better extreme exactly when
# the high phase has more slack. With one service rate it never has, which is Corollary 2.3.
#
# Figure 2.2 keeps the loads at 1/5 and 3/5 and speeds up the high phase.

# %%
alphas = np.logspace(-3, 3, 50)


def draw(*speeds):
    _, panels = plt.subplots(1, len(speeds), figsize=(1 + 3 * len(speeds), 3), layout="constrained")
    for panel, mu_h in zip(np.atleast_1d(panels), speeds, strict=True):
        means = [float(value("mean_jobs", 0.2, 0.6 * mu_h, 1, mu_h, a)) for a in alphas]
        panel.semilogx(2 * alphas, means)
        panel.set(xlabel=r"$\alpha = \alpha^L + \alpha^H$", ylabel="E[N]", ylim=(0.6, 1.15))
        panel.set_title(rf"$\mu^H = {mu_h:g}$")
    plt.show()


draw(1, 2, 4)

# %% [markdown]
# In JupyterLab, slide the speed through 2, where the two slacks are equal and the curve turns over.

# %%
_ = interact(lambda mu_h: draw(mu_h), mu_h=FloatSlider(1.5, min=1, max=4, step=0.125))

# %% [markdown]
# ## The root and the idle probabilities: `def-4.3` and `eq-4.20`
#
# The cubic is negative at 0 and positive at 1. At its root $\chi$ between them, the numerator of
# each generating function must vanish. That is a linear equation for the idle probability.

# %%
chi = sp.Symbol("chi")
numerators = {phase.pi0: idle.top(phase).subs(z, chi) for phase in (LOW, HIGH)}
idle_in = {x: sp.solve(top.subs(x, z), z)[0] for x, top in numerators.items()}
show(*((x, factor(formula)) for x, formula in idle_in.items()))

# %% [markdown]
# The cubic is linear in $\Delta$. So rather than solve for $\chi$, solve for $\Delta$, and let
# $\chi$ be the parameter. Everything becomes rational.

# %%
[delta] = sp.solve(F(chi), D)
idle_in = {x: factor(formula.subs(D, delta)) for x, formula in idle_in.items()}
show((D, factor(delta)), *idle_in.items())

# %% [markdown]
# ## Which way do they move? `thm-4.4.a`, `thm-4.4.b`, `thm-4.5.a`, `thm-4.5.b`
#
# As switching slows, $\chi$ rises. So we need only differentiate in $\chi$.

# %%
show(*((sp.Derivative(x, chi), factor(formula.diff(chi))) for x, formula in idle_in.items()))

# %% [markdown]
# Since $\rho^L < \rho^A < \rho^H$, the low phase is idle more often as switching slows, and the
# high phase less often. Nothing here asks whether $\rho^H$ is above 1. Theorem 4.5 says just this
# for $\rho^H < 1$. But for $\rho^H > 1$ Theorem 4.4 says that *both* fall. Ask the oracle, with no
# arrivals in the low phase and load 3/2 in the high one.

# %%
rows = [
    [a, *(value(x, 0, "3/2", 1, 1, a, oracle=True) for x in ("idle_l", "idle_h", "idle"))]
    for a in ("10", "1", "1/2", "1/100")
]
table([r"$\alpha^L = \alpha^H$", r"$\pi_0^L$", r"$\pi_0^H$", r"$\pi_0$"], rows)

# %% [markdown]
# $\pi_0^L$ rises, so `thm-4.4.b` is false. It had to: the unused capacity is fixed, so what the
# high phase loses the low phase gains.
#
# ## Both phases together: `thm-4.5.c` and `thm-4.4.c`
#
# The last column did not move at all, because the service rates were equal. In general they decide
# the direction, as Theorem 4.5 says without overload. Theorem 4.4 claims a fall with overload
# whatever the rates, and is false again.

# %%
monotonicity.idle_slopes()

# %%
rows = [
    [a, *(value("idle", 0, *rates, a, oracle=True) for rates in [("3/2", 2, 1), ("5/2", 1, 2)])]
    for a in ("10", "1", "1/10")
]
table(
    [r"$\alpha^L = \alpha^H$", r"$\pi_0$ if $\mu^L > \mu^H$", r"$\pi_0$ if $\mu^L < \mu^H$"], rows
)

# %% [markdown]
# ## The means: `thm-4.8.a`, `thm-4.8.b` and `beyond-one-formula`
#
# A mean is the slope of a generating function at 1.

# %%
means = {}
for phase in (LOW, HIGH):
    slope = sp.diff(idle.top(phase).subs(phase.pi0, idle_in[phase.pi0]) / F(z), z).subs(z, 1)
    means[phase.EN] = N_fast + factor(slope - A / (1 - A))
show(*means.items())

# %% [markdown]
# The two share the factor $w = (1 - \chi)/(\Delta (1 - \rho^A)(1 - \rho^A \chi))$. Theorem 4.8
# rescales it to a weight $r$ that runs from 0 to 1, in one way without overload and in another with.
# The formulas above need no cases, and cover $\rho^H = 1$, which the paper sets aside.

# %%
monotonicity.means_by_ratio("without overload")

# %%
rows = [
    [load, *(value("mean_jobs", "1/10", load, 1, 1, "1/7", oracle=way) for way in (False, True))]
    for load in ("9/10", "1", "11/10")
]
table([r"$\rho^H$", "formula", "oracle"], rows, 30)

# %% [markdown]
# ## The means are monotone: `thm-4.9` and `thm-4.10`
#
# With $\Delta$ eliminated, $w$ is a product of factors that all rise with $\chi$.

# %%
w = factor(((1 - chi) / (D * (1 - A) * (1 - A * chi))).subs(D, delta))
show((idle.w, w))

# %% [markdown]
# So $w$ rises as switching slows. $\mathrm{E}[N^H]$ always rises with it. $\mathrm{E}[N^L]$ has the
# factor $\rho^H - 1$, so it falls without overload (Theorem 4.9) and rises with it (Theorem 4.10).

# %%
rows = [
    [
        a,
        *(
            value(x, "1/10", load, 1, 1, a, oracle=True)
            for load in ("9/10", "11/10")
            for x in ("mean_jobs_l", "mean_jobs_h")
        ),
    ]
    for a in ("1", "1/10", "1/100")
]
headings = [rf"$\mathrm{{E}}[N^{x}]$, $\rho^H = {load}$" for load in (0.9, 1.1) for x in "LH"]
table([r"$\alpha^L = \alpha^H$", *headings], rows, 8)

# %% [markdown]
# ## Back to the extremes: `sec-2-limits` and `beyond-series`
#
# Finally we owe the two limits. Putting a series for $\chi$ into the cubic gives them, and the
# next terms too.

# %%
limits.fast_switching()

# %% [markdown]
# The remainder should fall a thousandfold for each tenfold rise in speed. At loads 1/5 and 3/5 with
# unit service rates, $\kappa = 1/25$ and $\Delta = 2\alpha^L$.


# %%
def remainder(a):
    series = sp.Rational(2, 3) + sp.Rational(1, 25) * (
        sp.Rational(5, 3) / (2 * a) - sp.Rational(1, 4) / a**2
    )
    return sp.Float(value("mean_jobs", "1/5", "3/5", 1, 1, a, oracle=True), 30) - series


table(
    [r"$\alpha^L = \alpha^H$", "oracle less series"],
    [[a, remainder(a)] for a in (10, 100, 1000)],
    4,
)

# %% [markdown]
# ## What held
#
# The results on the means stand. Two of the three statements of Theorem 4.4 do not, and nothing
# later depends on them.

# %%
verdicts(*(f"fluctuating-load/{name}" for name in ["thm-2.2", "cor-2.3", "thm-4.*"]))
