# %% [markdown]
# # A maximum speed, and how often to look
#
# Núñez-Queija, Prabhu and Resing, *Markovian queues with Poisson control*, sections 3 and 5.
#
# Cap the speed at $\bar{s}$, and the model can be solved. We find its matrix $R$, take both limits
# in $\nu$, and end with the practical question: if looking costs something, how often should the
# controller look? You need to know that a quasi-birth-death process has a matrix-geometric law.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from ipywidgets import FloatLogSlider, interact

import queueproof as qp
from numeric_checks import poisson_control as oracle
from numeric_checks.methods.precision import working_digits
from queueproof.papers.poisson_control.diagrams import fluid_path, rate_diagram
from queueproof.reports.notebook import show, table, verdicts
from symbolic.poisson_control import boundary, matrices, slow, tradeoff

rates = {"lam": Fraction(7, 5), "mu": Fraction(3, 4), "nu": Fraction(5, 3), "s_max": 2}


def number(quantity, **more):
    return qp.evaluate("poisson-control", quantity, **rates | more)


rate_diagram(lambda jobs, speed: speed, speeds=3, capped=True)
plt.show()

# %% [markdown]
# This is the paper's Figure 4. Nothing leaves the first column to the left, yet the printed block
# $A_{1,0}$ counts departures there (`eq-29`).
#
# ## The matrix $R$: `prop-5`
#
# From level $\bar{s}$ on, a speed either stays or jumps to the top. So $R$ is diagonal but for its
# last column, and $A_0 + R A_1 + R^2 A_2 = 0$ falls apart into scalar equations. For $\bar{s} = 2$:

# %%
lam, mu, nu, x = sp.symbols("lambda mu nu x", positive=True)
r0, r1, r2, c0, c1 = sp.symbols("r_0:3 c_0:2")
R = sp.Matrix([[r0, 0, c0], [0, r1, c1], [0, 0, r2]])
A2 = sp.diag(0, mu, 2 * mu)
A1 = sp.Matrix([[-nu, 0, nu], [0, -nu, nu], [0, 0, 0]]) - lam * sp.eye(3) - A2
show(*((entry, 0) for entry in lam * sp.eye(3) + R * A1 + R**2 * A2 if entry != 0))

# %% [markdown]
# Each row needs only its own speed and the top one. So the same steps work for a row $j$ and any
# $\bar{s}$, both left as symbols.

# %%
matrices.middle_row()

# %% [markdown]
# The oracle finds $R$ by logarithmic reduction, and knows nothing of its shape.

# %%
with working_digits(30):
    b = number("beta", j=1)
    rows = [
        ["$R_{1,1}$", 28 * b / 15, oracle.rate_entry(**rates, i=1, j=1)],
        ["$R_{1,2}$", 14 * (1 - b) / 15, oracle.rate_entry(**rates, i=1, j=2)],
    ]
table(["", "formula", "oracle"], rows, 25)

# %% [markdown]
# ## Powers and resolvent: `cor-6` and `prop-6`
#
# A path from speed $j$ to the top jumps once, at any of $n$ steps. Summing over that step gives a
# divided difference, which induction confirms. Summing $(Rx)^n$ gives the resolvent, and with it
# the generating function (33).

# %%
matrices.powers()

# %% [markdown]
# The paper concludes that the mass at the top speed is a mixture of geometric terms
# (`sec-3-tail`). That needs different ratios. With maximum speed 1 they are equal at
# $\nu = \mu - \lambda$, where the divided difference becomes a derivative and brings a factor $n$.
# Dividing by $\rho^n$ then leaves a straight line, where a geometric term would leave a constant.

# %%
resonant = {"lam": 1, "mu": 2, "nu": 1, "s_max": 1}
masses = [qp.evaluate("poisson-control", "joint_pmf", i=m, j=1, **resonant) for m in range(5)]
table(["n", "mass at speed 1, over rho^n"], [(m, mass * 2**m) for m, mass in enumerate(masses)], 10)

# %% [markdown]
# The resolvent has no such exception.

# %%
show(
    (sp.Symbol("(I - Rx)^{-1}"), sp.ImmutableMatrix((sp.eye(3) - R * x).inv().applyfunc(sp.factor)))
)

# %% [markdown]
# What is left is a finite linear system for the low levels. With maximum speed 1 it gives (41) and
# (46). The printed (46) is $0/0$ at $\lambda + \nu = \mu$, but that singularity is
# removable: the denominator of the derived form, shown last, has no such factor.

# %%
one = boundary.solution(1).terms
show(*((term, boundary.closed_form(1, term)) for term in (one.pi(0, 0), one.EQ)))

# %%
show(sp.denom(boundary.closed_form(1, one.P)))

# %%
points = [{"s_max": 2}, {"s_max": 1, "lam": "1/2", "nu": "1/4"}]
rows = [
    [point["s_max"], *(number("pgf", x="2/7", y="3/5", oracle=o, **point) for o in (False, True))]
    for point in points
]
table([r"$\bar{s}$", "$P(2/7, 3/5)$ by formula", "by the oracle"], rows, 28)

# %% [markdown]
# ## Fast control: `prop-7`
#
# The speed lags by at most $2\lambda/\nu$ on average, as in the second essay. So the crossing
# equations become those of the M/M/$\bar{s}$ queue. The state $(1, 1)$ keeps its mass, although the
# sentence before the proposition leaves it out (`sec-3.1-support`).

