"""What the paper leaves open: a shorter theorem, its exact strip, the distribution, the queue."""

from sympy import Rational

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.papers.service_variability.claims.common import DRAWS, NOISY, SMALL, once, rounds_to
from queueproof.papers.service_variability.experiments import BASE, CASES, PACES
from queueproof.papers.service_variability.terms import (
    residues,
    right_edge,
    simulated_cdf,
    simulated_response,
)
from symbolic.service_variability import theorem
from symbolic.service_variability.notation import (
    COLUMN,
    ENTRY,
    STRIP,
    inverse,
    least_real_part,
    mean_response,
    service_cdf,
    transform,
    v,
)
from symbolic.terms import substitute

_QUEUE = BASE | {"work": "det:100", "lam": "1/350"}
_ALMOST = Rational(999, 1000)
_EXPONENTIAL = [SMALL | {"work": "exp:1"}, BASE | {"work": "hyperexp:1/3:20:2/3:140", "start": 2}]
_MIXED = {"generator": "-2,2,0;0,-1,1;3,0,-3", "mu": "1,2,3/2", "sigma": "2,0,1/2"}

CLAIMS = [
    Claim(
        "beyond-one-line",
        "Beyond the paper",
        r"Theorem 1 collapses to $G^{\star *} = (Z + v I - Q)^{-1} \mathrm{diag}(2/(\mu_j + R_j - "
        r"v \sigma_j^2))$, which also holds where some or all $\sigma_j$ are 0.",
        [equal(transform, inverse * 2 / (COLUMN.mu + COLUMN.R - v * COLUMN.sigma**2))],
        given=[*ENTRY, *STRIP],
        over=DRAWS,
        proof=theorem.all_rows,
        record="holds/proved",
    ),
    Claim(
        "beyond-strip",
        "Beyond the paper",
        r"The formula holds on the wider strip $-\eta < v < \min_j y_j$. Here $\eta$ is the least "
        r"real part of an eigenvalue of $Z - Q$, and $y_j = (\mu_j + R_j)/\sigma_j^2$.",
        [
            once(substitute(theorem.ONE_LINE, {v: _ALMOST * edge}), most_digits=30)
            for edge in (-least_real_part, right_edge)
        ],
        given=[*ENTRY, *NOISY],
        over=DRAWS,
        gap="It is tried just inside the two edges. Beyond them the transform is refused as "
        "divergent.",
        record="holds/numeric",
    ),
    Claim(
        "beyond-distribution",
        "Beyond the paper",
        r"For exponential work $P(T \le x)$ is a sum of residues of Theorem 1, and for other work "
        r"it is one inversion away. For the base set, $W = 100$ and state 1, $P(T \le 250) = "
        "0.8996944470$.",
        [
            Statement(
                equal(service_cdf, residues),
                at=[
                    *(
                        job | {"x": time}
                        for job in _EXPONENTIAL
                        for time in ("-2/3", 0, "7/2", 300)
                    ),
                    _MIXED | {"work": "exp:2", "x": -1},
                ],
            ),
            Statement(
                rounds_to(service_cdf, "0.8996944470"),
                at=[BASE | {"work": "det:100", "x": 250}],
                most_digits=15,
            ),
        ],
        record="holds/numeric",
    ),
    Claim(
        "beyond-simulated-distribution",
        "Beyond the paper",
        "The distribution function agrees with a simulation that has no discretisation.",
        [
            Statement(
                equal(service_cdf, simulated_cdf),
                at=[
                    BASE | {"work": "det:100", "x": 250},
                    SMALL | {"work": "erlang:3:1", "x": "-1/2"},
                    _MIXED | {"work": "det:1", "start": 2, "x": "3/2"},
                ],
                most_digits=6,
            )
        ],
        record="holds/simulated",
    ),
    Claim(
        "beyond-response",
        "Beyond the paper",
        "The queue of section 5.1 is not M/G/1, since the environment links successive jobs. "
        "Solved as a queue with semi-Markov service, its mean response times in the five cases are "
        "552.569, 553.050, 553.049, 672.915 and 672.926 ms, and an exact simulation agrees.",
        [
            *(
                Statement(rounds_to(mean_response, value), at=[_QUEUE | case], most_digits=10)
                for case, value in zip(
                    CASES.values(),
                    ("552.569", "553.050", "553.049", "672.915", "672.926"),
                    strict=True,
                )
            ),
            Statement(
                equal(mean_response, simulated_response),
                at=[_QUEUE | x for x in (CASES["Large"], {}, PACES["125 ms"])],
                most_digits=6,
            ),
        ],
        reading="Each job starts in the end state of the one before, and the environment runs on "
        "through idle periods. The solution neglects negative service times.",
        record="holds/simulated",
    ),
]
