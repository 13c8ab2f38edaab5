"""Busy periods at any alpha, for any initial work and any size laws.

`phase` is the state at the start, 'l' or 'h'. Initial work is a number or an independent `Law`.
The functions that take `size_l` and `size_h` allow any stable pair of laws.
"""

from __future__ import annotations

from fractions import Fraction

from flint import arb

from numeric_checks.correlated_sizes.balls import Real, certified, real
from numeric_checks.correlated_sizes.laws import Law, as_law
from numeric_checks.correlated_sizes.model import Model, exponential_model, index
from numeric_checks.correlated_sizes.passage import first_passage
from numeric_checks.methods.roots import enclose_root


@certified
def mean_busy(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    phase: str,
    x: Fraction | Law,
) -> Real:
    """The mean time to empty from work x, with exponential sizes."""
    model = exponential_model(lam, mu_l, mu_h, p, alpha)
    return first_passage(model).mean_busy(index(phase), as_law(x))


@certified
def job_busy(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    job_class: str,
    phase: str,
) -> Real:
    """B(job_class, phase): the mean busy period that one job of that class starts in that state."""
    model = exponential_model(lam, mu_l, mu_h, p, alpha)
    return first_passage(model).mean_busy(index(phase), model.sizes[index(job_class)])


@certified
def general_busy(
    *,
    lam: Fraction,
    p: Fraction,
    alpha: Fraction,
    size_l: Law,
    size_h: Law,
    phase: str,
    work: Fraction | Law,
) -> Real:
    """The mean time to empty from the initial work, with general sizes."""
    model = Model(lam, p, alpha, (size_l, size_h)).stable()
    return first_passage(model).mean_busy(index(phase), as_law(work))


@certified
def switch_probability(
    *,
    lam: Fraction,
    p: Fraction,
    alpha: Fraction,
    size_l: Law,
    size_h: Law,
    phase: str,
    work: Fraction | Law,
) -> Real:
    """P(the state changes before the busy period ends).

    From L this is the paper's p_switch. From an overloaded H it tends to 1 - P_f as alpha -> 0,
    and to 1 - p_f if the work is `size_h`.
    """
    rate = _switch_rate(Model(lam, p, alpha, (size_l, size_h)), index(phase))
    return rate * as_law(work).tail(rate)


@certified
def busy_with_switch(
    *,
    lam: Fraction,
    p: Fraction,
    alpha: Fraction,
    size_l: Law,
    size_h: Law,
    phase: str,
    work: Fraction | Law,
) -> Real:
    """E[B; the state changes before B ends]: what such busy periods contribute to the mean."""
    model, c, work = Model(lam, p, alpha, (size_l, size_h)).stable(), index(phase), as_law(work)
    rate = _switch_rate(model, c)
    # Minus the derivative of E[exp(-q B)] in the M/G/1 queue of state c, at q = leaving(c).
    without_switch = work.moment(1, rate) / (1 - model.sizes[c].moment(1, rate) * real(lam))
    return first_passage(model).mean_busy(c, work) - without_switch


@certified
def work_at_switch_lst(
    *,
    lam: Fraction,
    p: Fraction,
    alpha: Fraction,
    size_l: Law,
    size_h: Law,
    phase: str,
    work: Fraction | Law,
    s: Fraction,
) -> Real:
    """E[exp(-s W) | the state changes before the busy period ends], W being the work just then.

    From L it tends to the paper's V(s) as alpha -> 0.
    """
    model = Model(lam, p, alpha, (size_l, size_h))
    return _work_at_switch_lst(model, index(phase), as_law(work), arb(real(s))) if s else real(1)


@certified
def single_switch_probability(
    *,
    lam: Fraction,
    p: Fraction,
    alpha: Fraction,
    size_l: Law,
    size_h: Law,
    phase: str,
    work: Fraction | Law,
) -> Real:
    """P(the busy period ends before a second change of state | it outlasts the first).

    From L, with H overloaded, it tends to the paper's Q_f as alpha -> 0.
    """
    model, c = Model(lam, p, alpha, (size_l, size_h)), index(phase)
    return _work_at_switch_lst(model, c, as_law(work), _switch_rate(model, 1 - c))


def _switch_rate(model: Model, c: int) -> arb:
    """Changes out of state c per unit of work cleared: work x is gone first w.p. exp(-rate x).

    A unit of work takes unit time, and brings lam jobs each of whose busy periods may see a change.
    """
    lam, leaving, size = arb(real(model.lam)), arb(model.leaving(c)), model.sizes[c]
    return enclose_root(
        lambda rate: rate * (1 - lam * size.tail(rate)) - leaving, leaving / 2, 2 * (leaving + lam)
    )


def _work_at_switch_lst(model: Model, c: int, work: Law, s: arb) -> arb:
    """Stop the martingale of exp(-s W) at the change of state or the end of the busy period."""
    rate = _switch_rate(model, c)
    occupation = work.slope(s, rate) / (1 - model.sizes[c].slope(s, rate) * real(model.lam))
    return occupation * model.leaving(c) / (rate * work.tail(rate))
