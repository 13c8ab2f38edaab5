"""The two terms of (15) by quadrature over the first sojourn a, and the events of (4) and (6)."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from flint import acb, arb
from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Estimate, Result, to_arb, to_mpf, working_digits
from numeric_checks.methods.quadrature import integrate
from numeric_checks.service_variability.averaging import Profile, average
from numeric_checks.service_variability.model import Matrix, Model, Vector, checked_model
from numeric_checks.service_variability.phase_type import Stopped
from numeric_checks.service_variability.work import Work


def renewal_stay(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, x: Fraction, s: Fraction
) -> Result:
    """The first term of (15) for j = i: b*_i(x, a, s) averaged over the sojourn a > max(0, x).

    For an absorbing state the printed integral is 0, although the job then always stays.
    """
    model = checked_model(generator, mu, sigma)
    first = model.index(i, "i")
    rate = -model.q[first][first]
    if not model.sigma[first]:
        raise Undefined("the killed density needs sigma > 0")
    if not rate:
        return Fraction(0)
    alone = Model(((Fraction(0),),), (model.mu[first],), (model.sigma[first],))

    def integrand(a: arb) -> arb:
        law, level = Stopped(alone, acb(to_arb(s))), to_arb(x)
        crossed = law.reach(a)[0, 0] * law.density((level - a).mid(), [0])[0]
        killed = law.density(level, [0])[0] - crossed
        return to_arb(rate) * (-to_arb(rate) * a).exp() * killed.real

    return _over_sojourn(integrand, [max(x, Fraction(0))], 1 / rate)


def renewal_switch(
    *, generator: Matrix, mu: Vector, sigma: Vector, i: int, j: int, x: Fraction, s: Fraction
) -> Result:
    """The second term of (15): the state changes to some k at a, and g*_kj(x - a, s) takes over.

    Added to `renewal_stay` if i = j, it should give `density_transform`.
    """
    model = checked_model(generator, mu, sigma)
    first, last = model.index(i, "i"), model.index(j, "j")
    rates = model.q[first]
    onward = [k for k in model.states if rates[k] > 0 and last in model.reachable[k]]
    if not onward or (x <= 0 and not model.sigma[last]):
        return Fraction(0)

    def integrand(a: arb) -> arb:
        law = Stopped(model, acb(to_arb(s)))
        density = law.density((to_arb(x) - a).mid(), [last])
        unchanged = ((to_arb(rates[first]) - law.z[first]) * a).exp()
        return (unchanged * sum(to_arb(rates[k]) * density[k] for k in onward)).real

    return _over_sojourn(integrand, [Fraction(0), max(x, Fraction(0))], -1 / rates[first])


def _over_sojourn(f: Callable[[arb], arb], points: list[Fraction], mean: Fraction) -> Estimate:
    def integrand(a: mpf) -> mpf:
        with working_digits(mp.dps + 10):
            return to_mpf(f(to_arb(a)))

    return integrate(integrand, [*points, points[-1] + 4 * mean, math.inf])


def environment_at_end(
    *,
    generator: Matrix,
    mu: Vector,
    sigma: Vector,
    start: int,
    work: Work,
    j: int,
    x: Fraction | float = math.inf,
) -> Result:
    """P(0 < T <= x, M(T) = j): the event of (4) taken literally, where M(T) is defined.

    T lies at a if S gets there, in state M(a), and the job that starts afresh there takes no time.
    """
    model = checked_model(generator, mu, sigma)
    first, last = model.index(start, "start"), model.index(j, "j")
    if x <= 0 or last not in model.reachable[first]:
        return Fraction(0)

    def transform(s: acb) -> list[acb]:
        law = Stopped(model, s)
        visits = law.resolvent()([acb(int(k == last)) for k in model.states])
        before = visits[first]
        if x != math.inf:
            reach = law.reach(to_arb(Fraction(x)))
            before -= sum(reach[first, k] * visits[k] for k in model.states)
        return [before * law.density(arb(0), model.states)[last]]

    return average(Profile(transform, model.singularities(), has_delays=True), work)[0]


def environment_at_level(
    *, generator: Matrix, mu: Vector, sigma: Vector, start: int, work: Work, j: int, x: Fraction
) -> Result:
    """P(T <= x, M(x) = j) for x > 0: the event of (6) taken literally."""
    model = checked_model(generator, mu, sigma)
    first, last = model.index(start, "start"), model.index(j, "j")
    if x <= 0:
        raise Undefined("the environment M(x) runs for x > 0 only")
    if last not in model.reachable[first]:
        return Fraction(0)

    def transform(s: acb) -> list[acb]:
        law, level = Stopped(model, s), to_arb(x)
        environment = Stopped(model, acb(0)).reach(level)[first, last]
        return [environment / s - law.reach(level)[first, last] * law.positive(model.states)[last]]

    return average(Profile(transform, model.singularities(), has_delays=True), work)[0]
