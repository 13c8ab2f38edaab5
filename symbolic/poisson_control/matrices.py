"""Section 3: the matrix R, its powers and its resolvent, entry by entry for any maximum speed s.

At high levels a speed j < s either stays or jumps to s. So in every product of these matrices,
row j has two entries that count, and no sum over the speeds is needed.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from sympy import And, Eq, Equivalent, Expr, Ne, Or

from symbolic.poisson_control.conditional import roots
from symbolic.poisson_control.notation import (
    ANY,
    FINITE,
    INF,
    beta,
    beta_tilde,
    eq,
    i,
    j,
    k,
    lam,
    mu,
    n,
    nu,
    quantity,
    s,
    x,
)
from symbolic.proof import Derivation

R, Rn, N, U = ANY.R, ANY.Rn, ANY.N, ANY.U
drift = quantity("level_drift", r"\delta")
ROW = (*FINITE, j < s)
ELSEWHERE = (*FINITE, i <= s, j < s, Ne(i, j))
_MINIMAL = "the matrix-geometric theorem"


def leaving(speed: Any) -> Expr:
    """The total rate out of a state at a high level; at speed s a control changes nothing."""
    return lam + speed * mu + (0 if speed == s else nu)


def _diagonal(d: Derivation, speed: Any) -> tuple[Eq, ...]:
    r = R(speed, speed)
    return d.cite(
        _MINIMAL,
        "Take a diagonal entry of $A_0 + R A_1 + R^2 A_2 = 0$. As $R$ is triangular, it is an "
        "eigenvalue, and so below 1.",
        eq(lam - r * leaving(speed) + r**2 * speed * mu, 0),
        r > 0,
        r < 1,
    )


@cache
def stability() -> Derivation:
    d = Derivation("The mean drift at high levels", FINITE[:1])
    low, speed = quantity("low_mass", "a"), quantity("low_speed", "v")
    d.cite(
        "global balance",
        "In the chain of speeds at high levels, let the speeds below the maximum have mass $a$ and "
        r"add $v$ to the mean speed. They are left at rate $\nu$ and never entered.",
        eq(nu * low, 0),
        And(speed >= 0, speed <= s * low),
        eq(drift, lam - mu * (speed + s * (1 - low))),
    )
    d.identity("Only the maximum speed is left.", drift, lam - s * mu)
    d.sign("Neuts's condition is a negative drift.", Equivalent(drift < 0, lam < s * mu))
    return d


def _is_stray(row: Expr, column: Expr) -> And:
    return And(Ne(row, column), column < s)


@cache
def zeros() -> Derivation:
    d = Derivation("The entries of R that vanish", ELSEWHERE)
    stray, growth = quantity("stray", "m_{<n>}", n), quantity("growth", "c_{<n>}", n)
    closed = d.sign(
        "Call an entry stray if it is off the diagonal and the last column, as $(i, j)$ is. Then "
        "each of its terms $X_{i,k} Y_{k,j}$ in a product has a stray factor.",
        Or(_is_stray(i, k), _is_stray(k, j)),
    )
    d.cite(
        "matrix multiplication",
        "The blocks have no stray entry, nor then has $A_1^{-1}$, a polynomial in $A_1$. Iterate "
        r"$X \mapsto -(A_0 + X^2 A_2) A_1^{-1}$ from $X = 0$. Let $m_n$ be the largest stray entry "
        "of the $n$-th iterate, and let $c_n$ bound the other factors.",
        eq(stray(0), 0),
        And(stray(n + 1) >= 0, stray(n + 1) <= growth * stray),
        since=[closed],
    )
    none = d.induction("So no iterate has such an entry.", eq(stray, 0), n)
    d.cite(_MINIMAL, "The iterates converge to $R$.", eq(R, 0), since=[none])
    return d


@cache
def zeros_of_powers() -> Derivation:
    d = Derivation("The entries of the powers that vanish", ELSEWHERE)
    d.use(zeros())
    d.cite(
        "matrix multiplication",
        "Column $j$ of $R$ has only its diagonal entry.",
        eq(Rn(i, j, 0), 0),
        eq(Rn(i, j, n + 1), Rn * R(j, j)),
        since=[eq(R, 0)],
    )
    d.induction("So a zero stays a zero.", eq(Rn, 0), n)
    return d


@cache
def zeros_of_resolvent() -> Derivation:
    d = Derivation("The entries of the resolvent that vanish", [*ELSEWHERE, x > 0, x <= 1])
    d.use(zeros())
    _diagonal(d, j)
    entry = d.cite(
        "matrix multiplication",
        "Multiply the inverse by column $j$ of $I - Rx$, which has only its diagonal entry.",
        eq(U * (1 - R(j, j) * x), 0),
        since=[eq(R, 0)],
    )
    d.solve("Solve.", [entry], [U])
    return d


@cache
def corner() -> Derivation:
    d = Derivation("The last row of R", FINITE)
    facts = _diagonal(d, s)
    d.identity("The other solution is 1.", R(s, s), lam / (s * mu), using=facts, label="31")
    return d


def _last_column(d: Derivation, speed: Any) -> None:
    r, last = R(speed, speed), R(speed, s)
    entry = d.cite(
        _MINIMAL,
        "Take the last entry of this row of the matrix equation.",
        eq(r * nu - last * leaving(s) + (r * last + last * R(s, s)) * s * mu, 0),
    )
    d.solve("It is linear.", [entry], [last])


@cache
def first_row() -> Derivation:
    d = Derivation("The first row of R", FINITE)
    d.use(corner())
    d.solve("Nothing is served at speed 0.", _diagonal(d, 0)[:1], [R(0, 0)], label="31")
    _last_column(d, 0)
    d.identity("Simplify.", R(0, s), lam / (s * mu), label="31")
    return d


@cache
def middle_row() -> Derivation:
    d = Derivation("A middle row of R", [*ROW, j >= 1])
    d.use(corner())
    d.use(roots())
    r = R(j, j)
    equation, *bounds = _diagonal(d, j)
    product = d.identity(
        "This is the kernel with its coefficients reversed.",
        (r - beta_tilde) * (1 - beta * r),
        0,
        using=[equation],
    )
    d.identity(
        "The second factor is positive.", r, beta_tilde, using=[product, *bounds], label="31"
    )
    _last_column(d, j)
    d.identity("Simplify with the kernel.", R(j, s), lam * (1 - beta) / (s * mu), label="31")
    return d


def _watched(speed: Any) -> list[Eq]:
    """Row `speed` of N*(A1 + R*A2) = -I."""
    return [
        eq(N(speed, speed) * (leaving(speed) - R(speed, speed) * speed * mu), 1),
        eq(
            N(speed, s) * (leaving(s) - R(s, s) * s * mu),
            N(speed, speed) * (nu + R(speed, s) * s * mu),
        ),
    ]


_WATCHED = (
    "Watched at one level, the chain has the generator $A_1 + R A_2$; $N$ is minus its inverse."
)


@cache
def sojourns() -> Derivation:
    d = Derivation("Sojourn times from a middle speed", [*ROW, j >= 1])
    d.use(middle_row())
    equations = d.cite("first-step analysis", _WATCHED, *_watched(j))
    d.sign("The level is left for good at a positive rate.", leaving(j) - lam * beta > 0)
    d.solve("Solve.", equations, [N(j, j), N(j, s)])
    d.identity("Simplify with the kernel.", N(j, j), beta / (j * mu))
    d.identity("Likewise.", N(j, s), (1 - beta) / (s * mu))
    return d


@cache
def outer_sojourns() -> Derivation:
    d = Derivation("Sojourn times from the lowest and the highest speed", FINITE)
    d.use(first_row())
    equations = d.cite("first-step analysis", _WATCHED, *_watched(0), _watched(s)[0])
    d.solve("Solve.", equations, [N(0, 0), N(0, s), N(s, s)])
    return d


@cache
def busy_period() -> Derivation:
    d = Derivation("A busy period that beats the clock", [j >= 1])
    d.use(roots())
    chance = INF.b
    facts = d.cite(
        "first-step analysis",
        "Either the job leaves first, or another arrives and two busy periods must end in time.",
        eq(leaving(j) * chance, j * mu + lam * chance**2),
        chance > 0,
        chance < 1,
    )
    d.identity("So it is the kernel's zero in $(0, 1)$.", chance, beta, using=facts)
    return d


def _diagonal_power(d: Derivation, speed: Any) -> None:
    d.cite(
        "matrix multiplication",
        "Diagonal entries of triangular matrices multiply.",
        eq(Rn(speed, speed, 0), 1),
        eq(Rn(speed, speed, n + 1), Rn(speed, speed, n) * R(speed, speed)),
    )
    d.induction("So they are powers.", eq(Rn(speed, speed, n), R(speed, speed) ** n), n, label="32")


@cache
def diagonal_powers() -> Derivation:
    d = Derivation("The diagonal of the powers of R", [*FINITE, j <= s])
    _diagonal_power(d, j)
    return d


def _multiply(d: Derivation, row: Any = j) -> None:
    d.use(diagonal_powers(), {} if row == j else {j: row})
    d.cite(
        "matrix multiplication",
        "The row has only two entries.",
        eq(Rn(row, s, 0), 0),
        eq(Rn(row, s, n + 1), Rn(row, row, n) * R(row, s) + Rn(row, s, n) * R(s, s)),
    )


@cache
def powers() -> Derivation:
    r, top = R(j, j), R(s, s)
    d = Derivation("The last column of the powers of R", [*ROW, Ne(top, r)])
    _multiply(d)
    last = R(j, s) * (top**n - r**n) / (top - r)
    d.induction("The recurrence has geometric forcing.", eq(Rn(j, s, n), last), n, label="32")
    return d


@cache
def resonant_powers() -> Derivation:
    given = [*ROW, j >= 1, eq(nu, (s - j) * (mu - lam / s))]
    d = Derivation("The last column when two eigenvalues meet", given)
    d.use(middle_row())
    d.is_root("At this control rate the kernel's zero is rational.", beta, j / s)
    r = d.identity("So two eigenvalues are equal.", R(j, j), lam / (s * mu)).rhs
    _multiply(d)
    d.induction("Each step adds the same.", eq(Rn(j, s, n), n * R(j, s) * r ** (n - 1)), n)
    return d


@cache
def resonant_first_row() -> Derivation:
    given = [*FINITE, eq(nu, s * mu - lam)]
    d = Derivation("The last column when the first and the last eigenvalue meet", given)
    d.use(first_row())
    r = d.identity("At this control rate the two are equal.", R(0, 0), lam / (s * mu)).rhs
    _multiply(d, 0)
    d.induction("Each step adds the same.", eq(Rn(0, s, n), n * R(0, s) * r ** (n - 1)), n)
    return d


@cache
def geometric_tail() -> Derivation:
    d = Derivation("The tail below the maximum speed", ROW)
    d.use(diagonal_powers(), {n: n + 1})
    d.cite(
        _MINIMAL,
        "Apply (30); column $j$ of a power of $R$ has one entry.",
        eq(ANY.pi(s + n, j), ANY.pi(s - 1, j) * Rn(j, j, n + 1)),
    )
    d.identity("Insert the power.", ANY.pi(s + n, j), ANY.pi(s - 1, j) * R(j, j) ** (n + 1))
    return d


@cache
def resolvent() -> Derivation:
    d = Derivation("The resolvent of R", [*ROW, x > 0, x <= 1])
    d.cite(
        _MINIMAL,
        "The eigenvalues of $R$ lie between 0 and 1.",
        *(bound for m in (j, s) for bound in (R(m, m) > 0, R(m, m) < 1)),
    )
    entries = d.cite(
        "matrix multiplication",
        "Multiply the inverse by $I - Rx$ and compare with $I$.",
        eq(U(j, j, x) * (1 - R(j, j) * x), 1),
        eq(U(s, s, x) * (1 - R(s, s) * x), 1),
        eq(U(j, s, x) * (1 - R(s, s) * x), U(j, j, x) * R(j, s) * x),
    )
    d.solve("Solve.", entries, [U(j, j, x), U(s, s, x), U(j, s, x)], label="34")
    return d
