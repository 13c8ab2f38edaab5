"""Derivations for Gupta, Burroughs and Harchol-Balter, scheduling under correlated job sizes.

Start with `notation`. Then `roots`, `workload` and `busy` solve the model at every alpha,
`policies` turns those into response times, and `limits` lets alpha fall to 0.
"""
