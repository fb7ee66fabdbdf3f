"""Toothed racks and rings."""
