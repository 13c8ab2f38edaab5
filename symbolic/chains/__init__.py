"""From the transition rates of a Markov chain to equations for its generating functions."""
