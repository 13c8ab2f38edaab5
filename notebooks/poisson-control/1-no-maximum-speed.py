# %% [markdown]
# # A speed that is set only now and then
#
# Núñez-Queija, Prabhu and Resing, *Markovian queues with Poisson control*, sections 2 and 2.1.
#
# A server that runs at speed $Q$ when it holds $Q$ jobs trades delay against energy well. But
# someone has to look at the queue. Suppose a controller looks only at Poisson instants of rate
# $\nu$, and sets the speed $S$ to the number of jobs it sees. What does the stale speed cost?
#
# We go from the rates to everything that is known exactly, and hold each step against an *oracle*,
# a numerical solution of the chain. You need to know what a generating function is.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import sympy as sp

import queueproof as qp
from numeric_checks import poisson_control as oracle
from numeric_checks.methods.precision import working_digits
from queueproof.papers.poisson_control.diagrams import rate_diagram
from queueproof.reports.notebook import show, table, verdicts
from symbolic.poisson_control import conditional, equations
from symbolic.poisson_control.rates import CONTROLLED

rates = {"lam": Fraction(7, 5), "mu": Fraction(3, 4), "nu": Fraction(5, 3)}


def number(quantity, **more):
    return qp.evaluate("poisson-control", quantity, oracle=True, **rates | more)


# %% [markdown]
# ## The chain: `eq-4` and `prop-1`
#
# Arrivals move the state right and departures left, faster in higher rows. A control instant moves
# it straight up or down to the diagonal. This is the paper's Figure 1.

# %%
rate_diagram(lambda jobs, speed: speed, speeds=4)
plt.show()

# %% [markdown]
# Write $P^{[\infty]}$ for the generating function; the superscript is the maximum speed.
# In equilibrium the mean of $x^Q y^S$ stands still. An arrival multiplies it by $x$, a departure
# by $1/x$, and a control instant turns it into $(xy)^Q$. Departures come at rate $\mu S$, and the
# factor $S$ is a derivative in $y$.

# %%
equations.functional_equation(CONTROLLED)

# %% [markdown]
# The paper leaves this equation unsolved: it ties $P$ at $(x, y)$ to $P$ at $(xy, 1)$. But two special
# values say a lot.
#
# ## What the equation gives away: `cor-1`, `cor-2` and `cor-3`
#
# At $x = 1$ only the control terms are left, so queue and speed have the same law. At $y = 1$ they
# cancel, and we get one crossing equation for each level.

# %%
equation = equations.collected(CONTROLLED)
show(equation.subs(equations.x, 1), equation.subs(equations.y, 1))

# %% [markdown]
# Letting $x \to 1$ in the second, the speed spent on jobs averages $\rho = \lambda/\mu$. Some speed
# is also spent on an empty queue, so $\mathrm{E}[Q] = \mathrm{E}[S] > \rho$.

# %%
rows = [
    ["$P(1, 1/3)$ and $P(1/3, 1)$", number("pgf", x=1, y="1/3"), number("pgf", x="1/3", y=1)],
    [r"$\mathrm{E}[Q]$ and $\rho$", number("mean_jobs"), 28 / 15],
]
table(["", "first", "second"], rows)

# %% [markdown]
# ## The queue given the speed: `prop-2.a` and `prop-2.b`
#
# While the speed is $j$, the queue is an M/M/1 queue that began with $j$ jobs. Its generating
# function $f_j$ solves equation (13), whose one unknown is the idle probability. The quadratic in
# front has a zero $\beta_j$ in $(0, 1)$, where the right side must vanish too.

# %%
lam, mu, nu, z, beta, idle = sp.symbols("lambda mu nu z beta p_0", positive=True)
j = sp.Symbol("j", integer=True, positive=True)
kernel = lam * z**2 - (lam + nu + j * mu) * z + j * mu
right = j * mu * (1 - z) * idle - nu * z ** (j + 1)
[idle_value] = sp.solve(right.subs(z, beta), idle)
show((sp.Symbol("f_j"), right / kernel), (idle, idle_value))

# %% [markdown]
# At speed 0 nothing is served and the law is geometric, which is `prop-2.a`.

# %%
show((sp.Symbol("f_0"), sp.cancel((right / kernel).subs(j, 0))))

# %% [markdown]
# For $j > 0$ the factor $z - \beta_j$ cancels, and the other zero, $1/\tilde\beta_j$, stays. To see
# it for $j = 2$, use the kernel to write $\nu$ in terms of $\beta$.

# %%
[nu_value] = sp.solve(kernel.subs(z, beta), nu)
f_2 = sp.factor((right / kernel).subs(idle, idle_value).subs(nu, nu_value).subs(j, 2))
show((sp.Symbol("f_2"), f_2))

# %% [markdown]
# The pole is at $z = 2\mu/(\lambda\beta) = 1/\tilde\beta$. Equation (10) prints $1 - \beta_j z$ in
# the denominator, without the tilde, and then $f_j(1)$ is not 1. It is a misprint: the paper's own
# proof and everything after it are right.

# %%
verdicts("poisson-control/prop-2.b")

# %% [markdown]
# ## Probabilities and means: `cor-4` and `cor-5.a`, `cor-5.b`
#
# Read as a product, $f_j$ says that the queue falls by a geometric amount, stops at 0, and rises by
# another geometric amount (`rem-2`). The probabilities are the convolution of the two, and the mean
# needs two sums of the coefficients $c_{k,j}$.

# %%
conditional.sums()

# %%
point = rates | {"j": 3}
asked = [("conditional_pmf", {"n": 1}), ("conditional_pmf", {"n": 7}), ("conditional_mean", {})]
rows = [
    [
        f"`{name}`" + "".join(f", $n = {n}$" for n in more.values()),
        qp.evaluate("poisson-control", name, **point, **more),
        number(name, j=3, **more),
    ]
    for name, more in asked
]
table(["at speed 3", "formula", "oracle"], rows, 28)

# %%
figure, axis = plt.subplots(figsize=(6.5, 3.2), layout="constrained")
for speed in 0, 2, 5, 9:
    masses = [number("conditional_pmf", j=speed, n=n) for n in range(13)]
    axis.plot(masses, "o-", label=f"$j = {speed}$")
axis.set(xlabel="jobs $n$", ylabel="$P(Q = n \\mid S = j)$")
axis.legend(title="speed")
plt.show()

# %% [markdown]
# ## Putting the speeds together: `prop-3`
#
# The queue at the end of one period is the speed of the next. So $p_j(l)$ is the transition matrix
# of the speeds, and their law $\sigma$ is stationary for it. The system is infinite, but at this
# control rate 60 speeds are plenty.

# %%
with working_digits(25):
    rows = []
    sigma = [oracle.speed_pmf(**rates, j=speed).value for speed in range(60)]
    for target in range(3):
        steps = (oracle.period_pmf(**rates, j=speed, n=target) for speed in range(60))
        rows.append([target, sigma[target], sum(a * b for a, b in zip(sigma, steps, strict=True))])
table(["$l$", r"$\sigma_l$", r"$\sum_j \sigma_j p_j(l)$"], rows, 15)

# %% [markdown]
# ## What held
#
# Everything but two misprints: the tilde in (10), and a missing $\nu$ in a balance equation at
# speed 0. The next essay looks at very fast and very slow control.

# %%
names = ["prop-1", "cor-1", "cor-3", "prop-2.a", "sec-2.1-balance", "cor-4", "cor-5"]
verdicts(*(f"poisson-control/{name}" for name in names))
