# %% [markdown]
# # Two time scales: the double transform
#
# Gribaudo, Horváth, Manini and Telek, *Modelling large timescale and small timescale service
# variability*, sections 3 and 4. The first essay treats one state.
#
# Now the drift and the noise follow an environment, a Markov chain with generator $Q$. The catch is
# that the environment runs in *time*, while the Brownian motion runs in *work*. We derive the
# paper's Theorem 1, shorten it to one line, and find where it converges.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from ipywidgets import FloatSlider, interact

import queueproof as qp
from numeric_checks import service_variability as oracle
from numeric_checks.methods.precision import settle
from queueproof.papers.service_variability.experiments import setting
from queueproof.reports.notebook import show, table, verdicts

PAPER = "service-variability"

# %% [markdown]
# ## A path, and which state counts: `eq-6`
#
# This is our version of Figure 2. The state changes when the path first reaches a jump time of the
# environment, and does not change back when the path dips.


# %%
def draw(noise):
    chain = setting({"generator": "-2,2;2,-2", "mu": "1,3", "sigma": f"0.3,{noise}"})
    del chain["work"]
    done, time, state = oracle.sample_path(**chain, start=1, w=Fraction(6, 5), seed=3).T
    figure, panel = plt.subplots(figsize=(6.5, 3.6), layout="constrained")
    for n in (1, 2):
        panel.plot(done, np.where(state == n, time, np.nan), linewidth=1, label=f"state {n}")
    panel.plot(done, np.maximum.accumulate(time), "k", linewidth=0.5, label="running maximum $S$")
    panel.hlines(time[1:][np.diff(state) != 0], 0, 1.2, "grey", ":", label="jump times")
    panel.set(xlabel="work done $w$", ylabel="time taken $X(w)$")
    figure.legend(loc="outside right upper")
    plt.show()


draw(0.9)

# %% [markdown]
# In JupyterLab, lower the noise of state 2 to 0, where the path and its maximum are one.

# %%
_ = interact(draw, noise=FloatSlider(0.9, min=0, max=2, step=0.1))

# %% [markdown]
# So the state in force is $J(w) = M(S(w))$. The paper defines its densities with $M(X(w))$, but
# computes with $J$. They differ, as a small example with exponential work shows.

# %%
SMALL = {"generator": "-1,1;2,-2", "mu": "1,2", "sigma": "2,4"}
job = setting(SMALL | {"work": "exp:1"}) | {"start": 1, "j": 2}
literal = settle(lambda: oracle.environment_at_end(**job), 20).value
ends = settle(lambda: oracle.end_state(**job), 20).value
negative = settle(lambda: oracle.service_cdf(**job, x=Fraction(0)), 20).value
table(["$P(T > 0, M(T) = 2)$", "$P(T > 0, J(W) = 2)$"], [(literal, ends - negative)])

# %% [markdown]
# ## The first sojourn: `eq-14`, `eq-16`, `eq-20`
#
# Condition on the first jump time $a$, exponential with rate $q = -q_{ii}$. Either the job ends
# first, or it starts afresh in another state. That is equation (14). Transformed in the work, the
# normal density is $e^{yx}/R$ below 0 and $e^{-zx}/R$ above, where $z = (R - \mu)/\sigma^2$ and
# $y = (R + \mu)/\sigma^2$. We transform it in time too, taking $0 < v < y$ so that SymPy can see
# the integrals converge.

# %%
x, a = sp.symbols("x a", real=True)
z, v, q, R, gap = sp.symbols("z v q R gap", positive=True)
y = sp.Symbol("y", positive=True)
below = sp.integrate(sp.exp(gap * x) / R, (x, -sp.oo, 0)).subs(gap, y - v)
above = sp.factor(sp.integrate(sp.exp(-(z + v + q) * x) / R, (x, 0, sp.oo)))
sojourn = sp.factor(sp.integrate(sp.exp(-(q + z + v) * a), (a, 0, sp.oo)))
show((sp.Symbol("A"), below + above), (sp.Symbol("B"), q * sojourn * below))

# %% [markdown]
# $A$ is (18): the paths that end before the jump time. $B$ is (19): those among them that had
# crossed it and come back. The difference is the paper's $a_i$, and it factors.

# %%
stay = sp.factor(below + above - q * sojourn * below)
show((sp.Symbol("a_i"), stay))

# %% [markdown]
# As printed, the first term of (14) is 0 for an absorbing state, where the job always stays. Our
# $A$ uses the chance $e^{-qx}$ that the sojourn outlasts $x$, so it is right for $q = 0$ too.
#
# ## All the states: `eq-21`, `eq-22`, `thm-1`
#
# After a change of state, work and time add, so transforms multiply. Each row then reads
# $g_{ij} = \delta_{ij} a_i + \sum_{k \ne i} q_{ik} g_{kj} / (z_i + q + v)$. (Two lines of (22)
# misprint the indices of $q_{ik}$.) Clearing the denominator gives a linear system with the matrix
# $Z + vI - Q$ and a diagonal right side, in which $q$ cancels.

