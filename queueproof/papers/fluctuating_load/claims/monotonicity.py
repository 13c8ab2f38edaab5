"""Section 4: the cubic, the idle probabilities, the means and their monotonicity."""

from __future__ import annotations

from typing import Any

from sympy import And, Derivative, Eq, Expr, Ne, sqrt

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.fluctuating_load.claims.common import ANY_Z, in_both, in_regime, point
from symbolic.fluctuating_load import approximations, idle
from symbolic.fluctuating_load import monotonicity as derived
from symbolic.fluctuating_load.approximations import f, g, m
from symbolic.fluctuating_load.monotonicity import W, determinant, omega, root_of_g, x
from symbolic.fluctuating_load.notation import (
    EN,
    ORDERED,
    OVER,
    OVERLOAD,
    SINGLE,
    UNDER,
    UNDERLOAD,
    A,
    D,
    EN_h,
    EN_l,
    F,
    H,
    L,
    N_fast,
    N_slow,
    Pi_h,
    Pi_l,
    c1,
    chi,
    ell,
    ell1,
    faster,
    mu_h,
    mu_l,
    pi0,
    pi0_h,
    pi0_l,
    r,
    s_h,
    s_l,
    slower,
    theta,
    z,
)
from symbolic.fluctuating_load.transforms import INSIDE
from symbolic.paths import Slope, Tends, falls, rises

_BY_SERVICE_RATE = [
    Statement(falls(pi0, slower), given=[mu_l > mu_h]),
    Statement(rises(pi0, slower), given=[mu_l < mu_h]),
    Statement(equal(pi0, 1 - A), given=[Eq(mu_l, mu_h)]),
]


def _idle_claim(name: str, source: str, says: str, statements: list[Any], **more: Any) -> Claim:
    given = OVERLOAD if name.startswith("thm-4.4") else UNDERLOAD
    more = {"record": "holds/proved", "reconstructed": given is OVERLOAD, **more}
    return Claim(
        name,
        source,
        says,
        statements,
        given=given,
        proof=derived.idle_slopes,
        uses=["def-4.3", "eq-4.20"],
        **more,
    )


def _means(weight: Expr) -> list[Eq]:
    return [
        equal(EN_h, N_fast + (H / (1 - H) - N_fast) * weight),
        equal(EN_l, N_fast + (L / (1 - L) - N_fast) * weight),
        equal(EN, N_fast + (N_slow - N_fast) * weight),
    ]


def _curve(value: int) -> Expr:
    return N_fast + (N_slow - N_fast) * ((1 - ell) / D + ell1 * value) * (1 - L) * (1 - H) / A


