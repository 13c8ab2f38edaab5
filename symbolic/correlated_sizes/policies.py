"""Mean response times at every alpha under FCFS, P-LCFS, LCFS, OPT and PS."""

from __future__ import annotations

from functools import cache

from sympy import Add, Eq, Expr, Ge

from symbolic.algebra import factor
from symbolic.correlated_sizes import busy, workload
from symbolic.correlated_sizes.notation import (
    EW,
    PHASES,
    RATES,
    STABLE,
    H,
    L,
    Phase,
    T,
    job_busy,
    job_class,
    lam,
    mu_h,
    mu_l,
    p,
    policy,
    quantity,
    response,
    work,
    xi,
    z,
)
from symbolic.correlated_sizes.roots import alpha_at, positive_root, solved, tidy
from symbolic.correlated_sizes.workload import LITTLE, WHOLE
from symbolic.proof import Derivation
from symbolic.terms import unfold, unknown

POLICIES = CASES = ("fcfs", "lcfs", "plcfs", "opt", "ps")

second_moment = quantity(
    "second_moment", r"\mathrm{E}[(T^{<policy>}_{<job_class>})^{2}]", policy, job_class
)
# The same means by other routes, which claims hold the formulas against.
by_chain = quantity(
    "truncated_response",
    r"\mathrm{E}[T^{<policy>}_{<job_class>}]_{\mathrm{chain}}",
    policy,
    job_class,
)
by_simulation = quantity(
    "simulated_response", r"\widehat{T}^{<policy>}_{<job_class>}", policy, job_class
)
ps_by_simulation = unknown("ps_constant", r"\widehat{K}^{\mathrm{ps}}", RATES)

#: The chance that a job of this class is in service while the environment is in the other state.
_stranded = {c: quantity(f"stranded_{c.name}", f"q_{{{c.name.upper()}}}") for c in PHASES}


def _serving(k: Phase, c: Phase) -> Expr:
    """P(class k in service, state c). By Little's law the two states add up to the class's load."""
    return lam * k.share / k.mu - _stranded[k] if k is c else _stranded[k]


def _stranding(c: Phase) -> Eq:
    """Flows into and out of the event that class c is in service in the other state."""
    o = c.other
    started = lam * Add(*(_serving(k, c) * busy.kappa[o] * xi / k.m(xi) for k in PHASES))
    return Eq((c.mu + o.alpha) * _stranded[c], c.alpha * _serving(c, c) + started)


def _jobs(name: str | Expr, c: Phase) -> Expr:
    """The mean number of class c jobs, by Little's law."""
    return lam * c.share * response(name, c.name)


def _conservation(name: str | Expr) -> Eq:
    return Eq(Add(*(_jobs(name, c) / c.mu for c in PHASES)), EW)


def _overall(name: str | Expr) -> Eq:
    return Eq(response(name, "all"), Add(*(c.share * response(name, c.name) for c in PHASES)))


def _lcfs_delay(c: Phase) -> Expr:
    return Add(*(_serving(k, c) * job_busy(k.name, c.name) for k in PHASES)) / c.share


_CONSERVATION = (
    "conservation of work",
    "Sizes are memoryless, so each job of class $c$ holds $1/\\mu_c$ of the work on average.",
)
#: For each policy: the fact cited, the reason, and two equations for the means of the classes.
_EQUATIONS: dict[str, list[tuple[str, str, list[Eq]]]] = {
    "fcfs": [
        (
            "PASTA",
            "A job waits for the work that it finds, which is typical of its state.",
            [Eq(T("fcfs", c), work[c] + 1 / c.mu) for c in PHASES],
        )
    ],
    "plcfs": [
        (
            "the definition of P-LCFS",
            "A job leaves when the busy period that it starts is over.",
            [Eq(T("plcfs", c), job_busy(c.name, c.name)) for c in PHASES],
        )
    ],
    "lcfs": [
        (
            "PASTA",
            "A job waits out the busy period of the job that it finds in service.",
            [Eq(T("lcfs", c), _lcfs_delay(c) + 1 / c.mu) for c in PHASES],
        )
    ],
    "opt": [
        (
            "PASTA",
            "A class L job waits for the class L work that it finds.",
            [Eq(T("opt", L), LITTLE.work[L] + 1 / mu_l)],
        ),
        (*_CONSERVATION, [_conservation("opt")]),
    ],
    "ps": [
        (
            "the stationary equations of a Markov process",
            "$N$ rises at rate $\\lambda$ and falls at rate $(\\mu_L N_L + \\mu_H N_H)/N$, so the "
            "drift of $N^2 + N$ is linear in the counts. Its mean is 0.",
            [Eq(Add(*((c.mu - lam) * _jobs("ps", c) for c in PHASES)), lam)],
        ),
        (*_CONSERVATION, [_conservation("ps")]),
    ],
}


