"""The version of photofem."""

__version__ = "0.1.0"
