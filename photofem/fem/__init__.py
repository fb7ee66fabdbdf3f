"""Elasticity and contact: from a mesh to quantities with error bounds."""
