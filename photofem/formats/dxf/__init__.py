"""DXF drawings: from entities, through joined contours, to bodies with holes."""
