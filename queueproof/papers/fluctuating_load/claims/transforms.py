"""Sections 2 and 3: the two extremes of switching, and the generating functions."""

from __future__ import annotations

from functools import partial

from sympy import Eq, Equivalent, Ne, oo

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.checking.draws import integers
from queueproof.papers.fluctuating_load.claims.common import ANY_Z, figure, point
from symbolic.fluctuating_load import idle, limits, monotonicity, on_off, transforms
from symbolic.fluctuating_load.limits import CRITERION, DRIFT, much_slower, share_h
from symbolic.fluctuating_load.notation import (
    EN,
    HIGH,
    LOW,
    ORDERED,
    OVERLOAD,
    PHASES,
    RATES,
    STABLE,
    UNDERLOAD,
    A,
    B_l,
    H,
    N_fast,
    N_slow,
    Phase,
    Pi,
    S_h,
    S_l,
    alpha_h,
    alpha_l,
    b_h,
    b_l,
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
    pi0_l,
    s_h,
    s_l,
    slower,
    z,
)
from symbolic.fluctuating_load.transforms import INSIDE, Pi_alpha, ends, pi_alpha, start, xi
from symbolic.paths import Tends, falls, rises

_with_breakdowns = partial(Statement, given=on_off.BREAKDOWNS, proof=on_off.breakdowns)

