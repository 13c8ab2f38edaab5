"""The settings of section 5 and its Table 1. Times are in milliseconds."""

from __future__ import annotations

from fractions import Fraction

from queueproof.checking.model import Point
from queueproof.papers.service_variability.parameters import PARAMETERS

BASE = {"generator": "-1/1250,1/1250;1/800,-1/800", "mu": "2,4", "sigma": "0.4,1.5"}
ARRIVAL_RATE = Fraction(1, 350)
#: The share of time in each state.
STATIONARY = (Fraction(25, 41), Fraction(16, 41))

_EVEN = "2.4848,2.4848"
#: Figure 4.
CASES = {
    "Base": {"mu": _EVEN, "sigma": "0,0"},
    "Small (fixed)": {"mu": _EVEN, "sigma": "0.98773,0.98773"},
    "Small (variable)": {"mu": _EVEN},
    "Large": {"sigma": "0,0"},
    "Small + Large": {},
}
#: Figure 5, by the mean sojourn in state 1.
PACES = {
    f"{float(mean):g} ms": {
        "generator": f"{-1 / mean},{1 / mean};{25 / (16 * mean)},{-25 / (16 * mean)}"
    }
    for mean in (Fraction(12500, 10**n) for n in range(5))
}
#: Figure 6, by rising variability. The means 100 (1 +- sqrt(0.6)) are given to 12 digits.
SIZES = {
    "deterministic": {"work": "det:100"},
    "Erlang": {"work": "erlang:4:100"},
    "exponential": {"work": "exp:100"},
    "hyperexponential": {"work": "hyperexp:1/2:177.4596669241:1/2:22.5403330759"},
    "Pareto": {"work": "pareto:5/4:20"},
}


def setting(changes: dict[str, str]) -> Point:
    """The exact chain and work of the base set with these changes."""
    typed = BASE | {"work": "det:100"} | changes
    return {p.name: p.read(typed[p.name], p.name) for p in PARAMETERS if p.name in typed}


#: The moments of order 1 to 4, by work, start and column.
TABLE = {
    (work, start, column): entries.split()
    for (work, start), columns in {
        ("det:100", 1): (
            "215.5 4.689e4 1.133e7 2.846e9",
            "215.8 4.835e4 1.140e7 2.87e9",
            "213.0 4.818e4 1.082e7 2.656e9",
        ),
        ("det:100", 2): (
            "367.1 1.383e5 5.303e7 2.060e10",
            "364.9 1.368e5 5.23e7 2.03e10",
            "359.3 1.332e5 5.054e7 1.950e10",
        ),
        ("exp:100", 1): (
            "226.1 1.081e5 8.171e7 8.680e10",
            "224.9 1.108e5 8.820e7 9.810e10",
            "219.3 1.055e5 8.226e7 9.044e10",
        ),
        ("exp:100", 2): (
            "322.5 2.030e5 1.892e8 2.352e11",
            "330.0 2.089e5 1.981e8 2.580e11",
            "339.7 2.165e5 2.007e8 2.443e11",
        ),
    }.items()
    for column, entries in zip(("sim. 1", "sim. 2", "Transform"), columns, strict=True)
}
ROWS = list(dict.fromkeys(key[:2] for key in TABLE))


def half_unit(printed: str) -> Fraction:
    """Half a unit of the last digit printed."""
    mantissa, _, exponent = printed.partition("e")
    return Fraction(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2])) / 2
