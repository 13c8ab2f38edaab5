# %% [markdown]
# # Doing without the cubic
#
# Gupta, Harchol-Balter, Scheller-Wolf and Yechiali, *Fundamental Characteristics of Queues with
# Fluctuating Load*, section 5.
#
# The mean number of jobs depends on the speed of switching through one number $r$, which solves a
# cubic. The paper drops a term to get a quadratic, and says without proof that little is lost. We
# find out exactly how much. Then we let overload last so long that the queue becomes a fluid.

# %%
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import queueproof as qp
from queueproof.reports.notebook import show, table, verdicts
from symbolic.fluctuating_load import approximations, fluid
from symbolic.fluctuating_load.notation import A, D, K, c1, c2, v


def value(name, lam_l, lam_h, alpha_l, alpha_h=None, **options):
    """A quantity at unit service rates, where the loads are the arrival rates."""
    rates = {"lam_l": lam_l, "lam_h": lam_h, "alpha_l": alpha_l, "alpha_h": alpha_h or alpha_l}
    return qp.evaluate("fluctuating-load", name, mu_l=1, mu_h=1, **rates, **options)


# %% [markdown]
# ## From a cubic to a quadratic: `claim-5.2`
#
# Here is the cubic, term by term. Its leading term is small for slow switching, because of
# $\Delta^2$, and for fast switching, because $r$ is then of order $1/\Delta$.

# %%
r = sp.Symbol("r")
cubic = sp.Poly(approximations.h(r), r)
show(*((sp.Symbol(f"a_{k}"), sp.factor(cubic.coeff_monomial(r**k))) for k in range(4)))

# %% [markdown]
# Drop it. Solving for $1/r$ gives the smaller root in a form that never divides by zero.

# %%
t = sp.Symbol("t")
reversed_quadratic = sp.expand(t**2 * approximations.h_star(1 / t))
r_star = 1 / max(
    sp.solve(reversed_quadratic, t), key=lambda x: x.subs({c1: 1, c2: 1, v: 1, A: 0.5, D: 1})
)
show((sp.Symbol(r"r^{\ast}"), r_star))

# %% [markdown]
# How good is it? At ordinary loads, very good. But let the loads approach 0 and 1, and spend nearly
# all the time in the high phase.


# %%
def corner(e):
    rates = 0, 1 - e**2, 9 * e / 4, 9 * e**2 / 4
    return value("r_star", *rates) / value("r", *rates, oracle=True)


rows = [
    ["loads 0.1 and 0.9", value("r_star", 0.1, 0.9, 0.05) / value("r", 0.1, 0.9, 0.05, oracle=True)]
]
rows += [[rf"$\rho^H = 1 - 10^{{-{2 * k}}}$", corner(sp.Rational(1, 10**k))] for k in (1, 2, 4, 8)]
table(["", r"$r^{\ast}/r$"], rows, 9)

# %% [markdown]
# The ratio tends to 4/5, and it is never worse (`beyond-sharp-bound`). The proof shows that the
# quadratic is negative at $r$ and positive at $4r/5$.

# %%
approximations.error_of_star("without overload")

# %% [markdown]
# ## Simpler still: `claim-5.3` and `claim-5.4`
#
# Under the radical are a constant, a term in $\Delta$ and a term in $\Delta^2$. Expanding around the
# last gives the form for fast switching, and around the first the form for slow switching. We write
# $g$ for $v - \rho^A$ and tell SymPy that it and $c_1$ are positive, or it could not take the roots.

# %%
g, c, x = sp.symbols("g c_1 Delta", positive=True)
reciprocal = (c + (v + A) * x + sp.sqrt(c**2 + 2 * x * K + g**2 * x**2)) / (2 * c)
fast = sp.series(sp.expand(reciprocal.subs(x, 1 / t)), t, 0, 1).removeO().subs(t, 1 / x)
slow = sp.series(reciprocal, x, 0, 2).removeO()
show((sp.Symbol(r"1/r^{\ast}_{high}"), sp.collect(fast, x)), (sp.Symbol(r"1/r^{\ast}_{low}"), slow))

# %% [markdown]
# The paper's Figure 5.4 draws the mean from each of these. Its loads are lost from the text we
# have, so **the loads here are ours**. The dotted lines are the thresholds $t_l$ and $t_h$; the last
# two panels add the form for $\rho^H$ near 1, which keeps only the middle term (`eq-5.49`).

# %%
from symbolic.fluctuating_load import monotonicity
from symbolic.fluctuating_load import notation as N
from symbolic.terms import unfold


