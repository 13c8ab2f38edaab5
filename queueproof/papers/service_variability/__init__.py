"""Gribaudo, Horváth, Manini and Telek: service variability on two time scales."""
