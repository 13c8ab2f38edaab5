"""Each command gives on a cluster what it gives alone, from a model file that only we can see."""

import json

import pytest

ROOM = """
parameters = ["lam", "mu"]
state = { n = "0..1" }
transition = [
    { when = "n == 0", rate = "lam", set = { n = "1" } },
    { when = "n == 1", rate = "mu", set = { n = "0" } },
]
claim = [{ name = "busy", that = "E(n) == lam/(lam + mu)" }]
"""


def without_times(document):
    for claim in document.get("claims", ()):
        del claim["seconds"]
    document.pop("seconds", None)
    return document


@pytest.mark.parametrize(
    "command",
    [
        "sweep room.toml E(n) lam=0:3:40 mu=1 --digits 200",
        "check room.toml",
        "derive room.toml",
        "verify room.toml E(n)<1/2",
        "simulate jobs.txt --policy ros --shuffle --replications 3",
    ],
)
def test_a_cluster_changes_no_result(command, cluster, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "room.toml").write_text(ROOM)
    (tmp_path / "jobs.txt").write_text("".join(f"{i} {i % 3 + 0.5}\n" for i in range(20)))
    words = *command.split(), "--json", "--jobs", 1
    status, out, _ = cli(*words, "--scheduler", cluster.scheduler_address)
    assert status == command.startswith("verify")  # that statement is false
    assert without_times(json.loads(out)) == without_times(json.loads(cli(*words)[1]))
