"""What a check found. The fields are the keys of the JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Verdict = Literal["holds", "fails", "open", "unchecked"]
Evidence = Literal["proved", "numeric", "simulated", "none"]


@dataclass(frozen=True)
class Counterexample:
    """A point, with the values there of the two sides of the statement that fails."""

    at: dict[str, str]
    left: str | None
    right: str | None
    statement: str
    #: What `left` and `right` are, if the statement is about a path.
    sides: str | None = None


@dataclass(frozen=True)
class Comparison:
    """The three witnesses at a point of the user's. None marks one that has no value."""

    statement: str
    at: dict[str, str]
    stated: str | None = None
    derived: str | None = None
    oracle: str | None = None
    holds: bool | None = None
    note: str = ""


@dataclass(frozen=True)
class ClaimResult:
    """The verdict on one claim, computed afresh."""

    id: str
    verdict: Verdict
    evidence: Evidence
    #: The fewest digits that an equality shared with the oracle.
    agreement: int | None = None
    assumes: list[str] = field(default_factory=list)
    counterexample: Counterexample | None = None
    correction: str | None = None
    seconds: float = 0.0
    #: The verdict on record.
    recorded: str | None = None
    correction_verdict: Verdict | None = None
    correction_evidence: Evidence | None = None
    #: How many times a statement was tried at a point.
    trials: int = 0
    #: The slowest power of eps at which a limit was seen to be approached.
    rate: float | None = None
    notes: list[str] = field(default_factory=list)
    mutants: int | None = None
    caught: int | None = None
    values: list[Comparison] | None = None

    @property
    def surprises(self) -> bool:
        """Whether something was decided, and not as expected."""
        differs = self.verdict not in (self.recorded, "open") or self.correction_verdict == "fails"
        return differs or self.mutants != self.caught

    @property
    def undecided(self) -> bool:
        return (self.verdict == "open" != self.recorded) or self.correction_verdict == "open"

    def to_json(self) -> dict[str, Any]:
        optional = ("mutants", "caught", "values")
        return {k: v for k, v in asdict(self).items() if v is not None or k not in optional}

    def _repr_markdown_(self) -> str:
        from queueproof.reports.verdicts import as_markdown

        return as_markdown([self])


@dataclass(frozen=True)
class Report:
    """The verdicts of one run. It is a sequence of `ClaimResult`, and may be indexed by id."""

    digits: int
    claims: list[ClaimResult]

    def __iter__(self) -> Iterator[ClaimResult]:
        return iter(self.claims)

    def __len__(self) -> int:
        return len(self.claims)

    def __getitem__(self, key: int | str) -> ClaimResult:
        return {c.id: c for c in self.claims}[key] if isinstance(key, str) else self.claims[key]

    @property
    def ok(self) -> bool:
        """Whether every verdict is the one on record and every mutant was caught."""
        return not any(claim.surprises or claim.undecided for claim in self.claims)

    @property
    def totals(self) -> dict[str, int]:
        """How many claims have each verdict and evidence."""
        return dict(Counter(f"{claim.verdict}/{claim.evidence}" for claim in self.claims))

    def to_json(self) -> dict[str, Any]:
        return {"digits": self.digits, "claims": [claim.to_json() for claim in self.claims]}

    def __repr__(self) -> str:
        from queueproof.reports.verdicts import as_text

        return as_text(self)

    def _repr_markdown_(self) -> str:
        from queueproof.reports.verdicts import as_markdown

        return as_markdown(self.claims)
