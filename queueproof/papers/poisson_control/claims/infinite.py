"""Section 2 up to Proposition 3: no maximum speed."""

from __future__ import annotations

from functools import partial

from sympy import Expr, KroneckerDelta, Min, Ne, Sum, oo, sqrt

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.poisson_control.claims.common import DRAWS, costly, proved_by
from symbolic.poisson_control import conditional, equations, masses
from symbolic.poisson_control.conditional import GIVEN_SPEED
from symbolic.poisson_control.notation import (
    INF,
    SQUARE,
    beta,
    beta_tilde,
    i,
    j,
    k,
    lam,
    mu,
    n,
    nu,
    period_pgf,
    rho,
    x,
    y,
    z,
)
from symbolic.poisson_control.rates import CONTROLLED

P, Py, pi, gamma, sigma, p, f = INF.P, INF.Py, INF.pi, INF.gamma, INF.sigma, INF.p, INF.f
b, bt = beta, beta_tilde
_claim = partial(Claim, over=DRAWS, record="holds/proved")

# Equation (12): c(0, j), and c(k, j) for k = 1, ..., j. The later ones are 0.
_first, _later = b**j / (1 - b), b ** (j - k)
_C = _first + Sum(_later * z**k, (k, 1, j))
_C0, _C1 = _first + Sum(_later, (k, 1, j)), Sum(k * _later, (k, 1, j))
_OFF_THE_ROOT = [j >= 1, z > 0, z <= 1, Ne(z, b)]
_total = lam + j * mu + nu
_transform = partial(conditional.transform, GIVEN_SPEED)
_idle = partial(conditional.idle, GIVEN_SPEED)


def _equation_15(last: Expr) -> Expr:
    return nu / lam * (_first * bt ** (n + 1) + Sum(_later * bt ** (n - k + 1), (k, 1, last)))


_WITH_JOBS = Statement(
    equal(
        (lam + nu + j * mu) * p(j, i),
        lam * p(j, i - 1) + j * mu * p(j, i + 1) + KroneckerDelta(i, j) * nu,
    ),
    given=[i >= 1],
    proof=conditional.state_equations,
    also=[{"i": 2, "j": 2}],
)
_WITHOUT_JOBS = equal((lam + nu) * p(j, 0), j * mu * p(j, 1))
_FAST_ENOUGH = [{"nu": 7, "n": 2}, {"lam": "2/7", "mu": "6/5", "nu": 2, "n": 0}]

