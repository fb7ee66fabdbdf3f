"""One linear elastic body in plane stress, plane strain or axisymmetry."""
