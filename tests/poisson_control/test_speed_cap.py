"""What a finite maximum speed does to the conditional law and to the embedded chain."""

from fractions import Fraction

import numpy as np
import pytest

from numeric_checks import poisson_control as oracle
from numeric_checks.methods.precision import working_digits

_RATES = {"lam": Fraction(7, 5), "mu": Fraction(3, 4), "nu": Fraction(5, 3)}


def _truncated_law(top, levels=120):
    width = top + 1
    generator = np.zeros((levels, width, levels, width))
    for jobs, speed in np.ndindex(levels, width):
        row = generator[jobs, speed]
        row[min(jobs + 1, levels - 1), speed] += float(_RATES["lam"])
        row[max(jobs - 1, 0), speed] += float(_RATES["mu"]) * speed
        row[jobs, min(jobs, top)] += float(_RATES["nu"])
        row[jobs, speed] -= row.sum()
    system = generator.reshape(levels * width, -1)
    system[:, 0] = 1
    return np.linalg.solve(system.T, np.eye(len(system))[0]).reshape(levels, width)


@pytest.mark.parametrize("speed", range(4))
def test_the_conditional_mean_is_that_of_the_capped_queue(cli, speed):
    column = _truncated_law(3)[:, speed]
    settings = [f"{name}={value}" for name, value in _RATES.items()]
    found = cli("eval", "poisson-control", "conditional_mean", *settings, "s_max=3", f"j={speed}")
    assert float(found[1]) == pytest.approx(np.arange(len(column)) @ column / column.sum())


def test_the_embedded_chain_for_maximum_speed_1_is_the_matrix_59():
    rho = Fraction(2, 7)
    with working_digits(30):
        found = [
            [oracle.embedded_entry(lam=rho, mu=Fraction(1), s_max=1, i=i, j=j) for j in range(3)]
            for i in range(3)
        ]
    assert found == [[0, 0, 1], [1 - rho, rho, 0], [0, 1, 0]]
