"""Busy periods of the queue itself, exactly, at every alpha.

The mean time B_c(x) to empty from work x in state c falls at unit rate:

    -B_c' + lam (E[B_c(x + S_c)] - B_c) + alpha_c (B_o - B_c) = -1,    B_c(0) = 0.

Without the right side exp(-s x) solves this if s D(s) = 0. The negative roots would make B grow
exponentially, which leaves a straight line and exp(-xi x), with coefficients to be found.
"""

from __future__ import annotations

from functools import cache

from sympy import Add, Dummy, Eq, Expr, Integral, S, Symbol, exp, oo

from symbolic.correlated_sizes.notation import (
    PHASES,
    STABLE,
    H,
    L,
    Phase,
    job_busy,
    lam,
    mean_busy,
    named_root,
    phase,
    quantity,
    x,
    xi,
    y,
    z,
)
from symbolic.correlated_sizes.roots import positive_root, solved, tidy
from symbolic.proof import Derivation
from symbolic.terms import Named, substitute, unfold

#: The chance that a very long busy period ends in each state.
kappa = {c: quantity(f"kappa_{c.name}", rf"\kappa_{{{c.name.upper()}}}") for c in PHASES}

# Laws are told by their number of exponential stages; with none, a size is constant.
_LAWS = [Named(f"stages_{name}", rf"\mathrm{{stages}}_{name}", integer=True) for name in "lhw"]
general_busy = quantity("general_busy", r"\mathrm{E}[B_{<phase>}(W)]", phase, x, *_LAWS)
switch = quantity("switch_probability", r"P_{<phase>}(\mathrm{switch})", phase, x, *_LAWS)
busy_with_switch = quantity(
    "busy_with_switch", r"\mathrm{E}[B_{<phase>}; \mathrm{switch}]", phase, x, *_LAWS
)
single_switch = quantity("single_switch_probability", "Q_{<phase>}", phase, x, *_LAWS)
work_at_switch = quantity(
    "work_at_switch_lst", r"\widetilde{V}_{<phase>}(<s>)", phase, x, *_LAWS, Symbol("s")
)
#: Exponential sizes, and initial work that is exactly x.
PLAIN = (1, 1, 0)


@cache
def coefficients() -> tuple[Expr, dict[Phase, Expr]]:
    """The slope a and the heights k_c in B_c(x) = a x + k_c (1 - exp(-xi x))."""
    a, k = Dummy("a"), {c: Dummy(c.name) for c in PHASES}
    constants = [Eq(c.alpha * (k[c.other] - k[c]) - a * c.r, -1) for c in PHASES]
    decaying = Eq(L.alpha * (k[L] - k[H]), k[L] * xi * L.g(xi) / L.m(xi))
    found = solved([*constants, decaying], [a, *k.values()])
    return tidy(found[a]), {c: tidy(found[k[c]]) for c in PHASES}


def _mean(c: Phase, mean_work: Expr, transform_at_xi: Expr) -> Expr:
    slope, height = coefficients()
    return slope * mean_work + height[c] * (1 - transform_at_xi)


def from_work(c: Phase) -> Expr:
    """The mean busy period from work x in state c."""
    return _mean(c, x, exp(-xi * x))


@cache
def from_job(k: Phase, c: Phase) -> Expr:
    """The mean busy period that a class k job starts in state c."""
    return tidy(_mean(c, 1 / k.mu, k.mu / k.m(xi)))


@cache
def final_state(c: Phase) -> Expr:
    height = coefficients()[1]
    return tidy(height[c.other] / (height[c.other] - height[c]))


def over_sizes(
    d: Derivation, reason: str, f: Expr, mu: Expr, value: Expr | None = None
) -> Integral:
    """Integrate f, a polynomial in y and one exponential, against an Exp(mu) size y."""
    [decay] = f.atoms(exp)
    bare = unfold(f).xreplace({decay: z})

    def by_parts(polynomial: Expr, rate: Expr) -> Expr:
        return Add(*(polynomial.diff(y, k) / rate ** (k + 1) for k in range(3)))

    parts = by_parts(bare.xreplace({z: S.Zero}), mu) + decay * by_parts(bare.diff(z), mu + xi)
    mean = Integral(f * mu * exp(-mu * y), (y, 0, oo))
    d.integral(reason, mean, value, via=-mu * exp(-mu * y) * parts)
    return mean


