"""A user's own statement about a model: read it, hunt for a counterexample, and try a proof."""

from queueproof.verifying.result import Verification
from queueproof.verifying.runner import decide, hunt, verify

__all__ = ["Verification", "decide", "hunt", "verify"]
