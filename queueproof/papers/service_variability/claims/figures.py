"""Section 5.1: the simulator, and Figures 4 to 6."""

from fractions import Fraction
from functools import partial
from itertools import pairwise

from sympy import Expr, Integral, Rational, S, exp, log, oo

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.checking.draws import between
from queueproof.papers.service_variability.claims.common import SMALL
from queueproof.papers.service_variability.experiments import BASE, CASES
from queueproof.papers.service_variability.terms import (
    case_atom,
    case_cdf,
    discretised_exponential_mean,
    discretised_mean,
    dx,
    law_moment,
    pace_cdf,
    pace_response,
    queue_load,
)
from symbolic.paths import Path, Tends, eps
from symbolic.service_variability import sizes
from symbolic.service_variability.notation import exponential_moment, s, service_mean, u, w
from symbolic.terms import Named, Unknown

_FINER = Path("dx -> 0", r"\Delta x \to 0", {dx: dx * eps})
_JOBS = BASE | {"work": "det:100", "lam": "1/350"}
_CENTRE = Rational("248.48")
_first, _last = (
    Named("first", r"1/q_{21}^{\mathrm{slowest}}"),
    Named("last", r"1/q_{21}^{\mathrm{fastest}}"),
)
_first_12 = Named("first_12", r"1/q_{12}^{\mathrm{slowest}}")
_last_12 = Named("last_12", r"1/q_{12}^{\mathrm{fastest}}")
_SOJOURNS = [{"first": 8000, "last": 800, "first_12": 12500, "last_12": "1.25"}]
_seen = partial(Statement, at=[{}], most_digits=8)


def _near(cdf: Unknown, curve: int, centre: Expr | int, width: int) -> Expr:
    return cdf(curve, centre + width) - cdf(curve, centre - width)


def _share_of_size(curve: int, size_variability: Expr) -> Expr:
    """The squared coefficient of variation of W, over that of T."""
    return size_variability / (law_moment(curve, 2) / law_moment(curve, 1) ** 2 - 1)


_SHARES = [_share_of_size(*x) for x in enumerate((Rational(1, 4), S.One, Rational(11, 5)), 2)]
_square = exp(3 * u) * sizes.pareto_density(exp(u))

