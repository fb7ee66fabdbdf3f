"""The outlines of a toothed rack, a toothed ring and a spur gear."""
