"""`qp.simulate` and `queueproof simulate` on traces."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import queueproof as qp
from numeric_checks.simulation.output_analysis import autocorrelation, summarise

EXAMPLE = Path(__file__).parents[2] / "examples" / "bursts.csv"


def means(*trace, **options):
    return {name: x.mean_response for name, x in qp.simulate(*trace, **options).policies.items()}


@pytest.mark.parametrize("short", [50_000, 0], ids=["integers", "doubles"])
def test_real_traces_give_the_exact_means(shared, monkeypatch, short):
    monkeypatch.setattr("numeric_checks.simulation.workload.SHORT", short)
    for line in (shared / "traces" / "expected.jsonl").read_text().splitlines():
        row = json.loads(line)
        expected = row["mean_response"]
        options = {"load": row["load"], "count": row["first_records"], "policy": list(expected)}
        assert means(shared / "traces" / row["file"], **options) == pytest.approx(
            expected, rel=1e-9
        )


@pytest.mark.parametrize("offset", [0, 1_700_000_000])
@pytest.mark.parametrize("repeats", [1, 30_000])
def test_a_completion_precedes_an_arrival_although_doubles_say_otherwise(repeats, offset):
    """0.1 + 0.2 > 0.3 in doubles, which would let the second job preempt the first."""
    tenths = (np.arange(repeats)[:, None] * 100 + [1, 3]).ravel() + 10 * offset
    result = qp.simulate(tenths / 10, np.tile([0.2, 5], repeats))
    assert result.exact
    assert [x.mean_response for x in result.policies.values()] == pytest.approx([2.6] * 8)


@pytest.mark.parametrize("n", [49, 60_001])
def test_ties_made_by_rescaling_the_load_are_ties(n):
    """At this load each job ends just as the next arrives."""
    at_load = means(np.arange(n) * 49, np.full(n, 0.7), load=Fraction(n, n - 1))
    assert list(at_load.values()) == pytest.approx([0.7] * 8, rel=1e-12)


def test_rounded_doubles_agree_with_exact_integers_on_long_decimals(monkeypatch):
    rng = np.random.default_rng(4)
    trace = 1e6 + rng.exponential(1, 3000).cumsum(), rng.choice(rng.pareto(1.5, 40), 3000)
    exact = means(*trace, load=0.95)
    monkeypatch.setattr("numeric_checks.simulation.workload.SHORT", 0)
    assert not qp.simulate(*trace, load=0.95).exact
    assert means(*trace, load=0.95) == pytest.approx(exact, rel=1e-9)


def test_a_near_tie_is_not_a_tie():
    assert means([0, "0.999999999999999999999999"], [1, 5], policy="plcfs") == {"plcfs": 5.5}


def test_a_tiny_job_is_timed_beside_a_huge_one():
    result = qp.simulate([0, 1e19], [1e20, 1e-20], policy="ps,las")
    assert [x.small.mean_response for x in result.policies.values()] == [2e-20, 1e-20]


def test_one_job_takes_its_size_and_has_no_load():
    result = qp.simulate([7], [3])
    assert (result.load, result.small_jobs, result.policies.las.small) == (None, 0, None)
    assert {x.mean_response for x in result.policies.values()} == {3}


def test_jobs_of_size_zero_wait_only_if_the_policy_makes_them():
    waits = means([0, 1], [4, 0])
    assert [waits[name] for name in ("fcfs", "lcfs", "ros")] == [3.5] * 3
    assert [waits[name] for name in ("plcfs", "ps", "las", "srpt", "prio")] == [2] * 5
    assert qp.simulate([0, 1], [0, 0]).policies.fcfs.ratio_to_srpt is None


def test_percentiles_small_jobs_and_ratios_of_a_batch():
    fcfs = qp.simulate([0, 0, 0], [4, 2, 1], policy="fcfs", threshold=4).policies.fcfs
    assert list(fcfs.percentiles.values()) == pytest.approx(
        np.percentile([4, 6, 7], [50, 90, 95, 99])
    )
    assert fcfs.ratio_to_srpt == pytest.approx(17 / 11)
    assert (fcfs.small.mean_response, fcfs.small.ratio_to_srpt) == (6.5, 6.5 / 2)


@pytest.mark.parametrize(
    "trace",
    [
        ([0, 1, 2], [4, 2, 1]),
        [(0, 4), (1, 2), (2, 1)],
        np.array([[0, 4], [1, 2], [2, 1]], np.float32),
        np.array([[0, 1, 2], [4, 2, 1]], np.uint8),
        np.array([(4, 0), (2, 1), (1, 2)], [("size", float), ("arrival", int)]),
        {"Size": [4, None, "2", 1.0], "Arrival": [10**18, 0, 10**18 + 1, Fraction(10**18 + 2)]},
        (np.array([0, 1, 1, 2]), np.array([4, np.nan, 2, 1])),
        (range(4), np.ma.array([4, 2, 1, 9], mask=[0, 0, 0, 1])),
    ],
)
def test_arrays_of_any_shape_and_type_give_the_same_jobs(trace):
    assert means(trace, policy="ps,las") == {"ps": 5, "las": 4}


@pytest.mark.parametrize(
    ("trace", "options", "message"),
    [
        (([0, 1, 2], [1]), {}, "3 arrival times but 1 size"),
        (([0, np.inf], [1, 1]), {}, "arrival time at index 1"),
        (([0, 1], [1, -2]), {}, "size at index 1 is negative"),
        (([0, 10**400], [1, 1]), {}, "index 1 must be 0 or a number from"),
        (EXAMPLE, {"timeout": "soon"}, "timeout must be a number"),
        (([], []), {}, "no jobs"),
        (None, {}, "a trace is a file name"),
        ([1, 2, 3], {}, "a trace is a file name"),
        ([[0, 1], [2, 3]], {}, "rows or columns"),
        (([0, 0], [1, 1]), {"load": 0.5}, "one instant"),
        (([0, 1], [0, 0]), {"load": 0.5}, "size 0"),
        (EXAMPLE, {"load": 0}, "load must be positive"),
        (EXAMPLE, {"load": "0,5"}, "decimal comma"),
        (EXAMPLE, {"policy": "sprt"}, "did you mean srpt"),
        (EXAMPLE, {"lam": 1}, "no parameters"),
        (EXAMPLE, {"plot": "figure.doc"}, "end the name with"),
        ("correlated-sizes", {"lam": 7}, "unstable"),
        ("correlated-sizes", {"p": 1}, "p must be below 1"),
        ("correlated-sizes", {"alpha": "1e-9"}, "too long to simulate"),
        ("correlated-sizes", {"alhpa": 1}, "did you mean alpha"),
    ],
)
def test_bad_input_is_refused_with_its_cause(trace, options, message):
    with pytest.raises(qp.InputError, match=message):
        qp.simulate(trace, **options)


def test_poisson_arrivals_turn_a_regular_trace_into_m_d_1():
    n = 100_000
    result = qp.simulate(np.arange(n), np.ones(n), load=0.5, poisson=True, replications=5)
    assert result.policies.fcfs.mean_response == pytest.approx(1.5, rel=0.01)
    assert result.policies.ps.mean_response == pytest.approx(2, rel=0.01)
    assert 0 < result.policies.ps.half_width < 0.05


def test_shuffling_shows_what_correlation_costs():
    correlated, shuffled = (qp.simulate(EXAMPLE, policy="fcfs", shuffle=x) for x in (False, True))
    assert (shuffled.load, shuffled.mean_size) == (correlated.load, correlated.mean_size)
    assert correlated.policies.fcfs.mean_response > 2 * shuffled.policies.fcfs.mean_response


def test_random_order_depends_on_the_seed_and_not_on_the_other_policies():
    alone = means(EXAMPLE, policy="ros", seed=1)["ros"]
    assert alone == means(EXAMPLE, seed=1)["ros"] != means(EXAMPLE, policy="ros", seed=2)["ros"]


def test_the_command_prints_the_python_result(cli):
    status, out, _ = cli("simulate", EXAMPLE, "--load", "0.5", "--json")
    result = qp.simulate(EXAMPLE, load=0.5)
    assert (status, json.loads(out)) == (0, result)
    assert pickle.loads(pickle.dumps(result)) == result
    status, out, _ = cli("simulate", EXAMPLE, "--load", "0.5")
    assert f"{result.policies.las.mean_response:.7g}" in out
    assert cli("simulate", "absent.swf")[:2] == (2, "")


def test_a_file_name_stays_text_in_the_table_and_the_figure(tmp_path):
    path = tmp_path / "a&b $x^$.txt"
    path.write_text("0 4\n1 2\n9 1\n")
    result = qp.simulate(path, plot=tmp_path / "figure.svg")
    assert "a&amp;b" in result._repr_html_()
    assert (tmp_path / "figure.svg").read_text().count('id="axes_') == 6


def test_the_figure_shows_the_ratios_of_the_table():
    result = qp.simulate(EXAMPLE, policy="lcfs", load=0.7, count=500, plot=True)
    loads, ratios = result.figure.axes[1].lines[0].get_data()
    assert ratios[list(loads).index(0.7)] == result.policies.lcfs.ratio_to_srpt


def test_a_single_job_can_be_drawn():
    figure = qp.simulate([0], [0], plot=True).figure
    assert figure.axes[1].texts[0].get_text() == "the load cannot vary"


@pytest.mark.parametrize("n", [1, 2, 7, 101, 5000])
def test_percentiles_are_those_of_numpy(n):
    response = np.random.default_rng(n).exponential(1, n).round(1)
    expected = np.percentile(response, [50, 90, 95, 99])
    assert summarise(response).percentiles == pytest.approx(expected, rel=1e-12)


def test_autocorrelation_of_alternating_sizes():
    assert autocorrelation(np.array([1.0, 3, 1, 3]), 100).tolist() == [-3 / 4, 2 / 4, -1 / 4]


def test_a_short_trace_does_not_load_numba():
    script = "import sys, queueproof as qp; qp.simulate([0], [1]); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
