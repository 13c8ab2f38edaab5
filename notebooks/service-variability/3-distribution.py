# %% [markdown]
# # The distribution, and how not to invert it
#
# Gribaudo, Horváth, Manini and Telek, *Modelling large timescale and small timescale service
# variability*, section 5.1.
#
# The paper computes moments, and leaves the distribution to simulation. We compute it, watch a
# standard inversion method fail on the way, and redraw Figures 4 to 6 with exact curves. Times are
# in milliseconds.

# %%
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
from flint import acb, arb
from mpmath import mp
from scipy.interpolate import PchipInterpolator

import queueproof as qp
from numeric_checks import service_variability as oracle
from numeric_checks.methods.laplace import invert, talbot
from numeric_checks.methods.precision import to_arb, to_mpf, working_digits
from numeric_checks.service_variability.model import checked_model
from numeric_checks.service_variability.phase_type import Stopped
from queueproof.papers.service_variability import experiments as paper
from queueproof.reports.notebook import table, verdicts

PAPER = "service-variability"

# %% [markdown]
# ## One inversion is left: `beyond-distribution`
#
# Theorem 1 is rational in $v$, so residues undo the transform in time, and leave the matrix
# exponential $e^{(Q - Z(s)) x}$. For exponential work that is the answer. For a fixed size we must
# still invert in $s$. Talbot's method is the usual choice, and for the mean it is superb.

# %%
base = paper.setting({})
model = checked_model(base["generator"], base["mu"], base["sigma"])


def mean_transform(s):
    return Stopped(model, s).moments(1, model.states)[1][:1]


def cdf_transform(s):
    return Stopped(model, s).cdf(arb(250), model.states)[:1]


with working_digits(60):
    rows = [
        (n, *(to_mpf(talbot(f, Fraction(100), n)[0]) for f in (mean_transform, cdf_transform)))
        for n in (12, 24, 48, 96)
    ]
table(["nodes", "mean by Talbot", r"$P(T \le 250)$ by Talbot"], rows)

# %% [markdown]
# For the distribution it returns nonsense, and more nodes make it worse. Talbot's contour bends
# into the left half plane, trusting $e^{sw}$ to kill the integrand there. But until $|s|$ nears
# $\mu^2/\sigma^2$, the rate $z(s)$ is close to $s/\mu$. So the transform holds a delay
# $e^{-s x/\mu}$, here of $x/\mu_1 = 125$ units of work, which beats $e^{100 s}$.

# %%
sizes = np.linspace(0.05, 12, 80)
figure, panel = plt.subplots(figsize=(6, 3.2), layout="constrained")
for label, path in [("vertical line", lambda r: 0.1 + 1j * r), ("leftwards", lambda r: -r + 0.3j)]:
    with working_digits(60):
        points = [acb(path(r)) for r in sizes]
        heights = [abs((100 * s).exp() * cdf_transform(s)[0]).mid().log() for s in points]
    panel.plot(sizes, [float(h) / np.log(10) for h in heights], label=label)
panel.set(xlabel="distance along the path of $s$", ylabel=r"$\log_{10}$ of the integrand's size")
panel.legend()
# %% [markdown]
# On a vertical line nothing grows. Our inversion sums a Fourier series there, and accepts only the
# digits that a second line confirms. Where some $\sigma_i$ is 0 the delay is exact, and the law has
# an atom or a kink at $\mu_i w$. The oracle treats those separately.

# %%
with working_digits(30):
    found = invert(lambda s: cdf_transform(s)[0], Fraction(100))
table([r"$P(T \le 250)$", "error"], [(found.value, mp.nstr(found.error, 2))], digits=25)

# %% [markdown]
# ## The three batches
#
# In each figure, jobs start in the environment's stationary law. On the left, curves pass through
# exact values, and dots come from the paper's simulator with $\Delta x = 0.05$.
# On the right, curves come from an
# exact simulation of the queue, and triangles mark the computed mean response times.


# %%
def exact_cdf(case, x):
    with working_digits(8):
        values = (oracle.service_cdf(**case, start=n, x=Fraction(x)) for n in (1, 2))
        return sum(p * float(to_arb(f)) for p, f in zip(paper.STATIONARY, values, strict=True))


def simulated_times(case):
    options = {"dx": Fraction(1, 20), "seed": 1}
    counts = (round(2050 * p) for p in paper.STATIONARY)
    runs = (
        oracle.simulate_service(**case, start=n, jobs=m, **options) for n, m in enumerate(counts, 1)
    )
    return np.concatenate([times for times, _ in runs])


