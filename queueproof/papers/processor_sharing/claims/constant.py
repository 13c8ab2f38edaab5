"""Section 3: constant rates."""

from __future__ import annotations

from sympy import Integral, Max, exp, log, pi, sqrt

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.processor_sharing.claims.common import (
    HALF,
    OVER,
    Typed,
    as_eta_grows,
    at,
    in_regimes,
)
from symbolic.paths import Tends
from symbolic.processor_sharing import diffusion, fluid
from symbolic.processor_sharing.diffusion import a, alpha
from symbolic.processor_sharing.notation import (
    CONSTANT,
    EQ,
    ET1,
    Q0,
    REGIMES,
    T0,
    VQ,
    VT1,
    Q0_end,
    drift,
    eta,
    lam,
    mu,
    period_sum,
    q0,
    reflections,
    t,
    t_star,
    x,
    x_star,
    y,
)

d = drift
_GAUSSIAN = ["overload", "balance", "draining", "drained"]
_BUSY = ["overload", "draining"]
_LAW = (
    "Equality in law comes from the cited diffusion limit of the queue. What is checked is the "
    "limit of the exact mean and variance."
)
_NOISE = (EQ - eta * Q0) / sqrt(eta)
_EXCESS = Max((q0 + 1) * exp(d * y) - 1, 0)
_KINK = -log(q0 + 1) / d
_EQ_3_8 = (1 + q0) * (lam + mu) / d**3 * (exp(2 * d * x) - 2 * d * x * exp(d * x) - 1)
_WET = [at("7/5", "3/4", 0, t=2), at("3/4", "3/4", 1, t=2)]
_CRITICAL = [at("3/4", "3/4", 0, t="3/2")]
_BEFORE, _THEN, _AFTER = ([at("1/2", "3/2", 2, t=time)] for time in (1, 2, 3))
_SLOPES = {a: between("-1/4", 3), t: between(0, 3)}
_PLAIN: list[Typed] = [{"a": "7/5", "t": "5/3"}, {"a": "-2/7", "t": 2}, {"a": "1e-12", "t": "3/2"}]
_SMALL: Typed = {"most_digits": 40, "points": 1}

