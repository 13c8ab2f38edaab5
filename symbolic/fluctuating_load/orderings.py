"""Section 7: the laws as mixtures of two geometric terms, and their stochastic order."""

from __future__ import annotations

from functools import cache

from sympy import Eq, Expr, Ne, Rational, Symbol, floor, log, oo, symbols

from symbolic.fluctuating_load.idle import idle_probabilities, ordered_loads, single_transforms
from symbolic.fluctuating_load.monotonicity import idle_slopes
from symbolic.fluctuating_load.notation import (
    HIGH,
    LOW,
    ORDERED,
    PHASES,
    A,
    D,
    F,
    H,
    L,
    Phase,
    alpha_h,
    alpha_l,
    chi,
    n,
    pi0_h,
    pi0_l,
    pmf,
    pmf_h,
    slower,
    tail_h,
    tail_l,
    z,
)
from symbolic.fluctuating_load.transforms import INSIDE
from symbolic.paths import Path, Slope, eps, rises
from symbolic.proof import Derivation
from symbolic.terms import Defined, coefficient, root

# The reciprocals of the cubic's roots. Unlike b they stay finite when lam_l is 0.
_t = Symbol("t")
_G = D * _t * (_t - A) - (_t - 1) * (_t - L) * (_t - H)
y, x, k = (
    root(name, name, _G, _t, *ends)
    for name, ends in {"y": (-1, A), "x": (A, 1), "k": (1, oo)}.items()
)

a, b = root("a", "a", F(z), z, 1, 1 / A), root("b", "b", F(z), z, 1 / A, oo)
delta, gamma = Defined("delta", r"\delta", H * a * b), Defined("gamma", r"\gamma", L * a * b)
c = Defined("c", "c", (b - 1) * (gamma - a) / ((b - a) * (gamma - 1)))
ARRIVALS_IN_BOTH = (*ORDERED, L > 0)
far = Path("n -> oo", r"n \to \infty", {n: 1 / eps})


def factored(phase: Phase) -> Expr:
    """A phase's generating function with the root inside the unit disc cancelled."""
    return phase.pi0 * (1 - phase.other.load * z / k) / ((1 - x * z) * (1 - y * z))


def weight(phase: Phase) -> Expr:
    """The weight of x^n in the tail; y^n has the rest."""
    return (1 - phase.pi0 - y) / (x - y)


def tail_formula(phase: Phase) -> Eq:
    return Eq(phase.tail, weight(phase) * x**n + (1 - weight(phase)) * y**n)


@cache
def reciprocal_roots() -> Derivation:
    d = Derivation("The three roots", ORDERED)
    d.use(ordered_loads())
    d.use(idle_probabilities())
    d.root("The reversed cubic changes sign below the mean load.", y, elsewhere=x.interval)
    d.root("It changes sign again before 1.", x, elsewhere=k.interval)
    d.root("Its third root lies above 1.", k, elsewhere=x.interval)
    d.sign("Its signs at the two loads narrow this down.", y >= 0, y <= L, x < H, k > H)
    d.is_root("The largest is the reciprocal of $\\chi$.", chi, 1 / k)
    for phase in PHASES:
        d.identity(
            f"Vieta's formulas give the {phase.name} phase's idle probability.",
            phase.pi0,
            (1 - x) * (1 - y) / (1 - phase.other.load / k),
        )
    return d


@cache
def factored_transforms() -> Derivation:
    d = Derivation("The generating functions in lowest terms", [*ORDERED, *INSIDE, Ne(F(z), 0)])
    d.use(single_transforms())
    d.use(reciprocal_roots())
    for phase in PHASES:
        d.identity(f"Cancel the common root in the {phase.name} phase.", phase.Pi, factored(phase))
    return d


@cache
def _laws_at_z() -> Derivation:
    d = Derivation("The generating functions of the tails", [*ORDERED, *INSIDE, Ne(F(z), 0)])
    d.use(factored_transforms())
    for phase in PHASES:
        top, bottom = 1 + (1 - phase.pi0 - x - y) * z, (1 - x * z) * (1 - y * z)
        of_tails = d.identity(
            f"Pass to the generating function of the {phase.name} phase's tails.",
            (1 - z * phase.Pi) / (1 - z),
            top / bottom,
        )
        series = coefficient(top, bottom, z, n)
        d.cite(
            "uniqueness of power series",
            "The tails are its coefficients.",
            Eq(phase.tail, series),
            since=[of_tails],
        )
        d.coefficients("Split it into partial fractions.", series, tail_formula(phase).rhs)
    return d