def drift(d: Derivation, f: dict[Phase, Expr], c: Phase) -> Expr:
    """The generator applied to a function of (work, state), at work x > 0."""
    after = over_sizes(
        d, "Average over the size of an arrival.", substitute(f[c], {x: x + y}), c.mu
    )
    return -f[c].diff(x) + lam * (after - f[c]) + c.alpha * (f[c.other] - f[c])


@cache
def exact_mean() -> Derivation:
    d = Derivation("The mean busy period at every alpha", STABLE)
    d.use(positive_root())
    found = {c: from_work(c) for c in PHASES}
    falls = [
        d.identity(
            "A line and $e^{-\\xi x}$, with coefficients found by matching terms, fall at rate 1.",
            drift(d, found, c),
            -1,
        )
        for c in PHASES
    ]
    d.cite(
        "Dynkin's formula",
        "What is 0 at $x = 0$, grows linearly and falls at rate 1 is the mean time to reach 0.",
        *(Eq(mean_busy(c.name, x), found[c]) for c in PHASES),
        since=[*falls, *(Eq(found[c].subs(x, 0), 0, evaluate=False) for c in PHASES)],
    )
    return d


@cache
def job_means() -> Derivation:
    d = Derivation("The busy period of one job", STABLE)
    d.use(exact_mean())
    for k in PHASES:
        for c in PHASES:
            given_size = substitute(from_work(c), {x: y})
            mean = over_sizes(d, "Average over the job's size.", given_size, k.mu, from_job(k, c))
            d.cite(
                "total probability", "That is its busy period.", Eq(job_busy(k.name, c.name), mean)
            )
    return d


@cache
def last_state() -> Derivation:
    d = Derivation("The state in which a busy period ends", STABLE)
    d.use(positive_root())
    in_h = {L: final_state(H) * (1 - exp(-xi * x)), H: 1 - final_state(L) * (1 - exp(-xi * x))}
    steady = [d.identity("This function has no drift.", drift(d, in_h, c), 0) for c in PHASES]
    d.cite(
        "Dynkin's formula",
        "It is bounded, and at $x = 0$ it marks state H. So a busy period from work $x$ ends in "
        "the other state $c$ with probability $\\kappa_c (1 - e^{-\\xi x})$.",
        *(Eq(kappa[c], final_state(c)) for c in PHASES),
        since=steady,
    )
    d.sign("Both states can be last.", *(kappa[c] > 0 for c in PHASES))
    return d


#: Work x is cleared before state c ends with probability exp(-x switch_rate[c]).
switch_rate = {
    c: named_root(f"omega_{c.name}", rf"\omega_{{{c.name.upper()}}}", c.alpha * c.m(z) - z * c.g(z))
    for c in PHASES
}


@cache
def switches() -> Derivation:
    d = Derivation("A change of state within a busy period", STABLE)
    d.use(exact_mean())
    for c in PHASES:
        rate = d.root("Takács's equation at $s = \\alpha_c$ has one positive root.", switch_rate[c])
        steepness = c.m(rate) ** 2 - lam * c.mu
        d.sign("It is simple.", c.g(rate) > 0, steepness > 0)
        unswitched = x * exp(-rate * x) * c.m(rate) ** 2 / steepness
        d.cite(
            "the transform of an M/G/1 busy period",
            "Until the switch the queue is M/M/1. Its transform at $\\alpha_c$ is the chance of no "
            "switch, and minus its derivative is what those busy periods add to the mean.",
            Eq(switch(c.name, x, *PLAIN), 1 - exp(-rate * x)),
            Eq(busy_with_switch(c.name, x, *PLAIN), mean_busy(c.name, x) - unswitched),
        )
    return d
