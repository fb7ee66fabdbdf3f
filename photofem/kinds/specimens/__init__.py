"""The disc and the textbook specimens."""
