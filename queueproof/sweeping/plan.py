"""What a sweep is to compute, checked before any work is done."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from queueproof.checking.model import Model, Parameter
from queueproof.errors import InputError
from queueproof.inputs.names import find_name, read_name
from queueproof.inputs.snapshot import snapshot
from queueproof.papers import Source, load_model
from queueproof.sweeping.axes import MOST_POINTS, Axis, read_range, values_at, written

_RANGE = re.compile(r"\s*[-+−.\d][^:]*:")
_CALL = re.compile(r"\s*([^\s()]+)\s*\((.*=.*)\)\s*", re.DOTALL)
_NEXT_ARGUMENT = re.compile(r",(?=[^,=()]+=)")


@dataclass(frozen=True)
class Column:
    """A quantity, with any values of its own, as in `pmf(n=3)`."""

    heading: str
    quantity: str
    own: dict[str, Any]


@dataclass(frozen=True)
class Plan:
    """`tied` gives, for a parameter that follows an axis, the name of that axis."""

    source: str
    columns: tuple[Column, ...]
    axes: tuple[Axis, ...]
    tied: dict[str, str]
    fixed: dict[str, Any]
    digits: int
    oracle: bool
    seed: int

    @cached_property
    def size(self) -> int:
        return math.prod(axis.count for axis in self.axes)

    @cached_property
    def varied(self) -> list[str]:
        return [*(axis.name for axis in self.axes), *self.tied]

    @cached_property
    def headings(self) -> list[str]:
        """Those of a row: the parameters that vary, the quantities, the status and the note."""
        names = [*self.varied, *(column.heading for column in self.columns)]
        return [*names, self.free_name("status"), self.free_name("note")]

    @cached_property
    def shown_fixed(self) -> dict[str, str]:
        return {name: written(value) for name, value in self.fixed.items()}

    @cached_property
    def fingerprint(self) -> str:
        """Differs between sweeps whose rows could differ. A model file counts by its text."""
        axes = [[written(x) for x in (a.low, a.high, a.count, a.log, *a.listed)] for a in self.axes]
        model = getattr(self.source, "text", self.source)
        options = self.digits, self.oracle, self.seed
        facts = model, self.headings, axes, self.tied, self.shown_fixed, options
        return hashlib.sha256(ascii(facts).encode()).hexdigest()[:12]

    def free_name(self, name: str) -> str:
        """A heading of ours gives way to a user's parameter of the same name."""
        return self.free_name(f"{name}_") if name in (*self.varied, *self.fixed) else name

    def varied_at(self, position: int) -> dict[str, Any]:
        values = values_at(self.axes, position)
        return values | {name: values[axis] for name, axis in self.tied.items()}


def read_plan(
    source: Source,
    quantities: Sequence[object],
    typed: Mapping[str, Any],
    digits: int,
    oracle: bool,
    seed: int,
) -> Plan:
    """Sort what was typed into axes and fixed values, and refuse what no point could survive."""
    source = snapshot(source)
    model = load_model(source)
    if not quantities:
        raise InputError("name at least one quantity to sweep")
    columns = [_read_column(model, str(text)) for text in quantities]
    inputs = {k: p for c in columns for k, p in model.inputs(model.quantity(c.quantity)).items()}
    given: dict[str, Any] = {}
    for spelling, value in typed.items():
        if (name := read_name(spelling, inputs, "parameter")) in given:
            raise InputError(f"{name} is given twice")
        given[name] = value
    read = {name: _read_value(inputs[name], value, given) for name, value in given.items()}
    for name, value in read.items():
        if isinstance(value, _Follows) and isinstance(read[value.leader], _Follows):
            raise InputError(f"{name} follows {value.leader}, which has no values of its own")
    axes = {name: x for name, x in read.items() if isinstance(x, Axis)}
    leaders = {name: x.leader for name, x in read.items() if isinstance(x, _Follows)}
    tied = {name: leader for name, leader in leaders.items() if leader in axes}
    fixed = {
        name: _as_kept(inputs[name], given[leaders.get(name, name)])
        for name in inputs
        if name in given and name not in axes | tied
    }
    plan = Plan(source, tuple(columns), tuple(axes.values()), tied, fixed, digits, oracle, seed)
    _require_complete(plan, model)
    return plan


