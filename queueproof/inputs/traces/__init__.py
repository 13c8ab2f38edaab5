"""Traces of jobs, from files and from arrays."""
