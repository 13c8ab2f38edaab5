"""Series in `eps` whose every decision (is this zero? which sign?) is proved from the facts.

SymPy's `limit` guesses such things, and is wrong when it guesses wrongly. Here each term that
is not rational in `eps` is replaced by a Taylor polynomial plus eps^n times a symbol for the
remainder. What is left is a rational function, whose series is a long division.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field

from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    Gt,
    Lt,
    Max,
    Min,
    Piecewise,
    S,
    cos,
    erf,
    erfc,
    exp,
    log,
    sin,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import And, Boolean, Or

from symbolic.algebra import Ring, cancel, collect, factor, factors
from symbolic.paths import eps
from symbolic.proof.domains import require, require_defined
from symbolic.proof.errors import Rejected
from symbolic.proof.facts import Facts, branches
from symbolic.terms import Root

#: log(eps). It may multiply any remainder, since it grows more slowly than every power.
LOG = Dummy("log_eps")
_DEEPEST = 14


class _TooShallow(Exception):
    """A remainder reached a coefficient that is needed."""


class _Remainder(Dummy):
    """Something that stays below a power of log(eps)."""


class Small(Dummy):
    """Something that tends to 0, at no known rate."""


def _needs_a_sign(term: Expr) -> bool:
    return (
        isinstance(term, log)
        or term is S.ImaginaryUnit
        or (term.is_Pow and not term.exp.is_integer)
    )


@dataclass
class Expander:
    """Expands expressions in which `eps` has already been put.

    `starts` gives the first terms of roots that are multiple at eps = 0; `limits` gives terms
    whose limit is known.
    """

    facts: Facts
    starts: dict[Expr, Expr] = field(default_factory=dict)
    limits: dict[Expr, Expr] = field(default_factory=dict)
    _depth: int = 2
    _known: dict[Expr, Expr] = field(default_factory=dict)

    def series(self, expr: Expr, order: int) -> dict[int, Expr]:
        """The coefficients of the powers of `eps` below `order` that are not shown to be 0."""
        while True:
            try:
                return self._series(self._rational(expr), order)
            except _TooShallow:
                self._deepen(expr)

    def lead(self, expr: Expr) -> tuple[int, Expr]:
        """The first power of `eps`, and its coefficient, which is shown never to be 0."""
        while True:
            try:
                return self._lead(self._rational(expr))
            except _TooShallow:
                self._deepen(expr)

    def eventually(self, statement: Boolean) -> bool:
        """Whether the statement is shown to hold for all small enough `eps`."""
        if not statement.has(eps):
            return self.facts.proves(statement)
        if isinstance(statement, And | Or):
            return (all if isinstance(statement, And) else any)(
                map(self.eventually, statement.args)
            )
        if not isinstance(statement, Relational):
            return False
        difference = statement.lhs - statement.rhs
        if self.facts.is_zero(difference):
            return statement.rel_op in ("==", "<=", ">=")
        try:
            return self.facts.proves(statement.func(self.lead(difference)[1], 0))
        except Rejected:
            return False

    def _deepen(self, expr: Expr) -> None:
        self._depth += 1
        self._known = {}
        if self._depth > _DEEPEST:
            raise Rejected(f"{_DEEPEST} terms do not settle the series of {expr}")

    # Rational functions of eps

    def _sides(self, rational: Expr) -> tuple[list[Expr], list[Expr]]:
        ring = Ring([rational, eps])
        i = ring.keys.index(eps)
        top, bottom = (
            [ring.expression(c) for c in ring.collect(p, i)] for p in ring.fraction(rational)
        )
        return top, bottom

    def _first(self, coefficients: list[Expr]) -> tuple[int, Expr]:
        for k, c in enumerate(coefficients):
            if c == 0 or self.facts.is_zero(c):
                continue
            if c.has(_Remainder):
                raise _TooShallow
            settled = c.xreplace(dict.fromkeys(c.atoms(Small), S.Zero))
            if c.has(LOG) or not self.facts.is_nonzero(settled):
                raise Rejected(f"could not show that the coefficient {factor(c)} is never zero")
            return k, c
        raise Rejected("an expression is zero where it must not be")

    def _lead(self, rational: Expr) -> tuple[int, Expr]:
        (j, a), (k, b) = map(self._first, self._sides(rational))
        return j - k, cancel((a / b).xreplace(dict.fromkeys((a / b).atoms(Small), S.Zero)))

    def _series(self, rational: Expr, order: int) -> dict[int, Expr]:
        top, bottom = self._sides(rational)
        shift, lead = self._first(bottom)
        bottom = bottom[shift:]
        found: dict[int, Expr] = {}
        for k in range(order + shift):
            carried = (c * bottom[k - j] for j, c in found.items() if k - j < len(bottom))
            c = cancel(((top[k] if k < len(top) else 0) - Add(*carried)) / lead)
            if c != 0 and not self.facts.is_zero(c):
                if c.has(_Remainder):
                    raise _TooShallow
                found[k] = c
        return {k - shift: c for k, c in found.items()}

    # Everything else

    def _rest(self) -> Expr:
        return eps**self._depth * _Remainder()

    def _rational(self, expr: Expr) -> Expr:
        if expr not in self._known:
            if not expr.has(eps) and expr.find(_needs_a_sign):
                require_defined(expr, self.facts, poles=False)
            self._known[expr] = self._expand(expr) if expr.has(eps) and expr != eps else expr
        return self._known[expr]

    def _expand(self, expr: Expr) -> Expr:
        if expr in self.limits:
            with suppress(Rejected):
                if isinstance(expr, Root):
                    return self._root(expr)
            return self.limits[expr] + Small()
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return expr.func(*map(self._rational, expr.args))
        if isinstance(expr, Root):
            return self._root(expr)
        if isinstance(expr, Abs | Min | Max | Piecewise):
            return self._branch(expr)
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, log):
            k, c = self._positive_lead(expr.args[0])
            return log(c) + k * LOG + self._taylor(log, expr.args[0] / (c * eps**k))
        if isinstance(expr, exp | erf | erfc):
            return self._entire(expr)
        if isinstance(expr, sin | cos):
            return self._taylor(expr.func, expr.args[0])
        raise Rejected(f"nothing is known of {expr} along this path")

    def _positive_lead(self, expr: Expr) -> tuple[int, Expr]:
        k, c = self._lead(self._rational(expr))
        require(self.facts, Gt(c, 0))
        return k, factor(c)

    def _taylor(self, function: object, argument: Expr) -> Expr:
        """A function that is analytic at the argument's limit, which must be finite."""
        rational = self._rational(argument)
        centre = self._series(rational, 1)
        if min(centre, default=0) < 0 or any(c.has(LOG, Small) for c in centre.values()):
            raise Rejected(f"could not expand around the limit of {argument}")
        x, at = Dummy(), factor(centre.get(0, S.Zero))
        terms, derivative = [], function(x)  # type: ignore[operator]
        for k in range(self._depth):
            terms.append(derivative.xreplace({x: at}) * (rational - at) ** k / math.factorial(k))
            derivative = derivative.diff(x)
        return Add(*terms) + self._rest()

    def _entire(self, expr: Expr) -> Expr:
        start = self._series(self._rational(expr.args[0]), 0)
        if not start:
            return self._taylor(expr.func, expr.args[0])
        lead = start[min(start)]
        for kind, end in ((Lt, S.NegativeInfinity), (Gt, S.Infinity)):
            if expr.func(end).is_finite and not lead.has(LOG) and self.facts.proves(kind(lead, 0)):
                return expr.func(end) + self._rest()  # approached faster than any power
        raise Rejected(f"could not show that {expr} stays finite")

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        if exponent.has(eps):
            shrinks = not base.has(eps) and self.facts.proves(Lt(base**2, 1))
            if shrinks and self._series(self._rational(exponent), 0):
                self._positive_lead(exponent)
                return self._rest()
            return self._rational(exp(exponent * log(base), evaluate=False))
        k, c = (
            self._lead(self._rational(base)) if exponent.is_integer else self._positive_lead(base)
        )
        if not (k * exponent).is_Integer:
            raise Rejected(f"eps^({k * exponent}) is no whole power; take a path in a power of eps")
        rest = self._taylor(lambda x: x**exponent, base / (c * eps**k))
        return self._constant_power(c, exponent) * eps ** (k * exponent) * rest

    def _constant_power(self, c: Expr, exponent: Expr) -> Expr:
        """c^exponent, with factors of known sign taken out of a radical."""
        outside = S.One
        for f, k in factors(c)[1] if exponent.is_Rational else ():
            signs = self.facts.signs(f)
            if k % exponent.q == 0 and signs in ({1}, {-1}):
                signed = f * next(iter(signs))
                outside, c = outside * signed ** (k * exponent), cancel(c / signed**k)
        return outside * c**exponent

    def _branch(self, expr: Expr) -> Expr:
        for condition, value in branches(expr):
            if self.eventually(condition):
                return self._rational(value)
        raise Rejected(f"could not tell which case of {expr} holds for small eps")

    def _root(self, root: Root) -> Expr:
        """Undetermined coefficients, from each possible start until one lies in the interval.

        The implicit function theorem makes the series that of a root; the interval holds one only.
        """
        z = Dummy("z")
        polynomial = root.polynomial(z)
        if root in self.starts:
            starts = [self.starts[root]]
        else:
            at_zero = next(c for c in self._sides(polynomial)[0] if not self.facts.is_zero(c))
            linear = (collect(f, z) for f, _ in factors(at_zero)[1])
            starts = [cancel(-c[0] / c[1]) for c in linear if len(c) == 2]
        for start in starts:
            try:
                require_defined(start, self.facts)
                series = self._continue(polynomial, z, start)
                low, high = root.interval
                for gap in (series - low, high - series):
                    if not gap.has(S.Infinity):
                        self._positive_lead(gap)
                return series
            except Rejected:
                continue
        raise Rejected(f"found no series for {root}; give its first terms with root_series")

    def _continue(self, polynomial: Expr, z: Expr, start: Expr) -> Expr:
        if any(key.has(eps) and key != eps for key in Ring([polynomial, start]).keys):
            raise Rejected("a root's coefficients must be rational in eps")
        top, bottom = self._sides(start)
        last = len(top) - len(bottom)
        w = Dummy("w")
        shifted = self._sides(polynomial.xreplace({z: start + eps**last * w}))[0]
        first = next(k for k, c in enumerate(shifted) if not self.facts.is_zero(c))
        at_zero, steepness, *_ = [*collect(shifted[first], w), S.Zero]
        if not (self.facts.is_zero(at_zero) and self.facts.is_nonzero(steepness)):
            raise Rejected(f"{start} does not start a simple root")
        scaled = Add(*(c * eps**k for k, c in enumerate(shifted[first:])))
        found = S.Zero
        for k in range(1, self._depth):
            residual = [*collect(scaled.xreplace({w: found}), eps), *[S.Zero] * k]
            found -= cancel(residual[k] / steepness) * eps**k
        return start + eps**last * (found + self._rest())
