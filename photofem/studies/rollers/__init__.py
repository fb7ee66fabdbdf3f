"""The burnishing-roller paper."""
