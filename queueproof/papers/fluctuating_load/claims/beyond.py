"""Results of ours that go past the paper."""

from __future__ import annotations

from sympy import Abs, Eq, Rational, sqrt

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.papers.fluctuating_load.claims.common import in_both, point
from symbolic.fluctuating_load import approximations, fluid, idle, limits
from symbolic.fluctuating_load.approximations import r_high, r_low, t_h, t_l, to_the_corner
from symbolic.fluctuating_load.idle import w
from symbolic.fluctuating_load.limits import FAST_SERIES, SLOW_SERIES, much_slower
from symbolic.fluctuating_load.notation import (
    EN,
    ORDERED,
    SINGLE,
    STABLE,
    A,
    D,
    EN_h,
    EN_l,
    H,
    L,
    N_fast,
    faster,
    lam_h,
    mu_h,
    r,
    r_star,
    slower,
    tail_h,
)
from symbolic.fluctuating_load.scaling import HALVED
from symbolic.paths import Tends
from symbolic.terms import substitute

_OURS = "Past the paper"
_CLOSE = Rational(1, 25)

CLAIMS = [
    Claim(
        "beyond-sharp-bound",
        f"{_OURS}: the error of Claim 5.2",
        r"$4/5 \le r^{\ast}/r < 1$ for all parameters, and neither constant can be improved.",
        [
            *in_both(approximations.error_of_star, r_star / r >= Rational(4, 5), r_star / r < 1),
            *(
                Statement(that, given=[H < 1], proof=approximations.sharpness, points=1)
                for that in (
                    Tends(r_star / r, to_the_corner, Rational(4, 5)),
                    Tends(r_star / r, slower, 1),
                )
            ),
        ],
        given=ORDERED,
        uses=["claim-5.2"],
        record="holds/proved",
    ),
    Claim(
        "beyond-one-formula",
        f"{_OURS}: one formula for every regime",
        r"Both cases of Theorem 4.8 are one formula, which also covers $\rho^H = 1$ and "
        r"$\rho^L \ge \rho^H$.",
        [
            equal(EN_h, N_fast + (1 - L) * (H - A) * w),
            equal(EN_l, N_fast - (1 - H) * (A - L) * w),
        ],
        given=SINGLE,
        proof=idle.means,
        record="holds/proved",
    ),
    Claim(
        "beyond-load-one",
        f"{_OURS}: load exactly 1",
        r"In the case $\rho^H = 1$ that the paper sets aside, the low phase's mean does not depend "
        r"on the speed of switching, and the high phase's grows like $\Delta^{-1/2}$.",
        [equal(EN_l, N_fast), Tends(EN_h * sqrt(D * (1 - A) / (1 - L)), much_slower, 1)],
        given=[*ORDERED, Eq(lam_h, mu_h)],
        proof=limits.slow_critical,
        uses=["beyond-one-formula"],
        record="holds/proved",
    ),
    Claim(
        "beyond-series",
        f"{_OURS}: series for fast and slow switching",
        "The next terms after the limits of section 2. With overload the leading term is exactly "
        "the fluid mean.",
        [
            Statement(
                Tends(EN, faster, FAST_SERIES, 3),
                proof=limits.fast_switching,
                places=["1e-30", "1e-40"],
            ),
            Statement(
                Tends(EN, slower, SLOW_SERIES, 2),
                given=[L < H, H < 1],
                proof=limits.slow_switching,
                places=["1e-50", "1e-60"],
            ),
            Statement(
                Tends(fluid.EY / EN, slower, 1),
                given=[L < H, H > 1],
                proof=fluid.fluid_and_mean,
                places=["1e-50", "1e-60"],
            ),
        ],
        given=SINGLE,
        uses=["beyond-one-formula"],
        record="holds/proved",
    ),
    Claim(
        "beyond-thresholds",
        f"{_OURS}: the thresholds of Claims 5.3 and 5.4",
        r"The simpler forms are within 4% of $r^{\ast}$ as soon as $\Delta$ passes their "
        r"thresholds.",
        [
            Statement(Abs(r_high / r_star - 1) <= _CLOSE, given=[D >= t_h], points=5),
            Statement(Abs(r_low / r_star - 1) <= _CLOSE, given=[D <= t_l], points=5),
        ],
        given=[*ORDERED, (H < 1) | (H > 1)],
        uses=["claim-5.3", "claim-5.4"],
        record="holds/numeric",
    ),
    Claim(
        "beyond-batch-order",
        f"{_OURS}: Conjecture 7.4 with batches",
        "The conjecture does not extend to batches: slower switching can make a tail of the high "
        "phase lighter.",
        [
            Statement(
                substitute(tail_h(5), HALVED) < tail_h(5),
                exists=True,
                also=[point("1/4", "3/5", 1, 1, 1, 1, "0,1")],
            )
        ],
        given=STABLE,
        uses=["conj-7.4"],
        record="holds/numeric",
    ),
]
