"""Section 5: closed-form approximations, and the fluid limit."""

from __future__ import annotations

from sympy import Ne, Rational, exp, sqrt

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.fluctuating_load.claims.common import ANY_Z, figure, in_both, in_regime
from symbolic.fluctuating_load import approximations as derived
from symbolic.fluctuating_load import fluid
from symbolic.fluctuating_load.approximations import (
    DROPPED,
    h,
    r_high,
    r_low,
    r_med,
    t_h,
    t_l,
    to_critical,
    x,
)
from symbolic.fluctuating_load.fluid import EY, above, eta, s, y
from symbolic.fluctuating_load.notation import (
    EN,
    HIGH,
    LOW,
    ORDERED,
    OVERLOAD,
    REGIMES,
    A,
    D,
    F,
    H,
    K,
    L,
    Pi,
    alpha_h,
    alpha_l,
    c1,
    c2,
    faster,
    p_h,
    p_l,
    r,
    r_star,
    s_h,
    s_l,
    slower,
    u,
    v,
    z,
)
from symbolic.fluctuating_load.transforms import INSIDE
from symbolic.paths import Tends

_b = D * (v + A) + c1
_a = v * (D**2 * A - D * c2)

CLAIMS = [
    Claim(
        "claim-5.2",
        "Claim 5.2, equation (5.44)",
        r"The closed form $r^{\ast}$ approximates $r$ well at every speed of switching.",
        [
            *in_both(derived.error_of_star, r_star / r >= Rational(4, 5), r_star / r <= 1),
        ],
        given=ORDERED,
        reading="the paper gives no bound. The relative error is at most 20%, which is the best "
        "bound there is (`beyond-sharp-bound`).",
        uses=["eq-5.45"],
        record="holds/proved",
    ),
    Claim(
        "eq-5.45",
        "Equations (5.45) and (5.46)",
        r"Dropping the term in $r^3$ leaves a quadratic, and $r^{\ast}$ is its root with the minus "
        r"sign.",
        [
            *in_both(
                derived.star,
                equal(h(x) - DROPPED * x**3, x**2 * _a - x * c1 * _b + c1**2),
                over={x: between(0, 1)},
            ),
            *in_both(
                derived.star,
                equal(r_star, c1 * (_b - sqrt(_b**2 - 4 * _a)) / (2 * _a)),
                given=[Ne(D * A, c2)],
            ),
        ],
        given=ORDERED,
        uses=["eq-a.67"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "claim-5.3",
        "Claim 5.3, equation (5.47)",
        r"For $\Delta$ far above $t_h$, a simpler form approximates $r^{\ast}$.",
        in_both(derived.simpler_forms, Tends(r_high / r_star, faster, 1, 2)),
        given=ORDERED,
        reading=r"the relative error is of order $1/\Delta^2$. `beyond-thresholds` measures it "
        r"from $t_h$ on.",
        uses=["claim-5.2"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "claim-5.4",
        "Claim 5.4, equation (5.48)",
        r"For $\Delta$ far below $t_l$, a simpler form approximates $r^{\ast}$.",
        in_both(
            derived.simpler_forms, Tends(r_low / r_star, slower, 1, 2), places=["1e-50", "1e-60"]
        ),
        given=ORDERED,
        reading=r"the relative error is of order $\Delta^2$. `beyond-thresholds` measures it up to "
        r"$t_l$.",
        uses=["claim-5.2"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "sec-5.1-bounds",
        "Section 5.1, bounds on the thresholds",
        "Simple bounds on the two thresholds and on their ratio.",
        in_both(
            derived.thresholds,
            (v - u) * (v + L) <= K / (v - A),
            K / (v - A) <= (v - L) * (1 + H),
            t_h <= 2 * v * (1 + H) / (v - A),
            t_l >= (1 - H) ** 2 / (2 * (1 + H)),
            t_h / t_l <= 4 * (1 + H) ** 2 / (1 - H) ** 2,
        ),
        given=ORDERED,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "eq-5.49",
        "Equation (5.49)",
        r"For $\rho^H$ near 1 and $\Delta$ between the thresholds, a third form approximates "
        r"$r^{\ast}$.",
        [
            part
            for regime in REGIMES
            for part in in_regime(
                regime, derived.middle_form, Tends(r_med / r_star, to_critical(regime), 1, 2)
            )
        ],
        given=ORDERED,
        reading=r"if $\rho^H - 1$ and $\Delta$ shrink together, so that $t_l/\Delta$ and "
        r"$\Delta/t_h$ both tend to 0, the relative error shrinks as fast.",
        uses=["claim-5.2"],
        record="holds/proved",
    ),
    Claim(
        "fig-5.4",
        "Figure 5.4",
        r"Plots of the mean from $r$, from $r^{\ast}$ and from its three simpler forms.",
        unchecked="The loads of the six panels are lost from the available text. A notebook "
        "redraws the figure at loads of ours.",
        reconstructed=True,
        record="unchecked/none",
    ),
    Claim(
        "thm-5.5",
        "Theorem 5.5, equation (5.50)",
        "With the environment slowed, the scaled queue converges almost surely to a reflected "
        "fluid.",
        unchecked="The paper cites this functional limit theorem. Its stationary form is "
        "`thm-5.6`.",
        record="unchecked/none",
    ),
    Claim(
        "thm-5.6",
        "Theorem 5.6, equation (5.51)",
        r"With overload and switching rates $\varepsilon \alpha$, $\varepsilon N$ converges in law "
        "to the stationary fluid level.",
        [Tends(Pi, fluid.scaled, 1 - p_h * (1 - s_h / s_l) * s / (s + eta))],
        given=[*OVERLOAD, *INSIDE, Ne(F(z), 0)],
        over=ANY_Z | {s: between(0, 3)},
        proof=fluid.fluid_limit,
        reading="the Laplace transforms converge at every $s > 0$.",
        uses=["thm-5.5"],
        record="holds/proved",
    ),
    Claim(
        "thm-5.7",
        "Theorem 5.7, equations (5.52) to (5.56)",
        r"The fluid level is exponential with rate $\eta$, apart from an atom at 0 in the low "
        r"phase.",
        [
            equal(above[HIGH], exp(-eta * y)),
            equal(above[LOW], -(alpha_l / s_l) / (alpha_h / s_h) * exp(-eta * y)),
            equal(p_l * above[LOW] + p_h * above[HIGH], p_h * (1 - s_h / s_l) * exp(-eta * y)),
        ],
        given=OVERLOAD,
        over={y: between(0, 4)},
        proof=fluid.fluid_law,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "cor-5.8",
        "Corollary 5.8, equation (5.57)",
        "The mean fluid level.",
        [equal(EY, p_h * (1 - s_h / s_l) / eta)],
        given=OVERLOAD,
        proof=fluid.fluid_mean,
        uses=["thm-5.7"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "fig-5.5",
        "Figure 5.5",
        "The fluid mean follows the true mean at slow switching, and leaves it at fast.",
        [
            Statement(that, given=figure(lam_h=high, lam_l=low, mu_l=1, mu_h=1), points=1)
            for high, low in (("11/10", "1/10"), ("101/100", "1/5"))
            for that in (Tends(EY / EN, slower, 1), Tends(EY / EN, faster, 0))
        ],
        given=OVERLOAD,
        proof=fluid.fluid_and_mean,
        reading="their ratio tends to 1 and to 0.",
        uses=["cor-5.8"],
        reconstructed=True,
        record="holds/proved",
    ),
]