CLAIMS = [
    Claim(
        "eq-4.17",
        "Definition 4.1, equations (4.16) to (4.18)",
        r"The generating functions depend only on the three loads and $\Delta$.",
        [
            equal(Pi_l, (z * D * (1 - A) - (1 - z) * (1 - H * z) * pi0_l) / F(z)),
            equal(Pi_h, (z * D * (1 - A) - (1 - z) * (1 - L * z) * pi0_h) / F(z)),
        ],
        given=[*SINGLE, *INSIDE, Ne(F(z), 0)],
        over=ANY_Z,
        proof=idle.single_transforms,
        uses=["cor-3.6"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "def-4.2",
        "Definition 4.2, equation (4.19)",
        "The denominator $F(z)$ is a quadratic.",
        [Statement(equal(Derivative(F(z), z, 3), 0), also=[point("1/5", "3/5", 1, 1, 1, 1, z=0)])],
        given=ORDERED,
        over=ANY_Z,
        proof=derived.degree,
        fault=Fault(
            "misprint",
            "A slip of wording.",
            r"It is a cubic, with leading coefficient $\rho^L \rho^H$.",
            [equal(Derivative(F(z), z, 3), 6 * L * H)],
            "The paper treats it as a cubic everywhere else.",
        ),
        record="fails/proved",
    ),
    Claim(
        "def-4.3",
        "Definition 4.3, footnotes 2 and 3",
        r"The cubic has one root $\chi$ in $(0, 1)$; it and $\theta$ are monotone in $\Delta$; and "
        "the cubic is the characteristic polynomial of the spectral expansion.",
        [
            F(0) < 0,
            F(1) > 0,
            F(1 / A) < 0,
            rises(chi, slower),
            rises(theta, slower),
            Statement(
                equal(determinant, -mu_l * mu_h * (x - 1) * x**3 * F(1 / x)),
                given=[x > 0],
                over={x: between(0, 3)},
                proof=derived.spectral_determinant,
            ),
        ],
        given=ORDERED,
        proof=derived.the_root,
        reading=r"the constant of footnote 2, which the paper leaves open, is $-\mu^L \mu^H$.",
        reconstructed=True,
        record="holds/proved",
    ),
    _idle_claim(
        "thm-4.4.a",
        "Theorem 4.4, the high phase",
        r"With overload, $\pi_0^H$ falls as switching slows.",
        [falls(pi0_h, slower)],
    ),
    _idle_claim(
        "thm-4.4.b",
        "Theorem 4.4, the low phase",
        r"With overload, $\pi_0^L$ falls as switching slows.",
        [Statement(falls(pi0_l, slower, strictly=False), also=[point(0, "3/2", 1, 1, 1, 1)])],
        fault=Fault(
            "substantive",
            r"In the paper's own formula, $\pi_0^L$ is an increasing linear function of $\theta$, "
            r"which rises as switching slows. Equation (3.12) says the same: if $\pi_0^H$ falls, "
            r"$\pi_0^L$ must rise. At the point above the cubic is a quadratic, and halving the "
            r"switching rates takes $\pi_0^L$ from $(7 - \sqrt{33})/4$ to $(5 - \sqrt{13})/4$.",
            r"$\pi_0^L$ rises as switching slows, as it does without overload.",
            [rises(pi0_l, slower)],
            "The theorems on the means do not use this direction.",
        ),
        record="fails/proved",
    ),
    _idle_claim(
        "thm-4.4.c",
        "Theorem 4.4, both phases together",
        r"With overload, $\pi_0$ falls as switching slows.",
        [Statement(falls(pi0, slower, strictly=False), also=[point(0, "5/2", 1, 2, 1, 1)])],
        fault=Fault(
            "substantive",
            r"The proof takes the slow limit of $\pi_0$ to be the smaller one. That depends on "
            "the service rates, just as it does without overload.",
            r"$\pi_0$ falls as switching slows if $\mu^L > \mu^H$, rises if $\mu^L < \mu^H$, and "
            r"is $1 - \rho^A$ throughout if they are equal.",
            _BY_SERVICE_RATE,
            "No later result uses it.",
        ),
        record="fails/proved",
    ),
    _idle_claim(
        "thm-4.5.a",
        "Theorem 4.5 (i)",
        r"Without overload, $\pi_0^H$ falls as switching slows.",
        [falls(pi0_h, slower)],
    ),
    _idle_claim(
        "thm-4.5.b",
        "Theorem 4.5 (ii)",
        r"Without overload, $\pi_0^L$ rises as switching slows.",
        [rises(pi0_l, slower)],
    ),
    _idle_claim(
        "thm-4.5.c",
        "Theorem 4.5 (iii)",
        r"Without overload, $\pi_0$ falls as switching slows if and only if $\mu^L > \mu^H$.",
        _BY_SERVICE_RATE,
        reconstructed=True,
    ),
    Claim(
        "eq-4.20",
        "Equations (4.20) to (4.23)",
        r"The idle probabilities are linear in $\theta$, and so are mixtures of their two limits.",
        [
            equal(pi0_h, chi * D * (1 - A) / ((1 - chi) * (1 - L * chi))),
            equal(pi0_l, chi * D * (1 - A) / ((1 - chi) * (1 - H * chi))),
            equal(pi0_h, ((1 - A) * H - theta * (H - A)) / A),
            equal(pi0_l, ((1 - A) * L - theta * (L - A)) / A),
            *in_regime(
                UNDER,
                derived.idle_between_limits,
                equal(pi0_h, (1 - A) * omega + (1 - H) * (1 - omega)),
                equal(pi0_l, (1 - A) * omega + (1 - L) * (1 - omega)),
            ),
            *in_regime(
                OVER,
                derived.idle_between_limits,
                equal(pi0_h, (1 - A) * omega),
                equal(pi0_l, (1 - A) * omega + (1 - A) * (H - L) / (H - A) * (1 - omega)),
            ),
        ],
        given=ORDERED,
        proof=derived.idle_slopes,
        uses=["eq-3.12", "eq-4.17", "def-4.3"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "eq-4.26",
        "Definitions 4.6 and 4.7, equations (4.24) to (4.30)",
        r"The limits of $\theta$, which make $r$ run from 1 at slow switching to 0 at fast.",
        in_both(
            derived.ratio_limits,
            Tends(theta, slower, ell),
            Tends((ell - theta) / D, slower, ell1),
            Tends(r, slower, 1),
            Tends(theta, faster, 1 - A),
            Tends(r, faster, 0),
            points=1,
        ),
        given=ORDERED,
        uses=["eq-4.31"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "eq-4.31",
        "Equation (4.31)",
        r"$\theta$ is the root in $(1 - \rho^A, 1)$ of a second cubic.",
        [equal(theta, root_of_g)],
        given=ORDERED,
        proof=derived.cubic_for_theta,
        uses=["def-4.3"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-4.8.a",
        "Theorem 4.8 (a), equations (4.32), (4.33) and (4.38) to (4.40)",
        "Without overload, each mean is a mixture of its two limits, and the weight $r$ is the "
        "same.",
        in_regime(UNDER, derived.means_by_ratio, *_means(r)),
        given=ORDERED,
        uses=["eq-4.20", "eq-4.36"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-4.8.b",
        "Theorem 4.8 (b), equations (4.34), (4.35) and (4.42)",
        r"With overload the same formulas hold, with a weight that has a term in $1/\Delta$.",
        in_regime(OVER, derived.means_by_ratio, *_means(W)),
        given=ORDERED,
        uses=["eq-4.20", "eq-4.36"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "eq-4.36",
        "Equations (4.36) and (4.37)",
        "The means in terms of the idle probabilities.",
        [
            equal(EN_h, N_fast - (1 - L) * (1 - H - pi0_h) / (D * (1 - A))),
            equal(EN_l, N_fast - (1 - H) * (1 - L - pi0_l) / (D * (1 - A))),
        ],
        given=SINGLE,
        proof=idle.means,
        uses=["eq-4.17"],
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-4.9",
        "Theorem 4.9",
        r"Without overload, as switching slows, $\mathrm{E}[N^L]$ falls and $\mathrm{E}[N^H]$ "
        r"rises; $\mathrm{E}[N]$ falls if $s^L < s^H$, and otherwise rises.",
        [
            falls(EN_l, slower),
            rises(EN_h, slower),
            Statement(falls(EN, slower), given=[s_l < s_h]),
            Statement(rises(EN, slower, strictly=False), given=[s_l >= s_h]),
        ],
        given=UNDERLOAD,
        proof=derived.monotone_means,
        reading="the last rise is weak, since equal slacks give a constant mean.",
        uses=["thm-4.8.a", "eq-a.67", "thm-2.2"],
        record="holds/proved",
    ),
    Claim(
        "thm-4.10",
        "Theorem 4.10, and section 6.2 for overload",
        r"With overload all three means rise as switching slows, and $\mathrm{E}[N]$ lies between "
        "two curves that are a constant apart.",
        [
            *(rises(mean, slower) for mean in (EN, EN_l, EN_h)),
            EN > _curve(0),
            EN < _curve(1),
            equal(Slope(_curve(1) - _curve(0), slower), 0),
        ],
        given=OVERLOAD,
        proof=derived.monotone_overload,
        uses=["thm-4.8.b", "eq-a.67"],
        record="holds/proved",
    ),
    Claim(
        "eq-a.67",
        "Equations (4.41), (4.43), (A.67) and (A.68), Definition 5.1",
        r"$r$ solves a cubic that is quadratic in $\Delta$, and falls from 1 to 0 as $\Delta$ "
        r"grows.",
        in_both(
            approximations.cubic_for_r,
            equal(D * r * f(r), D**2 * r**2 * m(r) + c1**2 * (1 - r)),
            equal(2 * c1**2 * (1 - r) / (r * (f(r) + sqrt(f(r) ** 2 - g(r)))), D),
            rises(r, slower),
            And(r > 0, r < 1),
        )
        + in_both(approximations.cubic_for_r, Tends(r, slower, 1), Tends(r, faster, 0), points=1),
        given=ORDERED,
        uses=["eq-4.26", "eq-4.31"],
        reconstructed=True,
        record="holds/proved",
    ),
]
