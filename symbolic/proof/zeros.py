"""Deciding that an expression is zero, modulo the polynomials of its roots and radicals."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq_mpoly
from sympy import Add, Expr, exp

from symbolic.algebra import Radicand, Ring, cancel
from symbolic.terms import Root


def vanishes(expr: Expr, nonzero: Callable[[Expr], bool]) -> bool:
    """Whether the expression is zero wherever it is defined. `nonzero` proves side conditions."""
    ring = Ring([expr])
    top = ring.fraction(expr)[0]
    if top.is_zero():
        return True
    relations = _relations(ring, nonzero)
    return all(_reduces(part, relations, ring, nonzero) for part in _by_exponential(top, ring))


def _by_exponential(p: fmpq_mpoly, ring: Ring) -> list[fmpq_mpoly]:
    """The coefficient of each exponential, where exp(a)*exp(b) and exp(a + b) count as one."""
    rates = {
        i: key.args[0] / ring.degrees[i] for i, key in enumerate(ring.keys) if isinstance(key, exp)
    }
    if len(rates) < 2:
        return [p]
    parts: dict[Expr, fmpq_mpoly] = {}
    for ks, c in p.terms():
        exponent = cancel(Add(*(int(ks[i]) * rate for i, rate in rates.items())))
        rest = tuple(0 if i in rates else k for i, k in enumerate(ks))
        parts[exponent] = parts.get(exponent, 0) + ring.context.from_dict({rest: c})
    return list(parts.values())


def _reduces(
    top: fmpq_mpoly,
    relations: list[tuple[int, fmpq_mpoly]],
    ring: Ring,
    nonzero: Callable[[Expr], bool],
) -> bool:
    if top.is_zero():
        return True
    leads = []
    for i, relation in relations:
        if top.degrees()[i] >= relation.degrees()[i] > 0:
            top = _remainder(top, relation, i, ring)
            leads.append(ring.collect(relation, i)[-1])
        if top.is_zero():
            # Division multiplied through by leading coefficients. The last may vanish: a relation
            # that divides a multiple of the rest divides the rest itself, by Gauss's lemma.
            return all(nonzero(ring.expression(lead)) for lead in leads[:-1])
    return False


def _relations(ring: Ring, nonzero: Callable[[Expr], bool]) -> list[tuple[int, fmpq_mpoly]]:
    """A polynomial that each root and radical satisfies, outermost generator first."""
    found = []
    earlier: list[Root] = []
    for i in sorted(range(len(ring.keys)), key=lambda i: _depth(ring.keys[i])):
        key = ring.keys[i]
        if isinstance(key, Radicand):
            top, bottom = ring.fraction(key.args[0])
            found.append((i, ring.context.gen(i) ** ring.degrees[i] * bottom - top))
        elif isinstance(key, Root):
            # Other roots of the same polynomial are divided out, which gives Vieta's formulas.
            coefficients = list(key.coefficients)
            siblings = [other for other in earlier if other.coefficients == key.coefficients]
            if all(nonzero(key - other) for other in siblings):
                for other in siblings:
                    coefficients = _deflate(coefficients, other)
                earlier.append(key)
            relation = Add(*(c * key**k for k, c in enumerate(coefficients)))
            found.append((i, ring.fraction(relation)[0]))
    return found[::-1]


def _depth(key: Expr) -> int:
    inner = [x for x in key.atoms(Root) if x != key]
    inner += [x.base for x in key.find(lambda x: x.is_Pow and not x.exp.is_Integer)]
    return 1 + max(map(_depth, inner), default=0)


def _deflate(coefficients: list[Expr], zero: Expr) -> list[Expr]:
    quotient = [coefficients[-1]]
    for c in coefficients[-2:0:-1]:
        quotient.append(c + zero * quotient[-1])
    return quotient[::-1]


def _remainder(p: fmpq_mpoly, divisor: fmpq_mpoly, i: int, ring: Ring) -> fmpq_mpoly:
    """The pseudo-remainder in variable i."""
    degree, lead = divisor.degrees()[i], ring.collect(divisor, i)[-1]
    while (excess := p.degrees()[i] - degree) >= 0:
        p = p * lead - divisor * ring.collect(p, i)[-1] * ring.context.gen(i) ** excess
    return p
