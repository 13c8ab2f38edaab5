"""The determinant of the transformed balance equations, and its zeros in the unit disc."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import acb, arb, ctx, fmpq, fmpq_poly
from sympy import Add, Dummy, Expr, Gt, Lt, Rational, S, ordered

from symbolic.algebra import Ring, cancel, collect, factor, factors
from symbolic.balls import Evaluator
from symbolic.chains.chain import Chain
from symbolic.chains.elimination import TooHard, by_powers, linear_form, tidied, within_budget
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Root, root, substitute
from symbolic.typeset import latex

MOST_DEGREE = 40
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


def kernel(chain: Chain, sample: Mapping[str, Fraction]) -> Kernel:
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


def _places(coefficients: list[Expr], sample: Mapping[str, Fraction]) -> list[acb]:
    def exact(value: fmpq | arb) -> fmpq:
        if isinstance(value, fmpq):
            return value
        mantissa, exponent = value.mid().man_exp()
        return mantissa * fmpq(2) ** int(exponent)

    with ctx.workprec(_BITS):
        polynomial = fmpq_poly([exact(Evaluator(sample)(c)) for c in coefficients])
        return [x for x, times in polynomial.complex_roots() for _ in range(times)]


def _determinant(chain: Chain) -> Expr:
    """Of the coefficients of the transforms, by Bareiss's method, with z cleared from below."""
    jumps = [[0, *(jump for jump, _ in row)] for row in chain.repeating.values()]
    if sum(max(row) - min(row) for row in jumps) > MOST_DEGREE:
        raise TooHard(f"the determinant may have a degree above {MOST_DEGREE}")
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
    return by_powers(ring.expression(last), chain.z)


def isolate(d: Derivation, chain: Chain, zero: Root, reason: str) -> None:
    """Show that a zero is alone in its interval.

    The cubic of two phases is slow to settle head on. But where one diagonal entry vanishes the
    determinant is minus the product of the other two, which places a second zero beyond 1.
    """
    z, elsewhere = chain.z, None
    if len(chain.repeating) == 2 and len(zero.coefficients) == 4 and zero.interval == (0, 1):
        forms = [linear_form(x.lhs - x.rhs) for x in chain.transform_balance()]
        (a, b), (c, e) = ([f.get(chain.transform(x), 0) for x in chain.repeating] for f in forms)
        diagonals = (cancel(x).as_numer_denom()[0] for x in (a, e))
        quadratic = next((x for x in diagonals if len(collect(x, z)) == 3), None)
        if quadratic is not None:
            far = root("far", r"\hat\xi", quadratic, z, 1, S.Infinity)
            there = substitute(factor(-b * c * zero.polynomial(z) / (a * e - b * c)), {z: far})
            with suppress(Rejected):
                d.root("An entry on the diagonal of the determinant vanishes once beyond 1.", far)
                d.sign(
                    "There only the other two entries count, so the cubic has changed sign.",
                    Lt(zero.polynomial(1) * zero.polynomial(far), 0, evaluate=False),
                    form=-factor(zero.polynomial(1)) * there,
                )
                elsewhere = (1, far)
    d.root(reason, zero, elsewhere=elsewhere)


def settle_signs(d: Derivation, expr: Expr, zero: Root, sample: Mapping[str, Fraction]) -> None:
    """Try to show the sign of each long factor that holds the zero.

    The zero's equation is solved for a parameter, which leaves the solver no equation to work with.
    """
    for f, _ in factors(expr)[1]:
        if not f.has(zero) or len(Add.make_args(f)) <= 4:
            continue
        t = Dummy()
        equation, bare = zero.polynomial(t), f.xreplace({zero: t})
        linear = [(x, collect(equation, x)) for x in ordered(bare.free_symbols - {t})]
        linear = [(x, parts) for x, parts in linear if len(parts) == 2]
        if linear:
            x, (rest, slope) = min(linear, key=lambda item: factor(item[1][1]).count_ops())
            value = factor(-rest / slope)
            with suppress(Rejected), ctx.workprec(_BITS):
                form = tidied(bare.xreplace({x: value})).xreplace({t: zero})
                reason = f"Solve the zero's equation for ${latex(x)}$, which is positive."
                d.sign(reason, value.xreplace({t: zero}) > 0, form=x)
                sign = 1 if Evaluator(sample)(f) > 0 else -1
                reason = "Put that in, to see the sign of a coefficient."
                d.sign(reason, Gt(sign * f, 0, evaluate=False), form=sign * form)


def in_radicals(zero: Root, radical: Expr, sample: Mapping[str, Fraction]) -> Expr | None:
    """A root of a quadratic in terms of a given square root, if it can be written so."""
    if len(zero.coefficients) != 3:
        return None
    c, b, a = zero.coefficients
    constant, found = factors((b**2 - 4 * a * c) / radical.base)
    scale = constant ** Rational(1, 2)
    if not scale.is_Rational or any(power % 2 for _, power in found):
        return None
    for f, power in found:
        scale *= f ** (power // 2)
    with ctx.workprec(_BITS):
        both = [factor((-b + sign * scale * radical) / (2 * a)) for sign in (1, -1)]
        return min(both, key=lambda x: abs(arb(Evaluator(sample)(x - zero))).mid())
