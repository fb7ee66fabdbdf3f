"""Sweeps and optimisation over the keys of a case."""
