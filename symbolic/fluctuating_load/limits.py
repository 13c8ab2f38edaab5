"""Section 2 and beyond: slow and fast switching, as limits and as series."""

from __future__ import annotations

from functools import cache
from typing import Any

from sympy import Add, Eq, Equivalent, Expr, S, oo, sqrt

from symbolic.fluctuating_load.idle import idle_probabilities, means, ordered_loads
from symbolic.fluctuating_load.notation import (
    EN,
    ORDERED,
    OVERLOAD,
    SINGLE,
    UNDERLOAD,
    A,
    D,
    EN_h,
    EN_l,
    H,
    L,
    N_fast,
    N_slow,
    T_h,
    T_l,
    alpha_h,
    alpha_l,
    chi,
    faster,
    lam_a,
    lam_h,
    lam_l,
    mu_a,
    mu_h,
    mu_l,
    p_h,
    p_l,
    pi0,
    pi0_h,
    quantity,
    s_h,
    s_l,
    slower,
    theta,
    z,
)
from symbolic.fluctuating_load.transforms import MOVES
from symbolic.paths import Path, eps
from symbolic.proof import Derivation
from symbolic.terms import Defined, unfold

c = Defined("c", "c", s_l / s_h)
CRITERION = lam_h * c**2 - (lam_h + lam_l) * c + lam_l
kappa = Defined("kappa", r"\kappa", p_l * (1 - H) * (L - A) + p_h * (1 - L) * (H - A))
share_h = quantity("departure_share_h", "d^{H}")

much_slower = Path(
    "alpha -> 0", r"\alpha \to 0", {alpha_l: eps**2 * alpha_l, alpha_h: eps**2 * alpha_h}
)
CRITICAL = (*ORDERED, Eq(lam_h, mu_h))

#: The mean change of the level in unit time while there are single jobs, read off the transitions.
_JUMPS: list[tuple[Any, Expr]] = [(m, unfold(S(m.jump)).xreplace({T_l: 1, T_h: 1})) for m in MOVES]
DRIFT = Add(*(m.source.p * m.rate * jump.diff(z).subs(z, 1) for m, jump in _JUMPS))


#: The hypotheses of single arrivals, less stability.
ANY_LOAD = tuple(x for x in SINGLE if x != (lam_a < mu_a))


@cache
def drift() -> Derivation:
    d = Derivation("The mean drift", ANY_LOAD)
    d.sign("Each phase has a positive share of time.", p_h > 0, p_h < 1)
    d.cite(
        "Neuts's mean drift criterion",
        "The chain is ergodic exactly when its level drifts down, averaged over the phases.",
    )
    d.identity("That drift has the sign of $\\rho^A - 1$.", DRIFT, mu_a * (A - 1))
    return d


@cache
def stability() -> Derivation:
    d = Derivation("Stability and the idle probability", SINGLE)
    d.use(drift())
    d.use(idle_probabilities())
    d.identity(
        "The idle probability differs from $1 - \\rho^A$ unless loads or service rates are equal.",
        pi0 - (1 - A),
        theta * chi * p_l * p_h * (H - L) * (mu_h - mu_l) / mu_a,
    )
    return d


@cache
def slack_criterion() -> Derivation:
    d = Derivation("The two extremes compared", UNDERLOAD)
    d.use(ordered_loads())
    d.sign("Both slacks are positive.", s_l > 0, s_h > 0)
    positive = p_l * p_h * mu_l * mu_h * (H - L) / (s_l * s_h * (mu_a - lam_a))
    d.identity(
        "Factor the difference of the extremes.",
        N_slow - N_fast,
        positive * (s_l - s_h),
        label="2.1",
    )
    d.identity(
        "Factor the paper's quadratic.", CRITERION, mu_l * mu_h * (H - L) * (s_l - s_h) / s_h**2
    )
    d.sign(
        "All factors but the last are positive.",
        (s_l < s_h) >> ((N_slow < N_fast) & (CRITERION < 0)),
        (s_l >= s_h) >> ((N_slow >= N_fast) & (CRITERION >= 0)),
        (s_l > s_h) >> (N_slow > N_fast),
    )
    d.sign("So the two conditions are the same.", Equivalent(N_slow < N_fast, CRITERION < 0))
    return d


@cache
def fast_switching() -> Derivation:
    d = Derivation("Fast switching", SINGLE)
    d.use(means())
    d.series(
        "Put a series into the cubic and match coefficients.",
        chi,
        faster,
        3,
        eps / D - (1 + L + H - A) * eps**2 / D**2,
    )
    d.series("So the mean has this series.", EN, faster, 3, FAST_SERIES)
    d.limit("Its first term is the mean of one M/M/1 queue at the mean load.", EN, faster, N_fast)
    return d


FAST_SERIES = N_fast + kappa * eps / (D * (1 - A)) - kappa * eps**2 / D**2
SLOW_SERIES = N_slow - kappa * (1 - L * H) * D * eps / ((1 - L) * (1 - H)) ** 3


@cache
def slow_switching() -> Derivation:
    d = Derivation("Slow switching without overload", UNDERLOAD)
    d.use(ordered_loads())
    d.use(means())
    d.series(
        "Of the cubic's three roots at $\\Delta = 0$, only 1 is reached from inside the interval.",
        chi,
        slower,
        2,
    )
    d.series("So the mean has this series.", EN, slower, 2, SLOW_SERIES)
    d.limit("Its first term mixes two M/M/1 queues.", EN, slower, N_slow)
    return d


@cache
def slow_overload() -> Derivation:
    d = Derivation("Slow switching with overload", OVERLOAD)
    d.use(ordered_loads())
    d.use(means())
    d.series("Now the root tends to $1/\\rho^H$.", chi, slower, 2)
    d.sign("The high phase has no slack.", s_l > s_h)
    d.limit("The mean grows without bound.", EN, slower, oo)
    return d


@cache
def slow_critical() -> Derivation:
    d = Derivation("Slow switching at load exactly 1", CRITICAL)
    d.use(ordered_loads())
    d.use(means())
    d.identity("The high phase is critical.", H, 1)
    d.identity("The low phase then has the mean of fast switching, at every speed.", EN_l, N_fast)
    d.root_series(
        "The root is double at $\\Delta = 0$, so it moves like a square root.",
        chi,
        much_slower,
        1 - eps * sqrt(D * (1 - A) / (1 - L)),
        2,
    )
    d.limit(
        "The high phase's mean grows likewise.", EN_h * sqrt(D * (1 - A) / (1 - L)), much_slower, 1
    )
    d.sign("The high phase has no slack.", s_l > s_h)
    d.limit("The mean grows without bound.", EN, much_slower, oo)
    return d


@cache
def departures() -> Derivation:
    d = Derivation("Where departures happen", UNDERLOAD)
    d.use(ordered_loads())
    d.use(idle_probabilities())
    d.cite(
        "conservation of flow",
        "A busy server completes jobs at its rate, and all arrivals depart.",
        Eq(share_h, p_h * mu_h * (1 - pi0_h) / lam_a),
    )
    slow = d.limit("Let the switching slow.", share_h, slower, p_h * lam_h / lam_a)
    fast = d.limit("Let it quicken.", share_h, faster, p_h * mu_h / mu_a)
    d.identity("Divide one limit by the other.", slow.value / fast.value, H / A)
    return d
