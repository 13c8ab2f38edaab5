"""Questions about real polynomials, put to z3. Only `unsat` ever counts as a proof.

A generator that is not a symbol becomes a variable with a few true properties (exp(x) >= 1 + x),
so what holds for the variable holds for the generator.
"""

from __future__ import annotations

import itertools
import re
import threading
import time
from collections.abc import Iterable, Iterator
from functools import cache

from flint import fmpq_mpoly
from sympy import (
    Abs,
    And,
    Basic,
    Eq,
    Equivalent,
    Expr,
    Ge,
    Gt,
    Implies,
    Le,
    Lt,
    Max,
    Min,
    Ne,
    Not,
    Or,
    Piecewise,
    Rational,
    S,
    Symbol,
    cos,
    erf,
    erfc,
    exp,
    factorial,
    floor,
    log,
    sin,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symbolic.algebra import Radicand, Ring, cancel
from symbolic.terms import Root, is_unbounded

#: Budgets in z3's own count of steps, so that an answer does not depend on the machine.
QUICK, THOROUGH = 50_000, 5_000_000
#: A single step can take very long, so processor time is bounded too, far above what proofs need.
_CPU_SECONDS = {QUICK: 1.5, THOROUGH: 15}

_CONNECTIVES = {And: "and", Or: "or", Not: "not", Implies: "=>", Equivalent: "="}
_COMPARISONS = {"==": "=", "!=": "distinct", "<": "<", "<=": "<=", ">": ">", ">=": ">="}


@cache
def is_elementary(statement: Basic) -> bool:
    """Whether the statement is made of comparisons and connectives alone."""
    if type(statement) in _CONNECTIVES:
        return all(map(is_elementary, statement.args))
    if isinstance(statement, Relational):
        return not any(map(is_unbounded, statement.args))
    return statement in (S.true, S.false)


@cache
def _difference(relation: Relational) -> Expr:
    return relation.lhs - relation.rhs


def _sides(statements: Iterable[Basic]) -> Iterator[Expr]:
    for statement in statements:
        if isinstance(statement, Relational):
            yield _difference(statement)
        else:
            yield from _sides(statement.args)


@cache
def generators(statement: Basic) -> frozenset[Expr]:
    """The generators that a statement, or what is known of them, speaks of."""
    found = frozenset(Ring(_sides([statement])).keys)
    return found.union(
        *(
            Ring(_sides(_properties(key))).keys
            for key in found
            if isinstance(key, Piecewise | Min | Max | Abs | floor)
        )
    )


@cache
def size(statement: Basic) -> int:
    """The number of terms in the polynomials of a statement."""
    sides = list(_sides([statement]))
    ring = Ring(sides)
    return sum(len(polynomial) for side in sides for polynomial in ring.fraction(side))


def _compare(kind: type[Relational], left: object, right: object) -> Relational:
    return kind(left, right, evaluate=False)


@cache
def _properties(g: Expr) -> tuple[Boolean, ...]:
    return tuple(_properties_of(g))


def _properties_of(g: Expr) -> Iterator[Boolean]:
    """True statements about one generator."""

    def below(x: object, strictly: bool = False) -> Relational:
        return _compare(Lt if strictly else Le, g, x)

    def above(x: object, strictly: bool = False) -> Relational:
        return _compare(Gt if strictly else Ge, g, x)

    def equal(x: object) -> Relational:
        return _compare(Eq, g, x)

    if isinstance(g, Symbol):
        if g.is_nonnegative:
            yield above(0, bool(g.is_positive))
        if g.is_nonpositive:
            yield below(0, bool(g.is_negative))
        if g.is_integer:
            yield Or(below(-1), equal(0), equal(1), above(2))
    elif isinstance(g, Root):
        low, high = g.interval
        yield from (above(low, True),) if not low.is_infinite else ()
        yield from (below(high, True),) if not high.is_infinite else ()
    elif isinstance(g, exp):
        x = g.args[0]
        yield from (above(0, True), above(1 + x), Equivalent(_compare(Eq, x, 0), equal(1 + x)))
        yield from (
            Equivalent(_compare(Lt, x, 0), below(1, True)),
            Or(equal(1), _compare(Lt, g * (1 - x), 1)),
        )
        if x == 1:
            yield And(above(Rational(2718, 1000)), below(Rational(2719, 1000)))
    elif isinstance(g, log):
        x = g.args[0]
        bounds = And(below(x - 1, True), above(1 - 1 / x, True))
        yield Implies(_compare(Gt, x, 0), Or(bounds, And(_compare(Eq, x, 1), equal(0))))
    elif g.is_Pow:
        b, n = g.args
        yield Implies(_compare(Gt, b, 0), above(0, True))
        yield Implies(_compare(Eq, n, 0), equal(1))
        yield Implies(_compare(Eq, n, 1), equal(b))
        yield Implies(And(_compare(Eq, b, 0), _compare(Gt, n, 0)), equal(0))
        yield Implies(_compare(Gt, b, 0), Equivalent(_compare(Gt, (b - 1) * n, 0), above(1, True)))
        yield Implies(_compare(Gt, b, 0), Equivalent(_compare(Lt, (b - 1) * n, 0), below(1, True)))
    elif isinstance(g, Min | Max):
        yield from map(below if isinstance(g, Min) else above, g.args)
        yield Or(*map(equal, g.args))
    elif isinstance(g, Abs):
        yield And(above(0), Or(equal(g.args[0]), equal(-g.args[0])))
    elif isinstance(g, Piecewise):
        earlier: list[Boolean] = []
        for value, condition in g.args:
            yield Implies(And(condition, *earlier), equal(value))
            earlier.append(Not(condition))
    elif isinstance(g, floor):
        yield And(below(g.args[0]), above(g.args[0] - 1, True))
    elif isinstance(g, sin | cos | erf):
        yield And(above(-1), below(1))
    elif isinstance(g, erfc | factorial):
        yield Or(above(0, True), _compare(Lt, g.args[0], 0))
    elif g is S.Pi:
        yield And(above(Rational(314159, 100000)), below(Rational(31416, 10000)))


def _monotonicity(keys: list[Expr]) -> Iterator[Boolean]:
    """True statements about pairs of generators: exp, log and powers keep order."""
    for f, g in itertools.permutations(keys, 2):
        if f.is_Pow and g.is_Pow and f.exp == g.exp:
            given = And(_compare(Ge, f.base, 0), _compare(Lt, f.base, g.base))
            yield Implies(And(given, _compare(Gt, f.exp, 0)), _compare(Lt, f, g))
        elif isinstance(f, exp | log) and type(f) is type(g):
            inside = _compare(Gt, f.args[0], 0) if isinstance(f, log) else S.true
            yield Implies(And(inside, _compare(Lt, f.args[0], g.args[0])), _compare(Lt, f, g))


def _polynomial(p: fmpq_mpoly) -> str:
    terms = []
    for ks, c in p.terms():
        size = f"(/ {abs(c.p)}.0 {c.q}.0)"
        variables = "".join(f" x{i}" * int(k) for i, k in enumerate(ks))
        terms.append(f"(* 1.0 {f'(- {size})' if c < 0 else size}{variables})")
    return f"(+ 0.0 {' '.join(terms)})"


def _comparison(relation: Relational, ring: Ring) -> str:
    top, bottom = ring.fraction(relation.lhs - relation.rhs)
    signed = _polynomial(top)
    if not isinstance(relation, Eq | Ne):
        signed = f"(* {signed} {_polynomial(bottom)})"
    return f"({_COMPARISONS[relation.rel_op]} {signed} 0.0)"


@cache
def _in_its_own_ring(relation: Relational) -> tuple[Ring, str]:
    ring = Ring(_sides([relation]))
    return ring, _comparison(relation, ring)


def _script(statement: Basic, ring: Ring) -> str:
    if isinstance(statement, Relational):
        own, text = _in_its_own_ring(statement)
        places = [ring.keys.index(key) for key in own.keys]
        if [ring.degrees[i] for i in places] != own.degrees:
            return _comparison(statement, ring)
        return re.sub(r"x(\d+)", lambda match: f"x{places[int(match[1])]}", text)
    if not statement.args:
        return "true" if statement else "false"
    return f"({_CONNECTIVES[type(statement)]} {' '.join(_script(x, ring) for x in statement.args)})"


def _is_comparison(statement: Basic) -> bool:
    return isinstance(statement.args[0] if isinstance(statement, Not) else statement, Relational)


@cache
def _where_defined(statement: Boolean) -> Boolean:
    """The statement, said only of the points at which it divides by no zero."""
    bottoms = (cancel(side).as_numer_denom()[1] for side in _sides([statement]))
    return Or(statement, *(_compare(Eq, x, 0) for x in bottoms if not x.is_Rational))


def _problem(statements: list[Boolean], root_equations: bool) -> str:
    # A term inside a Piecewise or an implication need not exist everywhere. Said of all points,
    # the properties of |1 + 1/x| would rule out x = 0.
    everywhere = Ring(_sides(filter(_is_comparison, statements))).keys
    keys: list[Expr] = []
    while (ring := Ring(_sides(statements))).keys != keys:
        for key in (key for key in ring.keys if key not in keys):
            exists = key in everywhere or isinstance(key, Root)
            statements += _properties(key) if exists else map(_where_defined, _properties(key))
            if root_equations and isinstance(key, Root):
                statements.append(_compare(Eq, key.polynomial(key), 0))
        keys = ring.keys
    statements += _monotonicity(keys)
    ring = Ring(_sides(statements))
    lines = [f"(declare-const x{i} Real)" for i in range(len(ring.keys))]
    lines += [f"(assert {_script(statement, ring)})" for statement in statements]
    for i, key in enumerate(ring.keys):
        if isinstance(key, exp):
            lines.append(f"(assert (> x{i} 0.0))")
        elif isinstance(key, Radicand):
            top, bottom = map(_polynomial, ring.fraction(key.args[0]))
            power = f"(* {bottom}{f' x{i}' * ring.degrees[i]})"
            real = f"(and (>= (* {top} {bottom}) 0.0) (distinct {bottom} 0.0))"
            lines.append(f"(assert (=> {real} (and (>= x{i} 0.0) (= {power} {top}))))")
    return "\n".join(lines)


@cache
def contradictory(statements: tuple[Boolean, ...], root_equations: bool, budget: int) -> bool:
    """Whether z3 shows that no real numbers satisfy all the statements."""
    import z3

    # The default solver for QF_NRA changes method by the clock, so its answers depend on the load.
    solver = z3.Tactic("qfnra-nlsat", ctx=z3.Context()).solver()
    solver.set(rlimit=budget, ctrl_c=False)
    solver.from_string(_problem(list(statements), root_equations))
    deadline, answered = time.process_time() + _CPU_SECONDS[budget], threading.Event()

    def watch() -> None:
        while not answered.wait(0.1):
            if time.process_time() > deadline:
                solver.interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        return solver.check() == z3.unsat
    finally:
        answered.set()
        watcher.join()
