"""What the formulas of the rates say about all later times: periods, and bounds on the drift."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import arb
from mpmath import iv, mp

from numeric_checks.methods.precision import to_arb, to_mpf
from numeric_checks.processor_sharing.expressions import (
    Branches,
    Expression,
    Rate,
    as_line,
    is_smooth,
    plain,
    tolerance,
    value,
    varies,
)
from numeric_checks.processor_sharing.fluid_path import Stretch

_MOST_BREAKPOINTS = 64


def frequency(*rates: Rate) -> Expression | None:
    """The basic angular frequency, if time enters only through commensurable sinusoids."""
    found: list[Expression] = []
    pending = [rate for rate in rates if varies(rate)]
    while pending:
        part = pending.pop()
        if part.is_Symbol:
            return None
        if type(part).__name__ in ("sin", "cos") and (line := as_line(part.args[0])):
            found.append(abs(line[0]))
        else:
            pending += [inner for inner in part.args if varies(inner)]
    ratios = [omega / found[0] for omega in found]
    if not ratios or not all(ratio.is_Rational for ratio in ratios):
        return None
    return found[0] / math.lcm(*(ratio.q for ratio in ratios))


def last_branches(lam: Rate, mu: Rate) -> tuple[arb, Rate, Rate] | None:
    """The time of the last breakpoint and the smooth formulas after it, if these are found."""
    now = arb(0)
    for _ in range(_MOST_BREAKPOINTS):
        branches = Branches(now, (2 * now + 1).mid(), (2**12 * tolerance() * (now + 1)).mid())
        up, down = branches.pick(lam), branches.pick(mu)
        if not branches.valid.is_finite():
            return now, plain(up), plain(down)
        now = branches.valid
    return None


class NeverEmpty:
    """Tries to show, from the path so far, that a positive fluid level stays positive."""

    def __init__(self, lam: Rate, mu: Rate) -> None:
        self.drift = lam - mu

    def follows_from(self, path: list[Stretch]) -> bool:
        """False says nothing. The test is made only now and then, as the path doubles."""
        if len(path) < 8 or len(path).bit_count() > 1 or not varies(self.drift):
            return False
        now, level = path[-1].end, path[-1].last
        drift = _from_now_on(self.drift, now)
        if level * (1 - tolerance()) > _greatest_fall(drift, now):
            return True
        return _repeats_no_lower(drift, self.drift, path)


def _from_now_on(formula: Expression, now: arb) -> Expression:
    """The formula without the cases that can no longer apply."""
    if is_smooth(formula):
        return formula
    branches = Branches(now, (2 * now).mid(), (now * tolerance() * 256).mid())
    last = branches.pick(formula)
    if not branches.valid.is_finite():
        return last
    if type(formula).__name__ != "Piecewise":
        return formula.func(*(_from_now_on(part, now) for part in formula.args))
    return formula


def _repeats_no_lower(drift: Expression, original: Expression, path: list[Stretch]) -> bool:
    """Whether a periodic drift has been through a whole period without a net loss."""
    if (omega := frequency(drift)) is None:
        return False
    earlier = (path[-1].end - 2 * arb.pi() / value(omega, None)).mid()
    if not earlier > 0 or _from_now_on(original, earlier) != drift:
        return False
    then = next(stretch for stretch in path if stretch.end >= earlier)
    if then.level is None:
        level = then.first + then.slope * (earlier - then.start)
    else:
        level = then.level(2 * (earlier - then.start) / (then.end - then.start) - 1)
    return bool(path[-1].last >= level.mid() * (1 - tolerance() * 2**20))


def _greatest_fall(drift: Expression, now: arb) -> arb:
    """A bound on how far the integral of the drift can ever fall from its present value."""
    fall, rest = arb(0), 0 * drift
    for term in drift.expand(power_exp=False, multinomial=False).as_ordered_terms():
        bound = _integral_bound(term, now) if varies(term) else None
        if bound is None:
            rest += term
        else:
            fall += bound
    later = iv.mpf([to_mpf(now) * (1 - mp.mpf(2) ** -40), mp.inf])
    try:
        return fall if _range(rest, later).a >= 0 else arb.pos_inf()
    except (ValueError, TypeError, AttributeError):  # outside a domain, or a function iv lacks
        return arb.pos_inf()


def _integral_bound(term: Expression, now: arb) -> arb | None:
    """A bound on the later integrals of a sinusoid, a decaying exponential or a decaying power."""
    factor, shape = term.as_independent(*term.free_symbols, as_Add=False)
    kind = type(shape).__name__
    if kind not in ("sin", "cos", "exp", "Pow") or not is_smooth(term) or not varies(shape.args[0]):
        return None
    if (line := as_line(shape.args[0])) is None:
        return None
    slope = value(line[0], now)
    if kind in ("sin", "cos"):
        return 2 * abs(value(factor, now) / slope)
    if kind == "exp":
        return abs(value(term, now) / slope) if slope < 0 else None
    base = value(shape.base, now)
    if shape.exp.is_Rational and shape.exp < -1 and slope > 0 and base > 0:
        power = to_arb(Fraction(shape.exp.p, shape.exp.q))
        return abs(value(term, now) * base / (slope * (power + 1)))
    return None


def _range(formula: Expression, t: Any) -> Any:
    """Interval arithmetic, in mpmath because flint has no half-lines."""
    kind = type(formula).__name__
    if formula.is_Rational:
        return iv.mpf(formula.p) / formula.q
    if not formula.args:
        return {"Symbol": t, "Pi": +iv.pi, "Exp1": +iv.e}[kind]
    if kind == "Piecewise":
        cases = [_range(case, t) for case, _ in formula.args]
        return iv.mpf([min(case.a for case in cases), max(case.b for case in cases)])
    parts = [_range(part, t) for part in formula.args]
    if kind in ("Min", "Max"):
        pick = min if kind == "Min" else max
        return iv.mpf([pick(part.a for part in parts), pick(part.b for part in parts)])
    if kind in ("Add", "Mul"):
        return reduce((lambda a, b: a + b) if kind == "Add" else (lambda a, b: a * b), parts)
    if kind == "Pow":
        return parts[0] ** parts[1]
    return abs(parts[0]) if kind == "Abs" else getattr(iv, kind)(parts[0])
