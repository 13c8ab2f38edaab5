"""Derivatives along a path, through roots (by implicit differentiation) and unknowns."""

from __future__ import annotations

from functools import cache
from typing import Any

from sympy import (
    Abs,
    Add,
    Basic,
    Derivative,
    Dummy,
    Eq,
    Expr,
    Gt,
    Le,
    Max,
    Min,
    Ne,
    Piecewise,
    S,
    floor,
    preorder_traversal,
)

from symbolic.algebra import cancel
from symbolic.paths import Path, Slope, eps
from symbolic.proof.domains import Exists, declared, require, require_defined
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.terms import Root, Unknown, unfold


@cache
def differentiated(expr: Basic, facts: Facts) -> Any:
    """Work out each slope and derivative as far as the chain rule goes."""
    for path in expr.atoms(Path):
        if any(isinstance(x, Eq) and not _kept(x.lhs - x.rhs, path) for x in facts.given):
            raise Rejected(f"a hypothesis pins down what the path {path} moves")
    expr = expr.replace(lambda x: isinstance(x, Derivative), lambda x: x.doit(deep=False))
    return expr.replace(
        lambda x: isinstance(x, Slope), lambda x: slope(facts.decide(x.expr), x.path)
    )


@cache
def slope(expr: Expr, path: Path) -> Expr:
    """The slope of an expression, in terms of the slopes of the unknowns in it."""
    masks: dict[Expr, Dummy] = {}
    walk = preorder_traversal(expr)
    for term in walk:
        if isinstance(term, Unknown | Root):
            masks.setdefault(term, Dummy(real=True))
            walk.skip()
    masked = expr.xreplace(masks)
    direct = unfold(path.move(masked), False).diff(eps).xreplace({eps: S.One})
    through = (masked.diff(mask) * _slope_of_term(term, path) for term, mask in masks.items())
    return Add(direct, *through).xreplace({mask: term for term, mask in masks.items()})


def _slope_of_term(term: Expr, path: Path) -> Expr:
    if not _moves(term, path):
        return S.Zero
    if isinstance(term, Root):
        drift = Add(*(slope(c, path) * term**k for k, c in enumerate(term.coefficients)))
        return -drift / term.polynomial_slope(term)
    return Slope(term, path)


def _kept(zero: Expr, path: Path) -> bool:
    """Whether an expression that is 0 at the start of the path stays 0 along it."""
    if not _moves(zero, path):
        return True
    return cancel(unfold(path.move(zero) / zero)).free_symbols <= {eps}


def _moves(term: Basic, path: Path) -> bool:
    return bool(path.move(term).has(eps))


def require_scaling(path: Path, facts: Facts) -> None:
    """Check that every place on the path is admissible, and the start of the rest of the path."""
    further = Dummy(positive=True)
    for symbol, moved in path.moves.items():
        at_start = moved.xreplace({eps: S.One}) - symbol
        twice = path.move(moved.xreplace({eps: further})) - moved.xreplace({eps: eps * further})
        if cancel(unfold(at_start)) != 0 or cancel(unfold(twice)) != 0:
            raise Rejected(f"the path {path} does not move {symbol} by a flow from eps = 1")
    on_the_way = facts.assuming(Le(eps, 1))
    for hypothesis in (*facts.given, *declared(path.moves)):
        require(on_the_way, path.move(hypothesis), f"the path {path} may leave {hypothesis}")


def require_smooth(expr: Expr, path: Path, facts: Facts) -> None:
    """Check that the expression has a formula, and that the formula has a derivative."""
    require_scaling(path, facts)
    formula = facts.decide(facts.rewrite(expr))
    require_defined(formula, facts)
    walk = preorder_traversal(formula)
    for term in walk:
        if not isinstance(term, Expr) or not _moves(term, path):
            continue
        if Exists(Slope(term, path)) in facts.all:
            walk.skip()
        elif isinstance(term, Unknown | Abs | Min | Max | Piecewise | floor):
            raise Rejected(f"could not show that {term} has a derivative")
        elif isinstance(term, Root):
            require(facts, Ne(term.polynomial_slope(term), 0), f"{term} may be a double root")
        elif term.is_Pow and not (term.exp.is_integer and not _moves(term.exp, path)):
            require(facts, Gt(term.base, 0))
