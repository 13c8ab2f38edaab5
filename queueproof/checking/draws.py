"""Seeded draws of exact values. Round ones such as 1/2 and 1 hide faults, and are avoided."""

from __future__ import annotations

from fractions import Fraction
from random import Random
from typing import Any

from queueproof.checking.model import Sampler


def between(low: Any, high: Any) -> Sampler:
    """Draws a rational strictly between the ends, never a round fraction of the way."""
    low, high = Fraction(low), Fraction(high)

    def draw(rng: Random) -> Fraction:
        denominator = rng.choice([7, 11, 13, 17, 19, 23])
        return low + (high - low) * Fraction(rng.randrange(1, denominator), denominator)

    return draw


def magnitudes(least: int, most: int) -> Sampler:
    """Draws a positive rational between 10^least and 10^most, every magnitude as likely."""
    return lambda rng: between(1, 10)(rng) * Fraction(10) ** rng.randrange(least, most)


def integers(least: int, most: int) -> Sampler:
    """Draws an integer, with small ones and the least far more likely than large ones."""
    return lambda rng: least + int((most - least + 2) ** rng.random()) - 1
