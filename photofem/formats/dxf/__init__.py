"""DXF drawings: from entities, through joined contours, to bodies with holes.

`drawing.py` runs the stages. `document.py` opens the file, `contents.py` sorts its entities, and
`size.py` settles the unit and the scale. `contours/` finds the loops, `mending.py` closes their
gaps, `bodies.py` nests them, and `facets.py` fits curves to their short lines.
"""
