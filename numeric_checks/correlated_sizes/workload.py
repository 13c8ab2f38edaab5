"""The stationary workload at any alpha, and the roots that shape its law.

With exponential sizes, work has density lam y exp(T w) G at w > 0, where y is the chance of an
empty system by state and T = lam G - diag(mu_l, mu_h). The eigenvalues of T are chi and eta.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_poly

from numeric_checks.correlated_sizes.balls import Real, certified, rational, real, total
from numeric_checks.correlated_sizes.model import STATES, H, L, Model, exponential_model, index
from numeric_checks.correlated_sizes.passage import IDENTITY, Passage, first_passage


@certified
def xi(*, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction) -> Real:
    """The positive root of D: the rate at which the first-passage chain forgets its start."""
    return first_passage(exponential_model(lam, mu_l, mu_h, p, alpha)).xi


@certified
def chi(*, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction) -> Real:
    """The lesser of the two negative roots of D: the fast exponent of the density of work."""
    passage = first_passage(exponential_model(lam, mu_l, mu_h, p, alpha))
    return _eigenvalues(density_exponent(passage))["chi"]


@certified
def eta(*, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction) -> Real:
    """The negative root of D nearest 0: P(W > w) falls like exp(eta w)."""
    passage = first_passage(exponential_model(lam, mu_l, mu_h, p, alpha))
    return _eigenvalues(density_exponent(passage))["eta"]


@certified
def characteristic(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction, s: Fraction
) -> Real:
    """D(s), exactly, at any real s: -(mu_l + s)(mu_h + s) det(Q + diag(psi_c(s))) / s.

    Here psi_c(s) = s - lam (1 - E[exp(-s S_c)]) is the Laplace exponent of work in state c.
    """
    return _cubic(exponential_model(lam, mu_l, mu_h, p, alpha))(real(s))


def positive_root_count(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction
) -> int:
    """How many roots D has on the positive real axis, by certified isolation of all three."""
    roots: list[Any] = _cubic(exponential_model(lam, mu_l, mu_h, p, alpha)).complex_roots()
    return sum(count for root, count in roots if root.imag.is_zero() and root.real > 0)


@certified
def idle_l(*, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction) -> Real:
    """P(the system is empty | state L)."""
    return first_passage(exponential_model(lam, mu_l, mu_h, p, alpha)).empty(L) / real(p)


@certified
def idle_h(*, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction) -> Real:
    """P(the system is empty | state H)."""
    return first_passage(exponential_model(lam, mu_l, mu_h, p, alpha)).empty(H) / real(1 - p)


@certified
def mean_work(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction
) -> Real:
    """The stationary mean work."""
    return overall_work(exponential_model(lam, mu_l, mu_h, p, alpha))


@certified
def mean_work_l(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction
) -> Real:
    """The stationary mean work given state L."""
    return first_passage(exponential_model(lam, mu_l, mu_h, p, alpha)).work_moment(L)


@certified
def mean_work_h(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction
) -> Real:
    """The stationary mean work given state H."""
    return first_passage(exponential_model(lam, mu_l, mu_h, p, alpha)).work_moment(H)


@certified
def work_lst_l(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction, s: Fraction
) -> Real:
    """E[exp(-s W) | state L] for s >= 0, s = xi included."""
    return _work_lst(exponential_model(lam, mu_l, mu_h, p, alpha), L, s)


@certified
def work_lst_h(
    *, lam: Fraction, mu_l: Fraction, mu_h: Fraction, p: Fraction, alpha: Fraction, s: Fraction
) -> Real:
    """E[exp(-s W) | state H] for s >= 0, s = xi included."""
    return _work_lst(exponential_model(lam, mu_l, mu_h, p, alpha), H, s)


@certified
def mixture_weight(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    phase: str,
    root: str,
) -> Real:
    """The weight of Exp(-root) in the law of work given the state `phase`, 'l' or 'h'.

    `root` is 'chi' or 'eta'; for state L these are the paper's K1 and K2. With the chance of an
    empty system they add up to 1. A weight can be negative.
    """
    passage, c = first_passage(exponential_model(lam, mu_l, mu_h, p, alpha)), index(phase)
    exponent = density_exponent(passage)
    others = _eigenvalues(exponent)
    own = others.pop(root)
    (other,) = others.values()
    projection = (exponent - IDENTITY * other) / (own - other)
    density = arb_mat([[passage.empty(j) for j in STATES]]) * projection * passage.clearing()
    return density[0, c] * real(lam) / (-own * passage.model.share(c))


def overall_work(model: Model) -> Real:
    """The stationary mean work of any stable model."""
    passage = first_passage(model)
    return total(passage.work_moment(c) * model.share(c) for c in STATES)


def density_exponent(passage: Passage) -> arb_mat:
    """T, for a model with exponential sizes."""
    mu_l, mu_h = (1 / S.mean() for S in passage.model.sizes)
    return passage.clearing() * real(passage.model.lam) - arb_mat([[mu_l, 0], [0, mu_h]])


def _work_lst(model: Model, c: int, s: Fraction) -> Real:
    return first_passage(model).work_lst(c, arb(real(s))) if s else fmpq(1)


def _eigenvalues(exponent: arb_mat) -> dict[str, arb]:
    (a, b), (c, d) = exponent.tolist()
    fast = (a + d - ((a - d) * (a - d) + 4 * b * c).sqrt()) / 2
    return {"chi": fast, "eta": (a * d - b * c) / fast}


def _cubic(model: Model) -> fmpq_poly:
    s = fmpq_poly([0, 1])
    # Row c of the matrix is multiplied by mu_c + s, which clears its denominator.
    poles = [s + 1 / rational(S.mean()) for S in model.sizes]
    across = [poles[c] * model.leaving(c) for c in STATES]
    diagonal = [s * (poles[c] - real(model.lam)) - across[c] for c in STATES]
    return (across[L] * across[H] - diagonal[L] * diagonal[H]) // s
