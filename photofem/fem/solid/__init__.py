"""A flat part as a solid prism: the plane elements, times functions through the thickness."""
