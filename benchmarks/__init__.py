"""queueproof and its peers side by side, as ratios within one run. See docs/performance.md."""
