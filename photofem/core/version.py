"""The version of photofem, and the libraries whose versions can move a number."""

__version__ = "0.2.0"

NUMERICAL_LIBRARIES = ("scikit-fem", "gmsh", "numpy", "scipy")
