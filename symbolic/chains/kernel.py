"""The determinant of the transformed balance equations, and its zeros in the unit disc."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import acb, ctx, fmpq_poly
from sympy import Add, Expr, S

from symbolic.algebra import Ring, collect, factor, factors
from symbolic.chains.chain import Chain
from symbolic.chains.forms import Sample, TooHard, factored, linear_form, near_value, within_budget
from symbolic.terms import root

_MOST_DEGREE = 40
_BITS = 200


@dataclass(frozen=True)
class Zero:
    """A real zero in the disc that can be named, and the factor that vanishes there."""

    value: Expr
    factor: Expr


@dataclass(frozen=True)
class Kernel:
    """The zeros are located at one sample point. A proof that uses one checks it for all."""

    determinant: Expr
    #: How many zeros in the closed disc are not 0, and how many are neither 0 nor 1.
    count: int
    others: int
    zeros: tuple[Zero, ...]
    #: The reciprocal of a zero beyond 1, if there is just one such.
    decay: Expr | None


def kernel(chain: Chain, sample: Sample) -> Kernel:
    """Factor the determinant, and name each real zero that is alone in (0, 1) or in (-1, 0)."""
    z, determinant = chain.z, _determinant(chain)
    count, at_one, zeros, decays = 0, 0, list[Zero](), []
    for f, power in factors(determinant)[1]:
        if f == z or not f.has(z):
            continue
        coefficients = collect(f, z)
        places = _places(coefficients, sample)
        inside = [x for x in places if not abs(x) > 1]
        count += power * len(inside)
        if f.subs(z, 1) == 0:
            at_one = power
            continue
        for low, high in ((0, 1), (-1, 0)):
            if sum(x.imag == 0 and low <= x.real <= high for x in inside) == 1:
                zeros.append(Zero(_named(coefficients, chain, len(zeros) + 1, low, high), f))
        beyond = sum(x.imag == 0 and x.real > 1 for x in places)
        decays += [_named(coefficients[::-1], chain, 0, 0, 1)] * beyond
    decay = decays[0] if len(decays) == 1 else None
    return Kernel(determinant, count, count - at_one, tuple(zeros), decay)


def _named(coefficients: list[Expr], chain: Chain, number: int, low: int, high: int) -> Expr:
    if len(coefficients) == 2:
        return factor(-coefficients[0] / coefficients[1])
    polynomial = Add(*(c * chain.z**k for k, c in enumerate(coefficients)))
    return root(f"zeta[{number}]", rf"\hat\zeta_{{{number}}}", polynomial, chain.z, low, high)


def _places(coefficients: list[Expr], sample: Sample) -> list[acb]:
    with ctx.workprec(_BITS):
        polynomial = fmpq_poly([near_value(c, sample) for c in coefficients])
        found: Any = polynomial.complex_roots()
        return [x for x, times in found for _ in range(times)]


def _determinant(chain: Chain) -> Expr:
    """Of the coefficients of the transforms, by Bareiss's method, with z cleared from below."""
    jumps = [[0, *(jump for jump, _ in row)] for row in chain.repeating.values()]
    if sum(max(row) - min(row) for row in jumps) > _MOST_DEGREE:
        raise TooHard(f"the determinant may have a degree above {_MOST_DEGREE}")
    ring, rows = Ring([*chain.rates, chain.z]), []
    for equation in chain.transform_balance():
        form = linear_form(equation.lhs - equation.rhs)
        entries = [ring.fraction(form.get(chain.transform(x), S.Zero)) for x in chain.repeating]
        common = reduce(lambda a, b: a * b / a.gcd(b), (below for _, below in entries))
        rows.append([above * (common / below) for above, below in entries])
    last = ring.one
    while rows:
        top = next((row for row in rows if not row[0].is_zero()), None)
        if top is None:
            raise TooHard("the determinant of the transformed equations is zero")
        rows = [
            [
                within_budget((top[0] * c - row[0] * t) / last)
                for c, t in zip(row[1:], top[1:], strict=True)
            ]
            for row in rows
            if row is not top
        ]
        last = top[0]
    return factored(ring.expression(last), None, chain.z)
