"""Response times at any alpha under FCFS, LCFS, P-LCFS, OPT and PS.

A job sees the stationary state given its class. Each function gives, for a job of class c, the
Taylor coefficients E[T^n] / n! of its response time, up to the order asked for.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import factorial

from flint import arb, arb_mat, fmpq_mat

from numeric_checks.correlated_sizes.balls import Real, certified, rational, real, total
from numeric_checks.correlated_sizes.laws import Deterministic
from numeric_checks.correlated_sizes.model import (
    STATES,
    H,
    L,
    Model,
    class_weights,
    exponential_model,
)
from numeric_checks.correlated_sizes.passage import IDENTITY, Passage, first_passage
from numeric_checks.correlated_sizes.workload import density_exponent, overall_work
from numeric_checks.errors import OutOfReach

_PAIRS = list(product(STATES, STATES))


@certified
def response_moment(
    *,
    lam: Fraction,
    mu_l: Fraction,
    mu_h: Fraction,
    p: Fraction,
    alpha: Fraction,
    policy: str,
    job_class: str = "all",
    order: int = 1,
) -> Real:
    """E[T^order] under 'fcfs', 'lcfs', 'plcfs', 'opt' or 'ps', for class 'l', 'h' or 'all'.

    OPT serves class L in order of arrival. For its class H, and for PS, only the mean is available.
    """
    if policy not in EXACT_POLICIES:
        raise ValueError(f"the policy must be one of {', '.join(EXACT_POLICIES)}, not {policy!r}")
    model = exponential_model(lam, mu_l, mu_h, p, alpha)
    return factorial(order) * total(
        EXACT_POLICIES[policy](model, c, order)[order] * real(weight)
        for c, weight in class_weights(job_class, p).items()
    )


def _fcfs(model: Model, c: int, order: int) -> list[Real]:
    """The work found, and then the job's own size."""
    passage = first_passage(model)
    delay: list[Real] = [passage.work_moment(c, n) / factorial(n) for n in range(order + 1)]
    return _plus_own_size(model, c, delay)


def _plcfs(model: Model, c: int, order: int) -> list[Real]:
    """The busy period that the job starts."""
    return _job_busy(first_passage(model), c, c, order)


def _lcfs(model: Model, c: int, order: int) -> list[Real]:
    """The busy period of the job found in service, and then the job's own size."""
    passage = first_passage(model)
    serving = _lcfs_in_service(passage)
    busy = [_job_busy(passage, k, c, order) for k in STATES]
    delay = [
        total(serving[k, c] * busy[k][n] for k in STATES) / model.share(c)
        for n in range(1, order + 1)
    ]
    return _plus_own_size(model, c, [arb(1), *delay])


def _opt(model: Model, c: int, order: int) -> list[Real]:
    """Class L sees a queue in which class H brings no work. Class H holds the rest of the work."""
    size_l, size_h = model.sizes
    little = _fcfs(replace(model, sizes=(size_l, Deterministic(Fraction(0)))), L, order)
    if c == L:
        return little
    if order > 1:
        raise OutOfReach("under OPT only the mean response time of class H is available")
    lam = real(model.lam)
    work_l = little[1] * lam * model.share(L) * size_l.mean()
    return [arb(1), (overall_work(model) - work_l) / (lam * model.share(H) * size_h.mean())]


def _ps(model: Model, c: int, order: int) -> list[Real]:
    """Two linear equations fix the mean numbers of jobs of the two classes.

    The total N rises at rate lam in both states and falls at rate (mu_l N_l + mu_h N_h) / N. So the
    mean drift of N^2 is linear in the counts, and it vanishes if sum (mu_c - lam) E[N_c] = lam.
    The other equation is sum E[N_c] / mu_c = E[W].
    """
    if order > 1:
        raise OutOfReach("under PS only the mean response time is available")
    lam, means = real(model.lam), [rational(S.mean()) for S in model.sizes]
    inverse = fmpq_mat([[1 / mean - lam for mean in means], means]).inv()
    jobs = overall_work(model) * inverse[c, 1] + lam * inverse[c, 0]
    return [arb(1), jobs / (lam * model.share(c))]


EXACT_POLICIES: dict[str, Callable[[Model, int, int], list[Real]]] = {
    "fcfs": _fcfs,
    "lcfs": _lcfs,
    "plcfs": _plcfs,
    "opt": _opt,
    "ps": _ps,
}


def _plus_own_size(model: Model, c: int, delay: list[Real]) -> list[Real]:
    mean = model.sizes[c].mean()
    return [total(delay[n - k] * mean**k for k in range(n + 1)) for n in range(len(delay))]


def _lcfs_in_service(passage: Passage) -> dict[tuple[int, int], arb]:
    """P(class j in service, state c), by balancing the flows into and out of each such pair.

    A class j job arrives in state j. It starts at once if the system is empty, and otherwise in
    the state in which the busy period of the job that it found in service ends.
    """
    model, lam = passage.model, real(passage.model.lam)
    ends = [_service_resolvent(passage, k) / model.sizes[k].mean() for k in STATES]
    balance, starts = arb_mat(4, 4), arb_mat(4, 1)
    for row, (j, c) in enumerate(_PAIRS):
        balance[row, row] += model.leaving(c) + 1 / model.sizes[j].mean()
        balance[row, _PAIRS.index((j, 1 - c))] -= model.leaving(1 - c)
        for k in STATES:
            balance[row, _PAIRS.index((k, j))] -= ends[k][j, c] * lam
        starts[row, 0] = passage.empty(j) * lam if c == j else 0
    return dict(zip(_PAIRS, balance.solve(starts).entries(), strict=True))


def _service_resolvent(passage: Passage, k: int) -> arb_mat:
    """(mu_k I - A)^-1."""
    return (IDENTITY / passage.model.sizes[k].mean() - passage.generator()).inv()


def _job_busy(passage: Passage, k: int, c: int, order: int) -> list[Real]:
    """E[exp(z B)] for a class k job in state c: row c of mu_k (mu_k I - A(z))^-1, summed."""
    generator, resolvent = _timed_generator(passage, order), _service_resolvent(passage, k)
    series = [arb_mat([[1], [1]])]
    for n in range(1, order + 1):
        earlier = sum((generator[n - j] * series[j] for j in range(n)), arb_mat(2, 1))
        series.append(resolvent * earlier)
    return [term[c, 0] for term in series]


def _timed_generator(passage: Passage, order: int) -> list[arb_mat]:
    """The series of A(z), where exp(A(z) x) = E[exp(z B(x)); final state].

    A(z) = Q + (z - lam) I + lam G(z) and M G(z) - G(z) A(z) = M, with M = diag(mu_l, mu_h). So each
    coefficient X of G(z) solves the Sylvester equation -T X - X A = the terms of lower order.
    """
    A, G, T = [passage.generator()], [passage.clearing()], density_exponent(passage)
    sylvester = -arb_mat(
        [[T[i, k] * int(j == m) + A[0][m, j] * int(i == k) for k, m in _PAIRS] for i, j in _PAIRS]
    )
    for n in range(1, order + 1):
        clock = IDENTITY * int(n == 1)
        lower = sum((G[k] * A[n - k] for k in range(1, n)), G[0] * clock)
        G.append(arb_mat(2, 2, sylvester.solve(arb_mat(4, 1, lower.entries())).entries()))
        A.append(G[n] * real(passage.model.lam) + clock)
    return A
