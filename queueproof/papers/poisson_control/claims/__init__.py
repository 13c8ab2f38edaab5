"""The paper's claims as printed, section by section, and then ours."""

from queueproof.papers.poisson_control.claims import (
    beyond,
    finite,
    infinite,
    limits,
    observers,
    one_speed,
    slow,
)

CLAIMS = [
    *infinite.CLAIMS,
    *limits.NO_MAXIMUM,
    *finite.CLAIMS,
    *one_speed.CLAIMS,
    *limits.WITH_MAXIMUM,
    *slow.CLAIMS,
    *one_speed.SLOW_CLAIMS,
    *observers.CLAIMS,
    *beyond.DISCUSSION,
    *beyond.CLAIMS,
]
