"""Limits on the size of a job, all well above real use. Past one, input is refused at once."""

CASE_BYTES = 2_000_000
DRAWING_BYTES = 50_000_000
DRAWN_CURVES = 50_000
"""Entities and curves in a drawing, with its blocks expanded."""
MESH_BYTES = 200_000_000
NODE_NUMBER = 50_000_000
TEETH = 200
EDGES = 5_000
PROBES = 1_000
UNIT_CHARACTERS = 80
UNIT_BRACKETS = 3
BOUNDARY_SEGMENTS = 20_000
UNKNOWNS = 1_500_000
"""No system is built above this size."""
REFINED_UNKNOWNS = 400_000
"""Refinement stops, and reports `unconverged`, rather than pass this size."""
SMALLEST_FEATURE = 1e-6
"""The shortest edge or thinnest wall, as a fraction of the part's diagonal."""
LARGEST_NUMBER = 1e15
SMALLEST_POSITIVE = 1e-15
