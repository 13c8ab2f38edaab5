"""One control period: an M/M/1 queue at a fixed service rate, run for an Exp(nu) time.

Started at `start`, its final law p solves the resolvent equation p*(nu - A) = nu*e_start, with A
the M/M/1 generator. The coefficients are constant, so p is the Green function of the free random
walk plus one image term for the wall at 0. This form costs the same at speed 1 and at speed 1e12.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import arb


class Period:
    """The law of the queue at the end of a period that began with `start` jobs."""

    def __init__(self, lam: arb, rate: arb, nu: arb, start: int) -> None:
        self.start = start
        drift = lam - rate
        root = (drift * drift + nu * (nu + 2 * (lam + rate))).sqrt()
        total = lam + rate + nu + root
        # The free walk's Green function falls by these ratios below and above its source.
        self.down, self.up = 2 * rate / total, 2 * lam / total
        self.peak = nu / root
        self.image = self.down ** (start + 1) * (1 - self.up) / (1 - self.down)

    def pmf(self, n: int) -> arb:
        """P(the period ends with n jobs)."""
        free = self.down ** (self.start - n) if n <= self.start else self.up ** (n - self.start)
        return self.peak * (free + self.image * self.up**n)

    def pmfs(self, first: int, stop: int) -> list[arb]:
        """pmf(n) for first <= n < stop, by running products."""
        peak, down, up, start = self.peak, self.down, self.up, self.start
        split = min(max(start + 1, first), stop)
        images = _geometric(peak * self.image * up**first, up, stop - first)
        below = _geometric(peak * down ** max(start + 1 - split, 0), down, split - first)
        above = _geometric(peak * up ** max(split - start, 0), up, stop - split)
        return [image + free for image, free in zip(images, below[::-1] + above, strict=True)]

    def pgf(self, x: arb) -> arb:
        """The sum of pmf(n)*x^n, for |x| < 1/up."""
        if x == 0:
            return self.pmf(0)
        count = self.start + 1
        above = (self.up * x**count + self.image) / (1 - self.up * x)
        return self.peak * (mixed_powers(self.down, x, count) + above)

    def pgf_parts(self, x: arb) -> tuple[arb, arb]:
        """For x < 0: the u and v, both smooth in the speed, with pgf(x) = u + v*x^start."""
        below, above = 1 / (self.down - x), 1 / (1 - self.up * x)
        return (
            self.peak * (self.down ** (self.start + 1) * below + self.image * above),
            self.peak * x * (self.up * above - below),
        )

    def expectations(
        self, first: int, stop: int | None, ratios: list[arb], terms: Callable[[int], list[arb]]
    ) -> list[arb]:
        """The sum of pmf(n)*g(n) over first <= n < stop, for several geometric sequences g.

        `terms(n)` lists the g(n), and `ratios` their ratios. Each sum telescopes.
        """
        peak, down, up, start = self.peak, self.down, self.up, self.start
        end = first if stop is None else stop
        split = max(start + 1, first) if stop is None else min(max(start + 1, first), stop)
        zero = arb(0)
        rise_first = peak * self.image * up**first
        rise_split = rise_end = fall_first = fall_split = zero
        if stop is not None:
            rise_end = peak * self.image * up**stop
        if split != stop:
            rise_split = peak * up ** (split - start)
            rise_end += zero if stop is None else peak * up ** (stop - start)
        if split != first:
            fall_first = peak * down ** (start + 1 - first)
            fall_split = peak * down ** (start + 1 - split)
        return [
            (rise_first * a + rise_split * b - rise_end * c) / (1 - up * z)
            + (fall_first * a - fall_split * b) / (down - z)
            for z, a, b, c in zip(ratios, terms(first), terms(split), terms(end), strict=True)
        ]


def mixed_powers(a: arb, b: arb, count: int) -> arb:
    """The sum of a^k * b^(count-1-k) over k < count, for a >= 0; sound at a = b too."""
    if abs(b - a) > a / 2:
        return (a**count - b**count) / (a - b)
    gap = b / a - 1
    if gap.abs_lower() ** 2 > gap.rad():
        return a ** (count - 1) * (count * gap.log1p()).expm1() / gap
    # By the mean value theorem, with a ball that holds everything between a and b.
    between = a * (1 + gap.union(arb(0)))
    return count * between ** (count - 1)


def _geometric(first: arb, ratio: arb, count: int) -> list[arb]:
    terms = []
    for _ in range(count):
        terms.append(first)
        first *= ratio
    return terms
