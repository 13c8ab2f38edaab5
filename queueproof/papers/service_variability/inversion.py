"""The paper's own route to the moments for fixed work: differentiate (8) in v, and invert in s."""

from __future__ import annotations

from fractions import Fraction
from math import factorial

from flint import acb, acb_mat

from numeric_checks.methods.laplace import invert
from numeric_checks.methods.precision import Estimate, to_arb
from numeric_checks.service_variability.model import Matrix, Vector, checked_model


def inverted_moment(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, k: int, w: Fraction
) -> Estimate:
    """The right side of (23) summed over j, from (8) to (10) as printed. It needs sigma > 0."""
    where = checked_model(generator, mu, sigma).singularities()

    def derivative(s: acb) -> acb:
        matrix = -acb_mat([[to_arb(q) for q in row] for row in generator])
        series = []
        for state, (drift, deviation) in enumerate(zip(mu, sigma, strict=True)):
            m, variance, q = to_arb(drift), to_arb(deviation**2), to_arb(generator[state][state])
            root = (m * m + 2 * s * variance).sqrt()
            z = 2 * s / (m + root)
            matrix[state, state] += z
            # The Taylor coefficients in v of phi^-(v) and phi^+(v - q), which are geometric.
            below = [(variance / (root + m)) ** (n + 1) / root for n in range(k + 1)]
            above = [
                -((-variance / (root - m - q * variance)) ** (n + 1)) / root for n in range(k + 1)
            ]
            series.append(
                [
                    z * below[n] + (z - q) * above[n] + (below[n - 1] + above[n - 1] if n else 0)
                    for n in range(k + 1)
                ]
            )
        inverse, sums = matrix.solve(matrix**0, nonstop=True), acb_mat(len(mu), 1)
        for n in range(k + 1):
            sums = inverse * (acb_mat([[row[n]] for row in series]) - sums)
        return (-1) ** k * factorial(k) * sums[i - 1, 0]

    return invert(derivative, w, height=where.height, slope=where.slope)
