"""From an outline to graded triangles. Only this package uses gmsh."""
