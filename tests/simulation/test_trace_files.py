"""A trace gives one result however it was saved, or a message that names the line and the cause."""

import gzip
import re
from fractions import Fraction

import numpy as np
import pytest

import queueproof as qp
from queueproof.inputs.traces.files import read_trace_file

ARRIVALS, SIZES = [0, Fraction("1.5"), 2], [Fraction("1004.25"), 2, 0]
SWF_REST = " 1" + " -1" * 13


def jobs_of(trace):
    jobs = trace.workload
    return [Fraction(x) * jobs.gap_unit for x in jobs.gaps], [
        Fraction(x) * jobs.size_unit for x in jobs.sizes
    ]


@pytest.fixture
def save(tmp_path):
    def write(content, name="trace.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture(params=["short", "long"])
def either_reader(request, monkeypatch):
    """Long files take another route; a lower threshold sends tiny ones down it."""
    if request.param == "long":
        monkeypatch.setattr("queueproof.inputs.traces.files.SHORT", 0)


@pytest.mark.parametrize(
    "content",
    [
        "0 1004.25\n1.5 2\n2 0",
        "  0.0\t1004.25 \n\n 1.5   2 # a remark\n2e0 0\n\n",
        "0,1004.25\n1.5,2\n2,0\n",
        "0 1004,25\n1,5 2\n2 0\n",
        "arrival,size\r\n0,1004.25\r\n1.5,2\r\n2,0\r\n".encode("utf-8-sig"),
        "ARRIVAL\tSize\n0\t1004.25\n1.5\t2\n2\t0\n".encode("utf-16"),
        "sep=;\nArrival;Size\n0;1.004,25\n;\n1,5;2\n2;0\n;\n",
        "Arrival;Size;User\n0;1 004,25;José\n1,5;2;\n2;0;x\n".encode("cp1252"),
        'arrival,size\n0,"1,004.25"\n"1.5", 2\n2,0\n',
        'arrival,size\n0,"1004,25"\n"1,5",2\n2,0\n',
        'id,Run Time (s),remark,Submit Time (s)\n7,1004.25,"a,\nb",0\n8,2,,1.5\n9,0,c,2\n',
        ",arrival,size\n0,0,1004.25\n1,1.5,2\n2,2,0\n",
        ";arrival;size\n;0;1004,25\n;1,5;2\n;2;0\n",
        "#,arrival,size\n1,0,1004.25\n2,1.5,2\n3,2,0\n",
        "My trace,,\nJobs,3,\n\narrival,size,\n0,1004.25,\n1.5,2,\n2,0,\n",
        "2024 workload\narrival size\n0 1004.25\n1.5 2\n2 0\n",
        "arrival and size of jobs\n0 1004.25\n1.5 2\n2 0\n",
        "Arrival time, size\narrival;size\n0;1004,25\n1,5;2\n2;0\n",
        "arrival size user\n0 1004.25 a\n1.5 2 b\n2 0 c\n",
        "My trace\n0 1004.25\n1.5 2\n2 0\n",
        "# size,arrival\n1004.25,0\n2,1.5\n0,2\n",
        "# size arrival\n1004.25 0\n2 1.5\n0 2\n",
        "job size   arrival time\n1004.25 0\n2 1.5\n0 2\n",
        "arrival_ms,size_s\n0,1004.25\n1500,2\n2000,0\n",
        "2 0\n0 1004.25\n1.5 2\n",
        "0 1004.25\n1 -1\n1.5 2\n1.7 NaN\n2 0\n",
        "arrival,size\n-1,\n0,1004.25\n1.5,2\n2,0\n3,#N/A\n",
        "1700000000000000000 1004.25\n1700000000000000001.5 2\n1700000000000000002 0\n",
        f"; Version: 2\n;\n1 0 9 1004.25{SWF_REST}\n2 1.5 9 2{SWF_REST}\n; x\n3 2 9 0{SWF_REST}\n",
        gzip.compress(b"0 1004.25\n1.5 2\n2 0", mtime=0),
    ],
    ids=lambda content: repr(content[:24]),
)
def test_the_same_jobs_are_read_however_they_were_saved(save, either_reader, content):
    assert jobs_of(read_trace_file(save(content))) == (list(np.diff(ARRIVALS)), SIZES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no jobs"),
        ("arrival,size\n", "has no jobs"),
        ("0 -1\n", "every size is missing"),
        ("1\n2\n", "line 1: expected an arrival time and a size"),
        ("1 0 5\n2 1 6\n", "line 1: 3 columns and no header"),
        ("0 abc\n1 2\n", "line 1: the size 'abc' is not a number"),
        ("O,1\n1,2\n", "line 1: the arrival time 'O' is not a number"),
        (";5\n1;2\n", "line 1: the arrival time is missing"),
        ("0\n1 2\n", "line 1: 1 field where there should be 2"),
        ("0 1\n1\n2 3 4\n", "line 2: 1 field where there should be 2"),
        ("0 1\n1 -2\n", "line 2: the size -2 is negative"),
        ("0 1\n1 inf\n", "line 2: the size 'inf' is not a number"),
        ("0 1\n1 1_0\n", "line 2: the size '1_0' is not a number"),
        ("0 1\nnan 1\n", "line 2: the arrival time is missing"),
        ("0 1\n1 1e999\n", "line 2: the size 1e999 is outside the range"),
        ("arrival,size\n0,5,1,5\n", "line 2: 4 fields where there should be 2"),
        ("arrival;size\n0;1,250\n", "line 2: '1,250' could be 1250 or 1.250"),
        ("arrival;size\n0;1.250\n", "line 2: '1.250' could be 1.250 or 1250"),
        (
            "arrival;size\n0,5;1\n1.5;1\n",
            "line 3: the arrival time '1.5' does not have the decimal",
        ),
        ("arrival,size\n12:00:01,1\n", "line 2: the arrival time '12:00:01' is not a number; turn"),
        ('arrival,size,name\n0,1,"a\n1,1,b\n', "line 2: a quotation mark"),
        ("foo,bar\n0,1\n", "line 1: none of the columns 'foo', 'bar' is named arrival"),
        ("size wait\n0 1\n", "line 1: none of the columns"),
        ("interarrival size\n1 1\n", "line 1: this looks like interarrival times"),
        ("arrival,size,Size\n0,1,2\n", "line 1: the columns 'size' and 'Size' could each be"),
        ("arrival,size\n0,1\narrival,size\n1,1\n", "line 3"),
        ("id,arrival,size\n1,0,1\n#2,1,1\n", "line 3: '#2,1,1' could be a comment or a job"),
        ("arrival,size\n0,1\nTotal,1\n", "line 3: the arrival time 'Total'"),
        ("arrival,size,user\n0,1,a\narrival,size,user\n1,1,b\n", "line 3"),
        (f"1 0 0 5{SWF_REST}\n2 1 0 5 1\n", "line 2: 5 fields where there should be 18"),
        (f"1 -1 0 5{SWF_REST}\n", "line 1: the submit time is missing"),
    ],
)
def test_a_doubtful_file_is_refused_with_line_and_cause(save, either_reader, content, message):
    with pytest.raises(qp.InputError, match=re.escape(message)):
        read_trace_file(save(content))


