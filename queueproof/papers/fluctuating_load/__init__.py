"""Gupta et al., Fundamental Characteristics of Queues with Fluctuating Load."""
