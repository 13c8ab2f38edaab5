"""Derivations in SymPy. Nothing here knows of claims, screens or oracles."""
