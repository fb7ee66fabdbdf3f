"""A roller on its supports."""
