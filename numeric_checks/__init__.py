"""Oracles: numbers computed from a model's definition, with no paper's closed form."""
