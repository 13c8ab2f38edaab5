"""Section 6 and the appendix: scaling the rates, the sensitive zone, and splitting capacity."""

from __future__ import annotations

from functools import partial
from typing import Any

from sympy import Abs, Eq, Equivalent, Expr, Max, Rational

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.fluctuating_load.claims.common import figure, in_both, in_regime, point
from symbolic.fluctuating_load import approximations, capacity, scaling
from symbolic.fluctuating_load.approximations import (
    D_left,
    D_right,
    high,
    low,
    steepness,
    tangent_meets,
    x,
)
from symbolic.fluctuating_load.capacity import (
    UNEVEN,
    EN_balanced,
    EN_best,
    EN_constant,
    EN_split,
    N_slow_split,
    best_h,
    best_l,
)
from symbolic.fluctuating_load.notation import (
    EN,
    ET,
    ORDERED,
    OVER,
    UNDERLOAD,
    A,
    D,
    H,
    L,
    N_fast,
    N_slow,
    c1,
    c2,
    lam_h,
    lam_l,
    mu_a,
    mu_h,
    p_h,
    p_l,
    r,
    s_h,
    s_l,
    slower,
    u,
    v,
)
from symbolic.fluctuating_load.scaling import (
    EN_B,
    EN_C,
    ET_B,
    ET_C,
    G_CURVATURE,
    b1,
    df,
    dg,
    f,
    g,
    k1,
)
from symbolic.paths import Slope, Tends

_HALF, _QUARTER = Rational(1, 2), Rational(1, 4)
_ANY_X = {x: between(0, 1)}
_EQUAL_SLACKS = [H < 1, Eq(mu_h, lam_h + s_l)]


def _doubling(case: str, given: list[Any], *claimed: Any) -> list[Statement]:
    return [Statement(that, given=given, proof=partial(scaling.doubling, case)) for that in claimed]


def _in_slow_overload(that: Tends) -> Statement:
    return Statement(that, given=[H > 1], proof=scaling.doubling_in_overload)


def _inflexion(curve: Expr, level: int, place: Expr, boundary: Expr) -> list[Statement]:
    return [
        Statement(Equivalent(steepness(steepness(curve)) < 0, x < place)),
        Statement(equal(tangent_meets(curve, level).xreplace({x: place}), boundary)),
    ]


