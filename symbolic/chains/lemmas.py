"""Lemmas that are planned at once and proved only when asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TypeVar

from sympy import Basic, Eq, Expr, Pow, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from symbolic.algebra import factors
from symbolic.chains.elimination import Stage, System
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Root, Unknown, substitute

BALANCE = "global balance"
EACH_STATE = "Flow out of each state equals flow into it."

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
    """`proof` gives the `unknowns` the values that they have in `system`, to be taken `at`.

    Its proof checks `conditions`. Whoever takes the values unproved must check them instead.
    """

    system: System
    unknowns: tuple[Expr, ...]
    proof: Callable[[], Derivation]
    at: Mapping[Symbol, Expr] = field(default_factory=dict)
    conditions: tuple[Boolean, ...] = ()

    def _about(self, expr: Basic) -> list[Eq]:
        present = expr.atoms(Unknown)
        wanted = (x for x in self.unknowns if substitute(x, self.at) in present)
        return [Eq(x, self.system.value(x), evaluate=False) for x in wanted]

    def put_into(self, expr: Expr) -> Expr:
        """The expression with what this lemma determines."""
        at, found = self.at, self._about(expr)
        return expr.xreplace({substitute(x.lhs, at): substitute(x.rhs, at) for x in found})

    def use(self, d: Derivation, expr: Basic, reason: str) -> list[Eq]:
        """Take over just what bears on the expression, and return it."""
        if taking := self._about(expr):
            proof, parts = self.proof(), _factors_below(Tuple(*taking))
            signs = (x.yields[-1] for x in proof.steps if x.kind == "sign")
            # These were hard to show, and whoever divides by them needs them again.
            hard = [x for x in signs if {x.lhs, -x.lhs} & parts]
            d.use(proof, self.at, reason, taking=[*taking, *hard])
        return taking


def _factors_below(expr: Basic) -> set[Expr]:
    below = (x.base for x in expr.atoms(Pow) if x.exp.is_negative and x.has(Root))
    return {f for x in below for f, _ in factors(x)[1]}


def cite_balance(d: Derivation, stage: Stage, reason: str = EACH_STATE) -> None:
    if stage.all_equations:
        d.cite(BALANCE, reason, *stage.all_equations)


def equations_of(stages: Iterable[Stage]) -> Tuple:
    return Tuple(*(x for stage in stages for x in stage.equations))


def solve_stage(d: Derivation, stage: Stage, known: Sequence[Eq], reason: str) -> list[Eq]:
    """Check a planned stage, whose equations `d` has. Returns `known` with what it determines."""
    for equation, simpler in zip(stage.equations, stage.simplified, strict=True):
        if simpler is not equation:
            d.identity("Put in what is known.", *simpler.args, by=[equation], using=known)
    solved, x = stage.simplified, stage.unknowns
    if len(x) > 1 or (x and (solved[0].lhs != x[0] or solved[0].rhs.has(x[0]))):
        d.solve(reason, solved, x)
        solved = d.steps[-1].yields
    for equation, simpler in stage.deferred:
        reason = "One equation is left, and is kept for later."
        d.identity(reason, *simpler.args, by=[equation], using=[*known, *solved])
    return [*known, *solved]
