import json
from pathlib import Path

import pytest

from queueproof.inputs.model_file import parse_model
from queueproof.models import load_model


@pytest.fixture
def example():
    """Loads one of the shipped models."""
    return lambda name: load_model(Path(__file__).parents[2] / "examples" / f"{name}.toml")


@pytest.fixture
def chain():
    """Makes a model from transitions (when, rate, new values); n is unbounded by default."""

    def make(*transitions, parameters="", **ranges):
        lines = [f"parameters = {json.dumps(parameters.split())}", "[state]"]
        lines += [f'{name} = "{span}"' for name, span in ({"n": "0..inf"} | ranges).items()]
        for when, rate, new in transitions:
            lines += ["[[transition]]", f'when = "{when}"', f'rate = "{rate}"']
            new = {"n": new} if isinstance(new, str) else new
            lines += [f'set.{name} = "{value}"' for name, value in new.items()]
        return parse_model("\n".join(lines))

    return make


@pytest.fixture
def birth_death(chain):
    """Makes a birth and death chain from its two rates."""
    return lambda up, down, **more: chain((True, up, "n + 1"), ("n > 0", down, "n - 1"), **more)
