"""Section 4: the generating functions of the two observed queues, and their limits."""

from __future__ import annotations

from functools import cache

from sympy import Abs, Expr, Integral, Ne, Sum, Symbol, exp, expand_power_base, factorial, oo

from symbolic.poisson_control.equations import collected, functional_equation, state_equations
from symbolic.poisson_control.notation import (
    FAST,
    SLOW,
    SQUARE,
    eq,
    i,
    j,
    k,
    lam,
    mu,
    nu,
    rho,
    uncapped,
    x,
    x1,
    y,
    z,
)
from symbolic.poisson_control.rates import MM1, MMINF, P1, P_inf, Px_inf, pi1
from symbolic.proof import Derivation
from symbolic.terms import substitute

u = Symbol("u", positive=True)
_U = rho * x1
#: The generating function of the observed M/M/1 queue, free of removable singularities.
SYMMETRIC = (
    (1 - rho) * (1 - _U) * (1 - _U * x * y) / (1 - rho * x * y) / (1 - _U * x) / (1 - _U * y)
)
OFF_THE_ROOT = (lam < mu, *SQUARE, Ne(x, x1))

w = rho * (x - 1) * (y - 1)
INDEPENDENT = exp(rho * (x - 1)) * exp(rho * (y - 1))
SERIES = Sum(nu / (nu + k * mu) * w**k / factorial(k), (k, 0, oo))
MIXTURE = Integral(nu / mu * u ** (nu / mu - 1) * exp(w * u), (u, 0, 1))
ALONG_X = Integral(
    nu / (mu * (z - 1)) * ((1 - z) / (1 - x)) ** (nu / mu) * exp(rho * z * (y - 1)), (z, 1, x)
)


def mm1_pgf(at: Expr) -> Expr:
    return (mu - lam) / (mu - lam * at)


@cache
def _with_marginal() -> Derivation:
    d = Derivation("The observed M/M/1 queue is still an M/M/1 queue", [lam < mu, *SQUARE])
    d.use(functional_equation(MM1))
    d.sign("The series converges.", mu - lam * x * y > 0)
    d.cite(
        "the stationary law of the M/M/1 queue",
        "The observer does not disturb the queue.",
        eq(P1(x * y, 1), mm1_pgf(x * y)),
    )
    return d


@cache
def mm1_empty() -> Derivation:
    d = Derivation("The empty observed M/M/1 queue", [lam < mu, y >= 0, y <= 1])
    d.root(r"The kernel is $\mu$ at 0 and $-\nu$ at 1.", x1)
    d.use(_with_marginal(), {x: x1}, "Put $x = x_1$.")
    at_root = d.identity(
        "The kernel vanishes, and with it the term in $P(x_1, y)$.",
        mu * (1 / x1 - 1) * P1(0, y),
        nu * P1(x1 * y, 1),
        by=[substitute(collected(MM1), {x: x1})],
    )
    d.solve("Solve.", [at_root], [P1(0, y)])
    return d


@cache
def mm1_transform() -> Derivation:
    d = Derivation("The generating function of the observed M/M/1 queue", OFF_THE_ROOT)
    d.use(mm1_empty())
    d.use(_with_marginal())
    kernel = lam * x**2 - (lam + mu + nu) * x + mu
    d.identity("Factor the kernel.", kernel, (x - x1) * (lam * x * x1 - mu) / x1)
    d.sign("Its other zero lies beyond 1.", lam * x * x1 < mu, lam * y * x1 < mu)
    d.sign("So it does not vanish.", Ne(kernel, 0))
    d.solve("Divide by it.", [collected(MM1)], [P1], label="64")
    d.identity("The factor $x - x_1$ cancels.", P1, SYMMETRIC)
    return d


@cache
def mm1_limits() -> Derivation:
    d = Derivation("The observed M/M/1 queue in both limits", OFF_THE_ROOT)
    d.use(mm1_transform())
    d.limit("Fast observation drives the root to 0.", x1, FAST, 0)
    d.limit("The record is then the queue.", P1, FAST, mm1_pgf(x * y))
    return d


@cache
def mm1_slow_limit() -> Derivation:
    d = Derivation("The rarely observed M/M/1 queue", [*OFF_THE_ROOT, x < 1])
    d.use(mm1_transform())
    d.limit("Slow observation drives the root to 1.", x1, SLOW, 1)
    d.limit("Its next term gives the speed.", nu / (1 / x1 - 1), SLOW, mu - lam)
    d.limit("Record and queue become independent.", P1, SLOW, mm1_pgf(x) * mm1_pgf(y))
    return d


@cache
def mm1_first_states() -> Derivation:
    d = Derivation("The first states of the observed M/M/1 queue", [lam < mu])
    d.use(mm1_empty(), {y: 0})
    d.use(state_equations(MM1), {i: 1, j: 0})
    d.cite(
        "the definition of the transform",
        "The constant term is a probability.",
        eq(pi1(0, 0), P1(0, 0)),
    )
    flows = [MM1.state_balance(jobs, 0) for jobs in (0, 1)]
    d.solve("Each balance equation gives the next state.", flows, [pi1(1, 0), pi1(2, 0)])
    return d


