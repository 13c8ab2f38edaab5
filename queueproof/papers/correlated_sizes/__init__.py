"""Gupta, Burroughs and Harchol-Balter, scheduling policies under correlated job sizes."""
