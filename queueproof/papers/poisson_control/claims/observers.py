"""Section 4: the two queues whose controller only looks."""

from __future__ import annotations

from functools import partial

from sympy import Eq, Expr, Integral, KroneckerDelta, Ne, Sum, Symbol, exp, factorial, oo

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.poisson_control.claims.common import DRAWS, costly, proved_by
from symbolic.paths import Tends
from symbolic.poisson_control import equations, observers
from symbolic.poisson_control.notation import (
    FAST,
    SLOW,
    SQUARE,
    i,
    j,
    k,
    lam,
    mu,
    nu,
    period_pmf,
    rho,
    x,
    x1,
    y,
    z,
)
from symbolic.poisson_control.observers import u
from symbolic.poisson_control.rates import MM1, MMINF, P1, P_inf, Px_inf, pi1, pi_inf

_claim = partial(Claim, over=DRAWS, record="holds/proved")
_OFF_THE_ROOT = [lam < mu, *SQUARE, Ne(x, x1)]
_K = nu + lam * (1 - x) + mu * (1 - 1 / x)
_SMALL = {"lam": 2, "mu": 3, "nu": 2}
_a, _w = nu / mu, rho * (x - 1) * (y - 1)
_APART = exp(rho * (x - 1)) * exp(rho * (y - 1))
#: Quadrature wants integrands without a pole at the end, which is nu >= mu.
_by_quadrature = partial(
    Statement, also=[{"nu": "5/3"}, {"lam": "2/7", "nu": "9/2"}], points=0, most_digits=20
)
_t = Symbol("t", positive=True)
_stays = exp(-mu * _t)  # the chance that a job outlasts the time t


def _g(at: Expr) -> Expr:
    return (mu - lam) / (mu - lam * at)


def _equation_64(below: Expr) -> Expr:
    return ((1 - 1 / x) / (1 / below - 1) * nu * _g(x1 * y) + nu * _g(x * y)) / _K


def _mm1_balance(jobs: Expr, speed: Expr, copied: Expr) -> Eq:
    entering = lam * pi1(jobs - 1, speed) + mu * pi1(jobs + 1, speed)
    return equal((lam + mu + nu) * pi1(jobs, speed), entering + copied * nu * MM1.gamma(jobs))


_MM1_EMPTY = Statement(
    equal((lam + nu) * pi1(0, j), mu * pi1(1, j) + KroneckerDelta(0, j) * nu * MM1.gamma(j)),
    given=[i >= 1],
    proof=partial(equations.state_equations, MM1),
)

