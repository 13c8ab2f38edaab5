"""Appendix A: the stationary work in each state, from the generator of (work, state)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from sympy import Add, Eq, Expr, Ne, S

from symbolic.algebra import collect, factor
from symbolic.correlated_sizes.notation import (
    EW,
    PHASES,
    STABLE,
    D,
    H,
    L,
    Phase,
    alpha,
    chi,
    eta,
    idle,
    lam,
    lst,
    mu_h,
    mu_l,
    p,
    phase,
    quantity,
    rho,
    s,
    work,
    xi,
    zeta,
)
from symbolic.correlated_sizes.roots import all_roots, little_root, positive_root, solved, tidy
from symbolic.proof import Derivation
from symbolic.terms import Named, Root, Unknown, substitute, unfold

mixture_weight = quantity("mixture_weight", "K_{<phase>, <root>}", phase, Named("root", "j"))
OFF_THE_ROOT = (s > 0, Ne(D(s), 0))


@dataclass(frozen=True, eq=False)
class Queue:
    """A queue whose sizes in state c are exponential with mean `size[c]`, which may be 0."""

    title: str
    size: dict[Phase, Expr]
    root: Root
    lst: dict[Phase, Unknown]
    idle: dict[Phase, Unknown]
    work: dict[Phase, Unknown]

    def balance(self, c: Phase) -> Eq:
        """The mean of exp(-s W) on state c is steady under service, arrivals and switching."""
        here, o = self.lst[c], c.other
        within = s * (here - self.idle[c]) + lam * (1 / (1 + s * self.size[c]) - 1) * here
        return Eq(c.share * (within - c.alpha * here) + o.share * o.alpha * self.lst[o], 0)

    def idle_equations(self) -> list[Eq]:
        """Little's law for the server, and what is left of the balance where it is singular."""
        busy = Add(*(c.share * (1 - self.idle[c] - lam * self.size[c]) for c in PHASES))
        exponent = self.root * (1 - lam * self.size[H] / (1 + self.root * self.size[H]))
        return [Eq(busy, 0), Eq(self.idle[L] * (exponent - H.alpha), L.alpha * self.idle[H])]

    def mean_equations(self) -> list[Eq]:
        """The means of W on state L, and of W^2, are steady."""
        switching = L.alpha * (self.work[H] - self.work[L])
        squares = (
            c.share * (lam * self.size[c] ** 2 - (1 - lam * self.size[c]) * self.work[c])
            for c in PHASES
        )
        return [Eq(lam * self.size[L] - (1 - self.idle[L]) + switching, 0), Eq(Add(*squares), 0)]


def _of_class_l(name: str, tex: str, *arguments: Expr) -> dict[Phase, Unknown]:
    return {c: quantity(f"{name}_{c.name}", tex % c.name.upper(), *arguments) for c in PHASES}


WHOLE = Queue("all jobs", {L: 1 / mu_l, H: 1 / mu_h}, xi, lst, idle, work)
LITTLE = Queue(
    "class L alone",
    {L: 1 / mu_l, H: S.Zero},
    zeta,
    _of_class_l("little_lst", r"\widetilde{U}_{%s}(<s>)", s),
    _of_class_l("little_idle", "P(U_{%s} = 0)"),
    _of_class_l("little_work", r"\mathrm{E}[U_{%s}]"),
)
CASES = (WHOLE, LITTLE)


@cache
def closed_forms(queue: Queue) -> dict[Expr, Expr]:
    """The idle probabilities and the mean work, in the queue's positive root."""
    equations = [*queue.idle_equations(), *queue.mean_equations()]
    found = solved(equations, [*queue.idle.values(), *queue.work.values()])
    if queue is WHOLE:
        found[EW] = Add(*(c.share * found[work[c]] for c in PHASES))
    return {term: tidy(value, queue.root) for term, value in found.items()}


@cache
def balance(queue: Queue) -> Derivation:
    d = Derivation(f"The balance of work for {queue.title}", [*STABLE, s > 0])
    d.use(positive_root() if queue is WHOLE else little_root())
    equations = d.cite(
        "the stationary equations of a Markov process",
        "Service, arrivals and switching leave the mean of $e^{-sW}$ on each state unchanged.",
        *map(queue.balance, PHASES),
    )
    at_root = [d.instance("Put $s$ at the root.", e, {s: queue.root}) for e in equations]
    d.identity(
        "There the equations are dependent, and the transforms drop out.",
        *queue.idle_equations()[1].args,
        by=at_root,
    )
    return d


