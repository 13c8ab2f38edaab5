# %% [markdown]
# # The atom, and which job we are following
#
# Hampshire, Harchol-Balter and Massey, section 5.
#
# If the queue does not change while a job is served, the job takes exactly $(1 + q_0) x$. So the
# sojourn time has an atom. How heavy is it? The answer depends on whether the job is *virtual*, as
# in the rest of the paper, or *tagged*, taking its share from the others. Section 5 names the first
# and computes the second.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from scipy.stats import norm

import queueproof as qp
from numeric_checks import processor_sharing as oracle
from queueproof.papers.processor_sharing.printed import mixture_distance
from queueproof.reports.notebook import show, table, verdicts

PAPER = "processor-sharing"

# %% [markdown]
# ## One other job: `thm-5.1.a`
#
# The theorem says that it is enough for the initial jobs to be larger than $x$, with no arrival.
# Take $x = 1$ and one other job of size 3/2. A virtual job does not slow it, so it leaves at time
# 3/2. By then the virtual job has had 3/4, and it needs 1/4 more.

# %%
other, size = [Fraction(3, 2)], Fraction(1)
kinds = {"virtual": False, "tagged": True}
rows = [(name, oracle.replayed_sojourn(other, size, tagged=flag)) for name, flag in kinds.items()]
table(["job", "sojourn time"], [*rows, ("Theorem 5.1", 2)])

# %% [markdown]
# ## The weight: `eq-5.1.a`
#
# The queue must stay put for the time $(1 + q_0) x$. Beside a virtual job, services end at the full
# rate $\mu$. A tagged job leaves the others only the share $q_0/(1 + q_0)$.

# %%
lam, mu, q0, x, t = sp.symbols("lambda mu q_0 x t", positive=True)
virtual, tagged = (
    sp.expand(sp.integrate(lam + share * mu, (t, 0, (1 + q0) * x)).simplify())
    for share in (1, q0 / (1 + q0))
)
show((sp.Symbol(r"\beta_{virtual}"), virtual), (sp.Symbol(r"\beta_{tagged}"), tagged))

# %% [markdown]
# The paper's $\beta$ is the second. For the job of (1.2) its atom is too heavy by the factor
# $e^{\mu x}$. Count the runs that land on the atom:

# %%
job = {"lam": Fraction(1, 2), "mu": Fraction(1), "q0": Fraction(1), "x": Fraction(1, 2)}
rows = []
for (name, flag), exponent in zip(kinds.items(), (virtual, tagged), strict=True):
    seen = oracle.estimate_mean(oracle.sample_sojourns(**job, tagged=flag, runs=100_000) == 1)
    derived = sp.exp(-exponent).subs({lam: 0.5, mu: 1, q0: 1, x: 0.5})
    rows.append((name, derived, f"{float(seen.value):.3f} ± {float(seen.error):.3f}"))
table(["job", "derived", "simulated, 99.99% interval"], rows, digits=4)

# %% [markdown]
# If $\mu$ varies, the printed formula is not the tagged job's either (`eq-5.1.c`): it integrates
# $\mu$ up to $x$, as if time were attained service.

# %%
verdicts(f"{PAPER}/thm-5.1", f"{PAPER}/eq-5.1")

# %% [markdown]
# ## Table 1
#
# The values of $\beta$ are right. The last column is the weight that the paper's own job has.

# %%
jobs = [
    {"lam": Fraction(rate), "mu": Fraction(1), "q0": Fraction(10), "x": Fraction(size)}
    for size in ("0.10536", "0.69315", "2.30259")
    for rate in ("2", "1/2")
]


def value(quantity, job):
    return float(qp.evaluate(PAPER, quantity, digits=10, **job))


rows = []
for job in jobs:
    weights = [value(name, job) for name in ("tagged_point_mass", "point_mass")]
    rows.append((job["lam"], float(job["x"]), -np.log(weights[0]), *(f"{w:.3g}" for w in weights)))
table([r"$\lambda$", "$x$", r"$\beta$", r"$e^{-\beta}$", "virtual atom"], rows, digits=8)

# %% [markdown]
# ## Figure 4
#
# Equation (5.2) mixes the atom with the normal law of the limit theorems. The atom is left out of
# the histograms and marked by a dashed line where it can be seen.

# %%
figure, panels = plt.subplots(3, 2, figsize=(9, 7), layout="constrained")
for axes, job in zip(panels.flat, jobs, strict=True):
    samples, still = oracle.sample_sojourns(**job, runs=20_000), float(11 * job["x"])
    rest = samples[abs(samples - still) > 1e-12]
    heights, edges = np.histogram(rest, bins=60)
    axes.stairs(
        heights / len(samples) / np.diff(edges), edges, fill=True, alpha=0.4, label="simulated"
    )
    normal = norm(value("fluid_sojourn", job), value("diffusion_variance", job) ** 0.5)
    axes.plot(edges, (1 - value("tagged_point_mass", job)) * normal.pdf(edges), label="(5.2)")
    if len(rest) < 0.99 * len(samples):
        axes.axvline(still, color="gray", linestyle="--")
    title = rf"$\lambda = {float(job['lam'])}$, $x = {float(job['x'])}$"
    axes.set(title=title, xlabel="sojourn time", ylabel="density")
panels[0, 0].legend()
# %% [markdown]
# ## The true errors, and `beyond-tagged-gap`
#
# Each error is the approximation over the exact value, less 1. The Kolmogorov distance of (5.2) is
# simulated, to within 0.01.

# %%
rows = []
for job in jobs:
    mean, variance = value("fluid_sojourn", job), value("diffusion_variance", job)
    errors = [
        mean / value("sojourn_mean", job) - 1,
        (variance / value("sojourn_variance", job)) ** 0.5 - 1,
        mean / value("tagged_mean", job) - 1,
    ]
    distance = f"{float(mixture_distance(**job, seed=0).value):.2f}"
    shown = [f"{e:.1e}" if abs(e) > 1e-9 else "under 1e-9" for e in errors]
    rows.append((job["lam"], float(job["x"]), *shown[:2], distance, shown[2]))
table([r"$\lambda$", "$x$", "mean", "standard deviation", "distance", "mean of a tagged job"], rows)

# %% [markdown]
# For the virtual job the limits are almost exact, even without acceleration. For a real, tagged job
# they are off by up to a tenth, and acceleration does not help: before the fluid drains, the gap in
# the mean is $\mu (e^{dx} - 1 - dx)/d^2$ at every $\eta$, with $d = \lambda - \mu$. The choice of
# job matters far more than the limit theorems' error.

# %%
verdicts(f"{PAPER}/beyond-tagged-gap")
