"""The step that turns a definition by integrals into a formula."""

from __future__ import annotations

from sympy import Eq, Expr

from symbolic.proof import Derivation


def put_in(d: Derivation, definition: Eq, value: Expr | None = None, label: str = "") -> Eq:
    """Replace the integrals on the right of a definition by the values found for them."""
    value = d.formula(definition.rhs) if value is None else value
    reason = "Put this into the definition."
    return d.identity(reason, definition.lhs, value, label=label)
