"""Every limit on the size of input, all well above real use. Past one, input is refused.

docs/reference/limits.md lists them for the user.
"""

# Case files
CASE_BYTES = 2_000_000
LARGEST_NUMBER = 1e15
SMALLEST_POSITIVE = 1e-15
NAME_CHARACTERS = 100
UNIT_CHARACTERS = 80
UNIT_BRACKETS = 3
TEETH = 200
RING_TEETH = 1_000
EDGES = 5_000
PROBES = 1_000
"""Also the most supports, and the most loads."""
STATIONS = 1_001
VIBRATION_CYCLES = 10_000
OSCILLATIONS = 20_000
"""Of a shaken contact at its own frequency."""

# Meshing and solving
SMALLEST_FEATURE = 1e-6
"""The shortest edge or thinnest wall, as a fraction of the part's diagonal."""
BOUNDARY_SEGMENTS = 20_000
UNKNOWNS = 1_500_000
"""No system is built above this size."""
REFINED_UNKNOWNS = 1_200_000
"""Refinement stops, and reports `unconverged`, rather than pass this size."""
CONTACT_KNOTS = 1_000
"""The same for the points along all contacts: their dense problem grows as the cube."""
SEATED_KNOTS = 3_000
"""The most points along all the pins and contact supports of one part."""

# Drawings and meshes
DRAWING_BYTES = 50_000_000
DRAWN_CURVES = 50_000
"""Entities and curves in a drawing, with its blocks expanded."""
BLOCK_DEPTH = 30
MESH_BYTES = 200_000_000
MESH_BODIES = 1_000
MESH_INCLUDES = 100
MESH_SECONDS = 30
"""How long a library may take over each 5 MB of a mesh file."""
NODE_NUMBER = 50_000_000
VTU_BYTES = 300_000_000
"""About twice the field.vtu of the largest model."""

# Pictures and photographs
PICTURE_SIDE = (32, 6_000)
"""The fewest and the most pixels along the longer side of a picture of fringes."""
PHOTO_BYTES = 200_000_000
PHOTO_PIXELS = 64_000_000
PHOTOS = 100
"""In one measurement."""
POINT_PAIRS = 100
SLIDERS = 5
"""As many as the viewer's window has room for."""

# Tables of readings
TABLE_BYTES = 5_000_000
UNPACKED_WORKBOOK_BYTES = 50_000_000
TABLE_ROWS = 20_000
TABLE_COLUMNS = 200
READINGS = 5_000

# Sweeps and searches
DESIGNS = 100_000
VARIED_KEYS = 20
CONDITIONS = 200
SEARCH_STEPS = 10_000
JOBS = 256
DESIGN_SECONDS = 1_000_000
"""The longest time limit that one design may be given."""

# The app
DROPPED_FILES = 100
"""At one time. Each also obeys the limit of its type."""
UPLOADED_BYTES = 2_000_000_000
"""Of all the files that one run of the app holds."""
FILE_NAME_BYTES = 200
UNDONE_STEPS = 100
