# %% [markdown]
# # A queue whose load fluctuates: the generating functions
#
# Gupta, Harchol-Balter, Scheller-Wolf and Yechiali, *Fundamental Characteristics of Queues with
# Fluctuating Load*, section 3.
#
# A server alternates between a low phase and a high phase. Each has its own arrival rate and
# service rate, and lasts an exponential time. How many jobs does it hold? We go from the transition
# rates to the answer, and hold each step against an *oracle*: a matrix-analytic solver that knows
# the rates and none of the formulas. You need to know what a generating function is.

# %%
from fractions import Fraction

import sympy as sp

import queueproof as qp
from numeric_checks import fluctuating_load as oracle
from numeric_checks.methods.precision import working_digits
from queueproof.reports.notebook import show, table, verdicts
from symbolic.fluctuating_load import idle, transforms
from symbolic.fluctuating_load import notation as N

z = sp.Symbol("z")

# %% [markdown]
# ## One phase alone: `thm-3.4`
#
# Start with an ordinary queue with batches, begin it with $j$ jobs, and look at it after an
# exponential time of rate $\alpha$. Averaging the forward equations over that time turns the time
# derivative into $\alpha$ times (what we see, less what we began with). Three things move the
# generating function $\Pi$: a batch multiplies it by $B(z)$, a service divides by $z$ unless the
# queue is empty, and the clock rings.

# %%
lam, mu, alpha, Pi, empty = sp.symbols("lambda mu alpha Pi pi_alpha")
B, j = sp.Function("B")(z), sp.Symbol("j")
forward = sp.Eq(alpha * (Pi - z**j), lam * (B - 1) * Pi + mu * (1 / z - 1) * (Pi - empty))
one_phase = sp.factor(sp.solve(forward, Pi)[0])
show(forward, (Pi, one_phase))

# %% [markdown]
# One unknown is left, the idle probability. The denominator has a root $\xi$ in $(0, 1)$, and a
# generating function has no pole there, so the numerator must vanish too. This trick returns below.

# %%
xi = sp.Symbol("xi")
[empty_value] = sp.solve(sp.numer(one_phase).subs(z, xi), empty)
show((empty, empty_value))

# %% [markdown]
# Try it with batches of one or two jobs, starting from three jobs.

# %%
numbers = {lam: sp.Rational(1, 5), mu: sp.Rational(6, 5), alpha: sp.Rational(1, 4), j: 3}
bottom = sp.denom(one_phase).subs(B, 2 * z / 3 + z**2 / 3).subs(numbers)
[root] = [x for x in sp.real_roots(bottom) if 0 < x < 1]

batches = {"batch_l": (Fraction(2, 3), Fraction(1, 3)), "batch_h": (Fraction(1, 2), Fraction(1, 2))}
rates = {
    "lam_l": "1/5",
    "lam_h": "3/4",
    "mu_l": "6/5",
    "mu_h": "3/2",
    "alpha_l": "1/4",
    "alpha_h": "2/3",
}
model = {name: Fraction(value) for name, value in rates.items()} | batches
with working_digits(40):
    computed = oracle.one_phase_idle(start=3, **model)
table(["formula", "oracle"], [[empty_value.subs(numbers).subs(xi, root).evalf(40), computed]], 30)

# %% [markdown]
# ## The ends of phases are typical: `thm-3.2` and `thm-3.3`
#
# A phase ends at a rate that does not depend on the number of jobs. So the end of a phase sees
# the same law as a random moment in it, just as Poisson arrivals see time averages. To
# prove it, run each phase from the end of the other: the laws at the ends then solve the chain's
# balance equations, which have only one solution.

# %%
transforms.phase_ends()

# %% [markdown]
# The oracle does not assume this. It freezes the queue for a while after each phase, and reads
# the law during the pause.

# %%
with working_digits(40):
    third = Fraction(1, 3)
    rows = [[oracle.end_pgf_h(z=third, **model), oracle.pgf_h(z=third, **model)]]
table(["at the ends of high phases", "averaged over high phases"], rows, 30)

# %% [markdown]
# ## Two phases: `eq-3.9`, `eq-3.12` and `thm-3.5`
#
# Each phase therefore begins with the other's law. That gives two linear equations for two
# generating functions. The workbench gets the same two from the list of transitions.

# %%
equations = [transforms.phase_equation(phase) for phase in N.PHASES]
show(*equations)

# %% [markdown]
# Adding them and letting $z \to 1$ says that the capacity left unused is the capacity to spare.
# With that, elimination leaves one unknown number in each generating function. Each step below is
# checked for all rates and all batch laws as the cell runs.

# %%
show(transforms.WORK)

# %%
transforms.cleared_transforms()

# %% [markdown]
# The root of the denominator in $(0, 1)$ fixes the last unknown. `qp.evaluate` does so, and can ask
# the oracle instead.

# %%
rows = [
    [
        f"`{name}`",
        *(qp.evaluate("fluctuating-load", name, oracle=way, **model) for way in (False, True)),
    ]
    for name in ("idle_l", "idle_h", "mean_jobs", "var_jobs")
]
table(["with batches", "derived formula", "oracle"], rows, 30)

# %% [markdown]
# ## Single arrivals and the cubic: `cor-3.6`, `eq-4.17` and `def-4.2`
#
# With single arrivals the denominator is a polynomial. Dividing by both service rates shows that
# six rates matter only through three loads and one normalised switching rate $\Delta$.

# %%
show((N.D, N.D.definition), (N.Pi_l, idle.top(N.LOW) / N.F(z)))

# %% [markdown]
# The paper calls this denominator a quadratic, which is a slip of the pen.

# %%
sp.degree(sp.expand(N.F(z)), z)

# %% [markdown]
# ## Why not solve the cubic?
#
# There is a formula for the roots of a cubic. Here it is for one of the smallest cases, with loads
# $1/5$ and $3/5$ and $\Delta = 2$.

# %%
small = N.F(z).subs(
    {N.L: sp.Rational(1, 5), N.H: sp.Rational(3, 5), N.A: sp.Rational(2, 5), N.D: 2}
)
cardano = min(sp.solve(small, z), key=lambda x: abs(complex(x)))
cardano

# %% [markdown]
# The root is real, but the formula cannot be written without $i$, and in symbols it has this many
# operations:

# %%
sp.count_ops(sp.solve(N.F(z), z, simplify=False, check=False)[0])

# %% [markdown]
# So the workbench keeps the root as a symbol $\chi$ that carries its polynomial and its interval.
# Identities are reduced modulo the polynomial, and numbers come from certified root isolation.

# %%
chi = qp.formula(
    "fluctuating-load", "chi", lam_l="1/5", lam_h="3/5", mu_l=1, mu_h=1, alpha_l=1, alpha_h=1
)
table(["the root as a symbol", "Cardano"], [[chi.evalf(40), sp.re(cardano.evalf(45))]], 30)

# %% [markdown]
# ## What held
#
# All of section 3 holds as printed. The only fault is the word "quadratic".

# %%
verdicts("fluctuating-load/*-3.*", "fluctuating-load/eq-4.17", "fluctuating-load/def-4.2")
