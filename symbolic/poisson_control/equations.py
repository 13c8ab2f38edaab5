"""Propositions 1, 9 and 10: balance and functional equations; and Corollaries 1 to 3."""

from __future__ import annotations

from functools import cache

from sympy import Eq, S

from symbolic.paths import Path, Tends, eps
from symbolic.poisson_control.notation import INF, SQUARE, eq, i, j, lam, mu, n, nu, rho, x, y, z
from symbolic.poisson_control.rates import CONTROLLED, MM1, Variant
from symbolic.proof import Derivation

P, Py = INF.P, INF.Py
SAME_MARGINALS = eq(P(1, y), P(y, 1))


def _stable(variant: Variant) -> list[Eq]:
    return [lam < mu] if variant is MM1 else []


@cache
def state_equations(variant: Variant) -> Derivation:
    d = Derivation(f"The balance equations of the {variant.name}", [*_stable(variant), i >= 1])
    for jobs, where in (i, "with jobs"), (S.Zero, "without jobs"):
        flow = d.cite(
            "global balance",
            f"The net flow into a state {where} is zero; only the diagonal receives copies.",
            variant.state_balance(jobs, j),
        )
        here = variant.pi(jobs, j)
        leaving = (lam + nu + (variant.service(jobs, j) if jobs else 0)) * here
        entering = (flow.lhs + leaving).expand(power_base=False, power_exp=False)
        d.identity("Put the flow out on the left.", leaving, entering, by=[flow])
    return d


@cache
def functional_equation(variant: Variant) -> Derivation:
    d = Derivation(f"The functional equation of the {variant.name}", [*_stable(variant), *SQUARE])
    flow = d.cite(
        "global balance",
        "In equilibrium the mean of $x^Q y^S$ does not change: add the effects of arrivals, "
        "departures and copies.",
        variant.weighted_balance(),
    )
    d.identity("Collect the terms.", *collected(variant).args, by=[flow])
    return d


def collected(variant: Variant) -> Eq:
    """The functional equation, with the jumps to the diagonal on the right."""
    copies = nu * variant.P(x * y, 1)
    return eq((nu + lam * (1 - x)) * variant.P(x, y) + (1 - 1 / x) * variant.served(x, y), copies)


@cache
def marginals() -> Derivation:
    d = Derivation("Queue and speed have the same law", [y >= 0, y <= 1])
    d.use(functional_equation(CONTROLLED), {x: 1}, "At $x = 1$ only the copies are left.")
    d.identity(r"Divide by $\nu$.", *SAME_MARGINALS.args, by=[eq(nu * P(1, y), nu * P(y, 1))])
    return d


@cache
def same_masses() -> Derivation:
    d = Derivation("Queue and speed have the same probabilities")
    d.use(marginals(), {y: 1 / (1 + z**2)}, "The two generating functions agree on $(0, 1]$.")
    d.cite(
        "uniqueness of power series",
        "So their coefficients agree, and so do their means.",
        eq(INF.gamma(j), INF.sigma(j)),
        eq(INF.EQ, INF.ES),
        since=[SAME_MARGINALS.subs(y, 1 / (1 + z**2))],
    )
    return d


_CROSSING = x * lam * P(x, 1) - mu * (Py(x, 1) - Py(0, 1))


@cache
def crossings() -> Derivation:
    d = Derivation("Crossings of all levels at once", [x > 0, x < 1])
    d.use(functional_equation(CONTROLLED), {y: 1}, "At $y = 1$ the copies cancel.")
    d.identity("Divide by $1 - x$.", _CROSSING, 0, by=[collected(CONTROLLED).subs(y, 1)], label="7")
    return d


@cache
def level_crossings() -> Derivation:
    d = Derivation("Crossings of one level")
    gamma, speed = INF.gamma, INF.speed_at
    d.cite(
        "global balance",
        "Add the balance equations of a level over all speeds; copies stay within the level.",
        eq(mu * speed(1) - lam * gamma(0), 0),
        eq(lam * (gamma(n) - gamma(n + 1)) + mu * (speed(n + 2) - speed(n + 1)), 0),
    )
    d.induction(
        "Each level passes the equality on to the next.",
        eq(lam * gamma(n), mu * speed(n + 1)),
        n,
        label="6",
    )
    return d


@cache
def _work_at_x() -> Derivation:
    d = Derivation("Letting x tend to 1 in the crossings", [x > 0, x < 1])
    d.use(crossings())
    to_one = Path("x -> 1", r"x \to 1", {x: 1 - eps * (1 - x)})
    d.cite(
        "Abel's theorem",
        "Power series with terms that are not negative are continuous from the left at 1.",
        Tends(P(x, 1), to_one, 1),
        Tends(Py(x, 1), to_one, INF.busy + Py(0, 1)),
    )
    d.limit("The difference of the two sides of (7) is 0 throughout.", _CROSSING, to_one, 0)
    d.limit("Its limit can also be taken term by term.", _CROSSING, to_one)
    d.identity("The two limits agree.", INF.busy, rho)
    return d


@cache
def work_balance() -> Derivation:
    d = Derivation("More jobs than with continuous control")
    d.use(_work_at_x(), {x: S.Half}, taking=[eq(INF.busy, rho)])
    d.use(same_masses())
    d.cite(
        "irreducibility",
        "The rest of the mean speed is spent on an empty queue, as in the state $(0, 1)$.",
        eq(INF.ES, INF.busy + INF.speed_at(0)),
        INF.speed_at(0) > 0,
    )
    d.sign("That speed is wasted.", INF.EQ > rho)
    return d
