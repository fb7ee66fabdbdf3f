"""Keyway and round broaches."""
