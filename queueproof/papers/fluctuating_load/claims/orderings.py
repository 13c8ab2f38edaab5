"""Sections 7 and 8: stochastic orderings."""

from __future__ import annotations

from typing import Any

from sympy import And, Eq, Max, Ne, Symbol, floor, log

from queueproof.checking.claims import Claim, Proof, Statement, equal
from queueproof.checking.draws import between, integers
from queueproof.papers.fluctuating_load.claims.common import ANY_N, ANY_Z, point
from symbolic.fluctuating_load import on_off, transient
from symbolic.fluctuating_load import orderings as derived
from symbolic.fluctuating_load.notation import (
    ORDERED,
    A,
    F,
    H,
    L,
    Pi_h,
    Pi_l,
    lam_l,
    n,
    pi0_h,
    pi0_l,
    pmf_h,
    slower,
    tail_h,
    tail_l,
    z,
)
from symbolic.fluctuating_load.orderings import (
    TENTH,
    a,
    b,
    c,
    delta,
    far,
    gamma,
)
from symbolic.fluctuating_load.transforms import INSIDE
from symbolic.fluctuating_load.transient import later, ratio, rho, time, transient_tail
from symbolic.paths import Tends, rises
from symbolic.terms import Named, substitute

_LATER = transient_tail.at(t=time + later)

# A mixture of two geometric laws, one heavier than the stationary law and one lighter. It meets
# the lemma's condition at every level if it does at level 1.
_light, _w = Named("light", "c", positive=True), Symbol("w", positive=True)
_MIXED, _MIXED_LATER = (_w * x + (1 - _w) * x.at(start=_light) for x in (transient_tail, _LATER))
_MARGIN = _w * (1 - ratio) * (ratio - rho) + (1 - _w) * (1 - _light) * (_light - rho)


def _with_arrivals(proof: Proof, *claimed: Any, **more: Any) -> list[Statement]:
    """The paper's root b is finite only if the low phase has arrivals."""
    return [
        Statement(
            that, given=[L > 0, *more.get("given", ())], proof=proof, over=more.get("over", {})
        )
        for that in claimed
    ]


CLAIMS = [
    Claim(
        "lem-7.1",
        "Lemma 7.1",
        r"An M/M/1 queue of load $\rho$ decreases stochastically in time, towards its stationary "
        r"law, if and only if its initial law has $P(j) \ge \rho P(j - 1)$ for all $j \ge 1$. "
        "With the inequalities reversed, it increases.",
        [
            Statement(
                And(transient_tail >= _LATER, _LATER >= rho**n), given=[ratio >= rho], points=1
            ),
            Statement(And(transient_tail < _LATER, _LATER < rho**n), given=[ratio < rho], points=1),
            Statement(
                And(_MIXED >= _MIXED_LATER, _MIXED_LATER >= rho**n),
                given=[_light < rho, rho < ratio, _w < 1, _MARGIN >= 0],
                over={_light: between(0, "1/2"), _w: between("1/2", 1)},
                points=1,
            ),
        ],
        given=[rho < 1, ratio < 1, n >= 1],
        over={
            rho: between(0, 1),
            ratio: between(0, 1),
            n: integers(1, 8),
            time: between(0, 4),
            later: between(0, 2),
        },
        proof=transient.one_step_of_uniformisation,
        gap="the lemma is about every initial law. The algebra of one uniformised step is checked, "
        "but not the induction over steps, which assumes all levels at once, nor the passage to "
        "continuous time. The numbers are for geometric initial laws and mixtures of two. "
        "Theorems 7.2 and 7.3 are proved without this lemma.",
        record="holds/numeric",
    ),
    Claim(
        "eq-7.62",
        "Equations (7.62) to (7.64)",
        "The generating functions in lowest terms, and the order of their zeros and poles.",
        [
            *_with_arrivals(
                derived.papers_transforms,
                equal(Pi_h, pi0_h / H * (delta - z) / ((z - a) * (z - b))),
                equal(Pi_l, pi0_l / L * (gamma - z) / ((z - a) * (z - b))),
                given=[*INSIDE, Ne(F(z), 0)],
                over=ANY_Z,
            ),
            *_with_arrivals(
                derived.papers_roots,
                And(Max(1, 1 / H) < a, a < 1 / A, 1 / A < 1 / L, 1 / L < b),
                And(a < gamma, gamma < b, b < delta),
            ),
        ],
        given=ORDERED,
        reading=r"$\lambda^L > 0$, since otherwise the cubic is a quadratic and has no root $b$.",
        uses=["eq-4.17"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-7.2",
        "Theorem 7.2, equation (7.65)",
        r"$N^H$ dominates $N^L$ stochastically. Its law is a difference of two geometric terms, "
        "whose successive ratios fall to $1/a$.",
        [
            Statement(tail_h >= tail_l, proof=derived.dominance),
            *_with_arrivals(
                derived.high_phase_ratios,
                equal(
                    pmf_h, pi0_h * ((delta / a - 1) / a**n - (delta / b - 1) / b**n) / (H * (b - a))
                ),
                pmf_h(n + 2) / pmf_h(n + 1) < pmf_h(n + 1) / pmf_h,
                Tends(pmf_h(n + 1) / pmf_h, far, 1 / a),
            ),
        ],
        given=ORDERED,
        over={n: integers(0, 12)},
        reading=r"the two terms need $\lambda^L > 0$, or the root $b$ is infinite. The dominance "
        "does not.",
        uses=["lem-7.1", "eq-7.62"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-7.3",
        "Theorem 7.3, equation (7.66)",
        r"$N^H$ dominates the M/M/1 queue of load $\rho^A$, but that queue does not dominate "
        r"$N^L$.",
        [
            Statement(tail_h >= A**n, proof=derived.dominance),
            *_with_arrivals(
                derived.low_phase_tail,
                equal(pi0_l / L, (a - 1) * (b - 1) / (gamma - 1)),
                equal(tail_l, c / a**n + (1 - c) / b**n),
            ),
            *_with_arrivals(
                derived.low_phase_is_not_dominated,
                tail_l > A**n,
                given=[n >= floor(log(c) / log(a * A)) + 1],
            ),
            Statement(
                tail_l > A**n,
                given=[Eq(lam_l, 0), n >= 1, n >= on_off.THRESHOLD],
                proof=on_off.off_phase_is_not_dominated,
            ),
        ],
        reading=r"the formulas in $b$ need $\lambda^L > 0$, or $b$ is infinite. The two "
        "comparisons do not.",
        given=ORDERED,
        over=ANY_N,
        uses=["lem-7.1", "thm-7.2"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "conj-7.4",
        "Conjecture 7.4",
        r"$N^H$ increases stochastically as switching slows. The paper leaves this open.",
        [rises(tail_h, slower, strictly=False)],
        given=ORDERED,
        over=ANY_N,
        proof=derived.conjecture,
        record="holds/proved",
    ),
    Claim(
        "sec-8-nl",
        "Section 8",
        r"$N^L$ is not stochastically monotone in the speed of switching.",
        [
            Statement(
                And(
                    substitute(tail_l(1), TENTH) < tail_l(1),
                    substitute(tail_l(6), TENTH) > tail_l(6),
                ),
                exists=True,
                also=[point("1/5", "3/5", 1, 1, 1, 1)],
            )
        ],
        given=ORDERED,
        proof=derived.low_phase_at_two_speeds,
        record="holds/proved",
    ),
]
