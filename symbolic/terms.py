"""The terms that a paper's formulas are made of, beyond those of SymPy.

All symbols stand for real numbers. Use `substitute` rather than `subs` to move a parameter:
only it looks inside abbreviations.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from sympy import (
    Abs,
    Add,
    And,
    Atom,
    Basic,
    Dummy,
    Expr,
    Integral,
    Lt,
    S,
    Sum,
    Symbol,
    Tuple,
    sympify,
)
from sympy.logic.boolalg import Boolean
from sympy.printing.latex import LatexPrinter


class Named(Symbol):
    """A symbol that is typeset as the paper typesets it."""

    __slots__ = ("definition", "tex")
    definition: Any
    tex: str

    def __new__(cls, name: str, tex: str, definition: Any = None, **assumptions: bool) -> Any:
        cls._sanitize(assumptions, cls)
        self = Symbol.__xnew__(cls, name, **assumptions)
        self.tex = tex
        self.definition = None if definition is None else sympify(definition, strict=True)
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, bool]]:
        return (self.name, self.tex, self.definition), self._assumptions_orig

    def _hashable_content(self) -> tuple[Any, ...]:
        defined = () if self.definition is None else (self.definition,)
        return (*super()._hashable_content(), self.tex, *defined)

    def _latex(self, printer: LatexPrinter) -> str:
        return self.tex


class Defined(Named):
    """An abbreviation: `Defined("rho", r"\\rho", lam / mu)`. Proofs see through it at once."""

    __slots__ = ()

    def __new__(cls, name: str, tex: str, definition: Any = None, **assumptions: bool) -> Any:
        if assumptions.keys() - {"real"}:  # no step would check it, and no point would heed it
            raise TypeError(f"{name} has only the properties that its definition has")
        return super().__new__(cls, name, tex, definition, **assumptions)


class Coordinate(Defined):
    """An abbreviation that proofs first treat as a free variable, to keep polynomials small."""

    __slots__ = ()


class Label(Atom):
    """The name of an `Unknown` or a `Root`, with the names of its slots and their LaTeX."""

    __slots__ = ("name", "parameters", "slots", "slots_tex", "tex")
    name: str
    tex: str
    slots: tuple[str, ...]
    slots_tex: dict[str, str]
    parameters: int

    def __new__(
        cls,
        name: str,
        tex: str,
        slots: tuple[str, ...] = (),
        parameters: int = 0,
        slots_tex: Mapping[str, str] | None = None,
    ) -> Any:
        self = Atom.__new__(cls)
        self.name, self.tex, self.slots, self.parameters = name, tex, slots, parameters
        self.slots_tex = dict(slots_tex or {})
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:
        return *self._hashable_content(), self.slots_tex

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.name, self.tex, self.slots, self.parameters

    def _sympystr(self, printer: Any) -> str:
        return self.name

    def _latex(self, printer: LatexPrinter) -> str:
        return self.tex

    def typeset(self, values: Sequence[Basic], printer: LatexPrinter) -> str:
        """The template with each `<slot>` filled in."""
        filled = dict(zip(self.slots, values, strict=True))
        return re.sub(
            r"<(\w+)>", lambda m: printer._print(filled[m[1]]) if m[1] in filled else m[0], self.tex
        )


class Unknown(Expr):
    """A quantity of a model, such as E[N] or P(N = n), as a function of the parameters.

    A proof knows only what its steps establish about it. Make one with `unknown`.
    """

    is_real = True
    is_commutative = True

    @property
    def label(self) -> Label:
        return self.args[0]

    @property
    def name(self) -> str:
        return self.label.name

    @property
    def values(self) -> dict[str, Basic]:
        """What stands in each slot: the parameters first, then the arguments."""
        return dict(zip(self.label.slots, self.args[1:], strict=True))

    def at(self, **values: Any) -> Unknown:
        """The same quantity with some slots filled otherwise. A string is a choice: `"fcfs"`."""
        if strays := values.keys() - self.values.keys():
            raise TypeError(f"{self.name} has no slot {sorted(strays)}")
        filled = {
            slot: Label(x, rf"\mathrm{{{x}}}") if isinstance(x, str) else sympify(x, strict=True)
            for slot, x in values.items()
        }
        return Unknown(self.label, *(self.values | filled).values())

    def __call__(self, *arguments: Any) -> Unknown:
        """The same quantity at other arguments, in order: `pmf(n + 1)`."""
        slots = self.label.slots[self.label.parameters :]
        return self.at(**dict(zip(slots, arguments, strict=True)))

    def _moved(self) -> dict[str, Basic]:
        return {s: x for s, x in self.values.items() if not (x.is_Symbol and x.name == s)}

    def _sympystr(self, printer: Any) -> str:
        moved = ", ".join(f"{slot}={printer._print(x)}" for slot, x in self._moved().items())
        return f"{self.name}({moved})" if moved else self.name

    def _latex(self, printer: LatexPrinter) -> str:
        shown = self.label.typeset(self.args[1:], printer)
        names = {slot: printer._print(Symbol(slot)) for slot in self._moved()}
        names |= self.label.slots_tex
        moved = [
            f"{names[slot]} = {printer._print(x)}"
            for slot, x in self._moved().items()
            if f"<{slot}>" not in self.label.tex
        ]
        return shown + rf"\big\vert_{{{', '.join(moved)}}}" if moved else shown


def unknown(name: str, tex: str, parameters: Sequence[Symbol], *arguments: Symbol) -> Unknown:
    """Declare a quantity. In `tex`, `<n>` stands for the argument n.

    >>> lam, mu, n = Symbol("lam"), Symbol("mu"), Symbol("n")
    >>> pmf = unknown("pmf", "P(N = <n>)", [lam, mu], n)
    >>> pmf, pmf(n + 1), pmf.at(mu=2 * mu)
    (pmf, pmf(n=n + 1), pmf(mu=2*mu))
    """
    slots = (*parameters, *arguments)
    shown = {s.name: s.tex for s in slots if isinstance(s, Named)}
    return Unknown(Label(name, tex, tuple(s.name for s in slots), len(parameters), shown), *slots)


class Root(Expr):
    """The one root of a polynomial in an open interval. Make one with `root`."""

    is_real = True
    is_commutative = True

    @property
    def coefficients(self) -> tuple[Expr, ...]:
        """Those of the polynomial, from the constant term up."""
        return self.args[2].args

    @property
    def interval(self) -> tuple[Expr, Expr]:
        return self.args[3], self.args[4]

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def polynomial(self, x: Any) -> Expr:
        return Add(*(c * x**k for k, c in enumerate(self.coefficients)))

    def polynomial_slope(self, x: Any) -> Expr:
        return Add(*(k * c * x ** (k - 1) for k, c in enumerate(self.coefficients) if k))

    def _eval_derivative(self, x: Symbol) -> Expr:
        drift = Add(*(c.diff(x) * self**k for k, c in enumerate(self.coefficients)))
        return -drift / self.polynomial_slope(self)

    def _eval_evalf(self, prec: int) -> Expr | None:
        from symbolic.balls import as_float

        return as_float(self, prec)

    def _sympystr(self, printer: Any) -> str:
        if printer._settings.get("names_only"):
            indices = ", ".join(map(printer._print, self.args[1]))
            return self.args[0].name + (f"({indices})" if indices else "")
        low, high = map(printer._print, self.interval)
        x = Symbol(self.args[0].name)
        return f"Root({printer._print(self.polynomial(x))}, {low} < {x} < {high})"

    def _latex(self, printer: LatexPrinter) -> str:
        return self.args[0].typeset(self.args[1].args, printer)


def root(
    name: str, tex: str, polynomial: Expr, x: Symbol, low: Any, high: Any, *indices: Symbol
) -> Root:
    """Name the root of `polynomial` with low < x < high. In `tex`, `<j>` stands for an index j.

    >>> x = Symbol("x")
    >>> root("phi", "phi", x**2 - x - 1, x, 1, 2).evalf(20)
    1.6180339887498948482
    """
    label = Label(name, tex, tuple(index.name for index in indices))
    ends = sympify(low, strict=True), sympify(high, strict=True)
    return Root(label, Tuple(*indices), _coefficients(polynomial, x), *ends)


def inside(x: Expr, low: Expr, high: Expr) -> Boolean:
    """low < x < high, where either end may be infinite."""
    return And(low.is_infinite is True or Lt(low, x), high.is_infinite is True or Lt(x, high))


class Coefficient(Expr):
    """The coefficient of z^n in the power series of a rational function. See `coefficient`."""

    is_real = True
    is_commutative = True

    def _eval_evalf(self, prec: int) -> Expr | None:
        from symbolic.balls import as_float

        return as_float(self, prec)

    def _latex(self, printer: LatexPrinter) -> str:
        z = Dummy("z")
        top, bottom = (Add(*(c * z**k for k, c in enumerate(side))) for side in self.args[:2])
        n = printer._print(self.args[2])
        return rf"[z^{{{n}}}] \frac{{{printer._print(top)}}}{{{printer._print(bottom)}}}"


def coefficient(top: Expr, bottom: Expr, z: Symbol, n: Any, *common_zeros: Expr) -> Coefficient:
    """[z^n] top/bottom. Zeros that both share are divided out first, or errors would grow."""
    n = sympify(n, strict=True)
    return Coefficient(_coefficients(top, z), _coefficients(bottom, z), n, Tuple(*common_zeros))


def _coefficients(polynomial: Expr, x: Symbol) -> Tuple:
    from symbolic.algebra import collect

    hidden = {s: unfold(s, False) for s in polynomial.atoms(Defined) if x in symbols_in(s)}
    return Tuple(*collect(polynomial.xreplace(hidden), x))


@cache
def symbols_in(expr: Basic) -> frozenset[Symbol]:
    """The free symbols, with those inside abbreviations."""
    found = frozenset(expr.free_symbols)
    return found.union(*(symbols_in(s.definition) for s in found if isinstance(s, Defined)))


def subterms(expr: Basic) -> Iterator[Any]:
    """The expression and all its parts, outermost first, in the same order on every run.

    SymPy's `preorder_traversal` walks And, Or, Equivalent, Min and Max in the order of hashes.
    """
    yield expr
    for part in expr.args:
        yield from subterms(part)


def rebuilt(expr: Basic, parts: Sequence[Basic]) -> Any:
    """The expression with other arguments, without SymPy's slow attempt to decide a relation."""
    if all(new == old for new, old in zip(parts, expr.args, strict=True)):
        return expr
    if (
        expr.is_Relational
        and not any(map(is_unbounded, parts))
        and not all(x.is_Number for x in parts)
    ):
        return expr.func(*parts, evaluate=False)
    if isinstance(expr, Abs) and not parts[0].is_Atom:
        return Abs(*parts, evaluate=False)
    return expr.func(*parts)


