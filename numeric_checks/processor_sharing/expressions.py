"""A rate's formula as data: its value on balls and series, and its smooth branches.

Nothing here is compiled or rounded to doubles. SymPy only holds the tree.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from flint import acb, acb_poly, acb_series, arb, arb_poly, arb_series, ctx, fmpq

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import spread
from numeric_checks.processor_sharing.polynomials import RIGHT, sign_runs, size, trimmed

Expression: TypeAlias = Any  # a SymPy expression in t; SymPy is imported only when one is met
Rate: TypeAlias = Any  # a Fraction, or an Expression

# The last bits of the working precision are not trusted to tell a number from zero.
NOISY_BITS = 40
_DISC = 8  # a series is used on this fraction of a disc where its function is analytic
_SWITCHES = {"Abs", "Min", "Max", "Piecewise"}


def tolerance() -> arb:
    """The relative size below which a difference counts as zero."""
    return arb(2) ** (NOISY_BITS - ctx.prec)


def floor() -> arb:
    """An expected number of jobs so small that only its sign is followed."""
    return arb(2) ** (-4000 - 4 * ctx.prec)


def plain(rate: Rate) -> Rate:
    """The rate, as a fraction if it is a rational constant."""
    if isinstance(rate, Fraction | int):
        return Fraction(rate)
    return Fraction(rate.p, rate.q) if rate.is_Rational else rate


def digits_in(*inputs: Rate) -> int:
    """The `spread` of some numbers and of the constants inside some formulas."""
    return max(
        spread([x])
        if isinstance(x, Fraction | int)
        else digits_in(*x.args)
        if x.args
        else spread([plain(x)])
        for x in inputs
    )


def varies(rate: Rate) -> bool:
    """Whether the formula mentions time."""
    return not isinstance(rate, Fraction | int) and _kinds(rate) >= {"Symbol"}


def oscillates(rate: Rate) -> bool:
    """Whether the formula has time, and a sine or a cosine."""
    return varies(rate) and bool(_kinds(rate) & {"sin", "cos"})


@lru_cache(maxsize=4096)
def _kinds(formula: Expression) -> frozenset[str]:
    return frozenset({type(formula).__name__}).union(*map(_kinds, formula.args))


def is_smooth(rate: Rate) -> bool:
    """Whether the formula has a single branch."""
    return isinstance(rate, Fraction | int) or not _kinds(rate) & _SWITCHES


def value(rate: Rate, t: Any) -> Any:
    """A smooth formula at a real ball, a complex ball or a series; not finite if singular there."""
    if isinstance(rate, Fraction | int) or rate.is_Rational:
        return arb(fmpq(rate.numerator, rate.denominator))
    kind = type(rate).__name__
    if kind == "Symbol":
        return t
    if kind in ("Pi", "Exp1"):
        return arb.pi() if kind == "Pi" else arb.const_e()
    parts = [value(part, t) for part in rate.args]
    if kind == "Add":
        return sum(parts[1:], parts[0])
    if kind == "Mul":
        return math.prod(parts[1:], start=parts[0])
    if kind in ("Pow", "log") and isinstance(parts[0], acb) and not abs(parts[0].real) > 0:
        parts[0] = _narrowed(rate.args[0], t, parts[0])
    if kind == "Pow":
        if rate.exp.is_Integer:
            return _power(parts[0], int(rate.exp))
        if isinstance(parts[0], arb) and parts[0].contains(0) and parts[1] > 0:
            return arb(0, (parts[0].abs_upper() ** parts[1]).upper())
        return (_log(parts[0]) * parts[1]).exp()
    if kind == "log":
        return _log(parts[0])
    if kind in ("exp", "sin", "cos"):
        return getattr(parts[0], kind)()
    if kind in ("re", "im"):  # SymPy writes Abs(exp(t)) with these, not knowing that t is real
        return parts[0] if kind == "re" else arb(0)
    if kind in ("cosh", "sinh"):
        return (parts[0].exp() + (1 if kind == "cosh" else -1) * (-parts[0]).exp()) / 2
    raise Undefined(f"a rate must be a real formula in t, which {rate} is not")


def _narrowed(formula: Expression, t: acb, wide: acb) -> acb:
    """A tighter ball by Taylor's theorem, for a formula such as 1 + sin(t) near a double zero."""
    if not wide.is_finite():
        return wide
    order = 7
    with series_terms(order + 1):
        centre, anywhere = (value(formula, acb_series([at, 1])) for at in (t.mid(), t))
    narrow = acb_poly([*(centre[k] for k in range(order)), anywhere[order]])(t - t.mid())
    return narrow if narrow.rad() < wide.rad() else wide


def _log(x: Any) -> Any:
    return x.log(analytic=True) if isinstance(x, acb) else x.log()


