"""The outlines of a toothed rack and a toothed ring."""
