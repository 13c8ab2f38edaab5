"""Results of ours that go past the paper."""

from __future__ import annotations

from functools import partial

from sympy import Rational, exp, pi, sqrt

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.papers.processor_sharing.claims.common import (
    HALF,
    OVER,
    as_eta_grows,
    at,
    in_regimes,
)
from queueproof.papers.processor_sharing.model import skewness
from queueproof.papers.processor_sharing.parameters import SLOW
from symbolic.paths import Scales
from symbolic.processor_sharing import diffusion, moments
from symbolic.processor_sharing.notation import (
    CONSTANT,
    DRAIN_SIZE,
    EQ,
    ET,
    ET1,
    Q0,
    REGIMES,
    T0,
    VT,
    VT1,
    accelerated,
    drift,
    eta,
    free_ET,
    free_VT,
    lam,
    lam_t,
    mu,
    mu_t,
    pmf,
    q0,
    rho,
    t_star,
    tagged_ET,
    x,
    x_star,
)

d = drift
_OURS = "Past the paper"
_BUSY = ["overload", "draining"]
_BIAS = ET - T0
_EDGE = (lam + mu) * q0 / (2 * d**2 * (1 + q0))
_CRITICAL = [at(1, 1, 0, x=1)]
_EMPTY = [at("1/2", "7/5", 0, x=2)]
_SEEN = "The constants are found heuristically, and checked against exact moments."
_LOAD = lam_t / mu_t

CLAIMS = [
    Claim(
        "beyond-critical-case",
        f"{_OURS}: the case that Theorem 3.3 excludes",
        r"For $\lambda = \mu$ and $q_0 = 0$, $T^{(1)}$ is the area under reflected Brownian "
        r"motion. Its mean is $\frac{4}{3} \sqrt{\lambda x^3/\pi}$ and its variance $2 \lambda x^3 "
        r"(\frac{3}{8} - \frac{8}{9 \pi})$, which (3.9) overstates 3.62 times.",
        [
            equal(ET1, Rational(4, 3) * x * sqrt(lam) * sqrt(x) / sqrt(pi)),
            equal(VT1, 2 * lam * x**3 * (Rational(3, 8) - 8 / (9 * pi))),
        ],
        given=REGIMES["critical load"],
        proof=partial(diffusion.diffusion, "critical load"),
        over=OVER,
        record="holds/proved",
    ),
    Claim(
        "beyond-floor",
        f"{_OURS}: why the approximation is so good",
        r"If service went on in an empty queue, (3.12) and (3.8) would be the exact mean and "
        r"$\eta$ times the exact variance, for every $\eta$. All the error comes from the floor.",
        [
            *in_regimes(moments.floorless_is_the_limit, equal(free_ET, T0), _BUSY),
            *in_regimes(moments.floorless_is_the_limit, equal(eta * free_VT, VT1), _BUSY),
        ],
        over=OVER,
        record="holds/proved",
    ),
    Claim(
        "beyond-tagged-gap",
        f"{_OURS}: the virtual and the tagged job",
        r"Before the fluid drains, a tagged job's mean exceeds $T^{(0)}$ by "
        r"$\mu (e^{dx} - 1 - dx)/d^2$ at every $\eta$, so acceleration does not close the gap.",
        in_regimes(
            moments.tagged_gap, equal(tagged_ET - T0, mu * (exp(d * x) - 1 - d * x) / d**2), _BUSY
        ),
        over=OVER,
        record="holds/proved",
    ),
    Claim(
        "beyond-rate-busy",
        f"{_OURS}: convergence while there is fluid",
        r"With $q_0 > 0$ and fluid throughout, the bias falls faster than $\eta^{-6}$. In overload "
        r"from an empty start it is $\mu (e^{dx} - 1)/(d^2 \eta)$, and at varying rates of "
        r"order $1/\eta$.",
        [
            as_eta_grows(eta**6 * _BIAS, 0, [at("7/5", "3/4", 1, x=1)], etas=(16, 32)),
            as_eta_grows(eta * _BIAS, mu * (exp(d * x) - 1) / d**2, [at("7/5", "3/4", 0, x=1)]),
            Statement(
                Scales(_BIAS, accelerated, 1),
                at=[at(SLOW, 1, 10, x="1/4")],
                places=["1/4", "1/8"],
                most_digits=4,
            ),
        ],
        gap=_SEEN,
        record="holds/numeric",
    ),
    Claim(
        "beyond-rate-drained",
        f"{_OURS}: convergence in underload",
        r"With $b = (\lambda + \mu) q_0/(2 d^2 (1 + q_0))$, $\eta$ times the bias tends to $b/2$ "
        r"at $x_{\ast}$, and to $b + \lambda (x - x_{\ast})/(\mu - \lambda)$ beyond. From an empty "
        r"start the variance is of order $\eta^{-3}$.",
        [
            as_eta_grows(
                eta * _BIAS,
                _EDGE + lam * (x - x_star) / (mu - lam),
                [at("1/2", "7/5", 1, x=2), *_EMPTY],
                HALF,
            ),
            as_eta_grows(
                eta * (ET.at(x=DRAIN_SIZE) - t_star),
                _EDGE / 2,
                [at("1/2", "7/5", 1)],
                HALF,
                (16, 64),
            ),
            as_eta_grows(eta**3 * VT, 2 * x * rho * (1 + rho) / (mu * (1 - rho) ** 4), _EMPTY),
        ],
        given=[CONSTANT],
        gap=_SEEN,
        record="holds/numeric",
    ),
    Claim(
        "beyond-rate-critical",
        f"{_OURS}: convergence at critical load",
        r"For $\lambda = \mu$ and $q_0 = 0$ the bias is of order $\eta^{-1/2}$, and the limit law "
        "is skewed.",
        [
            as_eta_grows(sqrt(eta) * _BIAS, ET1, _CRITICAL, HALF),
            as_eta_grows(eta * VT, VT1, _CRITICAL, HALF),
            Statement(skewness.at(eta=100) > 1, at=_CRITICAL),
        ],
        record="holds/simulated",
    ),
    Claim(
        "beyond-rate-onset",
        f"{_OURS}: an overload that begins smoothly",
        r"Where the load passes 1 with a slope, a queue of order $\eta^{1/3}$ is already there. So "
        r"the fluid level is off by the order $\eta^{-2/3}$ for the rest of the period.",
        [
            Statement(
                Scales(EQ / eta - Q0, accelerated, Rational(2, 3)),
                places=["1/512", "1/2048"],
                at=[at("t", 1, 0, t=2)],
                most_digits=6,
            )
        ],
        record="holds/numeric",
    ),
    Claim(
        "beyond-rough-rates",
        f"{_OURS}: the remainder in Theorem 2.1",
        r"One continuous derivative does not give the remainder $O(\eta^{-2})$. For the load $1/4 "
        r"+ \vert t - 1 \vert^{3/2}/2$ the correction vanishes at $t = 1$, and the error there is "
        r"of order $\eta^{-3/2}$.",
        [
            Statement(
                Scales(pmf.at(n=0) - (1 - _LOAD), accelerated, Rational(3, 2)),
                at=[at("1/4 + abs(t - 1)^(3/2)/2", 1, 0, t=1)],
                places=["1/512", "1/2048"],
                most_digits=6,
            )
        ],
        uses=["thm-2.1.a"],
        record="holds/numeric",
    ),
]
