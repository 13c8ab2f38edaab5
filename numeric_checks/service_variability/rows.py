"""Sums over states, and small chains, that the equations of section 4 speak of."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import acb, arb

from numeric_checks.methods.precision import Result, to_arb
from numeric_checks.service_variability.balls import sharpen
from numeric_checks.service_variability.model import Matrix, Vector, checked_model
from numeric_checks.service_variability.phase_type import Stopped
from numeric_checks.service_variability.spectrum import largest_imaginary_part
from numeric_checks.service_variability.transforms import (
    moment_transform,
    stay_transform,
    transform,
)

_ZERO = Fraction(0)


def weighted_sum(terms: Callable[[], list[tuple[Fraction, Result]]]) -> Result:
    """A sum of multiples of results, which is exactly 0 if each term is."""
    if all(not weight or (isinstance(x, Fraction) and not x) for weight, x in terms()):
        return _ZERO
    return sharpen(lambda: sum((to_arb(c) * to_arb(x) for c, x in terms()), arb(0)), most_extra=200)


def onward_transform(*, generator: Matrix, i: int, **rest: Any) -> Result:
    """The sum of q_il g**_lj(v, s) over the states l other than i."""
    targets = [(q, to) for to, q in enumerate(generator[i - 1], 1) if q > 0]
    return weighted_sum(
        lambda: [(q, transform(generator=generator, i=to, **rest)) for q, to in targets]
    )


def row_moment_transform(*, generator: Matrix, **rest: Any) -> Result:
    """The transform in w of E[X(w)^k], whatever the end state."""
    ends = range(1, len(generator) + 1)
    return weighted_sum(
        lambda: [(Fraction(1), moment_transform(generator=generator, j=j, **rest)) for j in ends]
    )


def transform_slope(**entry: Any) -> Result:
    """The derivative of g**_ij in v at 0, which is minus the transform of E[X(w); J(w) = j]."""
    return weighted_sum(lambda: [(Fraction(-1), moment_transform(k=1, **entry))])


def lone_stay(*, mu: Fraction, sigma: Fraction, rate: Fraction, v: Fraction, s: Fraction) -> Result:
    """`stay_transform` of a state that is left at `rate`."""
    generator = ((-rate, rate), (_ZERO, _ZERO))
    return stay_transform(generator=generator, mu=(mu, mu), sigma=(sigma, sigma), i=1, v=v, s=s)


def cycle_imaginary_part(*, mu: Fraction, sigma: Fraction, rate: Fraction, s: Fraction) -> Result:
    """`largest_imaginary_part` for three like states that follow each other at `rate`."""
    generator = ((-rate, rate, _ZERO), (_ZERO, -rate, rate), (rate, _ZERO, -rate))
    return largest_imaginary_part(generator=generator, mu=(mu,) * 3, sigma=(sigma,) * 3, s=s)


def complex_decay(
    *, generator: Matrix, mu: Vector, sigma: Vector, s: Fraction, imaginary: Fraction
) -> Result:
    """The least rate at which g*(x, s) decays as x goes to either infinity, for complex s.

    (7) converges as an iterated integral if |v| is below it. Every sigma must be positive.
    """
    model = checked_model(generator, mu, sigma)

    def least() -> arb:
        law = Stopped(model, acb(to_arb(s), to_arb(imaginary)))
        rises = (-law.subgenerator()).eig(multiple=True, nonstop=True)
        return reduce(arb.min, [rate.real for rate in (*rises, *(1 / d for d in law.d))])

    return sharpen(least, most_extra=200)
