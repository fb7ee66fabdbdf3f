"""Fringe orders as a photograph shows them: their map, the part's edge, and the peaks on it."""
