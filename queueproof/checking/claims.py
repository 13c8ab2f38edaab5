"""Claims: small declarations of what a paper says. Nothing here computes anything."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from sympy import Eq, Symbol
from sympy.logic.boolalg import Boolean

from queueproof.checking.model import Sampler
from symbolic.proof import Derivation

Proof = Callable[[], Derivation]


def equal(left: Any, right: Any) -> Eq:
    """left == right, kept as written. Put the quantity on the left and the formula on the right."""
    return Eq(left, right, evaluate=False)


@dataclass(frozen=True)
class Statement:
    """Something that is true or false at each point: a comparison, a limit, a monotonicity.

    It is asserted wherever `given` holds. A bare comparison in a claim stands for `Statement(it)`.
    """

    that: Boolean
    _: KW_ONLY
    given: Sequence[Boolean] = ()
    #: A derivation from which `that` follows. For a false statement, one that gives the truth.
    proof: Proof | None = None
    #: How to draw variables that are not parameters. Their ranges belong in `given`.
    over: Mapping[Symbol, Sampler] = field(default_factory=dict)
    #: The statement is about these points alone, as a figure or a table is.
    at: Sequence[Mapping[str, Any]] = ()
    #: Points to try before the seeded ones, such as a counterexample that reads well.
    also: Sequence[Mapping[str, Any]] = ()
    #: It is asserted at some point rather than at all; `also` holds the witness.
    exists: bool = False
    #: For a limit, the predicted power of eps in the error.
    rate: Fraction | int = 1
    #: The values of eps at which a statement about a path is tried, if not the usual ones.
    places: Sequence[str] = ()
    #: Ask a costly oracle for no more digits than this. The agreement reported shows it.
    most_digits: int | None = None
    #: Seeded points in each regime.
    points: int = 2


@dataclass(frozen=True)
class Fault:
    """What is wrong with a claim, and what is true instead. The correction is checked too."""

    kind: Literal["substantive", "misprint"]
    why: str
    correction: str
    corrected: Sequence[Statement | Boolean]
    #: Whether later results depend on it, in a sentence.
    consequences: str


@dataclass(frozen=True)
class Claim:
    """One numbered result of a paper, transcribed as printed, or one of ours (`beyond-...`).

    Text is Markdown with $mathematics$. `given`, `proof` and `over` serve all its statements.
    """

    id: str
    source: str
    says: str
    statements: Sequence[Statement | Boolean] = ()
    _: KW_ONLY
    #: The verdict and evidence last computed, as "holds/proved". It only detects a change.
    record: str
    given: Sequence[Boolean] = ()
    proof: Proof | None = None
    over: Mapping[Symbol, Sampler] = field(default_factory=dict)
    fault: Fault | None = None
    #: The symbols were rebuilt from damaged text, so they are no evidence of what was printed.
    reconstructed: bool = False
    #: For a vague claim, the measurable reading that is checked.
    reading: str = ""
    #: What the claim says beyond its statements or their proofs. It then cannot be `proved`.
    gap: str = ""
    #: Why the claim cannot be checked.
    unchecked: str = ""
    #: Ids of the claims that the paper derives this one from.
    uses: Sequence[str] = ()

    @property
    def recorded_verdict(self) -> str:
        return self.record.partition("/")[0]

    @property
    def parts(self) -> list[Statement]:
        """The statements, each with the claim's own hypotheses and proof filled in."""
        return list(map(self._completed, self.statements))

    @property
    def corrected_parts(self) -> list[Statement]:
        return list(map(self._completed, self.fault.corrected if self.fault else ()))

    def _completed(self, statement: Statement | Boolean) -> Statement:
        own = statement if isinstance(statement, Statement) else Statement(statement)
        given, over = (*self.given, *own.given), {**self.over, **own.over}
        return replace(own, given=given, proof=own.proof or self.proof, over=over)
