"""Elasticity and contact on scikit-fem: from a mesh to quantities with error bounds."""
