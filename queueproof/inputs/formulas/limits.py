"""Limits on formulas. SymPy works out `9^9^9` as it builds it, so powers are weighed first."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from queueproof.errors import InputError

LONGEST = 10_000  # characters
DEEPEST = 40  # brackets within brackets
MOST_ARGUMENTS = 100
LARGEST_POWER = 10_000  # also the total degree
MOST_DIGITS = 4000  # of a number that the formula works out
MOST_TERMS = 10**6  # if multiplied out
MOST_PARTS = 50_000  # with abbreviations written out
TALLEST_TOWER = 3  # exponents within exponents
_MOST_DIGITS_UNDER_ROOT = 200
_TOO_MANY_DIGITS = "numbers may have {} digits at most"


@dataclass(frozen=True)
class _Bulk:
    """Rough upper bounds on what an expression becomes when it is multiplied out."""

    degree: float = 0
    terms: int = 1
    parts: int = 1
    tower: int = 0
    depth: int = 0
    letters: frozenset[sp.Basic] = frozenset()  # what it is a polynomial in


def _digits(number: sp.Rational) -> float:
    return math.log10(max(abs(int(number.p)), int(number.q)))


def _monomials(degree: float, letters: int) -> int:
    return math.comb(math.ceil(degree) + letters, letters)


@lru_cache(maxsize=20_000)
def _bulk(formula: sp.Basic) -> _Bulk:
    if formula.is_Rational:
        _at_most(_digits(formula), MOST_DIGITS, _TOO_MANY_DIGITS)
        return _Bulk()
    inner = [_bulk(part) for part in formula.args]
    degree, terms, letters = 1.0, 1, frozenset([formula])
    tower = max((x.tower for x in inner), default=0)
    if formula.is_Add or formula.is_Mul:
        letters = frozenset().union(*(x.letters for x in inner))
        degree = (max if formula.is_Add else sum)([x.degree for x in inner])
        terms = (sum if formula.is_Add else math.prod)([x.terms for x in inner])
    elif formula.is_Pow and formula.exp.is_Rational:
        base, times = inner[0], abs(formula.exp)
        _at_most(times, LARGEST_POWER, "exponents go up to {} in size")
        degree = max(base.degree, 1) * float(times)
        expanded = min(
            _monomials(int(times), min(base.terms, 1000) - 1), _monomials(degree, len(base.letters))
        )
        _at_most(expanded, MOST_TERMS, "multiplied out, this would have over {} terms")
        if formula.exp.is_Integer and formula.exp > 0:
            terms, letters = expanded, base.letters
    elif formula.is_Pow or isinstance(formula, sp.exp):
        tower = max(tower, inner[-1].tower + 1)
    _at_most(degree, LARGEST_POWER, "powers may combine to a degree of {} at most")
    if terms > MOST_TERMS:
        terms = min(terms, _monomials(degree, len(letters)))
    parts = 1 + sum(x.parts for x in inner)
    depth = 1 + max((x.depth for x in inner), default=0)
    _at_most(terms, MOST_TERMS, "multiplied out, this would have over {} terms")
    _at_most(parts, MOST_PARTS, "written out, this would have over {} parts")
    _at_most(tower, TALLEST_TOWER, "exponents may be stacked {} high at most")
    _at_most(depth, 3 * DEEPEST, "written out, this would nest over {} operations deep")
    return _Bulk(degree, terms, parts, tower, depth, letters)


def _at_most(size: float, limit: int, message: str) -> None:
    if size > limit:
        raise InputError(message.format(limit))


def check_size(formula: sp.Basic) -> None:
    """Refuse a formula that no later step could work with."""
    _bulk(formula)


def check_product(factors: list[sp.Expr]) -> None:
    """Refuse a product whose numbers would take long to multiply."""
    numbers = [x for factor in factors for x in sp.Mul.make_args(factor)]
    digits = sum(_digits(x) for x in numbers if x.is_Rational)
    _at_most(digits / 4, MOST_DIGITS, _TOO_MANY_DIGITS)
    _check_roots([x.as_base_exp() for x in numbers if x.is_Pow])


def check_sum(terms: list[sp.Expr]) -> None:
    """Refuse a sum whose numbers would take long to add."""
    denominators = {x.as_coeff_Mul(rational=True)[0].q for x in terms}
    digits = sum(math.log10(int(q)) for q in denominators)
    _at_most(digits / 25, MOST_DIGITS, _TOO_MANY_DIGITS)


def check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    """Refuse a power that would take long to work out, now or when it is multiplied out."""
    for term in sp.Add.make_args(exponent):
        number, rest = term.as_independent(*term.free_symbols, as_Add=False)
        if base is sp.E and rest != 1 and not term.has(sp.log):
            continue  # exp(-1e6*t) is harmless
        if not number.is_number:
            number = term.as_coeff_Mul()[0]
        times = abs(number if number.is_Rational else number.evalf(5))
        _at_most(times, LARGEST_POWER, "exponents go up to {} in size")
        powers = [x.as_base_exp() for x in sp.Mul.make_args(base)]
        if base is sp.E:  # SymPy turns exp(k*log(2)) into 2^k
            powers = [
                x.as_base_exp() for log in term.atoms(sp.log) for x in sp.Mul.make_args(log.args[0])
            ]
            number = term.as_coeff_Mul()[0]
        digits = sum(_digits(b) * abs(e.as_coeff_Mul()[0]) for b, e in powers if b.is_Rational)
        _at_most(digits * times, MOST_DIGITS, _TOO_MANY_DIGITS)
        _check_roots([(b, e * number) for b, e in powers])
        if base.is_number and term.is_number and not term.is_Rational:
            size = abs(base.evalf(5))
            if size.is_Float and size:
                _at_most(abs(sp.log(size)) * times / math.log(10), MOST_DIGITS, _TOO_MANY_DIGITS)


def _check_roots(powers: list[tuple[sp.Expr, sp.Expr]]) -> None:
    """SymPy factors a number under a root, and raises its factors almost to the root's order."""
    roots = [(b, e) for b, e in powers if b.is_Rational and e.is_Rational and e.q > 1]
    digits = sum(_digits(base) for base, _ in roots)
    _at_most(digits, _MOST_DIGITS_UNDER_ROOT, "a number under a root may have {} digits at most")
    order = math.lcm(*(int(exponent.q) for _, exponent in roots))
    if digits and order > MOST_DIGITS / digits:
        raise InputError("this root of a number is of too high an order; shorten the exponent")
