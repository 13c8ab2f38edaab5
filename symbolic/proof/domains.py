"""Whether a statement makes sense for all admissible values: no zero denominator, no lost root."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sympy import (
    And,
    Basic,
    Derivative,
    Dummy,
    Eq,
    Expr,
    Ge,
    Gt,
    Implies,
    Integral,
    Le,
    Lt,
    Ne,
    Not,
    Or,
    Piecewise,
    S,
    Sum,
    Symbol,
    log,
)
from sympy.logic.boolalg import Boolean

from symbolic.algebra import cancel, factors
from symbolic.paths import Scales, Slope, Tends, eps
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.terms import Coefficient, Root, inside, unfold
from symbolic.typeset import plain

_NO_NUMBERS = (S.ComplexInfinity, S.NaN, S.ImaginaryUnit)


class Exists(Boolean):
    """The fact that a term is defined for all admissible values."""

    def __new__(cls, term: Expr) -> Exists:
        return Basic.__new__(cls, term)


def require(facts: Facts, statement: Boolean, failure: str = "") -> None:
    """Reject the step unless the statement is shown."""
    if not facts.proves(statement):
        point = facts.false_at(unfold(S(statement), False)) or {}
        where = " ".join(f"{name}={value}" for name, value in point.items())
        failure = failure or f"could not show that {plain(statement)}"
        raise Rejected(f"{failure}; it is false at {where}" if where else failure)


def declared(symbols: Iterable[Symbol]) -> Iterator[Boolean]:
    """The signs that symbols were declared to have, which count as hypotheses."""
    for x in symbols:
        signs = {Gt: x.is_positive, Ge: x.is_nonnegative, Lt: x.is_negative, Le: x.is_nonpositive}
        yield from (kind(x, 0, evaluate=False) for kind in signs if signs[kind])


def partial_terms(expr: Basic) -> Iterator[Expr]:
    """The reciprocals, radicals and logarithms that must exist for the expression to."""
    if isinstance(expr, Implies | Piecewise | Integral | Sum | Derivative | Tends | Scales | Slope):
        return
    if isinstance(expr, log) or (expr.is_Pow and not (expr.exp.is_Integer and expr.exp >= 0)):
        yield expr
    for part in expr.args:
        yield from partial_terms(part)


def require_defined(expr: Basic, facts: Facts, *, poles: bool = True) -> Facts:
    """Check every division, radical, logarithm and root, and return the facts with these noted.

    With `poles=False`, denominators need only not vanish identically.
    """
    checked = {fact.args[0] for fact in facts.all if isinstance(fact, Exists)}
    before = set(checked)
    order: list[Basic] = []

    def visit(term: Basic, here: Facts) -> None:
        if term in checked or not (term.args or term in _NO_NUMBERS):
            if term.is_Symbol and unfold(term) != term and term not in checked:
                visit(term.definition, here)
                note(term, here)
            return
        if isinstance(term, Integral | Sum | Derivative):
            return
        if isinstance(term, Tends | Scales):  # the expansion checks the moved expression
            return
        if isinstance(term, Implies):
            visit(term.args[0], here)
            visit(term.args[1], here.assuming(term.args[0]))
        elif isinstance(term, Piecewise):
            cover = Or(*(piece.cond for piece in term.args))
            require(here, cover, f"could not show that a case of {plain(term)} applies")
            for value, condition in term.args:
                visit(condition, here)
                visit(value, here.assuming(condition))
                here = here.assuming(Not(condition))
        else:
            for part in term.args:
                visit(part, here)
            if _check(term, here, facts, poles):
                note(term, here)

    def note(term: Basic, here: Facts) -> None:
        if here is facts and poles and term not in before and not term.has(eps):
            checked.add(term)
            order.append(term)

    visit(unfold(S(expr), False), facts)
    return facts.knowing(*map(Exists, order)) if order else facts


def _check(term: Basic, here: Facts, outermost: Facts, poles: bool) -> bool:
    """Check the outermost operation of a term, and say whether there was anything to check."""
    if term in _NO_NUMBERS:
        raise Rejected("an expression divides by zero, or is not a real number")
    if isinstance(term, Root):
        # The solver takes a root's equation to hold everywhere, and so in every branch.
        require_isolated(term, outermost)
    elif isinstance(term, log):
        require(here, Gt(term.args[0], 0, evaluate=False))
    elif isinstance(term, Coefficient):
        require(here, And(Ne(term.args[1][0], 0), Ge(term.args[2], 0)))
    elif isinstance(term, Slope):
        from symbolic.proof.slopes import require_smooth

        require_smooth(term.expr, term.path, here)
    elif term.is_Pow and not (term.exp.is_Integer and term.exp >= 0):
        _check_power(term.base, term.exp, here, poles)
    else:
        return False
    return True


def _check_power(base: Expr, exponent: Expr, facts: Facts, poles: bool) -> None:
    if not exponent.is_integer:
        kind = Ge if exponent.is_Rational and exponent > 0 else Gt
        require(facts, kind(base, 0, evaluate=False))
    # x^(n - 1) is handled as x^n/x, and x^-n as 1/x^n, so every term of the exponent counts.
    elif not all(
        part.as_coeff_Mul()[0] >= 0 and facts.proves(Ge(part, 0))
        for part in cancel(exponent).as_ordered_terms()
    ):
        if not poles:
            if facts.is_zero(base):
                raise Rejected(f"the denominator {base} is zero")
        elif not facts.is_nonzero(base):
            raise Rejected(f"could not show that the denominator {plain(base)} is never zero")


def _sign_at(root: Root, end: Expr) -> Expr:
    """An expression with the sign of the root's polynomial at an end of an interval."""
    if not end.is_infinite:
        return root.polynomial(end)
    return root.coefficients[-1] * (1 if end > 0 else (-1) ** (len(root.coefficients) - 1))


def _require_sign_change(root: Root, low: Expr, high: Expr, facts: Facts) -> None:
    if not (low.is_infinite or high.is_infinite):
        require(facts, Lt(low, high))
    change = Lt(_sign_at(root, low) * _sign_at(root, high), 0, evaluate=False)
    require(facts, change, f"could not show a change of sign between {low} and {high}")


def require_isolated(root: Root, facts: Facts, elsewhere: tuple[Expr, Expr] | None = None) -> None:
    """Check that the polynomial has exactly one root in the interval.

    A change of sign gives an odd number. That is one if there is room for no more than two,
    which a further change of sign `elsewhere` shows for a cubic. Otherwise z3 rules out a second.
    """
    low, high = root.interval
    _require_sign_change(root, low, high, facts)
    room = len(root.coefficients) - 1
    if elsewhere:
        _require_sign_change(root, *elsewhere, facts)
        require(facts, Or(Ge(elsewhere[0], high), Ge(low, elsewhere[1])))
        room -= 1
    if room > 2:
        x, y = Dummy("x"), Dummy("y")
        divided = cancel((root.polynomial(x) - root.polynomial(y)) / (x - y))
        two = facts.assuming(inside(x, low, y), inside(y, x, high), Eq(root.polynomial(x), 0))
        for f, k in factors(divided)[1]:
            if k > 0:
                require(two, Ne(f, 0), f"could not rule out a second root between {low} and {high}")
