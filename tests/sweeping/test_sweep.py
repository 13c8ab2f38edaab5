"""Grids, marked rows and the forms of output. With equal phases the queue is M/M/1."""

import csv
import io
import json
import pickle
import time
from fractions import Fraction

import pytest
from mpmath import mp, mpf

import queueproof as qp
from queueproof.sweeping import points
from queueproof.sweeping.axes import read_range, written

MM1 = {"lam_h": "lam_l", "mu_l": 1, "mu_h": 1, "alpha_l": 1, "alpha_h": 1}
WORDS = [f"{name}={value}" for name, value in MM1.items()]


def mm1(*quantities, **values):
    return qp.sweep("fluctuating-load", *quantities, **(values | MM1 | {"jobs": 1} | values))


def grid(text, integer=False):
    axis = read_range("x", text, integer)
    return [written(axis[i]) for i in range(axis.count)]


def test_linear_grids_are_exact():
    assert grid("0.1:0.3:3") == ["0.1", "0.2", "0.3"]
    assert grid("1:0:4") == ["1", "2/3", "1/3", "0"]
    assert grid("2:2:1") == ["2"]


def test_logarithmic_grids_are_exact_where_they_can_be():
    assert grid("1e-12:1e12:5:log") == ["1e-12", "0.000001", "1", "1000000", "1000000000000"]
    assert grid("1/9:9:5:log") == ["1/9", "1/3", "1", "3", "9"]
    assert len(set(grid("1:1.000000000000000000001:9:log"))) == 9


def test_integer_axes_hold_each_integer_once():
    assert grid("3:0", integer=True) == ["3", "2", "1", "0"]
    assert grid("1:10:8:log", integer=True) == ["1", "2", "3", "4", "5", "7", "10"]
    assert mm1("pmf", lam_l="1/2", n="0:4:3")["pmf"] == [1 / 2, 1 / 8, 1 / 32]


@pytest.mark.parametrize("x", ["1e-1000", "-1/1024", "12e15", "1e16", "123.456e-7", "22/7", "1e9"])
def test_what_is_written_reads_back_as_the_same_number(x):
    assert Fraction(written(Fraction(x))) == Fraction(x)


def test_the_values_belong_to_the_parameters_as_printed(cli):
    command = "sweep", "fluctuating-load", "mean_jobs", "lam_l=1e-9:0.9:7:log", *WORDS
    status, out, _ = cli(*command, "--digits", 60, "--csv", "-", "--jobs", 1)
    rows = list(csv.DictReader(io.StringIO(out)))
    assert (status, len(rows)) == (0, 7)
    for row in rows:
        rho = Fraction(row["lam_l"])
        assert abs(Fraction(row["mean_jobs"]) * (1 - rho) / rho - 1) < Fraction(1, 10**59)


def test_points_without_a_value_are_marked_and_the_run_goes_on(cli):
    command = "sweep", "fluctuating-load", "idle", "mean_response", "lam_l=1:-0.5:4", *WORDS
    status, out, err = cli(*command, "--digits", 3, "--json", "--jobs", 1)
    rows = json.loads(out)["rows"]
    assert [(row["idle"], row["mean_response"], row["status"]) for row in rows] == [
        (None, None, "unstable"),
        ("0.500", "2.00", "ok"),
        ("1.00", None, "undefined"),
        (None, None, "undefined"),
    ]
    assert rows[2]["note"].startswith("mean_response: this quantity needs arrivals")
    assert (status, err) == (0, "of 4 points: 1 unstable, 2 undefined\n")
    assert json.loads(out) == mm1("idle", "mean_response", lam_l="1:-0.5:4", digits=3).to_json()


def test_a_value_with_fewer_digits_is_printed_with_those_it_has(cli, monkeypatch):
    monkeypatch.setattr(points, "measure_at", lambda *_: (mpf(2) / 3, 4))
    status, out, _ = cli("sweep", "fluctuating-load", "idle", "lam_l=0:0:1", *WORDS, "--jobs", 1)
    assert status == 3
    assert out.splitlines()[1].split()[2:6] == ["0.6667", "fewer", "digits", "only"]