@cache
def laws() -> Derivation:
    d = Derivation("Two geometric terms", ORDERED)
    d.use(reciprocal_roots())
    d.use(
        _laws_at_z(),
        at={z: Rational(0)},
        reason="The conclusions do not involve $z$.",
        taking=list(map(tail_formula, PHASES)),
    )
    return d


@cache
def probabilities() -> Derivation:
    d = Derivation("The probabilities", ORDERED)
    d.use(laws())
    d.use(laws(), at={n: n + 1}, taking=list(map(tail_formula, PHASES)))
    for phase in PHASES:
        step = Eq(phase.pmf, phase.tail - phase.tail(n + 1))
        d.cite(
            "additivity", f"A probability of the {phase.name} phase is a difference of tails.", step
        )
    d.cite(
        "total probability", "Condition on the phase.", Eq(pmf, sum(x.p * x.pmf for x in PHASES))
    )
    return d


_X, _Y = symbols("X Y")


@cache
def _larger_powers() -> Derivation:
    d = Derivation("The larger base has the larger powers", [_Y >= 0, _X > _Y])
    d.sign("Powers keep the order of bases that are not negative.", _X**n >= _Y**n)
    return d


@cache
def dominance() -> Derivation:
    d = Derivation("The high phase dominates", ORDERED)
    d.use(laws())
    between = []
    for name, smaller in (("the smaller root", y), ("the mean load", A)):
        between.append(x**n >= smaller**n)
        d.use(
            _larger_powers(),
            at={_X: x, _Y: smaller},
            reason=f"The powers of $x$ are at least those of {name}.",
            taking=[_X**n >= _Y**n],
        )
    d.identity("Vieta's formula gives the product of the roots.", x * y * k, L * H)
    d.sign("The low phase is idle more often.", pi0_l > pi0_h)
    d.sign(
        "So its tail is the lighter.",
        tail_h >= tail_l,
        form=(pi0_l - pi0_h) * (x**n - y**n) / (x - y),
    )
    d.sign(
        "The high phase is busy with probability at least $x$.",
        1 - pi0_h >= x,
        form=(1 - x) * y * (H - x) / (H - x * y),
    )
    d.sign(
        "So its tail is at least geometric.",
        tail_h >= x**n,
        form=(1 - pi0_h - x) * (x**n - y**n) / (x - y),
    )
    d.sign("That dominates the average queue.", tail_h >= A**n, using=[tail_h >= x**n, *between])
    return d


@cache
def papers_roots() -> Derivation:
    d = Derivation("The roots a and b", ARRIVALS_IN_BOTH)
    d.use(reciprocal_roots())
    d.sign("With arrivals in the low phase the smallest root is positive.", y > 0, y < L)
    d.root(r"The cubic changes sign between 1 and $1/\rho^A$.", a, elsewhere=(0, 1))
    d.root("It changes sign again beyond that.", b, elsewhere=(0, 1))
    d.is_root("The first root is the reciprocal of $x$.", a, 1 / x)
    d.is_root("The second is that of $y$.", b, 1 / y)
    d.sign(
        "The roots interlace with the reciprocal loads.",
        a > 1,
        a > 1 / H,
        a < 1 / A,
        1 / A < 1 / L,
        1 / L < b,
    )
    d.sign(
        "They interlace with the zeros of the numerators too.",
        a < gamma,
        gamma < b,
        b < delta,
        label="7.64",
    )
    return d


@cache
def papers_transforms() -> Derivation:
    d = Derivation("The generating functions in a and b", [*ARRIVALS_IN_BOTH, *INSIDE, Ne(F(z), 0)])
    d.use(factored_transforms())
    d.use(papers_roots())
    for phase, zero, label in ((HIGH, delta, "7.62"), (LOW, gamma, "7.63")):
        form = phase.pi0 / phase.load * (zero - z) / ((z - a) * (z - b))
        d.identity(
            f"Write the {phase.name} phase's with the roots themselves.",
            phase.Pi,
            form,
            label=label,
        )
    return d


PMF_H = pi0_h * ((delta / a - 1) / a**n - (delta / b - 1) / b**n) / (H * (b - a))


