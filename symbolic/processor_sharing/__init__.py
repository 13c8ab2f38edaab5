"""Derivations for the paper on processor sharing with time-varying rates."""
