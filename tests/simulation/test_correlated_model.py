"""The simulated model against M/G/1 formulas and exact means, and its confidence intervals."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import quad

import queueproof as qp
from numeric_checks.errors import OutOfReach
from numeric_checks.simulation.correlated import (
    CorrelatedModel,
    plan,
    pool,
    sample,
    simulate_correlated,
)
from numeric_checks.simulation.output_analysis import autocorrelation

LAM, MU_L, MU_H, P = Fraction(3, 2), Fraction(5), Fraction(1), Fraction(7, 10)
RATES = {"lam": LAM, "mu_l": MU_L, "mu_h": MU_H, "p": P}


def m_g_1_means():
    """Pollaczek-Khinchine, Cobham, Schrage and Miller for SRPT, and Schrage for LAS."""
    lam, classes = float(LAM), [(float(P), float(MU_L)), (float(1 - P), float(MU_H))]

    def density(x):
        return sum(p * mu * math.exp(-mu * x) for p, mu in classes)

    def tail(x):
        return sum(p * math.exp(-mu * x) for p, mu in classes)

    def integral(f, x=60):
        return quad(f, 0, x)[0]

    def residual(x):
        return lam * integral(lambda t: t * tail(t), x)

    def free_below(x):
        return 1 - lam * integral(lambda t: t * density(t), x)

    def las(x):
        free = 1 - lam * integral(tail, x)
        return residual(x) / free**2 + x / free

    mean, free = integral(tail), free_below(60)
    free_of_l = 1 - lam * float(P / MU_L)
    class_l = 1 / float(MU_L - LAM * P)
    class_h = (1 / float(MU_H) + residual(60) / free) / free_of_l
    return {
        **dict.fromkeys(["fcfs", "lcfs", "ros"], mean + residual(60) / free),
        **dict.fromkeys(["ps", "plcfs"], mean / free),
        "las": integral(lambda x: density(x) * las(x)),
        "srpt": integral(
            lambda x: density(x) * residual(x) / free_below(x) ** 2 + tail(x) / free_below(x)
        ),
        "prio": float(P) * class_l + float(1 - P) * class_h,
    }


def test_independent_sizes_give_the_m_g_1_formulas():
    result = qp.simulate("correlated-sizes", **RATES, shuffle=True, count=2_000_000)
    for policy, exact in m_g_1_means().items():
        found = result.policies[policy]
        assert abs(found.mean_response - exact) < 2 * found.half_width < 0.04 * exact, policy


def test_percentiles_of_class_l_under_priority_are_those_of_m_m_1():
    result = qp.simulate("correlated-sizes", **RATES, alpha="inf", policy="prio", count=2_000_000)
    exact = [-math.log(1 - q) / float(MU_L - LAM * P) for q in (0.5, 0.9, 0.95, 0.99)]
    assert list(result.policies.prio.small.percentiles.values()) == pytest.approx(exact, rel=0.01)


def test_each_class_has_its_exact_mean_under_lcfs():
    found = simulate_correlated("lcfs", **RATES, alpha=Fraction(5, 16), seed=3, confidence=0.999)
    for job_class, exact in {"l": 449 / 476, "h": 7759 / 1020}.items():
        assert abs(found[job_class].value - exact) < found[job_class].error < 0.03 * exact


def test_sizes_are_correlated_as_the_model_says():
    sizes = sample(CorrelatedModel(**RATES, alpha=Fraction(1, 2)), 10**6, 0, 0, 0)[1]
    scv = float(2 * (P / MU_L**2 + (1 - P) / MU_H**2) / (P / MU_L + (1 - P) / MU_H) ** 2 - 1)
    exact = (scv - 1) / (2 * scv) * 0.75 ** np.arange(1, 6)
    assert autocorrelation(sizes, 5) == pytest.approx(exact, abs=0.005)


def test_intervals_cover_the_true_mean_under_strong_correlation_in_the_shortest_run_allowed():
    """Jobs come in runs of some fifty of one class, and a run of class H overloads the server."""
    from numeric_checks.correlated_sizes import mean_response

    parameters = {**RATES, "alpha": Fraction(1, 20)}
    model, seeds = CorrelatedModel(**parameters), 200
    runs = [
        pool(
            model, (x.run() for x in plan(model, ["fcfs", "plcfs"], model.fewest_jobs, seed)), 0.95
        )
        for seed in range(seeds)
    ]
    for policy in ("fcfs", "plcfs"):
        for job_class in ("all", "l"):
            exact = mean_response(**parameters, policy=policy, job_class=job_class)
            exact = float(getattr(exact, "value", exact))
            found = [summaries[policy][job_class] for _, _, summaries in runs]
            covered = sum(abs(x.mean - exact) <= x.half_width for x in found)
            assert 0.9 <= covered / seeds <= 0.99, (policy, job_class)


def test_a_run_too_short_for_its_correlation_gets_no_interval():
    result = qp.simulate("correlated-sizes", alpha="0.01", count=100_000, policy="fcfs")
    assert result.policies.fcfs.half_width is None
    assert "no confidence intervals" in result.notes[0]
    with pytest.raises(OutOfReach, match="needs at least"):
        simulate_correlated("opt", **RATES, alpha=Fraction(1, 100), seed=0, jobs=1000)


def test_a_change_of_load_or_of_time_unit_keeps_the_sequence_of_jobs():
    def fcfs(**options):
        result = qp.simulate("correlated-sizes", policy="fcfs", count=20_000, **options)
        return result.policies.fcfs.mean_response

    assert fcfs(load="0.435") == fcfs(lam=3, alpha="0.5")
    assert fcfs() == pytest.approx(1e12 * fcfs(lam=6e12, mu_l=1e13, mu_h=1e12, alpha=1e12))


def test_results_do_not_depend_on_the_number_of_workers(cli):
    command = "simulate", "correlated-sizes", "α=2", "--count", "1e5", "--seed", 5, "--json"
    alone, shared = (cli(*command, "--jobs", jobs) for jobs in (1, 2))
    assert alone == shared
    assert alone[0] == 0


def test_the_figure_of_the_model_shows_what_correlation_does_to_lcfs():
    options = {"policy": "fcfs,lcfs", "count": 50_000, "plot": True}
    panels = qp.simulate("correlated-sizes", **options).figure.axes
    correlated, independent = (
        panels[i].lines[0].get_ydata()[5] / panels[i].lines[1].get_ydata()[5] for i in (1, 4)
    )
    assert correlated > 1.5
    assert independent == pytest.approx(1, abs=0.1)
