"""Abaqus and CalculiX input files.

meshio's reader knows few of the plane elements, and no instances or surfaces.
"""
