# %% [markdown]
# # One idea in five papers
#
# The five models look unrelated: a load that fluctuates, a controller that looks now and then, job
# sizes that come in runs, rates that follow the clock, a server whose speed wanders. But in each,
# something changes at a pace of its own, and the analysis turns on that pace. We will see the same
# two limits, and then the same equation, in model after model.

# %%
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from ipywidgets import FloatSlider, interact

import queueproof as qp
from queueproof.reports.notebook import show, table

# %% [markdown]
# ## Fast change averages; slow change makes a fluid
#
# Take three of the queues, each with a spell in which work comes faster than it is served: the high
# phase of *fluctuating load*, the stopped server of *Poisson control*, and the run of large jobs of
# *correlated sizes*. Let one number, the pace, scale the rate at which spells end.


# %%
def fluctuating(pace):
    rates = {"lam_l": "1/10", "lam_h": "11/10", "mu_l": 1, "mu_h": 1}
    return qp.evaluate("fluctuating-load", "mean_jobs", **rates, alpha_l=pace, alpha_h=pace)


def controlled(pace):
    return qp.evaluate("poisson-control", "mean_jobs", lam="1/2", mu=1, s_max=1, nu=pace)


def correlated(pace):
    sizes = {"mu_l": 5, "mu_h": 1, "p": "7/10"}
    return qp.evaluate("correlated-sizes", "mean_work", lam="3/2", **sizes, alpha=pace)


queues = {
    "fluctuating load, jobs": fluctuating,
    "Poisson control, jobs": controlled,
    "correlated sizes, work": correlated,
}
paces = np.logspace(-5, 3, 40)
_, panel = plt.subplots(figsize=(6.5, 3.8), layout="constrained")
for name, mean in queues.items():
    panel.loglog(paces, list(map(mean, paces)), label=name)
panel.set(xlabel="pace", ylabel="stationary mean")
panel.legend()

# %% [markdown]
# One shape, three times. On the right each settles at the value of a textbook queue: M/M/1 at the
# mean load, M/M/1 again, and M/G/1 with the two sizes mixed.

# %%
load = sp.Rational(3, 2) * (sp.Rational(7, 50) + sp.Rational(3, 10))
second_moment = 2 * (sp.Rational(7, 250) + sp.Rational(3, 10))
textbook = [sp.Rational(3, 2), sp.S.One, sp.Rational(3, 2) * second_moment / (2 * (1 - load))]
rows = [
    [name, mean(10**9), limit.evalf(20)]
    for (name, mean), limit in zip(queues.items(), textbook, strict=True)
]
table(["", "at pace $10^9$", "textbook queue"], rows, 8)

# %% [markdown]
# On the left each grows like 1/pace. A backlog builds at a steady rate through a long spell and
# drains through the next, and the randomness of single jobs no longer shows. For a fluid that fills
# at rate $u$ during spells that end at rate $b$, and otherwise drains at rate $d$ until a spell
# begins at rate $a$, the mean level is this.

# %%
u, d, a, b = sp.symbols("u d a b", positive=True)
fluid = a / (a + b) * (1 + u / d) / (b / u - a / d)
show((sp.Symbol("m"), sp.factor(fluid)))

# %% [markdown]
# That one formula is Corollary 5.8 of the first paper and the mean of Lemma 1 in the third. Only the
# names of the rates differ.

# %%
R = sp.Rational
fluids = {
    fluctuating: (R(1, 10), R(9, 10), 1, 1),
    correlated: (R(1, 2), R(7, 10), R(3, 10), R(7, 10)),
}
rows = [
    [
        name,
        mean("1e-12") / 10**12,
        fluid.subs(zip((u, d, a, b), fluids[mean], strict=True)).evalf(20),
    ]
    for name, mean in queues.items()
    if mean in fluids
]
table(["", "pace times mean, at pace $10^{-12}$", "fluid"], rows, 8)

# %% [markdown]
# The *processor-sharing* paper takes the same limit from the other side. Rather than slow the changes
# down, it speeds the jobs up by a factor $\eta$, and the mean sojourn time tends to the fluid's.

# %%
job = {"lam": "1/2", "mu": 1, "q0": 1, "x": 2}
rows = [
    [eta, qp.evaluate("processor-sharing", "sojourn_mean", digits=10, eta=eta, **job)]
    for eta in (1, 4, 16, 64)
]
table(
    [r"$\eta$", "mean sojourn time"],
    [*rows, ["fluid", qp.evaluate("processor-sharing", "fluid_sojourn", **job)]],
    6,
)

