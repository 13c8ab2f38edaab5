"""Signs that a reader can confirm by eye: in the right variables, all coefficients agree."""

from __future__ import annotations

from collections.abc import Mapping

from sympy import Eq, Expr, Ge, Gt, S, Symbol, Tuple
from sympy.core.relational import Relational

from symbolic.algebra import Ring, factor, solve_linear
from symbolic.proof.domains import require, require_defined
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts
from symbolic.terms import symbols_in


def require_certificate(goal: Relational, chart: Mapping[Expr, Expr], facts: Facts) -> Expr:
    """Check an inequality in the variables of a chart, and return its difference in them.

    The chart gives each old variable in terms of new ones, at most one more in each entry. It
    must reach every admissible point with new variables that are not negative.
    """
    if goal.rel_op not in (">", ">=", "<", "<="):
        raise Rejected("a certificate proves an inequality")
    chart = {facts.view(old, 0): S(new) for old, new in chart.items()}
    positive = _covered(chart, facts, facts.view(goal, 1))
    depth = 1 if facts.view(goal, 1).has(*chart) else 2
    difference = facts.decide(facts.view(goal.gts - goal.lts, depth)).xreplace(chart)
    ring = Ring([difference])
    if strays := [key for key in ring.keys if key not in positive]:
        raise Rejected(f"the chart leaves out {strays}")
    sign, may_vanish = 1, False
    for side, polynomial in enumerate(ring.fraction(difference)):
        constant, found = polynomial.factor()
        sign *= int(constant > 0) - int(constant < 0)
        for f, k in found:
            signs = {c > 0 for c in f.coeffs()}
            if len(signs) > 1 and k % 2:
                raise Rejected(f"the factor {ring.expression(f)} has coefficients of both signs")
            sign *= -1 if signs == {False} and k % 2 else 1
            never_zero = len(signs) == 1 and any(
                all(positive[key] for key, power in zip(ring.keys, ks, strict=True) if power)
                for ks in f.monoms()
            )
            may_vanish |= side == 0 and not never_zero
    if sign < 0 or ((sign == 0 or may_vanish) and "=" not in goal.rel_op):
        raise Rejected(f"the certificate does not give {goal}")
    return factor(difference)


def _covered(chart: Mapping[Expr, Expr], facts: Facts, goal: Relational) -> dict[Symbol, bool]:
    """Invert the chart, and tell for each new variable whether it is strictly positive."""
    taken = frozenset().union(*map(symbols_in, (goal, *facts.given, *chart)))
    inverse: dict[Symbol, Expr] = {}
    for old, new in chart.items():
        fresh = new.free_symbols - inverse.keys()
        if len(fresh) > 1 or fresh & taken:
            raise Rejected(f"the entry for {old} must bring at most one variable, and a new one")
        for x in fresh:
            top, bottom = new.as_numer_denom()
            inverse[x] = solve_linear([Eq(old * bottom, top)], [x])[0][0].xreplace(inverse)
        round_trip = Eq(new.xreplace(inverse), old, evaluate=False)
        facts = require_defined(round_trip, require_defined(Tuple(*inverse.values()), facts))
        require(facts, round_trip, f"the chart does not give {old} back")
    positive = {x: facts.proves(Gt(value, 0)) for x, value in inverse.items()}
    for x in (x for x in inverse if not positive[x]):
        require(facts, Ge(inverse[x], 0), f"the chart misses points, where {x} would be negative")
    return positive