_SECTION_2 = [
    Claim(
        "thm-2.2",
        "Theorem 2.2, Definition 2.1, equation (2.1)",
        r"Slow switching gives a smaller, equal or larger mean than fast switching as the slack "
        r"$s^L$ is smaller than, equal to or larger than $s^H$.",
        [
            *(
                Statement(that, given=[*UNDERLOAD, *case], proof=limits.slack_criterion)
                for that, *case in [
                    (N_slow < N_fast, s_l < s_h),
                    (N_slow > N_fast, s_l > s_h),
                    (equal(N_slow, N_fast), Eq(mu_h, lam_h + s_l)),
                    (Equivalent(N_slow < N_fast, CRITERION < 0),),
                ]
            ),
            Statement(Tends(EN, slower, oo), given=OVERLOAD, proof=limits.slow_overload),
            Statement(
                Tends(EN, much_slower, oo), given=limits.CRITICAL, proof=limits.slow_critical
            ),
            Statement(s_l > s_h, given=[*ORDERED, H >= 1], proof=idle.ordered_loads),
            _with_breakdowns(Tends(EN, slower, oo)),
            _with_breakdowns(s_l > s_h),
        ],
        reading=r"the loads differ, and a high phase without service has arrivals. If "
        r"$\rho^H \ge 1$, the slow mean is infinite and $s^L > s^H$.",
        uses=["sec-2-limits"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "cor-2.3",
        "Corollary 2.3",
        "With one service rate, slow switching gives at least the mean of fast switching.",
        [
            Statement(N_slow >= N_fast, given=[H < 1], proof=limits.slack_criterion),
            Statement(Tends(EN, slower, oo), given=[H > 1], proof=limits.slow_overload),
            Statement(
                Tends(EN, much_slower, oo), given=[Eq(lam_h, mu_h)], proof=limits.slow_critical
            ),
        ],
        given=[*ORDERED, Eq(mu_l, mu_h)],
        uses=["thm-2.2"],
        record="holds/proved",
    ),
    Claim(
        "sec-2-limits",
        "Section 2, the two limits",
        "Fast switching gives one M/M/1 queue at the mean load. Without overload, slow switching "
        "gives a mixture of two.",
        [
            Statement(Tends(EN, faster, N_fast), given=ORDERED, proof=limits.fast_switching),
            _with_breakdowns(Tends(EN, faster, N_fast)),
            Statement(Tends(EN, slower, N_slow), given=UNDERLOAD, proof=limits.slow_switching),
        ],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "obs-2.4",
        "Observation 2.4",
        r"The queue is stable if $\rho^A < 1$, but $\rho^A$ is in general not the fraction of time "
        "that the server is busy.",
        [
            Statement(equal(DRIFT, mu_a * (A - 1)), proof=limits.drift),
            Statement(
                Ne(A, 1 - pi0),
                given=[lam_a < mu_a],
                exists=True,
                also=[point("1/5", "12/5", 1, 4, 1, 1)],
            ),
        ],
        given=limits.ANY_LOAD,
        proof=limits.stability,
        reading=r"the mean drift of the level, whose sign decides stability, is "
        r"$\mu^A (\rho^A - 1)$.",
        record="holds/proved",
    ),
    Claim(
        "sec-2-departures",
        "Section 2, intuition for Theorem 2.2",
        r"The share of departures made in the high phase grows by the factor $\rho^H/\rho^A$ from "
        "fast to slow switching.",
        [
            Tends(share_h, slower, p_h * lam_h / lam_a),
            Tends(share_h, faster, p_h * mu_h / mu_a),
            equal((lam_h / lam_a) / (mu_h / mu_a), H / A),
        ],
        given=UNDERLOAD,
        proof=limits.departures,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "fig-2.2",
        "Figure 2.2",
        "At loads 1/5 and 3/5, the mean falls, stays or rises with the speed of switching as the "
        "high phase's service rate is 1, 2 or 4.",
        [
            Statement(rises(EN, slower), given=figure(lam_l="1/5", mu_l=1, lam_h="3/5", mu_h=1)),
            Statement(equal(EN, N_fast), given=figure(lam_l="1/5", mu_l=1, lam_h="6/5", mu_h=2)),
            Statement(falls(EN, slower), given=figure(lam_l="1/5", mu_l=1, lam_h="12/5", mu_h=4)),
        ],
        given=UNDERLOAD,
        proof=monotonicity.monotone_means,
        uses=["thm-2.2"],
        reconstructed=True,
        record="holds/proved",
    ),
]

_ONE_PHASE = alpha_l * z - mu_l * (1 - z) + lam_l * z * (1 - B_l)
_WITH_BATCHES = z * alpha_h * S_l + z * alpha_l * S_h - (1 - z) * S_h * S_l
_AT_ONE = z * alpha_h * (mu_l - lam_l * b_l) + z * alpha_l * (mu_h - lam_h * b_h)
_left_l, _left_h = mu_l - lam_l * z, mu_h - lam_h * z
_SINGLY = z * alpha_h * _left_l + z * alpha_l * _left_h - (1 - z) * _left_h * _left_l


def _from_the_other(x: Phase) -> Statement:
    bottom = x.alpha * z - x.mu * (1 - z) + x.lam * z * (1 - x.B)
    that = equal(x.Pi, (x.alpha * z * x.other.Pi - x.mu * (1 - z) * x.pi0) / bottom)
    return Statement(that, given=[Ne(bottom, 0)], proof=partial(transforms.each_from_the_other, x))


_SECTION_3 = [
    Claim(
        "thm-3.2",
        "Theorem 3.2, Definition 3.1, equations (3.2) to (3.5)",
        "The stationary law mixes the laws at the ends of the two phases, by their shares of time.",
        [equal(Pi, p_l * ends[LOW] + p_h * ends[HIGH])],
        given=[*STABLE, *INSIDE],
        over=ANY_Z,
        proof=transforms.phase_ends,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-3.3",
        "Theorem 3.3",
        "The law at the end of a phase is the time average over such phases.",
        [equal(ends[x], x.Pi) for x in PHASES],
        given=[*STABLE, *INSIDE],
        over=ANY_Z,
        proof=transforms.phase_ends,
        record="holds/proved",
    ),
    Claim(
        "thm-3.4",
        "Theorem 3.4, equations (3.6) and (3.7)",
        "The generating function and the idle probability of a queue with batches after an "
        "exponential time.",
        [
            Statement(
                equal(Pi_alpha, (alpha_l * z * z**start - mu_l * (1 - z) * pi_alpha) / _ONE_PHASE),
                given=[*INSIDE, Ne(_ONE_PHASE, 0)],
                proof=transforms.one_phase_transform,
            ),
            Statement(
                equal(pi_alpha, alpha_l * xi * xi**start / (mu_l * (1 - xi))),
                proof=transforms.one_phase_idle,
            ),
        ],
        given=transforms.ONE_PHASE,
        over=ANY_Z | {start: integers(0, 12)},
        reading="the queue begins with any fixed number of jobs; both sides are linear in the "
        "initial law.",
        record="holds/proved",
    ),
    Claim(
        "thm-3.5",
        "Theorem 3.5, equations (3.8) and (3.11)",
        "Both generating functions, with batches of any law, up to one idle probability each.",
        [
            equal(x.Pi, (_AT_ONE - (1 - z) * x.other.S * x.mu * x.pi0) / _WITH_BATCHES)
            for x in PHASES
        ],
        given=[*STABLE, *INSIDE, Ne(_WITH_BATCHES, 0)],
        over=ANY_Z,
        proof=transforms.transforms,
        uses=["eq-3.9", "eq-3.12"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "eq-3.9",
        "Equations (3.9) and (3.10)",
        "Each phase's generating function in terms of the other's.",
        list(map(_from_the_other, PHASES)),
        given=[*STABLE, *INSIDE],
        over=ANY_Z,
        uses=["thm-3.3", "thm-3.4"],
        record="holds/proved",
    ),
    Claim(
        "eq-3.12",
        "Equations (3.12) and (3.13)",
        r"The fraction of the capacity that goes unused is $1 - \rho^A$.",
        [
            equal(
                (mu_l * pi0_l / alpha_l + mu_h * pi0_h / alpha_h)
                / (mu_l / alpha_l + mu_h / alpha_h),
                1 - A,
            )
        ],
        given=STABLE,
        proof=transforms.work_balance,
        uses=["eq-3.9"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "cor-3.6",
        "Corollary 3.6, equations (3.14) and (3.15)",
        "The generating functions with single arrivals.",
        [
            equal(
                x.Pi,
                (z * alpha_h * s_l + z * alpha_l * s_h - (1 - z) * left * x.mu * x.pi0) / _SINGLY,
            )
            for x, left in ((LOW, _left_h), (HIGH, _left_l))
        ],
        given=[*RATES, Eq(b_l, 1), Eq(b_h, 1), lam_a < mu_a, *INSIDE, Ne(_SINGLY, 0)],
        over=ANY_Z,
        proof=transforms.without_batches,
        uses=["thm-3.5"],
        record="holds/proved",
    ),
]

CLAIMS = [*_SECTION_2, *_SECTION_3]
