"""Measurements against the model: uncertainty, verdicts and the built-in studies."""
