# %% [markdown]
# # Faster servers, better splits, and a conjecture
#
# Gupta, Harchol-Balter, Scheller-Wolf and Yechiali, *Fundamental Characteristics of Queues with
# Fluctuating Load*, sections 6 and 7.
#
# Three questions. How much can the speed of switching matter? How should a mean capacity be split
# between the phases? And does an arrival in the high phase fare worse in distribution, and not only
# on average? On the way we prove the conjecture that the paper ends with.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import queueproof as qp
from numeric_checks import fluctuating_load as oracle
from numeric_checks.methods.precision import working_digits
from queueproof.reports.notebook import show, table, verdicts
from symbolic.algebra import factor
from symbolic.fluctuating_load import orderings, scaling, transient
from symbolic.fluctuating_load.notation import D, F, H, L


def value(name, lam_l, lam_h, mu_l, mu_h, alpha_l, alpha_h=None, **options):
    rates = {"lam_l": lam_l, "lam_h": lam_h, "mu_l": mu_l, "mu_h": mu_h}
    return qp.evaluate(
        "fluctuating-load", name, **rates, alpha_l=alpha_l, alpha_h=alpha_h or alpha_l, **options
    )


# %% [markdown]
# ## Halving the speed at most doubles the queue: `lem-6.1` and `lem-6.2`
#
# Lemma 6.1 says that $\Delta$ falls at least as fast as $r$ rises, on logarithmic scales. The paper
# needs three pages for it. With the root $\chi$ as the parameter, both are products of simple
# factors, and their logarithmic derivatives are sums.

# %%
chi = sp.Symbol("chi")
[delta] = sp.solve(F(chi), D)
r = (1 - L) * (1 - H) * chi / ((1 - L * chi) * (1 - H * chi))  # without overload
margin = -chi * sp.log(delta).diff(chi) - chi * sp.log(r).diff(chi)
show((sp.Symbol("margin"), factor(margin)))

# %% [markdown]
# That is positive, which is the lemma. Lemma 6.2 carries it from $r$ to the mean: the logarithmic
# derivative of a sum is an average of those of its terms.

# %%
scaling.log_of_a_sum()

# %% [markdown]
# So halving the switching rates changes the mean by a factor between 1/2 and 2. Under overload the
# factor 2 is approached.


# %%
def halving(alpha):
    before, after = (value("mean_jobs", 0.1, 1.1, 1, 1, a, oracle=True) for a in (alpha, alpha / 2))
    return after / before


table(
    [r"$\alpha^L = \alpha^H$", "factor"],
    [[a, halving(a)] for a in (Fraction(1, 10**k) for k in range(0, 7, 2))],
    8,
)

# %% [markdown]
# Without overload the mean moves only within a zone. The paper bounds it by the tangents at the
# inflexions of the two simple approximations (`eq-6.58`). Here is its Figure 6.6.

# %%
low, high, mean = 0.1, 0.9, 0.5
c1, c2 = (1 - high) * (1 - low), (high - mean) * (1 - low) - (1 - high) * (mean - low)
edges = (c1 / np.e) ** 2 / (c1 * (1 + mean) + c2), (c1 + c2) * np.e**2 / (1 - mean)
alphas = np.logspace(-5, 3, 60)
figure, panel = plt.subplots(figsize=(6, 3.4), layout="constrained")
panel.semilogx(alphas, [float(value("mean_jobs", low, high, 1, 1, a / 2)) for a in alphas])
panel.axvspan(*edges, color="0.9")
panel.set(xlabel=r"$\alpha$", ylabel="E[N]", title=r"$\rho^L = 0.1$, $\rho^H = 0.9$")

# %% [markdown]
# ## Splitting capacity: `eq-6.60` and `sec-6.3-near-optimal`
#
# Under slow switching the mean is $p^L \lambda^L/s^L + p^H \lambda^H/s^H$, and the mean slack is
# fixed. A Lagrange multiplier gives each phase's slack.

# %%
lam, slack, multiplier = sp.symbols("lambda s m", positive=True)
show((slack, sp.solve(sp.diff(lam / slack + multiplier * slack, slack), slack)[0]))

# %% [markdown]
# Slack goes as the square root of the arrival rate. The paper hopes that this split is nearly best
# at every speed, and its Figure 6.7 bears that out. The best split is found by the oracle.


# %%
def split(lam_l, lam_h, p_h=0.5):
    unit = (1 - (1 - p_h) * lam_l - p_h * lam_h) / ((1 - p_h) * lam_l**0.5 + p_h * lam_h**0.5)
    return lam_l + unit * lam_l**0.5, lam_h + unit * lam_h**0.5


def best(lam_l, lam_h, alpha):
    rates = {
        "lam_l": lam_l,
        "lam_h": lam_h,
        "mu_l": 1,
        "mu_h": 1,
        "alpha_l": alpha,
        "alpha_h": alpha,
    }
    with working_digits(15):
        return float(
            oracle.best_mean_jobs(**{k: Fraction(f"{x:.3g}") for k, x in rates.items()}).value
        )


