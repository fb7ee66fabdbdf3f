"""The flexspline paper, with its printed tables."""