CLAIMS = [
    Claim(
        "thm-3.1.a",
        "Theorem 3.1, equation (3.1)",
        r"$Q^{(0)}(t) = (q_0 + (\lambda - \mu) t)^{+}$.",
        [equal(Q0, Max(q0 + (lam - mu) * t, 0))],
        given=[CONSTANT],
        proof=fluid.fluid_level,
        over=OVER,
        uses=["thm-2.3.a"],
        record="holds/proved",
    ),
    Claim(
        "thm-3.1.b",
        "Theorem 3.1, equations (3.2) and (3.14)",
        r"$T^{(0)}(x) = x + \int_0^x ((q_0 + 1) e^{(\lambda - \mu) y} - 1)^{+} dy$.",
        [
            *in_regimes(
                fluid.one_formula,
                equal(T0, x + Integral(_EXCESS, (y, 0, x))),
                [name for name in REGIMES if name != "drained"],
                **_SMALL,
            ),
            *in_regimes(
                fluid.one_formula,
                equal(T0, x + Integral(_EXCESS, (y, 0, _KINK)) + Integral(_EXCESS, (y, _KINK, x))),
                ["drained"],
                **_SMALL,
            ),
        ],
        over=OVER,
        uses=["thm-3.1.a"],
        record="holds/proved",
    ),
    Claim(
        "thm-3.1.c",
        "Theorem 3.1, equation (3.3)",
        r"$Q^{(0)}(T^{(0)}(x)) = ((q_0 + 1) e^{(\lambda - \mu) x} - 1)^{+}$.",
        in_regimes(fluid.one_formula, equal(Q0_end, Max((q0 + 1) * exp(d * x) - 1, 0))),
        over=OVER,
        uses=["thm-3.1.b"],
        record="holds/proved",
    ),
    Claim(
        "eq-3.4",
        "Equation (3.4)",
        r"If $\lambda < \mu$ the fluid empties at $t_{\ast} = q_0/(\mu - \lambda)$, when a job has "
        r"had the service $x_{\ast} = \log(q_0 + 1)/(\mu - \lambda)$.",
        [equal(t_star, q0 / (mu - lam)), equal(x_star, log(q0 + 1) / (mu - lam))],
        given=[lam < mu, CONSTANT],
        proof=fluid.draining,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-3.2.a",
        "Theorem 3.2, equation (3.5)",
        r"If $\lambda > \mu$, or $\lambda = \mu$ and $q_0 > 0$, then $Q^{(1)}(t)$ is "
        r"$W((\lambda + \mu) t)$ in law.",
        [
            as_eta_grows(VQ / eta, (lam + mu) * t, _WET, etas=(16, 64)),
            as_eta_grows(_NOISE, 0, _WET, HALF, etas=(16, 64)),
        ],
        given=[CONSTANT],
        gap=_LAW,
        uses=["thm-2.3.b"],
        record="holds/numeric",
    ),
    Claim(
        "thm-3.2.b",
        "Theorem 3.2, equation (3.6)",
        r"If $\lambda = \mu$ and $q_0 = 0$, then $Q^{(1)}$ is $W(2 \lambda t)$ reflected at 0.",
        [
            as_eta_grows(_NOISE, sqrt(4 * lam * t / pi), _CRITICAL, HALF),
            as_eta_grows(VQ / eta, 2 * lam * t * (1 - 2 / pi), _CRITICAL, HALF),
        ],
        given=[CONSTANT],
        gap=_LAW,
        reconstructed=True,
        uses=["thm-2.3.b"],
        record="holds/numeric",
    ),
    Claim(
        "thm-3.2.c",
        "Theorem 3.2, equation (3.7)",
        r"If $\lambda < \mu$ and $q_0 > 0$, then $Q^{(1)}(t)$ is $W((\lambda + \mu) t)$ before "
        r"$t_{\ast}$, its positive part at $t_{\ast}$, and 0 afterwards. So paths jump at "
        r"$t_{\ast}$, and half of them are continuous from each side.",
        [
            as_eta_grows(VQ / eta, (lam + mu) * t, _BEFORE, etas=(8, 32)),
            as_eta_grows(_NOISE, sqrt((lam + mu) * t / (2 * pi)), _THEN, HALF),
            as_eta_grows(VQ / eta, (lam + mu) * t * (1 - 1 / pi) / 2, _THEN, HALF),
            as_eta_grows(VQ / eta, 0, _AFTER),
            as_eta_grows(_NOISE, 0, _AFTER, HALF),
        ],
        given=[CONSTANT],
        gap=_LAW,
        reconstructed=True,
        uses=["thm-2.3.b"],
        record="holds/numeric",
    ),
    Claim(
        "thm-3.3.a",
        "Theorem 3.3",
        r"If $q_0 > 0$ or $\lambda \ne \mu$, then $T^{(1)}(x)$ is Gaussian with mean 0.",
        [
            *in_regimes(diffusion.diffusion, equal(ET1, 0), _GAUSSIAN),
            *in_regimes(diffusion.diffusion, equal(reflections, 0), _GAUSSIAN),
        ],
        reading=r"$T^{(1)}$ is Gaussian because it is linear in $W$: no reflected noise enters it.",
        over=OVER,
        uses=["thm-2.4.b"],
        record="holds/proved",
    ),
    Claim(
        "thm-3.3.b",
        "Theorem 3.3, equation (3.8)",
        r"If $\lambda > \mu$, or $\lambda < \mu$ and $x < x_{\ast}$, the variance of $T^{(1)}(x)$ "
        r"is $(1 + q_0) (\lambda + \mu) (e^{2dx} - 2dx e^{dx} - 1)/d^3$.",
        in_regimes(diffusion.diffusion, equal(VT1, _EQ_3_8), _BUSY, points=2),
        over=OVER,
        reconstructed=True,
        uses=["thm-2.4.b"],
        record="holds/proved",
    ),
    Claim(
        "thm-3.3.c",
        "Theorem 3.3, equation (3.9)",
        r"If $\lambda = \mu$ and $q_0 > 0$ the variance is $(1 + q_0) 2 \lambda x^3/3$, which is "
        "the limit of (3.8).",
        [
            *in_regimes(
                diffusion.diffusion, equal(VT1, (1 + q0) * 2 * lam * x**3 / 3), ["balance"]
            ),
            Statement(
                Tends(
                    diffusion.VARIANCE_IN_RATES, diffusion.to_balance, (1 + q0) * 2 * mu * x**3 / 3
                ),
                given=[lam > mu, CONSTANT],
                proof=diffusion.limit_of_variance,
                points=1,
            ),
        ],
        over=OVER,
        reconstructed=True,
        uses=["thm-3.3.b"],
        record="holds/proved",
    ),
    Claim(
        "thm-3.3.d",
        "Theorem 3.3, equation (3.10)",
        r"If $\lambda < \mu$ and $x > x_{\ast}$ the variance is $\frac{\lambda + \mu}"
        r"{(\mu - \lambda)^3} (q_0 + 1 - 2 \log(q_0 + 1) - \frac{1}{q_0 + 1})$.",
        in_regimes(
            diffusion.diffusion,
            equal(VT1, (lam + mu) / (mu - lam) ** 3 * (q0 + 1 - 2 * log(q0 + 1) - 1 / (q0 + 1))),
            ["drained"],
            points=2,
            also=[at("3/4", "7/5", "1e-12", x=1)],
        ),
        over=OVER,
        reconstructed=True,
        uses=["eq-3.17"],
        record="holds/proved",
    ),
    Claim(
        "eq-3.12",
        "Equations (3.11) and (3.12)",
        r"Before the fluid drains, $x = \log(1 + d T^{(0)}/(q_0 + 1))/d$, so that "
        r"$T^{(0)} = (q_0 + 1) (e^{dx} - 1)/d$.",
        [
            *in_regimes(fluid.fluid_sojourn, equal(log(1 + d * T0 / (q0 + 1)) / d, x), _BUSY),
            *in_regimes(fluid.fluid_sojourn, equal(T0, (q0 + 1) * (exp(d * x) - 1) / d), _BUSY),
        ],
        over=OVER,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "eq-3.13",
        "Equation (3.13)",
        r"If $\lambda < \mu$ then $T^{(0)}(x_{\ast}) = t_{\ast}$, and a larger job takes "
        r"$x - x_{\ast} + t_{\ast}$.",
        [
            *in_regimes(fluid.fluid_sojourn, equal(T0, x - x_star + t_star), ["drained"]),
            Statement(
                equal(T0(_KINK), t_star),
                given=[lam < mu, CONSTANT],
                proof=fluid.size_that_drains,
                points=1,
            ),
        ],
        over=OVER,
        uses=["eq-3.4"],
        record="holds/proved",
    ),
    *(
        Claim(
            f"eq-{number}",
            f"Equation ({number})",
            says,
            [Statement(equal(integral, value), at=_PLAIN, most_digits=100)],
            given=diffusion.SLOPES,
            proof=diffusion.two_integrals,
            over=_SLOPES,
            reconstructed=number == "3.15",
            record="holds/proved",
        )
        for number, says, integral, value in [
            (
                "3.15",
                "The inner integral of the variance has a closed form.",
                diffusion.FIRST_INTEGRAL,
                (log(1 + a * t) + 1 / (1 + a * t) - 1) / a**2,
            ),
            (
                "3.16",
                "So has the integral with a logarithm that it leads to.",
                diffusion.SECOND_INTEGRAL,
                (1 - log(1 + a * t) / (1 + a * t) - 1 / (1 + a * t)) / a,
            ),
        ]
    ),
    Claim(
        "sec-3-chain",
        "Proof of Theorem 3.3",
        r"For $\lambda > \mu$ the variance is a single integral in $\alpha = d/(1 + q_0)$.",
        [
            Statement(
                equal(
                    VT1,
                    2 * (lam + mu) * exp(2 * d * x) / ((1 + q0) ** 2 * alpha**2) * diffusion.CHAIN,
                ),
                **_SMALL,
            )
        ],
        given=REGIMES["overload"],
        proof=diffusion.chain_of_integrals,
        over=OVER,
        reconstructed=True,
        uses=["eq-3.15"],
        record="holds/proved",
    ),
    Claim(
        "eq-3.17",
        "Equations (3.17) and (3.18)",
        r"If $\lambda < \mu$, then $T^{(1)}(x)$ is the slope of $T^{(0)}$ times the integral of "
        r"$W((\lambda + \mu) t)/(1 + q_0 + dt)^2$, both taken at the size $\min(x, x_{\ast})$.",
        [
            *in_regimes(
                diffusion.diffusion,
                equal(VT1, (1 + Q0_end) ** 2 * period_sum),
                ["draining"],
                most_digits=7,
            ),
            Statement(
                equal(VT1, VT1(_KINK)),
                given=REGIMES["drained"],
                proof=diffusion.after_draining,
                points=1,
            ),
        ],
        reading="Both sides are Gaussian with mean 0, so their variances are compared.",
        over=OVER,
        reconstructed=True,
        uses=["thm-3.2.c"],
        record="holds/proved",
    ),
]
