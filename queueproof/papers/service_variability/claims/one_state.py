"""Section 2: variability on the small time scale alone."""

from sympy import Integral, Ne, Sum, exp, oo, pi, sqrt

from queueproof.checking.claims import Claim, Fault, equal
from queueproof.checking.draws import integers
from queueproof.papers.service_variability.claims.common import DRAWS, once
from queueproof.papers.service_variability.terms import fixed_cdf, fixed_density, mixed_density
from symbolic.paths import Path, Tends, eps
from symbolic.service_variability import normal
from symbolic.service_variability.notation import (
    R,
    j,
    k,
    m,
    normal_moment,
    plain_mean,
    plain_moment,
    positive_mean,
    s,
    sd,
    size_moment,
    standard_moment,
    w,
    x,
)

_mean, _spread = w * m, sqrt(w) * sd
_density = exp(-((x - m * w) ** 2) / (2 * w * sd**2)) / sqrt(2 * pi * w * sd**2)
_LONG = Path("w -> oo", r"w \to \infty", {w: w / eps})
_ANY_ORDER = {k: integers(1, 9)}


CLAIMS = [
    Claim(
        "sec-2-normal",
        "Section 2, before equation (1)",
        r"The first four moments of $N(\mu w, \sigma^2 w)$ are as listed.",
        [
            once(equal(normal_moment(w, 1), _mean)),
            once(equal(normal_moment(w, 2), _mean**2 + _spread**2)),
            once(equal(normal_moment(w, 3), _mean**3 + 3 * _mean * _spread**2)),
            once(
                equal(normal_moment(w, 4), _mean**4 + _mean**2 * _spread**2 + 3 * _spread**4),
                also=[{"drift": 1, "deviation": 1, "w": 1}],
            ),
        ],
        over=DRAWS,
        proof=normal.normal_moments,
        fault=Fault(
            "misprint",
            "The middle term of the fourth moment lacks its factor 6.",
            r"The fourth moment is $(w \mu)^4 + 6 (w \mu)^2 w \sigma^2 + 3 (w \sigma^2)^2$.",
            [
                once(
                    equal(
                        normal_moment(w, 4), _mean**4 + 6 * _mean**2 * _spread**2 + 3 * _spread**4
                    )
                )
            ],
            "Nothing depends on it, since (1) and (3) leave their coefficients unnamed.",
        ),
        record="fails/proved",
    ),
    Claim(
        "eq-1",
        "Equation (1)",
        r"The $k$-th moment is a sum of terms $u_{k,j} (w \mu)^j (\sqrt{w} \sigma)^{k-j}$ with "
        "constants $u_{k,j}$ that vanish if $k + j$ is odd.",
        [
            once(
                equal(
                    normal_moment,
                    Sum(normal.weight(k, j) * _mean**j * _spread ** (k - j), (j, 0, k)),
                )
            ),
            once(equal(standard_moment(2 * normal.n + 1), 0), over={normal.n: integers(0, 9)}),
        ],
        over=DRAWS | _ANY_ORDER,
        proof=normal.normal_moments,
        reading=r"The paper leaves the constants unnamed. They are $\binom{k}{j} E[N(0,1)^{k-j}]$.",
        record="holds/proved",
    ),
    Claim(
        "eq-2",
        "Equation (2), and the normal density of section 2",
        r"In one state $X(w)$ is $N(\mu w, \sigma^2 w)$, it is rarely negative for large $w$, and "
        "the density of $T$ is the mixture of these densities over the size.",
        [
            once(equal(fixed_density, _density), most_digits=20),
            once(Tends(fixed_cdf(0, w), _LONG, 0), places=("1e-3", "1e-4")),
            once(
                equal(mixed_density, Integral(s * exp(-s * w) * _density, (w, 0, oo))),
                given=[Ne(x, 0)],
                most_digits=12,
            ),
        ],
        over=DRAWS,
        gap="The mixture is tried for exponential sizes only. It is the law of total probability.",
        record="holds/numeric",
    ),
    Claim(
        "eq-3.a",
        "The display before equation (3)",
        r"In one state $E[T^k] = \int_0^\infty t^k f_T(t) \, dt$.",
        [once(equal(plain_mean, positive_mean), also=[{"drift": 1, "deviation": 2, "s": 1}])],
        given=[sd > 0],
        over=DRAWS,
        proof=normal.both_half_lines,
        reading="It is tried for $k = 1$ and exponential work of rate $s$.",
        fault=Fault(
            "misprint",
            "The integral leaves out the negative times, which the model keeps.",
            r"The lower limit is $-\infty$. For exponential work the mean is then $\mu/s$, and the "
            r"part left out is $-s \sigma^4 / (R (R + \mu)^2)$.",
            [
                once(equal(plain_mean, m / s)),
                once(equal(plain_mean, positive_mean - s * sd**4 / (R * (R + m) ** 2))),
            ],
            "The display's last line and (3) use the whole line, and are right.",
        ),
        record="fails/proved",
    ),
    Claim(
        "eq-3.b",
        "Equation (3) and its two examples",
        r"In one state $E[T^k] = \sum_j u_{k,j} \mu^j \sigma^{k-j} E[W^{(k+j)/2}]$.",
        [
            once(
                equal(
                    plain_moment,
                    Sum(
                        normal.weight(k, j) * m**j * sd ** (k - j) * size_moment((k + j) / 2),
                        (j, 0, k),
                    ),
                )
            ),
            once(equal(plain_moment(1), m * size_moment(1))),
            once(equal(plain_moment(2), m**2 * size_moment(2) + sd**2 * size_moment(1))),
        ],
        given=[sd > 0],
        over=DRAWS | _ANY_ORDER,
        proof=normal.random_size,
        gap="Each term is checked, but the average over the size is cited, and it is most of the "
        "step.",
        uses=["eq-1", "eq-2"],
        record="holds/numeric",
    ),
]
