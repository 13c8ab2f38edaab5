"""Build the notebooks, the derivations and the manual into one site that needs no network.

    python scripts/build_book.py FOLDER

The sources are written for GitHub. They are copied, and the copies are adapted to Sphinx.
"""

from __future__ import annotations

import re
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from queueproof.papers import PAPERS

ROOT = Path(__file__).resolve().parents[1]
MANUAL = [
    "commands",
    "python",
    "verdicts",
    "verify",
    "formulas",
    "model-files",
    "sweeps",
    "traces",
    "cluster",
    "performance",
    "adding-a-paper",
]


def toctree(entries: Iterable[str], caption: str = "") -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def adapted(page: Path, site: Path) -> str:
    """GitHub's fenced mathematics as dollars, and links to what is not copied as plain text."""
    text = re.sub(r"\$`(.+?)`\$", r"$\1$", page.read_text(encoding="utf-8"))
    text = re.sub(r"^```math\n(.*?)\n```$", r"$$\n\1\n$$", text, flags=re.M | re.S)

    def link(match: re.Match[str]) -> str:
        target = (page.parent / match[2]).resolve()
        return match[0] if target.is_file() and target.is_relative_to(site) else match[1]

    return re.sub(r"\[([^\]\n]+)\]\((?!https?:|#)([^)#\s]+)[^)\s]*\)", link, text)


def gather(site: Path) -> None:
    for folder in ("docs", "derivations", "notebooks", "examples"):
        shutil.copytree(ROOT / folder, site / folder, ignore=shutil.ignore_patterns("*.py", ".*"))
    shutil.copy(ROOT / "README.md", site / "index.md")
    for page in site.rglob("*.md"):
        # Claims and lemmas are reached by links and by search; they would swamp the sidebar.
        orphan = len(page.relative_to(site).parts) > 2 and page.name != "README.md"
        orphan &= page.is_relative_to(site / "derivations")
        page.write_text("---\norphan: true\n---\n" * orphan + adapted(page, site), encoding="utf-8")

    def notebooks(pattern: str) -> list[str]:
        return [path.relative_to(site).as_posix() for path in sorted(site.glob(pattern))]

    findings = [f"derivations/{name}" for name in ("ERRATA", "BEYOND", "README")]
    contents = [toctree(notebooks("notebooks/*.ipynb"), "Start"), toctree(findings, "Findings")]
    for paper in PAPERS:
        reference = [f"All claims <derivations/{paper}/README>", f"Limits <docs/papers/{paper}>"]
        contents.append(toctree([*notebooks(f"notebooks/{paper}/*.ipynb"), *reference], paper))
    contents.append(toctree((f"docs/{name}" for name in MANUAL), "Manual"))
    with (site / "index.md").open("a", encoding="utf-8") as index:
        index.write("".join(contents))


def main(out: str) -> int:
    shutil.rmtree(Path(out) / "derivations", ignore_errors=True)  # pages of lemmas that are gone
    with TemporaryDirectory() as scratch:
        site = Path(scratch).resolve() / "site"
        gather(site)
        options = ["-q", "-W", "--keep-going", "-d", f"{scratch}/trees"]
        status = build_main([*options, "-c", str(ROOT / "scripts" / "book"), str(site), out])
    print(f"open {Path(out) / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
