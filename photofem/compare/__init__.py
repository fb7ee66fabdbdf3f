"""Measurements against the model: uncertainties and verdicts, for readings and photographs."""
