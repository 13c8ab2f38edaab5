"""Section 5.2: Table 1, entry by entry."""

from __future__ import annotations

from typing import Any

from sympy import Abs, Expr, Rational, sqrt

from queueproof.checking.claims import Claim, Fault, Statement
from queueproof.papers.service_variability.claims.common import rounds_to
from queueproof.papers.service_variability.experiments import BASE, ROWS, TABLE, half_unit
from queueproof.papers.service_variability.terms import discretised_mean
from symbolic.service_variability import theorem
from symbolic.service_variability.notation import (
    exponential_moment,
    service_mean,
    service_moment,
    service_variance,
)
from symbolic.terms import Named

_printed, _half = Named("printed", r"\mathrm{printed}"), Named("half_unit", r"\mathrm{half\ unit}")
_ORDERS = range(1, 5)
_RUNS = ("sim. 1", "sim. 2")
_sim = {n: Named(f"sim_{n}", f"S_{n}") for n in _ORDERS}
_exact = {n: Named(f"transform_{n}", f"T_{n}") for n in _ORDERS}
_refined = Named("refined_1", "S'_1")


def _entries(work: str, chain: dict[str, str] = BASE) -> list[dict[str, Any]]:
    """A point for each entry of a Transform column."""
    return [
        chain
        | {"work": work, "start": state, "i": state, "k": order, "s": "1/100"}
        | {"printed": entry, "half_unit": half_unit(entry)}
        for state in (1, 2)
        for order, entry in enumerate(TABLE[work, state, "Transform"], 1)
    ]


def _columns(work: str, state: int, run: str) -> dict[str, Any]:
    """A point that holds a simulated column beside the Transform column."""
    point: dict[str, Any] = BASE | {"work": work, "start": state}
    point["refined_1"] = TABLE[work, state, "sim. 2"][0]
    for name, column in (("sim", run), ("transform", "Transform")):
        point |= {f"{name}_{n}": x for n, x in enumerate(TABLE[work, state, column], 1)}
    return point


def _error(order: int) -> Expr:
    return Abs(_sim[order] / _exact[order] - 1)


def _matches(moment: Expr) -> Any:
    return Abs(moment - _printed) <= _half


_EXPONENTIAL = Statement(
    _matches(exponential_moment), at=_entries("exp:100"), proof=theorem.moments
)
_AS_IN_25 = BASE | {"generator": "-4/5,4/5;1/800,-1/800"}
_FIXED = _entries("det:100")
_SWAPPED = [x | {"printed": "4.689e4"} if x["printed"] == "4.818e4" else x for x in _FIXED]
_ALL = [_columns(*row, run) for row in ROWS for run in _RUNS]
_FIRST_RUNS = [_columns(*row, "sim. 1") for row in ROWS]
_standard_error = sqrt(service_variance / 10000)
_fourth_central = _sim[4] - 4 * _sim[1] * _sim[3] + 6 * _sim[1] ** 2 * _sim[2] - 3 * _sim[1] ** 4

