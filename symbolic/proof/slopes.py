"""Derivatives along a path, through roots (by implicit differentiation) and unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from sympy import (
    Abs,
    Add,
    Basic,
    Derivative,
    Dummy,
    Ei,
    Eq,
    Expr,
    Function,
    Gt,
    Le,
    Lt,
    Max,
    Min,
    Ne,
    S,
    Symbol,
    atan,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    expint,
    log,
    preorder_traversal,
    sin,
    sinh,
    tanh,
)
from sympy.core.function import AppliedUndef

from symbolic.algebra import cancel
from symbolic.paths import Path, Slope, eps
from symbolic.proof.domains import Exists, declared, require, require_defined
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.proof.rewriting import Rules, replace
from symbolic.terms import Root, Unknown, exposed, substitute, subterms, symbols_in, unfold

#: Functions that have a derivative wherever they and that derivative's formula are defined.
_SMOOTH = (exp, log, sin, cos, atan, sinh, cosh, tanh, erf, erfc, Ei, expint, AppliedUndef)


def may_break(term: Basic) -> bool:
    """Whether the outermost operation may jump, bend or have a pole that no step looks for."""
    return isinstance(term, Unknown | Min | Max | Function) and not isinstance(term, _SMOOTH)


def require_unpinned(expr: Basic, given: Sequence[Basic], rules: Rules) -> None:
    """What an equation among the hypotheses says of one point gives no derivative there."""
    for equation in (x for x in given if isinstance(x, Eq)):
        for path in expr.atoms(Path):
            if not _kept(equation.lhs - equation.rhs, path):
                raise Rejected(f"a hypothesis pins down what the path {path} moves")
        # Rewriting itself takes care of an equation that gives a symbol its value.
        for term in () if equation.lhs.is_Symbol else expr.atoms(Derivative):
            pinned = symbols_in(equation).intersection(term.variables)
            if pinned and replace(term.expr, rules.compound) != term.expr:
                raise Rejected(f"a hypothesis pins down the variable of {term}")
    for term in expr.atoms(Derivative):
        rewritten = replace(term.expr, rules.compound) != term.expr
        if rewritten and not all(_can_move(x, tuple(given)) for x in term.variables):
            raise Rejected(f"the hypotheses may pin down the variable of {term}")


@cache
def _can_move(x: Symbol, given: tuple[Basic, ...]) -> bool:
    """Whether x can always move a little to one side, as it cannot between x >= 1 and x <= 1."""
    closed = [h for h in given if x in symbols_in(h) and not (isinstance(h, Eq) or _is_open(h, x))]
    facts = Facts(given, hasty=True)
    return any(
        all(facts.proves(substitute(h, {x: x + side * eps})) for h in closed) for side in (1, -1)
    )


def _is_open(hypothesis: Basic, x: Symbol) -> bool:
    """Whether it survives a small move of x: it is strict, and no part of it jumps or ends."""
    moving = (term for term in subterms(unfold(hypothesis)) if term.has(x))
    return isinstance(hypothesis, Lt | Gt | Ne) and not any(
        (may_break(term) and not isinstance(term, Abs | Min | Max))
        or (term.is_Pow and not term.exp.is_integer and not term.base.is_positive)
        for term in moving
    )


def _derivative(term: Derivative) -> Expr:
    term = exposed(term, *term.variables)
    for part in term.expr.find(lambda e: may_break(e) and not isinstance(e, Unknown)):
        if symbols_in(part).intersection(term.variables):
            raise Rejected(f"could not show that {part} has a derivative")
    return term.doit(deep=False)


@cache
def differentiated(expr: Basic, facts: Facts) -> Any:
    """Work out each slope and derivative as far as the chain rule goes."""
    require_unpinned(expr, facts.given, Rules())
    expr = expr.replace(lambda x: isinstance(x, Derivative), _derivative)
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
        elif may_break(term):
            raise Rejected(f"could not show that {term} has a derivative")
        elif isinstance(term, Root):
            require(facts, Ne(term.polynomial_slope(term), 0), f"{term} may be a double root")
        elif term.is_Pow and not (term.exp.is_integer and not _moves(term.exp, path)):
            require(facts, Gt(term.base, 0))
