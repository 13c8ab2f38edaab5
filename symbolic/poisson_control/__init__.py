"""Derivations for Núñez-Queija, Prabhu and Resing, Markovian queues with Poisson control."""
