"""Laplace inversion that confirms its result, to a relative error.

A transform is a function of a flint `acb` (mpmath's functions accept one too) that works at the
precision in force, which the inversion raises as it needs. The original must be real.

`invert` and `invert_vector` sum the Fourier series on a vertical line (Abate and Whitt, "The
Fourier-series method for inverting transforms of probability distributions") and confirm it on a
second contour. `talbot` alone confirms nothing.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from flint import acb, acb_mat, arb, ctx
from mpmath import mp, mpc, mpf

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, to_arb, to_mpf, working_digits

Transform = Callable[[acb], acb | mpc]
VectorTransform = Callable[[acb], Sequence[acb | mpc]]
Rule = Callable[[int], list[arb]]

_LN10 = math.log(10)
_MOST_EXTRA_DIGITS = 700
_FEWEST_DIGITS = 6


@dataclass(frozen=True)
class Singularities:
    """Where a transform may be singular, with a = `abscissa`: Re s <= a and
    |Im s| <= height + slope (a - Re s). The default is the negative real axis.

    No set of samples reveals a pole far above the last of them, so this must come from the model.
    """

    abscissa: Fraction | mpf = Fraction(0)
    height: float = 0
    slope: float = 0

    def terms_to_pass(self, t: arb, digits: int) -> int:
        """How many steps of pi/t lead above every singularity that `digits` digits can feel."""
        return math.ceil((self.height * float(t) + self.slope * digits * _LN10) / math.pi)


def invert(
    transform: Transform,
    t: Fraction | mpf,
    *,
    abscissa: Fraction | mpf = Fraction(0),
    height: float = 0,
    slope: float = 0,
    try_talbot: bool = False,
) -> Estimate:
    """The original at t > 0. The options are those of `invert_vector`.

    >>> with working_digits(30):
    ...     print(mp.nstr(invert(lambda s: 1 / (s + 1), Fraction(200)).value, 20))
    1.3838965267367375306e-87
    """
    return invert_vector(
        lambda s: [transform(s)],
        t,
        abscissa=abscissa,
        height=height,
        slope=slope,
        try_talbot=try_talbot,
    )[0]


def invert_vector(
    transform: VectorTransform,
    t: Fraction | mpf,
    *,
    abscissa: Fraction | mpf = Fraction(0),
    height: float = 0,
    slope: float = 0,
    try_talbot: bool = False,
    each_relative: bool = True,
) -> list[Estimate]:
    """Several originals at t > 0, each to about `mp.dps - 3` digits or with a larger error.

    The transform is sampled only to the right of `abscissa`, unless `try_talbot` allows a cheaper
    first opinion from the left. `height` and `slope` are those of `Singularities`. A jump or kink
    of the original costs terms in inverse proportion to its distance from t; one at t costs digits
    or raises `OutOfReach`. Without `each_relative`, errors are relative to the largest entry.
    """
    if t <= 0:
        raise ValueError("a Laplace transform is inverted at t > 0 only")
    where = Singularities(abscissa, height, slope)

    def by_line(digits: int) -> list[arb]:
        return vertical_line(transform, t, digits, where)

    def by_talbot(digits: int) -> list[arb]:
        return talbot(transform, t, math.ceil(1.7 * digits), abscissa=abscissa)

    first = by_talbot if try_talbot else None
    return confirm(by_line, first_opinion=first, each_relative=each_relative)


def talbot(
    transform: VectorTransform,
    t: Fraction | mpf,
    nodes: int,
    *,
    abscissa: Fraction | mpf = Fraction(0),
) -> list[arb]:
    """The fixed Talbot rule (Abate and Valko, "Multi-precision Laplace transform inversion").

    It gives 0.6 digits a node if the contour encloses every singularity and the transform stays
    small on the left. Otherwise, as for a delay, it is wrong without warning: the radii of the
    results cover rounding only.
    """
    with working_digits(nodes + 15):
        time, shift = to_arb(t), to_arb(abscissa)
        r = 2 * nodes / (5 * time)
        path = [(acb(r), acb(0.5))]
        for k in range(1, nodes):
            theta = arb.pi() * k / nodes
            cot = theta.cot()
            path.append((r * theta * acb(cot, 1), acb(1, theta + (theta * cot - 1) * cot)))
        weights = acb_mat([[((s + shift) * time).exp() * ds * r / nodes for s, ds in path]])
        samples = acb_mat([[acb(f) for f in transform(s + shift)] for s, _ in path])
        return [f.real for f in (weights * samples).entries()]


def vertical_line(
    transform: VectorTransform, t: Fraction | mpf, digits: int, where: Singularities
) -> list[arb]:
    """The trapezoid rule with step pi/t. It adds 10^-digits f(3t) + ..., which no radius covers."""
    with working_digits(3 * digits // 2 + 20):
        time = to_arb(t)
        gamma, step = line_abscissa(time, digits, where), arb.pi() / time

        def term(k: int) -> list[acb]:
            weight = (-1) ** k if k else 0.5
            return [weight * acb(f) for f in transform(acb(gamma, k * step))]

        sums = filtered_sum(term, 3 * digits // 2, where.terms_to_pass(time, digits))
        return [(gamma * time).exp() / time * total.real for total in sums]


def line_abscissa(t: arb, digits: int, where: Singularities) -> arb:
    """The real part of the line on which the trapezoid rule is good to `digits` digits."""
    return (to_arb(where.abscissa) + digits * _LN10 / (2 * t)).mid()


def filtered_sum(term: Callable[[int], list[acb]], digits: int, head: int = 0) -> list[acb]:
    """Sum vectors that oscillate smoothly from k = `head` on, to 10^-digits of the largest sum.

    As in Euler's method the partial sums are averaged, but under a window that widens until two
    averages agree. Terms that turn by an angle theta then need O(digits/theta) of them, where
    Euler's need O(digits/theta^2). Imaginary parts must agree too: at a jump of the original the
    real parts settle on the midpoint, and only the imaginary parts give it away.
    """
    sharpness = math.ceil(digits * _LN10) + 8
    most_terms = 12000 + 12 * digits
    sums = [term(0)]
    largest = [abs(f).upper() for f in sums[0]]
    previous: list[acb] = []
    width = 3 * sharpness // 4
    while (end := head + width + width // 4) <= most_terms:
        for k in range(len(sums), end):
            sums.append([total + f for total, f in zip(sums[-1], term(k), strict=True)])
        largest = [size.max(abs(f).upper()) for size, f in zip(largest, sums[-1], strict=True)]
        average = (_window(width, sharpness, ctx.prec) * acb_mat(sums[-width:])).entries()
        if previous:
            gaps = [abs(new - old) for new, old in zip(average, previous, strict=True)]
            # A gap that is lost in rounding does not compare as larger: more terms cannot help it.
            if not any(gap > size / 10**digits for gap, size in zip(gaps, largest, strict=True)):
                return [f + arb(0, 10 * gap.upper()) for f, gap in zip(average, gaps, strict=True)]
        previous = average
        width += width // 5 if width < 2 * sharpness else width // 2
    raise OutOfReach("the Laplace inversion does not settle: the function varies too sharply here")


@lru_cache(maxsize=24)
def _window(width: int, sharpness: int, precision: int) -> acb_mat:
    """Weights exp(sharpness sqrt(1 - u^2)) on -1 < u < 1, a cheap twin of Kaiser's window."""
    heights = [
        (sharpness * arb((2 * k + 1) * (2 * width - 2 * k - 1)).sqrt() / width).exp()
        for k in range(width)
    ]
    return acb_mat([heights]) / sum(heights)


