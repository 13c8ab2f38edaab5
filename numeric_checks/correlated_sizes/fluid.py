"""The fluid queue, whose level falls at rate r_c = 1 - lam E[S_c] in state c while positive.

`phase` is a state, 'l' or 'h'. With `cutoff` the rates are those of sizes truncated there. Results
are exact where they are rational. Without overload the stationary level is 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flint import arb, fmpq
from mpmath import mp, mpf

from numeric_checks.correlated_sizes.balls import Real, certified, real, total
from numeric_checks.correlated_sizes.laws import Law, as_law
from numeric_checks.correlated_sizes.model import STATES, H, L, Model, exponential_model, index
from numeric_checks.correlated_sizes.passage import mean_clearing_time
from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import Estimate, to_mpf
from numeric_checks.methods.quadrature import integrate


@dataclass(frozen=True)
class Level:
    """Given state c, the level is positive with chance `positive[c]`, and then Exp(decay)."""

    positive: tuple[Real, Real]
    decay: Real

    def mean(self, c: int) -> Real:
        return self.positive[c] / self.decay


def stationary_level(model: Model) -> Level:
    """Solve the forward equation f'(w) diag(r) + f(w) Q = 0 for the density of the level."""
    if _sign_of_drain_h(model) >= 0:
        return Level((fmpq(0), fmpq(0)), fmpq(1))
    # Q diag(r)^-1 is singular, so its other eigenvalue is its trace.
    decay = -total(model.leaving(c) / model.drain(c) for c in STATES)
    # The queue is never empty in H, and each level is crossed equally often in both directions.
    rising = -model.drain(H) * model.share(H)
    return Level((rising / (model.drain(L) * model.share(L)), fmpq(1)), decay)


def require_overload(lam: Fraction, mu_h: Fraction) -> None:
    """Refuse a question about the fluid scale if work never reaches that scale."""
    if mu_h >= lam:
        raise Undefined("there is no transient overload: mu_h must be below lam")


def overloaded_model(lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction) -> Model:
    """The model at alpha = 1, whose fluid queue is the limit of alpha W as alpha -> 0."""
    require_overload(lam, mu_h)
    return exponential_model(lam, mu_l, mu_h, p, Fraction(1))


@certified
def fluid_decay_rate(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction
) -> Real:
    """The rate of the exponential tail of the stationary level. Needs overload."""
    return stationary_level(overloaded_model(lam, mu_l, mu_h, p)).decay * real(alpha)


@certified
def fluid_idle(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    phase: str,
    cutoff: Fraction | None = None,
) -> Real:
    """P(the level is 0 | state)."""
    level = stationary_level(exponential_model(lam, mu_l, mu_h, p, alpha, cutoff))
    return 1 - level.positive[index(phase)]


@certified
def fluid_mean_work(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    phase: str,
    cutoff: Fraction | None = None,
) -> Real:
    """The stationary mean level given the state: E[W*_c], or E[W*_c(cutoff)]."""
    return stationary_level(exponential_model(lam, mu_l, mu_h, p, alpha, cutoff)).mean(index(phase))


@certified
def fluid_work_lst(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    phase: str,
    s: Fraction,
    cutoff: Fraction | None = None,
) -> Real:
    """F_c(s) = E[exp(-s level) | state], for s >= 0."""
    level = stationary_level(exponential_model(lam, mu_l, mu_h, p, alpha, cutoff))
    return 1 - level.positive[index(phase)] * real(s) / (level.decay + real(s))


@certified
def fluid_busy(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    phase: str,
    x: Fraction | Law,
    cutoff: Fraction | None = None,
) -> Real:
    """The mean time for the level to reach 0 from x > 0, a number or an independent `Law`."""
    model, c, work = exponential_model(lam, mu_l, mu_h, p, alpha, cutoff), index(phase), as_law(x)
    if _sign_of_drain_h(model) <= 0:  # the level can fall only in L
        return mean_clearing_time(model, c, work.mean(), fmpq(int(c == H)))
    # With the level as its clock, the environment leaves state j at rate alpha_j / r_j.
    rates = [arb(model.leaving(j) / model.drain(j)) for j in STATES]
    return mean_clearing_time(model, c, work.mean(), rates[c] * work.tail(rates[L] + rates[H]))


def remainder_lst(
    *, r: Fraction, a: Fraction, x: Fraction, s: Fraction, weight: Fraction
) -> Estimate:
    """E[exp(-s (x - weight min(x / r, tau)))] for tau ~ Exp(a) and r > 0, by quadrature over tau.

    With weight = r the bracket is the fluid left when the state changes; Appendix B prints 1.
    """
    end = Fraction(x) / r
    growth = to_mpf((s * weight - a) * end)
    start = mp.exp(-to_mpf(s * x))

    def density(u: mpf) -> mpf:
        return to_mpf(a * end) * start * mp.exp(growth * u)

    early = integrate(density, [0, 1])
    value = early.value + start * mp.exp(growth)
    rounding = 8 * mp.eps * value * (1 + abs(growth) + to_mpf(abs(s * x)))
    return Estimate(value, early.error + rounding)


def _sign_of_drain_h(model: Model) -> int:
    drain = model.drain(H)
    if isinstance(drain, arb) and drain.contains(0):
        raise ZeroDivisionError("r_h cannot be told from 0 at this precision")
    return (drain > 0) - (drain < 0)