REDUCED = eq(nu * P_inf + mu * (x - 1) * (Px_inf - rho * P_inf), nu * exp(w) * INDEPENDENT)
_term = uncapped("taylor_term", "h_{<k>}", k, x, y)


@cache
def mminf_transform() -> Derivation:
    d = Derivation("The generating function of the observed infinite-server queue", SQUARE)
    d.use(functional_equation(MMINF))
    poisson = d.cite(
        "the stationary law of the infinite-server queue",
        "The observer does not disturb the queue.",
        eq(P_inf(x * y, 1), exp(rho * (x * y - 1))),
    )
    d.identity(
        r"With $P = h\, e^{\rho(x-1)} e^{\rho(y-1)}$, this is (68) times the two exponentials.",
        *REDUCED.args,
        by=[collected(MMINF)],
        using=[poisson],
        label="68",
    )
    terms = d.cite(
        "uniqueness of power series",
        r"Let $h_k$ be the term of $h$ in $(x-1)^k$, which $(x-1)\,\partial/\partial x$ multiplies "
        "by $k$.",
        eq((nu + k * mu) * _term, nu * w**k / factorial(k)),
        since=[REDUCED],
    )
    d.solve("Solve for the term.", [terms], [_term])
    d.cite(
        "Taylor's theorem",
        "With Poisson marginals $P$ is entire, so $h$ is the sum of its terms.",
        eq(P_inf, INDEPENDENT * SERIES),
        since=[eq(_term, SERIES.function)],
        label="67",
    )
    return d


@cache
def mminf_integral() -> Derivation:
    d = Derivation("The series as an integral", SQUARE)
    d.use(mminf_transform())
    moment = Integral(nu / mu * u ** (nu / mu - 1 + k), (u, 0, 1))
    weight = nu / (nu + k * mu)
    d.integral("Each weight is a moment.", moment, weight, via=weight * u ** (nu / mu + k))
    d.cite(
        "monotone convergence",
        "Sum the exponential series under the integral.",
        eq(SERIES, MIXTURE),
        since=[eq(moment, weight), w >= 0],
        label="69",
    )
    return d


@cache
def mminf_integral_in_x() -> Derivation:
    d = Derivation("The integral in the paper's other variable", [*SQUARE, x < 1])
    d.use(mminf_integral())
    moved = ALONG_X.function.subs(z, 1 + (x - 1) * u) * (x - 1)
    same = d.identity(
        "Put $z = 1 + (x - 1) u$ in the integrand of (71).",
        moved,
        exp(rho * (y - 1)) * MIXTURE.function,
    )
    d.cite(
        "substitution in an integral",
        "As $u$ goes from 0 to 1, $z$ goes from 1 to $x$.",
        eq(ALONG_X, exp(rho * (y - 1)) * MIXTURE),
        since=[same],
    )
    return d


_gap = Symbol("g", positive=True)
_WEIGHTED = nu / (mu * (z - 1)) * (1 - z) ** (nu / mu) * exp(rho * (z * y - 1 - z))
_FACTOR = exp(-rho) * (1 - x) ** (nu / mu)
_PROPORTIONAL = eq(
    *(
        expand_power_base(side.subs({x: 1 - _gap, z: 1 - _gap * u}))
        for side in (_WEIGHTED, _FACTOR * ALONG_X.function)
    )
)


@cache
def _two_integrands() -> Derivation:
    d = Derivation("The integrands of (70) and (71)")
    d.identity(
        "With $x = 1 - g$ and $z = 1 - g u$, they differ by a factor free of $u$.",
        *_PROPORTIONAL.args,
    )
    return d


@cache
def mminf_integrating_factor() -> Derivation:
    d = Derivation("The integral with its integrating factor", [*SQUARE, x < 1])
    d.use(mminf_integral_in_x())
    d.use(_two_integrands())
    d.cite(
        "linearity of the integral",
        "Take that factor out.",
        eq(Integral(_WEIGHTED, (z, 1, x)), _FACTOR * ALONG_X),
        since=[_PROPORTIONAL],
        label="70",
    )
    return d


@cache
def mminf_limits() -> Derivation:
    d = Derivation("The observed infinite-server queue in both limits", SQUARE)
    series = eq(P_inf, INDEPENDENT * SERIES)
    d.use(mminf_transform(), taking=[series])
    weight, copied = nu / (nu + k * mu), exp(rho * (x * y - 1))
    d.identity("With all weights 1 the series is exponential.", INDEPENDENT * exp(w), copied)
    cases = [
        (FAST, "1", 1 - weight <= k * mu / nu, copied, mu / nu * w * copied),
        (SLOW, "0 if $k > 0$", weight.subs(k, k + 1) <= nu / mu, INDEPENDENT, nu / mu * copied),
    ]
    for path, target, near, value, bound in cases:
        d.sign(f"Bound the distance of the $k$-th weight from {target}.", near)
        d.cite(
            "comparison of series",
            "Add these bounds over the terms, none of which is negative.",
            Abs(P_inf - value) <= bound,
            since=[series, near, w >= 0],
        )
        d.squeeze("The bound tends to 0.", P_inf, path, value, bound)
    return d
