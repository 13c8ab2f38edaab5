"""Sections 1 and 2: the queue, and the limit theorems."""

from __future__ import annotations

from sympy import And, Eq, Equivalent, Max, Min, Mul, Ne, Rational, pi, sqrt

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.checking.draws import integers
from queueproof.papers.processor_sharing.claims.common import (
    EMPTY_STARTS,
    HALF,
    LOADED_STARTS,
    OVER,
    STEPS,
    WAVE,
    as_eta_grows,
    at,
)
from queueproof.papers.processor_sharing.model import completion
from symbolic.paths import Tends
from symbolic.processor_sharing import fluid, moments, queue
from symbolic.processor_sharing.notation import (
    CONSTANT,
    EQ,
    ET,
    ET1,
    Q0,
    REGIMES,
    T0,
    VQ,
    VQ1,
    VT,
    VT1,
    A,
    A_onset,
    X,
    arrivals,
    case,
    eta,
    lam,
    lam_t,
    lowest,
    mu,
    mu_t,
    n,
    pmf,
    q0,
    rho,
    rho_slope,
    rho_star,
    services,
    t,
    x,
)
from symbolic.terms import substitute

_CITED = (
    "Convergence of paths is a cited functional limit theorem. What is checked is its "
    "consequence for the exact mean and variance as the acceleration grows."
)
_LOAD = lam_t / mu_t
_GEOMETRIC = (1 - _LOAD) * _LOAD**n
_TERM = rho_slope / mu_t * (_LOAD / (1 - _LOAD) ** 2 - n * (n + 1) / 2) * _LOAD ** (n - 1)
_GENTLE = [
    at("2/5 + sin(t)/10", "6/5", 0, t=2, n=0),
    at("1/2", "3/2 + t/4", 0, t="3/2", n=3),
]
_AFTER_UNDERLOAD = [at(STEPS, "9/10", 0, t=4)]
_NOISE = (EQ - eta * Q0) / sqrt(eta)
_FROM_EMPTY = [at("7/5", "3/4", 0, x=1), at("1/2", "7/5", 1, x=2)]
_WEB = "Piecewise((6/5, t < 25), (1/5, True))"
_TIE = [at("1/2", "3/2", 2, t=2)]

