"""Integrals, sums and coefficients, each confirmed by the inverse operation."""

from __future__ import annotations

from sympy import (
    Add,
    Dummy,
    Eq,
    Expr,
    Ge,
    Integral,
    Le,
    Piecewise,
    Pow,
    S,
    Sum,
    Symbol,
    Tuple,
    exp,
    integrate,
    powsimp,
)
from sympy import summation as sympy_sum

from symbolic.algebra import cancel, factor
from symbolic.paths import Path, eps
from symbolic.proof import analysis
from symbolic.proof.domains import require, require_defined
from symbolic.proof.errors import Rejected
from symbolic.proof.expansions import LOG, Expander
from symbolic.proof.facts import Facts
from symbolic.proof.slopes import may_break
from symbolic.terms import Coefficient, exposed, inside, substitute, symbols_in, unfold


def _parts(term: Integral | Sum, facts: Facts) -> tuple[Expr, Symbol, Expr, Expr]:
    if len(term.limits) != 1 or len(term.limits[0]) != 3:
        raise Rejected("take one definite integral or sum at a time")
    x, low, high = term.limits[0]
    if low is S.Infinity or high is S.NegativeInfinity or x in symbols_in(Tuple(low, high)):
        raise Rejected(f"the range of {x} must run upwards, between ends that are free of {x}")
    if isinstance(term, Integral) and x.is_integer:
        raise Rejected(f"{x} was declared an integer")
    if any(x in symbols_in(fact) for fact in facts.given):
        raise Rejected(f"{x} is bound here, so it cannot also have hypotheses")
    if (x.is_nonnegative and not facts.proves(Ge(low, 0))) or x.is_nonpositive:
        raise Rejected(f"the range of {x} goes beyond the sign it was declared to have")
    if isinstance(term, Sum) and x.is_positive:
        require(facts, Ge(low, 1))
    return exposed(facts.rewrite(term.function), x), x, low, high


def _generic(expr: Expr) -> Expr:
    """SymPy's main case of a result. It is only a candidate, and is checked afterwards."""
    return expr.replace(
        lambda e: isinstance(e, Piecewise),
        lambda e: next(
            (v for v, c in e.args if not isinstance(c, Eq) and not c.has(Eq)), e.args[-1][0]
        ),
    )


def _antiderivative(integrand: Expr, x: Symbol) -> Expr:
    """SymPy's candidate, found with each compound constant hidden behind one letter."""
    masks: dict[Expr, Dummy] = {}

    def masked(expr: Expr) -> Expr:
        if not expr.has(x):
            return masks.setdefault(expr, Dummy()) if expr.args else expr
        if isinstance(expr, exp) and not (rate := cancel(expr.args[0].diff(x))).has(x):
            return exp(masked(rate) * x) * masked(exp(cancel(expr.args[0] - rate * x)))
        return expr.func(*map(masked, expr.args)) if expr.args else expr

    found = _generic(integrate(masked(powsimp(integrand, combine="exp")), x, conds="none"))
    return found.xreplace({mask: constant for constant, mask in masks.items()})


def _at_end(expr: Expr, x: Symbol, end: Expr, inward: int, facts: Facts) -> Expr:
    """The value at an end of the range, or the limit from inside if there is no value."""
    if not end.is_infinite:
        try:
            # Before x is put in, since y/x at x = y would lose its denominator.
            t = Dummy(real=True)
            poles = Tuple(*(p for p in expr.atoms(Pow) if p.has(x) and not p.exp.is_positive))
            require_defined(substitute(poles, {x: t}), facts.assuming(Eq(t, end, evaluate=False)))
            value = substitute(expr, {x: end})
            require_defined(value, facts)
            return value
        except (Rejected, ArithmeticError):
            pass
    place = -inward / eps**2 if end.is_infinite else end + inward * eps**2
    value = analysis.limit(expr, Path(f"{x} -> {end}", "", {x: place}), facts)
    if value.is_infinite:
        raise Rejected(f"the integral diverges at {end}")
    return value