def confirm(
    rule: Rule, *, first_opinion: Rule | None = None, each_relative: bool = True
) -> list[Estimate]:
    """Run `rule(digits)` at two settings, and raise both until they agree in relative terms.

    The second setting is the finer, so their distance overstates its error. If the rule raises
    `OutOfReach`, the best result so far is returned, or one with fewer digits is sought.
    """
    wanted = max(mp.dps - 3, _FEWEST_DIGITS)
    digits = wanted + 2
    best: list[Estimate] = []
    while digits <= 2 * wanted + _MOST_EXTRA_DIGITS:
        try:
            best = _compare((first_opinion or rule)(digits), rule(digits + 4))
        except OutOfReach:
            if best or wanted == _FEWEST_DIGITS:
                break
            wanted = max(wanted // 3, _FEWEST_DIGITS)
            digits = wanted + 2
            continue
        reached = _digits_reached(best, each_relative)
        if reached >= wanted:
            break
        if first_opinion is None:
            digits += wanted - reached + 3 if reached else digits
        first_opinion = None
    if not any(estimate.digits for estimate in best):
        raise OutOfReach(
            "the Laplace inversion confirms no digit: the value is zero or too small, "
            "or the function varies too sharply here"
        )
    return best


def _compare(coarse: list[arb], fine: list[arb]) -> list[Estimate]:
    estimates = []
    for a, b in zip(coarse, fine, strict=True):
        if a.is_finite() and b.is_finite():
            value = to_mpf(b)
            estimates.append(Estimate(value, to_mpf(abs(a - b).upper()) + mp.eps * abs(value)))
        else:
            estimates.append(Estimate(mpf(0), mp.inf))
    return estimates


def _digits_reached(estimates: list[Estimate], each_relative: bool) -> int:
    if each_relative:
        return min(estimate.digits for estimate in estimates)
    return Estimate(max(abs(e.value) for e in estimates), max(e.error for e in estimates)).digits
