"""Exact moments at constant rates, on the clock of attained service.

On that clock N = eta + Q jumps up at rate lam*N. Beside a tagged job it jumps down at rate
mu*(N - eta). Beside a virtual job the rate is mu*N, but for the floor at N = eta; a "floorless"
job ignores it. Either way eta*T(x) is the integral of N, and the moment equations close.
"""

from __future__ import annotations

from functools import cache

from sympy import Add, Derivative, Dummy, Eq, Expr, Ne, S, Sum, collect, exp, expand, factorial, oo

from symbolic.algebra import factor
from symbolic.processor_sharing import diffusion, fluid
from symbolic.processor_sharing.notation import (
    CONSTANT,
    REGIMES,
    T0,
    VT1,
    drift,
    eta,
    free_ET,
    free_VT,
    lam,
    mu,
    n,
    q0,
    rho,
    tagged_ET,
    tagged_VT,
    x,
    y,
)
from symbolic.proof import Derivation
from symbolic.terms import substitute

#: Whether the job is tagged, and whether lam = mu.
Kind = tuple[bool, bool]
CASES = [(True, False), (True, True), (False, False)]
_growth = Dummy("g")  # exp(drift*x)


def _equations(kind: Kind) -> list[tuple[int, Expr, Expr]]:
    """For E n, Var n, Cov(T, n), E T and Var T, with n = N/eta: f' = k*drift*f + source.

    Each is (k, source, start), and the source refers to earlier ones as f0, f1, ...
    """
    relief = mu if kind[0] else S.Zero
    mean, variance, covariance = _EARLIER[:3]
    return [
        (1, relief, 1 + q0),
        (2, ((lam + mu) * mean - relief) / eta, S.Zero),
        (1, variance, S.Zero),
        (0, mean, S.Zero),
        (0, 2 * covariance, S.Zero),
    ]


_EARLIER = [Dummy(f"f{i}") for i in range(5)]


def _solved(k: int, source: Expr, start: Expr) -> Expr:
    """Variation of constants, for a source that is a polynomial in x and exp(drift*x)."""
    terms = []
    for term in Add.make_args(expand(source / _growth**k)):
        rest, r = term.as_coeff_exponent(_growth)
        c, p = rest.as_coeff_exponent(x)
        if r == 0:
            terms.append(c * x ** (p + 1) / (p + 1))
        else:
            by_parts = (
                (-1) ** j * factorial(p) / factorial(p - j) * x ** (p - j) / (r * drift) ** (j + 1)
                for j in range(p + 1)
            )
            terms.append(c * _growth**r * Add(*by_parts))
    total = Add(*terms)
    return _growth**k * (start + total - total.xreplace({x: S.Zero, _growth: S.One}))


def _by_growth(f: Expr) -> Expr:
    """A sum over the powers of exp(drift*x), with factored coefficients."""
    parts = collect(expand(f), _growth, evaluate=False).items()
    return Add(*(factor(c) * power.xreplace({_growth: exp(drift * x)}) for power, c in parts))


@cache
def _polynomials(kind: Kind) -> list[Expr]:
    found: list[Expr] = []
    for k, source, start in _equations(kind):
        source = source.xreplace(dict(zip(_EARLIER, found, strict=False)))
        found.append(_solved(0 if kind[1] else k, source, start))
    return found


@cache
def solutions(kind: Kind) -> list[Expr]:
    """E n, Var n, Cov(T, n), E T and Var T."""
    return [_by_growth(f) for f in _polynomials(kind)]


@cache
def moments(kind: Kind) -> Derivation:
    tagged, balanced = kind
    job = "tagged" if tagged else "floorless"
    title = f"Exact moments of a {job} job" + (" at equal rates" if balanced else "")
    d = Derivation(title, [CONSTANT, Eq(lam, mu) if balanced else Ne(lam, mu)])
    level = eta * y
    up, down = lam * level, mu * (level - eta * int(tagged))
    relief = mu if tagged else 0
    rates = [
        d.identity(
            r"On the clock of attained service, $y = 1 + Q/\eta$ jumps by $1/\eta$. Its drift is "
            "affine.",
            (up - down) / eta,
            drift * y + relief,
        ),
        d.identity("So is its noise.", (up + down) / eta**2, ((lam + mu) * y - relief) / eta),
    ]
    if not balanced:
        d.sign("The drift is not 0.", Ne(drift, 0))
    found, raw = solutions(kind), _polynomials(kind)
    names = ["mean of $y$", "variance of $y$", "covariance of $T$ and $y$"]
    names += ["mean of $T$, the integral of $y$,", "variance of $T$"]
    for name, f, g, (k, source, start) in zip(names, found, raw, _equations(kind), strict=True):
        slope = k * drift * g + source.xreplace(dict(zip(_EARLIER, raw, strict=True)))
        rates += d.sign(
            f"The {name} has a linear equation, and this solves it from the right start.",
            Eq(Derivative(f, x), _by_growth(slope), evaluate=False),
            Eq(substitute(f, {x: 0}), start, evaluate=False),
        )
    mean, variance = (tagged_ET, tagged_VT) if tagged else (free_ET, free_VT)
    d.cite(
        "Dynkin's formula",
        "With affine rates these five equations close, and linear equations have one solution.",
        Eq(mean, found[3]),
        Eq(variance, found[4]),
        since=rates[:2],
    )
    return d


STATIONARY_MEAN = Sum((1 - rho) * rho**n * tagged_ET.at(q0=n, eta=1), (n, 0, oo))


@cache
def stationary_mean() -> Derivation:
    d = Derivation("A tagged job in the stationary queue", [CONSTANT, lam > 0, lam < mu])
    mean = solutions((True, False))[3]
    d.use(moments((True, False)), {q0: n, eta: 1}, taking=[Eq(tagged_ET, mean)])
    # The mean is affine in the number found, so the tail of the sum is the mean at E[N | N >= n].
    tail = rho**n * substitute(mean, {q0: n + rho / (1 - rho)})
    d.sum("Average over the geometric number of jobs found.", STATIONARY_MEAN, via=-tail)
    return d


@cache
def floorless_is_the_limit(regime: str) -> Derivation:
    d = Derivation(f"Without a floor the limits are exact: {regime}", REGIMES[regime])
    mean, variance = solutions((False, False))[3:]
    d.use(moments((False, False)), taking=[Eq(free_ET, mean), Eq(free_VT, variance)])
    limits = [Eq(T0, fluid.sojourn_formula(regime)), Eq(VT1, diffusion.variance_formula(regime))]
    d.use(diffusion.diffusion(regime), taking=limits)
    d.identity("The means agree.", free_ET - T0, 0)
    d.identity("So do the variances.", eta * free_VT - VT1, 0)
    return d


GAP = mu * (exp(drift * x) - 1 - drift * x) / drift**2


@cache
def tagged_gap(regime: str) -> Derivation:
    d = Derivation(f"The tagged job against the virtual one: {regime}", REGIMES[regime])
    d.use(moments((True, False)), taking=[Eq(tagged_ET, solutions((True, False))[3])])
    d.use(fluid.fluid_sojourn(regime), taking=[Eq(T0, fluid.sojourn_formula(regime))])
    d.sign("The drift is not 0.", Ne(drift, 0))
    d.identity(r"The difference does not depend on $\eta$ or on $q_0$.", tagged_ET - T0, GAP)
    return d
