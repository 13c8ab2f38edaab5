# %% [markdown]
# # Job sizes that come in runs: the workload
#
# Gupta, Burroughs and Harchol-Balter, *Analysis of scheduling policies under correlated job sizes*,
# sections 1 and 2.2 and Appendix A.
#
# Little jobs arrive for a while, then huge ones, then little ones again. An environment decides
# which: it leaves state L at rate $(1 - p)\alpha$ and state H at rate $p\alpha$. The smaller
# $\alpha$, the longer the runs. Every policy that keeps the server busy holds the same work, so we
# find the work first. Each step is held against an *oracle* that solves a first-passage equation
# and knows none of the formulas. You need to know what a Laplace transform is.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import queueproof as qp
from numeric_checks import correlated_sizes as oracle
from queueproof.reports.notebook import show, table, verdicts
from symbolic.correlated_sizes import fluid, roots, sizes, workload
from symbolic.correlated_sizes import notation as N
from symbolic.correlated_sizes.notation import H, L, s
from symbolic.terms import substitute, unfold

RATES = {"lam": Fraction(3, 2), "mu_l": Fraction(5), "mu_h": Fraction(1), "p": Fraction(7, 10)}


def by_oracle(quantity, **more):
    return qp.evaluate("correlated-sizes", quantity, oracle=True, **RATES, **more)


def value(formula, **more):
    numbers = {x: sp.Rational((RATES | more).get(x.name, 1)) for x in (*N.PARAMETERS, s)}
    return substitute(unfold(formula), numbers).evalf(30)


# %% [markdown]
# ## How alike are two sizes? `sec-1-acf`
#
# Seen at arrivals, the environment is a chain with matrix $\lambda(\lambda I - Q)^{-1}$. Its second
# eigenvalue is the share of the memory that survives one arrival.

# %%
Q = unfold(sp.ImmutableMatrix([[-L.alpha, L.alpha], [H.alpha, -H.alpha]]))
at_arrivals = sp.simplify(N.lam * (N.lam * sp.eye(2) - Q).inv())
show((sizes.q, sp.factor(at_arrivals.det())), (N.acf, sizes.ACF_FORMULA))

# %% [markdown]
# ## The transform of the work: `thm-5.c`, `thm-5.b` and `thm-5.a`
#
# On each state the mean of $e^{-sW}$ is moved by service, by arrivals and by switching. In the
# steady state the three cancel.

# %%
balance = [workload.WHOLE.balance(c) for c in (L, H)]
show(*balance)

# %% [markdown]
# The equations are linear in the two transforms. Their determinant, cleared of fractions, is the
# paper's cubic $D$.

# %%
transforms = sp.symbols("W_L W_H")
rows = [unfold(e.lhs.xreplace(dict(zip(N.lst.values(), transforms, strict=True)))) for e in balance]
determinant = sp.Matrix([[row.diff(w) for w in transforms] for row in rows]).det()
show(
    (roots.cubic, N.D(s)), (sp.Symbol("det") / roots.cubic, sp.factor(determinant / unfold(N.D(s))))
)

# %% [markdown]
# The cubic is positive at 0 and negative at $\lambda - \mu_L$, which places its roots as
# $\chi < \eta < 0 < \xi$. A transform has no pole at $\xi$, and that fixes the idle probabilities.
# Since $D$ is linear in $\alpha$, we can trade $\alpha$ for $\xi$ and never solve the cubic.

# %%
forms = workload.closed_forms(workload.WHOLE)
show((N.alpha, roots.alpha_at(N.xi)), *((term, forms[term]) for term in (N.idle[L], N.EW)))

# %% [markdown]
# So choosing $\xi$ gives exact test cases: with our rates, $\xi = 1$ at $\alpha = 5/16$. The
# printed transform is $0/0$ at $s = \xi$. Ours has the common factor divided out.

# %%
point = {"alpha": "5/16", "s": 1}
rows = [
    [N.lst[c], value(workload.transform(c), **point), by_oracle(f"work_lst_{c.name}", **point)]
    for c in (L, H)
]
table([r"at $s = \xi$", "formula", "oracle"], rows, 25)

# %% [markdown]
# ## The roots for slow switching
#
# Suppose that state H overloads the server, $\mu_H < \lambda$. At $\alpha = 0$ the roots are
# $\lambda - \mu_H$, $\lambda - \mu_L$ and 0. They are simple, so undetermined coefficients give
# each a series; `root_series` takes any order. Below, $\varepsilon$ marks the powers of $\alpha$.

# %%
show(*(step.yields[0] for step in roots.root_series(2).steps[1:]))

# %% [markdown]
# The paper prints $p$ in the series of $\chi$ where we find $1 - p$. The oracle sides with us.

# %%
tiny = Fraction(1, 10**8)
lam, mu_l, _, p = RATES.values()
slope = (float(oracle.chi(**RATES, alpha=tiny)) - float(lam - mu_l)) / float(tiny)
printed, derived = (float(-share * lam / (mu_l - lam)) for share in (p, 1 - p))
table([r"slope of $\chi$, printed", "derived", "oracle"], [[printed, derived, slope]], 5)

# %% [markdown]
# ## The fluid queue: `lem-1.a`, `lem-1.b` and `lem-2`
#
# The root $\eta$ is of order $\alpha$, so part of the work is of order $1/\alpha$. On that scale
# single jobs vanish: work rises steadily in H and falls steadily in L. The paper solves fixed-point
# equations for this fluid. We solve its stationary equations, and the fixed points follow.

# %%
fluid.level()

# %% [markdown]
# Lemma 2 says that the real work looks like this fluid. In partial fractions, the work in state L
# is 0, or exponential of rate $-\chi$, or exponential of rate $-\eta$. The last part is the fluid.

# %%
u = np.linspace(0, 8, 161)[1:]
figure, axis = plt.subplots(figsize=(6.5, 3.8))
for alpha in (Fraction(1), Fraction(1, 10), Fraction(1, 100)):
    tail = sum(
        float(value(weight, alpha=alpha)) * np.exp(float(value(root, alpha=alpha) / alpha) * u)
        for weight, root in zip(workload.weights().values(), (N.chi, N.eta), strict=True)
    )
    axis.semilogy(u, tail, label=rf"$\alpha$ = {alpha}")
wet, decay = float(value(N.gamma_l / N.gamma_h)), float(value(N.theta))
axis.semilogy(u, wet * np.exp(-decay * u), "k--", label="fluid")
axis.set(xlabel="scaled work $u$", ylabel=r"$P(\alpha W_L > u)$")
axis.legend()
# %% [markdown]
# The error in the transform falls in proportion to $\alpha$.

# %%
limit = value(fluid.level().formula(fluid.F("l", s)), alpha=1, s=2)
rows = [
    [f"1e-{k}", by_oracle("work_lst_l", alpha=f"1e-{k}", s=f"2e-{k}") - limit]
    for k in (2, 4, 8, 16)
]
table([r"$\alpha$", r"$\widetilde{W}_L(2\alpha)$ less its fluid value"], rows, 6)

# %% [markdown]
# ## What held

# %%
verdicts(*(f"correlated-sizes/{name}" for name in ["thm-5", "lem-1", "lem-2", "sec-2.2-chi"]))
