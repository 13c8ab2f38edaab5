"""Section 3: from the transition rates to the generating functions, with batches of any law."""

from __future__ import annotations

from functools import cache
from typing import Any

from sympy import Eq, Expr, Ne

from symbolic.chains.balance import Move, balance
from symbolic.fluctuating_load.notation import (
    HIGH,
    LOW,
    PHASES,
    RATES,
    STABLE,
    A,
    Phase,
    Pi,
    Pi_h,
    Pi_l,
    S_h,
    S_l,
    alpha_h,
    alpha_l,
    b_h,
    b_l,
    lam_a,
    lam_l,
    mu_a,
    mu_h,
    mu_l,
    p_h,
    p_l,
    pi0,
    pi0_h,
    pi0_l,
    quantity,
    to_one,
    z,
)
from symbolic.paths import Tends
from symbolic.proof import Derivation
from symbolic.terms import Named, substitute, unfold

INSIDE = (z >= 0, z < 1)
DENOMINATOR = z * alpha_h * S_l + z * alpha_l * S_h - (1 - z) * S_h * S_l

start = Named("start", "X(0)", integer=True, nonnegative=True)
Pi_alpha = quantity("one_phase_pgf", r"\widehat{\Pi}_{\alpha}(<z>)", z, start)
pi_alpha = quantity("one_phase_idle", r"\pi_{\alpha}", start)
xi = quantity("xi", r"\xi")
ends = {
    LOW: quantity("end_pgf_l", r"\widehat{\Pi}^{L}_{\mathrm{end}}(<z>)", z),
    HIGH: quantity("end_pgf_h", r"\widehat{\Pi}^{H}_{\mathrm{end}}(<z>)", z),
}


def moves_in(x: Phase) -> list[Move]:
    """The model: in phase x a batch arrives, a job leaves if there is one, or the phase ends."""
    return [Move(x, x, x.lam, x.B), Move(x, x, x.mu, 1 / z, lowest=1), Move(x, x.other, x.alpha, 1)]


MOVES = [*moves_in(LOW), *moves_in(HIGH)]


def _cleared(equation: Eq) -> Eq:
    """Times z, so that it holds at z = 0 too."""
    left, right = (sum(z * term for term in side.as_ordered_terms()) for side in equation.args)
    return Eq(left, right, evaluate=False)


def balance_of(x: Phase) -> Eq:
    """The balance equations of the states of one phase, summed against z^(n + 1)."""

    def transform(phase: Any) -> Expr:
        return phase.p * phase.Pi

    def mass(level: int, phase: Any) -> Expr:
        return phase.p * phase.pi0

    return _cleared(balance(MOVES, x, z, transform, mass))


def one_phase_denominator(x: Phase) -> Expr:
    return x.alpha * z - x.mu * (1 - z) + x.lam * z * (1 - x.B)


@cache
def phase_equations() -> Derivation:
    d = Derivation("The balance equations", [*STABLE, *INSIDE])
    d.sign("Each phase has a positive share of time.", p_h > 0, p_h < 1)
    flows = d.cite(
        "global balance",
        "Flow out of each state equals flow into it; weight state $n$ by $z^{n+1}$ and add.",
        *map(balance_of, PHASES),
    )
    for x, flow, label in zip(PHASES, flows, ["3.9", "3.10"], strict=True):
        d.identity(
            rf"Divide by the {x.name} phase's share of time, using $p^L \alpha^L = p^H \alpha^H$.",
            one_phase_denominator(x) * x.Pi,
            x.alpha * z * x.other.Pi - x.mu * (1 - z) * x.pi0,
            by=[flow],
            label=label,
        )
    return d


def phase_equation(x: Phase) -> Eq:
    return phase_equations().steps[2 + PHASES.index(x)].yields[0]


@cache
def each_from_the_other(x: Phase) -> Derivation:
    given = [*STABLE, *INSIDE, Ne(one_phase_denominator(x), 0)]
    d = Derivation(f"The {x.name} phase's transform from the other's", given)
    d.use(phase_equations())
    d.solve("Solve one balance equation for its own transform.", [phase_equation(x)], [x.Pi])
    return d


