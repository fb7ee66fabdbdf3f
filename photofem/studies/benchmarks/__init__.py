"""The solver's verification, with its reference values."""
