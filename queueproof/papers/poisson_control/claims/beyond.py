"""Section 5, and results of ours that go past the paper."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from sympy import (
    Abs,
    Eq,
    EulerGamma,
    Expr,
    Ne,
    S,
    Sum,
    exp,
    expint,
    factorial,
    floor,
    harmonic,
    log,
)

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.checking.draws import integers
from queueproof.papers.poisson_control.claims.common import DRAWS, costly, proved_by, slowly
from queueproof.papers.poisson_control.model import fast_mean, slow_speed
from symbolic.paths import Tends, eps, falls
from symbolic.poisson_control import conjecture, fast, matrices, observers, profiles, tradeoff
from symbolic.poisson_control.notation import (
    ANY,
    FAST,
    FINITE,
    INF,
    SLOW,
    SQUARE,
    TWO,
    j,
    k,
    lam,
    mu,
    n,
    nu,
    period_pmf,
    rho,
    s,
    x,
    x1,
    y,
)
from symbolic.poisson_control.profiles import power
from symbolic.poisson_control.rates import P1
from symbolic.terms import substitute

_claim = partial(Claim, over=DRAWS | {power: integers(1, 3)}, record="holds/proved")
_ours = partial(_claim, record="holds/numeric")
_BOTH_FALL = [costly(falls(TWO.EQ, FAST)), costly(falls(TWO.ES, FAST))]
_EIN = EulerGamma + log(rho) + expint(1, rho)
_SERIES = [rho, lam * exp(-rho), lam**2 * exp(-rho) * _EIN]
_far = partial(costly, places=["1e-6", "1e-8"], given=[nu < 10 * mu, rho > Fraction(1, 100)])
_QUADRATIC = {"lam": 2, "mu": 1, "nu": 30, "s_max": 3, "power": 2}
_u = rho * x1


def _resonant(row: Expr | int) -> Eq:
    return equal(ANY.Rn(row, s, n), n * ANY.R(row, s) * (lam / (s * mu)) ** (n - 1))


def _per_decade(value: Expr) -> Expr:
    """How much a function of nu gains as nu falls tenfold: log(10) if it is log(1/nu)."""
    return substitute(value, {nu: nu / 10}) - value


DISCUSSION = [
    _claim(
        "fig-8",
        "Figure 8 and section 5",
        r"With $\bar{s} = 2$ and $\mu = 1$, the mean queue and the mean speed both fall as $\nu$ "
        "grows.",
        _BOTH_FALL,
        given=[Eq(mu, 1), rho < 2],
        proof=tradeoff.both_fall,
        reading="The text gives no arrival rate, so the claim is checked for every stable one.",
    ),
    _ours(
        "sec-5-profile",
        "Section 5, last paragraph",
        "Proposition 6 extends to any increasing profile of speeds.",
        [
            costly(
                equal(
                    profiles.P, profiles.generating_function(lambda m: mu * m**power, profiles.pi)
                ),
                also=[_QUADRATIC],
            )
        ],
        given=FINITE,
        reading=r"Equations (31), (33) and (34) hold with the rate at speed $j$ in place of "
        r"$j\mu$.",
        gap=r"Only the rates $\mu j$, $\mu j^2$ and $\mu j^3$ are tried.",
        uses=["prop-6"],
    ),
]

CLAIMS = [
    _claim(
        "beyond-fast-bound",
        "Beyond Proposition 4",
        r"At every control rate, the generating function is within $4\lambda/\nu$ of its Poisson "
        "limit.",
        [costly(Abs(INF.P - exp(rho * (x * y - 1))) <= 4 * lam / nu)],
        given=[x > 0, x < 1, y > 0, y <= 1],
        proof=fast.poisson_limit,
    ),
    _ours(
        "beyond-fast-expansion",
        "Beyond Proposition 4",
        r"With no maximum speed, $\mathrm{E}[Q] = \rho + \lambda e^{-\rho}/\nu + \lambda^2 "
        r"e^{-\rho} \mathrm{Ein}(\rho)/\nu^2 + O(\nu^{-3})$, where $\mathrm{Ein}(\rho) = \gamma "
        r"+ \log \rho + E_1(\rho)$. The law of the speed has an explicit first correction too.",
        [
            _far(Tends(INF.EQ, FAST, sum(c * (eps / nu) ** m for m, c in enumerate(_SERIES)), 3)),
            *(costly(equal(fast_mean(m), _SERIES[m])) for m in (1, 2)),
            _far(
                Tends(
                    INF.sigma(j) * factorial(j) * exp(rho) / rho**j,
                    FAST,
                    1 + (mu * j - lam - lam * harmonic(j) + lam * _EIN) * eps / nu,
                    2,
                )
            ),
        ],
    ),
    _claim(
        "beyond-period-bounds",
        "Toward Conjecture 1",
        r"A period at speed $j$ ends with jobs with chance at most $\rho/j + \nu/\mu$, which is at "
        r"most 1/2 if $j \ge 4\rho$ and $\nu \le \mu/4$. The rise of Remark 2 has a parameter that "
        r"stays away from 0 as $\nu \to 0$.",
        [
            *proved_by(conjecture.emptying, conjecture.LEAVES_JOBS, conjecture.CLIMBS),
            Statement(
                period_pmf(j, 0) >= S.Half,
                given=[j >= 4 * rho, conjecture.RARE],
                proof=conjecture.likely_empty,
            ),
        ],
        given=[j >= 1],
        over={j: integers(1, 60)},
    ),
    _ours(
        "beyond-slow-rate",
        "The rate in Conjecture 1",
        r"With no maximum speed and $\rho \ge 1$, as $\nu \to 0$, $\sigma_0 = 1/2 - \nu "
        r"\log(1/\nu)/(2\mu) + O(\nu)$ and $\mathrm{E}[Q] = \lambda/(2\nu) - \log(1/\nu)/2 + "
        r"O(1)$. So the order $\nu \log(1/\nu)$ cannot be improved.",
        proved_by(
            None,
            Tends(_per_decade((INF.sigma(0) - S.Half) * mu / nu), SLOW, -log(10) / 2),
            Tends(_per_decade(INF.EQ - lam / (2 * nu)), SLOW, -log(10) / 2),
            also=[{"lam": "7/5", "mu": "3/4", "nu": "1/6"}],
            points=0,
            places=["1e-3", "1e-5"],
            rate=Fraction(3, 4),
            most_digits=10,
        ),
        given=[rho >= 1],
        gap=r"The coefficient of the logarithm is measured at one load, from $\nu$ and $\nu/10$.",
    ),
    _ours(
        "beyond-slow-mean",
        "Beyond equation (57)",
        r"With a finite maximum speed, $\nu \mathrm{E}[Q]$ has an explicit limit as $\nu \to 0$.",
        slowly(
            Tends(
                nu * ANY.EQ,
                SLOW,
                Sum(
                    slow_speed(k) * (lam - k * mu) * (s - k) * mu / (s * mu - lam),
                    (k, 0, floor(rho)),
                ),
            )
        ),
        given=FINITE,
    ),
    _claim(
        "beyond-resonance",
        "Beyond Corollary 6",
        r"Where $R_{j,j} = R_{\bar{s},\bar{s}}$, which is at $\nu = (\bar{s} - j)(\mu - "
        r"\lambda/\bar{s})$, the last column of $R^n$ is not a combination of geometric terms: it "
        "has a factor $n$.",
        [
            costly(
                _resonant(j),
                given=[j >= 1, j < s, Eq(nu, (s - j) * (mu - lam / s))],
                proof=matrices.resonant_powers,
            ),
            costly(_resonant(0), given=[Eq(nu, s * mu - lam)], proof=matrices.resonant_first_row),
        ],
        given=FINITE,
    ),
    _claim(
        "beyond-fig-8",
        "Beyond Figure 8",
        r"With maximum speed 2, both means fall strictly in $\nu$, at every stable $\lambda$ and "
        r"$\mu$.",
        _BOTH_FALL,
        given=[rho < 2],
        proof=tradeoff.both_fall,
    ),
    _ours(
        "beyond-slower-is-better",
        "Beyond section 5",
        r"With the service rates 0, 1, 4, 9 and $\lambda = 2$, control at rate 30 holds fewer jobs "
        "than control at rate 100, and that fewer than continuous control. A stale high speed "
        "drains the queue faster than the profile would.",
        proved_by(
            None,
            profiles.mean_jobs < profiles.mean_jobs.at(nu=100),
            profiles.mean_jobs.at(nu=100) < profiles.continuous,
            at=[_QUADRATIC],
        ),
    ),
    _claim(
        "beyond-observer-symmetry",
        "Beyond Proposition 9",
        "The generating function of the observed M/M/1 queue is a product that is symmetric in "
        "$x$ and $y$, and has no removable singularity.",
        [
            equal(
                P1,
                (1 - rho)
                * (1 - _u)
                * (1 - _u * x * y)
                / ((1 - rho * x * y) * (1 - _u * x) * (1 - _u * y)),
            )
        ],
        given=[lam < mu, *SQUARE, Ne(x, x1)],
        proof=observers.mm1_transform,
    ),
]
