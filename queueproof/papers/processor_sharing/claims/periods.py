"""Section 4: alternating overload and underload."""

from __future__ import annotations

from functools import partial

from sympy import Abs, Eq, Rational, exp, log, pi, sqrt

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.processor_sharing.claims.common import (
    ALTERNATING,
    EMPTY_STARTS,
    HALF,
    LOADED_STARTS,
    OVER,
    STEPS,
    as_eta_grows,
    at,
    in_regimes,
)
from queueproof.papers.processor_sharing.model import (
    covariance,
    fast_error,
    simulated_VT,
    skewness,
    slow_error,
)
from queueproof.papers.processor_sharing.parameters import FAST, SLOW, TOUCH
from symbolic.processor_sharing import diffusion, fluid, touch
from symbolic.processor_sharing.notation import (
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
    Q0_end,
    X,
    X_onset,
    eta,
    lowest,
    period_input,
    period_sum,
    q0,
    reflections,
    s,
    t,
    x,
)
from symbolic.terms import substitute

_EQ_4_5 = equal(VT1, (1 + Q0_end) ** 2 * period_sum)
_TOUCH = [at(TOUCH, 1, 0, x=3)]
_SEPARATED = [
    Statement(that, given=[Eq(reflections, 0)], at=ALTERNATING, most_digits=7)
    for that in (equal(ET1, 0), _EQ_4_5)
]
_k = exp(x) / 4
_GAIN = (_k - 1) ** 2 * 2 * (1 - 1 / pi) + _k * (_k - 1) * (1 + 2 * log(2))
_WHY = (
    "The fluid may touch 0 at an isolated time and rise again at once. The load is then critical "
    "at that time alone, as the theorem asks, but no underload wipes out the noise $Z$: by (2.5) "
    "its positive part is carried into the next period. So the periods are not independent, and "
    "the limit is skewed. The paragraph before the theorem has alternating periods in mind."
)
_LATER = "Figure 3 is always overloaded, so it is not affected."
_INSIDE = [at(STEPS, "9/10", 0, t=4)]
_FIGURE_3 = [at(SLOW, 1, 10, x="1/2"), at(SLOW, 1, 10, x=1), at(FAST, 1, 10, x="1/2")]
_ERROR = Abs(T0 / ET.at(eta=1) - 1)
_LATE = [at("1/2", 1, 1, t=1)]


def _touching(that: Eq) -> Statement:
    return Statement(that, given=touch.EXAMPLE, proof=touch.touch, at=_TOUCH, most_digits=7)


_CRITICAL = partial(diffusion.diffusion, "critical load")