@pytest.mark.skipif("sys.platform != 'linux'", reason="only forked workers see the patch")
def test_a_point_that_overruns_costs_only_itself_and_is_tried_again(tmp_path, monkeypatch):
    measure_at, file = points.measure_at, tmp_path / "rows.csv"

    def stalls(model, quantity, point, *rest):
        time.sleep(600 * (point["lam_l"] == Fraction(1, 2)))
        return measure_at(model, quantity, point, *rest)

    expected = list(mm1("idle", lam_l="0:0.6:61"))
    with monkeypatch.context() as patch:
        patch.setattr(points, "measure_at", stalls)
        first = mm1("idle", lam_l="0:0.6:61", csv=file, timeout=2)
    assert first.counts == {"ok": 60, "undecided": 1}
    assert first[50]["note"] == "timed out after 2 seconds"
    second = mm1("idle", lam_l="0:0.6:61", csv=file)
    assert (second.resumed, list(second)) == (60, expected)
    assert len(file.read_text().splitlines()) == 62


def test_the_last_axis_runs_fastest_and_lists_and_arguments_are_taken():
    result = mm1(["pmf(n=1)", "pmf"], lam_l=[0.5, "1/4"], n=range(2), digits=5)
    assert result.columns == ["lam_l", "n", "lam_h", "pmf(n=1)", "pmf", "status", "note"]
    assert result["pmf"] == [0.5, 0.25, 0.75, 0.1875]
    assert result["pmf(n=1)"] == [0.25, 0.25, 0.1875, 0.1875]
    assert result[-1]["lam_l"] == Fraction(1, 4)
    assert list(pickle.loads(pickle.dumps(result))) == list(result)
    assert mp.dps == 15


def test_a_list_that_is_one_vector_is_no_axis():
    result = mm1("idle", lam_l="0:1/3:2", batch_l=[0.5, 0.5], batch_h=[0.5, 0.5])
    assert result["idle"] == [1, 0.5]


def test_a_model_file_is_swept_in_formulas_of_its_own(cli, room):
    status, out, _ = cli("sweep", room, "P(n==0)", "E(n)", "λ=1:2:2", "mu=1", "--digits", 4)
    assert status == 0
    assert [line.split()[-4:] for line in out.splitlines()[1:]] == [
        ["1", "0.3333", "1.000", "ok"],
        ["2", "0.1429", "1.429", "ok"],
    ]


def test_one_axis_gives_curves_and_two_a_heat_map(tmp_path):
    [panel] = mm1("mean_jobs", lam_l="0:1:5", plot=True).figure.axes
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("lam_l = lam_h", "mean_jobs")
    assert panel.lines[0].get_ydata()[:4].tolist() == pytest.approx([0, 1 / 3, 1, 3])
    assert [x.get_text() for x in panel.get_legend().get_texts()] == ["unstable"]
    result = mm1("idle", lam_l="0:1:3", alpha_l="1:100:2:log", plot=tmp_path / "map.svg")
    panel = result.figure.axes[0]
    assert panel.get_yscale() == "log"
    assert panel.collections[0].get_array().tolist() == [[1, 0.5, None]] * 2
    assert "<svg" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("idle lam_l=0.5", "nothing to sweep"),
        ("lam_l=0:1:3", "at least one quantity"),
        ("idle idle lam_l=0:1:3", "idle is given twice"),
        ("idel lam_l=0:1:3", "did you mean idle"),
        ("idle lam_l=0:1", "lo:hi:count"),
        ("idle lam_l=0:1:3:lin", "lo:hi:count"),
        ("idle lam_l=0:1:0.1", "must be an integer"),
        ("idle lam_l=0:1:1", "one point"),
        ("idle lam_l=0,5:1:3", "decimal comma"),
        ("idle lam_l=0,5", "decimal comma"),
        ("idle lam_l=0:1:3:log", "positive ends"),
        ("idle lam_l=-2:-1:3", "must not be negative"),
        ("idle lam_l=lam_h", "no values of its own"),
        ("pmf lam_l=0:1:3", "needs a value for n"),
        ("pmf lam_l=0.5 n=0:10:4", "n=0:10 takes every integer"),
        ("pmf lam_l=0:1:1e4 n=0:1e4", "the limit is 10,000,000"),
        ("pmf lam_l=0:1:3 n=0:1 batch_l=1:1:1 --plot p.png", "one axis or two"),
        ("idle lam_l=0:1:3 --plot p.txt", ".png"),
        ("idle lam_l=0:1:3 --jobs 0", "jobs must be"),
        ("idle lam_l=0:1:3 --timeout -1", "timeout must be"),
        ("idle lam_l=0:1:3 --scheduler nowhere", "must be an address"),
    ],
)
def test_bad_input_is_named_and_leaves_no_file(cli, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("sweep", "fluctuating-load", *WORDS, *words.split(), "--csv", "rows.csv")
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in err


def test_a_tuple_is_not_guessed_to_be_a_range_or_a_list():
    with pytest.raises(qp.InputError, match="not a tuple"):
        mm1("idle", lam_l=(0, 1, 5))
