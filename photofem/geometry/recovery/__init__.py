"""The lines, arcs and splines that the nodes of a mesh, or the facets of a drawing, stand for.

`fitting.fit` runs the stages on one ring of nodes. `rounding.py` has found how far the file's
digits may have moved them. `polygon.py` drops the nodes that lie in line, and describes the sides
that are left. `stretches.py` divides those into lines, arcs and free curves, `joints.py` moves the
ends to where the curves meet, and `interpolation.py` fits the splines.

A *facet* is a straight side that stands for a piece of a curve. A spline's *rival* is the spline
through every second point: solving on both shows what the unknown shape between points is worth.
A ratio or an angle with no derivation beside it is empirical. It is held in place by the smooth
parts and the true polygons of tests/formats/test_recovered_curves.py.
"""
