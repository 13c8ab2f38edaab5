"""The claims of a model file, as the checker takes them. Each is expected to hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Claim, Statement
from queueproof.inputs.model_file import ModelClaim
from queueproof.inputs.numbers import quoted
from queueproof.models.case import follows
from queueproof.models.structure import Other
from queueproof.reports.markup import code
from queueproof.reports.pages import slug
from symbolic.proof import Derivation
from symbolic.terms import Unknown

if TYPE_CHECKING:
    from queueproof.models.file_model import FileModel


def claims_of(model: FileModel) -> dict[str, Claim]:
    """The claims by id, which is the name that the user gave."""
    model.general.require_possible(model.name)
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
    case, that = model.case(claim.where), model.terms(claim.statement)
    case.require_possible(f"{model.name}, claim {quoted(name)}")
    given = [*case.hypotheses, *(x for x in claim.where if isinstance(x, sp.Ne))]
    defined = [] if isinstance(case.structure, Other) else _where_defined(that, given)
    proof = model.proof_of(that, [*claim.where, *defined])
    if proof is None:  # it speaks of the parameters alone
        proof = partial(Derivation, "from the assumptions alone", given)
    return Claim(
        name,
        f"claim {number} of the file",
        f"As typed: {code(claim.text)}",
        [Statement(that, given=defined, proof=proof)],
        given=given,
        record="holds",
    )


def _where_defined(that: Boolean, given: Sequence[Boolean]) -> list[Boolean]:
    """A formula says nothing where it divides by zero, as a finite buffer's does at load 1."""
    below = {x.base for x in that.atoms(sp.Pow) if x.exp.is_negative}
    if that.has(sp.Piecewise):  # its other cases may speak of those very points
        return []
    doubtful = (x for x in sp.ordered(below) if not (x.has(Unknown) or x.is_nonzero))
    conditions = (sp.Ne(x, 0, evaluate=False) for x in doubtful)
    return [x for x in conditions if not follows(x, given)]
