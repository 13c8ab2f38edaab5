"""The paper's claims as printed, section by section, and then ours."""

from queueproof.papers.correlated_sizes.claims import (
    beyond,
    busy_periods,
    figures,
    introduction,
    policies,
    proofs,
    workload,
)

CLAIMS = [
    *introduction.CLAIMS,
    *workload.SECTION_2,
    *policies.CLAIMS,
    *figures.CLAIMS,
    *workload.THEOREM_5,
    *busy_periods.CLAIMS,
    *proofs.CLAIMS,
    *beyond.CLAIMS,
]
