"""Section 2: the exact formulas as alpha falls to 0, and as it grows."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Expr, Ne, sqrt

from symbolic.correlated_sizes import busy, fluid, policies, workload
from symbolic.correlated_sizes.notation import (
    ETA,
    OVERLOAD,
    PHASES,
    STABLE,
    UNDERLOAD,
    XI,
    H,
    K,
    L,
    T,
    alpha,
    faster,
    idle,
    job_busy,
    lam,
    lst,
    mu_h,
    mu_l,
    p,
    r_l,
    rho,
    s,
    slower,
    theta,
    xi,
    zeta,
)
from symbolic.correlated_sizes.roots import (
    OVER,
    all_roots,
    alpha_at,
    at_slow_end,
    certify,
    small_root,
)
from symbolic.correlated_sizes.workload import OFF_THE_ROOT, WHOLE, mixture_weight
from symbolic.paths import Path, eps
from symbolic.proof import Derivation

CASES = policies.POLICIES
fluid_scale = Path(
    "alpha -> 0 with s of order alpha",
    r"\alpha \to 0, s = \Theta(\alpha)",
    {alpha: eps * alpha, s: eps * alpha * s},
)
#: At mu_h = lam the root is of order sqrt(alpha), so alpha is moved as a square.
critical = Path("alpha -> 0 as a square", r"\alpha \to 0", {alpha: (eps * alpha) ** 2 / (p * lam)})
#: Without overload alpha falls to 0 with xi. Moving xi instead spares LCFS a long series.
_by_root = Path("alpha -> 0 with xi", r"\alpha \to 0", {alpha: alpha_at(eps * alpha)})
CRITICAL = (*STABLE, Eq(mu_h, lam))


def _little_root_series(d: Derivation, name: str, path: Path, start: Expr) -> None:
    if name == "opt":
        d.root_series("Class L alone has a root of order $\\alpha$.", zeta, path, start, 3)


def _zeta_start(path: Path) -> Expr:
    return path.move(alpha) * ((1 - p) / r_l + p)


@cache
def slow_work() -> Derivation:
    d = Derivation("The work under slow switching", OVERLOAD)
    d.use(all_roots())
    d.use(workload.means(WHOLE))
    weights = [Eq(*pair) for pair in workload.weights().items()]
    d.use(
        workload.partial_fractions(),
        {s: lam - mu_h},
        "The weights do not depend on $s$.",
        taking=weights,
    )
    d.series("The idle probability has a limit.", idle[L], slower, 1)
    for root in ("chi", "eta"):
        d.series("So has the weight of each exponential.", mixture_weight("l", root), slower, 1)
    return d


@cache
def remainders() -> Derivation:
    d = Derivation("The remainders have exactly their order", OVERLOAD)
    d.use(slow_work())
    empty = (1 - rho) / p
    for scaled, sign in [
        ((XI - (lam - mu_h) - p * alpha * lam / (lam - mu_h)) / alpha**2, -1),
        ((ETA + theta) / alpha**2, 1),
        ((idle[L] - empty) / alpha, -1),
        ((mixture_weight("l", "chi") - (1 - r_l) / r_l * empty) / alpha, -1),
        ((mixture_weight("l", "eta") - (1 - empty / r_l)) / alpha, 1),
    ]:
        coefficient = d.limit("Take the next coefficient.", scaled, slower).value
        certify(d, OVER, "It has one sign wherever the queue is stable.", sign * coefficient > 0)
        d.sign("So it never vanishes.", Ne(coefficient, 0))
    return d


@cache
def fluid_limit() -> Derivation:
    d = Derivation("The work tends to the fluid level", [*OVERLOAD, *OFF_THE_ROOT])
    d.use(workload.transforms())
    d.use(fluid.level())
    for c in PHASES:
        ratio = lst[c] / fluid.F(c.name, s)
        d.limit("On the scale $1/\\alpha$ the transforms agree.", ratio, fluid_scale, 1)
    d.cite("Lévy's continuity theorem", "Convergence of transforms is convergence in law.")
    return d


@cache
def slow_jobs() -> Derivation:
    d = Derivation("A job's busy period under slow switching", OVERLOAD)
    d.use(busy.job_means())
    for k in PHASES:
        finite, scaled = at_slow_end(busy.from_job(k, L)), at_slow_end(alpha * busy.from_job(k, H))
        d.limit("From state L it stays finite.", job_busy(k.name, "l"), slower, finite)
        d.limit("From H it grows like $1/\\alpha$.", alpha * job_busy(k.name, "h"), slower, scaled)
    return d


@cache
def overloaded(name: str) -> Derivation:
    d = Derivation(f"{name.upper()} under overload and slow switching", OVERLOAD)
    d.use(policies.mean_response(name))
    _little_root_series(d, name, slower, _zeta_start(slower))
    if name in ("fcfs", "ps"):
        d.limit("Class L waits a time of order $1/\\alpha$.", alpha * T(name, L), slower)
    else:
        finite = d.limit("Class L has a finite limit.", T(name, L), slower).value
        for least in (0, 1 / mu_l):
            certify(d, OVER, "It exceeds the mean size.", finite > least)
    d.limit("Class H waits a time of order $1/\\alpha$.", alpha * T(name, H), slower)
    constant = policies.slow_constant(name)
    limit = d.limit("Over all jobs.", alpha * T(name), slower, constant)
    d.cite("the definition of K", "That is the constant.", Eq(K(name), constant), since=[limit])
    return d


@cache
def next_term(name: str) -> Derivation:
    d = Derivation(f"The next term under {name.upper()}", OVERLOAD)
    d.use(overloaded(name))
    d.series("Carry the series of the root one term further.", T(name), slower, 1)
    return d


def calm_path(name: str) -> Path:
    """The way in which alpha falls to 0 without overload."""
    return slower if name == "opt" else _by_root


@cache
def underloaded(name: str) -> Derivation:
    d = Derivation(f"{name.upper()} without overload under slow switching", UNDERLOAD)
    d.use(policies.mean_response(name))
    path = calm_path(name)
    if path == slower:
        d.use(small_root())
    else:
        d.root_series("Let the root fall to 0, and $\\alpha$ with it.", xi, path, eps * alpha, 2)
    _little_root_series(d, name, path, _zeta_start(path))
    for c in PHASES:
        d.limit("Each class sees its own M/M/1 queue.", T(name, c), path, 1 / (c.mu - lam))
    return d


@cache
def on_the_boundary(name: str) -> Derivation:
    d = Derivation(f"{name.upper()} at load 1 in state H", CRITICAL)
    d.use(policies.mean_response(name))
    d.root_series(
        "Two roots meet at 0 and part like $\\sqrt{\\alpha}$.", xi, critical, eps * alpha, 2
    )
    _little_root_series(d, name, critical, _zeta_start(critical))
    d.limit(
        "So the mean grows like $1/\\sqrt{\\alpha}$.",
        T(name) * sqrt(p * lam * alpha),
        critical,
        1 - p,
    )
    return d


@cache
def independent(name: str) -> Derivation:
    d = Derivation(f"{name.upper()} with independent sizes", STABLE)
    d.use(policies.mean_response(name))
    for root in (xi, zeta)[: 1 + (name == "opt")]:
        d.root_series("The root grows like $\\alpha$.", root, faster, lam / eps, 1)
    for term in (T(name, L), T(name)):
        d.limit("The limit is that of an M/G/1 queue.", term, faster)
    return d
