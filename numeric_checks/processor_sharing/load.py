"""The rates themselves: their integrals, and the load rho_star that decides the regime."""

from __future__ import annotations

from fractions import Fraction

from flint import arb
from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.processor_sharing.cycles import integrals
from numeric_checks.processor_sharing.expressions import Rate, tolerance
from numeric_checks.processor_sharing.fluid import number
from numeric_checks.processor_sharing.polynomials import LEFT, RIGHT, accumulated, sign_runs, size
from numeric_checks.processor_sharing.rates import Step, guarded, steps_until


def cumulative_arrivals(*, lam: Rate, mu: Rate, t: Fraction) -> mpf | int:
    """The integral of lam over (0, t). Either rate is refused if it goes negative by then."""
    with guarded(lam, mu, t):
        total = integrals(lam, mu, t)[0]
    return number(total)


def cumulative_services(*, lam: Rate, mu: Rate, t: Fraction) -> mpf | int:
    """The integral of mu over (0, t)."""
    return cumulative_arrivals(lam=mu, mu=lam, t=t)


def net_input(*, lam: Rate, mu: Rate, t: Fraction) -> mpf | int:
    """X(t), the integral of lam - mu over (0, t)."""
    with guarded(lam, mu, t):
        _, _, total, noise = integrals(lam, mu, t)
    return number(total) if abs(total) > noise else 0


def rho_star(*, lam: Rate, mu: Rate, t: Fraction) -> mpf | int:
    """The supremum over s < t of (integral of lam)/(integral of mu) on (s, t); may be infinite.

    Dinkelbach's iteration: the s that maximises the integral of lam - r*mu gives the next r.
    """
    if t <= 0:
        raise Undefined("rho_star needs t > 0")
    with guarded(lam, mu, t):
        steps = list(steps_until(lam, mu, t))
        while steps and size(steps[-1].lam) == 0 == size(steps[-1].mu):
            steps.pop()
        if not steps:
            raise Undefined("rho_star is 0/0, as both rates vanish")
        ratio = _last_ratio(steps[-1])
        while ratio.is_finite():
            arrivals, services = _best_window(steps, ratio)
            if not arrivals > ratio * services * (1 + tolerance()):
                break
            ratio = (arrivals / services).mid() if services > 0 else arb.pos_inf()
    return number(ratio) if ratio.is_finite() else mp.inf


def _last_ratio(step: Step) -> arb:
    """The limit of lam/mu from the left at the end of the step, by L'Hopital's rule."""
    lam, mu = step.lam, step.mu
    while True:
        up, down = (
            p(RIGHT).mid() if abs(p(RIGHT)) > size(p) * tolerance() else arb(0) for p in (lam, mu)
        )
        if up != 0 or down != 0:
            return (up / down).mid() if down != 0 else arb.pos_inf()
        lam, mu = lam.derivative(), mu.derivative()


def _best_window(steps: list[Step], ratio: arb) -> tuple[arb, arb]:
    """The integrals of lam and mu over the (s, t) on which that of lam - ratio*mu is largest."""
    windows, arrivals, services = [(arb(0), arb(0))], arb(0), arb(0)
    for step in reversed(steps):
        up, down = (accumulated(p, step.end - step.start) for p in (step.lam, step.mu))
        arrivals, services = arrivals + up(RIGHT), services + down(RIGHT)
        noise = (size(step.lam) + ratio * size(step.mu)) * tolerance()
        for lo, _, _ in sign_runs(step.lam - step.mu * ratio, noise.upper()):
            before = (arb(0), arb(0)) if lo == LEFT else (up(lo), down(lo))
            windows.append(((arrivals - before[0]).mid(), (services - before[1]).mid()))
    return max(windows, key=lambda window: (window[0] - ratio * window[1]).mid())
