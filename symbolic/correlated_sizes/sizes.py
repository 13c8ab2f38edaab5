"""Section 1: the law of a job size, and the correlation between sizes."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Integral, exp, oo

from symbolic.correlated_sizes.notation import (
    LOAD,
    PHASES,
    SCV,
    VALID,
    acf,
    alpha,
    alpha_h,
    alpha_l,
    lam,
    mu_h,
    mu_l,
    n,
    p,
    quantity,
    rho,
    x,
    y,
)
from symbolic.proof import Derivation
from symbolic.terms import Defined, Named, unknown

EX = Defined("EX", r"\mathrm{E}[X]", p / mu_l + (1 - p) / mu_h)
EX2 = Defined("EX2", r"\mathrm{E}[X^{2}]", 2 * p / mu_l**2 + 2 * (1 - p) / mu_h**2)
q = Defined("q", "q", lam / (lam + alpha))
mu = Named("mu", r"\mu", positive=True)

repeat = unknown("repeat_probability", "p_{L,L}", [lam, p, alpha])
truncated_mean = unknown("truncated_mean", r"\mathrm{E}[\min(\mathrm{Exp}(<mu>), <x>)]", [], mu, x)
_change = quantity("change_probability", "p_{H,L}")
_later = quantity("later_probability", "p_{L,L}^{(<n>)}", n)

SCV_FORMULA = EX2 / EX**2 - 1
ACF_FORMULA = p * (1 - p) * (1 / mu_h - 1 / mu_l) ** 2 * q**n / (EX2 - EX**2)


@cache
def moments() -> Derivation:
    d = Derivation("The moments of a job size", VALID)
    for c in PHASES:
        for k in (1, 2):
            d.integral("A moment of one class.", Integral(y**k * c.mu * exp(-c.mu * y), (y, 0, oo)))
    d.sign("The mean and the variance are positive.", EX > 0, EX2 - EX**2 > 0)
    d.cite("PASTA", "A fraction $p$ of the jobs has class L.", Eq(LOAD, rho), Eq(SCV, SCV_FORMULA))
    d.sign("A mixture of exponentials varies more than one does.", SCV > 1)
    return d


@cache
def correlation() -> Derivation:
    d = Derivation("The correlation of job sizes", VALID)
    d.use(moments())
    races = d.cite(
        "competing exponential clocks",
        "The next job has class L if it arrives in state L. Condition on the first event.",
        Eq((lam + alpha_l) * repeat, lam + alpha_l * _change),
        Eq((lam + alpha_h) * _change, alpha_h * repeat),
    )
    d.solve("Solve for the chain of classes.", races, [repeat, _change])
    d.cite(
        "the Chapman-Kolmogorov equation",
        "Condition on the class of the job before.",
        Eq(_later(1), repeat),
        Eq(_later(n + 1), _later * repeat + (1 - _later) * _change),
    )
    d.induction(
        "Each arrival keeps a fraction $q$ of the memory.", Eq(_later, p + (1 - p) * q**n), n
    )
    mixed = p * (1 - _later)
    product = p * _later / mu_l**2 + 2 * mixed / (mu_l * mu_h) + (1 - p - mixed) / mu_h**2
    d.cite(
        "total probability",
        "Given their classes, two sizes are independent.",
        Eq(acf, (product - EX**2) / (EX2 - EX**2)),
    )
    d.identity("Collect the terms.", acf, ACF_FORMULA)
    return d


@cache
def truncation() -> Derivation:
    d = Derivation("The mean of a truncated size")
    area = Integral(exp(-mu * y), (y, 0, x))
    d.cite(
        "a mean is the integral of its tail", "The tail is cut at $x$.", Eq(truncated_mean, area)
    )
    d.integral("Integrate.", area)
    return d
