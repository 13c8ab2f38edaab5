"""Lemma 7.1: the M/M/1 queue on its way to equilibrium."""

from __future__ import annotations

from functools import cache

from sympy import Symbol

from symbolic.fluctuating_load.notation import n
from symbolic.proof import Derivation
from symbolic.terms import Named, unknown

rho, time, later = (Symbol(name, positive=True) for name in ("rho", "t", "s"))
ratio = Named("start", "r", positive=True)
transient_tail = unknown("mm1_tail_after", r"P(X(<t>) \ge <n>)", [], rho, ratio, n, time)


@cache
def one_step_of_uniformisation() -> Derivation:
    p = [
        Named(f"p{i}", tex, nonnegative=True)
        for i, tex in enumerate(["p_{j-2}", "p_{j-1}", "p_{j}", "p_{j+1}"])
    ]
    up, down = rho / (1 + rho), 1 / (1 + rho)
    d = Derivation("One step of the uniformised queue")
    gain = up * p[1] - down * p[2]
    d.sign(
        "A step changes the tail at $j$ by what crosses the cut, and that is not positive exactly "
        "under the lemma's condition.",
        (gain <= 0) >> (p[2] >= rho * p[1]),
        (p[2] >= rho * p[1]) >> (gain <= 0),
    )
    d.identity(
        "For $j > 1$ the margin after a step is a mixture of margins before it, so it keeps its "
        "sign.",
        up * p[1] + down * p[3] - rho * (up * p[0] + down * p[2]),
        up * (p[1] - rho * p[0]) + down * (p[3] - rho * p[2]),
    )
    d.identity(
        "For $j = 1$ only one margin enters.",
        up * p[1] + down * p[3] - rho * down * (p[1] + p[2]),
        down * (p[3] - rho * p[2]),
    )
    return d
