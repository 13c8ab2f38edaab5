"""Formulas as plain text and as LaTeX, with long ones broken into lines."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

from sympy import (
    Abs,
    Add,
    And,
    Basic,
    Derivative,
    Eq,
    Equivalent,
    Expr,
    Function,
    Implies,
    Integral,
    Lt,
    Mul,
    Or,
    Sum,
    Symbol,
    exp,
    fraction,
    log,
)
from sympy.core.relational import Relational
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symbolic.grouping import grouped
from symbolic.paths import Tends, eps
from symbolic.terms import Defined, Named, Root, Unknown, inside, subterms

if TYPE_CHECKING:
    from symbolic.proof import Derivation, Step

#: The widest line, in letters.
_WIDTH = 62
_CHECKS = {
    "definition": "definition",
    "identity": "identity",
    "solve": "linear system solved",
    "root": "root isolated",
    "sign": "sign proved",
    "certificate": "coefficient certificate",
    "limit": "limit",
    "series": "series",
    "integral": "antiderivative confirmed",
    "sum": "sum telescoped",
    "induction": "induction",
    "instance": "instance",
    "cases": "cases cover everything",
    "use": "hypotheses met",
}


@cache
def _ordered_terms(expr: Expr) -> list[Expr]:
    """As a person orders a sum: 1 - x and b - a, not -x + 1 and -a + b."""
    terms = expr.as_ordered_terms()
    is_index = all(x.is_integer for x in expr.free_symbols)  # n + 1 stays as it is
    constants = [t for t in terms if t.is_Rational and t > 0 and not is_index]
    terms = constants + [t for t in terms if t not in constants] if len(terms) == 2 else terms
    first = next((t for t in terms if not t.could_extract_minus_sign()), terms[0])
    return [first, *(t for t in terms if t is not first)]


class _Plain(StrPrinter):
    _default_settings: ClassVar[dict[str, Any]] = {
        **StrPrinter._default_settings,
        "names_only": True,
    }

    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _ordered_terms(expr)

    def _print_Relational(self, expr: Relational) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: And) -> str:
        parts = (f"({self._print(x)})" if isinstance(x, Or) else self._print(x) for x in expr.args)
        return " and ".join(parts)

    def _print_Or(self, expr: Or) -> str:
        return " or ".join(map(self._print, expr.args))

    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        return super()._print_Pow(expr, rational).replace("**", "^")


class _Latex(LatexPrinter):
    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _ordered_terms(expr)

    def _print_Symbol(self, expr: Symbol, style: str = "plain") -> str:
        return super()._print_Symbol(Symbol(re.sub(r"^lam(?![a-z])", "lambda", expr.name)), style)

    _print_Dummy = _print_Symbol

    def _print_Pow(self, expr: Expr) -> str:
        base, exponent = expr.args
        if isinstance(base, Named | Unknown | Root) and not (exponent.is_Rational and exponent < 1):
            shown = self._print(base)
            simple = "^" not in shown and not re.search(r"\\vert|[=<>]", shown)
            return (shown if simple else rf"\left({shown}\right)") + f"^{{{self._print(exponent)}}}"
        return super()._print_Pow(expr)

    def _print_And(self, expr: And) -> str:
        for low, high in itertools.permutations(expr.args) if len(expr.args) == 2 else ():
            if isinstance(low, Lt) and isinstance(high, Lt) and low.rhs == high.lhs:
                return f"{self._print(low)} < {self._print(high.rhs)}"
        return r", \quad ".join(map(self._print, expr.args))

    def _print_Implies(self, expr: Implies) -> str:
        return r" \implies ".join(map(self._print, expr.args))

    def _print_Equivalent(self, expr: Equivalent, char: Any = None) -> str:
        return r" \iff ".join(map(self._print, expr.args))


def plain(expr: Basic) -> str:
    """One line for a terminal."""
    return _Plain().doprint(expr)


def latex(expr: Basic) -> str:
    """One line of LaTeX, without the one macro that GitHub refuses."""
    return _Latex().doprint(expr).replace(r"\operatorname", r"\mathrm")


def _width(text: str) -> float:
    """Roughly how many letters wide a piece of LaTeX is."""
    text = re.sub(r"\\(left|right|big|Big|math[a-z]+|text|limits|begin|end)(?![a-z])|\s", "", text)
    text = re.sub(r"\\(?!frac)[a-zA-Z]+", "x", text)
    text = re.sub(r"[+=<>-]", "xx", text)
    while True:
        before = text
        text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", lambda m: max(m[1], m[2], key=len), text)
        text = re.sub(r"[_^]\{([^{}]*)\}", lambda m: m[1][: (2 * len(m[1]) + 2) // 3], text)
        text = re.sub(r"(?<!frac)(?<![_^}])\{([^{}]*)\}", r"\1", text) if text == before else text
        if text == before:
            return len(re.sub(r"[{}_^]", "", text)) - 0.5 * len(re.findall(r"[()]", text))


def _pieces(expr: Any) -> Iterator[str]:
    """The LaTeX of an expression, cut at the places where a line may end."""
    whole = latex(expr)
    if _width(whole) <= _WIDTH - 6:
        yield whole
    elif isinstance(expr, Relational):
        sign = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge"}.get(expr.rel_op, expr.rel_op)
        yield from (*_pieces(expr.lhs), *_after(sign, _pieces(expr.rhs)))
    elif isinstance(expr, Tends):
        rest = [f"+ O({latex(eps**expr.order)})"] if expr.order else []
        value = _after("=" if expr.order else r"\to", _pieces(expr.value))
        yield from (*_pieces(expr.expr), *value, *rest, rf"\quad \text{{as }} {expr.path.tex}")
    elif isinstance(expr, And | Implies | Equivalent):
        word = {And: r"\text{ and }", Implies: r"\implies", Equivalent: r"\iff"}[type(expr)]
        for i, part in enumerate(expr.args):
            yield from _after(word if i else "", _pieces(part))
    elif expr.is_Add:
        for i, term in enumerate(_ordered_terms(expr)):
            minus = term.could_extract_minus_sign()
            yield from _after(
                "-" if minus else "+" if i else "", _bracketed(-term if minus else term)
            )
    elif expr.is_Mul or (expr.is_Pow and expr.exp == -1):
        top, bottom = fraction(expr)
        if bottom != 1:
            yield from (*_bracketed(top), *_after(r"\Big/", _enclosed(bottom)))
        else:
            yield from _product(expr)
    elif expr.is_Pow and expr.exp.is_Rational:
        *start, last = _enclosed(expr.base)
        yield from (*start, f"{last}^{{{expr.exp}}}")
    elif isinstance(expr, Integral | Sum | Derivative):
        body, *variables = expr.args
        hole = Function("HOLE")(*body.free_symbols)
        before, after = latex(expr.func(hole, *variables)).split(latex(hole))
        yield from _between(rf"{before} \Big(", body, rf"\Big) {after}")
    elif isinstance(expr, exp | log):
        yield from _between(rf"\{type(expr).__name__} \Big(", expr.args[0], r"\Big)")
    elif isinstance(expr, Abs):
        yield from _between(r"\Big|", expr.args[0], r"\Big|")
    else:
        yield whole


def _product(expr: Expr) -> Iterator[str]:
    sign, parts = "", Mul.make_args(expr)
    if parts[0] == -1:
        sign, parts = "-", parts[1:]
    short = [x for x in parts if _width(latex(x)) < _WIDTH / 3]
    if len(short) > 1 and _width(latex(front := _together(short))) <= _WIDTH - 6:
        parts = (front, *(x for x in parts if x not in short))
    for i, part in enumerate(parts):
        yield from _after(r"\cdot" if i else sign, _bracketed(part))


def _together(factors: list[Expr]) -> Expr:
    """Their product, without a number multiplied into a sum."""
    return Mul(*factors, evaluate=False)


def _after(sign: str, pieces: Iterable[str]) -> Iterator[str]:
    first, *rest = pieces
    yield from (f"{sign} {first}".strip(), *rest)


def _bracketed(expr: Expr) -> Iterator[str]:
    return _enclosed(expr) if expr.is_Add else _pieces(expr)


def _enclosed(expr: Expr) -> Iterator[str]:
    return _between(r"\Big(", expr, r"\Big)")


def _between(before: str, expr: Expr, after: str) -> Iterator[str]:
    *start, last = _after(before, _pieces(expr))
    yield from (*start, f"{last} {after}".strip())


def display(expr: Basic) -> str:
    """LaTeX for a display, in as many lines as it needs."""
    lines = [""]
    for piece in _pieces(expr):
        if lines[-1] and _width(lines[-1]) + _width(piece) > _WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {piece}".strip()
    if len(lines) == 1:
        return lines[0]
    return "\\begin{aligned}\n& " + " \\\\\n& \\quad {} ".join(lines) + "\n\\end{aligned}"


def _step_display(statement: Basic) -> str:
    """What a step yields is ours to arrange, unlike what a paper prints."""
    text = display(statement)
    return display(grouped(statement)) if "aligned" in text else text


def displays(statements: Iterable[Basic]) -> list[str]:
    """Displays for some statements, with short ones sharing a line."""
    shown: list[str] = []
    for text in map(_step_display, statements):
        if shown and "aligned" not in shown[-1] + text and _width(shown[-1] + text) < _WIDTH - 12:
            shown[-1] += rf", \qquad {text}"
        else:
            shown.append(text)
    return shown


def _tidy_polynomial(root: Root) -> Expr:
    terms = ((c, root**k) for k, c in enumerate(root.coefficients))
    return Add(*(Mul(-1, -c, x) if c.could_extract_minus_sign() else c * x for c, x in terms))


def defining_statements(expressions: Iterable[Basic]) -> list[Basic]:
    """Statements that define each abbreviation and root in the expressions, parts first."""
    found: dict[Any, Basic] = {}

    def visit(expr: Basic) -> None:
        for term in subterms(expr):
            if isinstance(term, Defined) and term not in found:
                visit(term.definition)
                found[term] = Eq(term, term.definition, evaluate=False)
            elif isinstance(term, Root) and term.args[0] not in found:
                visit(term.args[2])
                equation = Eq(_tidy_polynomial(term), 0, evaluate=False)
                found[term.args[0]] = equation
                found[term.args[0], "interval"] = inside(term, *term.interval)

    for expr in expressions:
        visit(expr)
    return list(found.values())


def how_checked(step: Step) -> str:
    """A few words on what the machine did, to follow a step's reason."""
    done = f"cited: {step.cited}" if step.kind == "cite" else _CHECKS[step.kind]
    if step.premises:
        done += "; its premise is checked"
    if step.cited and step.kind != "cite":
        done += f"; cited: {step.cited}"
    return f"equation {step.label}; {done}" if step.label else done


def derivation_markdown(derivation: Derivation) -> str:
    """A derivation as Jupyter shows it."""
    parts = [f"**{derivation.title}**"]
    if derivation.given:
        parts.append("Given " + ", ".join(f"${latex(x)}$" for x in derivation.given) + ".")
    for i, step in enumerate(derivation.steps, 1):
        used = "; ".join(f"*{lemma.title}*" for lemma in step.lemmas)
        reason = f"{step.reason} Uses {used}." if used else step.reason
        parts.append(f"**{i}.** {reason.strip()} *({how_checked(step)})*")
        parts += [f"$$\n{text}\n$$" for text in displays(step.yields)]
    return "\n\n".join(parts)
