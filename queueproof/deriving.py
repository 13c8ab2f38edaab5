"""Regenerating the derivation pages: `queueproof.derive`."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from queueproof.checking.model import Model
from queueproof.checking.results import ClaimResult, Report
from queueproof.checking.runner import DEFAULT_TIMEOUT, finished
from queueproof.checking.verdicts import Settings, judge
from queueproof.errors import InputError, PrecisionError
from queueproof.executor import Unfinished, run_tasks
from queueproof.inputs.names import read_name
from queueproof.inputs.snapshot import snapshot
from queueproof.papers import PAPERS, Source, load_claims, load_model, select
from queueproof.reports import pages, tex
from queueproof.reports.files import write_atomically
from queueproof.reports.markup import Block, Heading, Paragraph, literal, markdown
from queueproof.reports.overview import Judged, overview_files
from symbolic.proof import Derivation

#: Pages always come from the same points and digits, so that they are the same on every run.
_SETTINGS = Settings()

_Pages = dict[str, list[Block]]
#: A paper and one of its claims, or None for what is derived of the model itself.
_Task = tuple[str, str | None]
_Done = tuple[ClaimResult | None, _Pages]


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
    *patterns: Source,
    out: str | os.PathLike[str] | None = None,
    format: str = "md",
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
) -> Derivations:
    """Derive and check the claims that the patterns select, and make their pages.

    Format "md" gives a page for each claim and each lemma, and "tex" a document for each paper.
    With all papers selected, the first also gives the status, the errata and our own results.
    They are written under `out`, if that is given and every claim finished in time.
    """
    format = read_name(format, ["md", "tex"], "format")
    if out is not None:
        _require_folder(Path(out))
    selected = {snapshot(source): claims for source, claims in select(patterns).items()}
    tasks: list[_Task] = [(paper, c.id) for paper, claims in selected.items() for c in claims]
    tasks += [
        (paper, None) for paper in selected if len(selected[paper]) == len(load_claims(paper))
    ]
    limit = DEFAULT_TIMEOUT if timeout is None else timeout
    outcomes = dict(
        run_tasks(
            _derive,
            tasks,
            jobs=jobs,
            timeout=limit,
            scheduler=scheduler,
            progress="deriving",
            related=True,
        )
    )
    done = {task: _completed(outcomes[i], *task) for i, task in enumerate(tasks)}
    files: dict[str, str] = {}
    blocks: list[Block] = []
    for paper, folder in _folders(selected).items():
        own = _paper_pages(
            paper, {claim: x for (source, claim), x in done.items() if source == paper}
        )
        joined = [block for page in own.values() for block in page]
        blocks += joined
        if format == "tex":
            files[f"{folder}/{folder}.tex"] = tex.document(joined)
        else:
            files |= {f"{folder}/{name}": markdown(page) for name, page in own.items()}
    if format == "md" and selected.keys() == set(PAPERS) and all((p, None) in done for p in PAPERS):
        files |= overview_files([_judged(paper, done) for paper in PAPERS])
    report = Report(_SETTINGS.digits, [result for result, _ in done.values() if result])
    derivations = Derivations(files, report, blocks)
    if out is not None and not any(isinstance(x, Unfinished) for x in outcomes.values()):
        derivations.write(out)
    return derivations


def _require_folder(path: Path) -> None:
    existing = next(x for x in (path, *path.absolute().parents) if os.path.exists(x))
    if not existing.is_dir():
        raise InputError(f"cannot write under {path}: {existing} is a file, not a folder")


def _judged(paper: str, done: dict[_Task, _Done]) -> Judged:
    results = ((claim, done[paper, name][0]) for name, claim in load_claims(paper).items())
    return Judged(load_model(paper), [(claim, result) for claim, result in results if result])


def _folders(sources: Iterable[str]) -> dict[str, str]:
    """A folder for each paper or file. Files of one name get numbers."""
    folders: dict[str, str] = {}
    for source in sources:
        stem = pages.slug(Path(load_model(source).name).name.removesuffix(".toml"))
        names = (stem if i == 1 else f"{stem}-{i}" for i in itertools.count(1))
        folders[source] = next(name for name in names if name not in folders.values())
    return folders


def _lemma_pages(lemmas: Iterable[Derivation], model: Model) -> _Pages:
    return {f"lemmas/{pages.slug(x.title)}.md": pages.lemma_page(x, model) for x in lemmas}


def _derive(task: _Task) -> _Done:
    model = load_model(task[0])
    if task[1] is None:
        return None, _lemma_pages((x for d in model.derivations() for x in d.lemmas), model)
    claim = load_claims(task[0])[task[1]]
    result = judge(claim, model, _SETTINGS)
    own = {f"{pages.slug(claim.id)}.md": pages.claim_page(claim, result, model)}
    lemmas = (lemma for proof in pages.proofs_of(claim) for lemma in proof.lemmas[:-1])
    return result, own | _lemma_pages(lemmas, model)


def _completed(outcome: _Done | Unfinished, paper: str, claim: str | None) -> _Done:
    if not isinstance(outcome, Unfinished):
        return outcome
    if claim is None:
        raise PrecisionError(f"{paper} was not derived: {outcome.why}")
    page: list[Block] = [Heading(1, literal(claim)), Paragraph(f"Not derived: {outcome.why}.")]
    return finished(outcome, paper, claim, _SETTINGS), {f"{pages.slug(claim)}.md": page}


def _paper_pages(paper: str, done: dict[str | None, _Done]) -> _Pages:
    """The index if all claims are there, then the claims, then each lemma once."""
    found: _Pages = {}
    if None in done:
        results = [result for result, _ in done.values() if result]
        titles = [page[0].text for page in done[None][1].values() if isinstance(page[0], Heading)]
        found["README.md"] = pages.index_page(
            load_model(paper), load_claims(paper), results, titles
        )
    for name, page in (item for _, own in done.values() for item in own.items()):
        if found.setdefault(name, page) != page:
            raise InputError(f"two claims or lemmas of {paper} would share the page {name}")
    return dict(sorted(found.items(), key=lambda item: item[0].startswith("lemmas/")))
