"""The paper's claims as printed, section by section, and then ours."""

from queueproof.papers.service_variability.claims import (
    beyond,
    figures,
    moments,
    one_state,
    proof,
    table,
    theorem,
)

CLAIMS = [
    *one_state.CLAIMS,
    *theorem.MODEL_AND_THEOREM,
    *proof.CLAIMS,
    *theorem.LAST_STEPS,
    *moments.CLAIMS,
    *figures.CLAIMS,
    *table.CLAIMS,
    *beyond.CLAIMS,
]
