"""Section 1: the model, and the summary of contributions."""

from __future__ import annotations

from sympy import oo

from queueproof.checking.claims import Claim, Statement, equal
from queueproof.checking.draws import integers
from queueproof.papers.correlated_sizes.claims.common import (
    CALM,
    EXAMPLE,
    FIGURE_1,
    FIGURE_2,
    FIGURE_3,
    about,
    at,
    descending,
    each,
    size_blind,
)
from symbolic.correlated_sizes import limits, orderings, sizes
from symbolic.correlated_sizes.notation import (
    LOAD,
    OVERLOAD,
    SCV,
    STABLE,
    VALID,
    K,
    L,
    T,
    acf,
    alpha,
    faster,
    lam,
    mu_h,
    mu_l,
    n,
    p,
    policy,
    response,
    rho,
    slower,
)
from symbolic.correlated_sizes.orderings import extreme, rival
from symbolic.correlated_sizes.sizes import EX, EX2, q, repeat
from symbolic.paths import Tends, falls, rises

_VARIANCE = EX2 - EX**2
_POLLACZEK = EX + lam * EX2 / (2 * (1 - rho))

CLAIMS = [
    Claim(
        "sec-1-pll",
        "Section 1, the model",
        "A class L job is followed by another with probability "
        "$p + \\lambda (1 - p)/(\\lambda + \\alpha)$.",
        [
            equal(repeat, p + lam * (1 - p) / (lam + alpha)),
            equal(repeat, alpha / (lam + alpha) * p + lam / (lam + alpha)),
        ],
        given=VALID,
        proof=sizes.correlation,
        record="holds/proved",
    ),
    Claim(
        "sec-1-acf",
        "Section 1, the autocorrelation",
        "The correlation of sizes $n$ arrivals apart falls geometrically, with ratio "
        "$\\lambda/(\\lambda + \\alpha)$, and $C^2 > 1$.",
        [
            equal(
                acf,
                (q**n * (p / mu_l**2 + (1 - p) / mu_h**2) + (1 - q**n) * EX**2) / _VARIANCE
                - EX**2 / _VARIANCE,
            ),
            equal(acf, q**n * (EX2 / 2 - EX**2) / _VARIANCE),
            equal(acf, (SCV - 1) / (2 * SCV) * q**n),
            SCV > 1,
        ],
        given=VALID,
        over={n: integers(1, 40)},
        proof=sizes.correlation,
        record="holds/proved",
    ),
    Claim(
        "table-1",
        "Table 1",
        "The seven policies are FCFS, LCFS, P-LCFS, LAS, PS, ROS and OPT.",
        unchecked="These are definitions.",
        record="unchecked/none",
    ),
    Claim(
        "fig-1.a",
        "Figure 1, and Section 1",
        "With independent sizes, FCFS = ROS = LCFS > PS = P-LCFS > LAS > OPT in mean response "
        "time.",
        [
            *each(
                ("fcfs", "lcfs"),
                limits.independent,
                lambda name: Tends(T(name), faster, _POLLACZEK),
            ),
            *each(
                ("ps", "plcfs"),
                limits.independent,
                lambda name: Tends(T(name), faster, EX / (1 - rho)),
            ),
            Statement(EX / (1 - rho) < _POLLACZEK, proof=sizes.moments),
            *at(CALM | {"alpha": 10**12}, *descending(T("plcfs"), T("las"), T("opt"))),
            *at(CALM | {"alpha": 10**5}, about(T("ros") / _POLLACZEK, "1", "1e-4")),
        ],
        given=STABLE,
        gap="ROS, LAS and OPT are compared at one set of rates and a large $\\alpha$.",
        record="holds/numeric",
    ),
    Claim(
        "fig-1.b",
        "Figure 1",
        "At $\\rho = 0.97$ and $C^2 \\approx 1.08$, as $\\alpha \\to 0$, the order becomes FCFS "
        "$\\approx$ ROS > PS > LAS > LCFS = P-LCFS = OPT.",
        at(
            FIGURE_1,
            about(LOAD, "0.97", "0.005"),
            about(SCV, "1.08", "0.005"),
            about(K("ros") / K("fcfs"), "1", "0.02"),
            *descending(K("ros"), K("ps"), K("las"), K("lcfs")),
            equal(K("lcfs"), K("plcfs")),
            equal(K("opt"), K("plcfs")),
            most_digits=None,
        ),
        given=OVERLOAD,
        reading="At $\\lambda = 0.97$, $\\mu_L = 5/4$, $\\mu_H = 5/6$ and $p = 1/2$ the constants "
        "$K$ are in this order, with ROS within 2% of FCFS.",
        gap="The paper does not give the rates of the figure, so these are ours.",
        record="holds/numeric",
    ),
    Claim(
        "sec-1-hurt.a",
        "Section 1, summary of contributions",
        "More correlation raises the mean response time under FCFS, LCFS, P-LCFS and OPT.",
        [
            *(rises(T(name), slower) for name in ("fcfs", "lcfs", "plcfs")),
            Statement(rises(T("opt"), slower), proof=orderings.trend_of_opt),
        ],
        given=STABLE,
        proof=orderings.trends,
        record="holds/proved",
    ),
    Claim(
        "sec-1-hurt.b",
        "Section 1, summary of contributions",
        "More correlation raises the mean response time under LAS, PS and ROS.",
        [
            Statement(rises(T("ps"), slower), proof=orderings.trends),
            *at(EXAMPLE | {"alpha": 1}, rises(T("las"), slower), places=["1/2"]),
            *at(
                FIGURE_2 | {"alpha": 10},
                rises(T("las"), slower),
                rises(T("ros"), slower),
                places=["1/10"],
            ),
        ],
        given=STABLE,
        gap="It is proved for PS. LAS and ROS are compared at a few values of $\\alpha$.",
        record="holds/numeric",
    ),
    Claim(
        "sec-1-gap",
        "Section 1, summary of contributions",
        "Under overload two policies that are blind to sizes can differ by a large factor, of up "
        "to $\\mu_L/\\mu_H$.",
        [
            Statement(
                response(policy, "all") <= mu_l / mu_h * response(rival, "all"),
                over={policy: size_blind, rival: size_blind},
                proof=orderings.any_two,
            ),
            Statement(Tends(K("fcfs") / K("plcfs") / (mu_l / mu_h), extreme, 1), points=1),
            Statement(Tends(K("fcfs") / K("plcfs"), extreme, oo), points=1),
        ],
        given=OVERLOAD,
        proof=orderings.constants,
        reading="The bound holds for any two such policies. FCFS and P-LCFS approach it, and it "
        "has no bound itself.",
        uses=["sec-2.2-bounds", "cor-1"],
        record="holds/proved",
    ),
    Claim(
        "sec-1-las",
        "Abstract, and Section 1",
        "Under overload and slow switching LCFS and P-LCFS match OPT and beat LAS, so no policy of "
        "Table 1 that is blind to sizes is best at every $\\alpha$.",
        [
            *(
                Statement(equal(K(name), K("opt")), proof=orderings.constants)
                for name in ("lcfs", "plcfs")
            ),
            Statement(K("las") > K("plcfs"), most_digits=5, points=1),
            *at(
                FIGURE_3 | {"alpha": 100},
                *(T("las") < T(name) for name in ("fcfs", "lcfs", "plcfs", "ps")),
            ),
            *at(FIGURE_3, K("ros") > K("plcfs")),
        ],
        given=OVERLOAD,
        gap="The constant of LAS is an integral, which is compared at sampled points. That "
        "each policy is beaten at some $\\alpha$ is shown at the rates of Figure 3.",
        uses=["thm-3", "thm-4.a"],
        record="holds/numeric",
    ),
    Claim(
        "sec-1-ps",
        "Section 1, summary of contributions",
        "PS can be arbitrarily worse than P-LCFS as $\\alpha \\to 0$, though they are equal as "
        "$\\alpha \\to \\infty$.",
        [
            Statement(
                Tends(K("ps") / K("plcfs"), extreme, oo),
                given=OVERLOAD,
                proof=orderings.constants,
                points=1,
            ),
            *each(
                ("ps", "plcfs"),
                limits.independent,
                lambda name: Tends(T(name), faster, EX / (1 - rho)),
            ),
        ],
        given=STABLE,
        record="holds/proved",
    ),
    Claim(
        "sec-1-little",
        "Section 1, summary of contributions",
        "More correlation always lowers the mean response time of class L under P-LCFS and LCFS.",
        [falls(T(name, L), slower) for name in ("plcfs", "lcfs")],
        given=STABLE,
        proof=orderings.trends,
        record="holds/proved",
    ),
]
