"""Section 2.1: the queue given the speed, and the M/M/1 queue after an exponential time.

Both laws solve one equation, each for its own reason, so the steps after it are written once.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Eq, Expr, KroneckerDelta, Ne, S, Sum, sqrt

from symbolic.chains.balance import Move, balance
from symbolic.poisson_control.equations import same_masses
from symbolic.poisson_control.notation import (
    INF,
    KERNEL,
    beta,
    beta_tilde,
    eq,
    geometric,
    i,
    j,
    k,
    lam,
    mu,
    nu,
    period_mean,
    period_pgf,
    period_pmf,
    z,
)
from symbolic.poisson_control.rates import CONTROLLED
from symbolic.proof import Derivation
from symbolic.terms import Unknown, substitute

b, bt = beta, beta_tilde
MOVING = (j >= 1,)
UNIT = (z >= 0, z <= 1)


@dataclass(frozen=True)
class Law:
    name: str
    p: Unknown
    f: Unknown
    mean: Unknown


GIVEN_SPEED = Law("the queue given the speed", INF.p, INF.f, INF.mean)
PERIOD = Law("the queue after one period", period_pmf, period_pgf, period_mean)

C0 = b**j / (1 - b) + Sum(b ** (j - k), (k, 1, j))
C1 = Sum(k * b ** (j - k), (k, 1, j))
C = b**j / (1 - b) + Sum(b ** (j - k) * z**k, (k, 1, j))
TRANSFORM = nu * bt * C / (lam * (1 - bt * z))
IDLE = nu * b ** (j + 1) / (j * mu * (1 - b))
MEAN = j - b * (1 - b**j) / (1 - b) + bt / (1 - bt)


@cache
def roots() -> Derivation:
    d = Derivation("The two zeros of the kernel", MOVING)
    d.root(r"The kernel is $j\mu > 0$ at 0 and $-\nu < 0$ at 1.", b)
    total = lam + j * mu + nu
    d.sign("The kernel falls through its smaller zero.", total - 2 * lam * b > 0)
    d.identity(
        "So this is the zero with the negative sign in the quadratic formula.",
        sqrt(total**2 - 4 * lam * j * mu),
        total - 2 * lam * b,
        label="8",
    )
    d.identity(
        r"The product of the zeros is $j\mu/\lambda$, so the other is $1/\tilde\beta_j$.",
        KERNEL,
        lam * (z - b) * (z - 1 / bt),
    )
    d.sign("Put $z = 1$.", bt < 1, form=nu * b / (j * mu * (1 - b)))
    d.sign("It is positive.", bt > 0)
    d.sign("So is the gap between the zeros.", b * bt < 1)
    return d


@cache
def sums() -> Derivation:
    d = Derivation("Sums of the coefficients", MOVING)
    d.use(roots())
    term = b ** (j - k)
    d.sum("A geometric sum.", Sum(term, (k, 1, j)), via=geometric(term, 1 / b), label="19")
    d.sum("Sum by parts.", C1, via=geometric(term, 1 / b) * (k - 1 / (1 - b)), label="22")
    return d


def kernel_equation(law: Law) -> Eq:
    return eq(KERNEL * law.f, j * mu * (1 - z) * law.p(j, 0) - nu * z ** (j + 1))


def _flows(law: Law, mass: Expr, restarts: Expr) -> Eq:
    """At speed j the queue is M/M/1 until a control instant; one that sees j jobs restarts it."""
    moves = [
        Move("j", "j", lam, z),
        Move("j", "j", j * mu, 1 / z, lowest=1),
        Move("j", "control", nu, 1),
        Move("control", "j", nu, z**j),
    ]
    transforms: dict[Any, Expr] = {"j": mass * law.f, "control": restarts}
    flow = balance(moves, "j", z, transforms.__getitem__, lambda n, _: mass * law.p(j, n))
    return eq(*(sum(z * term for term in side.as_ordered_terms()) for side in flow.args))


def _weights(d: Derivation, law: Law) -> tuple[str, Expr, Expr]:
    """Why the law is in balance, with the mass at speed j and the chance of a restart there."""
    if law is PERIOD:
        return "Kolmogorov's forward equations", S.One, S.One
    d.use(same_masses())
    d.cite("irreducibility", "Every speed occurs.", INF.sigma(j) > 0)
    return "global balance", INF.sigma(j), INF.gamma(j)


@cache
def kernel(law: Law) -> Derivation:
    d = Derivation(f"The kernel equation for {law.name}", UNIT)
    theorem, mass, restarts = _weights(d, law)
    flow = d.cite(
        theorem,
        r"Jobs arrive, are served at rate $j\mu$, and at rate $\nu$ the period ends; each begins "
        "with $j$ jobs. Weight $n$ jobs by $z^{n+1}$.",
        _flows(law, mass, restarts),
    )
    d.identity(
        "Collect the terms.",
        *kernel_equation(law).args,
        by=[flow],
        using=[eq(restarts, mass), mass > 0],
        label="13",
    )
    return d


@cache
def state_equations() -> Derivation:
    d = Derivation("The balance equations given the speed", [i >= 1])
    _weights(d, GIVEN_SPEED)
    p = INF.p
    products = d.cite(
        "conditional probability",
        "A joint probability is that of the speed times that of the queue given the speed.",
        *(eq(INF.pi(m, j), INF.sigma(j) * p(j, m)) for m in (0, 1, i - 1, i, i + 1)),
    )
    empty, busy = d.cite(
        "global balance",
        "The net flow into each state is zero.",
        *(CONTROLLED.state_balance(jobs, j) for jobs in (0, i)),
    )
    known = [*products, eq(INF.gamma(j), INF.sigma(j)), INF.sigma(j) > 0]
    served, restart = j * mu * p(j, 1), nu * KroneckerDelta(0, j)
    d.identity(
        r"Divide by $\sigma_j$.", (lam + nu) * p(j, 0), served + restart, by=[empty], using=known
    )
    entering = lam * p(j, i - 1) + j * mu * p(j, i + 1) + nu * KroneckerDelta(i, j)
    d.identity(
        "Likewise with jobs.", (lam + nu + j * mu) * p(j, i), entering, by=[busy], using=known
    )
    return d


@cache
def stopped(law: Law) -> Derivation:
    d = Derivation(f"Speed 0: {law.name}", [z > 0, z <= 1])
    d.use(kernel(law), {j: 0})
    d.solve("Nothing is served.", [kernel_equation(law).subs(j, 0)], [law.f(0, z)], label="9")
    return d


@cache
def stopped_and_empty() -> Derivation:
    d = Derivation("The empty queue at speed 0")
    d.use(state_equations(), {i: 1, j: 0})
    empty = INF.p(0, 0)
    d.solve("Only a control instant leads here.", [eq((lam + nu) * empty, nu)], [empty])
    return d


@cache
def idle(law: Law) -> Derivation:
    d = Derivation(f"The idle probability and the mean of {law.name}", MOVING)
    d.use(roots())
    equation = kernel_equation(law)
    d.use(kernel(law), {z: b}, r"Put $z = \beta_j$, where the series converges.", taking=[equation])
    empty = law.p(j, 0)
    d.identity("The kernel vanishes there.", empty, IDLE, by=[substitute(equation, {z: b})])
    theorem, mass, restarts = _weights(d, law)
    drift = mass * (lam - j * mu * (1 - empty) - nu * law.mean) + nu * j * restarts
    flow = d.cite(theorem, "Weight $n$ jobs by $n$ instead.", eq(drift, 0))
    d.solve("Solve for the mean.", [flow], [law.mean])
    d.identity("Simplify with the kernel.", law.mean, MEAN)
    return d


@cache
def means() -> Derivation:
    d = Derivation("The conditional mean by the coefficients", MOVING)
    d.use(idle(GIVEN_SPEED))
    d.use(sums())
    d.identity(
        "The two forms agree modulo the kernel.",
        MEAN,
        nu * bt / lam * (bt * C0 / (1 - bt) ** 2 + C1 / (1 - bt)),
        label="16",
    )
    return d


@cache
def transform(law: Law) -> Derivation:
    d = Derivation(f"The generating function of {law.name}", [*MOVING, z > 0, z <= 1, Ne(z, b)])
    d.use(idle(law))
    d.use(kernel(law))
    d.sign("The other zero lies beyond 1.", bt * z < 1)
    factored = d.identity(
        "Factor the kernel.",
        lam * (z - b) * (z - 1 / bt) * law.f,
        kernel_equation(law).rhs,
        by=[kernel_equation(law)],
    )
    d.solve("Divide by it.", [factored], [law.f])
    term = b ** (j - k) * z**k
    d.sum("A geometric sum.", Sum(term, (k, 1, j)), via=geometric(term, z / b))
    d.identity(r"So $z - \beta_j$ cancels.", law.f, TRANSFORM, label="10")
    return d


@cache
def decomposition() -> Derivation:
    d = Derivation("A fall and an independent rise", transform(GIVEN_SPEED).given)
    d.use(transform(GIVEN_SPEED))
    term = (1 - b) * b**k * z ** (j - k)
    fall = Sum(term, (k, 0, j - 1))
    d.sum(
        "The part of the transform of $[j - A]_+$ where $A < j$.", fall, via=geometric(term, b / z)
    )
    d.identity("Multiply by the transform of $B$.", INF.f, (b**j + fall) * (1 - bt) / (1 - bt * z))
    return d


@cache
def restarted() -> Derivation:
    d = Derivation("Given the speed, the queue is that after a period", transform(PERIOD).given)
    d.use(transform(GIVEN_SPEED))
    d.use(transform(PERIOD))
    d.identity("The generating functions agree.", INF.f, period_pgf)
    return d


@cache
def restarted_at_rest() -> Derivation:
    d = Derivation("At speed 0 too, the queue is that after a period", stopped(PERIOD).given)
    d.use(stopped(GIVEN_SPEED))
    d.use(stopped(PERIOD))
    d.identity("The generating functions agree.", INF.f(0, z), period_pgf(0, z))
    return d
