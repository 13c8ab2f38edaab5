# %% [markdown]
# # Very fast and very slow control
#
# Núñez-Queija, Prabhu and Resing, *Markovian queues with Poisson control*, sections 2.2 and 2.3.
#
# With no maximum speed the stationary law has no closed form, but its two extremes do. The paper
# derives one from an assumed expansion and leaves the other as a conjecture. We prove the first
# with an explicit bound, give an argument for the second, and measure both. This essay follows on
# from the first.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import sympy as sp
from mpmath import exp, log, mpf

import queueproof as qp
from numeric_checks import poisson_control as oracle
from numeric_checks.methods.precision import working_digits
from queueproof.papers.poisson_control.diagrams import fluid_path
from queueproof.reports.notebook import show, table, verdicts
from symbolic.poisson_control import conjecture, fast

rates = {"lam": Fraction(7, 5), "mu": Fraction(3, 4)}
x, y = Fraction(2, 7), Fraction(3, 5)

# %% [markdown]
# ## Fast control: `prop-4`
#
# If the speed always equalled the queue we would have an infinite-server queue, whose law is
# Poisson. How far does the speed lag? Each arrival or departure adds at most 1 to $|Q - S|$. These
# come at total rate $2\lambda$, and control wipes the lag out at rate $\nu$.

# %%
fast.lag(fast.INF)

# %% [markdown]
# That one bound carries the whole limit, with no expansion assumed: $P(x, y)$ is within
# $4\lambda/\nu$ of $e^{\rho(xy - 1)}$. The true error has that order, with a smaller constant.

# %%
with working_digits(30):
    poisson = exp(mpf(28) / 15 * (mpf(6) / 35 - 1))
    rows = []
    for nu in 10, 10**3, 10**6, 10**12:
        error = qp.evaluate("poisson-control", "pgf", **rates, nu=nu, x=x, y=y) - poisson
        rows.append([f"{nu:.0e}", error, nu * error])
table([r"$\nu$", "error", r"$\nu \cdot$ error"], rows, 8)

# %% [markdown]
# ## The expansion in $1/\nu$: `eq-26`
#
# Each power of $1/\nu$ lets the state stray one step further from the diagonal. Solving order by
# order gives the coefficients of $\mathrm{E}[Q]$. The first is $\lambda e^{-\rho}$: to first order,
# the price of stale control is the speed 1 that lingers after the last job has left.

# %%
with working_digits(25):
    one = Fraction(1)
    terms = {k: oracle.fast_mean_coefficient(lam=one, mu=one, order=k) for k in (1, 2, 5, 10, 20)}
rows = [[k, c, abs(c) ** (1 / k)] for k, c in terms.items()]
table(["order $k$", r"coefficient at $\lambda = \mu = 1$", "$k$-th root of its size"], rows, 6)

# %% [markdown]
# The $k$-th roots keep growing, so the series looks divergent, though the paper calls it analytic.
# We have not proved that. Read as an asymptotic series it holds, and the proof above does not use it.
#
# ## Slow control: `conj-1`
#
# Now let $\nu$ be small. At speed 0 the queue grows to the order $1/\nu$. The controller then sets
# a huge speed, which empties the queue at once and keeps it empty, until the controller sets speed 0
# again. This simulated path is the counterpart of the paper's Figure 3.

# %%
fluid_path(**rates, nu=Fraction(1, 300), periods=9, seed=3)
plt.show()

# %% [markdown]
# A period at speed 0 ends with a geometric number of jobs. Scaled by $\nu$ it becomes exponential.

# %%
lam, nu, t = sp.symbols("lambda nu t", positive=True)
at_rest = nu / (nu + lam * (1 - sp.exp(-nu * t)))
show((sp.Limit(at_rest, nu, 0), sp.limit(at_rest, nu, 0)))

# %% [markdown]
# With $t = -\log x$ that is one half of the conjecture (27). The difficulty is that a period at
# speed 0 is sometimes short. It then leads to a small positive speed, and the cycle goes astray. We
# need that to be rare, and not to last. Both follow from two bounds on a single period.

# %%
conjecture.emptying()

# %% [markdown]
# The rest is a regeneration argument. Its inequalities and the final limit are machine-checked. The
# three cited steps apply theorems on Markov chains to this chain; those applications are ours and
# unreviewed, which is why the evidence for `conj-1` stays `numeric`.
#
# One point is easy to miss. It is not enough that the speed is nearly geometric: the queue must
# also be empty at that speed, and this costs a second $\delta$.

# %%
conjecture.regeneration()

# %% [markdown]
# So the error is at most of order $\nu \log(1/\nu)$. The logarithm comes from summing $\rho/j$ over
# the speeds up to $1/\nu$. Is it really there? Divide the measured error by $\nu$: it should grow by
# the same amount with every decade.

# %%
decades = range(1, 8)
with working_digits(18):
    limit = sum(1 / (2 * (1 - mpf(7) / 5 * log(v))) for v in (mpf(2) / 7, mpf(3) / 5))
    errors = [
        oracle.scaled_pgf(**rates, nu=Fraction(1, 10**k), x=x, y=y).value - limit for k in decades
    ]
figure, axis = plt.subplots(figsize=(6, 3.2), layout="constrained")
scaled = [abs(error) * 10**k for k, error in zip(decades, errors, strict=True)]
axis.semilogx([10.0**-k for k in decades], scaled, "o-")
axis.set(xlabel=r"control rate $\nu$", ylabel=r"error in (27), divided by $\nu$")
plt.show()

# %% [markdown]
# For small $\nu$ this is a straight line against $\log \nu$, so the logarithm is there.
#
# ## What held

# %%
names = ["prop-4", "beyond-fast-bound", "beyond-fast-expansion", "beyond-period-bounds"]
verdicts(*(f"poisson-control/{name}" for name in names))
