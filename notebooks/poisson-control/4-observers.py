# %% [markdown]
# # A controller that only looks
#
# Núñez-Queija, Prabhu and Resing, *Markovian queues with Poisson control*, section 4.
#
# The controlled queue is hard because its equation holds the unknown $P(xy, 1)$. If $S$ merely
# records the last queue length seen, that term is the known law of an ordinary queue, and the
# equation can be solved. We do so for one server and for infinitely many.

# %%
import matplotlib.pyplot as plt
import sympy as sp

import queueproof as qp
from queueproof.papers.poisson_control.diagrams import rate_diagram
from queueproof.reports.notebook import show, table, verdicts
from symbolic.poisson_control import observers

point = {"lam": 2, "mu": 3, "nu": 2, "x": "1/3", "y": "1/4"}


def by_oracle(quantity, **more):
    return qp.evaluate("poisson-control", quantity, oracle=True, **point | more)


figure, axes = plt.subplots(2, 1, figsize=(7, 7), layout="constrained")
rate_diagram(lambda jobs, speed: 1, speeds=3, axis=axes[0]).set(title="One server (Figure 6)")
rate_diagram(lambda jobs, speed: jobs, speeds=3, axis=axes[1]).set(
    title="A server for each job (Figure 7)"
)
plt.show()

# %% [markdown]
# ## One server: `prop-9.a` and `prop-9.b`
#
# Weighting the balance equations by $x^Q y^S$ gives (63). Only $P(0, y)$ is unknown, and the kernel's
# zero $x_1$ in $(0, 1)$ fixes it. We keep the formulas rational by writing $\nu$ in terms of $x_1$.

# %%
lam, mu, nu, x, y, x1, empty = sp.symbols("lambda mu nu x y x_1 P_0", positive=True)
kernel = nu + lam * (1 - x) + mu * (1 - 1 / x)
right = mu * (1 - 1 / x) * empty + nu * (mu - lam) / (mu - lam * x * y)
[empty_value] = sp.solve(right.subs(x, x1), empty)
[nu_value] = sp.solve(kernel.subs(x, x1), nu)
P = sp.factor((right / kernel).subs(empty, empty_value).subs(nu, nu_value))
show((sp.Symbol("P"), P))

# %% [markdown]
# This is symmetric in $x$ and $y$, as it must be: the M/M/1 queue looks the same backwards in time.
# The printed (64) has $1/x - 1$ where $1/x_1 - 1$ belongs. At our point $x_1 = 1/2$.

# %%
values = {lam: 2, mu: 3, nu: 2, x: sp.Rational(1, 3), y: sp.Rational(1, 4), x1: sp.Rational(1, 2)}
printed = nu * (mu - lam) * (1 / (mu - lam * x * y) - 1 / (mu - lam * x1 * y)) / kernel
row = [
    printed.subs(values),
    P.subs(values),
    P.subs(values).evalf(25),
    by_oracle("observer_mm1_pgf"),
]
table(["as printed", "derived", "its digits", "oracle"], [row], 20)

# %% [markdown]
# ## Its limits: `cor-7` and `cor-8`
#
# Frequent looks send $x_1$ to 0, and the record is the queue. Rare looks send it to 1, and record and
# queue are independent.

# %%
show(
    *((sp.Limit(sp.Symbol("P"), x1, end, "+-"[end]), sp.factor(P.subs(x1, end))) for end in (0, 1))
)

# %%
rows = [
    [rate, by_oracle("observer_mm1_pgf", nu=rate), P.subs(x1, end).subs(values).evalf(20)]
    for rate, end in [("1e10", 0), ("1e-10", 1)]
]
table([r"$\nu$", "oracle", "limit"], rows, 14)

# %% [markdown]
# ## A server for each job: `prop-10.a` and `prop-10.b`
#
# Departures now come at rate $\mu Q$, so the equation has a derivative in $x$. Taking out the two
# Poisson transforms leaves an equation that is solved one power of $x - 1$ at a time.

# %%
observers.mminf_transform()

# %%
series = qp.evaluate("poisson-control", "observer_mminf_pgf", **point)
table(["series (67)", "oracle"], [[series, by_oracle("observer_mminf_pgf")]], 28)

# %% [markdown]
# ## Its limits: `cor-9`
#
# The $k$-th term has the weight $\nu/(\nu + k\mu)$. With frequent looks all weights tend to 1 and the
# series is an exponential; with rare looks only the first is left.

# %%
controls = [10 ** (k / 3) for k in range(-6, 10)]
figure, axis = plt.subplots(figsize=(6, 3.2), layout="constrained")
axis.semilogx(controls, [by_oracle("observer_mminf_pgf", nu=v, digits=8) for v in controls], "o-")
axis.axhline(sp.exp(lam / mu * (x * y - 1)).subs(values), ls="--", c="C1", label="record = queue")
axis.axhline(sp.exp(lam / mu * (x + y - 2)).subs(values), ls=":", c="C2", label="independent")
axis.set(xlabel=r"rate of looks $\nu$", ylabel="$P(1/3, 1/4)$")
axis.legend()
plt.show()

# %% [markdown]
# ## What held
#
# All of it, apart from the index in (64) and an indicator in the first balance equation.

# %%
names = ["sec-4.1-balance", "prop-9", "cor-7", "cor-8", "prop-10", "cor-9"]
verdicts(*(f"poisson-control/{name}" for name in names))