CLAIMS = [
    Claim(
        "eq-4.1",
        "Equation (4.1)",
        r"The mean of $T$ is near $T^{(0)} + \mathrm{E}[T^{(1)}]$ and its variance near that of "
        r"$T^{(1)}$, where in general $\mathrm{E}[T^{(1)}] = 0$.",
        [
            Statement(
                equal(ET1, 0),
                given=REGIMES["critical load"],
                proof=_CRITICAL,
                also=[at("3/4", "3/4", 0, x="3/2")],
            )
        ],
        fault=Fault(
            "misprint",
            r"At critical load the noise is reflected and has a positive mean. The sign may be "
            r"$\ge$ in the original.",
            r"$\mathrm{E}[T^{(1)}] \ge 0$, with equality if no reflected noise enters.",
            [
                *in_regimes(diffusion.diffusion, ET1 >= 0),
                Statement(ET1 > 0, at=_TOUCH),
                _SEPARATED[0],
            ],
            "The examples that follow have mean 0.",
        ),
        reading="The equation for the mean of the limit is checked here, and the approximations "
        "under `fig-3`.",
        over=OVER,
        reconstructed=True,
        record="fails/proved",
    ),
    Claim(
        "eq-4.3.a",
        "Equations (4.2), (4.3) and (4.6)",
        r"From an empty start, the net input over an overload period $(\sigma, \tau)$ is 0, and "
        r"$Q^{(0)}(t)$ is $X(t) - X(\sigma)$ inside a period and 0 outside.",
        [
            Statement(equal(Q0, X - X_onset), also=EMPTY_STARTS, points=1),
            Statement(equal(period_input, 0), at=EMPTY_STARTS[:3]),
        ],
        given=[Eq(q0, 0)],
        proof=fluid.overload_period,
        over=OVER,
        reconstructed=True,
        record="holds/proved",
    ),
    Claim(
        "eq-4.3.b",
        "Equations (4.2) and (4.3)",
        "The same formulas hold with initial jobs, as in Figure 3.",
        [Statement(equal(Q0, X - X_onset), given=[q0 > 0], proof=fluid.first_period, also=_LATE)],
        fault=Fault(
            "misprint",
            "The formulas tacitly start the queue empty.",
            r"In the first period add $q_0$: the level is $q_0 + X(t)$, and the net input over the "
            r"period is $-q_0$.",
            [
                Statement(
                    equal(Q0, q0 + X), given=[q0 + lowest > 0], also=LOADED_STARTS[1:], points=1
                ),
                Statement(equal(period_input, -q0), at=[at("1/2", "7/5", 2, t=3)]),
                Statement(equal(Q0, X - X_onset), at=LOADED_STARTS[:1]),
            ],
            "None: Theorem 4.1 needs only the true fluid level.",
        ),
        over=OVER,
        reconstructed=True,
        record="fails/proved",
    ),
    Claim(
        "eq-4.4",
        "Equation (4.4)",
        r"If overload and underload alternate, $Q^{(1)}(t)$ is $W(A(t)) - W(A(\sigma))$ inside a "
        "period, its positive part at the end, and 0 outside.",
        [
            as_eta_grows(VQ / eta, A - A_onset, _INSIDE, etas=(512, 2048)),
            as_eta_grows(VQ / eta, A * (1 - 1 / pi) / 2, [at(STEPS, 1, 0, t=2)], HALF, (512, 2048)),
            as_eta_grows(VQ / eta, 0, [at(STEPS, 1, 0, t="29/10")]),
        ],
        gap="Equality in law comes from the cited diffusion limit. What is checked is the limit "
        "of the exact variance.",
        uses=["thm-2.2.b"],
        record="holds/numeric",
    ),
    Claim(
        "thm-4.1.a",
        "Theorem 4.1",
        r"If the load is critical only at isolated times, $T^{(1)}(x)$ is Gaussian with mean 0.",
        [_touching(equal(ET1, 0))],
        fault=Fault(
            "substantive",
            _WHY,
            r"Underload must separate the overload periods. After one touch the mean is "
            r"$k h \sqrt{v/(2\pi)}$, where $v$ is the variance of $Z$, $k$ the slope of $T^{(0)}$, "
            r"and $h$ the second period's integral of $(1 + Q^{(0)})^{-2}$.",
            [
                _SEPARATED[0],
                _touching(equal(ET1, (_k - 1) * sqrt(2 / pi))),
                Statement(skewness.at(eta=100) > Rational(3, 10), at=_TOUCH),
            ],
            _LATER,
        ),
        uses=["eq-4.4"],
        record="fails/proved",
    ),
    Claim(
        "thm-4.1.b",
        "Theorem 4.1, equation (4.5)",
        r"Under that hypothesis alone, the variance of $T^{(1)}(x)$ is the squared slope of "
        r"$T^{(0)}$ times a sum $\Sigma$ of one double integral for each overload period.",
        [_touching(_EQ_4_5)],
        fault=Fault(
            "substantive",
            _WHY,
            r"Underload must separate the overload periods. After one touch the variance gains "
            r"$k^2 (h^2 v (1 - 1/\pi)/2 + h c)$, with $k$, $h$ and $v$ as in `thm-4.1.a` and $c$ "
            "the covariance of $Z$ with the first period's weighted area.",
            [_SEPARATED[1], _touching(equal(VT1, _EQ_4_5.rhs + _GAIN))],
            _LATER,
        ),
        reconstructed=True,
        uses=["eq-4.4"],
        record="fails/proved",
    ),
    Claim(
        "thm-4.1.c",
        "Theorem 4.1, with the paragraph before it",
        "Both conclusions hold if underload separates the overload periods.",
        [
            *_SEPARATED,
            Statement(
                equal(400 * simulated_VT.at(eta=400), _EQ_4_5.rhs), at=[at(STEPS, "9/10", 1, x=1)]
            ),
        ],
        reconstructed=True,
        uses=["eq-4.4"],
        record="holds/simulated",
    ),
    Claim(
        "eq-4.7",
        "Equation (4.7)",
        "$T^{(1)}(x)$ is the *squared* slope of $T^{(0)}$ times the weighted area under $Q^{(1)}$.",
        in_regimes(
            diffusion.diffusion,
            equal(VT1, (1 + Q0_end) ** 4 * period_sum),
            ["overload"],
            also=[at(2, 1, 1, x=1)],
            most_digits=7,
        ),
        fault=Fault(
            "misprint",
            "By (2.15) the slope enters once. It is squared only in the variance.",
            "Drop the square.",
            [*in_regimes(diffusion.diffusion, _EQ_4_5, ["overload"], most_digits=7), _SEPARATED[1]],
            "None: the next line and (4.5) have the right power.",
        ),
        reading="The variances of the two sides are compared.",
        over=OVER,
        record="fails/proved",
    ),
    Claim(
        "eq-4.8",
        "Equation (4.8)",
        r"Within one period, the covariance of $Q^{(1)}(s)$ and $Q^{(1)}(t)$ is the integral of "
        r"$\lambda - \mu$ from its start to $\min(s, t)$.",
        [Statement(equal(VQ1, X - X_onset), proof=fluid.first_period, at=[at(2, 1, 1, t=1)])],
        fault=Fault(
            "misprint",
            "Arrivals and services both add noise. The counterexample has $s = t$.",
            r"The integrand is $\lambda + \mu$.",
            [
                as_eta_grows(VQ / eta, A - A_onset, _INSIDE, etas=(512, 2048)),
                Statement(
                    equal(covariance.at(eta=100), substitute(A, {t: s})),
                    at=[at(STEPS, "9/10", 2, s=1, t=2)],
                ),
            ],
            "None: (4.5) has the plus sign.",
        ),
        record="fails/proved",
    ),
    Claim(
        "fig-3",
        "Figure 3",
        r"With $\mu = 1$, $q_0 = 10$ and a slow or a fast sinusoid for $\lambda$, (4.1) is close "
        "to the true mean and standard deviation.",
        [
            Statement(that, at=_FIGURE_3, most_digits=4)
            for that in (
                _ERROR < Rational(1, 100),
                Abs(sqrt(VT1 / VT.at(eta=1)) - 1) < Rational(1, 50),
            )
        ],
        reading="The mean is within 1% and the standard deviation within 2%, at sizes 1/2 and 1.",
        gap="The plot and its range of sizes are not available.",
        record="holds/numeric",
    ),
    Claim(
        "sec-4-frequency",
        "Section 4, last paragraph",
        r"In Figure 3 the largest relative error of $T^{(0)}$ is smaller for the slow sinusoid "
        "than for the fast one.",
        [Statement(slow_error < fast_error, at=[{"x": "1/2"}], most_digits=4)],
        fault=Fault(
            "substantive",
            "For small jobs the fast sinusoid averages out and the fluid limit is almost exact. "
            "The gaps are below the noise of the 10,000 runs that the figure rests on.",
            "Up to the size 1/2 the slow sinusoid has by far the larger error. The order depends "
            "on the range of sizes, which the surviving text does not give.",
            [Statement(slow_error > 100 * fast_error, at=[{"x": "1/2"}], most_digits=4)],
            "Only the explanation that follows it.",
        ),
        reading="The largest error is taken over the sizes $x/2$ and $x$.",
        record="fails/numeric",
    ),
]
