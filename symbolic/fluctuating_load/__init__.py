"""Gupta, Harchol-Balter, Scheller-Wolf and Yechiali, Fundamental Characteristics of Queues with
Fluctuating Load: one server whose arrival and service rates alternate between two phases.
"""
