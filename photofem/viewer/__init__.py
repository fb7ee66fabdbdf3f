"""The stress field in pyvista."""