def at_loads(expr, low, high):
    """An expression as a function of Delta, in doubles, which will do for a picture."""
    loads = {N.L: low, N.H: high, A: (low + high) / 2, N.p_h: 0.5}
    return sp.lambdify(x, unfold(expr, False).xreplace(loads | {D: x}))


mean_from = monotonicity.mixtures(monotonicity.W.definition)[-1].rhs
forms = {
    r"$r^\ast$": N.R_STAR,
    "low": approximations.r_low,
    "high": approximations.r_high,
    "middle": approximations.r_med,
}
deltas = np.logspace(-6, 3, 60)
figure, panels = plt.subplots(3, 2, figsize=(9, 9), layout="constrained")
for panel, loads in zip(
    panels.flat,
    [(0.1, 0.6), (0.1, 0.9), (0.1, 1.2), (0.4, 1.4), (0.2, 0.99), (0.2, 1.01)],
    strict=True,
):
    exact = [float(value("mean_jobs", *loads, delta / 2)) for delta in deltas]
    panel.loglog(deltas, exact, color="0.75", linewidth=5, label="exact")
    for name, form in list(forms.items())[: 4 if abs(loads[1] - 1) < 0.05 else 3]:
        panel.loglog(deltas, at_loads(mean_from.xreplace({N.r: form}), *loads)(deltas), label=name)
    for threshold in (approximations.t_l, approximations.t_h):
        panel.axvline(at_loads(threshold, *loads)(0), color="black", linestyle=":")
    panel.set(
        xlabel=r"$\alpha$", ylabel="E[N]", title=r"$\rho^L = {}$, $\rho^H = {}$".format(*loads)
    )
panel.legend()

# %% [markdown]
# ## The fluid: `thm-5.5`, `thm-5.7` and `cor-5.8`
#
# With overload and slow switching the queue is long, and its randomness within a phase no longer
# shows: it fills at rate $\lambda^H - \mu^H$ and drains at rate $\mu^L - \lambda^L$. That the scaled
# paths converge to this fluid is Theorem 5.5, which the paper cites and we do not check.
#
# The fluid's own law we can derive. In the stationary state as much crosses each level upwards as
# downwards, so the two phases' tails are proportional, and one equation is left.

# %%
up, down, alpha_l, alpha_h, y = sp.symbols("u d alpha^L alpha^H y", positive=True)
high = sp.Function("T")(y)
low = (alpha_l * up) / (alpha_h * down) * high
tail = sp.dsolve(sp.Eq(up * high.diff(y), alpha_h * (low - high)), ics={high.subs(y, 0): 1})
show(tail)

# %% [markdown]
# The level is exponential in the high phase. The low phase has the same tail, scaled down, and an
# atom at 0. Mixing the two and integrating gives the mean.

# %%
fluid.fluid_mean()

# %% [markdown]
# ## The queue tends to the fluid: `thm-5.6`
#
# Put $z = e^{-\varepsilon s}$ in the generating function, slow the switching by $\varepsilon$, and
# take the limit. This proves the stationary statement without the theorem on paths.

# %%
fluid.fluid_limit()

# %% [markdown]
# The scaled mean follows, and the oracle approaches it at the rate $\varepsilon$.

# %%
scales = [sp.Rational(1, 10**k) for k in (2, 4, 6, 8)]
rows = [
    [e, e * value("mean_jobs", 0.1, 1.1, e, oracle=True), value("fluid_mean", 0.1, 1.1, 1)]
    for e in scales
]
table([r"$\varepsilon$", r"$\varepsilon \mathrm{E}[N]$", r"$\mathrm{E}[Y]$"], rows)

# %% [markdown]
# Figure 5.5, at the paper's parameters, shows how slow is slow enough: far slower when the overload
# is slight.

# %%
alphas = np.logspace(-7, 1, 50)
figure, panels = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for panel, loads in zip(panels, [(0.1, 1.1), (0.2, 1.01)], strict=True):
    for name, label, style in [("mean_jobs", "exact", "-"), ("fluid_mean", "fluid", "--")]:
        panel.loglog(
            alphas, [float(value(name, *loads, a / 2)) for a in alphas], style, label=label
        )
    panel.set(
        xlabel=r"$\alpha$",
        ylabel="E[N]",
        title=r"$\lambda^L = {}$, $\lambda^H = {}$".format(*loads),
    )
panel.legend()

# %% [markdown]
# ## What held
#
# Everything, and Claim 5.2 now has a proof with the best possible constant.

# %%
verdicts(
    *(
        f"fluctuating-load/{name}"
        for name in ["claim-5.*", "thm-5.*", "cor-5.8", "beyond-sharp-bound"]
    )
)