@cache
def _stranded_forms() -> dict[Expr, Expr]:
    ends = {unfold(busy.kappa[c]): busy.final_state(c) for c in PHASES}
    equations = [unfold(_stranding(c)).xreplace(ends) for c in PHASES]
    return {term: tidy(v) for term, v in solved(equations, list(_stranded.values())).items()}


@cache
def closed_forms(name: str) -> dict[Expr, Expr]:
    """The mean response times of class L, of class H and of all jobs."""
    known = dict(workload.closed_forms(WHOLE))
    known |= {job_busy(k.name, c.name): busy.from_job(k, c) for k in PHASES for c in PHASES}
    known |= _stranded_forms() if name == "lcfs" else {}
    known |= workload.closed_forms(LITTLE) if name == "opt" else {}
    equations = [e for *_, some in _EQUATIONS[name] for e in some]
    found = solved([*equations, _overall(name)], [T(name, L), T(name, H), T(name)])
    shaped = (lambda formula: formula) if name in ("opt", "ps") else tidy
    return {term: shaped(value.xreplace(known)) for term, value in found.items()}


@cache
def slow_constant(name: str) -> Expr:
    """K, as the value of alpha E[T] at xi = lam - mu_h, which is where alpha is 0."""
    mean = unfold(closed_forms(name)[T(name)])
    if name == "opt":  # class L alone is never overloaded, so its work adds nothing
        mean = mu_h * unfold(workload.closed_forms(WHOLE)[EW]) / lam
    scaled = factor(alpha_at(z) * mean.xreplace({xi: z}))
    return tidy(scaled.xreplace({z: lam - mu_h}))


@cache
def _in_service() -> Derivation:
    d = Derivation("The job in service under LCFS", STABLE)
    d.use(busy.last_state(), taking=[xi > 0, *(busy.kappa[c] > 0 for c in PHASES)])
    flows = d.cite(
        "the stationary equations of a Markov process",
        "A job is served in the other state if the state changes during its service, or if the "
        "busy period that it waited for ended there.",
        *map(_stranding, PHASES),
    )
    d.solve("Solve for the two probabilities.", flows, list(_stranded.values()))
    d.use(busy.last_state())
    for term, value in _stranded_forms().items():
        d.identity("Eliminate $\\alpha$ through the root's equation.", term, value)
    return d


@cache
def mean_response(name: str) -> Derivation:
    d = Derivation(f"The mean response time under {name.upper()}", STABLE)
    d.use(positive_root())
    d.use(busy.job_means() if "lcfs" in name else workload.means(WHOLE))
    if name in ("lcfs", "opt"):
        d.use(_in_service() if name == "lcfs" else workload.means(LITTLE))
    for fact, reason, equations in _EQUATIONS[name]:
        d.cite(fact, reason, *equations)
    if name in ("opt", "ps"):
        equations = [e for *_, some in _EQUATIONS[name] for e in some]
        d.solve("Solve for the two classes.", equations, [T(name, c) for c in PHASES])
    d.cite("total probability", "Mix the classes.", _overall(name))
    if name not in ("opt", "ps"):
        for term, value in closed_forms(name).items():
            d.identity("Put in what is known, and factor.", term, value)
    return d


@cache
def bounds() -> Derivation:
    d = Derivation("Bounds for any policy that is blind to sizes", STABLE)
    d.cite(*_CONSERVATION, _conservation(policy).reversed)
    d.cite("total probability", "Mix the classes.", _overall(policy))
    d.cite(
        "the definition of response time",
        "It is positive.",
        *(response(policy, c.name) > 0 for c in PHASES),
    )
    overall = response(policy, "all")
    gap = mu_l - mu_h
    d.sign(
        "Class L adds jobs but little work.",
        Ge(overall, mu_h * EW / lam),
        form=gap * p * response(policy, "l") / mu_l,
    )
    d.sign(
        "Class H adds work but few jobs.",
        Ge(mu_l * EW / lam, overall),
        form=gap * (1 - p) * response(policy, "h") / mu_h,
    )
    return d


@cache
def with_work(name: str) -> Derivation:
    d = Derivation(f"The mean under {name.upper()} in terms of the work", STABLE)
    d.use(workload.means(WHOLE))
    d.use(mean_response(name))
    d.identity("The formulas conserve work.", *_conservation(name).args)
    return d