@cache
def means(queue: Queue) -> Derivation:
    d = Derivation(f"Idle probabilities and mean work for {queue.title}", STABLE)
    d.use(positive_root() if queue is WHOLE else little_root())
    little, singular = queue.idle_equations()
    d.use(balance(queue), {s: 1}, "This does not depend on $s$.", taking=[singular])
    d.cite("Little's law", "The server is busy for as long as the work takes.", little)
    d.solve("Solve for the idle probabilities.", [little, singular], list(queue.idle.values()))
    steady = d.cite(
        "the stationary equations of a Markov process",
        "The means of $W$ on state L, and of $W^2$, do not change.",
        *queue.mean_equations(),
    )
    d.solve("Solve for the mean work.", steady, list(queue.work.values()))
    if queue is WHOLE:
        d.cite("total probability", "Mix the states.", Eq(EW, p * work[L] + (1 - p) * work[H]))
    for term, value in closed_forms(queue).items():
        d.identity("Eliminate $\\alpha$ through the root's equation.", term, value)
    return d


def _deflated(polynomial: Expr) -> Expr:
    """The quotient by s - xi, by Horner's rule. The remainder is 0 where this is used."""
    quotient, carried = S.Zero, S.Zero
    for power, coefficient in reversed([*enumerate(collect(unfold(polynomial), s))][1:]):
        carried = coefficient + xi * carried
        quotient += factor(carried) * s ** (power - 1)
    return quotient


@cache
def _numerator(c: Phase) -> Expr:
    """The transform times D(s), with the factor s - xi divided out."""
    found = solved(list(map(WHOLE.balance, PHASES)), list(lst.values()))[lst[c]]
    other_idle = solved(WHOLE.idle_equations()[:1], [idle[c.other]])
    quotient = _deflated(factor(found.xreplace(other_idle) * unfold(D(s))))
    return tidy(quotient.xreplace(closed_forms(WHOLE)))


@cache
def transform(c: Phase) -> Expr:
    """The transform of work in a form that has no 0/0 at s = xi."""
    return _numerator(c) / _deflated(D(s))


def weights() -> dict[Unknown, Expr]:
    """The weights of Exp(-chi) and Exp(-eta) in the work in state L.

    The first is a residue, in which eta is the sum of the roots less the other two.
    """
    apart = 2 * chi + xi - xi.coefficients[2]
    first = substitute(_numerator(L), {s: chi}) / (chi * apart)
    rest = 1 - closed_forms(WHOLE)[idle[L]] - first
    return {mixture_weight("l", "chi"): first, mixture_weight("l", "eta"): rest}


@cache
def transforms() -> Derivation:
    d = Derivation("The transform of the work", [*STABLE, *OFF_THE_ROOT])
    d.use(balance(WHOLE), taking=list(map(WHOLE.balance, PHASES)))
    d.solve("Solve the two equations.", list(map(WHOLE.balance, PHASES)), list(lst.values()))
    d.use(means(WHOLE))
    for c in PHASES:
        top = (1 - rho) * alpha * L.m(s) * H.m(s) - s * c.m(s) * c.other.g(s) * idle[c]
        d.identity("Remove the other state's idle probability.", lst[c], top / D(s), label="A.1")
    return d


@cache
def partial_fractions() -> Derivation:
    d = Derivation("The work is a mixture of exponentials", [*STABLE, *OFF_THE_ROOT])
    d.use(all_roots())
    d.use(transforms())
    d.sign("The poles are distinct, and to the left of 0.", chi < 0, chi < eta, chi < s, eta < s)
    apart = d.identity("By Vieta's formula.", 2 * chi + xi - xi.coefficients[2], chi - eta)
    d.sign("So this is not 0.", apart.lhs < 0, form=eta - chi)
    found = weights()
    split = d.identity(
        "Cancel $s - \\xi$, and take the residues at the other two roots.",
        lst[L],
        idle[L]
        + Add(*(w * root / (root - s) for w, root in zip(found.values(), (chi, eta), strict=True))),
    )
    d.cite(
        "uniqueness of Laplace transforms",
        "Each fraction is the transform of an exponential law.",
        *(Eq(*pair) for pair in found.items()),
        since=[split],
    )
    return d


@cache
def ends_of_states() -> Derivation:
    d = Derivation("The work at the end of a state", [*STABLE, s > 0])
    d.use(balance(WHOLE), taking=list(map(WHOLE.balance, PHASES)))
    for c in PHASES:
        d.identity(
            "The states are entered equally often, so divide the balance by that rate.",
            lst[c] - lst[c.other],
            s / c.alpha * (lst[c] * c.g(s) / c.m(s) - idle[c]),
            by=[WHOLE.balance(c)],
        )
    return d
