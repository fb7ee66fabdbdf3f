"""Mesh files: from cells and groups to bodies with named, curved edges.

`readers.py` picks the reader, and every reader returns `Cells`. `topology.py` joins those into a
`FileMesh`, and `body.py` fits curves to the borders of one of its bodies.
"""
