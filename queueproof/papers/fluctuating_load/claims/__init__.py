"""The paper's claims as printed, section by section, and then ours."""

from queueproof.papers.fluctuating_load.claims import (
    approximations,
    beyond,
    insights,
    monotonicity,
    orderings,
    transforms,
)

CLAIMS = [
    *transforms.CLAIMS,
    *monotonicity.CLAIMS,
    *approximations.CLAIMS,
    *insights.CLAIMS,
    *orderings.CLAIMS,
    insights.APPENDIX,
    *beyond.CLAIMS,
]
