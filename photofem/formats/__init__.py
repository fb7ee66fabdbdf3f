"""Readers of users' files: drawings, meshes and tables."""
