"""The matrices of the quasi-birth-death process with a finite s_max, entry by entry.

Rows i and columns j are speeds, from 0 to s_max. A structural zero is returned as an exact 0.
"""

from __future__ import annotations

from fractions import Fraction

from mpmath import matrix, mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.methods.precision import spread, to_mpf, working_digits
from numeric_checks.poisson_control.conditional import period_converges
from numeric_checks.poisson_control.model import level_chain, linear_rates, moves
from numeric_checks.poisson_control.profiles import profile_rate_matrix


def generator_entry(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int, level: int, jump: int, i: int, j: int
) -> Fraction:
    """The generator's entry from (level, i) to (level + jump, j); each row sums to zero.

    Jumps 1, 0 and -1 give the blocks A0, A1(level) and A2. At level 0 nothing is served.
    """
    rates = moves(lam, nu, linear_rates(mu, s_max), level, i)
    leaving = sum(rates.values(), Fraction(0))
    return -leaving if (jump, j) == (0, i) else Fraction(rates.get((level + jump, j), 0))


def level_drift(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int) -> Fraction:
    """Neuts's mean drift at high levels, negative iff the chain is ergodic. Takes any lam."""
    return level_chain(lam, nu, linear_rates(mu, s_max)).drift()


def _rate_matrix(lam: Fraction, mu: Fraction, nu: Fraction, s_max: int) -> matrix:
    return matrix(profile_rate_matrix(lam=lam, nu=nu, rates=linear_rates(mu, s_max)))


def rate_entry(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int, i: int, j: int, n: int = 1
) -> mpf | int:
    """R^n[i, j], with R from logarithmic reduction."""
    return (_rate_matrix(lam, mu, nu, s_max) ** n)[i, j] or 0


def sojourn_entry(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int, i: int, j: int
) -> mpf | int:
    """N[i, j]: the mean time in (n, j) from (n, i) before level n - 1, for n >= s_max.

    It inverts the generator watched at level n alone, A1 + R*A2.
    """
    rates, speeds = linear_rates(mu, s_max), range(s_max + 1)
    with working_digits(mp.dps + 2 * spread([lam, mu, nu])):
        watched = _rate_matrix(lam, mu, nu, s_max) * mp.diag([to_mpf(rate) for rate in rates])
        for row in speeds:
            for (level, column), rate in moves(lam, nu, rates, s_max, row).items():
                watched[row, row] -= to_mpf(rate)
                watched[row, column] += to_mpf(rate) * (level == s_max)
        return _inverse_entry(-watched, i, j)


def resolvent_entry(
    *, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int, i: int, j: int, x: Fraction
) -> mpf | int:
    """(I - R*x)^-1[i, j], refused where the sum of (R*x)^n diverges."""
    if lam * abs(x) >= s_max * mu or not period_converges(lam, Fraction(0), nu, x):
        raise Undefined(f"the sum of (R*x)^n diverges at x = {x}")
    return _inverse_entry(mp.eye(s_max + 1) - _rate_matrix(lam, mu, nu, s_max) * to_mpf(x), i, j)


def spectral_radius(*, lam: Fraction, mu: Fraction, nu: Fraction, s_max: int) -> mpf:
    """The largest eigenvalue of R; it is triangular, as a high level never lowers the speed."""
    rate_matrix = _rate_matrix(lam, mu, nu, s_max)
    return max(rate_matrix[i, i] for i in range(s_max + 1))


def _inverse_entry(square: matrix, i: int, j: int) -> mpf | int:
    return mp.lu_solve(square, mp.unitvector(square.rows, j + 1))[i] or 0