# %% [markdown]
# In the *service-variability* paper a unit of work takes time 2 in one state and 4 in the other. A
# slow environment leaves the job in the state in which it began. A fast one averages the *speeds*,
# which gives $1/(\frac12 \cdot \frac12 + \frac12 \cdot \frac14) = 8/3$ and not 3.


# %%
def service(pace):
    server = {"generator": [[-pace, pace], [pace, -pace]], "mu": [2, 4], "sigma": [0.4, 1.5]}
    return qp.evaluate("service-variability", "service_mean", **server, start=1, work="exp:1")


table(
    ["pace", "mean service time"],
    [[pace, service(pace)] for pace in (R(1, 10**9), R(1), R(10**9))],
    6,
)

# %% [markdown]
# ## The same quadratic
#
# Watch an M/M/1 queue for an exponential time of rate $\alpha$. Its transform has a quadratic for a
# denominator. The smaller root is $\xi$ in Theorem 3.4 of the first paper, where the time is a phase,
# and $\beta_j$ in the second, where it is the wait for the controller.

# %%
z, lam, mu, alpha = sp.symbols("z lambda mu alpha", positive=True)
quadratic = lam * z**2 - (lam + mu + alpha) * z + mu
xi = min(sp.solve(quadratic.subs({lam: R(7, 5), mu: 3 * R(3, 4), alpha: R(5, 3)}), z))
beta = qp.evaluate("poisson-control", "beta", lam="7/5", mu="3/4", nu="5/3", j=3)
table([r"$\xi$", r"$\beta_3$"], [[xi.evalf(30), beta]], 25)

# %% [markdown]
# ## The same cubic
#
# Two phases give a cubic. Here are those of fluctuating load, in $t = 1/z$, and of correlated sizes.

# %%
t, s, Delta, L, H, A = sp.symbols("t s Delta rho^L rho^H rho^A")
alpha_l, alpha_h, mu_l, mu_h = sp.symbols("alpha_L alpha_H mu_L mu_H")
g_l, g_h = mu_l - lam + s, mu_h - lam + s
first = Delta * t * (t - A) - (t - 1) * (t - L) * (t - H)
third = alpha_l * g_h * (mu_l + s) + alpha_h * g_l * (mu_h + s) - s * g_l * g_h
show(sp.Eq(first, 0), sp.Eq(third, 0))

# %% [markdown]
# Divide each by its two factors that belong to the phases, and take partial fractions.

# %%
show(sp.Eq(sp.apart(first / ((t - L) * (t - H)), t), 0))

# %%
show(sp.Eq(sp.apart(third / (g_l * g_h), s), 0))

# %% [markdown]
# Both say that a line of slope $-1$ cancels two simple poles with positive weights:
#
# $$c - t + \frac{w_L}{t - p_L} + \frac{w_H}{t - p_H} = 0.$$
#
# The left side falls from $+\infty$ to $-\infty$ on each of three intervals. So there are three real
# roots, one between the poles and one on either side. The largest is the one that fixes the idle
# probabilities, in both papers.


# %%
def draw(high_load):
    low, mean = 0.2, (0.2 + high_load) / 2
    curve = sp.lambdify(
        t, (first / ((t - L) * (t - H))).subs({L: low, H: high_load, A: mean, Delta: 0.1})
    )
    _, panel = plt.subplots(figsize=(6.5, 3.4), layout="constrained")
    for start, end in [(-0.2, low), (low, high_load), (high_load, 2)]:
        between = np.linspace(start, end, 400)[1:-1]
        panel.plot(between, curve(between), color="C0")
    panel.axhline(0, color="black", linewidth=0.7)
    panel.axvline(1, color="black", linestyle=":")
    panel.set(
        xlabel="$t$", ylabel="line plus poles", ylim=(-2, 2), title=f"high load {high_load:g}"
    )
    plt.show()


draw(1.4)

# %% [markdown]
# As the pace falls the weights vanish, and the roots go to the two poles and to the line's zero at
# $t = 1$. Overload is the case in which a pole lies to the right of that zero. The *middle* root then
# creeps up to 1, the tail of the queue becomes very long, and we have the fluid again. Slide the high
# load through 1 to see the two roots change places.

# %%
_ = interact(draw, high_load=FloatSlider(1.4, min=0.4, max=1.7, step=0.05))

# %% [markdown]
# ## What differs
#
# The shared skeleton does not make the results interchangeable. Without overload, slower change can
# shorten the first queue, and a slower controller can beat a faster one in the second. Each paper's
# notebooks show where.
