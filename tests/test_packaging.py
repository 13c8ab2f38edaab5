"""The ways of installing agree with each other, and give a command that works."""

import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
MEAN = (
    "eval fluctuating-load mean_jobs lam_l=1 lam_h=1 mu_l=2 mu_h=2 alpha_l=1 alpha_h=1 --digits 3"
)


def test_the_conda_environment_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = {*conda, *pip["pip"]} - {"pip", "-e .[test]"}
    pytest_pin = next(x for x in EXTRAS["test"] if Requirement(x).name == "pytest")
    python = f"python{PROJECT['requires-python']}"
    assert listed == {python, pytest_pin, *PROJECT["dependencies"], *EXTRAS["lab"]}


def test_every_dependency_is_pinned_within_its_range_and_without_a_url():
    lines = (ROOT / "constraints.txt").read_text().split()
    pins = {canonicalize_name(name): version for name, version in (x.split("==") for x in lines)}
    for wanted in map(Requirement, PROJECT["dependencies"] + EXTRAS["test"] + EXTRAS["dev"]):
        if wanted.name != "queueproof":
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def command(arguments, folder, path):
    environment = os.environ | {"PYTHONPATH": str(path)}
    call = [sys.executable, "-m", "queueproof", *arguments.split()]
    return subprocess.run(call, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_clash_with_the_other_symbolic_package_is_named(tmp_path):
    (tmp_path / "symbolic").mkdir()
    (tmp_path / "symbolic" / "__init__.py").write_text("")
    done = command(MEAN, tmp_path, ROOT)
    assert done.returncode == 2
    assert "'symbolic'" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert command(MEAN, tmp_path, site).stdout == "1.00\n"
    assert command("lab copies --copy-only", tmp_path, site).returncode == 0
    assert (
        len([*(tmp_path / "copies").rglob("*.ipynb")])
        == len([*(site / "queueproof").rglob("*.ipynb")])
        > 0
    )