_SCALING = [
    Claim(
        "sec-6.1-response",
        "Section 6.1, response times",
        "System B has half the switching rates of A, and C has twice its arrival and service "
        "rates. C responds twice as fast as B, but between one and four times as fast as A.",
        [
            Statement(equal(ET_C, ET_B / 2), proof=scaling.three_systems),
            *_doubling("low", _EQUAL_SLACKS, equal(ET_C / ET, _HALF)),
            *_doubling("low", [H < 1, s_l > s_h], ET_C / ET >= _HALF, ET_C / ET <= 1),
            *_doubling("high", [H < 1, s_l < s_h], ET_C / ET >= _QUARTER, ET_C / ET <= _HALF),
            *_doubling("low, with overload", [H > 1], ET_C / ET >= _HALF, ET_C / ET <= 1),
            _in_slow_overload(Tends(ET_C / ET, slower, 1)),
        ],
        given=ORDERED,
        uses=["thm-4.9", "thm-4.10", "sec-6.1-elasticity"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "sec-6.1-jobs",
        "Section 6.1, numbers of jobs",
        r"If $s^L \le s^H$, system C holds at most half the jobs of A. Under slow overload it "
        r"holds as many.",
        [
            Statement(EN_C <= EN / 2, given=[s_l <= s_h], also=[point("1/5", "12/5", 1, 4, 1, 1)]),
            _in_slow_overload(Tends(EN_C / EN, slower, 1)),
        ],
        given=ORDERED,
        proof=scaling.three_systems,
        fault=Fault(
            "misprint",
            "The paper writes numbers of jobs where it means response times. Doubling the arrival "
            "rates doubles the number of jobs for a given response time.",
            "C holds as many jobs as B. Both statements are true of response times.",
            [
                equal(EN_C, EN_B),
                *_doubling("high", [H < 1, s_l <= s_h], ET_C / ET <= _HALF),
                _in_slow_overload(Tends(EN_C / EN, slower, 2)),
                _in_slow_overload(Tends(ET_C / ET, slower, 1)),
            ],
            "The conclusions about response times stand.",
        ),
        uses=["sec-6.1-elasticity"],
        record="fails/proved",
    ),
    Claim(
        "sec-6.1-elasticity",
        "Section 6.1, the bound on the elasticity",
        r"The elasticity of $\mathrm{E}[N]$ in $\Delta$ is at most 1 in size. With overload the "
        r"mean is a constant plus positive multiples of $r$ and $1/\Delta$.",
        [
            *in_both(scaling.elasticity, Abs(Slope(EN, slower) / EN) <= 1),
            *in_regime(
                OVER,
                scaling.elasticity,
                equal(EN, N_fast + b1 * r + k1 / D),
                N_fast > 0,
                b1 > 0,
                k1 > 0,
            ),
        ],
        given=ORDERED,
        uses=["lem-6.1", "lem-6.2", "thm-4.8.a", "thm-4.8.b"],
        record="holds/proved",
    ),
    Claim(
        "lem-6.1",
        "Lemma 6.1, appendix A.1",
        r"$d \log \Delta / d \log r \le -1$, and indeed it is at most $-1/(1 - r)$.",
        in_both(
            scaling.elasticity_of_r,
            r / Slope(r, slower) <= -1,
            r / Slope(r, slower) <= -1 / (1 - r),
        ),
        given=ORDERED,
        reading="by equation (A.68), the second bound says the same as $dp/dr \\ge 0$.",
        uses=["eq-a.67", "sec-a1-g2"],
        record="holds/proved",
    ),
    Claim(
        "lem-6.2",
        "Lemma 6.2 and Corollary 6.3",
        "The logarithmic derivative of a sum of positive functions is at most the larger of "
        "theirs.",
        [
            (df + dg) / (f + g) <= Max(df / f, dg / g),
            Abs((df + dg) / (f + g)) <= Max(Abs(df / f), Abs(dg / g)),
        ],
        over={f: between(0, 3), g: between(0, 5), df: between(-3, 2), dg: between(-2, 4)},
        proof=scaling.log_of_a_sum,
        record="holds/proved",
    ),
    Claim(
        "eq-6.58",
        "Equations (6.58) and (6.59)",
        r"Against $\log \Delta$, the tangent at the inflexion of the low form reaches 1 at "
        r"$\Delta_L$, and that of the high form reaches 0 at $\Delta_H$.",
        [
            *_inflexion(low(x), 1, c1**2 / (c1 * (1 + A) + c2), D_left),
            *_inflexion(high(x), 0, (c1 + c2) / (1 - A), D_right),
        ],
        given=[*UNDERLOAD, x > 0],
        over=_ANY_X,
        proof=approximations.inflexions,
        reading=r"$x$ stands for $\Delta$. For each form, one statement finds the inflexion and "
        r"the next follows the tangent.",
        uses=["claim-5.3", "claim-5.4"],
        record="holds/proved",
    ),
    Claim(
        "fig-6.6",
        "Figure 6.6",
        "At loads 0.1 and 0.9, the two boundaries enclose the zone in which the mean moves.",
        [
            Statement(r > Rational(4, 5), given=[D <= D_left]),
            Statement(r < Rational(1, 5), given=[D >= D_right]),
        ],
        given=[*UNDERLOAD, *figure(lam_l="1/10", lam_h="9/10", mu_l=1, mu_h=1)],
        proof=approximations.zone,
        reading="less than a fifth of the whole change lies beyond either boundary.",
        uses=["eq-6.58"],
        reconstructed=True,
        record="holds/proved",
    ),
]

_SLOW_SPLIT = partial(Statement, given=[L < 1, H < 1])

_CAPACITY = [
    Claim(
        "eq-6.60",
        "Equations (6.60) and (6.61)",
        "Under slow switching the best split of a mean capacity gives each phase slack in "
        "proportion to the square root of its arrival rate. At any speed it beats both equal "
        "loads and constant rates.",
        [
            _SLOW_SPLIT(equal(p_l * best_l + p_h * best_h, mu_a), proof=capacity.slow_optimum),
            _SLOW_SPLIT(N_slow >= N_slow_split, proof=capacity.slow_optimum),
            lam_h / best_h > lam_l / best_l,
            best_h - lam_h > best_l - lam_l,
            EN_split < EN_balanced,
            EN_split < EN_constant,
        ],
        given=UNEVEN,
        proof=capacity.split_beats_the_rest,
        reading=r"$\mu^L$ and $\mu^H$ are any other split of the same mean.",
        uses=["sec-2-limits", "thm-4.9"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "sec-6.3-near-optimal",
        "Sections 1 and 6.3",
        "That split is nearly optimal whatever the switching rates.",
        [
            Statement(
                EN_split <= Rational(3, 2) * EN,
                also=[point("1/10000", 4, "1/5", "41/5", "1/100", "9/100")],
            )
        ],
        given=UNEVEN,
        proof=capacity.split_against_another,
        reading="generously, its mean is at most one and a half times that of any other split.",
        fault=Fault(
            "substantive",
            "When the low phase has hardly any arrivals the split gives it hardly any service, so "
            "the jobs left by the high phase wait through all of it.",
            "The split becomes optimal as switching slows, with the arrival rates fixed and "
            "positive.",
            [
                _SLOW_SPLIT(
                    Tends(EN_split, slower, N_slow_split), proof=capacity.split_under_slow_switching
                ),
                _SLOW_SPLIT(N_slow >= N_slow_split, proof=capacity.split_under_slow_switching),
            ],
            "Nothing depends on it, and it is true of the two examples in Figure 6.7.",
        ),
        uses=["eq-6.60", "fig-6.7"],
        record="fails/proved",
    ),
    Claim(
        "fig-6.7",
        "Figure 6.7",
        "In two examples that split is close to the best one at every speed of switching.",
        [
            Statement(
                EN_split <= Rational(101, 100) * EN_best,
                at=[
                    point("1/10", rate, 1, 1, alpha, alpha)
                    for rate in ("9/5", "19/20")
                    for alpha in ["1/1000", "1/100", "1/10", "1", "10"]
                ],
                most_digits=10,
            )
        ],
        given=UNEVEN,
        reading="it loses at most 1%, at five speeds in each panel.",
        uses=["eq-6.60"],
        reconstructed=True,
        record="holds/numeric",
    ),
]

APPENDIX = Claim(
    "sec-a1-g2",
    "Appendix A.1",
    "The second derivative of $g$, in the proof of Lemma 6.1.",
    [
        Statement(
            equal(G_CURVATURE, -2 * v * (A - L) * (u - A)),
            also=[point("1/5", "3/5", 1, 1, 1, 1, x="1/2")],
        )
    ],
    given=[*ORDERED, (H < 1) | (H > 1)],
    over=_ANY_X,
    proof=scaling.curvature,
    fault=Fault(
        "misprint",
        "The positive factor $4 c_1 v$ of the line before was dropped.",
        "Multiply the right side by $4 c_1 v$.",
        [equal(G_CURVATURE, -8 * c1 * v**2 * (A - L) * (u - A))],
        "Only the sign is used, so the lemma stands.",
    ),
    record="fails/proved",
)

CLAIMS = [*_SCALING, *_CAPACITY]
