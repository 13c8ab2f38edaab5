"""Hampshire, Harchol-Balter and Massey on processor sharing with time-varying rates."""
