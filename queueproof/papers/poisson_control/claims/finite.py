"""Section 3 up to equation (34): the matrix-geometric solution for a finite maximum speed."""

from __future__ import annotations

from functools import partial
from typing import Any

from sympy import Equivalent, Expr, KroneckerDelta, Min, Ne, Piecewise, Rational, Sum, floor
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.checking.draws import integers
from queueproof.papers.poisson_control.claims.common import DRAWS, costly, proved_by
from queueproof.papers.poisson_control.model import G, level, radius
from symbolic.poisson_control import boundary, conjecture, matrices
from symbolic.poisson_control.notation import (
    ANY,
    FINITE,
    INF,
    ONE,
    beta,
    i,
    j,
    k,
    lam,
    mu,
    n,
    nu,
    period_mean,
    rho,
    s,
    x,
    y,
)

R, Rn, N, U, pi = ANY.R, ANY.Rn, ANY.N, ANY.U, ANY.pi
_claim = partial(Claim, over=DRAWS | {level: integers(0, 8)}, given=FINITE, record="holds/proved")
_zero = partial(costly, given=[i <= s, j < s, Ne(i, j)])
_MIDDLE = [j >= 1, j < s]
#: Above 20 speeds the oracle's levels come from cuts, and so owe nothing to R.
_BY_CUTS = [{"s_max": 21, "n": 2, "j": 21}]


def _within_level(served: Expr) -> Expr:
    """The block A1 at a level, with `served` for the rate of service in its diagonal."""
    chosen = Min(level, s)
    return Piecewise(
        (0, Ne(i, j) & Ne(j, chosen)),
        (nu, Ne(i, j)),
        (-(lam + served + nu), Ne(j, chosen)),
        (-(lam + served), True),
    )


def _block(jump: int, entry: Expr, *given: Boolean, **more: Any) -> Statement:
    return Statement(
        equal(G(level, jump, i, j), entry), given=[i <= s, j <= s, *given], points=8, **more
    )


_UP = _block(1, Piecewise((0, Ne(i, j)), (lam, True)))
_DOWN = _block(-1, Piecewise((0, Ne(i, j)), (j * mu, True)), level >= 1)
_MATRIX_EQUATION = lam * KroneckerDelta(i, j) + Sum(R(i, k) * G(s, 0, k, j), (k, 0, s))
#: Two diagonal entries of R are equal if this is one of 1, ..., s.
_RESONANCE = nu / (mu - lam / s)
_FROM_BELOW = pi(s - 1, k) * R(k, s) * (R(s, s) ** n - R(k, k) ** n) / (R(s, s) - R(k, k))
_GEOMETRIC_TERMS = [
    Statement(
        equal(pi(s + n, j), pi(s - 1, j) * R(j, j) ** (n + 1)),
        given=[*FINITE, j < s],
        proof=matrices.geometric_tail,
    ),
    costly(
        equal(pi(s - 1 + n, s), pi(s - 1, s) * R(s, s) ** n + Sum(_FROM_BELOW, (k, 0, s - 1))),
        given=[*FINITE, Ne(floor(_RESONANCE), _RESONANCE) | (_RESONANCE > s)],
    ),
]
_resonant = partial(Statement, given=[rho < 1, equal(nu, mu - lam)], proof=boundary.resonant_levels)

