"""The eigenvalues of Z(s) - Q for s > 0, and the strip in v where all of G** is finite."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from flint import acb, arb
from mpmath import mp, mpc

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Result, to_arb, to_mpf, working_digits
from numeric_checks.service_variability.balls import sharpen
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model
from numeric_checks.service_variability.phase_type import Stopped


def eigenvalues(*, generator: Matrix, mu: Vector, sigma: Vector, s: Fraction) -> list[mpc]:
    """Those of Z - Q by increasing real part, for display: they carry no error bound."""
    model = checked_model(generator, mu, sigma)
    found = (mpc(to_mpf(e.real), to_mpf(e.imag)) for e in _eigenvalues(model, s))
    return sorted(found, key=lambda e: (e.real, e.imag))


def least_real_part(*, generator: Matrix, mu: Vector, sigma: Vector, s: Fraction) -> Result:
    """eta, the least real part of an eigenvalue of Z - Q. The strip's left edge is v = -eta."""
    model = checked_model(generator, mu, sigma)
    return sharpen(lambda: reduce(arb.min, [e.real for e in _eigenvalues(model, s)]))


def largest_imaginary_part(*, generator: Matrix, mu: Vector, sigma: Vector, s: Fraction) -> Result:
    """Of an eigenvalue of Z - Q: exactly 0 if each is shown to be real."""
    model = checked_model(generator, mu, sigma)

    def largest() -> arb:
        return reduce(arb.max, [abs(e.imag) for e in _eigenvalues(model, s)])

    if not model.longest_cycle or largest().is_zero():
        return Fraction(0)
    return sharpen(largest, most_extra=300)


def strip_right_edge(*, generator: Matrix, mu: Vector, sigma: Vector, s: Fraction) -> Result:
    """The v from which on some entry of G** is infinite: the least rate 1/d_j of a drop S - X."""
    model = checked_model(generator, mu, sigma)
    if not any(model.sigma):
        raise Undefined("with every sigma zero the strip has no right edge")
    return sharpen(
        lambda: 1 / reduce(arb.max, [d.real for d in Stopped(model, acb(to_arb(s))).d]),
    )


def _eigenvalues(model: Model, s: Fraction) -> list[acb]:
    """Class by class, since Z - Q is block triangular. Balls that are shown to be real are real."""
    found: list[acb] = []
    for states in {tuple(sorted(model.between(i, i))) for i in model.states}:
        part = model.restricted(states)
        # An eigenvalue of multiplicity m is enclosed to one m-th of the working digits.
        with working_digits(mp.dps * len(states) + 10):
            matrix = -Stopped(part, acb(to_arb(s))).subgenerator()
            balls = matrix.eig(multiple=True, nonstop=True)
            found += [acb(e.real) if _is_real(e, balls) else e for e in balls]
    return found


def _is_real(ball: acb, balls: list[acb]) -> bool:
    """A ball whose mirror image meets itself and no other holds its own conjugate."""
    return ball.imag.contains(0) and sum(ball.conjugate().overlaps(e) for e in balls) == 1