# %%
rho = Fraction(28, 15)
empty = 1 / (1 + rho / (1 - rho / 2))
rows = [
    [(q, min(q, 2)), number("joint_pmf", nu="1e9", i=q, j=min(q, 2)), float(empty * weight)]
    for q, weight in enumerate([1, rho, rho**2 / 2, rho**3 / 4])
]
table(["state", r"$\nu = 10^9$", "M/M/2"], rows)

# %% [markdown]
# ## Slow control: `prop-8.a`, `prop-8.b` and `prop-8.c`
#
# At a speed that is too low the queue grows like a fluid. The next control sets the top speed and
# the fluid drains. Then the queue stays small, until a control happens to pick a low speed again.
# This simulated path is the counterpart of Figure 5.

# %%
fluid_path(lam=Fraction(3, 2), mu=Fraction(1), nu=Fraction(1, 1000), s_max=3, periods=14, seed=1)
plt.show()

# %% [markdown]
# A cycle has one step at an unstable speed, one of draining, and on average $\kappa$ at stable
# speeds. That gives the embedded law, and the time to drain follows from the mean unstable speed.

# %%
slow.fluid_state()

# %%
slow.drain()

# %% [markdown]
# The vector $J$ lists the unstable speeds $0, \dots, |\mathcal{S}^-| - 1$; as printed it has one
# entry too many. Does the embedded chain give the true limit? Yes, with an error of order $\nu$. But
# if a speed exactly matches the load, the queue at that speed is a fair random walk, and the error
# is of order $\sqrt{\nu}$.

# %%
rows = []
for load in Fraction(3, 2), Fraction(1):
    model = {"lam": load, "mu": Fraction(1), "s_max": 3}
    cycle = 1 + (oracle.drain_time(**model) - 1) * oracle.embedded_pmf(**model, j=4)
    share = oracle.embedded_pmf(**model, j=0) / cycle
    gaps = [
        number("speed_pmf", **model, nu=v, j=0) - float(share) for v in ("1e-4", "1e-6", "1e-8")
    ]
    rows.append([load, share, *gaps])
table(
    [r"$\rho$", r"$\sigma_0$ by (52)", r"error at $\nu = 10^{-4}$", "$10^{-6}$", "$10^{-8}$"],
    rows,
    4,
)

# %% [markdown]
# ## Figure 8, for every arrival rate: `fig-8`
#
# With $\bar{s} = 2$, the paper plots a mean queue and a mean speed that both fall with $\nu$. It
# gives no arrival rate, so here are three.

# %%
grid = [Fraction(f"{v:.3g}") for v in np.geomspace(0.05, 100, 30)]


def curve(quantity, load):
    return np.array([float(number(quantity, lam=load, mu=1, nu=v, digits=8)) for v in grid])


figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.2), layout="constrained")
for load in "0.5", "1", "1.5":
    left.loglog(grid, curve("mean_jobs", load), label=rf"$\lambda = {load}$")
    right.semilogx(grid, curve("mean_speed", load))
left.set(xlabel=r"control rate $\nu$", ylabel="mean number of jobs")
right.set(xlabel=r"control rate $\nu$", ylabel="mean speed")
left.legend()
plt.show()

# %% [markdown]
# It is a theorem. In the load $r$ and the root $b = \beta_1$, which falls as $\nu$ grows, both means
# are rational. After a change of variables, every factor of their derivatives has coefficients of
# one sign.

# %%
show(*((mean, tradeoff.in_root(mean)) for mean in tradeoff.MEANS))

# %% [markdown]
# ## How often to look
#
# Charge 1 for each job present, $S^2$ for power, and $c$ for each look. The best rate balances a
# loss that falls like $1/\nu$ against the cost $c\nu$, so for cheap looks it grows like $1/\sqrt{c}$.

# %%
running = curve("mean_jobs", 1) + curve("speed_second_moment", 1)
controls = np.array(grid, dtype=float)


def draw(prices):
    _, axis = plt.subplots(figsize=(6.5, 3.4), layout="constrained")
    for price in prices:
        cost = running + price * controls
        [line] = axis.semilogx(controls, cost, label=f"$c = {price:.2g}$")
        axis.plot(controls[cost.argmin()], cost.min(), "o", color=line.get_color())
    axis.set(xlabel=r"control rate $\nu$", ylabel=r"$\mathrm{E}[Q] + \mathrm{E}[S^2] + c\nu$")
    axis.set(
        ylim=(2.5, 9), title=r"$\lambda = \mu = 1$, $\bar{s} = 2$; dots mark the best rate tried"
    )
    axis.legend()
    plt.show()


draw([0.01, 0.1, 1])

# %% [markdown]
# In JupyterLab, move the price and watch the best rate follow.

# %%
_ = interact(lambda price: draw([price]), price=FloatLogSlider(0.1, min=-3, max=0.5))

# %% [markdown]
# Is more control always better for the queue? Not for every profile. With service rates 0, 1, 4, 9,
# a stale high speed drains the queue faster than the profile would, and a finite rate wins.

# %%
profile = {"lam": Fraction(2), "mu": Fraction(1), "s_max": 3, "power": 2}
with working_digits(20):
    rows = [[v, oracle.power_mean_jobs(**profile, nu=Fraction(v))] for v in (10, 30, 100)]
rows.append([r"$\infty$", float(oracle.power_continuous_mean_jobs(**profile))])
table([r"$\nu$", r"$\mathrm{E}[Q]$"], rows, 6)

# %% [markdown]
# ## What held

# %%
names = ["eq-29", "prop-5", "cor-6", "sec-3-tail", "prop-6", "prop-7", "prop-8", "fig-8"]
verdicts(*(f"poisson-control/{name}" for name in names))
