"""Appendix B: Theorems 6 and 7, and Corollary 2.

The theorems allow any laws. Each is proved for exponential sizes and fixed initial work, and tried
for the other laws in `_LAWS`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, exp
from sympy.logic.boolalg import Boolean

from queueproof.checking.claims import Claim, Proof, Statement
from queueproof.papers.correlated_sizes.claims.common import ANY_S, ANY_X
from symbolic.algebra import cancel
from symbolic.correlated_sizes import busy, limits, periods
from symbolic.correlated_sizes.notation import (
    OVERLOAD,
    PHASES,
    UNDERLOAD,
    H,
    L,
    Phase,
    alpha_h,
    alpha_l,
    job_busy,
    lam,
    mean_busy,
    mu_h,
    mu_l,
    named_root,
    p,
    r_h,
    r_l,
    rho,
    s,
    slower,
    x,
    z,
)
from symbolic.correlated_sizes.periods import GROWING, comparable, moderate, vast
from symbolic.paths import Tends
from symbolic.terms import Defined, substitute


def _lst(stages: int, mean: Expr, at: Expr) -> Expr:
    return (1 + mean * at / stages) ** -stages if stages else exp(-mean * at)


@dataclass(frozen=True)
class _Laws:
    """The exponential stages of a class L size, a class H size and the initial work of mean x."""

    stages: tuple[int, int, int]

    def busy(self, c: Phase) -> Expr:
        plain = self.stages == busy.PLAIN
        return mean_busy(c.name, x) if plain else busy.general_busy(c.name, x, *self.stages)

    def work(self, at: Expr) -> Expr:
        return _lst(self.stages[2], x, at)

    def V(self, at: Expr) -> Expr:
        return r_l * (1 - self.work(at)) / x / (at - lam * (1 - _lst(self.stages[0], 1 / mu_l, at)))

    @property
    def p_f(self) -> Expr:
        """The solution in (0, 1) of p_f = S_H(lam (1 - p_f))."""
        if self.stages[1] == 1:
            return mu_h / lam
        fixed_point = z / _lst(self.stages[1], 1 / mu_h, lam * (1 - z)) - 1
        return named_root("p_f", "p_{f}", cancel(fixed_point / (1 - z)), 0, 1)

    @property
    def P_f(self) -> Expr:
        return self.work(lam * (1 - self.p_f))

    @property
    def Q_f(self) -> Expr:
        return self.V(lam * (1 - self.p_f))


_LAWS = [_Laws(busy.PLAIN), _Laws((0, 2, 1)), _Laws((3, 3, 2))]
_GAP = (
    "It is proved for exponential sizes and a fixed amount of initial work. It is tried with "
    "constant and Erlang sizes, and with exponential and Erlang work."
)


def _for_all_laws(
    proof: Proof | None, claimed: Callable[[_Laws], list[Boolean]]
) -> list[Statement]:
    return [
        Statement(that, proof=proof if laws.stages == busy.PLAIN else None, points=1)
        for laws in _LAWS
        for that in claimed(laws)
    ]


_EXTRA = (1 - rho - r_h) / alpha_h
_P_SWITCH = x * alpha_l / r_l


def _u(laws: _Laws) -> Expr:
    """The limit of u, in which x stands for the mean of lim alpha W."""
    rate = (1 - p) / r_l + p / r_h
    return (1 - laws.work(rate)) / (x * rate)


_d = Defined("d", "d", (lam / mu_h - rho) / (1 - rho))
_V_H = (1 - lam / mu_l) * (mu_h / (mu_h + s)) / (1 - lam / mu_l * (mu_l / (mu_l + s)))
_Q_FH = Defined("Q_fH", "Q_{f_H}", substitute(_V_H, {s: lam * (1 - mu_h / lam)}))
B_LL = Defined(
    "B_LL", "B^{L}_{L}", (1 + (1 - p) / p * (lam - mu_h) / (mu_l - mu_h) * _d) / (mu_l - lam)
)
B_HL = Defined(
    "B_HL", "B^{H}_{L}", mu_l / (mu_h * (mu_l - lam)) * (1 + (1 - p) / p * (1 - _Q_FH) * _d)
)

CLAIMS = [
    Claim(
        "thm-6.a",
        "Theorem 6, Case 1",
        "Under overload, a busy period from work that grows without bound has the mean of the "
        "fluid queue.",
        _for_all_laws(
            periods.overload_and_much_work,
            lambda laws: [
                Tends(laws.busy(c) / ((x + extra) / (1 - rho)), path, 1)
                for c, extra in [(L, 0), (H, _EXTRA)]
                for path in GROWING
            ],
        ),
        given=OVERLOAD,
        over=ANY_X,
        reading="The work grows more slowly than $1/\\alpha$, as fast, and faster.",
        gap=_GAP,
        uses=["app-b-fluid"],
        record="holds/numeric",
    ),
    Claim(
        "thm-6.b",
        "Theorem 6, Case 2, and footnotes 4 and 5",
        "From fixed work in state L, a rare switch to H adds a term of order 1, unless the busy "
        "period dies out there.",
        [
            *_for_all_laws(
                periods.overload_and_fixed_work,
                lambda laws: [
                    Tends(
                        laws.busy(L),
                        slower,
                        x / r_l + _P_SWITCH * (1 - laws.Q_f) * _EXTRA / (1 - rho),
                    )
                ],
            ),
            *_for_all_laws(
                None,
                lambda laws: [
                    Tends(busy.switch("l", x, *laws.stages) / _P_SWITCH, slower, 1),
                    Tends(busy.work_at_switch("l", x, *laws.stages, s), slower, laws.V(s)),
                    Tends(busy.single_switch("l", x, *laws.stages), slower, laws.Q_f),
                ],
            ),
        ],
        given=OVERLOAD,
        over=ANY_X | ANY_S,
        gap=_GAP
        + " What $p_{switch}$, $V$ and $Q_f$ are said to mean is checked by numbers alone.",
        uses=["thm-6.c"],
        record="holds/numeric",
    ),
    Claim(
        "thm-6.c",
        "Theorem 6, Case 2",
        "From fixed work in state H, the busy period dies out with probability $P_f$, and "
        "otherwise lasts as long as that of the fluid queue.",
        [
            *_for_all_laws(
                periods.overload_and_fixed_work,
                lambda laws: [
                    Tends(
                        alpha_h * (laws.busy(H) - (1 - laws.P_f) * (x + _EXTRA) / (1 - rho)),
                        slower,
                        0,
                        1,
                    )
                ],
            ),
            *_for_all_laws(
                None, lambda laws: [Tends(busy.switch("h", x, *laws.stages), slower, 1 - laws.P_f)]
            ),
        ],
        given=OVERLOAD,
        over=ANY_X,
        gap=_GAP,
        uses=["thm-6.a"],
        record="holds/numeric",
    ),
    Claim(
        "cor-2.a",
        "Corollary 2",
        "The busy period that a job of either class starts in state L has a finite limit.",
        [Tends(job_busy("l", "l"), slower, B_LL), Tends(job_busy("h", "l"), slower, B_HL)],
        given=OVERLOAD,
        proof=limits.slow_jobs,
        uses=["thm-6.b"],
        record="holds/proved",
    ),
    Claim(
        "cor-2.b",
        "Corollary 2",
        "The busy period that a job of either class starts in state H is of order $1/\\alpha$.",
        [
            Tends(alpha_h * job_busy("h", "h"), slower, (1 - mu_h / lam) * _d),
            Tends(alpha_h * job_busy("l", "h"), slower, (1 - mu_l / (mu_l + lam - mu_h)) * _d),
        ],
        given=OVERLOAD,
        proof=limits.slow_jobs,
        uses=["thm-6.c"],
        record="holds/proved",
    ),
    Claim(
        "thm-7.a",
        "Theorem 7, Cases 1 and 3",
        "Without overload, work far above $1/\\alpha$ drains at the average rate $1 - \\rho$, and "
        "work far below it at the rate of the first state.",
        _for_all_laws(
            periods.without_overload,
            lambda laws: [
                Tends(laws.busy(c) / x, path, 1 / rate)
                for c in PHASES
                for path, rate in [(vast, 1 - rho), (moderate, c.r), (slower, c.r)]
            ],
        ),
        given=UNDERLOAD,
        over=ANY_X,
        gap=_GAP,
        record="holds/numeric",
    ),
    Claim(
        "thm-7.b",
        "Theorem 7, Case 2, and Remark 10",
        "For work of order $1/\\alpha$ the mean is a mixture of those two, with a weight $u$ in "
        "$(0, 1)$ that the transform of the work gives.",
        _for_all_laws(
            periods.without_overload,
            lambda laws: [
                *(
                    Tends(laws.busy(c) / x, comparable, (1 - _u(laws)) / (1 - rho) + _u(laws) / c.r)
                    for c in PHASES
                ),
                _u(laws) > 0,
                _u(laws) < 1,
            ],
        ),
        given=UNDERLOAD,
        over=ANY_X,
        gap=_GAP,
        uses=["eq-b.1"],
        record="holds/numeric",
    ),
]