WORK = Eq(p_l * mu_l * pi0_l + p_h * mu_h * pi0_h, mu_a - lam_a, evaluate=False)


@cache
def _work_balance_at_z() -> Derivation:
    d = Derivation("Adding the balance equations", [*STABLE, *INSIDE])
    d.use(phase_equations())
    served = p_l * S_l * Pi_l + p_h * S_h * Pi_h
    d.identity(
        "Add the two equations, each weighted by its phase's share of time, and cancel $1 - z$.",
        served - WORK.lhs,
        0,
        by=list(map(phase_equation, PHASES)),
    )
    d.cite(
        "Abel's theorem",
        "At $z = 1$ a generating function is 1, and the tails of a batch add up to its mean.",
        *(Tends(x.Pi, to_one, 1) for x in PHASES),
        *(Tends(x.T, to_one, x.b) for x in PHASES),
    )
    d.limit("The left side is 0 for every $z$.", served - WORK.lhs, to_one, 0)
    spare = WORK.rhs - WORK.lhs
    d.limit("Its limit can also be taken term by term.", served - WORK.lhs, to_one, spare)
    d.identity("So the unused capacity equals the spare capacity.", *WORK.args, by=[Eq(0, spare)])
    return d


@cache
def work_balance() -> Derivation:
    d = Derivation("Unused capacity equals spare capacity", STABLE)
    d.use(_work_balance_at_z(), at={z: 0}, reason="The conclusion does not involve $z$.")
    d.identity(
        "Divide by the mean capacity.",
        (mu_l * pi0_l / alpha_l + mu_h * pi0_h / alpha_h) / (mu_l / alpha_l + mu_h / alpha_h),
        1 - A,
        by=[WORK],
        label="3.12",
    )
    return d


def numerator(x: Phase) -> Expr:
    return z * (alpha_l + alpha_h) * (mu_a - lam_a) - (1 - z) * x.other.S * x.mu * x.pi0


@cache
def cleared_transforms() -> Derivation:
    d = Derivation("Eliminating one transform", [*STABLE, *INSIDE])
    d.use(phase_equations())
    d.use(work_balance())
    for x in PHASES:
        d.identity(
            f"Eliminate the {x.other.name} phase's transform, cancel $1 - z$, and use the balance "
            "of work.",
            DENOMINATOR * x.Pi,
            numerator(x),
            by=[*map(phase_equation, PHASES), WORK],
            label="3.11",
        )
    return d


@cache
def transforms() -> Derivation:
    d = Derivation("Both generating functions", [*STABLE, *INSIDE, Ne(DENOMINATOR, 0)])
    d.use(cleared_transforms())
    equations = [Eq(DENOMINATOR * x.Pi, numerator(x)) for x in PHASES]
    d.solve("Divide by the common denominator.", equations, [Pi_l, Pi_h], label="3.8")
    for x in PHASES:
        d.identity(
            f"Write the {x.name} phase's as the paper does.",
            x.Pi,
            numerator(x) / DENOMINATOR,
            label="3.8",
        )
    return d


ONE_PHASE = (lam_l >= 0, mu_l > 0, alpha_l > 0)


def _after_one_phase(x: Phase, final: Expr, idle: Expr, initial: Expr) -> Eq:
    """The forward equations of a phase, averaged over its length and summed against z^(n + 1)."""
    leaving, entering = balance(moves_in(x), x, z, lambda *_: final, lambda *_: idle).args
    return _cleared(Eq(leaving, entering + x.alpha * initial))


@cache
def _one_phase_balance() -> Derivation:
    d = Derivation("The resolvent of one phase", [*ONE_PHASE, z >= 0, z <= 1])
    forward = d.cite(
        "Kolmogorov's forward equations",
        r"Averaged over an exponential time of rate $\alpha^L$, the forward equations are those of "
        r"balance, with the initial law as a source of rate $\alpha^L$.",
        _after_one_phase(LOW, Pi_alpha, pi_alpha, z**start),
    )
    d.identity(
        "Collect the transform.",
        one_phase_denominator(LOW) * Pi_alpha,
        alpha_l * z * z**start - mu_l * (1 - z) * pi_alpha,
        by=[forward],
    )
    return d