@pytest.mark.parametrize(
    ("content", "options", "mean"),
    [
        ("arrival;size\n0;1,250\n", {"decimal": "comma"}, 1.25),
        ("arrival;size\n0;1,250\n", {"decimal": "point"}, 1250),
        ("1 0 5\n2 9 7\n", {"columns": "2,3"}, 6),
        ("a 0 5\nb 9 7\n", {"columns": (2, 3)}, 6),
        ("Dauer;Ankunft\n5;0\n7;9\n", {"columns": "ankunft,dauer"}, 6),
        ("Dauer;Ankunft\n5;0\n7;9\n", {"columns": "2,1"}, 6),
        ("0 5\n9 7\n20 cut", {"count": 2}, 6),
    ],
)
def test_an_option_settles_the_doubt(save, content, options, mean):
    assert qp.simulate(save(content), **options).policies.fcfs.mean_response == mean


def test_what_was_skipped_sorted_or_passed_over_is_noted(save):
    trace = read_trace_file(save("A title\narrival,size\n5,1\n0,3\n0,2\n1,-1\n"))
    assert jobs_of(trace) == ([0, 5], [3, 2, 1])
    assert trace.skipped == 1
    assert [note.split()[0] for note in trace.notes] == ["took", "skipped", "sorted"]


def test_a_file_of_many_pieces_keeps_its_digits_and_its_line_numbers(save, monkeypatch):
    monkeypatch.setattr("queueproof.inputs.text._BLOCK", 20_000)
    lines = [
        f"{1_700_000_000 + i // 1000}.{i % 1000:03}00000{i % 2} 0.001\n" for i in range(60_000)
    ]
    jobs = read_trace_file(save("".join(lines))).workload
    assert (jobs.gap_unit, set(jobs.gaps)) == (Fraction(1, 10**9), {999_999, 1_000_001})
    lines[55_000] = "oops 1\n"
    with pytest.raises(qp.InputError, match="line 55001: the arrival time 'oops'"):
        read_trace_file(save("".join(lines)))