def mean_response(changes):
    typed = paper.BASE | {"work": "det:100"} | changes
    return float(qp.evaluate(PAPER, "mean_response", lam="1/350", digits=8, **typed))


def draw(curves, grid, longest):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    dots, waits = np.linspace(grid[0], grid[-1], 24), np.geomspace(50, longest, 200)
    fine = np.linspace(grid[0], grid[-1], 2000)
    for number, (name, changes) in enumerate(curves.items()):
        case, colour = paper.setting(changes), f"C{number}"
        exact = PchipInterpolator(grid, [exact_cdf(case, x) for x in grid])
        left.plot(fine, exact(fine), colour, linewidth=1, label=name)
        left.plot(dots, (simulated_times(case)[:, None] <= dots).mean(axis=0), colour + ".")
        times = np.sort(oracle.simulate_queue(**case, lam=paper.ARRIVAL_RATE, jobs=30000, seed=1))
        right.semilogx(waits, np.searchsorted(times, waits) / len(times), colour, linewidth=1)
        if name != "Pareto":
            right.plot(mean_response(changes), 0, colour + "^")
    left.set(xlabel="service time $x$ (ms)", ylabel=r"$P(T \leq x)$")
    right.set(xlabel="response time $x$ (ms)", ylabel="share of jobs done within $x$")
    figure.legend(loc="outside right upper")


# %% [markdown]
# ### Which variability matters: `fig-4`, `sec-5.1-load`
#
# The grid is fine near 200, 248.48 and 400, where a sure time puts an atom.

# %%
grid = [185, 195, 199.9, 200, 205, 212, 230, 240, 248.4, 248.5, 257, 270, 320, 370, 385, 398]
draw(paper.CASES, [*grid, 399.9, 400, 415, 440], 5000)

# %% [markdown]
# Noise rounds off the atoms, but hardly moves the response time. The slow environment does.
#
# ### How fast the environment moves: `fig-5`, `sec-5.1-sojourn`
#
# The legend gives the mean sojourn in state 1. That in state 2 is 0.64 times as long, so the last
# is 0.8 ms, where the paper prints 0.8 s.
#
# At that pace the dots lie visibly right of the exact curve: the quantum 0.05 is too coarse for
# such short sojourns, and the paper too takes a finer one there.

# %%
grid = [185, 195, 200, 205, 212, 224, 236, 244, 252, 262, 275, 290, 330, 365, 385, 400, 435]
draw(paper.PACES, grid, 20000)

# %% [markdown]
# ### The law of the size: `fig-6`, `sec-5.1-sizes`

# %%
grid = [5, 38, 48, 60, 110, 190, 200, 210, 220, 290, 370, 400, 430, 550, 700]
draw(paper.SIZES, grid, 10**6)

# %% [markdown]
# The environment's two steps are plain for a fixed size, and are lost in the spread of the other
# laws. The Pareto curve has no triangle: its second moment is infinite, and so is its mean wait.
#
# ## The queue is not M/G/1: `beyond-response`
#
# A slow job is likely to be followed by another, so the Pollaczek-Khinchine formula is too hopeful.
# We solve the queue with semi-Markov service instead, and check it by simulation. The intervals are
# of 99.9% confidence.


# %%
def independent_jobs(changes):
    """Pollaczek-Khinchine, with jobs starting in each state as often as a busy server starts them."""
    typed = paper.BASE | {"work": "det:100", "digits": 10} | changes
    leave = [qp.evaluate(PAPER, "end_state", start=n, j=3 - n, **typed) for n in (1, 2)]
    first, second = (
        sum(
            leave[2 - n] * qp.evaluate(PAPER, "service_moment", start=n, k=k, **typed)
            for n in (1, 2)
        )
        / sum(leave)
        for k in (1, 2)
    )
    return first + second / (2 * (350 - first))


rows = []
for name, changes in paper.PACES.items():
    jobs = {"12.5 ms": 10**5, "1.25 ms": 30000}.get(name, 10**6)
    run = oracle.simulated_response(
        **paper.setting(changes), lam=paper.ARRIVAL_RATE, seed=1, jobs=jobs
    )
    interval = f"{float(run.value):.0f} ± {float(run.error):.0f}"
    rows.append((name, independent_jobs(changes), mean_response(changes), interval))
table(["sojourn in state 1", "as M/G/1", "semi-Markov", "simulated"], rows, digits=6)

# %%
verdicts(f"{PAPER}/beyond-distribution", f"{PAPER}/sec-5.1-load", f"{PAPER}/fig-6", digits=15)
