"""Regenerating the derivation pages: `queueproof.derive`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from queueproof.checking.results import ClaimResult, Report
from queueproof.checking.runner import DEFAULT_TIMEOUT, finished
from queueproof.checking.verdicts import Settings, judge
from queueproof.errors import InputError
from queueproof.executor import Unfinished, run_tasks
from queueproof.inputs.names import read_name
from queueproof.papers import load_claims, load_model, select
from queueproof.reports import pages, tex
from queueproof.reports.files import write_atomically
from queueproof.reports.markup import Block, Heading, Paragraph, markdown

#: Pages always come from the same points and digits, so that they are the same on every run.
_SETTINGS = Settings()

_Pages = dict[str, list[Block]]


@dataclass(frozen=True, repr=False)
class Derivations:
    """Pages by their relative paths, and the verdicts that they report."""

    files: dict[str, str]
    report: Report
    _blocks: list[Block]

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the pages under a folder. Other files there are left alone."""
        for name, text in self.files.items():
            write_atomically(Path(folder) / name, text)

    def __str__(self) -> str:
        return "\n".join(self.files.values())

    def __repr__(self) -> str:
        return f"<{len(self.files)} derivation pages>"

    def _repr_markdown_(self) -> str:
        return markdown(self._blocks, notebook=True)


def derive(
    *patterns: str,
    out: str | os.PathLike[str] | None = None,
    format: str = "md",
    jobs: int | None = None,
    timeout: float | None = None,
) -> Derivations:
    """Derive and check the claims that the patterns select, and make their pages.

    Format "md" gives a page for each claim and each lemma, and "tex" a document for each paper.
    They are written under `out`, if that is given and every claim finished in time.
    """
    format = read_name(format, ["md", "tex"], "format")
    if out is not None:
        _require_folder(Path(out))
    selected = select(patterns)
    tasks = [(paper, claim.id) for paper, claims in selected.items() for claim in claims]
    limit = DEFAULT_TIMEOUT if timeout is None else timeout
    outcomes = dict(run_tasks(_derive, tasks, jobs=jobs, timeout=limit, progress="deriving"))
    done = {task: _completed(outcomes[i], *task) for i, task in enumerate(tasks)}
    files: dict[str, str] = {}
    blocks: list[Block] = []
    for paper, claims in selected.items():
        own = _paper_pages(paper, [done[paper, claim.id] for claim in claims])
        folder = pages.slug(load_model(paper).name)
        joined = [block for page in own.values() for block in page]
        blocks += joined
        if format == "tex":
            files[f"{folder}/{folder}.tex"] = tex.document(joined)
        else:
            files |= {f"{folder}/{name}": markdown(page) for name, page in own.items()}
    report = Report(_SETTINGS.digits, [result for result, _ in done.values()])
    derivations = Derivations(files, report, blocks)
    if out is not None and not any(isinstance(x, Unfinished) for x in outcomes.values()):
        derivations.write(out)
    return derivations


def _require_folder(path: Path) -> None:
    existing = next(x for x in (path, *path.absolute().parents) if os.path.exists(x))
    if not existing.is_dir():
        raise InputError(f"cannot write under {path}: {existing} is a file, not a folder")


def _derive(task: tuple[str, str]) -> tuple[ClaimResult, _Pages]:
    model, claim = load_model(task[0]), load_claims(task[0])[task[1]]
    result = judge(claim, model, _SETTINGS)
    own = {f"{pages.slug(claim.id)}.md": pages.claim_page(claim, result, model)}
    lemmas = (lemma for proof in pages.proofs_of(claim) for lemma in proof.lemmas[:-1])
    return result, own | {
        f"lemmas/{pages.slug(x.title)}.md": pages.lemma_page(x, model) for x in lemmas
    }


def _completed(
    outcome: tuple[ClaimResult, _Pages] | Unfinished, paper: str, claim: str
) -> tuple[ClaimResult, _Pages]:
    if not isinstance(outcome, Unfinished):
        return outcome
    page: list[Block] = [Heading(1, claim), Paragraph(f"Not derived: {outcome.why}.")]
    return finished(outcome, paper, claim, _SETTINGS), {f"{pages.slug(claim)}.md": page}


def _paper_pages(paper: str, done: list[tuple[ClaimResult, _Pages]]) -> _Pages:
    """The index if all claims are there, then the claims, then each lemma once."""
    found: _Pages = {}
    if len(done) == len(load_claims(paper)):
        results = [result for result, _ in done]
        found["README.md"] = pages.index_page(load_model(paper), load_claims(paper), results)
    for name, page in (item for _, own in done for item in own.items()):
        if found.setdefault(name, page) != page:
            raise RuntimeError(f"two derivations of {paper} have the title of {name}")
    return dict(sorted(found.items(), key=lambda item: item[0].startswith("lemmas/")))