alphas = np.logspace(-4, 2, 13)
figure, panels = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for panel, lam_h in zip(panels, [1.8, 0.95], strict=True):
    load = (0.1 + lam_h) / 2
    panel.semilogx(
        alphas,
        [float(value("mean_jobs", 0.1, lam_h, *split(0.1, lam_h), a / 2)) for a in alphas],
        label="square-root split",
    )
    panel.semilogx(
        alphas, [best(0.1, lam_h, a / 2) for a in alphas], "o", fillstyle="none", label="best split"
    )
    panel.axhline(load / (1 - load), color="black", linestyle=":", label="equal loads")
    panel.set(xlabel=r"$\alpha$", ylabel="E[N]", title=rf"$\lambda^L = 0.1$, $\lambda^H = {lam_h}$")
panel.legend()

# %% [markdown]
# But two examples are not every example. If the low phase has hardly any arrivals it gets hardly any
# service, and the jobs that the high phase leaves behind wait through all of it.

# %%
splits = {"square-root split": split(1e-4, 4, p_h=0.1), "another split": (0.2, 8.2)}
rows = [
    [name, *rates, value("mean_jobs", 1e-4, 4, *rates, 0.01, 0.09, oracle=True)]
    for name, rates in splits.items()
]
table(["", r"$\mu^L$", r"$\mu^H$", r"$\mathrm{E}[N]$"], rows, 6)

# %% [markdown]
# ## Stochastic order: `lem-7.1`
#
# An M/M/1 queue falls stochastically with time if its initial probabilities decay more slowly than
# its stationary ones. One step of the uniformised chain shows why. We check that algebra, but not
# the passage to continuous time, so this lemma's evidence is only numeric.

# %%
transient.one_step_of_uniformisation()

# %%
with working_digits(20):
    starts = [Fraction(4, 5), Fraction(1, 5)]
    rows = [
        [t, *(oracle.mm1_tail_after(rho=Fraction(1, 2), start=s, n=2, t=t) for s in starts)]
        for t in (1, 5, 50)
    ]
table(["$t$", *(rf"$P(X(t) \ge 2)$ from ratio {s}" for s in starts)], rows, 8)

# %% [markdown]
# Both columns head for $1/4$, one from above and one from below.
#
# ## Two geometric terms: `thm-7.2` and `thm-7.3`
#
# Once $\chi$ is cancelled, two roots are left. Call their reciprocals $x > y$. In either phase the
# tails $P(N \ge n)$ start with 1 and with $q$, the probability of being busy, and obey the same
# recurrence.

# %%
x, y, q, n = sp.symbols("x y q n")
T = sp.Function("T")
tail = sp.rsolve(T(n + 2) - (x + y) * T(n + 1) + x * y * T(n), T(n), {T(0): 1, T(1): q})
show((T(n), tail), (sp.Derivative(T(n), q), sp.factor(tail.diff(q))))

# %% [markdown]
# The tail rises with $q$, and the high phase is the busier: that is Theorem 7.2. The high phase has
# $q \ge x > \rho^A$, so it dominates the M/M/1 queue at the mean load. The low phase starts below
# that queue, but decays at the slower rate $x$ and must overtake it: that is Theorem 7.3.

# %%
rows = [
    [
        k,
        value("tail_l", 0.2, 0.6, 1, 1, 1, n=k, oracle=True),
        0.4**k,
        value("tail_h", 0.2, 0.6, 1, 1, 1, n=k, oracle=True),
    ]
    for k in (1, 2, 4, 8)
]
table(["$n$", r"$P(N^L \ge n)$", r"$(\rho^A)^n$", r"$P(N^H \ge n)$"], rows, 6)

# %% [markdown]
# ## The conjecture: `conj-7.4`
#
# Does $N^H$ grow stochastically as switching slows? All of $q$, $x$ and $y$ rise. The tail rises
# with $q$ and with $x$; for $y$ it takes $q \ge x$, as the first few derivatives suggest.

# %%
show(*((sp.Derivative(T(k), y), sp.factor(tail.subs(n, k).diff(y))) for k in (2, 3, 4)))

# %% [markdown]
# A few cases are not a proof. Induction on a recurrence of first order is.

# %%
orderings.conjecture()

# %% [markdown]
# The low phase has $q < x$, and there the order fails (`sec-8-nl`): slowing makes its near tail
# lighter and its far tail heavier.

# %%
rows = [
    [
        a,
        *(
            value(name, 0.2, 0.6, 1, 1, a, n=k, oracle=True)
            for name in ("tail_h", "tail_l")
            for k in (1, 6)
        ),
    ]
    for a in ("1", "1/10")
]
table([r"$\alpha^L = \alpha^H$", *(rf"$P(N^{x} \ge {k})$" for x in "HL" for k in (1, 6))], rows, 6)

# %% [markdown]
# ## What held
#
# The conjecture is a theorem. The square-root split is not always near the best.

# %%
verdicts(
    *(
        f"fluctuating-load/{name}"
        for name in ["lem-*", "eq-6.60", "sec-6.3*", "thm-7.*", "conj-7.4"]
    )
)
