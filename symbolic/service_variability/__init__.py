"""Derivations for Gribaudo, Horváth, Manini and Telek on service variability."""
