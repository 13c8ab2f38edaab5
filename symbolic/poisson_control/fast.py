"""Fast control: Propositions 4 and 7, and the expansion (26).

The paper assumes an expansion for the one and sketches the other. Here both follow from one bound:
on average the speed is within 2*lam/nu of the speed that the controller would choose now.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from sympy import Abs, And, Expr, Implies, Min, Ne, S, exp, factorial, symbols

from symbolic.paths import Tends
from symbolic.poisson_control.equations import crossings
from symbolic.poisson_control.notation import (
    ANY,
    FAST,
    FINITE,
    INF,
    Stationary,
    eq,
    i,
    j,
    lam,
    mu,
    n,
    nu,
    order,
    rho,
    s,
    slow,
    x,
    y,
)
from symbolic.poisson_control.rates import CONTROLLED
from symbolic.proof import Derivation
from symbolic.terms import substitute, unknown

LAG = 2 * lam / nu
coefficient = unknown(
    "fast_joint_coefficient", r"\pi^{(<order>)}_{<i>,<j>}", [lam, mu], order, i, j
)
_EXPANSION = "the expansion (26), which the paper assumes"


def _chosen(law: Stationary, jobs: Any) -> Expr:
    return jobs if law is INF else Min(jobs, s)


def _titled(law: Stationary, title: str, *given: Any) -> Derivation:
    if law is INF:
        return Derivation(f"{title}, with no maximum speed", given)
    return Derivation(f"{title}, with a maximum speed", [*FINITE, *given])


@cache
def lag(law: Stationary) -> Derivation:
    d = _titled(law, "How far the speed lags")
    d.cite("conservation of flow", "Jobs leave as fast as they arrive.", eq(mu * law.busy, lam))
    d.cite(
        "global balance",
        r"Let $\Delta$ be the mean distance from the speed to the one that a control would set. An "
        "arrival or a departure adds at most 1 to the distance, and a control removes all of it.",
        nu * law.lag <= lam + mu * law.busy,
        law.lag >= 0,
    )
    d.sign("So it is small if controls are frequent.", law.lag <= LAG)
    return d


@cache
def off_the_diagonal(law: Stationary) -> Derivation:
    d = _titled(law, "States that a control would leave", Ne(j, _chosen(law, i)))
    d.use(lag(law))
    d.cite(
        "Markov's inequality",
        "In such a state the distance is at least 1.",
        And(law.pi >= 0, law.pi <= law.lag),
    )
    d.squeeze("So its mass vanishes.", law.pi, FAST, 0, LAG)
    return d


@cache
def poisson_limit() -> Derivation:
    d = Derivation("The Poisson limit", [x > 0, x < 1, y > 0, y <= 1])
    P, Py, slope, at = INF.P, INF.Py, INF.Px(x, 1), x * y
    d.use(lag(INF))
    d.use(crossings())
    copied, served = d.cite(
        "monotonicity of the mean",
        r"Replacing $S$ by $Q$ changes $x^Q y^S$, and $S x^{Q-1}$, by at most $|S - Q|$.",
        Abs(P - P(at, 1)) <= INF.lag,
        Abs((Py(x, 1) - Py(0, 1)) / x - slope) <= INF.lag,
    )
    flow = d.identity("Equation (7).", Py(x, 1), Py(0, 1) + x * rho * P(x, 1))
    near = d.sign(
        "So the queue's transform nearly solves the equation of the Poisson law.",
        Abs(rho * P(x, 1) - slope) <= INF.lag,
        using=[flow, served],
    )
    poisson = exp(rho * (at - 1))
    solved = d.cite(
        "Grönwall's inequality",
        "Integrate that down from $P(1, 1) = 1$, over a length below 1, where errors decay.",
        Abs(P(at, 1) - poisson) <= INF.lag,
        since=[near],
    )
    bound = Abs(P - poisson) <= 2 * LAG
    d.sign("Add the two errors.", bound, using=[copied, solved, INF.lag <= LAG])
    d.squeeze("The bound tends to 0.", P, FAST, poisson, 2 * LAG)
    return d


@cache
def near_balance(law: Stationary) -> Derivation:
    d = _titled(law, "Nearly a birth-death chain")
    d.use(lag(law))
    speed = _chosen(law, n + 1)
    facts = [
        d.cite(
            "global balance",
            "As many jobs arrive at a level as leave the one above, which is (6).",
            eq(law.speed_at(n + 1), rho * law.gamma(n)),
        ),
        d.cite(
            "monotonicity of the mean",
            "Replace the speed by the one that a control would set.",
            Abs(law.speed_at(n + 1) - speed * law.gamma(n + 1)) <= law.lag,
        ),
    ]
    d.sign("Combine the two.", _imbalance(law), using=facts)
    d.cite(
        "Markov's inequality",
        "Nearly all of a level's mass has that speed.",
        _concentrated(law, n),
    )
    return d


def _imbalance(law: Stationary) -> Expr:
    return Abs(rho * law.gamma(n) - _chosen(law, n + 1) * law.gamma(n + 1)) <= law.lag


def _concentrated(law: Stationary, jobs: Any) -> Expr:
    return Abs(law.gamma(jobs) - law.pi(jobs, _chosen(law, jobs))) <= law.lag


_e, _f, _m, _r, _c, _d = symbols("e f m r c d", real=True)


@cache
def _error_growth() -> Derivation:
    given = [_r > 0, _m >= 1, _c >= 1, Abs(_r * _e - _m * _f) <= _d]
    d = Derivation("How an error grows from level to level", given)
    d.sign("By the triangle inequality.", _GROWTH)
    return d


_GROWTH = Implies(Abs(_e) <= _c * _d, Abs(_f) <= (1 + _r) * _c * _d)
_weight = slow("servers_weight", "w_{<n>}", n)


@cache
def _servers_law() -> Derivation:
    d = Derivation("The queue's law is nearly that with s servers", FINITE)
    d.use(near_balance(ANY))
    speed, gamma = Min(n + 1, s), ANY.gamma
    d.cite(
        "the stationary law of the M/M/s queue",
        "Let $w_n$ be its probabilities, relative to that of no jobs.",
        eq(_weight(0), 1),
        eq(_weight(n + 1), rho * _weight(n) / speed),
    )
    excess = gamma(n) - _weight(n) * gamma(0)
    error = d.let("Take the excess over that law.", "e_{<n>}", excess)
    following = error.at(n=n + 1)
    d.instance("The same one level higher.", eq(error, excess), {n: n + 1})
    d.instance("And at level 0.", eq(error, excess), {n: 0})
    start = d.identity("It starts at 0.", error.at(n=0), 0)
    same = d.identity(
        "The weights cancel.",
        rho * error - speed * following,
        rho * gamma(n) - speed * gamma(n + 1),
    )
    d.sign(
        "So the excess is nearly in balance.",
        Abs(same.lhs) <= ANY.lag,
        using=[same, _imbalance(ANY)],
    )
    at = {_e: error, _f: following, _m: speed, _r: rho, _c: (1 + rho) ** n, _d: ANY.lag}
    d.use(_error_growth(), at, taking=[_GROWTH])
    small = Abs(error) <= (1 + rho) ** n * ANY.lag
    known = [start, substitute(_GROWTH, at), ANY.lag >= 0]
    d.induction("It grows at most geometrically.", small, n, using=known)
    d.sign("Spell it out.", Abs(excess) <= small.rhs, using=[small, eq(error, excess)])
    return d


def servers_gap(full: bool) -> Expr:
    """The two sides of (47) subtracted, at or above the maximum speed if `full`, or up to it."""
    speed = s if full else n
    return ANY.pi(n, speed) - ANY.pi(0, 0) * rho**n / (factorial(speed) * s ** (n - speed))


@cache
def servers_limit(full: bool) -> Derivation:
    where, speed = ("above", s) if full else ("up to", n)
    d = Derivation(f"The limit {where} the maximum speed", [*FINITE, n >= s if full else n <= s])
    excess = ANY.gamma(n) - _weight(n) * ANY.gamma(0)
    near = Abs(excess) <= (1 + rho) ** n * ANY.lag
    d.use(_servers_law(), taking=[near, _concentrated(ANY, n), ANY.lag <= LAG])
    d.use(near_balance(ANY), {n: 0}, taking=[_concentrated(ANY, n)])
    weight = rho**n / (factorial(speed) * s ** (n - speed))
    d.cite("the stationary law of the M/M/s queue", "Its weights.", eq(_weight(n), weight))
    top, empty = ANY.pi(n, speed), ANY.pi(0, 0)
    d.use(
        _three_errors(),
        {_e: excess, _f: ANY.gamma(n) - top, _m: ANY.gamma(0) - empty, _r: weight}
        | {_c: (1 + rho) ** n, _d: ANY.lag, _bound: LAG},
    )
    d.squeeze("Add the errors.", servers_gap(full), FAST, 0, ((1 + rho) ** n + 1 + weight) * LAG)
    return d


_bound = symbols("l", real=True)


@cache
def _three_errors() -> Derivation:
    given = [_r > 0, _c > 0, Abs(_e) <= _c * _d, Abs(_f) <= _d, Abs(_m) <= _d, _d <= _bound]
    d = Derivation("Adding three errors", given)
    d.sign("By the triangle inequality.", Abs(_e - _f + _r * _m) <= (_c + 1 + _r) * _bound)
    return d


def _leading(d: Derivation, *states: tuple[Any, Any]) -> None:
    limits = (Tends(INF.pi(*state), FAST, coefficient(0, *state)) for state in states)
    d.cite(_EXPANSION, "The first term of the expansion is the limit.", *limits)


@cache
def leading_term() -> Derivation:
    d = Derivation("The leading term is diagonal", [Ne(j, i)])
    d.use(off_the_diagonal(INF))
    _leading(d, (i, j))
    d.identity("Limits are unique.", coefficient(0, i, j), 0)
    return d


@cache
def first_term(empty: bool) -> Derivation:
    jobs = S.Zero if empty else i
    title = f"The first correction {'without' if empty else 'with'} jobs"
    d = Derivation(title, [Ne(j, jobs), *([] if empty else [i >= 1])])
    d.use(leading_term(), {i: jobs}, taking=[eq(coefficient(0, i, j), 0)])
    here = INF.pi(jobs, j)
    net = CONTROLLED.state_balance(jobs, j).lhs.subs(INF.gamma(j), 0)
    flow = d.cite("global balance", "No copy lands off the diagonal.", eq(net, 0))
    d.solve("Solve for the state's own mass.", [flow], [here])
    _leading(d, (jobs + 1, j), *([] if empty else [(i - 1, j)]))
    found = d.limit(r"Multiply by $\nu$ and take the limit.", nu * here, FAST)
    d.cite(
        _EXPANSION,
        "With no leading term, that limit is the next coefficient.",
        Tends(nu * here, FAST, coefficient(1, jobs, j)),
        since=[eq(coefficient(0, jobs, j), 0)],
    )
    d.identity("Limits are unique.", coefficient(1, jobs, j), found.value)
    return d


@cache
def first_term_at(jobs: Expr, speed: Expr, *given: Any) -> Derivation:
    """The first correction in one family of states off the diagonal."""
    d = Derivation(f"The first correction in the state ({jobs}, {speed})", given)
    d.use(first_term(jobs == 0), {j: speed} | ({} if jobs == 0 else {i: jobs}))
    for beside in (jobs + 1, *([] if jobs == 0 else [jobs - 1])):
        if beside != speed:
            d.use(leading_term(), {i: beside, j: speed}, taking=[eq(coefficient(0, i, j), 0)])
    found = d.formula(coefficient(1, jobs, speed))
    d.identity("Only a neighbour on the diagonal counts.", coefficient(1, jobs, speed), found)
    return d


@cache
def leading_balance() -> Derivation:
    d = Derivation("The leading terms are in balance")
    d.use(near_balance(INF))
    d.instance("The same one level higher.", _concentrated(INF, n), {n: n + 1})
    gap = rho * INF.pi(n, n) - (n + 1) * INF.pi(n + 1, n + 1)
    d.squeeze("Add the errors.", gap, FAST, 0, (rho + n + 2) * LAG)
    _leading(d, (n, n), (n + 1, n + 1))
    d.limit("Take the limit term by term as well.", gap, FAST)
    lower, upper = coefficient(0, n, n), coefficient(0, n + 1, n + 1)
    d.identity("Limits are unique.", lam * lower, (n + 1) * mu * upper)
    return d