def _read_column(model: Model, text: str) -> Column:
    call = _CALL.fullmatch(text)
    if not call or find_name(call[1], model.public) is None:
        name = model.quantity(text).name
        return Column(name, name, {})
    quantity = model.quantity(call[1])
    pairs = [part.partition("=")[::2] for part in _NEXT_ARGUMENT.split(call[2])]
    inputs = model.inputs(quantity)
    names = [read_name(name.strip(), inputs, "parameter") for name, _ in pairs]
    own = {k: _as_kept(inputs[k], x.strip()) for k, (_, x) in zip(names, pairs, strict=True)}
    if len(own) < len(pairs):
        raise InputError(f"an argument of {quantity.name} is given twice")
    shown = ", ".join(f"{name}={written(value)}" for name, value in own.items())
    return Column(f"{quantity.name}({shown})", quantity.name, own)


@dataclass(frozen=True)
class _Follows:
    leader: str


def _read_value(parameter: Parameter, value: Any, given: Mapping[str, Any]) -> Any:
    """One value if the parameter takes it as such; otherwise an axis, or the name of a leader."""
    name = parameter.name
    try:
        return parameter.read(value, name)
    except InputError:
        if isinstance(value, str) and (leader := find_name(value, given)):
            return _Follows(leader)
        if isinstance(value, str) and _RANGE.match(value):
            return _range_of(parameter, value)
        if isinstance(value, tuple):
            raise InputError(
                f'give {name} a range as "lo:hi:count", or its values as a list, not a tuple'
            ) from None
        if not (isinstance(value, list | range) or getattr(value, "ndim", False)):
            raise
    if not 0 < len(value) <= MOST_POINTS:
        raise InputError(f"{name} must have from 1 to {MOST_POINTS:,} values, not {len(value):,}")
    return Axis(name, len(value), listed=tuple(_as_kept(parameter, x) for x in value))


def _range_of(parameter: Parameter, text: str) -> Axis:
    example = parameter.read(parameter.example, parameter.name)
    axis = read_range(parameter.name, text, type(example) is int)
    refusals = []
    for index in (0, axis.count // 2, axis.count - 1):
        try:
            parameter.read(axis[index], parameter.name)
        except InputError as error:
            refusals.append(error)
    if len(refusals) == 3:  # a range that only overshoots gets marked rows
        raise refusals[0]
    return axis


def _as_kept(parameter: Parameter, value: Any) -> Any:
    """Numbers are kept exact, and such things as formulas as they were typed."""
    read = parameter.read(value, parameter.name)
    return read if isinstance(read, str) or _is_numeric(read) else value


def _is_numeric(value: Any) -> bool:
    if type(value) is tuple:
        return bool(value) and all(map(_is_numeric, value))
    return isinstance(value, Fraction | int | float)


def _require_complete(plan: Plan, model: Model) -> None:
    if not plan.axes:
        raise InputError("nothing to sweep: give a parameter a range, as in name=lo:hi:count")
    if plan.size > MOST_POINTS:
        raise InputError(f"the grid has {plan.size:,} points; the limit is {MOST_POINTS:,}")
    names = [*plan.headings, *plan.fixed]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{twice[0]} is given twice")
    for column in plan.columns:
        quantity = model.quantity(column.quantity)
        inputs, known = model.inputs(quantity), {*plan.varied, *plan.fixed, *column.own}
        needed = [inputs[name] for name in quantity.term.label.slots if name not in known]
        if missing := [f"{p.name} ({p.meaning})" for p in needed if p.default is None]:
            raise InputError(f"{quantity.name} needs a value for {'; '.join(missing)}")
