"""A sweep's CSV file loses nothing, and is never mixed with anything else."""

import csv
import os
import signal
import subprocess
import sys
import time

import pytest

import queueproof as qp
from queueproof.sweeping import points

RATES = {"lam_l": 0.1, "lam_h": "1:2:6", "mu_l": 1, "mu_h": 1, "alpha_l": 1, "alpha_h": 2}


def sweep(file, quantity="mean_jobs", **changes):
    return qp.sweep("fluctuating-load", quantity, csv=file, **(RATES | {"jobs": 1} | changes))


@pytest.fixture
def file(tmp_path):
    sweep(tmp_path / "rows.csv")
    return tmp_path / "rows.csv"


def test_a_file_cut_at_any_byte_is_completed(file):
    whole = file.read_bytes()
    for size in [*range(0, len(whole), 7), len(whole) - 1, len(whole)]:
        file.write_bytes(whole[:size])
        assert sweep(file).resumed == max(0, whole[:size].count(b"\n") - 1)
        assert file.read_bytes() == whole


def test_only_missing_rows_are_computed_and_the_order_is_restored(file, monkeypatch):
    whole, asked, measure_at = file.read_bytes(), [], points.measure_at
    header, *rows = whole.splitlines(keepends=True)
    file.write_bytes(b"".join([header, rows[5], rows[3], rows[0], rows[1], rows[3]]))
    monkeypatch.setattr(points, "measure_at", lambda *x: asked.append(x[2]) or measure_at(*x))
    sweep(file)
    assert [str(point["lam_h"]) for point in asked] == ["7/5", "9/5"]
    assert file.read_bytes() == whole
    assert os.listdir(file.parent) == [file.name]


@pytest.mark.parametrize(
    "changes",
    [
        {"quantity": "idle"},
        {"lam_h": "1:2:11"},
        {"mu_l": 2},
        {"batch_l": "0,1"},
        {"digits": 31},
        {"oracle": True},
    ],
)
def test_another_sweep_is_refused(file, changes):
    before = file.read_bytes()[:-5]
    file.write_bytes(before)
    with pytest.raises(qp.InputError, match="will not write"):
        sweep(file, **changes)
    assert file.read_bytes() == before


def test_the_same_numbers_in_other_spellings_are_the_same_sweep(file):
    assert sweep(file, lam_l="1/10", lam_h="1.0:2e0:6").resumed == 6


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"my thesis",
        lambda text: b"\x00\xff\xfe\n",
        lambda text: text + b"a remark\n",
        lambda text: text.replace(b"\n1.2,", b"\n1.3,"),
        lambda text: text.replace(b"\n1.2,", b"\n1.2,x"),
    ],
)
def test_a_file_that_is_not_wholly_ours_is_left_alone(file, damage):
    file.write_bytes(before := damage(file.read_bytes()))
    with pytest.raises(qp.InputError, match="will not write"):
        sweep(file)
    assert file.read_bytes() == before


def test_a_model_file_that_has_changed_makes_another_sweep(room, tmp_path):
    options = {"lam": "1:2:2", "mu": 1, "csv": tmp_path / "rows.csv", "jobs": 1}
    qp.sweep(room, "E(n)", **options)
    assert qp.sweep(room, "E(n)", **options).resumed == 2
    room.write_text(room.read_text().replace('"mu", set', '"2*mu", set'))
    with pytest.raises(qp.InputError, match="another model"):
        qp.sweep(room, "E(n)", **options)


def test_text_that_a_spreadsheet_would_run_stays_text(room, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = '=cmd,"<b>"\n.toml'
    (tmp_path / name).write_text('assume = ["lam < 2"]' + room.read_text())
    options = {"lam": "1:2:2", "mu": 1, "csv": "rows.csv", "digits": 2, "jobs": 1}
    first = qp.sweep(name, "-E(n)", **options)
    header, good, bad = csv.reader((tmp_path / "rows.csv").read_text().splitlines())
    assert (header[1], good[1]) == ("'-E(n)", "-1.0")
    assert bad[3].startswith('\'=cmd,"<b>"')
    assert list(qp.sweep(name, "-E(n)", **options)) == list(first)
    assert "<b>" not in first._repr_html_()


def test_a_folder_is_no_place_for_rows(tmp_path):
    with pytest.raises(qp.InputError, match="not a regular file"):
        sweep(tmp_path)


def test_a_sweep_killed_outright_resumes_and_any_number_of_workers_agree(tmp_path):
    rates, killed = RATES | {"lam_h": "1:2:4001"}, tmp_path / "killed.csv"
    command = [sys.executable, "-m", "queueproof", "sweep", "fluctuating-load", "mean_jobs"]
    command += [*(f"{k}={x}" for k, x in rates.items()), "--csv", killed, "--jobs", "2"]
    with subprocess.Popen(command) as process:
        try:
            while process.poll() is None and not (killed.exists() and killed.stat().st_size > 2000):
                time.sleep(0.002)
            process.send_signal(signal.SIGSTOP)
            with pytest.raises(qp.InputError, match="another sweep is writing"):
                sweep(killed, **rates)
        finally:
            process.kill()
    assert 0 < sweep(killed, **rates, jobs=3).resumed < 4001
    sweep(tmp_path / "alone.csv", **rates)
    assert killed.read_bytes() == (tmp_path / "alone.csv").read_bytes()
