"""Equations (35) to (46) and (59) to (61): maximum speed 1."""

from __future__ import annotations

from functools import partial

from sympy import Ne, S, log

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.papers.poisson_control.claims.common import DRAWS, proved_by
from symbolic.paths import Tends
from symbolic.poisson_control import boundary
from symbolic.poisson_control import slow as embedded
from symbolic.poisson_control.notation import ONE, SLOW, SQUARE, lam, mu, n, nu, rho, x, y
from symbolic.poisson_control.slow import at_one

R, Rn, pi, sigma = ONE.R, ONE.Rn, ONE.pi, ONE.sigma
_claim = partial(Claim, over=DRAWS, given=[rho < 1], record="holds/proved")
_law = partial(proved_by, partial(boundary.stationary_law, 1))
_levels = partial(proved_by, boundary.one_speed_levels, given=[Ne(lam + nu, mu)])
_q, _k, _d = lam / (lam + nu), (lam + nu) / (lam + nu - mu), mu * (2 * lam + nu)
_RESONANCE = r"The case $\lambda + \nu = \mu$, where the printed form is $0/0$, is left aside."
_psi = [at_one(embedded.psi(state)) for state in range(3)]
_tau, _cycle = at_one(embedded.tau), at_one(embedded.CYCLE)

CLAIMS = [
    _claim(
        "eq-38",
        "Equations (35) to (38)",
        "For maximum speed 1, $R$ and its powers are explicit and lead from level 0 to every "
        "level.",
        [
            *_law(
                equal(R(0, 0), _q),
                equal(R(0, 1), lam / mu),
                equal(R(1, 0), 0),
                equal(R(1, 1), lam / mu),
                equal(pi(0, 1), lam / nu * pi(0, 0)),
            ),
            *_levels(
                equal(Rn(0, 0, n), _q**n),
                equal(Rn(0, 1, n), _k * ((lam / mu) ** n - _q**n)),
                equal(Rn(1, 0, n), 0),
                equal(Rn(1, 1, n), (lam / mu) ** n),
                equal(pi(n, 0), pi(0, 0) * Rn(0, 0, n) + pi(0, 1) * Rn(1, 0, n)),
                equal(pi(n, 1), pi(0, 0) * Rn(0, 1, n) + pi(0, 1) * Rn(1, 1, n)),
            ),
        ],
        reading=_RESONANCE,
        uses=["eq-30", "prop-5", "cor-6"],
    ),
    _claim(
        "eq-40",
        "Equations (39) to (41)",
        "For maximum speed 1, every stationary probability is explicit.",
        [
            *_levels(
                equal(pi(n, 0), _q**n * pi(0, 0)),
                equal(pi(n, 1), ((lam / nu + _k) * (lam / mu) ** n - _k * _q**n) * pi(0, 0)),
            ),
            *_law(equal(pi(0, 0), nu * (mu - lam) / _d)),
        ],
        reading=_RESONANCE,
        uses=["eq-38"],
    ),
    _claim(
        "eq-42",
        "Equations (42) to (44)",
        r"For maximum speed 1 the law of the speed is explicit, and the server works a fraction "
        r"$\rho$ of the time.",
        _law(
            equal(sigma(0), (mu - lam) * (lam + nu) / _d),
            equal(sigma(1), lam * (lam + mu + nu) / _d),
            equal(pi(0, 1), lam * (mu - lam) / _d),
            equal(sigma(1) - pi(0, 1), lam / mu),
        ),
        uses=["eq-40"],
    ),
    _claim(
        "eq-46",
        "Equations (45) and (46)",
        "For maximum speed 1, the joint generating function is explicit.",
        [
            Statement(
                equal(
                    ONE.P,
                    pi(0, 0)
                    * (
                        (lam + nu) / (nu + lam * (1 - x))
                        - _k * (lam + nu) / (nu + lam * (1 - x)) * y
                        + (lam / nu + _k) * mu / (mu - lam * x) * y
                    ),
                ),
                given=[*SQUARE, Ne(lam + nu, mu)],
            )
        ],
        proof=partial(boundary.generating_function, 1),
        reading=_RESONANCE,
        uses=["eq-40"],
    ),
]

SLOW_CLAIMS = [
    _claim(
        "eq-60",
        "Equations (59) and (60)",
        r"For maximum speed 1 the embedded chain gives the speeds $0$, $1$ and $1_f$ the shares "
        r"$(1 - \rho)/2$, $1/2$ and $\rho/2$ of the time, as the exact law does in the limit.",
        [
            *(
                equal(mass, weight / (1 + 2 * (1 - rho)))
                for mass, weight in zip(_psi, [1 - rho, 1, 1 - rho], strict=True)
            ),
            equal(_tau, rho / (1 - rho)),
            equal(_psi[0] / _cycle, (1 - rho) / 2),
            equal(_psi[1] / _cycle, S.Half),
            equal(_tau * _psi[2] / _cycle, rho / 2),
            Tends(sigma(0), SLOW, (1 - rho) / 2),
            Tends(sigma(1), SLOW, S.Half + rho / 2),
        ],
        proof=embedded.one_speed_chain,
        reading=r"The matrix (59) is the definition (50) and (51) at $\bar{s} = 1$, and is taken "
        "as given.",
        uses=["eq-52", "eq-54"],
    ),
    _claim(
        "eq-61",
        "Equation (61)",
        r"For maximum speed 1 and $\nu \to 0$, the scaled queue is exponential half of the time, "
        r"and 0 otherwise. The server still works a fraction $\rho$ of the time.",
        [
            Statement(
                Tends(
                    ONE.fluid,
                    SLOW,
                    (1 - rho) / 2 / (1 - lam * log(x)) + rho / 2 / (1 - lam * log(x)) * y + y / 2,
                ),
                given=SQUARE,
                proof=embedded.one_speed_fluid,
                points=1,
            ),
            *_law(equal(sigma(1) - pi(0, 1), rho)),
        ],
        uses=["eq-46"],
    ),
]