CLAIMS = [
    Claim(
        "eq-1.1",
        "Equation (1.1)",
        r"At constant rates $P(Q(t) = n)$ tends to $(1 - \rho) \rho^n$ if $\rho < 1$, and "
        "otherwise to 0.",
        [
            Statement(
                Tends(pmf.at(eta=1), queue.later, (1 - rho) * rho**n),
                given=[lam > 0, lam < mu],
                at=[at("3/4", "7/5", 3, n=2), at("1/3", "4/5", 0, n=0)],
                places=["1/25", "1/100"],
                most_digits=6,
                proof=queue.stationary_law,
            ),
            Statement(
                Tends(pmf.at(eta=1), queue.later, 0),
                given=[lam >= mu],
                at=[at("3/4", "3/4", 1, n=2), at("6/5", 1, 2, n=1)],
                places=["1/100", "1/400"],
                most_digits=6,
                rate=HALF,
            ),
        ],
        given=[CONSTANT],
        reconstructed=True,
        gap="The geometric law is derived. The limit 0 is checked by the forward equations alone, "
        "and sizes are exponential.",
        record="holds/numeric",
    ),
    Claim(
        "sec-1-mean",
        "Section 1",
        r"A tagged job of size $x$ that arrives to the stationary queue of this model stays "
        r"$x/(1 - \rho)$ on average.",
        [
            Statement(
                equal(moments.STATIONARY_MEAN, x / (1 - rho)),
                at=[at("1/5", "7/5", 0, x="3/2"), at("2/3", "9/4", 0, x="2/7")],
                most_digits=30,
            )
        ],
        given=[lam > 0, lam < mu, CONSTANT],
        proof=moments.stationary_mean,
        over=OVER,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "fig-1",
        "Figure 1",
        "A load of 1.2 and then 0.2, for 25 seconds each, averages 0.7.",
        [Statement(equal(arrivals / services, Rational(7, 10)), at=[at(_WEB, 1, 0, t=50)])],
        gap="The measurements of the web server are not available.",
        record="holds/numeric",
    ),
    Claim(
        "sec-1-slowdown",
        "Section 1, with equation (1.2)",
        r"Under a fluctuating load the mean slowdown $\mathrm{E}[T(x)]/x$ depends on $x$.",
        [
            Statement(
                ET.at(eta=1) / x > ET.at(eta=1, x=x / 2) / (x / 2),
                exists=True,
                most_digits=4,
                at=[at("6/5 + sin(2*pi*t/5)/5", 1, 10, x="1/2")],
            )
        ],
        record="holds/numeric",
    ),
    Claim(
        "thm-2.1.a",
        "Theorem 2.1, equations (2.1) and (2.2)",
        r"If the rates have a continuous derivative and $\rho^{\ast}(t) < 1$, then "
        r"$P(Q^{\eta}(t) = n)$ is geometric in $\rho(t)$, plus $\frac{\rho'}{\eta \mu} "
        r"(\frac{\rho}{(1 - \rho)^2} - \frac{n (n + 1)}{2}) \rho^{n-1}$, plus a remainder of "
        "higher order.",
        [
            as_eta_grows(
                eta * (pmf - _GEOMETRIC), _TERM, _GENTLE, etas=(256, 1024), given=[rho_star < 1]
            ),
            as_eta_grows(
                eta * (pmf - _GEOMETRIC),
                _TERM.xreplace({rho_slope: Rational(1, 9) / mu_t}),
                [at("1/4 + t/9 + abs(t - 1)^(3/2)/2", "6/5", 0, t=1, n=0)],
                HALF,
                (512, 2048),
                given=[rho_star < 1],
            ),
            Statement(
                equal(queue.correction, queue.CORRECTION),
                given=[queue.load < 1],
                proof=queue.slowly_changing,
                most_digits=4,
                at=[{"r": "2/5", "pace": "1/7", "n": 3}, {"r": "1/4", "pace": "-1/9", "n": 0}],
            ),
        ],
        reconstructed=True,
        reading=r"The order of the remainder is illegible in our copy. For smooth rates it is "
        r"$O(\eta^{-2})$. With just one continuous derivative it is $o(1/\eta)$, so if the paper "
        r"prints $O(\eta^{-2})$, that is false under its hypothesis; see `beyond-rough-rates`.",
        gap="The correction term is derived. That an expansion exists is seen only numerically.",
        record="holds/numeric",
    ),
    Claim(
        "thm-2.1.b",
        "Theorem 2.1, equation (2.3)",
        r"If $\rho^{\ast}(t) > 1$, then $P(Q^{\eta}(t) = n)$ tends to 0.",
        [
            as_eta_grows(
                pmf,
                0,
                [at(STEPS, "9/10", 0, t="3/2", n=1), at(WAVE, 1, 0, t=3, n=0)],
                given=[rho_star > 1],
            )
        ],
        record="holds/numeric",
    ),
    Claim(
        "thm-2.2.a",
        "Theorem 2.2, equation (2.4)",
        r"From a fixed start, $Q^{\eta}(t)/\eta$ tends to $X(t) - \inf_{s \le t} X(s)$.",
        [
            as_eta_grows(EQ / eta, X - lowest, _AFTER_UNDERLOAD),
            as_eta_grows(EQ / eta, X - lowest, [at(WAVE, 1, 0, t=2)], HALF),
            as_eta_grows(VQ / eta**2, 0, _AFTER_UNDERLOAD),
        ],
        reconstructed=True,
        gap=_CITED,
        record="holds/numeric",
    ),
    Claim(
        "thm-2.2.b",
        "Theorem 2.2, equations (2.5) and (2.6)",
        r"$Q^{(1)}(t) = W(A(t)) - \inf W(A(s))$, over the times $s \le t$ at which $X$ is lowest.",
        [
            as_eta_grows(VQ / eta, A - A_onset, _AFTER_UNDERLOAD, etas=(512, 2048)),
            as_eta_grows(_NOISE, 0, _AFTER_UNDERLOAD, HALF),
            # X is lowest at 0 and at 2, so the infimum is over two times.
            as_eta_grows(_NOISE, sqrt(substitute(A, {t: 2}) / (2 * pi)), EMPTY_STARTS[3:4], HALF),
        ],
        reconstructed=True,
        gap=_CITED,
        record="holds/numeric",
    ),
    Claim(
        "sec-2-regimes",
        "Section 2, after Theorem 2.2",
        r"From an empty start, $Q^{(0)}(t) > 0$ exactly when $\rho^{\ast}(t) > 1$. Always "
        r"$\rho(t) \le \rho^{\ast}(t)$, and $\rho(t) < 1 < \rho^{\ast}(t)$ can occur.",
        [
            Statement(
                Equivalent(Q0 > 0, rho_star > 1),
                given=[Eq(q0, 0), Ne(lam, mu)],
                also=EMPTY_STARTS,
                points=1,
            ),
            *(
                Statement(that, given=REGIMES["critical load"], points=1)
                for that in (equal(Q0, 0), equal(rho_star, 1))
            ),
            Statement(_LOAD <= rho_star, at=[at(WAVE, 1, 0, t=time) for time in (3, 4, "17/2")]),
            Statement(And(_LOAD < 1, rho_star > 1), exists=True, at=[at(WAVE, 1, 0, t=3)]),
        ],
        over=OVER,
        reading=r"The rates are continuous at $t$; just after a jump up, $\rho$ can be the larger.",
        record="holds/numeric",
    ),
    Claim(
        "thm-2.3.a",
        "Theorem 2.3, equation (2.7)",
        r"$Q^{(0)}(t) = q_0 + X(t) - \min(0, \inf_{s \le t} (q_0 + X(s)))$.",
        [
            Statement(
                equal(Q0, q0 + X - Min(q0 + lowest, 0)),
                also=[*LOADED_STARTS, *EMPTY_STARTS[:3]],
                points=1,
            )
        ],
        proof=fluid.reflected_fluid,
        over=OVER,
        record="holds/proved",
    ),
    Claim(
        "thm-2.3.b",
        "Theorem 2.3, equation (2.8)",
        r"As $q_0$ is below, at or above $\sup_{s \le t} (-X(s))$, $Q^{(1)}(t)$ is the limit "
        r"$Y(t)$ from an empty start, $\max(Y(t), W(A(t)))$, or $W(A(t))$.",
        [
            as_eta_grows(
                VQ / eta,
                VQ1.at(q0=0),
                [at(STEPS, "3/2", 1, t=3), at(STEPS, "7/5", 1, t=6)],
                HALF,
                given=[q0 < -lowest],
            ),
            as_eta_grows(VQ / eta, A * (1 - 1 / pi) / 2, _TIE, HALF),
            as_eta_grows(_NOISE, sqrt(A / (2 * pi)), _TIE, HALF),
            as_eta_grows(
                VQ / eta, A, [at(STEPS, "6/5", 2, t=4)], etas=(16, 64), given=[q0 > -lowest]
            ),
        ],
        gap=_CITED,
        record="holds/numeric",
    ),
    Claim(
        "eq-2.9",
        "Equations (2.9) and (2.10)",
        r"With $Z$ the initial jobs plus arrivals less potential services, the queue is "
        r"$Z - \min(0, \inf Z)$, and also the larger of $Z$ and the queue that starts empty.",
        [
            equal(queue.queue, queue.REFLECTED),
            equal(queue.queue, Max(queue.emptied, queue.start + queue.walk)),
        ],
        over={case: integers(0, 999), queue.start: integers(0, 6), n: integers(5, 60)},
        proof=queue.reflection,
        record="holds/proved",
    ),
    Claim(
        "eq-2.11",
        "Equations (2.11) and (2.12)",
        r"$Z^{\eta}/\eta$ tends to $q_0 + X$, and $\sqrt{\eta}$ times the difference to $W(A(t))$.",
        [
            Statement(
                that, at=[at(WAVE, "7/5", 40, t=3, eta=size) for size in (1, 8)], most_digits=8
            )
            for that in (equal(EQ / eta, q0 + X), equal(VQ / eta, A))
        ],
        reading=r"$Z$ is observed as a queue that starts too high to empty.",
        reconstructed=True,
        gap=_CITED,
        record="holds/numeric",
    ),
    Claim(
        "eq-2.13",
        "Equation (2.13)",
        r"Serving $x/\eta$ at speed $1/(\eta + n)$ is serving $x$ at speed $1/(1 + n/\eta)$, for "
        "every length $n$ of the queue.",
        [equal(Mul(eta, 1 / (eta + n)), 1 / (1 + n / eta))],
        over={**OVER, n: integers(0, 50)},
        proof=queue.scaled_speed,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "thm-2.4.a",
        "Theorem 2.4, equation (2.14)",
        r"$T^{\eta}(x)$ tends to $T^{(0)}(x)$, the time at which the integral of "
        r"$1/(1 + Q^{(0)})$ reaches $x$.",
        [as_eta_grows(ET, T0, _FROM_EMPTY), as_eta_grows(VT, 0, _FROM_EMPTY)],
        reconstructed=True,
        gap=_CITED,
        uses=["thm-2.3.a"],
        record="holds/numeric",
    ),
    Claim(
        "thm-2.4.b",
        "Theorem 2.4, equation (2.15)",
        r"$\sqrt{\eta} (T^{\eta} - T^{(0)})$ tends in law to $T^{(1)}$: the slope of $T^{(0)}$ "
        r"times the integral of $Q^{(1)}/(1 + Q^{(0)})^2$ up to $T^{(0)}$.",
        [
            as_eta_grows(eta * VT, VT1, _FROM_EMPTY, HALF),
            as_eta_grows(sqrt(eta) * (ET - T0), ET1, [*_FROM_EMPTY, at(1, 1, 0, x=1)], HALF),
        ],
        reconstructed=True,
        gap=_CITED,
        uses=["thm-2.3.b", "eq-2.21"],
        record="holds/numeric",
    ),
    Claim(
        "eq-2.21",
        "Equations (2.18) to (2.21)",
        r"The fluid job's service between $T^{(0)}$ and $T^{\eta}$ is the integral up to "
        r"$T^{\eta}$ of the difference of the two speeds.",
        [equal(queue.lag, queue.excess)],
        over={case: integers(0, 999)},
        proof=queue.time_lag,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "fig-2",
        "Figure 2",
        r"Cutting each job into $\eta$ equal parts leaves its completion time as it was, under "
        "processor sharing and under round robin. The sizes 2, 6, 4 end at 4, 12, 10.",
        [
            *(
                Statement(
                    equal(completion.at(policy=p), completion.at(policy=p, eta=1)),
                    over={case: integers(1, 999), n: integers(0, 4), eta: integers(2, 4)},
                )
                for p in ("ps", "rr")
            ),
            *(
                Statement(
                    equal(completion.at(policy="rr", case=0, n=job), end),
                    at=[{"eta": 1}, {"eta": 2}],
                )
                for job, end in enumerate([4, 12, 10])
            ),
        ],
        reading="All jobs are present at 0. Under round robin their sizes are multiples of the "
        "number of parts, and the copies are interleaved.",
        reconstructed=True,
        record="holds/numeric",
    ),
]
