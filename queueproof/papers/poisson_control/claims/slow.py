"""Section 3.2: very slow control with a finite maximum speed."""

from __future__ import annotations

from functools import partial

from sympy import Expr, Rational, Sum, exp, floor, log

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.poisson_control.claims.common import DRAWS, costly, proved_by, slowly
from queueproof.papers.poisson_control.model import slow_fluid, slow_speed, unstable_speeds
from symbolic.paths import Path, Tends, eps
from symbolic.poisson_control import slow as embedded
from symbolic.poisson_control.notation import (
    ANY,
    FINITE,
    INF,
    ONE,
    SLOW,
    j,
    k,
    lam,
    mu,
    nu,
    rho,
    s,
    x,
    y,
)
from symbolic.poisson_control.slow import CYCLE, FLUID, entry, entry_speed, kappa, psi, tau, theta

_claim = partial(Claim, over=DRAWS, given=FINITE, record="holds/proved")
_HEURISTIC = "The paper's separation of time scales is not proved here, except for maximum speed 1."
_UNSTABLE, _STABLE = (k, 0, floor(rho)), (k, floor(rho) + 1, s)
_rise, _fall, _load = lam - k * mu, s * mu - lam, lam / (k * mu)


def _share(speed: Expr) -> Expr:
    """Equation (52)."""
    return psi(speed) / CYCLE


#: The control rate falls and the maximum speed grows, with their product held at 1/2.
_JOINTLY = Path(
    "nu -> 0 with s_max*nu = 1/2", r"\nu \to 0, \ \bar{s} \nu = 1/2", {nu: eps, s: 1 / (2 * eps)}
)
_jointly = partial(
    Statement,
    also=[{"lam": "1/2", "mu": "3/4", "nu": 1, "s_max": 1}],
    points=0,
    places=["1/100", "1/200"],
    most_digits=10,
)
#: The error of nu*E[S] is of order nu*log(1/nu), which is no power of nu. One Richardson step
#: leaves an error of order nu. Along halvings of nu, both have the same limit.
_EXTRAPOLATED = nu * (ANY.ES.at(nu=nu / 2, s_max=2 * s) - ANY.ES)

