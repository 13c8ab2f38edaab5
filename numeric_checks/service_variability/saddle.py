"""Inversion through the saddle point, where a very small probability costs no extra digits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial

from flint import acb, acb_mat, arb
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.laplace import Singularities, confirm
from numeric_checks.methods.precision import Estimate, to_arb, working_digits
from numeric_checks.service_variability.balls import to_estimate
from numeric_checks.service_variability.model import Model
from numeric_checks.service_variability.phase_type import Stopped
from numeric_checks.service_variability.work import Deterministic, Work

# A tilt is -s w, for the work w.
_FIRST_TILT = 21
_MOST_TILT = 10**60


def tilted(
    model: Model,
    work: Work,
    transform: Callable[[acb], list[acb]],
    shifts: Callable[[Stopped], Sequence[acb | int]],
) -> Singularities:
    """An abscissa near the least Chernoff bound exp(s w) F(s), if that lies well left of 0.

    F is the transform of a positive function, and converges where the resolvents at `shifts` do.
    """
    if not isinstance(work, Deterministic):
        return model.singularities()
    tilt = _least(partial(_log_bound, model, work.size, lambda s: transform(s)[0], shifts))
    return model.singularities(Fraction(-tilt if tilt > _FIRST_TILT else 0) / work.size)


def drop_rates(ends: Sequence[int], law: Stopped) -> list[acb]:
    """The shifts at which the distribution function takes resolvents."""
    return [1 / law.d[j] for j in ends if law.model.sigma[j]]


def steep_cdf(model: Model, w: Fraction, x: Fraction) -> Estimate | None:
    """P(X(w) <= x) for x > 0 if it changes over a range of work far shorter than w, else None.

    So it does under fast switching or in a far tail when sigma is small. The usual step pi/w is
    then far finer than needed, and the transform dies out along the line through its saddle.
    """

    def above(s: acb) -> acb:
        """For Re s > 0 the transform of P(X(w) > x); for Re s < 0, of -P(X(w) <= x), two-sided."""
        law = Stopped(model, s)
        reach = law.reach(to_arb(x))
        return (reach * acb_mat([[p] for p in law.positive(model.states)]))[0, 0]

    def bound(side: int, tilt: int) -> arb:
        shifts = partial(drop_rates, model.states)
        return _log_bound(model, w, lambda s: -side * above(s), shifts, side * tilt)

    saddles = [(side, _least(partial(bound, side))) for side in (1, -1)]
    side, tilt = min(saddles, key=lambda saddle: bound(*saddle).mid())
    if tilt == _FIRST_TILT:
        return None
    try:
        (tail,) = confirm(partial(_short_line, above, w, -side * tilt / w))
    except OutOfReach:
        return None
    found = to_estimate(int(side < 0) - to_arb(tail))
    return found if found.digits >= mp.dps - 5 else None


def _short_line(
    transform: Callable[[acb], acb], w: Fraction, saddle: Fraction, digits: int
) -> list[arb]:
    """The Bromwich integral, cut where it has died out, by trapezoids of ever shorter step."""
    with working_digits(digits + 20 + len(str(int(saddle * w)))):

        def integrand(y: arb) -> acb:
            s = acb(to_arb(saddle), y)
            return (s * to_arb(w)).exp() * transform(s) / arb.pi()

        peak, unit = integrand(arb(0)).real, to_arb(abs(saddle))
        # The grid depends on the digits, so that two runs share no aliasing.
        end = arb(digits + 1) / digits / to_arb(w)
        negligible = abs(peak) / to_arb(w) / 10**digits
        while not all(abs(integrand(k * end)) * k * end < negligible for k in (1, 3, 30)):
            end *= 2
            if end > 8 * digits * unit:
                raise OutOfReach("the transform does not die out near its saddle")
        total, previous, nodes = peak / 2, arb(0), 1
        while nodes < 200 * digits:
            nodes *= 2
            total += sum(integrand(end * k / nodes).real for k in range(1, nodes, 2))
            integral = total * end / nodes
            if nodes > 16 and not abs(integral - previous) > abs(integral) / 10**digits:
                return [integral]
            previous = integral
    raise OutOfReach("the integral through the saddle does not settle")


def _log_bound(
    model: Model,
    w: Fraction,
    transform: Callable[[acb], acb],
    shifts: Callable[[Stopped], Sequence[acb | int]],
    tilt: int,
) -> arb:
    """log(exp(s w) F(s)) at s = -tilt/w, which is convex; infinite where F diverges."""
    s = Fraction(-tilt) / w
    if any(m**2 + 2 * s * sd**2 <= 0 for m, sd in zip(model.mu, model.sigma, strict=True)):
        return arb.pos_inf()
    law = Stopped(model, acb(to_arb(s)))
    value = transform(law.s).real
    if value > 0 and all(p.real > 0 for v in shifts(law) for p in law.resolvent(v).pivots):
        return value.log() - tilt
    return arb.pos_inf()


def _least(convex: Callable[[int], arb]) -> int:
    """Near where a convex function is least, from the first tilt upwards."""
    bound = cache(convex)
    low = high = _FIRST_TILT
    while high < _MOST_TILT and bound(2 * high) < bound(high):
        low, high = high, 2 * high
    if high == _FIRST_TILT:
        return high
    high *= 2
    while high - low > 3 and not abs(bound(high) - bound(low)) < 0.01:
        left, right = low + (high - low) // 3, high - (high - low) // 3
        low, high = (left, high) if bound(right) < bound(left) else (low, right)
    return low + (high - low) // 2 if bound(high).is_finite() else low
