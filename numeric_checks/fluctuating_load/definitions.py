"""Quantities that the paper defines rather than derives, evaluated at the chain's own chi.

Gupta, Harchol-Balter, Scheller-Wolf and Yechiali, Fundamental Characteristics of Queues with
Fluctuating Load, sections 4 and 5. Only r_star and mean_jobs_star owe nothing to the chain:
they are approximations, and have no meaning apart from their formulas.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Unpack

from mpmath import mp, mpf

from numeric_checks.errors import Undefined
from numeric_checks.fluctuating_load.model import Parameters, Queue
from numeric_checks.fluctuating_load.spectrum import chi
from numeric_checks.methods.precision import to_mpf


def theta(**model: Unpack[Parameters]) -> mpf:
    """(1 - A)/(1 - A chi)."""
    _, _, A, _ = _loads("theta", model)
    return to_mpf(1 - A) / (1 - to_mpf(A) * chi(**model))


def r(**model: Unpack[Parameters]) -> mpf:
    """(ell - theta)/(D ell1), which falls from 1 to 0 as switching speeds up."""
    L, H, A, D = _ordered_loads("r", model)
    ell, ell1 = _ells(L, H, A)
    return (to_mpf(ell) - theta(**model)) / to_mpf(D * ell1)


def r_star(**model: Unpack[Parameters]) -> mpf:
    """The root with the minus sign of the quadratic a r^2 - b r + c in equation (5.45)."""
    L, H, A, D = _ordered_loads("r_star", model)
    u, v = sorted([Fraction(1), H])
    c1, c2 = (v - u) * (v - L), (u - A) * (v - L) - (v - u) * (A - L)
    a, b, c = v * (D**2 * A - D * c2), c1 * (D * (v + A) + c1), c1**2
    # The textbook form of this root is 0/0 where a = 0.
    return to_mpf(2 * c) / (to_mpf(b) + mp.sqrt(to_mpf(b**2 - 4 * a * c)))


def mean_jobs_star(**model: Unpack[Parameters]) -> mpf:
    """E[N] of Theorem 4.8 with r_star in place of r."""
    L, H, A, D = _ordered_loads("mean_jobs_star", model)
    p_l, p_h = Queue.of(**model).shares
    fast, slow = A / (1 - A), p_l * L / (1 - L) + p_h * H / (1 - H)
    weight = r_star(**model)
    if H > 1:
        ell, ell1 = _ells(L, H, A)
        weight = (to_mpf((1 - ell) / D) + to_mpf(ell1) * weight) * to_mpf((1 - L) * (1 - H) / A)
    return to_mpf(fast) + to_mpf(slow - fast) * weight


def _loads(quantity: str, model: Parameters) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    """The paper's L, H, A and D."""
    low, high = queue = Queue.of(**model)
    queue.need_single_arrivals(quantity)
    queue.need_service(quantity)
    D = low.alpha / low.mu + high.alpha / high.mu
    return low.lam / low.mu, high.lam / high.mu, queue.lam_a / queue.mu_a, D


def _ordered_loads(
    quantity: str, model: Parameters
) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    L, H, A, D = _loads(quantity, model)
    if L >= H:
        raise Undefined(f"{quantity} needs lam_l/mu_l < lam_h/mu_h")
    if H == 1:
        raise Undefined(f"{quantity} is not defined at lam_h = mu_h")
    return L, H, A, D


def _ells(L: Fraction, H: Fraction, A: Fraction) -> tuple[Fraction, Fraction]:
    if H < 1:
        return Fraction(1), A / ((1 - L) * (1 - H))
    return H * (1 - A) / (H - A), A * H * (1 - A) / ((H - 1) * (H - L) * (H - A))
