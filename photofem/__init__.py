"""Finite-element checks of photoelastic experiments."""
