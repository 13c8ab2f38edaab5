# %% [markdown]
# # How long until the queue empties?
#
# Gupta, Burroughs and Harchol-Balter, *Analysis of scheduling policies under correlated job sizes*,
# Appendix B.
#
# Start with work $x$ in state L or H. Theorems 6 and 7 give the mean time to empty, in five cases,
# as the switching rate $\alpha$ falls to 0. The paper gets there by guessing solutions of fluid
# recurrences and correcting them where the fluid misleads. We solve those recurrences. Then we
# solve the real queue, and find all five cases in one formula. The notation is that of the first
# notebook; $r_c$ is the rate at which work drains in state $c$.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from ipywidgets import FloatSlider, interact

import queueproof as qp
from numeric_checks import correlated_sizes as oracle
from queueproof.reports.notebook import show, table, verdicts
from symbolic.correlated_sizes import busy, fluid, limits, periods
from symbolic.correlated_sizes import notation as N
from symbolic.correlated_sizes.notation import H, L, x
from symbolic.terms import substitute, unfold

OVER = {"lam": Fraction(3, 2), "mu_l": Fraction(5), "mu_h": Fraction(1), "p": Fraction(7, 10)}
CALM = OVER | {"mu_h": Fraction(2)}


def exact(rates, phase, work, alpha):
    point = {"phase": phase, "x": work, "alpha": alpha}
    return qp.evaluate("correlated-sizes", "mean_busy", oracle=True, **rates, **point)


def value(formula, rates, **more):
    numbers = {v: sp.Rational((rates | more).get(v.name, 1)) for v in (*N.PARAMETERS, x)}
    return substitute(unfold(formula), numbers).evalf(30)


# %% [markdown]
# ## From recurrences to differential equations: `eq-b.1`
#
# Without overload the fluid drains until it is gone or the state switches, and then starts afresh.
# With $y$ the level at the switch, that is a recurrence.

# %%
a, r, y = sp.symbols("alpha_c r_c y", positive=True)
here, there = sp.Function("B_c"), sp.Function("B_o")
fade = sp.exp(-a * x / r)
recurrence = (1 - fade) / a + fade * sp.Integral(a / r * sp.exp(a * y / r) * there(y), (y, 0, x))
show((here(x), recurrence))

# %% [markdown]
# Differentiating in $x$ brings the same integral back, so a multiple of the recurrence removes it.

# %%
show(
    (
        r * here(x).diff(x) + a * here(x),
        sp.simplify(sp.expand(r * recurrence.diff(x) + a * recurrence)),
    )
)

# %% [markdown]
# A Laplace transform in $x$ makes the two equations algebraic. Both busy periods start from 0.

# %%
s, b_l, b_h, a_l, a_h, r_l, r_h = sp.symbols("s b_L b_H alpha_L alpha_H r_L r_H")
equations = [r_l * s * b_l - 1 / s - a_l * (b_h - b_l), r_h * s * b_h - 1 / s - a_h * (b_l - b_h)]
show((b_l, sp.apart(sp.factor(sp.solve(equations, [b_l, b_h])[b_l]), s)))

# %% [markdown]
# The double pole at 0 is a straight line. The other pole is at $-k$, with
# $k = \alpha_L/r_L + \alpha_H/r_H$, and is the exponential that the paper guesses. The checked
# derivation inverts both transforms and substitutes the result back into the recurrences.

# %%
fluid.busy_periods(fluid.UNDER)

# %% [markdown]
# ## Under overload: `app-b-fluid`
#
# Now $r_H < 0$, and two things change. A drop of fluid in state H starts a long busy period, so
# $B_H(0+)$ is a new unknown. And $k$ is negative, so the exponential would grow. Making its residue
# vanish fixes the unknown and leaves two straight lines.

# %%
show(*((fluid.fluid_busy(c.name, x), fluid.busy_period(fluid.OVER, c)) for c in (L, H)))

# %% [markdown]
# ## The real queue, at every $\alpha$: `beyond-busy`
#
# With real jobs the equation gains a term for arrivals:
#
# $$-B_c'(x) + \lambda \left(\mathrm{E}[B_c(x + S_c)] - B_c(x)\right) + \alpha_c (B_o(x) - B_c(x)) = -1.$$
#
# Try $e^{-sx}$ in the left side. It is a solution where $s D(s) = 0$, with $D$ the cubic of
# Theorem 5. Only the positive root $\xi$ gives a term that does not grow, and matching
# coefficients does the rest.

# %%
show(*((N.mean_busy(c.name, x), busy.from_work(c)) for c in (L, H)))

# %%
point = {"alpha": "2/5", "x": "4/3"}
rows = [
    [c.name.upper(), value(busy.from_work(c), OVER, **point), exact(OVER, c.name, "4/3", "2/5")]
    for c in (L, H)
]
table(["start", "formula", "oracle"], rows, 25)

# %% [markdown]
# Everything now turns on $\xi x$. Under overload $\xi$ tends to $\lambda - \mu_H$, so the formula
# bends at work of order 1. Without overload $\xi$ is of order $\alpha$, and it bends at work of
# order $1/\alpha$.

# %%
work, slow = np.logspace(-2, 6, 49), Fraction(1, 1000)


