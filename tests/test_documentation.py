"""The commands and programs in the README and the manual work as written."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (not run: .*?) -->\n)?```(sh|console|python)\n(.*?)```", re.S)


def blocks(*languages):
    return [
        pytest.param(text, id=f"{page.stem}-{i}")
        for page in PAGES
        for i, (excuse, language, text) in enumerate(BLOCK.findall(page.read_text()))
        if language in languages and not excuse and re.search(r"queueproof |qp\.", text)
    ]


@pytest.fixture(autouse=True)
def a_readers_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("text", blocks("sh", "console"))
def test_commands_run_and_print_what_is_shown(text, cli):
    lines = text.replace("\\\n", " ")
    found = re.findall(r"^(?:\$ )?queueproof (.*)\n((?:(?!\$ |queueproof ).*\n)*)", lines, re.M)
    for command, shown in found:
        arguments = shlex.split(command, comments=True)
        status, out, err = cli(*arguments)
        refuted = arguments[0] == "verify" and "fails" in out
        assert status == (2 if "error:" in shown else refuted), command + err
        for line in shown.splitlines() if text.startswith("$") else ():
            assert all(
                " ".join(x.split()) in " ".join((out + err).split()) for x in line.split("...")
            )


@pytest.mark.slow
@pytest.mark.parametrize("text", blocks("python"))
def test_programs_run(text):
    exec("import queueproof as qp\n" + text, {})


def test_the_page_on_adding_a_paper_adds_one(tmp_path):
    for package in ("queueproof", "symbolic", "numeric_checks"):
        shutil.copytree(ROOT / package, tmp_path / package)
    page = (ROOT / "docs" / "adding-a-paper.md").read_text()
    for name, text in re.findall(r"```python\n# (\S+)\n(.*?)```", page, re.S):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).with_name("__init__.py").touch()
        (tmp_path / name).write_text(text)
    register = tmp_path / "queueproof" / "papers" / "__init__.py"
    register.write_text(register.read_text().replace("PAPERS = [", 'PAPERS = ["single-server",'))
    commands = [*re.findall(r"^queueproof (.*)", page, re.M), "derive single-server"]
    expected = ["1 hold (1 proved)", "0.6666666666", "holds (proved)", "conservation of flow"]
    for command, shown in zip(commands, expected, strict=True):
        arguments = [sys.executable, "-m", "queueproof", *shlex.split(command)]
        run = subprocess.run(arguments, capture_output=True, text=True, check=False)
        assert run.returncode == 0 and shown in run.stdout, run.stdout + run.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)[^)\s]*\)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_make_has_the_targets_that_the_readme_names():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
    named = re.findall(r"(?:^|`)make ([\w-]+)", PAGES[0].read_text(), re.M)
    assert {"check", "test"} <= set(named) <= set(targets)
