"""The proof of Theorem 1, from the first passage to the first term of (15)."""

from sympy import Abs, Eq, exp, pi, sqrt

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.service_variability.claims.common import (
    DRAWS,
    NOISY,
    SMALL,
    once,
    phi_minus,
    phi_plus,
    printed_a,
    printed_z,
)
from queueproof.papers.service_variability.terms import (
    complex_decay,
    density_transform,
    printed_radius,
    renewal_stay,
    renewal_switch,
)
from symbolic.service_variability import passage, sojourns, theorem, transforms
from symbolic.service_variability.notation import (
    ENTRY,
    ROW,
    STRIP,
    R,
    a,
    crossed_density,
    delta,
    gaussian_transform,
    killed_density,
    killed_probability,
    killed_transform,
    m,
    negative_transform,
    normal_density,
    passage_density,
    passage_probability,
    passage_transform,
    positive_transform,
    rate,
    s,
    sd,
    stay,
    v,
    w,
    x,
    z,
)
from symbolic.service_variability.sojourns import imaginary, real_root

_IMAGINARY = {imaginary: between(-9, 9)}
_RENEWAL = equal(density_transform, delta * renewal_stay + renewal_switch)
_THREE_STATES = {
    "generator": "-3,1,2;1/2,-1/2,0;1,3,-4",
    "mu": "1,2,3/2",
    "sigma": "2,1,1/2",
    "s": "2/3",
}

CLAIMS = [
    Claim(
        "eq-11",
        "Equation (11)",
        "The work at which $X$ first reaches $a$ has the inverse Gaussian density.",
        [
            equal(
                passage_density,
                a / (sqrt(2 * pi * w**3) * sd) * exp(-((a - m * w) ** 2) / (2 * w * sd**2)),
            )
        ],
        given=[sd > 0],
        over=DRAWS,
        proof=passage.first_passage,
        record="holds/proved",
    ),
    Claim(
        "eq-12",
        "Equation (12)",
        "By the work $w$, the motion has either reached $a$ or stayed below it.",
        [once(equal(passage_probability + killed_probability(a, a, w), 1))],
        given=[sd > 0],
        over=DRAWS,
        proof=passage.first_passage,
        record="holds/proved",
    ),
    Claim(
        "eq-13",
        "Equation (13)",
        "The density of the paths that stay below $a$ is the normal density, less that of the "
        "paths that reach $a$ and go on from there.",
        [once(equal(killed_density, normal_density(x, w) - crossed_density))],
        given=[sd > 0, x < a],
        over=DRAWS,
        proof=passage.below_the_level,
        uses=["eq-11"],
        record="holds/proved",
    ),
    Claim(
        "eq-14",
        "Equations (14) and (15)",
        "With the end state $J(w)$, conditioning on the first change of state gives a renewal "
        "equation for $g_{ij}$ at every real $x$.",
        [
            Statement(
                _RENEWAL,
                given=[ROW.q < 0],
                at=[
                    SMALL | {"i": 1, "j": 1, "x": "-1/2"},
                    SMALL | {"i": 2, "j": 1, "x": "3/2"},
                    _THREE_STATES | {"i": 3, "j": 3, "x": "4/5"},
                    _THREE_STATES | {"i": 2, "j": 3, "x": "-1/7"},
                ],
                most_digits=15,
            ),
            once(
                equal(
                    density_transform,
                    delta * gaussian_transform.at(drift=ROW.mu, deviation=ROW.sigma),
                ),
                given=[Eq(ROW.q, 0), *NOISY, *ENTRY],
            ),
        ],
        over=DRAWS,
        reading="The paper takes the first sojourn to be exponential and divides by $q_{ii}$, so "
        "the equation is read for $q_{ii} < 0$. For an absorbing state its first term is 0 as "
        "printed, and must be the normal density, as the second statement has it. That is its "
        r"limit as $q_{ii} \to 0$, and Theorem 1 is unharmed.",
        gap="The equation restates the model, and is checked in its transformed form (15).",
        record="holds/numeric",
    ),
    Claim(
        "sec-4-laplace",
        "The proof of Theorem 1, before equation (15)",
        "The passage density, the normal density and the density below a level have these "
        "transforms in the work.",
        [
            once(equal(passage_transform, exp(-z * a)), proof=transforms.passage),
            once(
                equal(gaussian_transform, exp((x * m - Abs(x) * R) / sd**2) / R),
                proof=transforms.gaussian,
                also=[{"x": 0}],
            ),
            once(
                equal(
                    killed_transform,
                    gaussian_transform - gaussian_transform(x - a, s) * passage_transform,
                ),
                given=[x < a],
                proof=transforms.killed,
            ),
        ],
        given=[sd > 0],
        over=DRAWS,
        uses=["eq-11", "eq-13"],
        record="holds/proved",
    ),
    Claim(
        "eq-16",
        "Equation (16), and the integrals behind (10)",
        r"$\phi^{-*}$ and $\phi^{+*}$ are the transforms of $\phi^*$ over the two half lines. If "
        r"$\mathrm{Re}\, s > 0$ then $\mathrm{Re}\, R > \mu$, and (7) and (8) are valid for "
        r"$|v| < \min_i (\mathrm{Re}\, R_i - \mu_i)/\sigma_i^2$.",
        [
            *(
                once(
                    equal(term, printed(v, m, sd)),
                    given=[sd > 0, *sojourns.CONVERGENT],
                    proof=sojourns.half_lines,
                )
                for term, printed in (
                    (negative_transform, phi_minus),
                    (positive_transform, phi_plus),
                )
            ),
            once(real_root > m, given=[sd > 0], proof=sojourns.complex_rate),
            once(equal(z, (R - m) / sd**2), given=[sd > 0], proof=transforms.spatial_rates),
            once(theorem.ONE_LINE, given=[*ENTRY, *STRIP], proof=theorem.all_rows),
            once(complex_decay >= printed_radius, given=NOISY),
        ],
        over=DRAWS | _IMAGINARY,
        reading=r"For real $s$ the radius is $\min_i z_i$. The paper calls it "
        r"$\varepsilon(\mathrm{Re}\, s)$, yet its formula grows with $|\mathrm{Im}\, s|$. The "
        "larger radius is still right for (7) as written, with the integral over $w$ taken first.",
        gap="Everything is proved for real $s$. For complex $s$ the radius is checked numerically, "
        "against the rates at which $g^*$ decays in $x$.",
        uses=["sec-4-laplace"],
        record="holds/numeric",
    ),
    Claim(
        "eq-20",
        "Equations (17) to (20)",
        "The double transform of the first term of (15) is (18) less (19), which is the $a_i$ of "
        "Theorem 1. Here $q$ stands for $-q_{ii}$.",
        [
            equal(
                stay,
                phi_minus(v, m, sd)
                + phi_plus(v + rate, m, sd)
                - rate / (printed_z(m, sd) + rate + v) * phi_minus(v, m, sd),
            ),
            equal(stay, printed_a(m, sd, -rate)),
        ],
        given=[sd > 0, *sojourns.CONVERGENT],
        over=DRAWS,
        proof=sojourns.noisy_sojourn,
        uses=["eq-14", "eq-16"],
        record="holds/proved",
    ),
]