CLAIMS = [
    _claim(
        "eq-29",
        "Equations (28) and (29), and Figure 4",
        r"The generator is block tridiagonal, with the blocks $A_0$, $A_2$ and, for every level "
        r"$\ell \ge 0$, $A_{1,\ell}$ as displayed.",
        [
            _block(
                0,
                _within_level(j * mu),
                also=[{"lam": 2, "mu": 3, "nu": 2, "s_max": 1, "level": 0, "i": 1, "j": 1}],
            ),
            _UP,
            _DOWN,
        ],
        record="fails/proved",
        fault=Fault(
            "misprint",
            r"An empty queue has no departures, yet the diagonal of $A_{1,0}$ counts their rate "
            r"$j\mu$. Those rows of $G$ then do not sum to 0.",
            r"Leave $j\mu$ out of the diagonal of $A_{1,0}$.",
            [_block(0, _within_level(Min(level, 1) * j * mu)), _UP, _DOWN],
            "None in the paper: (5) and (37) use the right rates. Anyone who solves for the low "
            "levels from the printed blocks gets a wrong law.",
        ),
    ),
    _claim(
        "sec-3-stability",
        "Section 3",
        r"With a finite maximum speed the queue is ergodic exactly when $\lambda < \bar{s}\mu$, "
        r"whatever $\nu$ is.",
        proved_by(
            matrices.stability,
            equal(matrices.drift, lam - s * mu),
            Equivalent(matrices.drift < 0, lam < s * mu),
            also=[{"lam": 5, "s_max": 2}, {"lam": "9/4", "s_max": 3}],
        ),
        given=FINITE[:1],
        reading="By Neuts's theorem, ergodic means that the mean drift at high levels is negative.",
    ),
    _claim(
        "rem-4",
        "Remark 4",
        "With no maximum speed the queue is ergodic for all positive rates.",
        [
            Statement(
                period_mean < j - Rational(1, 3),
                given=[j >= 1, j * mu >= 4 * (lam + nu)],
                over={j: integers(1, 400)},
                proof=conjecture.foster,
            )
        ],
        given=(),
        reading="What is checked is Foster's criterion for the irreducible chain of speeds at "
        "control instants: from all but finitely many speeds, the next is lower by 1/3 on average. "
        "The paper argues by a comparison with a finite maximum speed instead.",
    ),
    _claim(
        "eq-30",
        "Equation (30)",
        r"From level $\bar{s} - 1$ up the law is matrix-geometric, with the minimal solution $R$ "
        "of $A_0 + R A_1 + R^2 A_2 = 0$.",
        [
            costly(
                equal(pi(s - 1 + n, j), Sum(pi(s - 1, k) * Rn(k, j, n), (k, 0, s))),
                given=[j <= s],
                also=_BY_CUTS,
                most_digits=100,
            ),
            costly(equal(_MATRIX_EQUATION, -Rn(i, j, 2) * j * mu), given=[i <= j, j <= s, j >= 1]),
            costly(radius < 1),
        ],
        record="holds/numeric",
        gap="This is Neuts's theorem, which the paper cites and later derivations cite too.",
    ),
    _claim(
        "prop-5",
        "Proposition 5, equation (31)",
        r"$R$ is diagonal but for its last column, and its entries are explicit in the $\beta_j$.",
        [
            *proved_by(
                matrices.first_row,
                equal(R(0, 0), lam / (lam + nu)),
                equal(R(0, s), lam / (s * mu)),
                equal(R(s, s), lam / (s * mu)),
            ),
            *proved_by(
                matrices.middle_row,
                equal(R(j, j), lam * beta / (j * mu)),
                equal(R(j, s), lam * (1 - beta) / (s * mu)),
                given=_MIDDLE,
            ),
            _zero(equal(R(i, j), 0), proof=matrices.zeros),
        ],
        reconstructed=True,
        uses=["eq-30", "sec-3-sojourn"],
    ),
    _claim(
        "sec-3-sojourn",
        "Section 3, proof of Proposition 5",
        r"$R = \lambda N$, where $N$ holds mean sojourn times at a level. The root $\beta_j$ is "
        "the chance that a busy period at speed $j$ ends before an exponential time of rate "
        r"$\nu$.",
        [
            *proved_by(
                matrices.sojourns,
                equal(R(j, j), lam * N(j, j)),
                equal(R(j, s), lam * N(j, s)),
                equal(N(j, j), 1 / (lam * (1 - beta) + nu + j * mu)),
                equal(N(j, j), beta / (j * mu)),
                equal(N(j, s), (1 - beta) / (s * mu)),
                given=_MIDDLE,
                points=1,
            ),
            *proved_by(
                matrices.outer_sojourns,
                equal(N(0, 0), 1 / (lam + nu)),
                equal(N(0, s), 1 / (s * mu)),
                equal(N(s, s), 1 / (s * mu)),
                points=1,
            ),
            Statement(equal(INF.b, beta), given=[j >= 1], proof=matrices.busy_period),
        ],
    ),
    _claim(
        "cor-6",
        "Corollary 6, equation (32)",
        "The powers of $R$ have the same shape, with a divided difference in the last column.",
        [
            Statement(
                equal(Rn(j, j, n), R(j, j) ** n), given=[j <= s], proof=matrices.diagonal_powers
            ),
            Statement(
                equal(Rn(j, s, n), R(j, s) * (R(s, s) ** n - R(j, j) ** n) / (R(s, s) - R(j, j))),
                given=[j < s, Ne(R(s, s), R(j, j))],
                proof=matrices.powers,
            ),
            _zero(equal(Rn(i, j, n), 0), proof=matrices.zeros_of_powers),
        ],
        reading=r"At $\nu = (\bar{s} - j)(\mu - \lambda/\bar{s})$ two diagonal entries are equal "
        "and (32) is $0/0$; `beyond-resonance` has that case.",
        uses=["prop-5"],
    ),
    _claim(
        "sec-3-tail",
        "Section 3, after Corollary 6",
        "At high levels the mass at each lower speed is geometric, and that at the maximum speed "
        "combines all these geometric terms with one more.",
        [
            *_GEOMETRIC_TERMS,
            _resonant(
                equal(ONE.pi(2, 1), ONE.R(1, 1) * ONE.pi(1, 1)), also=[{"lam": 1, "mu": 2, "nu": 1}]
            ),
        ],
        given=(),
        record="fails/proved",
        reading="A mixture is read as a linear combination, since weights can be negative. Where "
        "the rates differ, (32) gives the weights. With maximum speed 1 and equal rates, any such "
        "combination is a single geometric term, which the last statement says.",
        gap="The sum over the speeds in the last column is checked by numbers only, and the linear "
        "growth of a weight only for maximum speed 1.",
        fault=Fault(
            "misprint",
            r"A condition is left out. At the $\bar{s}$ control rates $\nu = (\bar{s} - j)(\mu - "
            r"\lambda/\bar{s})$ two rates are equal and (32) is $0/0$. Its limit has a term "
            r"$n R_{j,j}^n$, which no combination of geometric terms gives.",
            r"The sentence holds where $R_{j,j} \ne R_{\bar{s},\bar{s}}$ for every $j < \bar{s}$. "
            r"Otherwise one weight grows linearly in $n$.",
            [
                *_GEOMETRIC_TERMS,
                _resonant(equal(ONE.pi(n, 1), (ONE.pi(0, 1) + n * ONE.pi(0, 0)) * rho**n)),
            ],
            "No later result depends on it.",
        ),
        uses=["cor-6"],
    ),
    _claim(
        "prop-6",
        "Proposition 6, equation (33)",
        "The generating function is a finite sum over the low levels, plus the resolvent of $R$.",
        [
            costly(
                equal(
                    ANY.P,
                    Sum(pi(k, j) * x**k * y**j, (j, 0, s), (k, 0, s - 2))
                    + x ** (s - 1) * Sum(pi(s - 1, k) * U(k, j, x) * y**j, (j, 0, s), (k, 0, s)),
                )
            )
        ],
        record="holds/numeric",
        uses=["eq-30"],
    ),
    _claim(
        "eq-34",
        "Equation (34)",
        "The resolvent of $R$ is explicit, and has the shape of $R$.",
        [
            *proved_by(
                matrices.resolvent,
                equal(U(j, j, x), 1 / (1 - R(j, j) * x)),
                equal(U(s, s, x), 1 / (1 - R(s, s) * x)),
                equal(U(j, s, x), R(j, s) * x / ((1 - R(s, s) * x) * (1 - R(j, j) * x))),
                given=[j < s],
                points=1,
            ),
            _zero(equal(U(i, j, x), 0), proof=matrices.zeros_of_resolvent),
        ],
        given=[*FINITE, x > 0, x <= 1],
        uses=["prop-5"],
    ),
]
