"""The end of section 4: moments from the double transform."""

from sympy import S

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.service_variability.claims.common import DRAWS, NOISY, SMALL, a_of, once
from queueproof.papers.service_variability.terms import fixed_moment, inverted, mixed_density
from symbolic.service_variability import theorem
from symbolic.service_variability.notation import (
    COLUMN,
    ENTRY,
    ROW,
    cycle_imaginary_part,
    exponential_moment,
    gaussian_transform,
    i,
    inverse,
    inverse_squared,
    j,
    k,
    least_real_part,
    least_z,
    moment_transform,
    row_derivative,
    s,
    slope,
    v,
)
from symbolic.terms import Defined, unfold

_a = unfold(a_of(COLUMN))
_a_at_0 = Defined("a_j0", "a_j(0)", _a.xreplace({v: S.Zero}))
_a_slope = Defined("a_j1", "a'_j(0)", _a.diff(v).xreplace({v: S.Zero}))
_N = inverse(i, j, 0, s)
_CYCLE = {"generator": "-2,2,0;0,-1,1;3,0,-3", "mu": "1,2,3/2", "sigma": "2,1,1/2"}

CLAIMS = [
    Claim(
        "eq-23",
        "Equation (23)",
        r"$E[X(w)^k]$ is $(-1)^k$ times the inverse transform of the $k$-th derivative of "
        r"$g^{\star *}_{ij}$ at $v = 0$.",
        [
            once(
                equal(moment_transform(i, 1, s), -slope),
                given=ENTRY,
                proof=theorem.mean_and_slope,
                also=[SMALL | {"i": 1, "j": 1}],
            )
        ],
        over=DRAWS,
        reading="For $k = 1$ both sides are transformed in $w$, which loses nothing.",
        fault=Fault(
            "misprint",
            "One entry gives only the part of the moment from jobs that end in state $j$.",
            "Sum over $j$, as (24) does.",
            [
                once(
                    equal(moment_transform, (-1) ** k * row_derivative),
                    given=ROW.exists,
                    proof=theorem.moments,
                ),
                Statement(
                    equal(fixed_moment, inverted),
                    at=[SMALL | {"i": 1, "k": 1, "w": 1}, _CYCLE | {"i": 2, "k": 3, "w": "7/3"}],
                ),
            ],
            "Table 1 was computed with the sum.",
        ),
        uses=["thm-1"],
        record="fails/proved",
    ),
    Claim(
        "sec-4-eigen",
        "Section 4, after equation (23)",
        "For $s > 0$ every eigenvalue of $Z - Q$ is a positive number.",
        [
            once(
                equal(cycle_imaginary_part, 0),
                proof=theorem.cycle,
                also=[{"drift": 1, "deviation": 2, "rate": 1, "s": 1}],
            )
        ],
        over=DRAWS,
        reading="It is tried on three like states that follow each other in a cycle at rate $q$.",
        fault=Fault(
            "substantive",
            "A chain that is not reversible can give complex eigenvalues.",
            r"Their real parts are at least $\min_i z_i$, which is positive, by Gershgorin's "
            r"discs.",
            [once(least_real_part >= least_z), once(least_real_part > 0)],
            "It is harmless, since all that is needed is that $Z - Q$ has an inverse.",
        ),
        record="fails/proved",
    ),
    Claim(
        "sec-4-derivative",
        "Section 4, the display after (23)",
        r"With $N = (Z - Q)^{-1}$, the derivative of $G^{\star *}$ in $v$ at 0 is "
        r"$-N^2 (Z - Q^D) A + N A + N (Z - Q^D) \partial_v A$.",
        [
            once(
                equal(
                    slope,
                    -inverse_squared * (COLUMN.z - COLUMN.q) * _a_at_0
                    + _N * _a_at_0
                    + _N * (COLUMN.z - COLUMN.q) * _a_slope,
                )
            )
        ],
        given=[*ENTRY, *NOISY],
        over=DRAWS,
        proof=theorem.first_derivative,
        uses=["thm-1"],
        record="holds/proved",
    ),
    Claim(
        "eq-24",
        "Equations (5) and (24)",
        "For exponential work of rate $s$ no inversion is needed: the density is $s g^*_{ij}(x, "
        "s)$, and the moments are derivatives of the row sums of (8).",
        [
            once(
                equal(exponential_moment, (-1) ** k * s * row_derivative),
                given=ROW.exists,
                proof=theorem.moments,
            ),
            once(equal(mixed_density, s * gaussian_transform)),
        ],
        over=DRAWS,
        gap="The moments are proved. The density is the definition of the transform, and is "
        "checked by quadrature for one state.",
        uses=["thm-1"],
        record="holds/numeric",
    ),
]
