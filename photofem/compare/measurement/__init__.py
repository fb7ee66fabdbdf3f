"""Photographs read for their fringe orders, and held against a case."""
