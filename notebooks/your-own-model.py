# %% [markdown]
# # Your own model: a server that breaks down
#
# A server fails at rate $\alpha$, busy or not, and is repaired at rate $\beta$. Jobs keep arriving
# while it is down. How many jobs does it hold on average?
#
# We describe the queue in a model file, make a natural guess, watch it fail, and end with a proved
# formula. You need to know the M/M/1 queue and what a generating function is.

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import sympy as sp

import queueproof as qp
from queueproof.reports.notebook import show, table

# %% [markdown]
# ## The model
#
# The state is the number of jobs and whether the server is down. Each transition has a rate, the
# states in which it can fire, and what it changes. We say nothing about stability; that is derived.

# %%
text = """
title = "M/M/1 queue with breakdowns"
parameters = ["lam", "mu", "alpha", "beta"]
let = { up = "beta/(alpha + beta)", capacity = "mu*up" }
state = { n = "0..inf", down = "0..1" }
transition = [
  { rate = "lam", set = { n = "n + 1" } },
  { when = "n > 0 and down == 0", rate = "mu", set = { n = "n - 1" } },
  { when = "down == 0", rate = "alpha", set = { down = "1" } },
  { when = "down == 1", rate = "beta", set = { down = "0" } },
]
"""
folder = tempfile.TemporaryDirectory()
model = Path(folder.name) / "breakdowns.toml"
model.write_text(text)
# %% [markdown]
# Any mean, variance or probability of the state can now be evaluated. The *oracle* solves the chain
# numerically and knows no formula, so it is a second opinion.

# %%
point = {"lam": "1/2", "mu": "7/5", "alpha": "1/3", "beta": "3/4"}
table(
    ["quantity", "derived formula", "oracle"],
    [
        (f"`{q}`", qp.evaluate(model, q, **point), qp.evaluate(model, q, oracle=True, **point))
        for q in ("P(down == 1)", "P(n == 0)", "E(n)", "Var(n)")
    ],
    digits=20,
)

# %% [markdown]
# With too many arrivals there is no answer, and the refusal gives the stability condition.

# %%
try:
    qp.evaluate(model, "E(n)", **point | {"lam": 1})
except qp.InputError as error:
    print(str(error).removeprefix(f"{model}: "))

# %% [markdown]
# ## A guess, and a caught mistake
#
# The condition says that $\lambda$ must stay below the mean capacity, $\mu\beta/(\alpha + \beta)$.
# So perhaps the queue behaves as an M/M/1 queue with that capacity?

# %%
qp.verify(model, "E(n) == lam/(capacity - lam)")

# %% [markdown]
# It does not. The counterexample is exact, and small enough to check by hand. Is the guess at least
# a lower bound?

# %%
qp.verify(model, "E(n) > lam/(capacity - lam)")

# %% [markdown]
# ## What the guess leaves out
#
# Let $U(z)$ and $D(z)$ be the generating functions of the number of jobs while the server is up and
# down. Weight each balance equation by $z^n$ and add. Service stops in an empty system, which
# brings in one unknown, the probability $\pi_0$ of being up and empty.

# %%
lam, mu, alpha, beta, z, U, D, idle = sp.symbols("lam mu alpha beta z U D pi_0")
balance = [
    sp.Eq((lam + alpha) * U + mu * (U - idle), lam * z * U + mu * (U - idle) / z + beta * D),
    sp.Eq((lam + beta) * D, lam * z * D + alpha * U),
]
show(*balance)

# %% [markdown]
# Solve for both and add them. The total must be 1 at $z = 1$, which fixes $\pi_0$, and its slope
# there is the mean.

# %%
total = sp.cancel((U + D).subs(sp.solve(balance, [U, D])))
[idle_value] = sp.solve(total.subs(z, 1) - 1, idle)
mean = sp.factor(total.diff(z).subs({z: 1, idle: idle_value}))
show((idle, sp.factor(idle_value)), (sp.Symbol("E[n]"), mean))

# %% [markdown]
# `qp.formula` derives the same from the file. Divided by the guess, it shows what was missing.

# %%
derived = qp.formula(model, "E(n)")
guess = lam / (mu * beta / (alpha + beta) - lam)
assert sp.cancel(derived - mean) == 0
show(1 + sp.factor(derived / guess - 1))

# %% [markdown]
# ## A proved formula
#
# That factor gives the claim. `proved` means that a machine checked each step for all stable
# parameters; the textbook facts that it cites are listed.

# %%
claim = "E(n) == lam/(capacity - lam)*(1 + mu*alpha/(alpha + beta)^2)"
qp.verify(model, claim)

# %% [markdown]
# So the guess is right only if outages are brief. Keep the server down a fifth of the time, and
# make the repairs slower.

# %%
repairs = [10 ** (k / 4) for k in range(-6, 7)]
means = [qp.evaluate(model, "E(n)", lam="1/2", mu=1, alpha=0.25 / r, beta=1 / r) for r in repairs]
figure, axes = plt.subplots(figsize=(6, 3.5))
axes.semilogx(repairs, means, label="the queue with breakdowns")
axes.axhline(0.5 / (0.8 - 0.5), color="gray", linestyle="--", label="the guess")
axes.set(xlabel=r"mean repair time $1/\beta$, in service times", ylabel="mean number of jobs")
axes.legend()
# %% [markdown]
# ## Keeping the result
#
# A claim can live in the file. Then `queueproof check breakdowns.toml` proves it afresh, and
# `queueproof derive breakdowns.toml` writes its derivation. Here are the pages.

# %%
model.write_text(f'{text}\n[[claim]]\nname = "mean number of jobs"\nthat = "{claim}"\n')
pages = qp.derive(model)
assert pages.report.ok
print(*pages.files, sep="\n")

# %% [markdown]
# The guess failed, survived as a lower bound, and was mended by one factor. A chain whose rates
# keep changing with the number of jobs, as with abandonment, gets `numeric` verdicts in place of
# proofs. `docs/model-files.md` says which chains get which.

# %%
folder.cleanup()