CLAIMS = [
    Claim(
        "sec-5.1-simulator",
        "Section 5.1, with the procedure of section 3",
        r"The simulator that cuts the work into quanta $\Delta x$ becomes exact as they shrink.",
        [
            Statement(
                Tends(discretised_mean, _FINER, service_mean),
                at=[
                    _JOBS | {"start": 2, "dx": 5},
                    SMALL | {"work": "det:1", "dx": 1},
                    SMALL | {"work": "erlang:3:1", "dx": 1},
                ],
                rate=Fraction(1, 2),
                places=("1e-4", "1e-5"),
                most_digits=8,
            ),
            Statement(
                Tends(
                    discretised_exponential_mean.at(i=1), _FINER, exponential_moment.at(i=1, k=1)
                ),
                over=dict.fromkeys([s, dx], between("1/3", 3)),
                rate=Fraction(1, 2),
                places=("1e-26", "1e-28"),
                most_digits=35,
                points=1,
            ),
        ],
        reading=r"The bias of the mean, computed without sampling, falls like $\sqrt{\Delta x}$ or "
        r"faster. It need not fall all the way: for $\mu = (1, 2)$, $\sigma = (2, 4)$, rates 1 and "
        r"2 and $W = 1$ it is 0.008, 0.022 and 0.010 at $\Delta x$ = 0.1, 0.01 and 0.001.",
        gap="Only the mean is checked: for exponential work in every regime, and for fixed and "
        "Erlang work at the points shown.",
        record="holds/numeric",
    ),
    Claim(
        "sec-5.1-load",
        "Section 5.1",
        r"With $\lambda = 1/350$ and $W = 100$ the queue is stable in all five cases, and "
        r"$\Delta x = 0.05$ makes 2000 steps a job.",
        [
            Statement(queue_load < 1, at=[_JOBS | case for case in CASES.values()]),
            Statement(equal(w / dx, 2000), at=[{"w": 100, "dx": "0.05"}]),
        ],
        reading=r"The load $\rho$ is $\lambda$ times the mean service time of a server that never "
        r"idles.",
        record="holds/numeric",
    ),
    Claim(
        "fig-4",
        "Figure 4a, as the text describes it",
        "The five cases give a sure time of 248.48; a smooth law around it; the same with heavier "
        "tails; atoms at 200 and 400 with a continuous part between; and no atoms.",
        [
            _seen(equal(case_atom(1, _CENTRE), 1)),
            *(_seen(equal(case_atom(n, _CENTRE), 0)) for n in (2, 3)),
            _seen(_near(case_cdf, 2, _CENTRE, 30) > Rational(99, 100)),
            _seen(_near(case_cdf, 3, _CENTRE, 30) < _near(case_cdf, 2, _CENTRE, 30)),
            _seen(equal(case_atom(4, 200), Rational(25, 41) * exp(-Rational(200, 1250)))),
            _seen(equal(case_atom(4, 400), Rational(16, 41) * exp(-Rational(400, 800)))),
            _seen(_near(case_cdf, 4, 300, 50) > 0),
            *(_seen(equal(case_atom(5, time), 0)) for time in (200, 400)),
        ],
        reading="Jobs start in the stationary law of the environment, and the index counts the "
        "cases. Over 99% of the second law lies within 30 ms of 248.48, and less of the third. The "
        "atoms are the chances of no change of state.",
        record="holds/numeric",
    ),
    Claim(
        "sec-5.1-sojourn",
        "Section 5.1, the second batch",
        "In steps of a factor 10, the mean sojourns go from 12.5 s and 8 s to 1.25 ms and 0.8 s.",
        [Statement(equal(_last, _first * _last_12 / _first_12), at=_SOJOURNS)],
        fault=Fault(
            "misprint",
            "The four steps that take 12.5 s to 1.25 ms take 8 s to 0.8 ms.",
            "The last pair is 1.25 ms and 0.8 ms.",
            [Statement(equal(_first * _last_12 / _first_12, Rational("0.8")), at=_SOJOURNS)],
            "Nothing depends on it, and the paper's next paragraph has 0.8 ms.",
        ),
        record="fails/proved",
    ),
    Claim(
        "fig-5",
        "Figure 5, as the text describes it",
        "Slow switching puts the service time near 200 or 400, fast switching concentrates it near "
        "248.48, and longer sojourns lengthen the response time.",
        [
            _seen(_near(pace_cdf, 1, 200, 20) + _near(pace_cdf, 1, 400, 45) > Rational(95, 100)),
            _seen(_near(pace_cdf, 5, _CENTRE, 20) > Rational(95, 100)),
            *(_seen(pace_response(n) > pace_response(n + 1)) for n in range(1, 5)),
        ],
        reading="The index counts the five paces from the slowest, and jobs start in the "
        "stationary law. Near means over 95% within 20 ms, or within 45 ms of 400, where the noise "
        "is larger. Response times are compared by their means.",
        record="holds/numeric",
    ),
    Claim(
        "sec-5.1-sizes",
        "Section 5.1, the third batch",
        "The hyperexponential and the Pareto density of the job sizes both have mean 100.",
        [Statement(equal(mean, 100), at=[{}], most_digits=20) for mean in sizes.MEANS],
        proof=sizes.means,
        reconstructed=True,
        reading=r"A bracket of the second rate is misplaced, and it is read as $1/(100 (1 - "
        r"\sqrt{0.6}))$. The Pareto integral is taken in $u = \log(x/20)$.",
        record="holds/proved",
    ),
    Claim(
        "fig-6",
        "Figure 6, as the text describes it",
        "Service variability shows most for sizes with a small coefficient of variation, and "
        "Pareto sizes can give extremely long response times.",
        [
            _seen(law_moment(1, 2) > law_moment(1, 1) ** 2),
            *(_seen(less < more) for less, more in pairwise(_SHARES)),
            Statement(
                Tends(
                    Integral(_square, (u, log(20), log(w))),
                    Path("w -> oo", r"w \to \infty", {w: w / eps}),
                    oo,
                ),
                at=[{"w": 100}],
                rate=Fraction(3, 4),
                places=("1e-2", "1e-4"),
                most_digits=10,
            ),
        ],
        reading="The squared coefficient of variation of $W$ over that of $T$ is 0 for a fixed "
        "size, and rises through the Erlang, exponential and hyperexponential laws, which the "
        "index counts from 2. The Pareto law has an infinite second moment, and so an infinite "
        "mean wait.",
        record="holds/numeric",
    ),
]
