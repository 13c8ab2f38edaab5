"""Readers of what users type and save: numbers, names, formulas, model files, traces."""
