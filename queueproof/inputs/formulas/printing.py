"""Formulas as plain text that the grammar reads back."""

from __future__ import annotations

from decimal import Decimal, localcontext
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from queueproof.inputs.formulas.vocabulary import Vocabulary
from queueproof.inputs.names import find_name
from queueproof.inputs.numbers import LARGEST_EXPONENT


def plain_text(formula: sp.Basic, vocabulary: Vocabulary | None = None) -> str:
    """A formula, condition or statement as a user would type it.

    Pass the vocabulary for arguments to be named, and for a power such as `rho^a` to be bracketed
    where it could be taken for the name `rho_a`.

    >>> x = sp.Symbol("x")
    >>> plain_text(sp.Eq(x**2, sp.Max(1, x)) | (x < 0))
    'x < 0 or x^2 == max(1, x)'
    """
    return _Printer(vocabulary or Vocabulary()).doprint(formula)


def _decimal(x: sp.Basic) -> str:
    """A number such as 1.00001 or 1e-25 as it was typed, since its fraction is hard to read."""
    if not x.is_Rational or x.q < 10**4 or 10**LARGEST_EXPONENT % x.q or abs(x.p) > 10**1000:
        return ""
    with localcontext(prec=3 * LARGEST_EXPONENT):
        text = str(Decimal(x.p) / x.q).lower()
    return text if len(text) <= len(f"{x.p}/{x.q}") else ""


class _Printer(StrPrinter):
    def __init__(self, vocabulary: Vocabulary) -> None:
        # Sorting terms would evaluate constants, at a cost exponential in their nesting.
        super().__init__({"order": "none"})
        self._vocabulary = vocabulary

    def _as_ordered_terms(self, total: sp.Expr, order: Any = None) -> list[sp.Expr]:
        """Positive terms first, and among them long decimals last, as in `mu - lam + 1e-9`."""
        return sorted(total.args, key=lambda x: (bool(_decimal(x)), bool(x.as_coeff_Mul()[0] < 0)))

    def _print_Rational(self, number: sp.Rational) -> str:
        return _decimal(number) or super()._print_Rational(number)

    def _print_Mul(self, product: sp.Mul) -> str:
        number, rest = product.as_coeff_Mul()
        if decimal := _decimal(number):
            return f"{decimal}*{self.parenthesize(rest, PRECEDENCE['Add'])}"
        return super()._print_Mul(product)

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp in (sp.S.Half, -sp.S.Half, -1):
            return super()._print_Pow(power)
        base, exponent = (self.parenthesize(x, PRECEDENCE["Pow"]) for x in power.args)
        if exponent.isalpha() and find_name(f"{base}_{exponent}", self._vocabulary.declared):
            exponent = f"({exponent})"
        return f"{base}^{exponent}"

    def _print_Function(self, call: Any) -> str:
        name = call.func.__name__
        signature = self._vocabulary.quantities.get(name)
        if signature is None or len(signature.arguments) != len(call.args):
            return super()._print_Function(call)
        values = zip(signature.arguments, map(self._print, call.args), strict=True)
        given = ", ".join(f"{key}={value}" for key, value in values if key != value)
        return f"{name}({given})" if given else name

    def _print_Relational(self, relation: Any) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, condition: sp.And) -> str:
        return " and ".join(self.parenthesize(x, PRECEDENCE["Or"]) for x in condition.args)

    def _print_Or(self, condition: sp.Or) -> str:
        return " or ".join(map(self._print, condition.args))

    def _print_Not(self, condition: sp.Not) -> str:
        return f"not ({self._print(condition.args[0])})"

    def _print_Min(self, call: Any) -> str:
        return f"{call.func.__name__.lower()}({self.stringify(call.args, ', ')})"

    _print_Max = _print_Abs = _print_Min

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Infinity(self, _: sp.Expr) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: sp.Expr) -> str:
        return "-inf"
