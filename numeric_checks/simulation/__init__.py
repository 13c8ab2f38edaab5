"""Scheduling policies and the analysis of simulation output."""