CLAIMS = [
    _claim(
        "eq-52",
        "Equations (49) to (52), and Figure 5",
        r"As $\nu \to 0$ the law of the speed follows from a chain embedded at control instants, "
        "with one more state for the maximum speed while fluid drains.",
        [
            *slowly(Tends(ANY.sigma(j), SLOW, _share(j)), j < s),
            *slowly(Tends(ANY.sigma(s), SLOW, _share(s) + tau * FLUID / CYCLE)),
            Statement(equal(slow_speed(j), _share(j)), given=[j < s]),
            equal(slow_fluid, tau * FLUID / CYCLE),
        ],
        record="holds/numeric",
        gap=_HEURISTIC,
    ),
    _claim(
        "eq-54",
        "Equations (53) and (54)",
        r"The mean time to drain the fluid averages $(\lambda - j\mu)/(\bar{s}\mu - \lambda)$ over "
        r"the unstable speeds, with weights $\psi_j$.",
        [
            equal(
                slow_fluid / Sum(slow_speed(k), _UNSTABLE),
                Sum(psi(k) * _rise / _fall, _UNSTABLE) / Sum(psi(k), _UNSTABLE),
            )
        ],
        proof=embedded.drain_after_one_speed,
        record="holds/numeric",
        reading="A cycle spends one unit of time at an unstable speed, so the time to drain is the "
        "limiting mass of draining over that of the unstable speeds.",
        gap=_HEURISTIC,
    ),
    _claim(
        "prop-8.a",
        "Proposition 8, equation (55)",
        r"The embedded chain's law follows from $\theta$, the mean numbers of visits to the stable "
        "speeds in a cycle.",
        [
            Statement(
                equal(psi, entry / (2 + kappa)),
                given=[j <= rho],
                proof=partial(embedded.embedded_law, False),
            ),
            Statement(
                equal(psi, theta / (2 + kappa)),
                given=[j > rho, j <= s],
                proof=partial(embedded.embedded_law, True),
            ),
            Statement(equal(FLUID, 1 / (2 + kappa)), proof=embedded.fluid_state),
        ],
    ),
    _claim(
        "prop-8.b",
        "Proposition 8, equation (56)",
        "The time to drain depends only on the mean of the unstable speed that starts a cycle.",
        [equal(tau, (lam - entry_speed * mu) / _fall)],
        proof=embedded.drain,
        reading=r"$J$ lists the unstable speeds, and $\tau_{\bar{s}_f}$ is as (53) and (54) define "
        r"it.",
        uses=["eq-54", "prop-8.a"],
    ),
    _claim(
        "prop-8.c",
        "Proposition 8, the vector $J$",
        r"The vector $J$ in (56) is $[0, 1, \dots, |\mathcal{S}^-|]$.",
        [Statement(equal(unstable_speeds, floor(rho) + 2), also=[{"lam": 3, "mu": 2, "s_max": 2}])],
        record="fails/proved",
        reading=r"For (56) to have a meaning, $\theta V_0$ must have as many entries as $J$, which "
        r"are $|\mathcal{S}^-| + 1 = \lfloor \rho \rfloor + 2$.",
        fault=Fault(
            "misprint",
            "The speeds start at 0, so $J$ has one entry too many.",
            r"$J$ ends at $|\mathcal{S}^-| - 1$, the highest unstable speed.",
            [
                equal(unstable_speeds, floor(rho) + 1),
                equal(tau, (lam - Sum(k * entry(k), _UNSTABLE) * mu) / _fall),
            ],
            "None.",
        ),
    ),
    _claim(
        "eq-57",
        "Equation (57)",
        r"As $\nu \to 0$ the scaled queue is exponential at an unstable speed and while that fluid "
        "drains, and is 0 otherwise.",
        slowly(
            Tends(
                ANY.fluid,
                SLOW,
                Sum(_share(k) / (1 - _rise * log(x)) * (y**k + _rise / _fall * y**s), _UNSTABLE)
                + Sum(y**k * _share(k), _STABLE),
            )
        ),
        record="holds/numeric",
        gap=_HEURISTIC,
        uses=["eq-52"],
    ),
    _claim(
        "eq-58",
        "Equation (58)",
        r"As $\nu \to 0$ the mass that stays at finite levels is that of M/M/1 queues at the "
        "stable speeds.",
        slowly(
            Tends(ANY.P, SLOW, Sum((1 - _load) / (1 - _load * x) * y**k * _share(k), _STABLE)),
            x < 1,
        ),
        record="holds/numeric",
        gap=_HEURISTIC,
        uses=["eq-52"],
    ),
    _claim(
        "sec-3.2-rate",
        "Section 3.2, after equation (58)",
        r"Given an unstable speed $j$, the scaled queue is exponential with rate $\lambda - j\mu$.",
        [
            Statement(
                Tends(nu * ONE.mean(0), SLOW, 1 / lam),
                given=[rho < 1],
                proof=embedded.one_speed_at_rest,
                also=[{"lam": 2, "mu": 3, "nu": 1}],
            )
        ],
        given=(),
        record="fails/proved",
        reading="Its mean would then be the inverse of that. The simplest case is tried: speed 0, "
        "with maximum speed 1.",
        fault=Fault(
            "misprint",
            r"$\lambda - j\mu$ is the mean and not the rate.",
            r"The scaled queue is exponential with mean $\lambda - j\mu$.",
            [
                costly(
                    Tends(nu * ONE.mean(0), SLOW, lam),
                    given=[rho < 1],
                    proof=embedded.one_speed_at_rest,
                ),
                Statement(
                    Tends(nu * INF.mean, SLOW, lam - j * mu),
                    given=[j >= 1, j * mu < lam],
                    proof=embedded.unstable_mean,
                ),
                costly(
                    Tends(ANY.f(j, x**nu), SLOW, 1 / (1 - (lam - j * mu) * log(x))),
                    given=[*FINITE, j * mu < lam],
                    places=["1e-14", "1e-17"],
                    most_digits=30,
                ),
            ],
            "None: (54) and (57) use it as the mean.",
        ),
    ),
    _claim(
        "rem-5.a",
        "Remark 5",
        r"Letting $\bar{s} \to \infty$ after $\nu \to 0$ does not give the limit of section 2.3.",
        proved_by(
            embedded.bounded_speed,
            Tends(ANY.scaled(1, y), SLOW, 1),
            (1 + 1 / (1 - lam * log(y))) / 2 < 1,
            given=[y > 0, y < 1],
            points=1,
        ),
        reading="For every finite maximum speed the transform of the scaled speed tends to 1, "
        "whereas (27) gives it a smaller value.",
    ),
    _claim(
        "rem-5.b",
        "Remark 5, last sentence",
        r"Scaling $\bar{s}$ as $1/\nu$ gives back the limit of section 2.3.",
        [_jointly(Tends(nu * ANY.ES, _JOINTLY, lam / 2))],
        record="fails/numeric",
        reading=r"Taken literally, with $\bar{s} = 1/(2\nu)$: the scaled speed is bounded, so its "
        r"mean would tend to the $\lambda/2$ of (27). The authors may mean only that $\bar{s}$ "
        r"must grow at least this fast. The correction is tried at one load, on $2 m(\nu/2) - "
        r"m(\nu)$ with $m = \nu \mathrm{E}[S]$, which removes the logarithm from the error.",
        fault=Fault(
            "substantive",
            r"With $\bar{s} = c/\nu$ the scaled speed is cut off at $c$, so it is not exponential.",
            r"With $\bar{s} = c/\nu$, $\nu \mathrm{E}[S]$ tends to $\lambda (1 - "
            r"e^{-c/\lambda})/2$. The limit of section 2.3 needs $\bar{s}\nu \to \infty$.",
            [_jointly(Tends(_EXTRAPOLATED, _JOINTLY, lam * (1 - exp(-Rational(1, 2) / lam)) / 2))],
            "None.",
        ),
        uses=["conj-1"],
    ),
]
