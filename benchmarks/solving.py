"""The mean number of jobs in the two-phase queue: how fast, and to how many digits.

Each route takes the high arrival rate and the rate `a` of both switches; lam_l = 1/10, mu = 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import Any

import numpy as np
from mpmath import mp, mpf

import queueproof as qp
from benchmarks.measuring import NOT_MEASURED, figure, medians, quiet, table, targets, why_not

Route = Callable[[float, float], Any]

_LAM_L, _ONE = 0.1, np.eye(2)
_CASES = {f"a = {a}": (1.1, float(a)) for a in ("1", "1e-4", "1e-8", "1e-12")}
_CASES["load 0.999999"] = 1.899998, 1.0


def _ours(lam_h: float, a: float, digits: int = 50, oracle: bool = False) -> mpf:
    return qp.evaluate(
        "fluctuating-load",
        "mean_jobs",
        lam_l=_LAM_L,
        lam_h=lam_h,
        mu_l=1,
        mu_h=1,
        alpha_l=a,
        alpha_h=a,
        digits=digits,
        oracle=oracle,
    )


def _arrivals(lam_h: float, a: float) -> tuple[Any, Any]:
    return np.array([[-a - _LAM_L, a], [a, -a - lam_h]]), np.array([[_LAM_L, 0], [0, lam_h]])


def _mean_from(R: Any) -> float:
    """The phases are equally likely, and P(N >= n) is their law times R^n."""
    return (R @ np.linalg.inv(_ONE - R)).sum() / 2


def _numpy(lam_h: float, a: float) -> float:
    """Latouche and Ramaswami's logarithmic reduction, with no check of any kind."""
    D0, D1 = _arrivals(lam_h, a)
    down = np.linalg.inv(_ONE - D0)
    up = down @ D1
    G, path = down, up
    for _ in range(100):
        stay = np.linalg.inv(_ONE - up @ down - down @ up)
        up, down = stay @ up @ up, stay @ down @ down
        G, path = G + path @ down, path @ up
        if path.max() < 1e-16:
            break
    return _mean_from(D1 @ np.linalg.inv(_ONE - D0 - D1 @ G))


def _line_cyclic_reduction(lam_h: float, a: float) -> float:
    from line_solver.lib.thirdparty.smc import qbd_cr

    D0, D1 = _arrivals(lam_h, a)
    return _mean_from(qbd_cr(_ONE, D0 - _ONE, D1)["R"])


def _line_mapm1(lam_h: float, a: float) -> float:
    from line_solver.api.qsys.map_queues import qsys_mapm1

    return qsys_mapm1(*_arrivals(lam_h, a), 1.0).meanQueueLength


def _line_mapmc(lam_h: float, a: float) -> float:
    from line_solver.api.qsys.map_queues import qsys_mapmc

    return qsys_mapmc(*_arrivals(lam_h, a), 1.0, 1).meanQueueLength


def _most_queue(lam_h: float, a: float, phase_type: bool) -> float:
    from most_queue.random.map_ph import MAPParams, PHDistribution
    from most_queue.theory.matrix.map_mmc import MapMMcCalc
    from most_queue.theory.matrix.map_ph1 import MapPh1Calc

    queue = MapPh1Calc() if phase_type else MapMMcCalc(n=1)
    queue.set_sources(MAPParams(*_arrivals(lam_h, a)))
    queue.set_servers(PHDistribution.from_exp(1.0) if phase_type else 1.0)
    return queue.get_v()[0] * (_LAM_L + lam_h) / 2


_FIFTY, _THOUSAND = "queueproof, 50 digits", "queueproof, 1000 digits"
_NUMPY = "NumPy logarithmic reduction"
_OWN: dict[str, Route] = {_FIFTY: _ours, _THOUSAND: partial(_ours, digits=1000), _NUMPY: _numpy}
_PEERS: dict[str, Route] = {
    "LINE `qbd_cr`": _line_cyclic_reduction,
    "LINE `qsys_mapm1`": _line_mapm1,
    "LINE `qsys_mapmc`": _line_mapmc,
    "most-queue `MapMMcCalc`": partial(_most_queue, phase_type=False),
    "most-queue `MapPh1Calc`": partial(_most_queue, phase_type=True),
}


def _absent() -> dict[str, str]:
    reasons = {name: why_not(partial(route, 1.1, 1.0)) for name, route in _PEERS.items()}
    return {name: why for name, why in reasons.items() if why}


def evaluate() -> Iterator[str]:
    """Warm calls, each with parameters never seen before: doubles of full length."""
    rng, absent = Random(0), _absent()
    routes = {name: route for name, route in (_OWN | _PEERS).items() if name not in absent}

    def solve(route: Route, calls: int) -> None:
        for _ in range(calls):
            route(rng.uniform(1.05, 1.15), rng.uniform(0.5, 2))

    once = medians({name: partial(solve, route, 1) for name, route in routes.items()}, 3)
    calls = {name: math.ceil(0.03 / seconds) for name, seconds in once.items()}
    total = medians({name: partial(solve, routes[name], calls[name]) for name in routes}, 15)
    each = {name: total[name] / calls[name] for name in routes}
    rows = [[name, absent.get(name) or figure(1e6 * each[name])] for name in _OWN | _PEERS]
    yield table(["route", "CPU µs a call"], rows)
    fastest = min((each[name] for name in _PEERS if name in each), default=None)
    yield targets(
        ("fastest peer / 50 digits", fastest and fastest / each[_FIFTY], "at least", 5),
        ("50 digits / NumPy", each[_FIFTY] / each[_NUMPY], "at most", 0.5),
        ("1000 digits / 50 digits", each[_THOUSAND] / each[_FIFTY], "at most", 10),
    )


def digits() -> Iterator[str]:
    """Correct digits against the oracle, which solves the chain and uses no closed form."""
    truths = {case: _ours(*case, digits=1020, oracle=True) for case in _CASES.values()}
    absent, asked = _absent(), {_FIFTY: 50, _THOUSAND: 1000}

    def correct(route: Route, case: tuple[float, float]) -> float:
        with quiet():
            value = route(*case)
        with mp.workdps(1030):
            return float(-mp.log10(abs(mpf(value) / truths[case] - 1)))

    def cell(name: str, route: Route, case: tuple[float, float]) -> str:
        if name in absent:
            return NOT_MEASURED
        try:
            count = correct(route, case)
        except Exception:
            return "raises"
        if name in asked and count >= asked[name]:
            return f"all {asked[name]}"
        return "NaN" if math.isnan(count) else f"{count:.1f}" if count >= 1 else "none"

    routes = (_OWN | _PEERS).items()
    rows = [[name, *(cell(name, route, case) for case in truths)] for name, route in routes]
    yield table(["route", *_CASES], rows)
    fewest = {name: min(correct(_OWN[name], case) for case in truths) for name in asked}
    yield targets(*((f"fewest right of {n}", fewest[k], "at least", n) for k, n in asked.items()))
