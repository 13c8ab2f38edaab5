"""Steps about a zero of the determinant that the solver cannot take unaided."""

from __future__ import annotations

from contextlib import suppress

from sympy import Add, Dummy, Expr, Gt, Lt, Rational, S, ordered

from symbolic.algebra import cancel, collect, factor, factors
from symbolic.chains.chain import Chain
from symbolic.chains.forms import Sample, linear_form, near_value, tidied
from symbolic.proof import Derivation, Rejected
from symbolic.terms import Root, root, substitute
from symbolic.typeset import latex


def isolate(d: Derivation, chain: Chain, zero: Root) -> None:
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
    d.root(
        "This factor of the determinant has one zero in the interval.", zero, elsewhere=elsewhere
    )


def settle_signs(d: Derivation, expr: Expr, zero: Root, sample: Sample) -> None:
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
            with suppress(Rejected):
                form = tidied(bare.xreplace({x: value})).xreplace({t: zero})
                reason = f"Solve the zero's equation for ${latex(x)}$, which is positive."
                d.sign(reason, value.xreplace({t: zero}) > 0, form=x)
                sign = 1 if near_value(f, sample) > 0 else -1
                reason = "Put that in, to see the sign of a coefficient."
                d.sign(reason, Gt(sign * f, 0, evaluate=False), form=sign * form)


def in_radicals(zero: Root, radical: Expr, sample: Sample) -> Expr | None:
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
    t = Dummy()  # keeps the radical whole
    both = (factor((-b + sign * scale * t) / (2 * a)).xreplace({t: radical}) for sign in (1, -1))
    return min(both, key=lambda x: abs(near_value(x - zero, sample)))