def _power(x: Any, n: int) -> Any:
    """By squaring, as flint's power of a series needs a positive leading term."""
    if n < 0:
        return _power(x.inv() if isinstance(x, arb_series | acb_series) else 1 / x, -n)
    if n < 2:
        return x if n else arb(1)
    root = _power(x, n // 2)
    return root * root * x if n % 2 else root * root


@contextmanager
def series_terms(count: int) -> Iterator[None]:
    """Let flint's power series have this many terms."""
    before, ctx.cap = ctx.cap, count
    try:
        yield
    finally:
        ctx.cap = before


class Fit(NamedTuple):
    """A polynomial on [-1, 1], and the size below which its values count as zero."""

    poly: arb_poly
    noise: arb


def fit(rate: Rate, start: arb, end: arb) -> Fit | None:
    """The Taylor polynomial of a smooth formula over an interval, or None if that is too long.

    Cauchy's estimate on a complex disc bounds the remainder, so no narrow spike is stepped over.
    """
    if not varies(rate):
        return _constant(rate, start)
    middle, half = ((start + end) / 2).mid(), ((end - start) / 2).mid()
    reach = arb(0, _DISC * half)
    largest = abs(value(rate, acb(middle + reach, reach))).upper()
    if not largest.is_finite():
        return None
    if largest * half < floor():
        return Fit(arb_poly([value(rate, middle).mid()]), arb(0))
    terms = ctx.prec // 2
    with series_terms(terms):
        balls = (value(rate, arb_series([middle, half])) + arb_series([])).coeffs()
    poly = arb_poly([c.mid() for c in balls])
    rounding = sum((c.rad() for c in balls[:4]), arb(0))
    error = (rounding + size(poly) * arb(2) ** -ctx.prec).upper()
    if not largest / arb(_DISC) ** terms <= error:
        return None
    # The ends of the interval are themselves rounded.
    jitter = size(poly.derivative()) * abs(middle) / half * tolerance()
    return Fit(trimmed(poly, error), (error * 2**NOISY_BITS + jitter).upper())


def _constant(rate: Rate, t: arb) -> Fit:
    level = value(rate, t)
    if not level.is_finite():
        raise Undefined(f"{rate} is not a real number at t = {shown(t)}")
    return Fit(arb_poly([level.mid()]), (level.rad() * 2**NOISY_BITS).upper())


def longest_fit(rates: list[Rate], start: arb, end: arb, hop: arb) -> tuple[arb, list[Fit], bool]:
    """Fit smooth formulas from `start` as far as possible towards `end`: (end, fits, hopped).

    Intervals shrink towards a singular point, such as 0 for sqrt(t), and one of length `hop`, too
    short to matter, passes over it.
    """
    trial = end
    while trial - start > hop / 64:
        fits = []
        for rate in rates:
            if (found := fit(rate, start, trial)) is None:
                break
            fits.append(found)
        else:
            return trial, fits, False
        trial = (start + (trial - start) * 5 / 8).mid()
    end = min(end, (start + hop).mid())
    for attempt in range(4):
        fits = [_constant(rate, (start + (end - start) * 5 / 8).mid()) for rate in rates]
        area, worst = max(
            (size(found.poly) * (end - start) if varies(rate) else arb(0), i)
            for i, (rate, found) in enumerate(zip(rates, fits, strict=True))
        )
        if start > 0 or area < 2**16 * tolerance() or attempt == 3:
            break
        end = (end * end).mid()  # a rate like 1/sqrt(t) needs a shorter hop
    if area > tolerance().root(8):
        raise Undefined(f"{rates[worst]} is unbounded near t = {shown(start)}")
    return end, fits, True


def shown(t: arb) -> str:
    """A time as it appears in a message."""
    text = t.mid().str(15, radius=False)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


class Branches:
    """Picks the smooth branch of each formula just after `start`.

    `valid` falls to the time up to which the branches picked are known to stay in force.
    A condition that is not linear in t is examined no further than `end`.
    """

    def __init__(self, start: arb, end: arb, hop: arb) -> None:
        self.start, self.end, self.hop = start, end, hop
        self.valid = arb.pos_inf()

    def pick(self, rate: Rate) -> Rate:
        """The formula with each `Abs`, `Min`, `Max` and `Piecewise` replaced by its branch."""
        if is_smooth(rate):
            return rate
        kind = type(rate).__name__
        if kind == "Piecewise":
            for branch, condition in rate.args:
                if self._holds(condition):
                    return self.pick(branch)
            raise Undefined(f"no case of {rate} applies after t = {shown(self.start)}")
        best, *others = parts = [self.pick(part) for part in rate.args]
        if kind not in _SWITCHES:
            return rate.func(*parts)
        for other in others or [-best]:
            if self._sign(other - best) == (-1 if kind == "Min" else 1):
                best = other
        return best

    def _holds(self, condition: Expression) -> bool:
        kind, parts = type(condition).__name__, condition.args
        if not parts:
            return bool(condition)
        if kind in ("And", "Or"):
            return (all if kind == "And" else any)(map(self._holds, parts))
        if kind == "Not":
            return not self._holds(parts[0])
        if kind == "ITE":
            return self._holds(parts[1] if self._holds(parts[0]) else parts[2])
        sign = self._sign(self.pick(parts[0]) - self.pick(parts[1]))
        signs = {"<": [-1], "<=": [-1, 0], "==": [0], "!=": [-1, 1], ">=": [0, 1], ">": [1]}
        return sign in signs[condition.rel_op]

    def _sign(self, gap: Expression) -> int:
        if varies(gap) and (line := as_line(gap)):
            slope, offset = (value(part, self.start) for part in line)
            root = (-offset / slope).mid()
            ahead = root - self.start > abs(root) * tolerance()
            if ahead:
                self.valid = min(self.valid, root)
            return 1 if (slope > 0) != ahead else -1
        end, (found,), _ = longest_fit([gap], self.start, min(self.end, self.valid), self.hop)
        _, hi, sign = sign_runs(*found)[0]
        if varies(gap):
            self.valid = time_at(hi, self.start, end)
        return sign


@lru_cache(maxsize=4096)
def as_line(formula: Expression) -> tuple[Expression, Expression] | None:
    """The slope and offset of a formula that is linear in t, or else None."""
    (t,) = formula.free_symbols
    slope = formula.diff(t)
    return None if slope.free_symbols or slope == 0 else (slope, formula.subs(t, 0))


def time_at(u: arb, start: arb, end: arb) -> arb:
    """The time in [start, end] for which u in [-1, 1] stands."""
    return end if u == RIGHT else (start + (end - start) * (u + 1) / 2).mid()