def draw(*high_rates):
    size = (5 * len(high_rates), 3.8)
    _, axes = plt.subplots(1, len(high_rates), figsize=size, layout="constrained", squeeze=False)
    for axis, mu_h in zip(axes[0], high_rates, strict=True):
        rates = OVER | {"mu_h": Fraction(str(mu_h)), "alpha": slow}
        overload = rates["mu_h"] < rates["lam"]
        means = {"exact": oracle.mean_busy} | ({"fluid": oracle.fluid_busy} if overload else {})
        for phase, colour in (("l", "C0"), ("h", "C3")):
            for (kind, mean), style in zip(means.items(), "-:", strict=False):
                ratios = [float(mean(**rates, phase=phase, x=Fraction(w))) / w for w in work]
                axis.semilogx(work, ratios, colour + style, label=f"from {phase.upper()}, {kind}")
        title = (
            rf"{'overload' if overload else 'no overload'}: $\mu_H$ = {mu_h:g}, $\alpha$ = 0.001"
        )
        axis.set(xlabel="initial work $x$", ylabel="$E[B(x)]/x$", title=title)
        axis.set_yscale("log" if overload else "linear")
        axis.legend()
    plt.show()


draw(1, 2)

# %% [markdown]
# In JupyterLab, slide $\mu_H$ through $\lambda = 1.5$ and watch the bend travel from 1 to $1/\alpha$.

# %%
_ = interact(lambda mu_h: draw(mu_h), mu_h=FloatSlider(1.5, min=1, max=2, step=0.02))

# %% [markdown]
# ## Overload and much work: `thm-6.a`
#
# If $x$ grows at all, $e^{-\xi x}$ dies and the fluid lines are right. Here $x = 1/\sqrt{\alpha}$.


# %%
def against_fluid(rates, regime, c, work, alpha):
    approximation = value(fluid.busy_period(regime, c), rates, x=work, alpha=alpha)
    return exact(rates, c.name, work, alpha) / approximation


rows = [
    [f"1e-{2 * k}", *(against_fluid(OVER, fluid.OVER, c, 10**k, f"1e-{2 * k}") for c in (L, H))]
    for k in (1, 2, 4, 8)
]
table([r"$\alpha$", "exact over fluid, from L", "from H"], rows)

# %% [markdown]
# ## Overload and fixed work: `thm-6.b` and `thm-6.c`
#
# Here the fluid fails. From H a few jobs may be cleared before the overload takes hold; that has
# probability $P_f$, which is the limit of $e^{-\xi x}$. From L a switch has probability of order
# $\alpha$ and costs a time of order $1/\alpha$, so it counts in the limit.

# %%
from_l, from_h = (step.yields[0] for step in periods.overload_and_fixed_work().steps[1:])
show(from_l, from_h)

# %%
tiny = Fraction(1, 10**12)
rows = [
    [from_l.expr, value(from_l.value, OVER, x=2), exact(OVER, "l", 2, tiny)],
    [
        from_h.expr,
        value(from_h.value, OVER, x=2),
        exact(OVER, "h", 2, tiny) * float(OVER["p"] * tiny),
    ],
]
table(["$x = 2$", "limit", r"oracle at $\alpha = 10^{-12}$"], rows, 14)

# %% [markdown]
# ## One job's busy period: `cor-2.a` and `cor-2.b`
#
# Average over an exponential $x$, and $e^{-\xi x}$ becomes $\mu/(\mu + \xi)$. The upper index is
# the job's class and the lower one the state.

# %%
corollary = [step.yields[0] for step in limits.slow_jobs().steps[1:]]
show(*corollary)

# %%
rows = []
for limit, (job, state) in zip(corollary, ["ll", "lh", "hl", "hh"], strict=True):
    mean = float(oracle.job_busy(**OVER, alpha=tiny, job_class=job, phase=state))
    rows.append([limit.expr, value(limit.value, OVER), mean * float(tiny if state == "h" else 1)])
table(["", "limit", r"oracle at $\alpha = 10^{-12}$"], rows, 10)

# %% [markdown]
# ## No overload: `thm-7.a` and `thm-7.b`
#
# Now $\xi$ is $k$ to first order, so the exact formula tends to the fluid one for any $x$. Little
# work drains at the rate $r_c$ of its first state, and vast work at the average rate $1 - \rho$.
# Between them, expanding the exponential gives the paper's weight $u$.

# %%
u = (1 - sp.exp(-fluid.k * x)) / (fluid.k * x)
mixture = (1 - u) / (1 - N.rho) + u / L.r
rows = [
    [
        f"1e{k}",
        *(value(f, CALM, x=10**k, alpha=tiny) for f in (u, mixture)),
        exact(CALM, "l", 10**k, tiny) / 10**k,
    ]
    for k in (0, 6, 11, 12, 13, 18)
]
show((sp.Symbol("u"), u), (N.mean_busy("l", x) / x, mixture))

# %%
table([r"$x$, at $\alpha = 10^{-12}$", "$u$", "mixture", "oracle"], rows, 10)

# %% [markdown]
# ## What held
#
# Both theorems hold in every case. They allow any law of size, and our proofs are for exponential
# sizes, so their evidence is `numeric`: the oracle also tries constant and Erlang laws. Three steps
# in the paper's proofs have slips that do no harm.

# %%
verdicts(*(f"correlated-sizes/{name}" for name in ["thm-6", "cor-2", "thm-7", "app-b-*"]))
