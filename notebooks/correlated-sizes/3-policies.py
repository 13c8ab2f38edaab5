# %% [markdown]
# # Which policy suits correlated sizes?
#
# Gupta, Burroughs and Harchol-Balter, *Analysis of scheduling policies under correlated job sizes*,
# section 2.
#
# With independent sizes, last-come-first-served is as bad as first-come-first-served, and least
# attained service (LAS) is the best that a scheduler can do without seeing sizes. Long runs of huge
# jobs overturn both facts. We build each mean response time from the work and the busy periods of
# the first two notebooks, exactly, and then let the switching rate $\alpha$ fall to 0.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import queueproof as qp
from numeric_checks import correlated_sizes as oracle
from queueproof.reports.notebook import show, table, verdicts
from symbolic.correlated_sizes import limits, policies, truncation
from symbolic.correlated_sizes import notation as N
from symbolic.correlated_sizes.notation import H, L, T
from symbolic.terms import substitute, unfold

OVER = {"lam": Fraction(3, 2), "mu_l": Fraction(5), "mu_h": Fraction(1), "p": Fraction(7, 10)}
CALM = OVER | {"mu_h": Fraction(2)}
tiny = Fraction(1, 10**10)


def mean(rates, policy, alpha, job_class="all"):
    point = {"policy": policy, "alpha": alpha, "job_class": job_class}
    return qp.evaluate("correlated-sizes", "mean_response", oracle=True, **rates, **point)


def value(formula, **more):
    numbers = {v: sp.Rational((OVER | more).get(v.name, 1)) for v in (*N.PARAMETERS, N.x)}
    return substitute(unfold(formula), numbers).evalf(30)


# %% [markdown]
# ## Exact means: `beyond-closed-forms` and `beyond-ps`
#
# Under FCFS a job waits for the work that it finds. Under preemptive LCFS it stays for the busy
# period that it starts, and under LCFS it waits out that of the job in service. OPT sees the
# classes and serves L first. All are rational in the root $\xi$, and OPT needs one more root.

# %%
show(*policies.closed_forms("plcfs").items())

# %% [markdown]
# Processor sharing looks harder, but two linear equations fix its mean counts. One is conservation
# of work. The other says that $N^2$ has no drift, and is linear because each job gets a share $1/N$.

# %%
n_l, n_h, W = sp.symbols("N_L N_H W")
count = n_l + n_h
drift = N.lam * (2 * count + 2) - (N.mu_l * n_l + N.mu_h * n_h) / count * 2 * count
counts = sp.solve([drift, n_l / N.mu_l + n_h / N.mu_h - W], [n_l, n_h])
show((sp.Symbol("N"), sp.factor(count.subs(counts))))

# %%
rows = [
    [
        name.upper(),
        value(policies.closed_forms(name)[T(name)], alpha="2/5"),
        mean(OVER, name, "2/5"),
    ]
    for name in policies.POLICIES
]
table([r"$\alpha = 2/5$", "formula", "oracle"], rows, 25)

# %% [markdown]
# ## Without overload the policy stops mattering: `thm-1`
#
# Each state lasts long enough to settle as an M/M/1 queue, where all these policies have the same
# mean. In the formulas, $\xi$ tends to 0.

# %%
show(
    *(
        (
            T("plcfs", c),
            sp.factor(unfold(policies.closed_forms("plcfs")[T("plcfs", c)]).subs(N.xi, 0)),
        )
        for c in (L, H)
    )
)

# %%
rows = [[name.upper(), *(mean(CALM, name, tiny, c) for c in "lh")] for name in policies.POLICIES]
table([r"$\alpha = 10^{-10}$", "class L (2/7 in the limit)", "class H (2 in the limit)"], rows)

# %% [markdown]
# ## Under overload every mean grows like $1/\alpha$: `lem-3.a` and `lem-3.b`
#
# The work does, and each job holds between $1/\mu_L$ and $1/\mu_H$ of it. That bounds
# $\alpha \mathrm{E}[T]$ for every policy. It does not show that a limit $K$ exists, so we leave the
# general lemma unchecked and find $K$ for each policy. It is the value of $\alpha \mathrm{E}[T]$ at
# $\xi = \lambda - \mu_H$.

# %%
show(*((N.K(name), policies.slow_constant(name)) for name in policies.POLICIES))

