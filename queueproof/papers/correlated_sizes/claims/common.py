"""Points, draws and ways of stating things that several sections need."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any

from sympy import Abs, Expr, Rational
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Statement
from queueproof.checking.draws import between
from symbolic.correlated_sizes.notation import s, x
from symbolic.proof import Derivation

ANY_S = {s: between(0, 5)}
ANY_X = {x: between(0, 6)}

EXAMPLE = {"lam": "3/2", "mu_l": 5, "mu_h": 1, "p": "7/10"}
CALM = {"lam": "4/5", "mu_l": "7/2", "mu_h": "6/5", "p": "3/10"}
#: The paper gives only rho = 0.97 and C^2 = 1.08 for Figure 1. These rates have both.
FIGURE_1 = {"lam": "0.97", "mu_l": "5/4", "mu_h": "5/6", "p": "1/2"}
FIGURE_2 = {"lam": 1, "mu_l": "50.73", "mu_h": "1.0055", "p": "0.5073"}
FIGURE_3 = {"lam": 6, "mu_l": 10, "mu_h": 1, "p": "0.95"}

BEST = ("opt", "plcfs", "lcfs")


def size_blind(rng: Random) -> str:
    """Draws a policy that does not look at sizes, of those whose means are quick to compute."""
    return rng.choice(["fcfs", "lcfs", "plcfs", "ps"])


def each(
    names: Iterable[str],
    proof: Callable[[str], Derivation],
    claimed: Callable[[str], Boolean],
    **more: Any,
) -> list[Statement]:
    """A statement for each policy, with a proof that takes the policy."""
    return [Statement(claimed(name), proof=partial(proof, name), **more) for name in names]


def at(point: dict[str, Any], *claimed: Boolean, **more: Any) -> list[Statement]:
    """Statements about one point, for quantities that are costly or that a figure shows."""
    more.setdefault("most_digits", 5)
    return [Statement(that, at=[point], **more) for that in claimed]


def about(value: Expr, printed: str, within: str) -> Boolean:
    return Abs(value - Rational(printed), evaluate=False) <= Rational(within)


def descending(*values: Expr) -> list[Boolean]:
    return [first > second for first, second in pairwise(values)]