def is_unbounded(expr: Basic) -> bool:
    """Whether an infinity stands in the expression as a term or a factor."""
    if expr.is_Add or expr.is_Mul:
        return any(map(is_unbounded, expr.args))
    return expr is S.Infinity or expr is S.NegativeInfinity


@cache
def unfold(expr: Basic, coordinates: bool = True) -> Any:
    """Replace abbreviations by their definitions, leaving coordinates if asked to."""
    if isinstance(expr, Defined) and (coordinates or not isinstance(expr, Coordinate)):
        return unfold(expr.definition, coordinates)
    return rebuilt(expr, [unfold(part, coordinates) for part in expr.args])


def exposed(expr: Basic, *variables: Symbol) -> Any:
    """Replace the abbreviations that hide one of the variables, as calculus in them needs."""
    hiding = (s for s in expr.atoms(Defined) if symbols_in(s.definition) & set(variables))
    return expr.xreplace({s: unfold(s) for s in hiding})


def substitute(expr: Basic, values: Mapping[Symbol, Any]) -> Any:
    """Move parameters or variables, all at once, inside abbreviations too.

    An abbreviation that is merely scaled keeps its name.

    >>> lam, mu = Symbol("lam"), Symbol("mu")
    >>> rho = Defined("rho", "rho", lam / mu)
    >>> substitute(rho, {lam: 2 * lam}), substitute(rho, {lam: lam + 1})
    (2*rho, (lam + 1)/mu)
    """
    if any(isinstance(s, Defined) or not s.is_Symbol for s in values):
        raise TypeError("only a parameter or a variable can be given a value")
    pairs = tuple((s, sympify(x, strict=True)) for s, x in values.items())
    return _substitute(expr, pairs)


