"""What results look like: terminal, JSON, derivation pages and plots."""