# %% [markdown]
# ## FCFS: `thm-2`
#
# Both classes wait for the fluid level of their state.


# %%
def limits_by_class(name):
    return [step.yields[0] for step in limits.overloaded(name).steps if step.kind == "limit"][:2]


show(*limits_by_class("fcfs"))

# %% [markdown]
# ## LCFS, P-LCFS and OPT: `thm-3`, `cor-1`, `lem-4.a`, `lem-4.b` and `lem-4.c`
#
# A little job that arrives in state L is served ahead of the backlog, so its mean stays finite.
# The backlog is then all huge jobs, which is as few jobs as that much work can be. So the three
# policies share the least $K$, and that of FCFS is $\lambda/\mu_H$ times as large. They differ in
# what class L gets.

# %%
show(*(limits_by_class(name)[0] for name in ("opt", "plcfs", "lcfs")))

# %%
rows = [
    [
        name.upper(),
        limit.expr,
        value(limit.value),
        mean(OVER, name, tiny, c) * float(tiny if limit.expr.is_Mul else 1),
    ]
    for name in ("fcfs", "opt", "plcfs", "lcfs")
    for limit, c in zip(limits_by_class(name), "lh", strict=True)
]
table(["policy", "", "limit", r"oracle at $\alpha = 10^{-10}$"], rows, 11)

# %%
ratios = [mean(OVER, "fcfs", tiny) / mean(OVER, name, tiny) for name in ("opt", "plcfs", "lcfs")]
table([r"$\lambda/\mu_H$", "FCFS over OPT", "over P-LCFS", "over LCFS"], [[1.5, *ratios]], 11)

# %% [markdown]
# ## LAS: `thm-4.a` and `thm-4.b`
#
# A job of size $x$ sees a queue in which all sizes are cut down to $x$, and leaves when that queue
# empties. If the truncated queue is never overloaded, the job sees an M/M/1 queue. Otherwise it
# waits out a fluid busy period of order $1/\alpha$, whatever its class. The threshold solves
# $\lambda s_H(x) = 1$.

# %%
show(
    (truncation.threshold, sp.solve(unfold(N.lam * truncation.size[H] - 1), N.x)[0]),
    (N.alpha * N.las_response("l", N.x), truncation.slow_response(L)),
)

# %% [markdown]
# Remark 9 prints $\mu_H$ for $\lambda$ in the numerator, which puts the threshold too low. The
# oracle shows where the jump really is.

# %%
job_sizes = np.linspace(0.05, 3, 60)
figure, axis = plt.subplots(figsize=(6.5, 4))
for k in (2, 4, 6):
    point = OVER | {"alpha": Fraction(1, 10**k), "job_class": "l"}
    means = [float(oracle.las_response(**point, x=Fraction(size))) for size in job_sizes]
    axis.semilogy(job_sizes, means, label=rf"$\alpha = 10^{{-{k}}}$")
axis.axvline(float(value(truncation.threshold)), color="k", linestyle="--", label="threshold")
axis.axvline(np.log(2), color="k", linestyle=":", label="as printed")
axis.set(xlabel="size $x$ of a class L job", ylabel="mean response time under LAS")
axis.legend()
# %%
rows = [
    [
        c.name.upper(),
        value(truncation.slow_response(c), x=2),
        float(
            oracle.las_response(**OVER, alpha=tiny, job_class=c.name, x=Fraction(2)) * float(tiny)
        ),
    ]
    for c in (L, H)
]
table(["class, at $x = 2$", r"limit of $\alpha \mathrm{E}[T(x)]$", "oracle"], rows, 9)

# %% [markdown]
# Integrating over the sizes above the threshold gives $K$ for LAS. Some little jobs are always
# above it, so LAS loses to LCFS. Random order (ROS) needs a differential equation, which the
# oracle solves by series.

# %%
names = ["plcfs", "las", "ps", "ros", "fcfs"]
constants = [
    qp.evaluate("correlated-sizes", "slow_constant", **OVER, policy=name, digits=15)
    for name in names
]
table(["policy", "$K$"], [[name.upper(), K] for name, K in zip(names, constants, strict=True)], 15)

# %% [markdown]
# ## What held

# %%
verdicts(*(f"correlated-sizes/{name}" for name in ["thm-2", "thm-3", "lem-4", "thm-4", "rem-9.b"]))
