"""Sections 2.2, 2.3 and 3.1: very fast control, and the conjecture on very slow control."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from sympy import Expr, Min, Ne, S, exp, factorial, log
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.poisson_control.claims.common import DRAWS, costly
from symbolic.paths import Tends
from symbolic.poisson_control import boundary, conjecture, fast
from symbolic.poisson_control.fast import coefficient as c
from symbolic.poisson_control.notation import (
    ANY,
    FAST,
    FINITE,
    INF,
    ONE,
    SLOW,
    TWO,
    i,
    j,
    lam,
    mu,
    n,
    nu,
    rho,
    s,
    x,
    y,
)

_claim = partial(Claim, over=DRAWS, record="holds/proved")
_far = partial(costly, places=["1e-9", "1e-12"])
#: Light, whole and heavy loads for the costly limit of slow control with no maximum speed.
SLOW_POINTS = [
    {"lam": "7/5", "mu": "3/4", "nu": "1/6", "x": "2/7", "y": "3/5"},
    {"lam": "2/5", "mu": "3/4", "nu": "1/7", "x": "5/6", "y": "1/9"},
    {"lam": "3/2", "mu": "3/4", "nu": "1/9", "x": "1/5", "y": "4/7"},
]


def _first_order(jobs: Expr, speed: Expr, value: Expr, *given: Boolean) -> Statement:
    proof = partial(fast.first_term_at, S(jobs), S(speed), *given)
    return costly(equal(c(1, jobs, speed), value), given=given, proof=proof)


_OFF_THE_DIAGONAL = _far(
    Tends(ANY.pi, FAST, 0),
    given=[*FINITE, j <= s, Ne(j, Min(i, s))],
    proof=partial(fast.off_the_diagonal, ANY),
)

NO_MAXIMUM = [
    _claim(
        "prop-4",
        "Proposition 4",
        r"As $\nu \to \infty$ the speed equals the queue, which is Poisson with mean $\rho$.",
        [costly(Tends(INF.P, FAST, exp(rho * (x * y - 1))), given=[x > 0, x < 1, y > 0, y <= 1])],
        proof=fast.poisson_limit,
        reading="The limit is proved for $0 < x < 1$ and $0 < y \\le 1$. By the continuity theorem "
        "for generating functions it then holds for all $|x|, |y| \\le 1$.",
        uses=["eq-26"],
    ),
    _claim(
        "eq-26",
        "Equation (26), in the proof of Proposition 4",
        r"In an expansion of $\pi_{i,j}$ in $1/\nu$ the leading term is diagonal. The next "
        "vanishes two or more steps from the diagonal, and is the same on either side of it.",
        [
            costly(equal(c(0, i, j), 0), given=[Ne(j, i)], proof=fast.leading_term),
            _first_order(j + n + 2, j, S.Zero),
            _first_order(i, i + n + 2, S.Zero, i >= 1),
            _first_order(S.Zero, n + 2, S.Zero),
            _first_order(n + 1, n, lam * c(0, n, n)),
            _first_order(i, i + 1, (i + 1) * mu * c(0, i + 1, i + 1), i >= 1),
            _first_order(S.Zero, S.One, mu * c(0, 1, 1)),
            costly(
                equal(lam * c(0, n, n), (n + 1) * mu * c(0, n + 1, n + 1)),
                proof=fast.leading_balance,
            ),
            _far(
                Tends(nu * INF.pi(n + 1, n), FAST, c(1, n + 1, n)),
                proof=partial(fast.first_term_at, n + 1, n),
            ),
        ],
        reading="The expansion is read as asymptotic. The paper assumes that it converges, which "
        "its growing coefficients make doubtful, and which Proposition 4 does not need.",
    ),
    _claim(
        "conj-1",
        "Conjecture 1, equation (27) and Figure 3",
        r"As $\nu \to 0$, half of the time the speed is 0 and $\nu Q$ is exponential with mean "
        r"$\lambda$, and half of the time the queue is empty and $\nu S$ has that law.",
        [
            Statement(
                Tends(
                    INF.scaled, SLOW, 1 / (2 * (1 - lam * log(x))) + 1 / (2 * (1 - lam * log(y)))
                ),
                also=SLOW_POINTS,
                points=0,
                places=["1e-4", "1e-7"],
                rate=Fraction(9, 10),
                most_digits=10,
            )
        ],
        given=[conjecture.RARE, x > 0, x <= 1, y > 0, y <= 1],
        proof=conjecture.fluid_limit,
        record="holds/numeric",
        gap=r"The derivation proves the conjecture, with an error of order $\nu \log(1/\nu)$, but "
        "only its bounds on one period, its final inequalities and its limits are machine-checked. "
        "The three steps that cite geometric trials, Kac's formula and the cycle formula are "
        "arguments of ours about this chain, and are unreviewed.",
    ),
]

WITH_MAXIMUM = [
    _claim(
        "sec-3.1-support",
        "Section 3.1",
        r"As $\nu \to \infty$, mass remains only on the states $(q, q)$ with $q < \bar{s} - 1$ and "
        r"$(q, \bar{s})$ with $q \ge \bar{s}$.",
        [
            Statement(
                Tends(TWO.pi(1, 1), FAST, 0),
                given=[rho < 2],
                proof=partial(boundary.stationary_law, 2),
                also=[{"lam": 2, "mu": 3, "nu": 1}],
            ),
            Statement(
                Tends(ONE.pi(0, 0), FAST, 0),
                given=[rho < 1],
                proof=partial(boundary.stationary_law, 1),
                also=[{"lam": 2, "mu": 3, "nu": 1}],
            ),
            _OFF_THE_DIAGONAL,
        ],
        record="fails/proved",
        fault=Fault(
            "misprint",
            r"The state $(\bar{s} - 1, \bar{s} - 1)$ keeps mass too.",
            r"Mass remains on $(q, q)$ for $q \le \bar{s} - 1$, and on $(q, \bar{s})$ above.",
            [_OFF_THE_DIAGONAL],
            "None: Proposition 7 has the right states.",
        ),
    ),
    _claim(
        "prop-7",
        "Proposition 7, equations (47) and (48)",
        r"As $\nu \to \infty$ the speed is $\min(Q, \bar{s})$, and the queue has the law of the "
        r"M/M/$\bar{s}$ queue.",
        [
            _far(
                Tends(ANY.pi(n, n) - ANY.pi(0, 0) * rho**n / factorial(n), FAST, 0),
                given=[*FINITE, n <= s],
                proof=partial(fast.servers_limit, False),
            ),
            _far(
                Tends(
                    ANY.pi(n, s) - ANY.pi(0, 0) * rho**n / (factorial(s) * s ** (n - s)), FAST, 0
                ),
                given=[*FINITE, n >= s],
                proof=partial(fast.servers_limit, True),
            ),
            _OFF_THE_DIAGONAL,
        ],
        reading=r"On the right of (47), $\pi_{0,0}$ moves with $\nu$ too, so the difference of the "
        "two sides tends to 0.",
    ),
]