CLAIMS = [
    _claim(
        "prop-1",
        "Proposition 1, equations (1) to (3)",
        "With no maximum speed, the joint generating function of queue and speed solves a "
        "functional equation with a derivative in $y$ and a term in $P(xy, 1)$.",
        [
            costly(
                equal(
                    (nu + lam * (1 - x)) * P(x, y) + mu * y * (1 - 1 / x) * (Py(x, y) - Py(0, y)),
                    nu * P(x * y, 1),
                )
            )
        ],
        given=SQUARE,
        proof=partial(equations.functional_equation, CONTROLLED),
        reading="The generating function is a solution. That it is the only one is not examined.",
    ),
    _claim(
        "eq-4",
        "Equations (4) and (5)",
        "These are the balance equations of the states with jobs and without.",
        [
            costly(
                equal(
                    (lam + j * mu + nu) * pi(i, j),
                    lam * pi(i - 1, j)
                    + j * mu * pi(i + 1, j)
                    + KroneckerDelta(i, j) * nu * gamma(j),
                ),
                also=[{"i": 2, "j": 2}],
            ),
            costly(
                equal(
                    (lam + nu) * pi(0, j), j * mu * pi(1, j) + KroneckerDelta(0, j) * nu * gamma(j)
                ),
                also=[{"j": 0}],
            ),
        ],
        given=[i >= 1],
        proof=partial(equations.state_equations, CONTROLLED),
    ),
    _claim(
        "cor-1",
        "Corollary 1",
        "The speed has the same law as the number of jobs.",
        [costly(equal(P(1, y), P(y, 1)), given=[y >= 0, y <= 1])],
        proof=equations.marginals,
        uses=["prop-1"],
    ),
    _claim(
        "cor-2",
        "Corollary 2, equations (6) and (7)",
        "Each level is crossed upwards as often as downwards.",
        [
            costly(
                equal(lam * gamma(n), mu * INF.speed_at(n + 1)), proof=equations.level_crossings
            ),
            costly(
                equal(x * lam * P(x, 1), mu * (Py(x, 1) - Py(0, 1))),
                given=[x > 0, x < 1],
                proof=equations.crossings,
            ),
        ],
        uses=["prop-1"],
    ),
    _claim(
        "cor-3",
        "Corollary 3",
        r"The speed that is spent on jobs averages $\rho$, and so $\mathrm{E}[Q] > \rho$.",
        [costly(equal(INF.busy, rho)), costly(INF.EQ > rho)],
        proof=equations.work_balance,
        uses=["cor-1", "cor-2"],
    ),
    _claim(
        "prop-2.a",
        "Proposition 2, equations (8) and (9)",
        r"Given speed 0 the queue is geometric. The root $\beta_j$ is that of (8).",
        [
            Statement(
                equal(f(0, z), nu / (nu + lam * (1 - z))),
                given=[z > 0, z <= 1],
                proof=partial(conditional.stopped, GIVEN_SPEED),
            ),
            Statement(
                equal(b, (_total - sqrt(_total**2 - 4 * lam * j * mu)) / (2 * lam)),
                given=[j >= 1],
                proof=conditional.roots,
            ),
        ],
        uses=["eq-13"],
    ),
    _claim(
        "prop-2.b",
        "Proposition 2, equations (10) to (12)",
        r"Given a speed $j > 0$, the generating function of the queue is a polynomial over "
        r"$1 - \beta_j z$.",
        [
            Statement(
                equal(f, nu * bt * _C / (lam * (1 - b * z))),
                also=[{"lam": 2, "mu": 3, "nu": 2, "j": 1, "z": 1}],
            )
        ],
        given=_OFF_THE_ROOT,
        proof=_transform,
        record="fails/proved",
        fault=Fault(
            "misprint",
            r"A tilde is missing in the denominator, so that $f_j(1) \ne 1$ unless "
            r"$\lambda = j\mu$. The last display of the paper's proof has the right factor.",
            r"In the denominator of (10), read the beta with a tilde, $\lambda \beta_j/(j\mu)$.",
            [equal(f, nu * bt * _C / (lam * (1 - bt * z)))],
            "None: Remark 2 and Corollaries 4 and 5 use the right form.",
        ),
        uses=["eq-13"],
    ),
    _claim(
        "sec-2.1-balance",
        "Section 2.1, proof of Proposition 2",
        "Given the speed, the queue's probabilities solve these balance equations.",
        [
            Statement(
                equal((lam + nu) * p(0, 0), 0),
                proof=conditional.stopped_and_empty,
                also=[{"lam": 2, "mu": 3, "nu": 2}],
            ),
            Statement(_WITHOUT_JOBS, given=[j >= 1]),
            _WITH_JOBS,
        ],
        record="fails/proved",
        fault=Fault(
            "misprint",
            "At speed 0 the restart lands in the empty state, whose equation leaves it out.",
            r"Add $\nu$ to the right side of the first equation when $j = 0$.",
            [
                Statement(
                    equal(_WITHOUT_JOBS.lhs, _WITHOUT_JOBS.rhs + KroneckerDelta(0, j) * nu),
                    given=[i >= 1],
                    proof=conditional.state_equations,
                    also=[{"j": 0}],
                ),
                _WITH_JOBS,
            ],
            "None: equation (13) has the term.",
        ),
        uses=["eq-4", "cor-1"],
    ),
    _claim(
        "eq-13",
        "Equation (13)",
        r"A quadratic kernel multiplies $f_j$. For $j > 0$ its zeros are "
        r"$\beta_j < 1 < 1/\tilde\beta_j$, and the smaller fixes the idle probability.",
        [
            Statement(
                equal(
                    (lam * z**2 - (lam + nu + j * mu) * z + j * mu) * f,
                    j * mu * (1 - z) * p(j, 0) - nu * z ** (j + 1),
                ),
                given=[z >= 0, z <= 1],
                proof=partial(conditional.kernel, GIVEN_SPEED),
            ),
            *proved_by(
                _idle,
                equal(lam * z**2 - (lam + nu + j * mu) * z + j * mu, lam * (z - b) * (z - 1 / bt)),
                b < 1,
                1 / bt > 1,
                equal(p(j, 0), nu * b ** (j + 1) / (j * mu * (1 - b))),
                given=[j >= 1],
            ),
        ],
        uses=["sec-2.1-balance"],
    ),
    _claim(
        "rem-1",
        "Remark 1 and Figure 2",
        r"Given speed $j$, the queue is an M/M/1 queue with service rate $j\mu$ that started with "
        r"$j$ jobs an exponential time of rate $\nu$ ago.",
        [
            Statement(equal(f, period_pgf), given=_OFF_THE_ROOT, proof=conditional.restarted),
            Statement(
                equal(f(0, z), period_pgf(0, z)),
                given=[z > 0, z <= 1],
                proof=conditional.restarted_at_rest,
            ),
        ],
    ),
    _claim(
        "rem-2",
        "Remark 2",
        r"Given speed $j > 0$ the queue is $[j - A]_+ + B$, with $A$ and $B$ independent and "
        r"geometric, of parameters $\beta_j$ and $\tilde\beta_j$.",
        [
            equal(
                f,
                (b**j + Sum((1 - b) * b**k * z ** (j - k), (k, 0, j - 1)))
                * (1 - bt)
                / (1 - bt * z),
            )
        ],
        given=_OFF_THE_ROOT,
        proof=conditional.decomposition,
        reading=r"A geometric variable with parameter $b$ is $k \ge 0$ with chance $(1 - b) b^k$.",
        uses=["prop-2.b"],
    ),
    _claim(
        "cor-4",
        "Corollary 4, equations (14) and (15)",
        r"The coefficients of $f_j$ are a convolution of the $c_{k,j}$ with a geometric sequence.",
        [
            Statement(equal(p, _equation_15(n)), given=[n <= j], proof=masses.masses_below),
            Statement(equal(p, _equation_15(j)), given=[n >= j], proof=masses.masses_above),
        ],
        given=[j >= 1],
        uses=["prop-2.b"],
    ),
    _claim(
        "cor-5.a",
        "Corollary 5, equation (16)",
        "The mean of the queue given the speed follows from two sums of the coefficients.",
        [equal(INF.mean, nu * bt / lam * (bt * _C0 / (1 - bt) ** 2 + _C1 / (1 - bt)))],
        given=[j >= 1],
        proof=conditional.means,
        uses=["prop-2.b"],
    ),
    _claim(
        "cor-5.b",
        "Corollary 5, equations (17) to (19) and (22)",
        "Those two sums have closed forms.",
        [equal(_C0, 1 / (1 - b)), equal(_C1, (j - (j + 1) * b + b ** (j + 1)) / (1 - b) ** 2)],
        given=[j >= 1],
        proof=conditional.sums,
    ),
    _claim(
        "eq-21",
        "Equations (20) and (21)",
        "Normalisation gives two more forms of the first sum.",
        [
            equal(nu * bt * _C0 / (lam * (1 - bt)), 1),
            equal(_C0, lam * (1 - bt) / (nu * bt)),
            equal(_C0, (j * mu - lam * b) / (nu * b)),
        ],
        given=[j >= 1],
        proof=conditional.sums,
        uses=["prop-2.b"],
    ),
    _claim(
        "prop-3",
        "Proposition 3, equations (23) to (25), and Remark 3",
        "The law of the speed is stationary for the chain of speeds at control instants, whose "
        "transition probabilities are those of (15).",
        proved_by(
            None,
            equal(
                sigma(n),
                sigma(0) * nu / (lam + nu) * (lam / (lam + nu)) ** n
                + Sum(sigma(j) * _equation_15(Min(n, j)), (j, 1, oo)),
            ),
            equal(P(x, y), Sum(sigma(j) * period_pgf(j, x) * y**j, (j, 0, oo))),
            also=_FAST_ENOUGH,
            points=0,
            most_digits=20,
        ),
        record="holds/numeric",
        reading=r"The term $j = 0$ of (23) is $0/0$ as printed, and is read as the law (9).",
        uses=["cor-1", "cor-4"],
    ),
]
