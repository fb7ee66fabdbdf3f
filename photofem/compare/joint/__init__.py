"""Judging rows that share errors together: the level, and the pattern."""
