"""The outlines of the built-in parts."""
