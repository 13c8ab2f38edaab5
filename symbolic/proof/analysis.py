"""Limits, orders of growth and monotonicity along a path."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Add, Eq, Expr, Ge, Gt, Le, Lt, S, Tuple
from sympy.logic.boolalg import Boolean

from symbolic.algebra import factor
from symbolic.paths import Monotone, Path, Scales, Slope, Tends, eps
from symbolic.proof.domains import Exists, declared, partial_terms, require_defined
from symbolic.proof.errors import Rejected
from symbolic.proof.expansions import LOG, Expander, Small
from symbolic.proof.facts import Facts
from symbolic.terms import Root, Unknown, unfold


def _moved(expr: Expr, path: Path, facts: Facts) -> Expr:
    return Facts(facts.given).rewrite(path.move(expr))


def expander(path: Path, facts: Facts) -> Expander:
    """An expander that knows the limits already shown. The path must end up admissible."""
    facts = Facts(facts.given, facts.shown, hasty=True)
    result = Expander(facts)
    for fact in facts.all:
        if isinstance(fact, Tends) and fact.path == path and not fact.value.is_infinite:
            if isinstance(fact.expr, Root) and fact.order:
                root = _moved(facts.rewrite(fact.expr), path, facts)
                result.starts.setdefault(root, facts.rewrite(fact.value))
            elif isinstance(fact.expr, Unknown | Root) and not fact.value.has(eps):
                result.limits[_moved(fact.expr, path, facts)] = fact.value
    near = facts.assuming(Lt(eps, 1))
    for hypothesis in (*facts.given, *declared(path.moves)):
        moved = _moved(hypothesis, path, facts)
        if moved not in (hypothesis, S.true) and not (
            result.eventually(moved) or near.proves(moved)
        ):
            raise Rejected(f"could not show that {hypothesis} holds along the path {path}")
    return result


def _require_denominators(expr: Expr, path: Path, facts: Facts) -> None:
    """None may be 0 near the end of the path. The expansion would not see one that cancels."""
    for term in partial_terms(unfold(expr, False)):
        if term.is_Pow and term.exp.is_integer and Exists(term) not in facts.all:
            try:
                power_of_growth(term.base, path, facts)
            except Rejected:
                require_defined(term, facts)


def _forms(expr: Expr, path: Path, facts: Facts) -> Iterator[Expr]:
    """The expression moved along the path: first as it stands, then by its formula."""
    _require_denominators(expr, path, facts)
    if expr.has(Unknown):
        require_defined(Tuple(*unfold(expr, False).atoms(Root)), facts)
        yield _moved(expr, path, facts)
    formula = facts.decide(facts.view(expr, 1))
    # What is defined for all admissible values is defined on the path; the rest is expanded.
    for term in formula.atoms(Root):
        require_defined(term, facts)
    yield _moved(formula, path, facts)


def series(expr: Expr, path: Path, order: int, facts: Facts, minus: Expr = S.Zero) -> Expr:
    """The moved expression less `minus`, up to a remainder that is O(eps^order).

    At order 0 the remainder tends to 0.
    """
    if order < 0:
        raise Rejected("an order must not be negative; scale the expression")
    expand, failure = expander(path, facts), Rejected()
    for form in _forms(expr, path, facts):
        try:
            found = expand.series(form - facts.view(minus, 1), order + 1)
        except Rejected as error:
            failure = error
            continue
        last = found.pop(order, S.Zero) if order else S.Zero
        if last.has(LOG) or any(c.has(LOG) for c in found.values()):
            failure = Rejected(f"the series of {expr} has a logarithm")
        elif any(c.has(Small) and (order or k) for k, c in found.items()):
            failure = Rejected(f"the known limits do not settle that of {expr}")
        else:
            vanished = {k: c.xreplace(dict.fromkeys(c.atoms(Small), 0)) for k, c in found.items()}
            return Add(*(factor(S(c)) * eps**k for k, c in vanished.items()))
    raise failure


def limit(expr: Expr, path: Path, facts: Facts) -> Expr:
    """The limit along the path, which may be infinite."""
    found = series(expr, path, 0, facts)
    if not found.has(eps):
        return found
    lead = Expander(facts).lead(found)[1]
    for kind, end in ((Gt, S.Infinity), (Lt, S.NegativeInfinity)):
        if facts.proves(kind(lead, 0)):
            return end
    raise Rejected(f"could not tell the sign of {lead}")


def power_of_growth(expr: Expr, path: Path, facts: Facts) -> int:
    """The k for which the expression over eps^k has a finite limit other than 0."""
    *_, form = _forms(expr, path, facts)
    return expander(path, facts).lead(form)[0]


def _tends(goal: Tends, facts: Facts) -> bool:
    if goal.value.is_infinite:
        return limit(goal.expr, goal.path, facts) == goal.value
    if not goal.order.is_Integer or goal.order < 0:
        raise Rejected("an order must be a whole number; scale the expression or the path")
    require_defined(goal.value, facts)
    for fact in facts.all:
        same = isinstance(fact, Tends) and (fact.expr, fact.path) == (goal.expr, goal.path)
        if same and fact.order >= goal.order and facts.is_zero(fact.value - goal.value):
            return True
    if goal.value == 0 and Eq(goal.expr, 0, evaluate=False) in facts.all:
        expander(goal.path, facts)  # what is 0 wherever it is admissible is 0 on such a path
        return not goal.expr.has(eps)
    rest = series(goal.expr, goal.path, int(goal.order), facts, goal.value)
    return facts.is_zero(rest) or (not rest.has(eps) and facts.proves(Eq(rest, 0)))


def as_slope(goal: Monotone) -> Boolean:
    """A slope of one sign at every admissible point does it, as each place on the path is one."""
    slope = Slope(goal.expr, goal.path)
    # As eps falls, what rises has a negative slope.
    rise, fall = (Lt, Gt) if goal.strict else (Le, Ge)
    return (rise if goal.direction > 0 else fall)(slope, 0, evaluate=False)


def proves_on_path(goal: Boolean, facts: Facts) -> bool:
    """Whether a statement that is not a plain comparison is shown."""
    if isinstance(goal, Tends):
        return _tends(goal, facts)
    if isinstance(goal, Scales):
        return power_of_growth(goal.expr, goal.path, facts) == goal.power
    if isinstance(goal, Monotone):
        return require_defined(as_slope(goal), facts).proves(as_slope(goal))
    return False