CLAIMS = [
    _claim(
        "sec-4.1-balance",
        "Section 4.1, equation (62) and Figure 6",
        "In the balance equations of the observed M/M/1 queue, observations feed the states with "
        "$j = 0$.",
        [
            Statement(_mm1_balance(1, 0, 1), proof=observers.mm1_first_states, also=[_SMALL]),
            Statement(_mm1_balance(i, j, KroneckerDelta(0, j)), given=[i >= 1]),
            _MM1_EMPTY,
        ],
        given=[lam < mu],
        record="fails/proved",
        fault=Fault(
            "misprint",
            "An observation leads to the diagonal, as (62) says.",
            r"In the equation for $i \ge 1$ the indicator is that of $i = j$.",
            [
                Statement(
                    equal(
                        (lam + mu + nu) * pi1(i, j),
                        lam * pi1(i - 1, j)
                        + mu * pi1(i + 1, j)
                        + KroneckerDelta(i, j) * nu * MM1.gamma(j),
                    ),
                    given=[i >= 1],
                    proof=partial(equations.state_equations, MM1),
                    also=[_SMALL | {"i": 1, "j": 1}],
                ),
                _MM1_EMPTY,
            ],
            "None: (63) follows from the right equations.",
        ),
    ),
    _claim(
        "prop-9.a",
        "Proposition 9, equation (63)",
        "The generating function of the observed M/M/1 queue solves a kernel equation.",
        [equal(_K * P1, mu * (1 - 1 / x) * P1(0, y) + nu * P1(x * y, 1))],
        given=[lam < mu, *SQUARE],
        proof=partial(equations.functional_equation, MM1),
        uses=["sec-4.1-balance"],
    ),
    _claim(
        "prop-9.b",
        "Proposition 9, equation (64)",
        "That equation has an explicit solution, in the kernel's zero $x_1$.",
        [
            Statement(
                equal(P1, _equation_64(x)), given=[x < 1], also=[_SMALL | {"x": "1/3", "y": "1/4"}]
            )
        ],
        given=_OFF_THE_ROOT,
        proof=observers.mm1_transform,
        record="fails/proved",
        fault=Fault(
            "misprint",
            "As printed the first factor is just $-1$: an $x_1$ has lost its index.",
            "The first factor is $(1 - 1/x)/(1/x_1 - 1)$.",
            [equal(P1, _equation_64(x1))],
            "None: the proof and Corollary 8 use the right factor.",
        ),
        uses=["prop-9.a"],
    ),
    _claim(
        "cor-7",
        "Corollary 7",
        r"As $\nu \to \infty$ the record equals the M/M/1 queue.",
        [Tends(x1, FAST, 0), Tends(P1, FAST, _g(x * y))],
        given=_OFF_THE_ROOT,
        proof=observers.mm1_limits,
        uses=["prop-9.b"],
    ),
    _claim(
        "cor-8",
        "Corollary 8",
        r"As $\nu \to 0$ the record and the M/M/1 queue become independent.",
        [
            Tends(x1, SLOW, 1),
            Tends(nu / (1 / x1 - 1), SLOW, mu - lam),
            Tends(P1, SLOW, _g(x) * _g(y)),
        ],
        given=[*_OFF_THE_ROOT, x < 1],
        proof=observers.mm1_slow_limit,
        uses=["prop-9.b"],
    ),
    _claim(
        "rem-6",
        "Remarks 6 and 7",
        r"In both models $(Q, S)$ is the stationary queue at two instants that are an exponential "
        r"time of rate $\nu$ apart.",
        [
            Statement(
                equal(pi1(i, j), MM1.gamma(j) * period_pmf.at(mu=mu / j, n=i)),
                given=[lam < mu, j >= 1],
            ),
            _by_quadrature(
                equal(
                    P_inf,
                    Integral(
                        nu
                        * exp(-nu * _t + rho * (x - 1) * (1 - _stays))
                        * exp(rho * (y * (1 + (x - 1) * _stays) - 1)),
                        (_t, 0, oo),
                    ),
                )
            ),
        ],
        record="holds/numeric",
        reading="The joint law is held against the transient law of each queue, averaged over the "
        "exponential time. With infinitely many servers, old jobs are thinned and new ones "
        "Poisson.",
    ),
    _claim(
        "prop-10.a",
        "Proposition 10, equations (65) and (66), and Figure 7",
        "The balance equations of the observed infinite-server queue give a differential equation "
        "in $x$.",
        [
            *proved_by(
                partial(equations.state_equations, MMINF),
                equal(
                    (lam + i * mu + nu) * pi_inf(i, j),
                    lam * pi_inf(i - 1, j)
                    + (i + 1) * mu * pi_inf(i + 1, j)
                    + KroneckerDelta(i, j) * nu * MMINF.gamma(j),
                ),
                equal(
                    (lam + nu) * pi_inf(0, j),
                    mu * pi_inf(1, j) + KroneckerDelta(0, j) * nu * MMINF.gamma(j),
                ),
                given=[i >= 1],
                also=[{"i": 2, "j": 2}, {"j": 0}],
                points=1,
            ),
            costly(
                equal((nu + lam * (1 - x)) * P_inf + mu * (x - 1) * Px_inf, nu * P_inf(x * y, 1)),
                given=SQUARE,
                proof=partial(equations.functional_equation, MMINF),
            ),
        ],
    ),
    _claim(
        "prop-10.b",
        "Proposition 10, equations (67) and (68)",
        "Its solution is the product of two Poisson transforms and a series $h$, which solves a "
        "simpler equation.",
        [
            costly(
                equal(P_inf, _APART * Sum(nu / (nu + k * mu) * _w**k / factorial(k), (k, 0, oo)))
            ),
            costly(
                equal((nu * P_inf + mu * (x - 1) * (Px_inf - rho * P_inf)), nu * exp(_w) * _APART)
            ),
        ],
        given=SQUARE,
        proof=observers.mminf_transform,
        reading="Equation (68) is multiplied by the two Poisson transforms, to state it in $P$.",
        uses=["prop-10.a"],
    ),
    _claim(
        "cor-9",
        "Corollary 9",
        r"The record equals the infinite-server queue as $\nu \to \infty$, and is independent of "
        r"it as $\nu \to 0$.",
        [costly(Tends(P_inf, FAST, exp(rho * (x * y - 1)))), costly(Tends(P_inf, SLOW, _APART))],
        given=SQUARE,
        proof=observers.mminf_limits,
        uses=["prop-10.b"],
    ),
    _claim(
        "rem-8",
        "Remark 8, equations (69) to (71)",
        "The series can also be written as an integral, in three ways.",
        [
            _by_quadrature(
                equal(P_inf, _APART * Integral(_a * u ** (_a - 1) * exp(_w * u), (u, 0, 1))),
                proof=observers.mminf_integral,
            ),
            _by_quadrature(
                equal(
                    P_inf,
                    exp(rho * (x - 1))
                    * Integral(
                        nu / (mu * (z - 1)) * ((1 - z) / (1 - x)) ** _a * exp(rho * z * (y - 1)),
                        (z, 1, x),
                    ),
                ),
                given=[x < 1],
                proof=observers.mminf_integral_in_x,
            ),
            _by_quadrature(
                equal(
                    exp(-rho * x) * (1 - x) ** _a * P_inf,
                    Integral(
                        nu / (mu * (z - 1)) * (1 - z) ** _a * exp(rho * (z * y - 1 - z)), (z, 1, x)
                    ),
                ),
                given=[x < 1],
                proof=observers.mminf_integrating_factor,
            ),
        ],
        given=SQUARE,
        uses=["prop-10.a"],
    ),
]
