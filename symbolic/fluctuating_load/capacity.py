"""Section 6.3: how to split a mean capacity between the phases."""

from __future__ import annotations

from functools import cache

from sympy import Eq, sqrt

from symbolic.fluctuating_load.idle import loads, means, w
from symbolic.fluctuating_load.limits import kappa, slow_switching
from symbolic.fluctuating_load.monotonicity import monotone_means
from symbolic.fluctuating_load.notation import (
    EN,
    SINGLE,
    UNDERLOAD,
    A,
    H,
    L,
    N_fast,
    N_slow,
    lam_a,
    lam_h,
    lam_l,
    mu_a,
    mu_h,
    mu_l,
    p_h,
    p_l,
    quantity,
    s_h,
    s_l,
    slower,
)
from symbolic.paths import Tends
from symbolic.proof import Derivation
from symbolic.terms import Defined, substitute

_roots = p_h * sqrt(lam_h) + p_l * sqrt(lam_l)
best_l = Defined("best_l", r"\mu^{L\ast}", lam_l + (mu_a - lam_a) * sqrt(lam_l) / _roots)
best_h = Defined("best_h", r"\mu^{H\ast}", lam_h + (mu_a - lam_a) * sqrt(lam_h) / _roots)
SPLIT = {mu_l: best_l, mu_h: best_h}
BALANCED = {mu_l: lam_l / A, mu_h: lam_h / A}
CONSTANT = {lam_l: lam_a, lam_h: lam_a, mu_l: mu_a, mu_h: mu_a}

EN_split = Defined("EN_split", r"\mathrm{E}[N]_{\mathrm{split}}", substitute(EN, SPLIT))
EN_balanced = Defined("EN_balanced", r"\mathrm{E}[N]_{\mathrm{balanced}}", substitute(EN, BALANCED))
EN_constant = Defined("EN_constant", r"\mathrm{E}[N]_{\mathrm{constant}}", substitute(EN, CONSTANT))
EN_best = quantity("best_mean_jobs", r"\min \mathrm{E}[N]")
N_slow_split = Defined(
    "N_slow_split", r"N_{0}^{\ast}", p_l * lam_l / (best_l - lam_l) + p_h * lam_h / (best_h - lam_h)
)

UNEVEN = (*SINGLE, lam_l > 0, lam_h > lam_l)


@cache
def slow_optimum() -> Derivation:
    d = Derivation("The best split under slow switching", [*UNEVEN, L < 1, H < 1])
    d.use(loads())
    d.sign("Both slacks are positive.", s_l > 0, s_h > 0)
    d.identity("The split uses the capacity there is.", p_l * best_l + p_h * best_h, mu_a)
    d.sign(
        "Any other split is worse by a square, which vanishes when slacks go as the square roots.",
        N_slow >= N_slow_split,
        form=p_l
        * p_h
        * (s_l * sqrt(lam_h) - s_h * sqrt(lam_l)) ** 2
        / (s_l * s_h * (mu_a - lam_a)),
        label="6.60",
    )
    return d


@cache
def _slack_helps() -> Derivation:
    d = Derivation("More slack in the high phase beats the average queue", [*UNDERLOAD, s_l < s_h])
    d.use(monotone_means())
    d.sign("The mean lies between its extremes, and the slow one is the smaller.", EN < N_fast)
    return d


@cache
def _equal_loads() -> Derivation:
    d = Derivation("Equal loads give the average queue", [*SINGLE, Eq(L, H)])
    d.use(means())
    d.identity("The mean load is that load too.", A, H)
    d.identity("So the term in $w$ vanishes.", EN, N_fast)
    return d


@cache
def split_beats_the_rest() -> Derivation:
    d = Derivation("The split against load balancing", UNEVEN)
    d.use(loads())
    d.sign("The busier phase gets the higher load.", lam_h / best_h > lam_l / best_l)
    d.sign("It also gets more slack.", best_h - lam_h > best_l - lam_l)
    d.use(_slack_helps(), at=SPLIT, taking=[EN < N_fast])
    d.use(
        _equal_loads(),
        at=BALANCED,
        reason="Balancing makes the loads equal.",
        taking=[Eq(EN, N_fast)],
    )
    d.use(_equal_loads(), at=CONSTANT, reason="So do constant rates.", taking=[Eq(EN, N_fast)])
    d.sign(
        "Both have the mean of the average queue, which the split beats.",
        EN_split < EN_balanced,
        EN_split < EN_constant,
    )
    return d


@cache
def split_against_another() -> Derivation:
    d = Derivation("The mean under the split and under another", UNEVEN)
    d.use(means())
    formula = Eq(EN, N_fast + kappa * w)
    d.use(
        means(), at=SPLIT, reason="The same formula holds at the paper's split.", taking=[formula]
    )
    return d


@cache
def split_under_slow_switching() -> Derivation:
    d = Derivation("The split is best in the limit", [*UNEVEN, L < 1, H < 1])
    d.use(slow_optimum())
    d.use(slow_switching(), at=SPLIT, taking=[Tends(EN, slower, N_slow)])
    d.limit(
        "The mean under the split tends to the least slow limit.", EN_split, slower, N_slow_split
    )
    return d
