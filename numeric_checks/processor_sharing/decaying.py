"""The decaying solution of the linear birth-death recurrence, and its derivative in a killing rate.

The recurrence is (s + k*N) phi(N) = lam*N*(phi(N + 1) - phi(N)) + mu*N*(phi(N - 1) - phi(N)).
Running it down from a high state is quickest, unless the solution decays slowly (large, nearly
equal rates) or the start lies far up; then it is summed as a hypergeometric series.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import acb, arb, ctx
from mpmath import mp

from numeric_checks.errors import OutOfReach
from numeric_checks.methods.precision import working_digits

Rates = Callable[[], tuple[arb, arb, arb]]  # lam, mu and lam - mu at the precision in force
Solution = tuple[list[acb], list[acb]]

_SHORT, _LONG, _LONGEST = 1000, 10_000, 60_000


def decaying(rates: Rates, s: acb, low: int, start: int) -> Solution:
    """phi and d(phi)/dk at k = 0, each at low - 1, low and start, up to a factor in k."""
    states = _top(rates, s, start) - low
    if states > _SHORT and (found := _by_series(rates, s, low, start, states > _LONG)):
        return found
    if states > _LONGEST:
        raise OutOfReach("the queue ranges over too many states")
    return _by_recurrence(rates, s, low, start, low + states)


def _top(rates: Rates, s: acb, start: int) -> int:
    """A state so high that cutting the recurrence there is lost in the rounding."""
    lam, mu, d = rates()
    n, bits, stride = start + 1, 0.0, 8
    while lam > 0 and bits < ctx.prec and n - start <= _LONGEST:
        n += stride
        z = s / n
        root = (d * d + z * (2 * (lam + mu) + z)).sqrt().mid()
        larger = max(abs(lam + mu + z + root).mid(), abs(lam + mu + z - root).mid())
        bits += stride * float((larger * larger / (4 * lam * mu)).log()) / math.log(2)
        stride += stride // 4
    return n


def _by_recurrence(rates: Rates, s: acb, low: int, start: int, top: int) -> Solution:
    """Miller's algorithm."""
    lam, mu, _ = rates()
    rho, scaled, both = lam / mu, s / mu, 1 + lam / mu
    above, phi, d_above, d_phi = acb(0), acb(1), acb(0), acb(0)
    for n in range(top, low - 1, -1):
        if n == start:
            there, d_there = phi, d_phi
        c = scaled / n + both
        d_above, d_phi = d_phi, c * d_phi - rho * d_above + phi
        above, phi = phi, c * phi - rho * above
        if not n % 32:  # the radii grow much faster than the errors do
            above, phi, d_above, d_phi = above.mid(), phi.mid(), d_above.mid(), d_phi.mid()
    return [f.mid() for f in (phi, above, there)], [f.mid() / mu for f in (d_phi, d_above, d_there)]


def _by_series(rates: Rates, s: acb, low: int, start: int, patient: bool) -> Solution | None:
    """The derivative is a difference quotient, at more than twice the precision."""
    digits = mp.dps
    lam, mu, _ = rates()
    slowness = (1 + (lam + mu) / abs(s)).mid()
    k = (abs(s) / (start * slowness * arb(10) ** digits)).mid()
    for factor in (2.5, 5):
        with working_digits(int(factor * digits + float(slowness.log()))):
            values = []
            for killing in (k, 2 * k):
                for n in (low - 1, low, start):
                    if (phi := _hitting(rates, s.mid(), killing, n, patient)) is None:
                        return None
                    values.append(phi)
            slopes = [(b - a) / k for a, b in zip(values[:3], values[3:], strict=True)]
            if all(f.rad() * 10**digits < abs(slopes[1]) / slowness for f in slopes):
                return [f.mid() for f in values[:3]], [f.mid() for f in slopes]
    return None


def _hitting(rates: Rates, s: acb, k: arb, n: int, patient: bool) -> acb | None:
    """The solution with phi(0) = 1, by Laplace's method for difference equations.

    It is r**n * n!/(a + 1)_n * 2F1(a, n; a + n + 1; r/R), where r < R are the roots of
    lam*u**2 - (lam + mu + k)*u + mu and a = s/(lam*(R - r)). Flint's 2F1 stalls on such parameters.
    """
    if n == 0:
        return acb(1)
    lam, mu, d = rates()
    gap = (d * d + k * (2 * (lam + mu) + k)).sqrt()
    r, a = 2 * mu / (lam + mu + k + gap), s / gap
    w = gap * r / mu  # 1 - r/R
    if w < 0.25 and w * (abs(a) + n) + (w * abs(a) * n).sqrt() < ctx.prec / 12:
        return r**n * _near_one(a, n, w)
    if not (patient and (ctx.prec + min(abs(a).mid(), arb(n))) * (1 - w) < _LONG * w):
        return None
    total, term, j, z = acb(0), acb(1), 0, r * r * lam / mu
    while abs(term) > abs(total.mid()) * w * arb(2) ** -ctx.prec:
        total += term
        term = (term * (a + j) * (z * (n + j) / (j + 1)) / (a + (n + j + 1))).mid()
        j += 1
        term += acb(arb(0, abs(term).upper() * j * arb(2) ** (3 - ctx.prec)))
    return r**n * (acb(n + 1).lgamma() + (a + 1).lgamma() - (a + n + 1).lgamma()).exp() * total


def _near_one(a: acb, n: int, w: arb) -> acb:
    """n!/(a + 1)_n * 2F1(a, n; a + n + 1; 1 - w), by DLMF 15.8.10."""
    psi = w.log() + (a + 1).digamma() + arb(n + 1).digamma() + 2 * arb.const_euler() - 1
    total, term, small, j = acb(1), a * n * w, arb(2) ** -ctx.prec, 0
    while True:
        j += 1
        total += term * psi
        ratio = (a + j) * (w * (n + j) / (j * (j + 1)))
        psi += 1 / (a + j) + (arb(1) / (n + j) - arb(2 * j + 1) / (j * (j + 1)))
        term *= ratio
        if not abs(term) > small and abs(ratio) < 0.5:
            return total
