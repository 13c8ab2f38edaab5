"""`queueproof list`."""

from __future__ import annotations

from queueproof.cli import common


def run(patterns: common.Patterns = None, json: common.Json = False) -> None:
    """List claims; for a whole paper, also its parameters and quantities."""
    from queueproof.reports.catalogue import listing, listing_text

    found = listing(patterns or ())
    if json:
        common.print_json(found)
    else:
        print(listing_text(found))