@cache
def one_phase_idle() -> Derivation:
    d = Derivation("The idle probability after one phase", ONE_PHASE)
    denominator = one_phase_denominator(LOW)
    d.sign(
        "The denominator changes sign between 0 and 1.",
        substitute(denominator, {z: 0}) < 0,
        substitute(denominator, {z: 1}) > 0,
    )
    *_, at_root = d.cite(
        "the intermediate value theorem",
        r"So it has a root $\xi$ between them.",
        xi > 0,
        xi < 1,
        Eq(substitute(denominator, {z: xi}), 0),
    )
    d.use(_one_phase_balance(), at={z: xi})
    collected = substitute(_one_phase_balance().steps[-1].yields[0], {z: xi})
    vanishes = d.identity(
        "There the right side must vanish too.", collected.rhs, 0, by=[collected, at_root]
    )
    d.solve("Solve for the idle probability.", [vanishes], [pi_alpha], label="3.7")
    return d


@cache
def one_phase_transform() -> Derivation:
    given = [*ONE_PHASE, z >= 0, z <= 1, Ne(one_phase_denominator(LOW), 0)]
    d = Derivation("The transform after one phase", given)
    d.use(_one_phase_balance())
    d.solve(
        "Solve for the transform.", _one_phase_balance().steps[-1].yields, [Pi_alpha], label="3.6"
    )
    return d


@cache
def phase_ends() -> Derivation:
    d = Derivation("The law at the end of a phase", [*STABLE, *INSIDE])
    d.sign("Each phase has a positive share of time.", p_h > 0, p_h < 1)
    as_ends = {x.Pi: ends[x] for x in PHASES} | {x.pi0: ends[x](0) for x in PHASES}
    balanced = []
    for x in PHASES:
        forward = d.cite(
            "Kolmogorov's forward equations",
            f"A {x.name} phase starts from the law at the end of a {x.other.name} one, and runs "
            "for an exponential time.",
            _after_one_phase(x, ends[x], ends[x](0), ends[x.other]),
        )
        balanced.append(
            d.identity(
                f"Weighted by the shares of time, the laws at the ends balance the {x.name} "
                r"phase's states, since $p^L \alpha^L = p^H \alpha^H$.",
                *balance_of(x).xreplace(as_ends).args,
                by=[forward],
            )
        )
    d.cite(
        "uniqueness of the stationary law",
        "A stable chain has only one law that solves its balance equations.",
        *(Eq(ends[x], x.Pi) for x in PHASES),
        since=balanced,
    )
    d.cite(
        "total probability", "Condition on the phase.", Eq(Pi, p_l * Pi_l + p_h * Pi_h), label="3.2"
    )
    return d


def single_jobs(d: Derivation) -> tuple[Eq, ...]:
    """The step from batches of mean 1 to single arrivals."""
    return d.cite(
        "a batch of mean 1 is one job", "No batch exceeds one job.", *(Eq(x.T, 1) for x in PHASES)
    )


@cache
def without_batches() -> Derivation:
    bottom = unfold(DENOMINATOR, False).xreplace({x.T: 1 for x in PHASES})
    given = [*RATES, Eq(b_l, 1), Eq(b_h, 1), lam_a < mu_a, *INSIDE, Ne(bottom, 0)]
    d = Derivation("The generating functions with single arrivals", given)
    single_jobs(d)
    d.use(transforms())
    for x, label in zip(PHASES, ["3.14", "3.15"], strict=True):
        top = numerator(x).xreplace({x.other.S: x.other.mu - x.other.lam * z})
        d.identity(
            f"Put that into the {x.name} phase's transform.", x.Pi, top / bottom, label=label
        )
    return d


@cache
def one_idle_probability_left() -> Derivation:
    d = Derivation("One idle probability from the other", [*STABLE, mu_l > 0])
    d.use(work_balance())
    d.solve("Solve the balance of work.", [WORK], [pi0_l])
    d.cite("total probability", "Condition on the phase.", Eq(pi0, p_l * pi0_l + p_h * pi0_h))
    return d