def integral(term: Integral, antiderivative: Expr | None, facts: Facts) -> Expr:
    """The value of a definite integral, from an antiderivative that is smooth inside the range."""
    integrand, x, low, high = _parts(term, facts)
    if not (low.is_infinite or high.is_infinite):
        require(facts, Le(low, high))
    within = facts.assuming(inside(x, low, high))
    integrand = within.decide(integrand)
    if antiderivative is None:
        antiderivative = _antiderivative(integrand, x)
    antiderivative = within.decide(exposed(facts.rewrite(antiderivative), x))
    for part in antiderivative.find(lambda e: x in symbols_in(e)):
        if may_break(part) or isinstance(part, Integral):
            raise Rejected(f"could not show that {part} is smooth in {x}; split the range")
    derivative = antiderivative.diff(x)
    for expr in (integrand, antiderivative, derivative):
        within = require_defined(expr, within)
    require(within, Eq(derivative, integrand), f"{antiderivative} is not an antiderivative")
    return _at_end(antiderivative, x, high, -1, facts) - _at_end(antiderivative, x, low, 1, facts)


def summation(term: Sum, antidifference: Expr | None, facts: Facts) -> Expr:
    """The value of a sum, from a G with G(k + 1) - G(k) equal to the k-th term."""
    summand, k, low, high = _parts(term, facts)
    if not k.is_integer or not low.is_integer or not (high is S.Infinity or high.is_integer):
        raise Rejected("a sum needs an index and bounds that are declared integers")
    if high.is_finite:
        require(facts, Le(low, high + 1))
    within = facts.assuming(Ge(k, low), Le(k, high) if high.is_finite else True)
    summand = within.decide(summand)
    if antidifference is None:
        j = Dummy(integer=True, nonnegative=True)
        antidifference = _generic(sympy_sum(summand.xreplace({k: j}), (j, low, k - 1)))
    antidifference = exposed(facts.rewrite(antidifference), k)
    step = Eq(substitute(antidifference, {k: k + 1}) - antidifference, summand, evaluate=False)
    require(require_defined(step, within), step, f"{antidifference} does not telescope")
    start = substitute(antidifference, {k: low})
    if high.is_finite:
        return substitute(antidifference, {k: high + 1}) - start
    far = Expander(facts).series(_joined_powers(antidifference, k).xreplace({k: 1 / eps}), 1)
    if min(far, default=0) < 0 or far.get(0, S.Zero).has(LOG):
        raise Rejected("the sum diverges")
    return far.get(0, S.Zero) - start


def _joined_powers(expr: Expr, k: Symbol) -> Expr:
    """Write a^k*b^k as (a*b)^(1/eps), whose limit can be read off."""
    terms = []
    for term in Add.make_args(expr.expand(power_base=False, multinomial=False)):
        base, rest = S.One, S.One
        for part in term.as_ordered_factors():
            b, exponent = part.as_base_exp()
            slope = exponent.diff(k)
            if slope != 0 and not (slope.has(k) or b.has(k)) and (slope.is_Integer or b is S.Exp1):
                base, rest = base * b**slope, rest * b ** (exponent - slope * k).expand()
            else:
                rest *= part
        terms.append(rest if base == 1 else rest * Pow(factor(base), 1 / eps))
    return Add(*terms)


def require_coefficient(term: Coefficient, formula: Expr, facts: Facts) -> None:
    """Check that the formula in n has the first values and the recurrence of the series."""
    top, bottom, n, common_zeros = unfold(term, False).args
    if common_zeros or not (n.is_Symbol and n.is_integer and n.is_nonnegative):
        raise Rejected("a coefficient needs a fraction in lowest terms and a declared index n >= 0")
    if any(n in symbols_in(x) for x in (*facts.given, top, bottom)):
        raise Rejected(f"the index {n} must be free of hypotheses")
    formula = facts.rewrite(formula)

    def convolution(at: Expr, terms: int) -> Expr:
        return Add(*(c * substitute(formula, {n: at - j}) for j, c in enumerate(bottom[:terms])))

    settled = max(len(top), len(bottom) - 1)
    for k in range(settled + bool(n.is_positive)):  # the recurrence starts from the least n
        require(facts, Eq(convolution(S(k), k + 1), top[k] if k < len(top) else 0))
    require(facts, Eq(convolution(n + settled, len(bottom)), 0), "the recurrence was not shown")
