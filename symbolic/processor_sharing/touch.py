"""A fluid that touches 0 and rises again, which Theorem 4.1 allows and gets wrong.

The service rate is 1 and the arrival rate is 2, then 0 on (1, 2), then 2 again.
"""

from __future__ import annotations

from functools import cache

from sympy import Derivative, Eq, Expr, Implies, Integral, S, exp, log, pi, sqrt

from symbolic.processor_sharing.diffusion import ISOMETRY, QUEUE_LIMIT, SOJOURN_LIMIT
from symbolic.processor_sharing.notation import (
    ET1,
    VT1,
    Q0_end,
    period_sum,
    quantity,
    reflections,
    t,
    x,
)
from symbolic.proof import Derivation

touching = quantity("is_touch_example", r"\mathbf{1}\{\lambda = 2, 0, 2;\ \mu = 1;\ q_0 = 0\}")
EXAMPLE = [Eq(touching, 1), x >= 3]
_CROWD = exp(x) / 4
#: Start, end, 1 + Q0, lam + mu, and the integral of (1 + Q0)^-2 to the end of the period.
_PIECES: list[tuple[Expr, Expr, Expr, int, Expr]] = [
    (S(0), S(1), 1 + t, 3, 1 / (1 + t)),
    (S(1), S(2), 3 - t, 1, 1 - 1 / (3 - t)),
    (S(2), 1 + _CROWD, t - 1, 3, 1 / (t - 1) - 1 / _CROWD),
]
#: Antiderivatives of 1/(1 + Q0), scaled so that their values at the ends are plain logarithms.
_SERVICE = [log(1 + t), -log(6 - 2 * t), log(4 * t - 4)]


@cache
def touch() -> Derivation:
    d = Derivation("A fluid that touches 0", EXAMPLE)
    d.sign("The job is still there after the touch at $t = 2$.", _CROWD >= 1)
    service, squares, noise, shared = [], [], [], []
    for (start, end, crowd, rate, left), via in zip(_PIECES, _SERVICE, strict=True):
        span = (t, start, end)
        service.append(d.integral("The service on one piece.", Integral(1 / crowd, span), via=via))
        d.sign(
            "The weight of noise that enters at $t$ has this slope.",
            Implies((t > start) & (t < end), Eq(Derivative(left, t), -1 / crowd**2)),
        )
        slope, rest = crowd.diff(t), (left - crowd.diff(t) / crowd).expand()
        square = -slope / crowd + 2 * slope * rest * via + rest**2 * t
        area = Integral(rate * left**2, span)
        squares.append(d.integral("Its part of the variance.", area, via=rate * square))
        if end.is_number:
            noise.append(rate * (end - start))
            with_touch = Integral(rate * left, span)
            reason = "Its covariance with the noise $Z$ at the touch."
            shared.append(d.integral(reason, with_touch, via=rate * (log(crowd) + rest * t)))
    served = d.identity("The pieces add up to the job.", sum(service), x)
    d.cite(
        ISOMETRY,
        "Equation (4.5) adds up the variances of the two periods, each started without noise.",
        Eq(Q0_end, _CROWD - 1),
        Eq(period_sum, sum(squares)),
        since=[served],
    )
    carried = quantity("carried_mean", r"\mathrm{E}[Z^{+}]")
    spread = quantity("carried_variance", r"\mathrm{Var}[Z^{+}]")
    link = quantity("carried_covariance", r"\mathrm{Cov}[Z^{+}, \text{first area}]")
    d.cite(
        QUEUE_LIMIT,
        "No underload wipes the noise out: at the touch it becomes $Z^{+}$, and stays through the "
        "second period.",
        Eq(reflections, 1),
        label="2.5",
    )
    d.cite(
        "moments of the positive part of a normal variable",
        "$Z$ is normal with variance $A(2)$, and its positive part keeps half of any covariance.",
        Eq(carried, sqrt(sum(noise) / (2 * pi))),
        Eq(spread, sum(noise) * (1 - 1 / pi) / 2),
        Eq(link, sum(shared) / 2),
    )
    weight = _PIECES[2][4].subs(t, 2)
    d.cite(
        SOJOURN_LIMIT,
        "So the area gains $Z^{+}$ times the whole weight of the second period.",
        Eq(ET1, _CROWD * weight * carried),
        Eq(VT1, _CROWD**2 * (period_sum + weight**2 * spread + 2 * weight * link)),
        label="2.15",
    )
    d.identity("The mean is not 0.", ET1, (_CROWD - 1) * sqrt(2) / sqrt(pi))
    return d
