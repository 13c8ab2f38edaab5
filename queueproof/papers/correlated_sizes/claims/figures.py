"""Section 3: what the paper reads off its figures."""

from __future__ import annotations

from functools import partial

from queueproof.checking.claims import Claim, Fault, Statement, equal
from queueproof.papers.correlated_sizes.claims.common import (
    FIGURE_2,
    FIGURE_3,
    about,
    at,
    descending,
)
from symbolic.correlated_sizes import policies, sizes
from symbolic.correlated_sizes.notation import LOAD, OVERLOAD, SCV, STABLE, K, L, T, slower
from symbolic.correlated_sizes.truncation import class_constant
from symbolic.paths import Scales, falls


def _span(alpha: str, best: str, worst: str, within: str) -> list[Statement]:
    """OPT is a lower bound for all the policies, and FCFS is the worst of the seven."""
    return [
        Statement(
            about(T(name), value, within),
            at=[FIGURE_2 | {"alpha": alpha}],
            proof=partial(policies.mean_response, name),
        )
        for name, value in [("opt", best), ("fcfs", worst)]
    ]


CLAIMS = [
    Claim(
        "fig-2.a",
        "Figure 2",
        "The rates of Figure 2 give $\\rho = 0.5$ and $C^2 \\approx 2.9$. For moderate $\\alpha$ "
        "the means run from about 1 to 1.5, with LAS best and FCFS worst.",
        [
            *at(FIGURE_2, about(LOAD, "0.5", "0.005"), about(SCV, "2.9", "0.05")),
            *_span("10", "1", "1.5", "0.1"),
            *at(
                FIGURE_2 | {"alpha": 10},
                *(T("las") < T(name) for name in ("plcfs", "ps", "lcfs", "ros")),
                *(T("fcfs") > T(name) for name in ("plcfs", "ps", "lcfs", "ros")),
            ),
        ],
        given=STABLE,
        reading="Moderate means $\\alpha = 10$, the left edge of the figure, and about means "
        "within 0.1. OPT, which sees the classes, is not ranked.",
        record="holds/numeric",
    ),
    Claim(
        "fig-2.b",
        "Section 3, on Figure 2",
        "At $\\alpha \\approx 0.01$ the means run from 6.9 to 7.5.",
        _span("0.01", "6.9", "7.5", "0.1"),
        given=STABLE,
        reading="At $\\alpha = 0.01$ each end is within 0.1 of the figure given.",
        fault=Fault(
            "misprint",
            "No policy reaches 6.9, since OPT has 7.12. The figures are approximate and partly "
            "simulated, so this is a small matter.",
            "At $\\alpha = 0.01$ the means run from 7.1 to 7.6, and at $\\alpha = 0.0107$ from 6.9 "
            "to 7.4.",
            [*_span("0.01", "7.1", "7.6", "0.05"), *_span("0.0107", "6.9", "7.4", "0.05")],
            "None: the policies do draw together, which is the point made.",
        ),
        record="fails/proved",
    ),
    Claim(
        "fig-2.c",
        "Section 3, on Figure 2",
        "For $0 < \\alpha < \\infty$ the order is FCFS > ROS > LCFS.",
        [
            Statement(that, at=[FIGURE_2 | {"alpha": rate} for rate in (100, 10, 1)], most_digits=5)
            for that in descending(T("fcfs"), T("ros"), T("lcfs"))
        ],
        given=STABLE,
        gap="ROS is placed at three values of $\\alpha$. That FCFS > LCFS at all of them is "
        "`beyond-ordering`.",
        record="holds/numeric",
    ),
    Claim(
        "fig-3.a",
        "Figure 3",
        "The rates of Figure 3 give $\\rho = 0.87$ and $C^2 \\approx 4.66$.",
        at(FIGURE_3, equal(100 * LOAD, 87), about(SCV, "4.66", "0.005"), most_digits=None),
        given=STABLE,
        proof=sizes.moments,
        record="holds/proved",
    ),
    Claim(
        "fig-3.b",
        "Section 3, on Figure 3(a) and (b)",
        "The constants are ordered LCFS = P-LCFS < LAS < PS < ROS < FCFS, with LAS only just "
        "above. P-LCFS overtakes LAS as $\\alpha$ falls.",
        [
            *at(FIGURE_3, equal(K("lcfs"), K("plcfs")), most_digits=None),
            *at(
                FIGURE_3,
                *descending(*map(K, ("fcfs", "ros", "ps", "las", "plcfs"))),
                10 * K("las") < 11 * K("plcfs"),
            ),
            *at(FIGURE_3 | {"alpha": 100}, T("las") < T("plcfs")),
            *at(FIGURE_3 | {"alpha": "1/100"}, T("las") > T("plcfs")),
        ],
        given=OVERLOAD,
        reading="Only just means by under 10%. LAS leads at $\\alpha = 100$, and P-LCFS at "
        "$\\alpha = 0.01$.",
        record="holds/numeric",
    ),
    Claim(
        "fig-3.c",
        "Section 3, on Figure 3(c)",
        "The mean of class L grows like $1/\\alpha$ under FCFS, ROS, PS and LAS, and falls with "
        "$\\alpha$ under LCFS and P-LCFS.",
        [
            *at(FIGURE_3, *(Scales(T(name, L), slower, -1) for name in ("fcfs", "ps"))),
            *at(FIGURE_3, *(class_constant(name, "l") > 0 for name in ("ros", "las"))),
            *at(FIGURE_3, *(falls(T(name, L), slower) for name in ("lcfs", "plcfs"))),
        ],
        given=OVERLOAD,
        reading="For ROS and LAS, the fluid queue gives class L a positive constant.",
        record="holds/numeric",
    ),
    Claim(
        "fig-4",
        "Figure 4",
        "On the Bellcore and SHARCNET traces the policies rank much as in the model.",
        unchecked="The paper's own traces are not at hand. `queueproof simulate` repeats the "
        "experiment on any trace, and so does the last notebook.",
        record="unchecked/none",
    ),
]
