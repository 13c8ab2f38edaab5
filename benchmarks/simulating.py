"""Jobs a CPU second in M/H2/1 at load 0.87, random numbers and statistics included.

Each simulator takes a policy and a number of jobs, and returns the mean response time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from statistics import fmean
from typing import Any

import queueproof as qp
from benchmarks.measuring import figure, medians, table, targets, why_not

_LAM, _P, _FAST, _SLOW = 0.87, 0.9, 2.0, 1 / 5.5
_POLICIES = {"fcfs": "FCFS", "ps": "PS", "plcfs": "P-LCFS"}


def ours(policy: str, jobs: int) -> float:
    """As a user runs it, so with percentiles, intervals, and SRPT on the same jobs to compare."""
    sizes = {"mu_l": _FAST, "mu_h": "2/11", "p": _P, "alpha": "inf"}
    result = qp.simulate("correlated-sizes", lam=_LAM, **sizes, policy=policy, count=jobs, jobs=1)
    return result.policies[policy].mean_response


def _ciw(policy: str, jobs: int) -> float:
    import ciw

    ciw.seed(0)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(_LAM)],
        service_distributions=[ciw.dists.HyperExponential([_FAST, _SLOW], [_P, 0.1])],
        number_of_servers=[float("inf") if policy == "ps" else 1],
    )
    run = ciw.Simulation(network, node_class=ciw.PSNode if policy == "ps" else ciw.Node)
    run.simulate_until_max_customers(jobs)
    return fmean(record.exit_date - record.arrival_date for record in run.get_all_records())


def _simpy(policy: str, jobs: int) -> float:
    import simpy

    rng, world, responses = Random(0), simpy.Environment(), []
    server = simpy.Resource(world, 1)

    def job() -> Iterator[Any]:
        arrival = world.now
        with server.request() as turn:
            yield turn
            yield world.timeout(rng.expovariate(_FAST if rng.random() < _P else _SLOW))
        responses.append(world.now - arrival)

    def arrivals() -> Iterator[Any]:
        for _ in range(jobs):
            yield world.timeout(rng.expovariate(_LAM))
            world.process(job())

    world.process(arrivals())
    world.run()
    return fmean(responses)


def _most_queue(policy: str, jobs: int) -> float:
    from most_queue.random.utils.params import H2Params
    from most_queue.sim.base import QsSim
    from most_queue.sim.single_server_disciplines import LcfsPRSim, ProcessorSharingSim

    kinds = {"ps": ProcessorSharingSim, "plcfs": LcfsPRSim}
    run = kinds[policy]() if policy in kinds else QsSim(1, verbose=False)
    run.set_sources(_LAM, "M")
    run.set_servers(H2Params(mu1=_FAST, mu2=_SLOW, p1=_P), "H")
    return run.run(jobs).v[0]


def _line(policy: str, jobs: int) -> float:
    import line_solver as line

    if line.SolverLDES._get_ldes_native_path() is None:
        raise RuntimeError("its engine does not fit this machine, and it would download another")
    model = line.Network("queue")
    rule = getattr(line.SchedStrategy, {"fcfs": "FCFS", "ps": "PS", "plcfs": "LCFSPR"}[policy])
    source, queue = line.Source(model, "source"), line.Queue(model, "server", rule)
    sink, kind = line.Sink(model, "sink"), line.OpenClass(model, "jobs")
    source.setArrival(kind, line.Exp(_LAM))
    queue.setService(kind, line.HyperExp(_P, _FAST, _SLOW))
    model.link(line.Network.serialRouting(source, queue, sink))
    return float(line.SolverLDES(model, samples=jobs, seed=1).getAvgRespT().max())


#: Each simulator, with the jobs of a run and the policies that it has built in.
_SIMULATORS: dict[str, tuple[Callable[[str, int], float], int, list[str]]] = {
    "queueproof": (ours, 5_000_000, list(_POLICIES)),
    "LINE `SolverLDES`": (_line, 500_000, list(_POLICIES)),
    "most-queue": (_most_queue, 20_000, list(_POLICIES)),
    "Ciw": (_ciw, 10_000, ["fcfs", "ps"]),
    "SimPy": (_simpy, 20_000, ["fcfs"]),
}


def simulate() -> Iterator[str]:
    """Speeds, each beside the mean that the run found, to show that it is the same queue."""
    cells = {name: dict.fromkeys(_POLICIES, "not built in") for name in _SIMULATORS}
    ratios: list[tuple[str, float | None, str, float]] = []
    means: dict[str, float] = {}

    def run(name: str, policy: str) -> None:
        simulator, jobs, _ = _SIMULATORS[name]
        means[name] = simulator(policy, jobs)

    for policy, shown in _POLICIES.items():
        works = {}
        for name, (simulator, _, policies) in _SIMULATORS.items():
            if policy in policies and (why := why_not(partial(simulator, policy, 2000))):
                cells[name][policy] = why
            elif policy in policies:
                works[name] = partial(run, name, policy)
        speeds = {name: _SIMULATORS[name][1] / time for name, time in medians(works, 3).items()}
        for name, speed in speeds.items():
            cells[name][policy] = f"{figure(speed)} ({means[name]:.1f})"
        own = speeds.pop("queueproof")
        fastest, ciw = max(speeds.values(), default=None), speeds.get("Ciw")
        ratios.append((f"{shown}: ours / fastest peer", fastest and own / fastest, "at least", 10))
        if policy in _SIMULATORS["Ciw"][2]:
            ratios.append((f"{shown}: ours / Ciw", ciw and own / ciw, "at least", 200))
    headings = ["jobs a CPU second (mean response)", *_POLICIES.values()]
    yield table(headings, ([name, *row.values()] for name, row in cells.items()))
    yield targets(*ratios)
