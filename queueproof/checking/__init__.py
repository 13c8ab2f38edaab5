"""Claims, the points at which they are tried, verdicts and mutants."""