CLAIMS = [
    Claim(
        "eq-25",
        "Equation (25), with section 5.2",
        "Table 1 is computed for $1/q_{12} = 1.25$ ms and $1/q_{21} = 0.8$ s.",
        [
            Statement(
                _matches(exponential_moment),
                at=_entries("exp:100", _AS_IN_25),
                proof=theorem.moments,
            )
        ],
        fault=Fault(
            "misprint",
            "With these rates the server is nearly always in the slow state.",
            "The table has $1/q_{12} = 1.25$ s and $1/q_{21} = 0.8$ s, as in the first batch.",
            [_EXPONENTIAL],
            "The table is judged with the corrected rates.",
        ),
        record="fails/proved",
    ),
    Claim(
        "table-1.a",
        "Table 1, deterministic size, Transform column",
        "The first four moments for $W = 100$ are right to the digits printed.",
        [Statement(_matches(service_moment), at=[_FIXED[1], _FIXED[0], *_FIXED[2:]])],
        fault=Fault(
            "substantive",
            "Only 213.0 is correctly rounded. Six entries are off by 0.02% to 0.65%, which fits "
            "the error of inversion that the authors warn of. The entry 4.818e4 is 2.9% too high, "
            "and seems to have changed places with the 4.689e4 of sim. 1.",
            "From state 1 the moments are 213.0, 4.684e4, 1.078e7 and 2.639e9, and from state 2 "
            "they are 359.4, 1.331e5, 5.043e7 and 1.941e10. With the two entries exchanged, the "
            "printed column is within 0.7% of these.",
            [
                *(
                    Statement(
                        rounds_to(service_moment(order), entry),
                        at=[BASE | {"work": "det:100", "start": state}],
                    )
                    for state, column in enumerate(
                        ("213.0 4.684e4 1.078e7 2.639e9", "359.4 1.331e5 5.043e7 1.941e10"), 1
                    )
                    for order, entry in enumerate(column.split(), 1)
                ),
                Statement(Abs(_printed / service_moment - 1) < Rational(7, 1000), at=_SWAPPED),
            ],
            "No conclusion of the paper depends on these digits.",
        ),
        uses=["eq-23"],
        record="fails/numeric",
    ),
    Claim(
        "table-1.b",
        "Table 1, exponential size, Transform column",
        "The first four moments for exponential work of mean 100 are right to the digits printed.",
        [_EXPONENTIAL],
        uses=["eq-24"],
        record="holds/proved",
    ),
    Claim(
        "table-1.c",
        "Table 1, simulation columns",
        r"The simulated moments differ from the model's only by sampling noise and the effect of "
        r"$\Delta x$.",
        [
            Statement(
                Abs(_sim[1] - discretised_mean) <= 5 * _standard_error,
                at=[_columns("det:100", 2, "sim. 1") | {"dx": "0.05"}],
                most_digits=8,
            ),
            Statement(_fourth_central >= 0, at=_ALL),
        ],
        reading="$S_k$ is the simulated moment of order $k$. A mean should lie within five "
        "standard errors of that of the discretised model, for the 10000 jobs of section 5.1. And "
        "however many jobs there were, a sample's fourth central moment is not negative.",
        fault=Fault(
            "substantive",
            "For a fixed size, sim. 1 from state 1 is not the moments of any sample, unless "
            "4.689e4 belongs in the Transform column. From state 2 its mean is 12 standard errors "
            r"too high, and $\Delta x$ explains under a hundredth of that. The cause is unknown.",
            "The simulated means are within 5.1% of the model's, and 4.818e4 would make sim. 1 a "
            "possible sample.",
            [
                Statement(
                    Abs(_sim[1] / service_mean - 1) < Rational(51, 1000), at=_ALL, most_digits=8
                ),
                Statement(_fourth_central > 0, at=[_FIRST_RUNS[0] | {"sim_2": "4.818e4"}]),
            ],
            "The analysis does not depend on the simulation.",
        ),
        record="fails/proved",
    ),
    Claim(
        "sec-5.2-order",
        "Section 5.2",
        "In Table 1 the relative error of the simulation grows with the order of the moment.",
        [
            Statement(_error(low) <= _error(high), at=[*_FIRST_RUNS[2:], *_ALL[:4], *_ALL[5::2]])
            for low, high in ((2, 3), (1, 2), (3, 4))
        ],
        reading="$S_k$ and $T_k$ are the simulated and the Transform entries of order $k$. The "
        "claim is read for each start, size and run.",
        fault=Fault(
            "substantive",
            "For exponential sizes the errors rise and fall.",
            "It is a tendency. For a fixed size the errors grow from order 2 to order 4, and that "
            "of order 4 exceeds that of the mean.",
            [
                Statement(_error(low) < _error(high), at=_ALL[:4])
                for low, high in ((2, 3), (3, 4), (1, 4))
            ],
            "Nothing depends on it.",
        ),
        record="fails/proved",
    ),
    Claim(
        "sec-5.2-mean",
        "Section 5.2",
        "In Table 1 the relative error of the simulated means is about 2% or less.",
        [Statement(_error(1) <= Rational(3, 100), at=[_ALL[6], *_ALL[:6], _ALL[7]])],
        reading="About 2% is taken to allow up to 3%. $S_1$ is the simulated mean, and $T_1$ the "
        "Transform entry.",
        fault=Fault(
            "substantive",
            "For exponential sizes sim. 1 is off by 3.1% and 5.1%, and sim. 2 by 2.6% and 2.9%.",
            "The error is below 2.2% for a fixed size, and below 5.1% for exponential sizes.",
            [
                Statement(_error(1) < Rational(22, 1000), at=_ALL[:4]),
                Statement(_error(1) < Rational(51, 1000), at=_ALL[4:]),
            ],
            "Nothing depends on it.",
        ),
        record="fails/proved",
    ),
    Claim(
        "sec-5.2-refine",
        "Section 5.2",
        "For each mean in Table 1, the relative error is smaller in sim. 2 than in sim. 1.",
        [Statement(Abs(_refined / _exact[1] - 1) < _error(1), at=_FIRST_RUNS)],
        reading="$S_1$ and $S'_1$ are the means of sim. 1 and sim. 2, and $T_1$ the Transform "
        "entry.",
        fault=Fault(
            "substantive",
            "For a fixed size from state 1 it rises from 1.17% to 1.31%.",
            "It falls for the other three means.",
            [Statement(Abs(_refined / _exact[1] - 1) < _error(1), at=_FIRST_RUNS[1:])],
            r"Nothing depends on it. The bias from $\Delta x$ is far below these errors in both "
            r"runs.",
        ),
        record="fails/proved",
    ),
]