# %%
mu, sigma = sp.symbols("mu sigma", positive=True)
rates = {z: (R - mu) / sigma**2, y: (R + mu) / sigma**2}
finish = sp.factor(sp.cancel(stay / sojourn).subs(rates))
show((sp.Symbol("b_i"), finish))

# %% [markdown]
# So Theorem 1 is $G = (Z + vI - Q)^{-1} \mathrm{diag}(b_j)$, which is `beyond-one-line`. Unlike the
# printed form it has no 0/0 at $\sigma = 0$, where it becomes a Markov reward model
# (`sec-3-reward`). Let us try three states in a cycle, one of them without noise. The oracle goes
# another way, through the law of the running maximum.

# %%
s = sp.Symbol("s", positive=True)
Q = sp.Matrix([[-2, 2, 0], [0, -1, 1], [3, 0, -3]])
speeds = [(1, 2), (2, 0), (sp.Rational(3, 2), sp.Rational(1, 2))]
states = [{mu: m, sigma: sd, R: sp.sqrt(m**2 + 2 * s * sd**2)} for m, sd in speeds]
Z, B = (sp.diag(*(f.subs(one) for one in states)) for f in (2 * s / (mu + R), finish))
G = (Z + v * sp.eye(3) - Q).LUsolve(B)

CYCLE = {"generator": Q.tolist(), "mu": "1,2,3/2", "sigma": "2,0,1/2"}
at = {"v": sp.Rational(1, 5), "s": sp.Rational(2, 3)}
rows = [
    (
        j,
        G[0, j - 1].subs({v: at["v"], s: at["s"]}).evalf(30),
        qp.evaluate(PAPER, "transform", i=1, j=j, oracle=True, **CYCLE, **at),
    )
    for j in (1, 2, 3)
]
table(["end state", "Theorem 1", "oracle"], rows, digits=25)

# %% [markdown]
# The proof on record treats one row with a symbolic index, so it covers any number of states.

# %%
verdicts(f"{PAPER}/thm-1", f"{PAPER}/eq-20", f"{PAPER}/eq-21")

# %% [markdown]
# ## Where it converges: `sec-4-eigen`, `beyond-strip`
#
# The paper says that the eigenvalues of $Z - Q$ are positive. For our cycle two are complex.

# %%
eigenvalues = np.linalg.eigvals(np.array((Z - Q).subs(s, at["s"]).evalf(), dtype=float))
table(["real part", "imaginary part"], [(float(e.real), float(e.imag)) for e in eigenvalues], 6)

# %% [markdown]
# No harm is done, since their real parts are at least $\min z_i$. The least real part is the left
# edge of the true strip, and the pole of $b_j$ is its right edge. Equation (16) gives a narrower
# strip that is safe. For complex $s$ its radius depends on more than $\mathrm{Re}\, s$, despite its
# name, but it is still safe. Beyond the edges the formula goes on giving numbers (dotted), which
# mean nothing, so the library refuses them.

# %%
left, right = -min(eigenvalues.real), float((y.subs(rates)).subs(states[0]).subs(s, at["s"]))
safe = float(min(Z.subs(s, at["s"]).diagonal()))
entry = sp.lambdify(v, G[0, 0].subs(s, at["s"]))
figure, panel = plt.subplots(figsize=(6.5, 3.2), layout="constrained")
for ends, style in [((-0.8, left), "C3:"), ((left, right), "C0-"), ((right, 1.3), "C3:")]:
    grid = np.linspace(*ends, 300)[1:-1]
    panel.plot(grid, entry(grid), style, label="the transform" if style == "C0-" else None)
panel.axvspan(-safe, safe, alpha=0.15, label="strip of (16)")
panel.set(xlabel="$v$", ylabel="formula for $g_{11}$ at $s = 2/3$", ylim=(-6, 8))
panel.legend(loc="lower center")
# %%
try:
    qp.evaluate(PAPER, "transform", i=1, j=1, v=1, s="2/3", **CYCLE)
except qp.InputError as error:
    print(error)

# %% [markdown]
# ## Moments: `eq-23`, `sec-4-derivative`, `eq-24`
#
# Derivatives at $v = 0$ give moments, once we sum over the end state, which (23) forgets to do. For
# exponential work of rate $s$, multiplying by $s$ is all the inversion needed.

# %%
row_sum = sum(G[0, :]).subs(s, at["s"]).evalf(40)
rows = [
    (
        k,
        (-1) ** k * at["s"] * row_sum.diff(v, k).subs(v, 0),
        qp.evaluate(PAPER, "service_moment", start=1, work="exp:3/2", k=k, oracle=True, **CYCLE),
    )
    for k in (1, 2, 3)
]
table(["order", "equation (24)", "oracle"], rows, digits=25)

# %% [markdown]
# The theorem holds, for more chains than it claims. Around it are a wrong definition, a wrong
# remark and two misprints, none of which reaches the results.

# %%
verdicts(*(f"{PAPER}/{name}" for name in ["eq-6", "eq-22", "eq-23", "sec-4-eigen", "eq-16"]))
