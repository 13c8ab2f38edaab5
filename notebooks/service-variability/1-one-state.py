# %% [markdown]
# # A server with a shaky clock
#
# Gribaudo, Horváth, Manini and Telek, *Modelling large timescale and small timescale service
# variability*, section 2 and the first half of section 4.
#
# Each scrap of a job takes a slightly random time. Add the scraps up, and the time $X(w)$ that $w$
# units of work take is a Brownian motion in $w$, with drift $\mu$ and variance $\sigma^2$. Here we
# collect what the paper's theorem needs to know about one such motion. Each formula is held against
# an *oracle*, which integrates densities numerically and knows no closed form. You need the normal
# law and the Laplace transform.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import queueproof as qp
from numeric_checks import service_variability as oracle
from numeric_checks.methods.precision import settle
from queueproof.reports.notebook import show, table, verdicts

mu, sigma, w, a, s = sp.symbols("mu sigma w a s", positive=True)
x, t = sp.symbols("x t", real=True)
point = {mu: Fraction(3, 2), sigma: Fraction(4, 5), w: Fraction(2), a: Fraction(5, 2)}
point |= {s: Fraction(1, 3), x: Fraction(7, 4)}


def measured(function, *symbols, **more):
    """The oracle's value at our point."""
    inputs = {symbol.name: point[symbol] for symbol in (mu, sigma, *symbols)}
    return settle(lambda: function(**inputs, **more), 20).value


def worked_out(formula):
    return formula.subs(point).evalf(20)


# %% [markdown]
# ## Moments: `sec-2-normal`, `eq-1`, `eq-3.b`
#
# The moments of $X(w)$ are the derivatives of its moment generating function.

# %%
generating = sp.exp(mu * w * t + sigma**2 * w * t**2 / 2)
moments = {k: sp.expand(generating.diff(t, k).subs(t, 0)) for k in range(1, 5)}
rows = [(k, m, worked_out(m), measured(oracle.normal_moment, w, k=k)) for k, m in moments.items()]
table(["order", "moment", "at our point", "oracle"], rows)

# %% [markdown]
# The paper prints the fourth without its 6. Nothing is built on that, because equation (1) leaves
# its coefficients unnamed. Only whole powers of $w$ occur, so for a job of random size $W$ we put
# $E[W^n]$ for $w^n$, which is equation (3). An exponential size of mean 1 has $E[W^n] = n!$.

# %%
mixed = sum(c * sp.factorial(n) for (n,), c in sp.Poly(moments[4], w).terms())
job = {"generator": 0, "mu": "3/2", "sigma": "4/5", "start": 1, "work": "exp:1"}
value = qp.evaluate("service-variability", "service_moment", k=4, oracle=True, **job)
table(["fourth moment", "at our point", "oracle"], [(mixed, worked_out(mixed), value)])

# %% [markdown]
# ## Reaching a level: `eq-11`, `eq-12`, `eq-13`
#
# The environment will change at some time $a$, so we need the paths that have not yet reached $a$.
# Their density obeys the forward equation and vanishes at $a$. Try a source at 0 less a mirror
# image at $2a$, and solve for the weight of the image.

# %%
free = sp.exp(-((x - mu * w) ** 2) / (2 * sigma**2 * w)) / (sigma * sp.sqrt(2 * sp.pi * w))
c = sp.Symbol("c")
trial = free - c * free.subs(x, x - 2 * a)
[weight] = sp.solve(trial.subs(x, a), c)
killed = trial.subs(c, sp.simplify(weight))
residual = killed.diff(w) + mu * killed.diff(x) - sigma**2 / 2 * killed.diff(x, 2)
show((c, sp.simplify(weight)), (sp.Symbol("residual"), sp.simplify(residual)))

# %% [markdown]
# Mass leaves through the level at the rate of the diffusive flux. That is the density of the work
# at which $a$ is first reached, equation (11).

# %%
passage = sp.simplify((-(sigma**2) / 2 * killed.diff(x)).subs(x, a))
show((sp.Function("f")(a, w), passage))

# %%
grid = np.linspace(-1, 6.5, 300)
curves = [
    sp.lambdify(x, f.subs({k: n for k, n in point.items() if k != x})) for f in (free, killed)
]
figure, panel = plt.subplots(figsize=(6, 3), layout="constrained")
panel.plot(grid, curves[0](grid), label="all paths")
panel.fill_between(grid, np.maximum(curves[1](grid), 0), alpha=0.4, label="never reached $a$")
panel.axvline(float(point[a]), color="black", linestyle=":", label="level $a$")
panel.set(xlabel="time $x$ after the work $w = 2$", ylabel="density")
panel.legend()
# %% [markdown]
# Equation (12) says that the shaded area and the chance of a passage add up to 1. Equation (13)
# says that the gap between the curves consists of paths that reached $a$ and came back.

# %%
stayed = measured(oracle.killed_probability, a, w, x=point[a])
passed = measured(oracle.passage_probability, a, w)
came_back = measured(oracle.crossed_density, x, a, w)
table(
    ["equation", "formula", "oracle"],
    [("(12)", 1.0, stayed + passed), ("(13)", worked_out(free - killed), came_back)],
)

# %% [markdown]
# ## Transforms in the work: `sec-4-laplace`
#
# Transforming the forward equation in $w$ leaves an equation in $x$ with constant coefficients. Its
# solutions are $e^{r x}$, for the two roots $r$ of a quadratic.

# %%
r = sp.Symbol("r")
roots = sp.solve(sigma**2 / 2 * r**2 - mu * r - s, r)
falling, rising = sorted(roots, key=worked_out)
show((sp.Symbol("r_-"), falling), (sp.Symbol("r_+"), rising))

# %% [markdown]
# The transform of the density must decay on both sides of the source, where its slope jumps by
# $-2/\sigma^2$. That fixes its height. The passage transform is the decaying solution that starts
# at 1, so the paper's $z$ is $-r_-$.

# %%
height = sp.simplify(2 / (sigma**2 * (rising - falling)))
pairs = [
    (sp.exp(falling * a), measured(oracle.passage_transform, a, s)),
    (height * sp.exp(falling * x), measured(oracle.gaussian_transform, x, s)),
]
table(["transform", "at our point", "oracle"], [(f, worked_out(f), value) for f, value in pairs])

# %% [markdown]
# ## Negative times: `eq-2`, `eq-3.a`
#
# A Brownian clock can run backwards, and the paper calls that negligible. It is for a long job of
# fixed size. But exponential work has many short jobs.

# %%
slow = {"generator": 0, "mu": 4, "sigma": "1.5", "start": 1, "x": 0}
table(
    ["work", "chance of a negative time"],
    [
        (law, qp.evaluate("service-variability", "service_cdf", work=law, **slow))
        for law in ("det:100", "exp:100", "exp:1")
    ],
    digits=4,
)

# %% [markdown]
# So the display before (3), which integrates over positive times only, misses a part of each
# moment. Equation (3) itself is right. Here are the verdicts, computed now.

# %%
ids = ["sec-2-normal", "eq-1", "eq-3.a", "eq-11", "eq-12"]
verdicts(*(f"service-variability/{name}" for name in ids), digits=15)
