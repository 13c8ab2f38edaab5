# %% [markdown]
# # Table 1, entry by entry
#
# Gribaudo, Horváth, Manini and Telek, *Modelling large timescale and small timescale service
# variability*, section 5.2.
#
# The table compares moments from the double transform with two simulations. Which parameters
# produced it, how many of its digits are right, and why do the simulations miss?

# %%
import math
from fractions import Fraction

import matplotlib.pyplot as plt
import sympy as sp

import queueproof as qp
from numeric_checks import service_variability as oracle
from numeric_checks.methods.precision import working_digits
from queueproof.papers.service_variability.experiments import BASE, ROWS, TABLE, half_unit, setting
from queueproof.reports.notebook import show, table, verdicts

PAPER = "service-variability"


def moment(work, start, k, **changes):
    return qp.evaluate(PAPER, "service_moment", work=work, start=start, k=k, **BASE | changes)


# %% [markdown]
# ## Which parameters: `eq-25`
#
# The text gives mean sojourns of 1.25 ms and 0.8 s. Elsewhere both are in seconds, or both in
# milliseconds. The table has 219.3 for exponential work from state 1.

# %%
readings = {
    "1.25 ms and 0.8 s, as printed": "-4/5,4/5;1/800,-1/800",
    "1.25 ms and 0.8 ms": "-4/5,4/5;5/4,-5/4",
    "1.25 s and 0.8 s": BASE["generator"],
}
rows = [(name, moment("exp:100", 1, 1, generator=q)) for name, q in readings.items()]
table(["mean sojourns", "mean service time"], rows, digits=7)

# %% [markdown]
# ## The Transform columns: `table-1.a`, `table-1.b`
#
# So both are in seconds. A digit counts as right if the error is at most half a unit of it.


# %%
def right_digits(printed, true):
    half_unit_of_first = 10 ** math.floor(math.log10(true)) / 2
    return sum(abs(printed - true) <= half_unit_of_first / 10**n for n in range(4))


rows = []
for work, start in ROWS:
    for k, printed in enumerate(TABLE[work, start, "Transform"], 1):
        true = float(moment(work, start, k))
        error = f"{float(printed) / true - 1:+.3%}"
        rows.append((work, start, k, printed, true, error, right_digits(float(printed), true)))
table(["work", "start", "order", "printed", "true", "error", "digits right"], rows, digits=8)

# %% [markdown]
# The exponential entries, which need no inversion, are all right. The others are mostly a little
# high. The paper's inversion in effect replaces the size $w$ by a random one with a small squared
# coefficient of variation $c$, which adds about $c w^2 m''(w)/2$ to a moment $m(w)$. Each entry
# then tells us $c$, to within its rounding.

# %%
rows = []
for start in (1, 2):
    for k, printed in enumerate(TABLE["det:100", start, "Transform"], 1):
        low, true, high = (moment(f"det:{w}", start, k) for w in (99, 100, 101))
        effect = 100**2 * (low - 2 * true + high) / 2
        for entry in [printed, "4.689e4"] if printed == "4.818e4" else [printed]:
            ends = (Fraction(entry) + side * half_unit(entry) for side in (-1, 1))
            rows.append((start, k, entry, *sorted((float(end) - true) / effect for end in ends)))
table(["start", "order", "entry", "least $c$", "most $c$"], rows, digits=3)

# %% [markdown]
# One value near 0.0009 fits all entries but 4.818e4, and it fits the 4.689e4 printed in the same
# row under sim. 1. The two seem to have changed places.
#
# ## The simulations: `table-1.c`
#
# There is a second witness to that swap. No sample has a negative fourth central moment.

# %%
m1, m2, m3, m4 = raw = sp.symbols("m_1:5")
central = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
column = dict(zip(raw, map(sp.Rational, TABLE["det:100", 1, "sim. 1"]), strict=True))
show(*((central, central.subs(column | {m2: second}).evalf(3)) for second in (46890, 48180)))

# %% [markdown]
# The simulated means are further off than 10000 jobs allow. Could the quantum $\Delta x$ be to
# blame? The discretised walk changes state only when it sets a record, and the law of its records
# is known, so its bias can be computed without sampling (`sec-5.1-simulator`).


# %%
def bias(work, start, dx):
    with working_digits(12):
        job = setting({"work": work})
        return float(oracle.discretisation_bias(**job, start=start, dx=Fraction(dx)).value)


rows = []
for work, start in ROWS:
    variance = qp.evaluate(PAPER, "service_variance", work=work, start=start, **BASE)
    gap = float(TABLE[work, start, "sim. 1"][0]) - moment(work, start, 1)
    rows.append((work, start, gap, bias(work, start, "0.05"), gap / math.sqrt(variance / 10000)))
table(["work", "start", "error of sim. 1", "bias", "error in standard errors"], rows, digits=3)

# %% [markdown]
# It is not the quantum. We do not know what it is. With a coarse quantum the bias is large enough
# to see in our own run of the paper's simulator, which checks the computation.

# %%
quanta = ["20", "10", "5", "2", "0.5", "0.1", "0.02"]
biases = [bias("det:100", 2, dx) for dx in quanta]
figure, panel = plt.subplots(figsize=(6, 3.6), layout="constrained")
panel.loglog([float(dx) for dx in quanta], biases, "-", label="computed")
runs = [
    oracle.simulated_moment(**setting({}), start=2, k=1, seed=1, jobs=10**6, dx=Fraction(dx))
    for dx in quanta[:4]
]
gaps = [float(run.value - moment("det:100", 2, 1)) for run in runs]
errors = [float(run.error) for run in runs]
panel.errorbar([20, 10, 5, 2], gaps, errors, fmt=".", label="simulated, 99.9% intervals")
panel.set(xlabel=r"quantum $\Delta x$", ylabel="bias of the mean from state 2 (ms)")
panel.legend()
# %% [markdown]
# The slope drifts from 1 towards 1/2, as the overshoot of the noise outgrows that of the drift.
#
# ## What the text says of the table: `sec-5.2-order`, `sec-5.2-mean`, `sec-5.2-refine`
#
# It says that errors grow with the order, are about 2% or less for the mean, and shrink in sim. 2.
# Each is a tendency with exceptions in the table's own numbers.

# %%
rows = []
for work, start in ROWS:
    for run in ("sim. 1", "sim. 2"):
        pairs = zip(TABLE[work, start, run], TABLE[work, start, "Transform"], strict=True)
        rows.append((work, start, run, *(f"{abs(float(a) / float(b) - 1):.2%}" for a, b in pairs)))
table(["work", "start", "run", "order 1", "order 2", "order 3", "order 4"], rows)

# %%
verdicts(f"{PAPER}/eq-25", f"{PAPER}/table-1", f"{PAPER}/sec-5.2-*")
