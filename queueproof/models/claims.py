"""The claims of a model file, as the checker takes them. Each is expected to hold."""

from __future__ import annotations

from typing import TYPE_CHECKING

from queueproof.checking.claims import Claim, Statement
from queueproof.inputs.model_file import ModelClaim
from queueproof.reports.markup import code
from queueproof.reports.pages import slug

if TYPE_CHECKING:
    from queueproof.models.file_model import FileModel


def claims_of(model: FileModel) -> dict[str, Claim]:
    """The claims by id, which is the name that the user gave."""
    claims: dict[str, Claim] = {}
    pages = {"readme"}
    for number, claim in enumerate(model.file.claims, 1):
        name = " ".join("".join(x if x.isprintable() else " " for x in claim.name).split())
        while slug(name) in pages:  # each claim needs a page of its own
            name = f"{number}. {name}"
        pages.add(slug(name))
        claims[name] = _claim(model, claim, name, number)
    return claims


def _claim(model: FileModel, claim: ModelClaim, name: str, number: int) -> Claim:
    case = model.case(claim.where)
    that = model.terms(claim.statement)
    return Claim(
        name,
        f"claim {number} of the file",
        f"As typed: {code(claim.text)}",
        [Statement(that, proof=model.proof_of(that, claim.where))],
        given=case.hypotheses,
        record="holds",
    )
