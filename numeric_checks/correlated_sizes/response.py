"""Mean response time under each of the seven policies, and its constant as alpha -> 0."""

from __future__ import annotations

from fractions import Fraction

from mpmath import mp, mpf

from numeric_checks.correlated_sizes.fluid import overloaded_model
from numeric_checks.correlated_sizes.las import las_constant, las_mean_response
from numeric_checks.correlated_sizes.model import exponential_model
from numeric_checks.correlated_sizes.policies import response_moment
from numeric_checks.correlated_sizes.random_order import ros_constant
from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import Estimate, Result, spread, to_mpf


def mean_response(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    policy: str,
    job_class: str = "all",
) -> Result:
    """The mean response time of class 'l', 'h' or 'all'.

    'fcfs', 'lcfs', 'plcfs', 'opt' and 'ps' take about a millisecond and have every digit. 'las' is
    `las_mean_response` and 'ros' is `truncated_response`; these two give an `Estimate` and take up
    to seconds.
    """
    if policy == "las":
        return las_mean_response(
            lam=lam, mu_l=mu_l, mu_h=mu_h, p=p, alpha=alpha, job_class=job_class
        )
    if policy == "ros":
        return truncated_response(
            lam=lam, mu_l=mu_l, mu_h=mu_h, p=p, alpha=alpha, policy=policy, job_class=job_class
        )
    return response_moment(
        lam=lam, mu_l=mu_l, mu_h=mu_h, p=p, alpha=alpha, policy=policy, job_class=job_class
    )


def truncated_response(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    policy: str,
    job_class: str = "all",
    tolerance: Fraction = Fraction(1, 10**8),
    most_states: int = 150_000,
) -> Estimate:
    """The mean response time under 'ps' or 'ros', from a truncated chain in floating point.

    The error bounds the truncation rigorously and adds an allowance for rounding. The chain grows
    until the relative error is below `tolerance` or it has `most_states` states; if the error is
    then above a tenth, as for small alpha under overload, this raises `OutOfReach`.
    """
    from numeric_checks.correlated_sizes.counts import chain_response

    if policy not in ("ps", "ros"):
        raise ValueError(f"the truncated chain is for 'ps' and 'ros', not {policy!r}")
    model = exponential_model(lam, mu_l, mu_h, p, alpha)
    return chain_response(model, policy, job_class, tolerance, most_states)


def slow_constant(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, policy: str
) -> Result:
    """K = lim alpha E[T] as alpha -> 0, over all jobs. Needs overload.

    For 'fcfs', 'lcfs', 'plcfs', 'opt' and 'ps' it is alpha E[T] at an alpha below the working
    precision, so it rests on no fluid argument. 'las' and 'ros' are `las_constant` and
    `ros_constant`, which come from the fluid queue and give an `Estimate`.
    """
    overloaded_model(lam, mu_l, mu_h, p)
    if policy == "las":
        return las_constant(lam=lam, mu_l=mu_l, mu_h=mu_h, p=p)
    if policy == "ros":
        return ros_constant(lam=lam, mu_l=mu_l, mu_h=mu_h, p=p)

    def scaled(digits: int) -> mpf:
        alpha = Fraction(lam) / 10**digits
        return to_mpf(alpha) * to_mpf(
            response_moment(lam=lam, mu_l=mu_l, mu_h=mu_h, p=p, alpha=alpha, policy=policy)
        )

    digits = mp.dps + 10 + 2 * spread([lam, mu_l, mu_h, p])
    for _ in range(5):
        coarse, fine = scaled(digits), scaled(digits + 10)
        if abs(coarse - fine) <= 16 * mp.eps * fine:
            return fine
        digits *= 2
    raise OutOfReach("alpha E[T] did not settle as alpha fell")


def ps_constant(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    job_class: str = "all",
    seed: int = 0,
    periods: int = 200_000,
) -> Estimate:
    """lim alpha E[T] under processor sharing, with the half-width of a 99.9% confidence interval.

    Simulates the fluid equations through about `periods` periods of the environment. Needs
    overload, and raises `OutOfReach` if the load is too near 1 for so few periods. It is a
    witness independent of `slow_constant`, which has every digit.
    """
    from numeric_checks.correlated_sizes.sharing import simulated_constant

    return simulated_constant(overloaded_model(lam, mu_l, mu_h, p), job_class, seed, periods)