@cache
def _substitute(expr: Basic, pairs: tuple[tuple[Symbol, Basic], ...]) -> Any:
    values = dict(pairs)
    if not symbols_in(expr) & values.keys():
        return expr
    if isinstance(expr, Defined):
        moved = _substitute(expr.definition, pairs)
        scale = _scale(unfold(moved), unfold(expr))
        return moved if scale is None else scale * expr
    if expr in values:
        return values[expr]
    if hasattr(expr, "substituted"):
        return expr.substituted(values)
    bound = {*getattr(expr, "bound_symbols", ()), *getattr(expr, "variables", ())}
    if bound & set(values).union(*map(symbols_in, values.values())):
        return _uncaptured(unfold(expr), values).subs(values, simultaneous=True)
    return rebuilt(expr, [_substitute(part, pairs) for part in expr.args])


def _uncaptured(expr: Any, values: Mapping[Symbol, Basic]) -> Any:
    """Rename the variable of a sum or an integral, if a value put into its body has that name."""
    if isinstance(expr, Sum | Integral):
        inner = symbols_in(expr.function) - set(expr.variables)
        arriving = (symbols_in(value) for x, value in values.items() if x in inner)
        for x in set(expr.variables) & set().union(*arriving):
            new = {x: Dummy(x.name + "'", **x.assumptions0)}
            *within, (last, *ends) = expr.limits
            parts = (part.xreplace(new) for part in (expr.function, *within))
            expr = expr.func(*parts, (last.xreplace(new), *ends))
    return expr


def _scale(new: Expr, old: Expr) -> Expr | None:
    """new/old, if it is free of all that `old` is made of."""
    from symbolic.algebra import cancel

    if old == 0 or not new.free_symbols >= old.free_symbols:
        return None
    ratio = cancel(new / old)
    return None if ratio.free_symbols & old.free_symbols else ratio
