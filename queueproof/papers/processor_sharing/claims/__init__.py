"""The paper's claims as printed, section by section, and then ours."""

from queueproof.papers.processor_sharing.claims import atoms, beyond, constant, limits, periods

CLAIMS = [*limits.CLAIMS, *constant.CLAIMS, *periods.CLAIMS, *atoms.CLAIMS, *beyond.CLAIMS]
