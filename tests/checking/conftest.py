"""An M/M/1 queue: the smallest model that the checker can be tried on."""

from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import pytest
from mpmath import mp
from sympy import Eq, symbols

from numeric_checks.methods.precision import to_mpf
from queueproof.checking.claims import Claim
from queueproof.checking.draws import between
from queueproof.checking.model import Model, Parameter, Quantity, positive
from queueproof.checking.verdicts import Settings, judge
from queueproof.errors import InputError
from symbolic.proof import Derivation
from symbolic.terms import unknown

lam, mu = symbols("lam mu")
wait = unknown("wait", "W", [lam, mu])
STABLE = [lam > 0, lam < mu]


def stable(point):
    if point["lam"] >= point["mu"]:
        raise InputError("unstable")


def summed_wait(lam, mu):
    rho = to_mpf(lam / mu)
    return mp.polylog(-1, rho) * (1 - rho) / to_mpf(mu)


@cache
def mean_value_analysis():
    d = Derivation("The mean wait", STABLE)
    found = d.cite(
        "PASTA", "An arrival waits for all it finds.", Eq(mu * wait, lam * (wait + 1 / mu))
    )
    d.solve("Solve.", [found], [wait])
    return d


def regime(load):
    return lambda rng: {"mu": (rate := between(1, 3)(rng)), "lam": rate * load(rng)}


@pytest.fixture
def mm1():
    def verdict(*statements, formula=lam / (mu * (mu - lam)), settings=None, **more):
        model = Model(
            "mm1",
            "M/M/1",
            "",
            "",
            [Parameter("lam", "", positive, "1/3"), Parameter("mu", "", positive, "5/4")],
            [Quantity(wait, "", summed_wait, lambda point: formula, requires=stable)],
            {"light": regime(between(0, "1/2")), "heavy": regime(between(Fraction(9, 10), 1))},
            stable,
        )
        more = {"given": STABLE, "proof": mean_value_analysis, "record": "holds/proved"} | more
        return judge(Claim("c", "", "", statements, **more), model, Settings(**settings or {}))

    return SimpleNamespace(lam=lam, mu=mu, wait=wait, true=lam / (mu * (mu - lam)), verdict=verdict)