@cache
def high_phase_ratios() -> Derivation:
    d = Derivation("The ratios of the high phase's probabilities", ARRIVALS_IN_BOTH)
    d.use(dominance())
    d.use(papers_roots())
    d.use(laws(), at={n: n + 1}, taking=[tail_formula(HIGH)])
    d.cite(
        "additivity", "A probability is a difference of tails.", Eq(pmf_h, tail_h - tail_h(n + 1))
    )
    first, second = (H - y) / (H * (x - y)) * x * pi0_h, (H - x) / (H * (x - y)) * y * pi0_h
    now = d.identity(
        "So it is a difference of two geometric terms.", pmf_h, first * x**n - second * y**n
    )
    d.sign("It is positive.", pmf_h > 0)
    for step in (1, 2):
        d.instance(f"The same holds at $n + {step}$.", now, {n: n + step})
    d.sign(
        "The ratios fall.",
        pmf_h(n + 2) / pmf_h(n + 1) < pmf_h(n + 1) / pmf_h,
        form=first * second * (x - y) ** 2 * x**n * y**n / (pmf_h * pmf_h(n + 1)),
    )
    gap = d.sign(
        "They stay above $1/a$.", pmf_h(n + 1) / pmf_h > 1 / a, form=second * (x - y) * y**n / pmf_h
    )
    excess = (x - y) * (y / x) ** n * second / (first - second * (y / x) ** n)
    d.squeeze("The excess shrinks geometrically.", gap.lhs, far, 1 / a, excess)
    d.identity("Write the law in the paper's form.", pmf_h, PMF_H, label="7.65")
    return d


THRESHOLD = floor(log(c) / log(a * A)) + 1


@cache
def low_phase_tail() -> Derivation:
    d = Derivation("The low phase's tail", ARRIVALS_IN_BOTH)
    d.use(laws())
    d.use(papers_roots())
    d.identity(
        "The generating function is 1 at 1.",
        pi0_l / L,
        (a - 1) * (b - 1) / (gamma - 1),
        label="7.66",
    )
    d.identity("Write the tail in the paper's form.", tail_l, c / a**n + (1 - c) / b**n)
    d.sign("Both weights are positive.", c > 0, c < 1)
    return d


CONSTANT, BASE = symbols("c q")


@cache
def small_powers() -> Derivation:
    given = [CONSTANT > 0, BASE > 0, BASE < 1]
    d = Derivation("When a power falls below a constant", given)
    d.cite(
        "the logarithm is increasing",
        "Take logarithms.",
        (n * log(BASE) < log(CONSTANT)) >> (BASE**n < CONSTANT),
    )
    d.sign(
        "The logarithm of the base is negative.",
        (n >= floor(log(CONSTANT) / log(BASE)) + 1) >> (BASE**n < CONSTANT),
    )
    return d


@cache
def low_phase_is_not_dominated() -> Derivation:
    d = Derivation(
        "The average queue does not dominate the low phase", [*ARRIVALS_IN_BOTH, n >= THRESHOLD]
    )
    d.use(low_phase_tail())
    d.use(small_powers(), at={CONSTANT: c, BASE: a * A})
    d.sign("Past the threshold the power is below $c$.", (a * A) ** n < c)
    first = d.sign(
        "So the first term alone exceeds the average queue's tail.",
        c / a**n > A**n,
        form=(c - (a * A) ** n) / a**n,
    )
    second = d.sign("The second is positive.", tail_l > c / a**n, form=(1 - c) / b**n)
    d.sign("So the whole tail exceeds it.", tail_l > A**n, using=[first, second])
    return d


@cache
def conjecture() -> Derivation:
    d = Derivation("The high phase grows stochastically as switching slows", ORDERED)
    d.use(idle_slopes(), taking=[Slope(pi0_h, slower) > 0])
    d.use(dominance())
    d.use(laws(), at={n: n + 1}, taking=[tail_formula(HIGH)])
    X, Y = d.let("Name the larger decay rate.", "X", x), d.let("Name the smaller too.", "Y", y)
    q = 1 - pi0_h
    d.sign("Both roots are simple.", x.polynomial_slope(x) > 0, y.polynomial_slope(y) < 0)
    moving = d.sign(
        "All three rise, or stay, as switching slows.", *(Slope(t, slower) <= 0 for t in (X, Y, q))
    )
    order = d.sign("They are in this order.", Y >= 0, X > Y, q >= X, tail_h >= X**n)
    step = d.identity(
        "The tail satisfies a recurrence of first order.",
        tail_h(n + 1),
        Y * tail_h + (q - Y) * X**n,
    )
    d.induction(
        "Differentiating it gives four terms, none of the wrong sign.",
        Slope(tail_h, slower) <= 0,
        n,
        using=[step, *moving, *order],
    )
    d.sign(
        "So every tail rises, or stays, as switching slows.", rises(tail_h, slower, strictly=False)
    )
    return d


TENTH = {alpha_l: alpha_l / 10, alpha_h: alpha_h / 10}


@cache
def low_phase_at_two_speeds() -> Derivation:
    d = Derivation("The low phase's tail at two speeds", ORDERED)
    for level in (1, 6):
        d.use(laws(), at={n: level}, reason=f"Take the tail at {level}.")
        d.use(laws(), at={n: level} | TENTH, reason="Take it with switching ten times slower.")
    return d
