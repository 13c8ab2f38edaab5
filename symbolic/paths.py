"""Statements about what happens as parameters move: limits, orders of growth, monotonicity."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sympy import Atom, Basic, Expr, Ge, Gt, Le, Lt, S, Symbol, sympify
from sympy.logic.boolalg import Boolean
from sympy.printing.latex import LatexPrinter

from symbolic.terms import Named, substitute, symbols_in

eps = Named("eps", r"\varepsilon", positive=True)


class Path(Atom):
    """A motion of the parameters as `eps` falls to 0: `Path("nu -> oo", ..., {nu: nu / eps})`.

    Choose the power of `eps` so that what is expanded has whole powers of it.
    """

    __slots__ = ("moves", "name", "tex")
    name: str
    tex: str
    moves: dict[Symbol, Expr]

    def __new__(cls, name: str, tex: str, moves: Mapping[Symbol, Any]) -> Any:
        self = Atom.__new__(cls)
        self.name, self.tex = name, tex
        self.moves = {symbol: sympify(x, strict=True) for symbol, x in moves.items()}
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.name, self.tex, self.moves

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, *self.moves, *self.moves.values())

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(self.moves).union(*(x.free_symbols for x in self.moves.values())) - {eps}

    def move(self, expr: Basic, to: Any = eps) -> Any:
        """The expression at the place `eps = to` of the path."""
        moves = {symbol: x.xreplace({eps: sympify(to)}) for symbol, x in self.moves.items()}
        return substitute(expr, moves if to == eps else moves | {eps: to})

    def _sympystr(self, printer: Any) -> str:
        return self.name

    def _latex(self, printer: LatexPrinter) -> str:
        return self.tex


class _OnPath:
    """A term whose arguments are an expression, a path, and perhaps more."""

    args: tuple[Any, ...]

    @property
    def expr(self) -> Expr:
        return self.args[0]

    @property
    def path(self) -> Path:
        return self.args[1]

    def substituted(self, values: Mapping[Symbol, Basic]) -> Any:
        """What `substitute` gives. The path must have nothing to do with the change."""
        constant = all(self.path.move(x) == x and not x.has(eps) for x in values.values())
        if values.keys() & {eps, *symbols_in(self.path)} or not constant:
            raise PathClash(f"the path {self.path} moves a symbol that is being replaced")
        parts = (x if x is self.path else substitute(x, values) for x in self.args)
        return type(self)(*parts)


class PathClash(ValueError):
    """A substitution would change what a path means."""


class Slope(_OnPath, Expr):
    """The derivative in `eps` at eps = 1. On a path that scales x, it is x d/dx."""

    is_real = True
    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return f"slope({printer._print(self.expr)})"

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"\partial_{{\varepsilon}} \left( {printer._print(self.expr)} \right)"


class Tends(_OnPath, Boolean):
    """The expression, moved along the path, tends to `value`, which is not moved and may be oo.

    With an `order`, the difference is O(eps^order) and `value` may hold powers of `eps`.
    """

    def __new__(cls, expr: Any, path: Path, value: Any, order: Any = 0) -> Any:
        expr, value, order = (sympify(x, strict=True) for x in (expr, value, order))
        return Basic.__new__(cls, expr, path, value, order)

    @property
    def value(self) -> Expr:
        return self.args[2]

    @property
    def order(self) -> Expr:
        return self.args[3]

    def _sympystr(self, printer: Any) -> str:
        expr, value = printer._print(self.expr), printer._print(self.value)
        claim = f"{expr} == {value} + O(eps^{self.order})" if self.order else f"{expr} -> {value}"
        return f"{claim} as {self.path}"

    def _latex(self, printer: LatexPrinter) -> str:
        expr, value = printer._print(self.expr), printer._print(self.value)
        rest = printer._print(eps**self.order)
        claim = f"{expr} = {value} + O({rest})" if self.order else rf"{expr} \to {value}"
        return rf"{claim} \quad \text{{as }} {self.path.tex}"


class Scales(_OnPath, Boolean):
    """Along the path, the expression over eps^power has a finite limit other than 0."""

    def __new__(cls, expr: Any, path: Path, power: Any) -> Any:
        return Basic.__new__(cls, sympify(expr, strict=True), path, sympify(power, strict=True))

    @property
    def power(self) -> Expr:
        return self.args[2]

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.expr)} == Theta({eps**self.power}) as {self.path}"

    def _latex(self, printer: LatexPrinter) -> str:
        expr, size = printer._print(self.expr), printer._print(eps**self.power)
        return rf"{expr} = \Theta({size}) \quad \text{{as }} {self.path.tex}"


class Monotone(_OnPath, Boolean):
    """As `eps` falls from 1 the expression rises (direction 1) or falls (-1). See `rises`."""

    @property
    def direction(self) -> int:
        return int(self.args[2])

    @property
    def strict(self) -> bool:
        return bool(self.args[3])

    def between(self, to: Any) -> Boolean:
        """What the statement says of the places eps = 1 and eps = `to` < 1."""
        rise, fall = (Gt, Lt) if self.strict else (Ge, Le)
        relation = rise if self.direction > 0 else fall
        return relation(self.path.move(self.expr, to), self.expr, evaluate=False)

    def _verb(self) -> str:
        verbs = ("falls", "rises") if self.strict else ("never rises", "never falls")
        return verbs[self.direction > 0]

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.expr)} {self._verb()} as {self.path}"

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"{printer._print(self.expr)} \text{{ {self._verb()} as }} {self.path.tex}"


def rises(expr: Expr, path: Path, *, strictly: bool = True) -> Monotone:
    """The expression rises all along the path, which must start from the parameters at eps = 1."""
    return Monotone(expr, path, S.One, sympify(strictly))


def falls(expr: Expr, path: Path, *, strictly: bool = True) -> Monotone:
    """The expression falls all along the path, which must start from the parameters at eps = 1."""
    return Monotone(expr, path, S.NegativeOne, sympify(strictly))
