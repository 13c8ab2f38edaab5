"""Lemmas that are planned at once and proved only when asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TypeVar

from sympy import Basic, Eq, Expr, Symbol, Tuple

from symbolic.chains.elimination import Stage, System
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Unknown, substitute

_Made = TypeVar("_Made")


def once(make: Callable[[], _Made]) -> Callable[[], _Made]:
    """Like `functools.cache`, but a refusal, which may have taken long, is remembered too."""

    @cache
    def attempt() -> _Made | Rejected:
        try:
            return make()
        except Rejected as error:
            return error

    def result() -> _Made:
        made = attempt()
        if isinstance(made, Rejected):
            raise made
        return made

    return result


@dataclass(frozen=True, eq=False)
class Lemma:
    """`proof` gives the `unknowns` the values that they have in `system`, to be taken `at`."""

    system: System
    unknowns: tuple[Expr, ...]
    proof: Callable[[], Derivation]
    at: Mapping[Symbol, Expr] = field(default_factory=dict)

    def _about(self, expr: Basic) -> list[Eq]:
        present = expr.atoms(Unknown)
        wanted = (x for x in self.unknowns if substitute(x, self.at) in present)
        return [Eq(x, self.system.value(x), evaluate=False) for x in wanted]

    def put_into(self, expr: Expr) -> Expr:
        """The expression with what this lemma determines."""
        moved = ((substitute(side, self.at) for side in x.args) for x in self._about(expr))
        return expr.xreplace({x: value for x, value in moved})

    def use(self, d: Derivation, expr: Basic, reason: str) -> list[Eq]:
        """Take over just what bears on the expression, and return it."""
        if taking := self._about(expr):
            d.use(self.proof(), self.at, reason, taking=taking)
        return taking


def equations_of(stages: Iterable[Stage]) -> Tuple:
    return Tuple(*(x for stage in stages for x in stage.equations))


def solve_stage(d: Derivation, stage: Stage, known: Sequence[Eq], reason: str) -> list[Eq]:
    """Check a planned stage, whose equations `d` has. Returns `known` with what it determines."""
    if not stage.unknowns:
        return list(known)
    for equation, simpler in zip(stage.equations, stage.simplified, strict=True):
        if simpler is not equation:
            d.identity(
                "Put in what is known, and collect.", *simpler.args, by=[equation], using=known
            )
    d.solve(reason, stage.simplified, stage.unknowns)
    return [*known, *d.steps[-1].yields]
