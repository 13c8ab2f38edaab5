"""Which policy is better, and what more correlation does, for all parameters.

Each difference is rational in xi. In a chart of either regime its coefficients have one sign.
"""

from __future__ import annotations

from functools import cache

from sympy import And, Expr, Ge

from symbolic.correlated_sizes import limits, policies
from symbolic.correlated_sizes.notation import (
    EW,
    OVERLOAD,
    STABLE,
    K,
    L,
    T,
    faster,
    lam,
    mu_h,
    mu_l,
    p,
    policy,
    response,
    slower,
)
from symbolic.correlated_sizes.roots import OVER, REGIMES, certify, certify_simple
from symbolic.correlated_sizes.workload import LITTLE
from symbolic.paths import Monotone, Path, Slope, eps, falls, rises
from symbolic.proof import Derivation
from symbolic.proof.analysis import as_slope, limit
from symbolic.terms import Named

rival = Named("rival", r"\pi'")

_ORDER = (T("fcfs") > T("lcfs"), T("lcfs") > T("plcfs"), T("ps") > T("plcfs"))
_TRENDS = (
    rises(EW, slower),
    *(rises(T(name), slower) for name in ("fcfs", "lcfs", "plcfs", "ps")),
    *(falls(T(name, L), slower) for name in ("lcfs", "plcfs")),
)


def _with_policies(title: str, *given: Expr) -> Derivation:
    d = Derivation(title, [*STABLE, *given])
    for name in ("fcfs", "lcfs", "plcfs", "ps"):
        d.use(policies.mean_response(name))
    return d


@cache
def _ranking_in(regime: str) -> Derivation:
    d = _with_policies(f"The order of the policies {regime}", REGIMES[regime])
    for inequality in _ORDER:
        certify(d, regime, "In the chart all coefficients of the difference agree.", inequality)
    return d


@cache
def ranking() -> Derivation:
    d = _with_policies("The order of the policies at every alpha")
    d.cases("The two charts cover all parameters.", And(*_ORDER), *map(_ranking_in, REGIMES))
    return d


def _by_slope(d: Derivation, regime: str, trend: Monotone) -> None:
    certify(d, regime, "Differentiate through the root. The coefficients agree.", as_slope(trend))


@cache
def _trends_in(regime: str) -> Derivation:
    d = _with_policies(f"Slopes in alpha {regime}", REGIMES[regime])
    certify_simple(d, regime)
    for trend in _TRENDS:
        _by_slope(d, regime, trend)
    return d


@cache
def trends() -> Derivation:
    d = _with_policies("What more correlation does")
    slopes = And(*map(as_slope, _TRENDS))
    d.cases("The two charts cover all parameters.", slopes, *map(_trends_in, REGIMES))
    d.sign("A slope of one sign gives monotonicity.", *_TRENDS)
    return d


@cache
def trend_of_opt() -> Derivation:
    d = Derivation("What more correlation does to OPT", STABLE)
    d.use(trends())
    d.use(policies.mean_response("opt"))
    little = LITTLE.work[L]
    d.sign("Class L alone is hurt by correlation.", rises(little, slower))
    both = d.identity(
        "Conservation of work writes the mean in two terms.",
        T("opt"),
        mu_h * EW / lam + p * (1 - mu_h / mu_l) * (little + 1 / mu_l),
    )
    slopes = [Slope(EW, slower) < 0, Slope(little, slower) < 0]
    d.sign("Both rise.", rises(T("opt"), slower), using=[both, *slopes])
    return d


@cache
def little_jobs_gain(name: str) -> Derivation:
    d = Derivation(f"Class L gains from slow switching under {name.upper()}", OVERLOAD)
    d.use(limits.overloaded(name))
    d.use(limits.independent(name))
    slow, fast = (limit(T(name, L), path, d.facts) for path in (slower, faster))
    certify(d, OVER, "Compare the two limits in a chart.", slow < fast)
    return d


@cache
def any_two() -> Derivation:
    d = Derivation("Any two policies that are blind to sizes", STABLE)
    upper, lower = (
        Ge(mu_l * EW / lam, response(policy, "all")),
        Ge(response(policy, "all"), mu_h * EW / lam),
    )
    d.use(policies.bounds(), taking=[upper])
    d.use(policies.bounds(), {policy: rival}, taking=[lower])
    d.sign(
        "Both hold the same work.", response(policy, "all") <= mu_l / mu_h * response(rival, "all")
    )
    return d


#: Class H becomes huge and rare, and class L all but fills the server.
extreme = Path(
    "mu_l -> lam and mu_h -> 0",
    r"\mu_{L} \to \lambda, \mu_{H} \to 0",
    {mu_l: lam * (1 + eps), mu_h: eps * mu_h, p: 1 - eps**3 * (1 - p)},
)


@cache
def constants() -> Derivation:
    d = Derivation("The constants compared", OVERLOAD)
    for name in policies.POLICIES:
        d.use(limits.overloaded(name))
    d.sign("The best constant is positive.", K("plcfs") > 0)
    d.identity(
        "FCFS holds the classes in the shares in which they arrive.",
        K("fcfs") / K("plcfs"),
        lam / mu_h,
    )
    d.identity("PS lies between.", K("ps") / K("plcfs"), mu_l / (mu_l + mu_h - lam))
    for name in ("fcfs", "ps"):
        d.limit("The ratio has no bound.", K(name) / K("plcfs"), extreme)
    return d


@cache
def ratio_of_means(name: str) -> Derivation:
    d = Derivation(f"FCFS against {name.upper()}", OVERLOAD)
    d.use(limits.overloaded("fcfs"))
    d.use(limits.overloaded(name))
    d.limit("Divide the leading terms.", T("fcfs") / T(name), slower, lam / mu_h)
    return d
