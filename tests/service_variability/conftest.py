from fractions import Fraction

import pytest

from numeric_checks import service_variability as oracle
from numeric_checks.methods.precision import settle

WHOLE_NUMBERS = {"start", "i", "j", "k", "seed", "jobs"}


def read_work(text):
    name, *numbers = text.split(":")
    values = [Fraction(number) for number in numbers]
    if name == "erlang":
        return oracle.Erlang(int(values[0]), values[1])
    if name == "hyperexp":
        return oracle.Hyperexponential(tuple(zip(values[::2], values[1::2], strict=True)))
    laws = {"det": oracle.Deterministic, "exp": oracle.Exponential, "pareto": oracle.Pareto}
    return laws[name](*values)


def read(name, value):
    text = str(value)
    if name == "generator":
        return tuple(read("mu", row) for row in text.split(";"))
    if name in ("mu", "sigma"):
        return tuple(map(Fraction, text.split(",")))
    if name == "work":
        return read_work(text)
    return int(text) if name in WHOLE_NUMBERS else Fraction(text)


@pytest.fixture
def exact_inputs():
    """Turns typed parameters into the oracle's exact ones, without the product's reader."""
    return lambda typed: {name: read(name, value) for name, value in typed.items()}


@pytest.fixture
def ask_oracle(exact_inputs):
    """Calls an oracle function by name. Gives a Fraction or an Estimate."""

    def ask(quantity, typed, digits=20, **changes):
        inputs = exact_inputs(typed | changes)
        return settle(lambda: getattr(oracle, quantity)(**inputs), digits)

    return ask
